import gc
from pathlib import Path

import numpy as np
import pytest

import heliofmu
from heliofmu.fmus.build import fastest_runtime


def test_a_run_gives_tables_whose_rows_add_up_to_the_summary():
    result = heliofmu.load("dish-bypass").run()
    rows = result.timeseries
    assert rows["time"].tolist() == list(range(300, 86401, 300))
    assert rows["timestamp"].iloc[11].strftime("%H:%M") == "01:00"
    assert rows["turbomachinery.P_net"].sum() * 300 / 3.6e6 == pytest.approx(result.energy["electric"])
    assert result.monthly["electric"].sum() == pytest.approx(result.energy["electric"])
    assert result.summary["hours_on"] == 9.5


def test_totals_and_limits_do_not_depend_on_how_often_rows_are_recorded():
    values = {"controller.overload": "nothing"}
    often, seldom = (
        heliofmu.load("dish-shade", set=values | extra).run() for extra in ({}, {"experiment.output_step": "7 h"})
    )
    assert (seldom.timeseries["time"] / 3600).tolist() == [7, 14, 21, 24]
    assert seldom.summary["energy_kwh"] == often.summary["energy_kwh"]
    inlet = often.timeseries["turbomachinery.T_turbine_in"]
    (limit,) = seldom.summary["limits"]
    assert (limit["duration_s"], limit["peak"]) == (300 * (inlet > 1143.15).sum(), inlet.max())


def test_the_balance_shows_energy_that_a_connection_makes():
    values = {"connections.receiver.Q_flow": {"from": "collector.Q_flow", "gain": 1.01}}
    summary = heliofmu.load("dish-shade", set=values).run().summary
    energy = summary["energy_kwh"]
    collected = energy["solar"] - sum(kwh for key, kwh in energy.items() if key.startswith("collector_"))
    assert summary["balance_error"] == pytest.approx(0.01 * collected / (energy["solar"] + 0.01 * collected), rel=1e-3)
    assert "balance is off" in summary["warnings"][0]


def test_stepping_by_hand_equals_a_run_and_a_second_run_starts_afresh():
    with heliofmu.load("dish-brayton") as plant:
        first, second = plant.run(), plant.run()
        assert first.timeseries.equals(second.timeseries)
        plant.close()
        while plant.time < 86400:
            plant.step()
        assert plant.get("turbomachinery.E_electric") / 3.6e6 == first.energy["electric"]


def test_a_snapshot_brings_back_the_same_future_even_from_a_file(tmp_path):
    def afternoon(plant):
        plant.step("4 h")
        return plant.time, plant.get("turbomachinery.E_electric"), plant.get("storage.T_bed").tolist()

    with heliofmu.load("dish-brayton") as plant:
        plant.step("11 h")
        snapshot = plant.snapshot()
        expected = afternoon(plant)
        plant.restore(snapshot)
        plant.set("weather.dni", 0)
        plant.set("collector.reflectivity", "50 %")
        assert afternoon(plant)[1] < expected[1]
        plant.restore(snapshot)
        assert afternoon(plant) == expected
    snapshot.save(tmp_path / "noon.json")
    with heliofmu.load("dish-brayton") as other:
        other.restore(tmp_path / "noon.json")
        assert afternoon(other) == expected
    with pytest.raises(heliofmu.InputError, match="other subsystems"):
        heliofmu.load("dish-shade").restore(snapshot)


def test_set_reaches_parameters_and_connections_and_refuses_what_it_cannot():
    with heliofmu.load("dish-brayton", start="10 h") as plant:
        plant.set("storage.height", "80 cm")
        plant.set("collector.focus", 0.25)
        plant.step()
        assert (plant.get("storage.height"), plant.get("collector.focus_actual")) == (pytest.approx(0.8), 0.25)
        plant.set("collector.focus", None)
        plant.step()
        assert plant.get("collector.focus_actual") == 1
        for name, value, message in (
            ("storage.height", 1, "fixed once the run has started"),
            ("collector.focus", 2, "at most 1"),
            ("collector.fokus", 1, 'Did you mean "focus"'),
        ):
            with pytest.raises(heliofmu.InputError, match=message):
                plant.set(name, value)
        assert plant.step() == 11 * 3600 - 1800


def test_an_event_lands_between_steps():
    events = [{"at": 36100, "until": 36250, "set": {"collector.diameter": 9.6}}]
    with heliofmu.load("dish-shade", start="10 h", stop="11 h", set={"events": events}) as plant:
        plant.set("weather.dni", 700)
        assert plant.run().energy["solar"] * 3.6e6 == pytest.approx(700 * np.pi * 2.4**2 * (3600 + 3 * 150))


def test_a_tolerance_brings_a_day_nearer_the_fine_answer():
    def electric(**options):
        return heliofmu.load("dish-brayton", runtime=fastest_runtime(), **options).run().energy["electric"]

    fine = electric(step=0.5)
    errors = [abs(electric(step="1 h", tolerance=each) - fine) for each in (1e-1, 1e-3, 1e-5)]
    assert errors[0] > 2 * errors[1] > 4 * errors[2]


@pytest.mark.skipif(not Path("/proc/self/maps").exists(), reason="reads /proc")
def test_plants_that_are_dropped_leave_nothing_loaded():
    def loaded():
        gc.collect()
        return Path("/proc/self/maps").read_text().count("/fmu-")

    before = loaded()
    for _ in range(3):
        heliofmu.load("dish-shade").step()
    assert loaded() == before
