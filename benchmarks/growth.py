"""How time grows with ten times the heliostats, cells, subsystems and cases."""

import math

import numpy as np
import tomli_w
from measuring import in_turns, show, solver, timed

import heliofmu
from heliofmu.models.collector.heliostat_field import HeliostatField
from heliofmu.scenarios.heliostats.field import trace_field
from heliofmu.scenarios.heliostats.spec import specify


def heliostats(count, weather, folder):
    """Return the time (s) to lay out and tabulate a field. Its tower and receiver grow with it."""
    scale = math.sqrt(count / 9000)
    sizes = {"tower_height": 194 * scale, "receiver_height": 22 * scale, "receiver_width": 18 * scale}
    spec = specify(HeliostatField(area=144.4 * count, **sizes), math.radians(35))
    return timed(lambda: trace_field(spec))


def cells(count, weather, folder):
    """Return the time (s) to step a month of the tower with a thermocline."""
    values = {"storage.cells": count}
    return solver("tower-thermocline", values, weather=weather, stop="30 d", runtime="native")["seconds"]


def subsystems(count, weather, folder):
    """Return the time (s) to load and run a year of a source, `count` pipes in a row, and a sink."""
    names = [f"pipe{number}" for number in range(count)]
    tables = {"format": 1, "record": [], "source": {"model": "source", "fluid": "therminol_vp1"}}
    tables |= {name: {"model": "pipe"} for name in names} | {"sink": {"model": "sink"}}
    joined = zip(["source", *names], [*names, "sink"], strict=True)
    tables["connections"] = {after: {"fluid_in": f"{before}.fluid_out"} for before, after in joined}
    tables["source"] |= {"T": 550.0, "m_flow": 3.0}
    for name in names:
        tables["connections"][name]["weather"] = "weather"
    tables["experiment"] = {"step": 3600, "accurate_step": 3600, "runtime": "native"}
    (folder / "pipes.toml").write_text(tomli_w.dumps(tables))
    return timed(lambda: heliofmu.load(folder / "pipes.toml", weather=weather).run())


def cases(count, weather, folder):
    """Return the time (s) of a sweep of the tower's year on one core."""
    plant = heliofmu.load("tower-two-tank", weather=weather)
    return timed(lambda: heliofmu.sweep(plant, {"storage.capacity": (5e12, 1.5e13, count)}, workers=1))


def growth(measure, few, weather, folder):
    """Return the table row for one kind of size."""
    measure(few, weather, folder)  # fills the caches
    small, large = in_turns(
        *(lambda count=count: measure(count, weather, folder) for count in (few, 10 * few)), rounds=3
    )
    times = (show(np.median(each)) for each in (large, small))
    return f"{10 * few} {measure.__name__}; {few}", *times, f"{np.median(large / small):.1f} times as long", ""


def rows(weather, folder):
    """Yield a table row for each kind of size."""
    for measure, few in ((heliostats, 2000), (cells, 40), (subsystems, 5), (cases, 20)):
        yield growth(measure, few, weather, folder)
