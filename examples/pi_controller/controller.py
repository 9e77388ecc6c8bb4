"""A controller of your own, as a subsystem:  heliofmu run examples/pi_controller/inside.toml"""

from law import pi_step

from heliofmu.models import Subsystem, inlet, outlet, state


class PiController(Subsystem):
    """Runs the dish at full speed, and holds its turbine's inlet by defocusing."""

    T_turbine_in: float = inlet(293.15, "K", "As the last step left it", sampled=True)

    speed: float = outlet("1", "Share of full speed", within=(0, 1))
    focus: float = outlet("1", "Share of the dish in focus", within=(0, 1))

    integral: float = state("1", "Of the PI law")

    def step(self, t: float, dt: float) -> None:
        self.speed = 1.0
        self.focus, self.integral = pi_step(self.T_turbine_in, self.integral, dt)
