import pytest
from scipy.integrate import solve_ivp

from heliofmu.models.properties import air
from heliofmu.models.receiver.cavity import Cavity
from kit.alone import alone


def test_warming_up_follows_an_independent_integration():
    def rate(t, T):
        mean = (T[0] + 900) / 2
        losses = 0.5625 / 1.86 * (mean - 300) + 0.7 * 5.670374e-8 * 0.0625 * (mean**4 - 300**4) + 2.8125 * (mean - 300)
        return (13000 - losses - 0.06 * (air.enthalpy(T[0]) - air.enthalpy(900))) / 22e3

    exact = solve_ivp(rate, (0, 300), [500], rtol=1e-9).y[0, -1]
    with alone(Cavity, T_start=500, h_convection=5, Q_flow=13000, m_flow=0.06, T_in=900, T_amb=300) as cavity:
        for _ in range(600):
            cavity.step(0.5)
        assert cavity["T_out"] == pytest.approx(exact, abs=0.3)


def test_air_led_past_is_untouched_and_a_dark_cavity_cools_to_ambient():
    with alone(Cavity, T_start=1100, m_flow=0.06, T_in=900, T_amb=290, bypass=True) as cavity:
        start = cavity["E_stored"]
        for _ in range(30):
            cavity.step(5e4)
        assert (cavity["T_out"], cavity["Q_air"]) == (900, 0)
        assert cavity["T_tube"] == pytest.approx(290, abs=0.01)
        lost = cavity["E_conduction"] + cavity["E_radiation"] + cavity["E_convection"]
        assert lost == pytest.approx(start - cavity["E_stored"], rel=1e-9)
