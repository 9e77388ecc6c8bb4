"""`serve --web`, through its JSON and in a browser."""

import contextlib
import http.client
import json
import os
import socket

import pandas as pd
import pytest

import heliofmu
from heliofmu.hil.serving import Bench
from kit.bench import served, until
from kit.browser import chromium, needs_browser

pytest.importorskip("uvicorn")

DISH = ("dish-shade", "--start", "10:00", "--stop", "14:00", "--step", 10, "--web", 0)


def request(plant, path, body=None, **headers):
    with contextlib.closing(http.client.HTTPConnection("127.0.0.1", plant.port, timeout=60)) as connection:
        headers = {"Content-Type": "application/json"} | {key.replace("_", "-"): each for key, each in headers.items()}
        connection.request("GET" if body is None else "POST", path, None if body is None else json.dumps(body), headers)
        answer = connection.getresponse()
        return answer.status, json.loads(answer.read())


def state(plant):
    return request(plant, "/api/state")[1]


def act(plant, action, **details):
    """Carry out an action, and let a step or more pass unless the plant is paused."""
    status, answer = request(plant, "/api/action", {"action": action, **details})
    assert status == 200, answer
    now = state(plant)
    until(lambda: now["paused"] or state(plant)["time"] > now["time"])
    return answer


def test_the_scenario_that_it_leaves_repeats_the_run(tmp_path):
    with served(tmp_path, "--speed", 100, plant=DISH) as plant:
        clear = state(plant)["values"]["weather.dni"]
        act(plant, "fault", fault="cloud", transmission=0.5, duration="40 min")
        assert state(plant)["values"]["weather.dni"] == pytest.approx(clear / 2, rel=0.1)
        act(plant, "fault", fault="noise", variable="receiver.T_amb", deviation="5 K")
        act(plant, "set", name="collector.reflectivity", value="70 %")
        act(plant, "clear", number=1)
        act(plant, "trip")
        assert [alarm["variable"] for alarm in state(plant)["alarms"]] == ["tripped"]
        assert state(plant)["values"]["collector.focus_actual"] == 0
        act(plant, "reset")
        act(plant, "pause")
        paused, saved = state(plant)["time"], act(plant, "snapshot")["file"]
        act(plant, "speed", speed=1e6)
        assert state(plant)["time"] == paused
        request(plant, "/api/action", {"action": "resume"})
        live = plant.finish()
    again = heliofmu.load(tmp_path / "scenario.toml", set={"experiment.accurate_step": 1e9})
    columns = ["weather.dni", "collector.Q_flow", "receiver.T_tube", "turbomachinery.P_net"]
    pd.testing.assert_frame_equal(again.run().timeseries[columns], live.timeseries[columns], rtol=1e-5, atol=1e-3)
    assert len(live.summary["actions"]) == 10
    again.restore(saved)
    assert (again.time, again.get("collector.reflectivity")) == (paused, pytest.approx(0.7))


def test_other_pages_hosts_and_bad_actions_are_refused_and_a_stalled_browser_stops_nothing(tmp_path):
    with served(tmp_path, "--speed", 100, plant=DISH, env={"HELIOFMU_TOKEN": "secret"}) as plant:
        key, pause = {"Authorization": "Bearer secret"}, {"action": "pause"}
        assert [request(plant, path)[0] for path in ("/", "/api/state", "/api/state?token=wrong")] == [401] * 3
        assert request(plant, "/api/state", Host=f"other.example:{plant.port}", **key)[0] == 403
        for origin in ("http://other.example", "http://127.0.0.1:1", "null"):
            assert request(plant, "/api/action", pause, Origin=origin, **key)[0] == 403
        assert request(plant, "/api/action", pause, Content_Type="text/plain", **key)[0] == 415
        for body, said in (
            ([], "JSON object"),
            ({"action": "paws"}, 'Did you mean "pause"'),
            ({"action": "speed", "speed": 0}, "above 0"),
            ({"action": "speed", "speed": None}, "number"),
            ({"action": "set", "name": "collector.reflectivity", "value": 2}, "at most 1"),
            ({"action": "set", "name": "collector.reflectivity", "value": [1]}, "number"),
            ({"action": "set", "name": "collector.focus", "value": 0}, "inject a fault"),
            ({"action": "fault", "fault": "bias", "variable": "receiver.T_amb"}, "offset"),
            ({"action": "clear", "number": 7}, "not acting"),
        ):
            status, answer = request(plant, "/api/action", body, **key)
            assert (status, said in answer["error"]) == (400, True), answer
        with socket.create_connection(("127.0.0.1", plant.port)) as stalled:
            stalled.sendall(b"GET /plotly.js?token=secret HTTP/1.1\r\nHost: localhost\r\n\r\n" * 5)
            before = request(plant, "/api/state?token=secret")[1]["time"]
            until(lambda: request(plant, "/api/state", **key)[1]["time"] > before + 50)
            assert plant.finish(stop=True).summary["actions"] == []


def test_beyond_loopback_it_needs_a_token():
    with pytest.raises(heliofmu.InputError, match="HELIOFMU_TOKEN"):
        Bench(host="0.0.0.0", web=8080)


@needs_browser
def test_a_browser_shows_the_plant_and_drives_it(tmp_path):
    scenario = tmp_path / "<img src=x>.toml" if os.name == "posix" else tmp_path / "&lt;.toml"
    scenario.write_text('format = 1\nextends = "dish-shade"\n')
    with (
        served(tmp_path / "out", "--speed", 20, plant=(scenario, *DISH[1:]), env={"HELIOFMU_TOKEN": "t"}) as plant,
        chromium() as browser,
    ):

        def shows(selector, text):
            script = "return [...document.querySelectorAll(arguments[0])].map((each) => each.textContent).join()"
            until(lambda: text in browser.execute_script(script, selector))

        browser.get(f"http://127.0.0.1:{plant.port}/?token=t")
        shows("#name", scenario.stem)
        shows("#diagram", "receiver")
        shows('#diagram [data-variable="receiver.T_out"]', " °C")
        shows('#diagram [data-variable="collector.Q_flow"]', " kW")
        shows("#shown", "Direct normal irradiance")
        shows("#trends text", "W/m²")
        for button, place, text in (
            ("#cloud button", "#faults", "cloud"),
            ("#faults button", "#actions", "clear"),
            ("#trip", "#alarms", "out of focus"),
            ("#set button", "#actions", "set collector."),
            ("#pause", "#running", "Paused"),
            ("#snapshot", "#message", "snapshot-1.json"),
        ):
            browser.execute_script("document.querySelector(arguments[0]).click()", button)
            shows(place, text)
        assert browser.get_log("browser") == []
