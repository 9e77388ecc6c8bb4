"""Rocks heated by air."""

from enum import IntEnum

from heliofmu.models import Array, parameter, scratch
from heliofmu.models.properties import air
from heliofmu.models.storage.air_store import AirStore
from heliofmu.models.storage.bed import Bed

_THERMOSTAT_TRIALS = 3


class Layout(IntEnum):
    PARALLEL = 0
    SERIES = 1


def ergun_gradient(mass_flux: float, density: float, viscosity: float, void: float, size: float) -> float:
    """Pressure drop per length of a bed of particles, Pa/m (Ergun, 1952)."""
    friction = 150 * (1 - void) * viscosity / size + 1.75 * mass_flux
    return friction * mass_flux * (1 - void) / (density * size * void**3)


class PackedBed(Bed, AirStore):
    """Two-phase bed of rocks in a stream of air, with its valves (Cicinelli, eqs 5.1-5.4).

    Air and rock exchange heat by h_v = 700 (G / d)^0.76, and the air holds none itself.
    """

    layout: int = parameter(Layout.PARALLEL, "1", "Parallel reverses the air to discharge; series does not")
    pressure_drop: bool = parameter(True, "1", "Whether the bed resists the flow, by Ergun's equation")
    T_start: float = parameter(293.15, "K", "Of the whole bed", above=0)
    hold_until: float = parameter(0.0, "s", "The bed keeps its starting state until this time", at_least=0)

    h_v: Array = scratch(1, "The exchange coefficient, for the present flow")

    def fluid_enthalpy(self, T: float) -> float:
        return air.enthalpy(T)

    def fluid_temperature(self, h: float) -> float:
        return air.temperature(h)

    def fluid_cp(self, T: float) -> float:
        return air.cp(T)

    def set_flow(self, m_flow: float) -> None:
        self.h_v[0] = 700 * (m_flow / self.area / self.rock_diameter) ** 0.76

    def exchange_coefficient(self, T: float) -> float:
        return float(self.h_v[0])

    def initialize(self, t: float) -> None:
        self.fill(self.T_start, 0.0)
        self.report_state()

    def step(self, t: float, dt: float) -> None:
        active = min(dt, t + dt - self.hold_until)
        heat_taken = self.share = self.dp = 0.0
        if active > 0:
            self.lose_heat(active / 2)
            if self.valves_open:
                heat_taken = self.exchange_heat(active)
            self.lose_heat(active / 2)
        self.deliver(heat_taken, dt)
        self.report_state()
        if self.share > 0 and self.pressure_drop:
            density, viscosity = air.density(self.T_mean, self.p_in), air.viscosity(self.T_mean)
            flux = self.share * self.m_flow / self.area
            self.dp = self.height * ergun_gradient(flux, density, viscosity, self.void, self.rock_diameter)

    def exchange_heat(self, dt: float) -> float:
        """Return the heat that the bed takes from the air, J."""
        downward = self.charging or self.layout == Layout.SERIES
        # Counted at a fixed temperature, so that the step is smooth in T_in while the master iterates.
        parts = self.substeps(self.m_flow, 1000.0, dt)
        heat_taken = 0.0
        for _ in range(parts):
            share, h_out = self.set_valve(downward, dt / parts)
            if share > 0:
                self.keep_flow(downward)
                heat_taken += share * self.m_flow * (air.enthalpy(self.T_in) - h_out) * dt / parts
                self.share += share / parts
        return heat_taken

    def set_valve(self, downward: bool, dt: float) -> tuple[float, float]:
        """The share of the air for one substep, and the enthalpy with which it leaves the bed."""
        h_out = air.enthalpy(self.T_rock[self.cells - 1 if downward else 0])
        share = 0.0
        for _ in range(_THERMOSTAT_TRIALS if self.thermostatic else 1):
            share = self.share_for(h_out)
            if share < 1e-9:
                return 0.0, h_out
            self.set_flow(share * self.m_flow)
            h_out = self.try_flow(share * self.m_flow, self.T_in, downward, dt)
        return share, h_out
