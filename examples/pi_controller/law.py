"""A PI law that holds the turbine's inlet by defocusing. Both the subsystem and the client call it."""

T_SET = 1050.0  # K
GAIN = 0.05  # focus per kelvin
INTEGRAL_TIME = 120.0  # s


def pi_step(T_turbine_in: float, integral: float, dt: float) -> tuple[float, float]:
    """The focus, and the new integral. Keeping that within the focus's own range stops it winding up."""
    error = T_SET - T_turbine_in
    integral = min(max(integral + GAIN * error * dt / INTEGRAL_TIME, 0.0), 1.0)
    return min(max(integral + GAIN * error, 0.0), 1.0), integral
