import html
import json
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import heliofmu
from heliofmu.report.cascade import cascade
from heliofmu.scenarios.scenario import read_scenario
from kit import command, weather
from kit.browser import chromium, needs_browser

LOOP = Path(__file__).parents[2] / "kit" / "plants" / "heating-loop.toml"
HOSTILE = "</script><img src=x onerror=alert(1)>"


def body(folder):
    page = (folder / "report.html").read_text(encoding="utf-8")
    return page[page.index("<main>") : page.index("</main>")]


def figures(folder):
    pattern = r'<h2>([^<]*)</h2><div class=figure></div><script type="application/json">(.*?)</script>'
    return {title: json.loads(data) for title, data in re.findall(pattern, body(folder))}


def notices(folder):
    return [
        (level, html.unescape(text)) for level, text in re.findall(r'notice (\w+)">.*?</b> (.*?)</p>', body(folder))
    ]


@pytest.fixture(scope="module")
def summer(tmp_path_factory):
    values = {"description": HOSTILE, "report.power.title": HOSTILE, "controller.overload": "nothing"}
    plant = heliofmu.load("dish-brayton", weather="greensboro", start="03-01", stop="07-01", set=values)
    return plant.run(tmp_path_factory.mktemp("summer"))


@pytest.fixture(scope="module")
def tower(tmp_path_factory):
    values = {"turbomachinery.P_design": "50 MW", "storage.capacity": "1 GWh", "economics.lifetime": 25}
    return heliofmu.load("tower-two-tank", set=values).run(tmp_path_factory.mktemp("tower"))


def test_a_long_run_is_thinned_without_hiding_a_peak_or_losing_energy(summer):
    drawn, rows = figures(summer.folder), summer.timeseries
    inlet = drawn["Temperatures"]["data"][0]["y"]
    assert len(inlet) == len(rows) / 2
    assert max(inlet) == pytest.approx(rows["turbomachinery.T_turbine_in"].max() - 273.15, abs=0.06)
    assert drawn["Temperatures"]["layout"]["yaxis"]["title"]["text"] == "Temperature, °C"
    assert sum(drawn["Monthly yield"]["data"][0]["y"]) == pytest.approx(summer.energy["electric"])
    assert drawn["Monthly yield"]["data"][0]["x"] == ["Mar", "Apr", "May", "Jun"]


def test_the_map_holds_each_hour_of_the_local_day(summer):
    trace = figures(summer.folder)["Net electricity by day and hour"]["data"][0]
    kilowatts = np.nan_to_num(np.array(trace["z"], float))
    hourly = summer.to_frame()["turbomachinery.P_net"].resample("h", closed="right").mean() / 1e3
    assert kilowatts.T.ravel() == pytest.approx(hourly.to_numpy(), abs=1e-3)
    assert trace["x"][0].endswith("-03-01T12:00:00")


def test_the_first_screen_says_what_the_plant_is_now(tower):
    first = body(tower.folder).partition("Where the energy goes")[0]
    hours = 1000 / (50 / 0.412)
    assert f"<h1>50 MW solar tower with {hours:.1f} h of two-tank storage</h1>" in first
    assert "115 MW" not in first
    assert "Adapted from:" in first
    assert f"{tower.summary['economics']['capital_cost'] / 1e6:.1f} <small>million USD" in first
    assert not re.search(r"_mwh|Q_flow|\d K\b", first)


def test_the_cascade_follows_the_energy_to_what_the_models_themselves_count(tower):
    steps = cascade(tower.summary, read_scenario(tower.folder / "scenario.toml"))
    levels = {step.label: step.kwh for step in steps if step.kind in ("level", "product")}
    metrics, collector = tower.summary["metrics"], {"solar": 1, "collector_optical": -1, "collector_defocused": -1}
    assert levels == pytest.approx(
        {
            "Sunlight on the collectors": tower.energy["solar"],
            "Concentrated sunlight": sum(tower.energy[key] * sign for key, sign in collector.items()),
            "Heat from the receiver": 1e3 * metrics["heat_collected_mwh"],
            "Heat after the store": tower.timeseries["turbomachinery.E_taken"].iloc[-1] / 3.6e6,
            "Gross electricity": 1e3 * metrics["gross_electricity_mwh"],
            "Net electricity": tower.energy["electric"],
        },
        rel=1e-5,
    )
    assert [label.split()[-1] for label in levels][2:4] == ["receiver", "store"]


@pytest.mark.parametrize("name", ["air-heater", "process-heat", "andasol-thermocline", LOOP])
def test_each_level_of_a_cascade_is_the_one_before_with_its_gains_and_losses(name):
    plant = heliofmu.load(name)
    steps, level = cascade(plant.run().summary, read_scenario(name)), 0.0
    largest = max(step.kwh for step in steps)
    for before, step in zip([None, *steps], steps, strict=False):
        assert step.kind != "level" or before is None or step.kwh == pytest.approx(level)
        assert step.label != "Not accounted for" or abs(step.kwh) < 1e-4 * largest
        level = step.kwh if step.kind == "level" else level + (-step.kwh if step.kind == "product" else step.kwh)
    assert level == pytest.approx(0, abs=1e-9 * largest)


def test_a_plant_with_a_boiler_shows_its_solar_heat_apart(tmp_path):
    result = heliofmu.load("process-heat", weather="greensboro", start="04-25", stop="05-05").run(tmp_path)
    drawn, metrics = figures(tmp_path), result.summary["metrics"]
    months = {bars["name"]: sum(bars["y"]) for bars in drawn["Monthly yield"]["data"]}
    assert months == pytest.approx(
        {"Solar heat": metrics["solar_heat_mwh"], "Backup heat": metrics["backup_mwh"]}, 1e-3
    )
    hours = np.array(drawn["Solar heat by day and hour"]["data"][0]["z"], float)
    assert np.nansum(hours) == pytest.approx(metrics["solar_heat_mwh"], rel=1e-3)


def test_notes_warnings_and_limits_are_told_apart_in_the_report_and_the_terminal(tmp_path, capfd):
    (file := tmp_path / "days.csv").write_text(weather.logger(weather.june(2)[["dni"]]), encoding="utf-8")
    options = ["--set", 'limits.receiver.T_tube={max="400 degC"}', "--set", "report.temperature_unit=degF"]
    _, printed, said = command.heliofmu(capfd, "run", "dish-shade", "--weather", file, *options, "--out", tmp_path)
    found = notices(tmp_path)

    def level(words):
        return next(level for level, text in found if words in text)

    assert level("time is taken as") == "note"
    assert level("has no temperature") == level("above its limit of 752 °F") == "warning"
    assert "Note: Each row's time" in said
    assert "Warning: The file has no temperature" in said
    assert "above its limit of 400 °C" in printed
    with pytest.raises(heliofmu.InputError, match="degC, K, degF"):
        heliofmu.load("dish-shade", set={"report.temperature_unit": "Celsius"})


def test_the_page_is_offline_and_names_stay_text(summer):
    assert "<img" not in body(summer.folder)
    assert not re.search(r"<(script|link)[^>]* (src|href)=", body(summer.folder))


def test_writing_a_report_imports_neither_pandas_nor_plotly():
    code = "import sys, heliofmu.report.run_report as r; from heliofmu.report.panels import lines, mode, profile; "
    code += "from heliofmu.report.page import plotly_library; assert b'plotly.js' in plotly_library()[:99]; "
    subprocess.run([sys.executable, "-c", code + "assert not {'pandas', 'plotly'} & set(sys.modules)"], check=True)


@needs_browser
def test_a_browser_draws_every_figure_within_a_phone_and_on_paper(summer):
    widths = "return [...document.querySelectorAll('.figure')].map((each) => each.layout.width)"
    with chromium() as browser:
        phone = {"width": 390, "height": 800, "deviceScaleFactor": 1, "mobile": False}
        browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", phone)
        browser.get((summer.folder / "report.html").as_uri())
        assert len(browser.execute_script(widths)) == len(figures(summer.folder)) == 7
        assert browser.execute_script("return document.documentElement.scrollWidth") <= 390
        assert browser.execute_script(f"dispatchEvent(new Event('beforeprint')); {widths}") == [680] * 7
        assert browser.get_log("browser") == []


def test_a_year_that_is_stamped_in_utc_runs_from_january_to_december(tmp_path):
    rows = weather.greensboro()
    in_utc = rows.set_axis(rows.index + pd.Timedelta(hours=weather.ZONE))
    for name in ("dni", "ghi", "dhi"):
        in_utc[name] = np.roll(rows[name], -int(weather.ZONE))
    (tmp_path / "utc.csv").write_text(weather.pvgis_csv(in_utc))
    heliofmu.load("tower-two-tank", weather=tmp_path / "utc.csv").run(tmp_path / "out")
    assert "1 Jan 2001 to 31 Dec 2001 (365 days)" in body(tmp_path / "out")
