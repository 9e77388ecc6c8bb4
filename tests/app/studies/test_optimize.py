import json

import pandas as pd
import pytest
from scipy.optimize import brentq

import heliofmu
from kit import command
from kit.studies import formula


def test_it_finds_the_least_over_a_real_and_a_whole_number_and_repeats_without_running_again(tmp_path):
    def search():
        vary = {"it.x": (-3, 3), "it.n": (0, 9)}
        return heliofmu.optimize(formula(tmp_path), vary, minimize="metrics.bowl", population=5, out=tmp_path / "out")

    study = search()
    assert (study.best["it.x"], study.best["it.n"]) == (pytest.approx(1, abs=0.02), 4)
    assert study.history["metrics.bowl"].is_monotonic_decreasing
    calls = (tmp_path / "calls.log").read_text()
    assert (search().best, (tmp_path / "calls.log").read_text()) == (study.best, calls)


def test_the_largest_dish_within_the_turbines_limit_is_written_as_a_scenario(capfd, tmp_path):
    free = {"controller.overload": "nothing"}
    arguments = ["--set", "controller.overload=nothing", "--vary", "collector.diameter=4:6", "--out", tmp_path]
    arguments += ["--maximize", "energy_kwh.electric", "--subject-to", "turbomachinery.T_turbine_in <= 870 degC"]
    best = json.loads(command.heliofmu(capfd, "optimize", "dish-shade", *arguments, "--tolerance=1e-3", "--json")[1])

    def excess(diameter):
        outputs = heliofmu.load("dish-shade", set=free | {"collector.diameter": diameter}).steady(1002)
        return outputs["turbomachinery.T_turbine_in"] - 1143.15

    assert best["collector.diameter"] == pytest.approx(brentq(excess, 4, 6, xtol=1e-3), abs=0.005)
    again = heliofmu.load(tmp_path / "best.toml").run()
    assert (again.energy["electric"], again.summary["limits"]) == (best["energy_kwh.electric"], [])
    assert pd.read_csv(tmp_path / "history.csv")["energy_kwh.electric"].iloc[-1] == pytest.approx(
        best["energy_kwh.electric"]
    )


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({}, heliofmu.InputError, "either --maximize or --minimize"),
        ({"minimize": "metrics.bowel"}, heliofmu.InputError, 'Did you mean "metrics.bowl"'),
        ({"minimize": "metrics.bowl", "subject_to": ["metrics.value > 5"]}, heliofmu.SimulationError, "None of"),
    ],
)
def test_a_search_that_cannot_succeed_says_why(tmp_path, options, error, message):
    with pytest.raises(error, match=message):
        heliofmu.optimize(formula(tmp_path), {"it.x": (0, 1)}, generations=1, workers=1, **options)
