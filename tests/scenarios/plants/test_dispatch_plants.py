"""Plants under the optimising controllers, with the forecasts and data that a run gives them."""

import fmpy
import numpy as np
import pytest

import heliofmu
from heliofmu.fmus.build import fastest_runtime
from kit import weather
from kit.days import PLANTS

TARIFF = {"values": [0.1, 0.02, 0.25, 0.1], "times": [0, "8 h", "17 h", "22 h"], "repeat": "1 d"}
BLIND = {"series.price": TARIFF, "economics.price": "series.price"}
OPTIMAL = BLIND | {"controller.model": "optimal-dispatch", "connections.controller.price": "series.price"}


@pytest.fixture(scope="module")
def june(tmp_path_factory):
    path = tmp_path_factory.mktemp("weather") / "june.csv"
    path.write_text(weather.sam(weather.june(8)))
    return path


def run(name, values=None, **options):
    return heliofmu.load(name, set=values, runtime=fastest_runtime(), **options).run()


def earned(result):
    return result.summary["economics"]["revenue"] - 10_000 * result.summary["metrics"]["turbine_starts"]


@pytest.mark.parametrize("name", ["tower-two-tank", "tower-thermocline", "andasol-thermocline", "trough-dynamic"])
def test_planning_earns_far_more_than_ignoring_the_price(name, june):
    blind, planned = (run(name, values, weather=june) for values in (BLIND, OPTIMAL))
    assert earned(planned) > 1.2 * earned(blind)
    assert (planned.summary["warnings"], planned.summary["alarms"]) == ([], [])


def test_a_short_step_earns_what_an_hour_does_without_more_starts(june):
    hour, minute = (run("tower-two-tank", OPTIMAL, weather=june, step=step) for step in (3600, 60))
    assert earned(minute) == pytest.approx(earned(hour), rel=0.03)
    assert minute.summary["metrics"]["turbine_starts"] <= hour.summary["metrics"]["turbine_starts"] + 1


def test_it_follows_quarter_hours_and_stands_through_a_negative_price():
    prices = np.tile(np.concatenate([np.tile([0.2, 0.01], 20), np.full(16, -0.3), np.tile([0.2, 0.01], 20)]), 3)
    series = {"values": prices.tolist(), "step": "15 min", "times": []}
    scarce = {"collector.reflectance": 0.55}  # with heat to spare, it pays to run at any positive price
    result = run("tower-two-tank", OPTIMAL | {"series.price": series} | scarce, step="15 min")
    power = result.timeseries["turbomachinery.P_gross"].to_numpy()[-len(prices) :]
    assert result.summary["forecast"]["interval_s"] == 900
    assert power[prices < 0].max() == 0
    assert power[prices > 0.1].mean() > 1.5 * power[prices == 0.01].mean()


def forecasts(june, source, hours):
    """The forecast of heat at each hour, and the heat that the receiver then offered."""
    values = OPTIMAL | {"forecast.source": source, "storage.capacity": "90 GWh", "collector.area": 9e5}
    with heliofmu.load("tower-two-tank", weather=june, runtime=fastest_runtime(), set=values) as plant:
        rows = []
        for _ in range(hours):
            plant.step()
            offered = plant.get("receiver.m_flow_planned") * plant.get("controller.heat_per_kg")
            rows.append([offered, *plant.get("controller.heat_forecast")[:48]])
    return np.array(rows)[:, 1:], np.array(rows)[:, 0]


def test_perfect_foresight_is_what_comes_and_yesterday_is_what_has_passed(june):
    foreseen, offered = forecasts(june, "perfect", 96)
    assert offered.max() > 1e8
    # The real inlet is a little colder than the design's, which changes the loss during a start.
    assert foreseen[30] == pytest.approx(offered[30:78], rel=1e-3)
    assert forecasts(june, "yesterday", 55)[0][54] == pytest.approx(np.tile(offered[30:54], 2), rel=1e-3)


def test_a_forecast_file_is_lined_up_by_its_dates(june, tmp_path):
    rows = weather.greensboro().loc["2001-06-12":].head(24 * 12).copy()
    rows.loc["2001-06-15", ["dni", "ghi", "dhi"]] = 0
    (tmp_path / "expected.csv").write_text(weather.sam(rows))
    foreseen, offered = forecasts(june, str(tmp_path / "expected.csv"), 48)
    assert offered[24:].any()
    assert foreseen[0] == pytest.approx(np.append(offered[:24], np.zeros(24)))
    result = run("tower-dispatch", {"forecast.source": str(tmp_path / "expected.csv")}, weather=june)
    assert result.summary["forecast"]["heat"] == "expected.csv"
    assert "invented daily tariff" in result.summary["warnings"][0]


def test_the_controller_learns_the_block_that_the_plant_has(tmp_path):
    block = {
        "P_design": "50 MW",
        "efficiency": 0.4,
        "T_amb_design": "30 degC",
        "warm_up_times": 1200,
        "fixed_load": 0.01,
    }
    block |= {"pump_work": 0, "cooling_load": 0}
    with heliofmu.load("tower-dispatch", set={f"turbomachinery.{key}": each for key, each in block.items()}) as plant:
        assert plant.get("controller.power_curve")[6, -1] == pytest.approx(0.4 * 0.99)
        assert plant.get("controller.standing_load") == pytest.approx(0.004)
        assert plant.get("controller.warm_up_times") == pytest.approx([1200] * 3)
        first = plant.run(tmp_path, report=False)
    assert run(tmp_path / "scenario.toml").summary["energy_kwh"] == pytest.approx(first.summary["energy_kwh"])


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"series.price": False}, 'unknown signal "series.price"'),
        ({"connections.controller.price": False}, '"price" is not connected'),
        ({"series.price.file": "short.csv"}, "ends after 1 days"),
        ({"connections.controller.price": "storage.soc"}, "cannot be forecast"),
        ({"forecast.source": "yesteday"}, 'Did you mean "yesterday"'),
        ({"controller.interval": "5 min"}, "from 2 to 192 times"),
    ],
)
def test_what_cannot_be_planned_by_is_refused(values, words, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "short.csv").write_text("price\n" + "0.1\n0.2\n" * 12)
    with pytest.raises(heliofmu.InputError, match=words):
        run("tower-dispatch", values)


def test_a_snapshot_goes_on_with_the_same_plan(june):
    with heliofmu.load("tower-two-tank", weather=june, set=OPTIMAL, runtime=fastest_runtime()) as plant:
        plant.step("31 h")
        saved, ends = plant.snapshot(), []
        for _ in range(2):
            plant.restore(saved)
            plant.step("20 h")
            ends.append(plant.get("turbomachinery.E_electric"))
    assert ends[0] == ends[1]


@pytest.mark.skipif(fastest_runtime() != "native", reason="needs a C compiler")
def test_the_exported_plant_plans_as_the_run_does(tmp_path):
    plant = heliofmu.load("tower-dispatch")
    gross = plant.run().summary["metrics"]["gross_electricity_mwh"]
    (single,) = plant.export(tmp_path / "single", single=True)
    rows = fmpy.simulate_fmu(str(single), output=["turbomachinery.E_gross"], output_interval=3600)
    assert rows["turbomachinery.E_gross"][-1] / 3.6e9 == pytest.approx(gross)
    plant.export(tmp_path / "parts")
    assert run(tmp_path / "parts/tower-dispatch.ssp").summary["metrics"]["gross_electricity_mwh"] == pytest.approx(
        gross
    )
    rows = fmpy.simulate_fmu(str(tmp_path / "parts/forecast.fmu"), stop_time=7200, output_interval=3600)
    assert [rows[f"price[{k}]"][-1] for k in (5, 6, 8)] == [0.1, 0.12, 0.05]


def test_a_heat_plant_meets_its_demand_for_less_when_it_knows_the_prices():
    def cost(values):
        rows = run(PLANTS / "electric-backup.toml", values).timeseries
        assert (rows["controller.Q_store"] + rows["controller.Q_backup"])[1:].to_numpy() == pytest.approx(
            rows["series.demand"][1:].to_numpy() * 1e3
        )
        return rows["controller.cost"].iloc[-1]

    assert cost({}) < 0.9 * cost({"series.flat.values": [0.001], "forecast.price": "series.flat"})


def test_prices_of_your_own_are_not_called_invented_whatever_their_file_is_named(june, tmp_path):
    own = tmp_path / "tower-dispatch.toml"
    own.write_text('format = 1\nextends = "tower-dispatch"\n[series.price]\nvalues = [0.1, 0.2]\ntimes = [0, "12 h"]\n')
    assert not [text for text in run(own, {}, weather=june).summary["warnings"] if "invented" in text]
