"""A scenario in motion: its master, with its timed events applied as their moments come."""

import math
from collections.abc import Callable, Iterator
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from heliofmu.fmus.build import choose_runtime
from heliofmu.models.constants import DAY
from heliofmu.scenarios.assembly import Timeline, build_fmus, lay_out_time, span_of, start_master
from heliofmu.scenarios.events import changeable
from heliofmu.scenarios.scenario import Scenario
from heliofmu.scenarios.values import scalar_value
from heliofmu.support.errors import InputError, SimulationError

Log = NDArray[np.float64]
"""A row for each step: its end time, then the columns that `Master.column` numbers."""

_HORIZON = 400 * DAY


class Simulation:
    def __init__(
        self, scenario: Scenario, timeline: Timeline | None = None, announce: Callable[[int], None] | None = None
    ) -> None:
        """`announce` is told how many models must be compiled first, if any."""
        self.scenario = scenario
        self.timeline = timeline or lay_out_time(scenario, _HORIZON)
        self.end_of_weather = min(self.timeline.weather.duration, max(self.timeline.stop, _HORIZON))
        self._events = [(*span_of(event, self.timeline.weather), event.values) for event in scenario.events]
        self._undo: dict[tuple[int, str], Any] = {}
        self._handled_until = -math.inf
        self.runtime, note = choose_runtime(scenario.experiment.runtime)
        fmus = build_fmus(scenario, self.runtime, announce)
        self.master = start_master(scenario, self.timeline, fmus, self._watched())
        self.notes = [*filter(None, [note]), *self.master.notes]

    def _watched(self) -> list[str]:
        scenario = self.scenario
        accounts = [
            f"{part.name}.{name}"
            for part in scenario.parts.values()
            for name, variable in part.scalars.items()
            if variable.ledger
        ]
        limited = [name for limit in scenario.limits for name in (limit.variable, limit.when) if name]
        return [*scenario.record, *accounts, *limited]

    @property
    def time(self) -> float:
        return self.master.time

    def advance(self, until: float) -> Iterator[Log]:
        """Step to `until`, giving the steps a chunk at a time. Those before a failure come before its error."""
        if until > self.end_of_weather + 1e-6:
            raise InputError(f"The weather ends at t = {self.end_of_weather:.10g} s, before {until:.10g} s.")
        while not self.master.has_reached(until):
            pause = min(until, self._apply_events())
            try:
                log = self.master.advance(pause)
            except SimulationError:
                yield self.master.log
                raise
            yield log

    def to_the_end(self) -> Iterator[Log]:
        """Step to the stop, or until the state repeats from day to day if the experiment asks for that."""
        experiment, stop = self.scenario.experiment, self.timeline.stop
        while experiment.periodic and self.time + DAY <= stop:
            before = [self.get(name) for name in experiment.periodic]
            yield from self.advance(self.time + DAY)
            change = max(abs(self.get(name) - old) for name, old in zip(experiment.periodic, before, strict=True))
            if change <= experiment.periodic_within:
                return
        if experiment.periodic:
            self.notes.append("The state did not become periodic before the stop.")
        yield from self.advance(stop)

    def _apply_events(self) -> float:
        """Carry out what has fallen due, and return when the next thing does."""
        moments = sorted(
            (moment, begins, number)
            for number, (at, until, _) in enumerate(self._events)
            for moment, begins in ((at, True), (until, False))
            if moment > self._handled_until
        )
        for moment, begins, number in moments:
            if self.master.settings.fixed_step and math.isfinite(moment):
                start, step = self.master.settings.start, self.master.settings.step
                moment = start + math.ceil((moment - start) / step - 1e-6) * step
            if not self.master.has_reached(moment):
                return moment
            for name, value in self._events[number][2].items():
                if begins:
                    self._undo[number, name] = None if self._fed_by(name) else self.master.get(name)
                self._force(name, value if begins else self._undo.pop((number, name)))
            self._handled_until = self._events[number][0 if begins else 1]
        return math.inf

    def _fed_by(self, name: str) -> list[str]:
        """The connected inputs that setting `name` overrides: itself, or those that it is the source of."""
        return [each.target for each in self.scenario.connections if name in (each.source, each.target)]

    def _force(self, name: str, value: Any) -> None:
        connections = [each for each in self.scenario.connections if name in (each.source, each.target)]
        for each in connections:
            if value is None:
                self.master.tap(each.target)
            else:
                self.master.tap(each.target, 0.0, value if name == each.target else each.gain * value + each.offset)
        if not connections:
            if name in self.scenario.signals or value is None:
                raise InputError(f"{name} is not connected to anything.")
            self.master.set(name, value)

    def set(self, name: str, value: Any) -> None:
        """Change a variable from the next step on. None gives a connection back to its source."""
        variable = changeable(name, self.scenario.parts, self.scenario.signals)
        try:
            checked = None if value is None else scalar_value(variable, value)
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
        self._force(name, checked)

    def get(self, name: str) -> Any:
        if name in self.timeline.signals and name not in self.master.wiring.signals:
            signal = self.timeline.signals[name]
            if signal.linear:
                return float(np.interp(self.time, signal.times, signal.values))
            return float(signal.values[max(int(np.searchsorted(signal.times, self.time)) - 1, 0)])
        self.scenario.variable(name)
        return self.master.get(name)

    def event_state(self) -> dict[str, Any]:
        """How far the events have come, as plain data for a snapshot."""
        handled = self._handled_until if math.isfinite(self._handled_until) else None
        return {"handled_until": handled, "undo": [[*key, value] for key, value in self._undo.items()]}

    def restore_event_state(self, state: dict[str, Any]) -> None:
        self._handled_until = -math.inf if state["handled_until"] is None else state["handled_until"]
        self._undo = {(number, name): value for number, name, value in state["undo"]}

    def close(self) -> None:
        self.master.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
