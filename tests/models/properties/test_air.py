import itertools

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI

from heliofmu.models.properties import air

TEMPERATURES = np.linspace(250, 1800, 32)


def coolprop(quantity, T, p=101325):
    return PropsSI(quantity, "T", T, "P", p, "Air")


def test_every_enthalpy_difference_is_within_three_thousandths_of_coolprop():
    judged = {T: coolprop("H", T) for T in TEMPERATURES}
    for low, high in itertools.combinations(TEMPERATURES, 2):
        assert air.enthalpy(high) - air.enthalpy(low) == pytest.approx(judged[high] - judged[low], rel=0.003)


@pytest.mark.parametrize(("ours", "name"), [(air.cp, "C"), (air.viscosity, "V"), (air.conductivity, "L")])
def test_properties_follow_coolprop(ours, name):
    assert [ours(T) for T in TEMPERATURES] == pytest.approx([coolprop(name, T) for T in TEMPERATURES], rel=0.0025)


@pytest.mark.parametrize(("T", "ratio"), [(300, 1.5), (300, 10), (1143, 1 / 1.5), (1600, 0.1)])
def test_isentropic_change_follows_coolprop(T, ratio):
    judged = PropsSI("T", "S", coolprop("S", T, 1e5), "P", 1e5 * ratio, "Air")
    assert air.isentropic_temperature(T, ratio) - T == pytest.approx(judged - T, rel=0.003)


@pytest.mark.parametrize("T", [50, 199, 300.2, 1134, 2000, 3500])
def test_temperature_inverts_enthalpy_within_the_fit_and_beyond(T):
    assert air.temperature(air.enthalpy(T)) == pytest.approx(T, abs=1e-9)
