"""From a scenario to a running master: the weather, the span of time, and the FMUs."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from heliofmu.fmus.build import Runtime, build_fmu, compile_models
from heliofmu.fmus.compiled_calls import calls_recipe
from heliofmu.inputs.weather import SIGNALS, Signal, Weather, load_weather
from heliofmu.inputs.weather.options import time_of_day
from heliofmu.inputs.weather.signals import constant, dimmed
from heliofmu.inputs.weather.span import YEAR, beginning_at, repeated_year
from heliofmu.models.constants import DAY, HOUR
from heliofmu.orchestrator.description import Description, read_description
from heliofmu.orchestrator.loop import loop_recipe
from heliofmu.orchestrator.master import Master
from heliofmu.orchestrator.system import Settings, split
from heliofmu.scenarios.events import Event, Fault
from heliofmu.scenarios.scenario import Scenario
from heliofmu.scenarios.subsystems import Part
from heliofmu.support.errors import InputError
from heliofmu.support.units import to_si

if TYPE_CHECKING:
    from heliofmu.inputs.series import Log, Placed

MOST_STEPS = 2_000_000_000
LONGEST_RUN = 200 * 365 * DAY


@dataclass(frozen=True)
class Timeline:
    """A scenario's weather, start and stop times (s), and tabulated signals."""

    weather: Weather
    start: float
    stop: float
    signals: dict[str, Signal]
    """`weather.NAME` and `series.NAME`."""
    facts: dict[str, dict[str, Any]] = field(default_factory=dict)
    """What was understood of each series that has a file or a schedule."""
    warnings: list[str] = field(default_factory=list)
    """Doubts about the series. The weather has its own."""


def seconds(moment: float | str, weather: Weather, after: float | None = None) -> float:
    """Return seconds from time zero for a number, a duration ("10min"), a time of day ("08:30") or a date.

    A time of day is local standard time on the weather's first day, or the next such time past `after` (s).
    """
    if isinstance(moment, str) and any(mark in moment.strip()[1:].replace("e-", "") for mark in "-:/"):
        is_date = any(mark in moment for mark in "-/")
        return weather.time_of(moment) if is_date else weather.at_clock(time_of_day(moment), after)
    try:
        return to_si(moment, "s")
    except InputError as error:
        raise InputError(f'{error} Write a time as "90 min", "08:30", "06-21" or "2018-06-21".') from None


def span_of(event: Event | Fault, weather: Weather) -> tuple[float, float]:
    """Return an event's start and end times (s). The end is infinite if it has none."""
    at = seconds(event.at, weather)
    until = math.inf if event.until is None else seconds(event.until, weather, at)
    if until <= at:
        raise InputError(f'[[events]]: "until" ({event.until}) must be later than "at" ({event.at}).')
    return at, until


def lay_out_time(scenario: Scenario, horizon: float = 0.0) -> Timeline:
    """Load a scenario's weather and series, and resolve its start and stop times.

    Repeating weather is generated up to the stop time, or to `horizon` (s) if that is later.
    """
    experiment = scenario.experiment
    weather = load_weather(scenario.weather)
    zero = _beginning_of(scenario.log, weather) if scenario.log else 0.0
    weather = beginning_at(weather, zero) if zero else weather
    start = _moment("start", experiment.start, weather)
    if experiment.stop is not None:
        stop = _moment("stop", experiment.stop, weather, start)
    elif scenario.log:
        stop = scenario.log.duration
        stop = max(weather.duration, scenario.log.times[-1]) if stop > weather.duration else stop
    else:
        stop = weather.duration if math.isfinite(weather.duration) else (start // DAY + 1) * DAY
    if not 0 <= start < stop:
        raise InputError(f"The run must start at or after time zero and before it stops, not {start:g} to {stop:g} s.")
    repeats = (
        weather.typical and weather.duration == YEAR if scenario.weather.repeat is None else scenario.weather.repeat
    )
    if repeats and weather.duration + 1e-6 < stop <= LONGEST_RUN:
        weather = repeated_year(weather, stop)
    if stop > weather.duration + 1e-6:
        raise InputError(
            f"The run would stop after {stop / DAY:.6g} days, but {weather.name} covers {weather.duration / DAY:.6g}."
            + (" To repeat its year, set weather.repeat = true." if weather.duration == YEAR and not repeats else "")
        )
    if stop > LONGEST_RUN or (stop - start) / experiment.step > MOST_STEPS:
        raise InputError(
            f"A run may last {LONGEST_RUN / DAY / 365:g} years and take {MOST_STEPS:,} steps. This one would take "
            f"{(stop - start) / experiment.step:.3g} steps of {experiment.step:g} s."
        )
    end = max(stop, horizon)
    if math.isinf(weather.duration) and end + zero > DAY:
        weather = load_weather(scenario.weather, end + zero)
        weather = beginning_at(weather, zero) if zero else weather
    needed = {*scenario.record, *(connection.source for connection in scenario.connections)}
    if any(f"weather.{name}" in needed for name in SIGNALS.keys() - weather.signals.keys()):
        raise InputError(
            f"{scenario.name} needs the sun's position, and {weather.name} gives no site. "
            "Give weather.latitude and weather.longitude."
        )
    signals = {f"weather.{name}": signal for name, signal in weather.signals.items()}
    placed = _place_series(scenario, weather, start, stop, min(end, weather.duration)) if scenario.series else {}
    signals |= {name: each.signal for name, each in placed.items()}
    for cloud in (fault for fault in scenario.faults if fault.kind == "cloud"):
        signals["weather.dni"] = dimmed(signals["weather.dni"], *span_of(cloud, weather), cloud.amount)
    facts = {name: each.facts for name, each in placed.items() if each.facts.keys() & {"file", "schedule"}}
    return Timeline(weather, start, stop, signals, facts, [text for each in placed.values() for text in each.warnings])


def _place_series(scenario: Scenario, weather: Weather, start: float, stop: float, end: float) -> dict[str, Placed]:
    from heliofmu.inputs.series import Span, place

    span = Span(weather, start, stop, end)
    return {f"series.{name}": place(series, span) for name, series in scenario.series.items()}


def _beginning_of(log: Log, weather: Weather) -> float:
    """Return the time (s) of the weather at which a log's first row falls. It is zero for a log without dates."""
    stamps = log.stamps
    if stamps.basis not in ("date", "clock") or log.table.name == weather.name:
        return 0.0
    is_design_day = math.isinf(weather.duration)
    first = float(stamps.seconds[0]) + (
        0 if stamps.zone is None or is_design_day else HOUR * (weather.zone - stamps.zone)
    )
    if is_design_day or stamps.basis == "clock":
        return weather.at_clock(first % DAY)
    date = str(np.datetime64(round(first), "s"))
    try:
        return weather.time_of(date if stamps.has_year else date[5:])
    except InputError as error:
        raise InputError(f"{log.table.name} begins outside the weather: {error}") from None


def _moment(key: str, given: float | str, weather: Weather, after: float | None = None) -> float:
    try:
        return seconds(given, weather, after)
    except InputError as error:
        raise InputError(f"{key}: {error}") from None


def settings_of(scenario: Scenario, start: float) -> Settings:
    """Return the master's settings for a scenario that starts at `start` (s)."""
    experiment = scenario.experiment
    if experiment.tolerance and experiment.master != "iterative":
        raise InputError(f"A tolerance needs the iterative master: {experiment.master} cannot take a step back.")
    return Settings(experiment.step, start, experiment.master, experiment.tolerance, experiment.coupling_tolerance)


def build_fmus(
    parts: Mapping[str, Part], runtime: Runtime, announce: Callable[[int], None] | None = None
) -> dict[str, Path]:
    """Build each subsystem's FMU, or find it in the cache, and return the paths by instance name.

    A subsystem with `compiled = False` always uses the Python runtime.
    """
    also = [loop_recipe(), *([calls_recipe()] if runtime == "python" else [])]
    compile_models((part.model for part in parts.values() if part.model), also, announce)
    fmus = {}
    for name, part in parts.items():
        model = part.model
        fmus[name] = build_fmu(model, runtime if model.compiled else "python") if model else Path(str(part.fmu))
    return fmus


def start_master(
    scenario: Scenario, timeline: Timeline, fmus: dict[str, Path], watched: list[str], open_ended: bool
) -> Master:
    """Return an initialised master for these FMUs, which logs the `watched` variables.

    A subsystem without an FMU is external: its outputs become constants that can be overwritten.
    The FMUs are told the stop time, unless the run is `open_ended`.
    """
    values = {f"{name}.{key}": value for name in fmus for key, value in scenario.parts[name].values.items()}
    inside = [each for each in scenario.connections if split(each.target)[0] in fmus]
    readings = [each for each in scenario.connections if split(each.target)[0] not in fmus]
    supplied = {
        each.source: constant(scenario.variable(each.source).start or 0)
        for each in scenario.connections
        if each.source not in timeline.signals and split(each.source)[0] not in fmus
    }
    settings, series = settings_of(scenario, timeline.start), timeline.signals | supplied
    return Master(
        fmus,
        inside,
        settings if open_ended else replace(settings, stop=timeline.stop),
        values=values,
        series=series,
        watched=watched,
        readings=readings,
        descriptions={name: scenario.parts[name].description or _description(path) for name, path in fmus.items()},
    )


@functools.lru_cache(maxsize=64)
def _description(built: Path) -> Description:
    """The name of an FMU that `build_fmu` made holds a hash of its source, so one name has one description."""
    return read_description(built)
