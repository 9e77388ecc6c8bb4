"""The dish plant against an independent calculation of the same equations, and against its own claims."""

import numpy as np
import pytest

import heliofmu
from heliofmu.fmus.build import fastest_runtime
from heliofmu.models.controller.dish_controller import Mode

FAST = fastest_runtime()
DAGGETT = "daggett_ca_34.865371_-116.783023_psmv3_60_tmy.csv"


def summary(name, weather=None, values=None, **options):
    plant = heliofmu.load(name, weather=weather, runtime=FAST, set={"record": [], **(values or {})}, **options)
    return plant.run().summary


def electric(*arguments, **options):
    return summary(*arguments, **options)["energy_kwh"]["electric"]


def test_the_bypass_plant_yields_727_kwh_in_greensboro():
    assert electric("dish-bypass", "greensboro") == pytest.approx(727, rel=0.03)


def test_a_year_closes_holds_the_limit_and_hardly_depends_on_the_step():
    year = summary("dish-brayton", "greensboro")
    assert year["balance_error"] < 1e-4
    assert year["limits"] == []
    assert year["energy_kwh"]["solar"] == pytest.approx(1476.549 * np.pi * 4.8**2 / 4, rel=1e-6)
    assert electric("dish-brayton", "greensboro", step=300) == pytest.approx(year["energy_kwh"]["electric"], rel=0.005)


@pytest.mark.parametrize("weather", [None, "greensboro", "miami", "clearsky:-24,-69"])
def test_the_recommended_store_never_costs_half_a_percent(weather):
    without = electric("dish-brayton", weather, {"controller.use_storage": False})
    assert electric("dish-brayton", weather) > 0.995 * without


def test_the_recommended_store_adds_yield_in_daggett(shared_weather):
    year = summary("dish-brayton", shared_weather / DAGGETT)
    without = electric("dish-brayton", shared_weather / DAGGETT, {"controller.use_storage": False})
    assert year["energy_kwh"]["electric"] > 1.005 * without
    assert year["limits"] == []


def test_the_papers_rule_ruins_the_plant_within_three_weeks():
    rows = heliofmu.load("dish-packed-bed", stop="21d", runtime=FAST).run().timeseries
    daily = np.diff(rows["turbomachinery.E_electric"][rows["time"] % 86400 == 0], prepend=0) / 3.6e6
    assert daily[[0, 4, 9]] == pytest.approx([8.7, 7.8, 4.5], abs=0.3)
    # What is left then depends on when a motoring discharge is given up, which the paper does not say.
    assert daily[14:].mean() < 0.25 * daily[0]


def test_the_papers_bed_waits_until_half_past_eight():
    rows = heliofmu.load("dish-packed-bed", stop="32.5 h").run().timeseries.set_index("time")["storage.T_mean"]
    assert rows.loc[:30600].to_numpy() == pytest.approx(1120)
    assert rows.iloc[-1] == pytest.approx(1120 - 30, abs=1)


@pytest.mark.parametrize(
    ("dni", "values", "name", "expected", "tolerance"),
    [
        (562, {}, "P_net", 0, 5),
        (900, {"turbomachinery.pressure_loss": 0.01}, "P_net", 1091 - 90, 10),
        (900, {"receiver.tilt": "34 deg"}, "T_turbine_in", 1083, 1),
        (900, {"receiver.tilt": "90 deg"}, "P_net", 1480, 5),
        (1002, {"controller.overload": "bypass"}, "bypass_actual", 0.0046 / 0.06, 0.002),
    ],
)
def test_steady_points_beyond_the_published_ones(dni, values, name, expected, tolerance):
    plant = heliofmu.load("dish-shade", set={"controller.dni_on": 0, **values})
    assert plant.steady(dni)[f"turbomachinery.{name}"] == pytest.approx(expected, abs=tolerance)


def test_thermal_masses_change_the_way_there_but_not_the_settled_point():
    quasi_steady = heliofmu.load("dish-shade").steady(800)
    massive = heliofmu.load("dish-brayton", set={"turbomachinery.UA_loss": 0}).steady(800)
    assert massive["turbomachinery.P_net"] == pytest.approx(quasi_steady["turbomachinery.P_net"], rel=1e-6)


def test_a_hot_store_carries_the_plant_into_the_dark_past_the_receiver():
    values = {"storage.T_start": 1200, "storage.height": 2, "receiver.T_start": 1100, "turbomachinery.T_start": 1050}
    with heliofmu.load("dish-brayton", set=values, step=60) as plant:
        plant.set("weather.dni", 880)
        plant.step("20min")
        plant.set("weather.dni", 0)
        plant.step("20min")
        assert plant.get("controller.mode") == Mode.DISCHARGE
        assert plant.get("receiver.Q_air") == 0
        assert plant.get("turbomachinery.T_turbine_in") == pytest.approx(1134, abs=0.1)
        assert plant.get("storage.Q_flow") == pytest.approx(-7500, rel=0.05)
        plant.step("3h")
        assert plant.get("controller.mode") == Mode.OFF
