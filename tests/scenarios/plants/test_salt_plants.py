import numpy as np
import pytest

import heliofmu

TOWERS = pytest.mark.parametrize("name", ["tower-two-tank", "tower-thermocline", "andasol-thermocline"])


def rows(name, values=None, **options):
    return heliofmu.load(name, set=values, **options).run().timeseries


@TOWERS
def test_a_full_store_defocuses_the_field_and_the_turbine_runs_on(name):
    day = rows(name, {"turbomachinery.P_design": "30 MW", "storage.soc_start": 0}, stop="2 d", step="10 min")
    shedding = day[day["receiver.Q_discarded"] > 1e6]
    assert len(shedding) > 20
    assert shedding["turbomachinery.P_gross"].min() > 25e6
    assert day["turbomachinery.starts"].iloc[-1] == 1


def test_the_receivers_flow_holds_its_outlet_and_it_waits_for_its_least_load():
    day = rows("tower-two-tank", stop="1 d", step="5 min")
    on = day[day["receiver.m_flow"] > 0]
    assert on["receiver.T_out"].to_numpy() == pytest.approx(847.15)
    assert on["collector.Q_available"].min() * 0.94 > 0.25 * 669.9e6
    assert 0.85 < on["receiver.Q_fluid"].max() / on["collector.Q_flow"].max() < 0.92


def test_the_turbine_starts_at_the_same_moment_whatever_the_step():
    values = {"storage.soc_start": 0, "controller.start_reserve": "2 h", "collector.fixed_efficiency": 0.5}
    values |= {"weather.day.dni": [["06:00", 900], ["18:00", 900]], "storage.U_wall": 0}
    fine, coarse = (rows("tower-two-tank", values, step=step, stop="10 h").iloc[-1] for step in (10, 3600))
    assert 3600 < fine["turbomachinery.time_on"] < 4 * 3600
    assert coarse["turbomachinery.time_on"] == pytest.approx(fine["turbomachinery.time_on"], abs=1)


def test_the_block_follows_a_load():
    load = {"values": [40, 70], "unit": "MW", "step": "12 h", "repeat": "1 d"}
    day = rows("tower-two-tank", {"series.load": load, "connections.controller.P_demand": "series.load"}).iloc[24:]
    assert day["turbomachinery.P_net"].to_numpy() == pytest.approx(np.tile(np.repeat([40e6, 70e6], 12), 2), rel=2e-3)


def test_it_saves_its_heat_while_the_price_is_low():
    price = {"values": [0.02, 0.3], "times": [0, "16 h"], "repeat": "1 d"}
    values = {"series.price": price, "connections.controller.price": "series.price", "controller.price_min": 0.1}
    day = rows("tower-two-tank", values | {"collector.area": 6e5, "storage.soc_start": 0}, stop="1 d").set_index("time")
    assert day.loc[: 16 * 3600, "turbomachinery.P_gross"].max() == 0
    assert day.loc[18 * 3600 :, "turbomachinery.P_gross"].min() > 100e6


def test_salt_beyond_its_range_is_a_reported_limit():
    summary = heliofmu.load("tower-two-tank", set={"storage.fluid": "hitec-xl"}).run().summary
    peaks = {limit["variable"]: limit["peak"] for limit in summary["limits"]}
    assert peaks["receiver.overheat_margin"] == pytest.approx(500 - 574)
