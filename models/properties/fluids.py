"""Properties of the bundled heat-transfer fluids, as functions of temperature.

The salts and Therminol VP-1 follow NREL's System Advisor Model and Flueckiger et al. (2014). Syltherm 800 and
water are least-squares fits to CoolProp, with water as the saturated liquid of IAPWS-95. The polynomials are in
degrees Celsius. Outside a liquid's range its properties keep their end values.

In every function `fluid` is a member of `Fluid`, and a `fixed_cp` above zero, J/(kg K), replaces the specific heat.
`Fluid.CUSTOM` has no properties here, and gives NaN: `property_table` reads them from the user's table.
"""

import math
from enum import IntEnum

from heliofmu.models.constants import ATMOSPHERE, ZERO_CELSIUS
from heliofmu.models.numerics import clip, polynomial
from heliofmu.models.properties import air


class Fluid(IntEnum):
    """The fluids that a loop can carry."""

    SOLAR_SALT = 0
    HITEC_XL = 1
    THERMINOL_VP1 = 2
    SYLTHERM_800 = 3
    WATER = 4
    """Liquid water under pressure."""
    AIR = 5
    CUSTOM = 6
    """The user's own fluid, given as a table over temperature."""


# A row for each liquid. Water needs higher degrees, so only its range is among them.
_RANGE = ((238.0, 621.0), (120.0, 500.0), (12.0, 400.0), (-40.0, 400.0), (0.0, 300.0))
_CP = ((1443.0, 0.172, 0.0), (1536.0, -0.2624, -1.139e-4), (1509.0, 2.496, 7.888e-4), (1574.601, 1.706649, 0.0))
_DENSITY = (
    (2090.0, -0.636, 0.0, 0.0),
    (2240.0, -0.8266, 0.0, 0.0),
    (1074.0, -0.6367, -7.762e-4, 0.0),
    (954.2324, -0.9177505, 4.226148e-4, -1.674039e-6),
)
_CONDUCTIVITY = ((0.443, 1.9e-4, 0.0), (0.519, 0.0, 0.0), (0.1381, -8.708e-5, -1.729e-7), (0.138779, -1.881279e-4, 0.0))
_SALT_VISCOSITY = (0.022714, -1.20e-4, 2.281e-7, -1.474e-10)
_SYLTHERM_LOG_VISCOSITY = (-4.120778, -0.02148944, 4.96413e-5, -5.658791e-8)

_WATER_CP = (4218.088, -2.777932, 0.0694165, -7.952606e-4, 5.191914e-6, -1.630235e-8, 2.077388e-11)
_WATER_ENTHALPY = (0.0, *(c / (power + 1) for power, c in enumerate(_WATER_CP)))
_WATER_DENSITY = (1000.272, -0.01489266, -0.005314454, 1.555717e-5, -2.779132e-8)
_WATER_CONDUCTIVITY = (0.5574251, 0.00223485, -1.269563e-5, 2.66047e-8, -3.10348e-11)
_WATER_LOG_VISCOSITY = (-6.34138, -0.03162001, 2.039302e-4, -9.22762e-7, 2.36278e-9, -2.518316e-12)
_WATER_BOILING_POINT = (453.0031, 43.48105, 4.658163, 0.4527357, 0.02598815)  # K, in ln(p / 1 MPa)


def liquid_range(fluid: int) -> tuple[float, float]:
    """The lowest and highest temperature at which a fluid is usable, K: for most, freezing and decomposition.

    Water also needs enough pressure not to boil: see `water_boiling_point`.
    """
    if fluid > Fluid.WATER:
        return (air.T_MIN, air.T_MAX) if fluid == Fluid.AIR else (math.nan, math.nan)
    low, high = _RANGE[fluid]
    return low + ZERO_CELSIUS, high + ZERO_CELSIUS


def water_boiling_point(p: float) -> float:
    """Saturation temperature of water, K, at an absolute pressure `p`, Pa. Good to 0.1 K from 0.1 to 86 bar."""
    return polynomial(math.log(p / 1e6), _WATER_BOILING_POINT)


def _celsius(fluid: int, T: float) -> float:
    low, high = _RANGE[fluid]
    return clip(T - ZERO_CELSIUS, low, high)


def cp(fluid: int, fixed_cp: float, T: float) -> float:
    """Specific heat, J/(kg K), at `T`, K."""
    if fixed_cp > 0:
        return fixed_cp
    if fluid < Fluid.WATER:
        return polynomial(_celsius(fluid, T), _CP[fluid])
    if fluid == Fluid.WATER:
        return polynomial(_celsius(fluid, T), _WATER_CP)
    return air.cp(T) if fluid == Fluid.AIR else math.nan


def enthalpy(fluid: int, fixed_cp: float, T: float) -> float:
    """Specific enthalpy, J/kg, at `T`, K: the integral of `cp`. A liquid's is about zero at 0 degrees Celsius."""
    if fixed_cp > 0:
        return fixed_cp * (T - ZERO_CELSIUS)
    if fluid < Fluid.WATER:
        (a, b, c), x = _CP[fluid], _celsius(fluid, T)
        return x * (a + x * (b / 2 + x * c / 3)) + (a + x * (b + x * c)) * (T - ZERO_CELSIUS - x)
    if fluid == Fluid.WATER:
        x = _celsius(fluid, T)
        return polynomial(x, _WATER_ENTHALPY) + polynomial(x, _WATER_CP) * (T - ZERO_CELSIUS - x)
    return air.enthalpy(T) if fluid == Fluid.AIR else math.nan


def temperature(fluid: int, fixed_cp: float, h: float) -> float:
    """Temperature, K, at the specific enthalpy `h`, J/kg: the inverse of `enthalpy`."""
    if fluid == Fluid.AIR and fixed_cp <= 0:
        return air.temperature(h)
    if fluid < Fluid.WATER and fixed_cp <= 0:
        (a, b, c), (low, high) = _CP[fluid], _RANGE[fluid]
        # The root of h = a x + b x^2 / 2, which is the answer within the range of a liquid whose cp is linear.
        x = 2 * h / (a + math.sqrt(max(a * a + 2 * b * h, 0.0)))
        T = ZERO_CELSIUS + x
        if c == 0 and low <= x <= high:
            return T
    else:
        T = ZERO_CELSIUS + h / cp(fluid, fixed_cp, 500.0)
    for _ in range(20):
        change = (h - enthalpy(fluid, fixed_cp, T)) / cp(fluid, fixed_cp, T)
        T += change
        if abs(change) < 1e-5:
            break
    return T


def density(fluid: int, T: float) -> float:
    """Density, kg/m3, at `T`, K. That of air is at one atmosphere."""
    if fluid < Fluid.WATER:
        return polynomial(_celsius(fluid, T), _DENSITY[fluid])
    if fluid == Fluid.WATER:
        return polynomial(_celsius(fluid, T), _WATER_DENSITY)
    return air.density(T, ATMOSPHERE) if fluid == Fluid.AIR else math.nan


def conductivity(fluid: int, T: float) -> float:
    """Thermal conductivity, W/(m K), at `T`, K."""
    if fluid < Fluid.WATER:
        return polynomial(_celsius(fluid, T), _CONDUCTIVITY[fluid])
    if fluid == Fluid.WATER:
        return polynomial(_celsius(fluid, T), _WATER_CONDUCTIVITY)
    return air.conductivity(T) if fluid == Fluid.AIR else math.nan


def viscosity(fluid: int, T: float) -> float:
    """Dynamic viscosity, Pa s, at `T`, K."""
    if fluid > Fluid.WATER:
        return air.viscosity(T) if fluid == Fluid.AIR else math.nan
    x = _celsius(fluid, T)
    if fluid == Fluid.SOLAR_SALT:
        return polynomial(x, _SALT_VISCOSITY)
    if fluid == Fluid.HITEC_XL:
        return 1372000.0 * math.pow(x, -3.364)
    if fluid == Fluid.THERMINOL_VP1:
        return 7.418e-3 * math.pow(x, 0.2877 - 0.3638 * math.log10(x))
    if fluid == Fluid.SYLTHERM_800:
        return math.exp(polynomial(x, _SYLTHERM_LOG_VISCOSITY))
    return math.exp(polynomial(x, _WATER_LOG_VISCOSITY))
