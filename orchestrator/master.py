"""Running connected FMUs.

The call order: construct (instantiate, set values, initialise consistently); `advance` as often as
needed, with `get`, `set`, `save_instances`, `progress` and `restore` between; `close`.
"""

import math
import time
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.ctypeslib import as_ctypes_type
from numpy.typing import NDArray

from heliofmu.orchestrator.bridge import Texts
from heliofmu.orchestrator.description import Description
from heliofmu.orchestrator.instance import Instance
from heliofmu.orchestrator.interrupts import HeldInterrupts
from heliofmu.orchestrator.loop import loop_recipe
from heliofmu.orchestrator.loop_memory import HISTORY, SAME_TIME, Pace, Row, Status
from heliofmu.orchestrator.outcomes import explain_failure, lag_warnings, single_step_facts
from heliofmu.orchestrator.system import Connection, Series, Settings, split
from heliofmu.orchestrator.turns import limit_warnings
from heliofmu.orchestrator.variables import Value
from heliofmu.orchestrator.wiring import UNIT_FUNCTIONS, Wiring
from heliofmu.support.compile import machine_code
from heliofmu.support.errors import InputError, SimulationError

_LOG_BYTES = 2**21
_CHUNK_SECONDS = 0.1
SAVED_SECTIONS = ("controls", "links", "signals", "secants")


@dataclass(frozen=True)
class Progress:
    """The master's own state. Signals are stored by name, so it suits any wiring of the same instances."""

    time: float
    step: float
    next_step: float
    """Size of the next step (s). It is below `step` after a step has been halved, or under error control."""
    counts: dict[str, int]
    signals: dict[str, float] = field(default_factory=dict)
    """Signal values by name. Missing ones are read from the instances and the series."""
    secants: dict[str, list[float]] = field(default_factory=dict)
    """For each guessed signal, what Anderson's method remembers: changes of residual, then of result."""


def _secant_rows(history: int) -> list[int]:
    return [*range(history), *range(HISTORY, HISTORY + history)]


class Master:
    """Co-simulation master that steps a set of connected FMUs. Use it as a context manager."""

    def __init__(
        self,
        fmus: Mapping[str, Path],
        connections: Sequence[Connection],
        settings: Settings,
        *,
        values: Mapping[str, Value] | None = None,
        series: Mapping[str, Series] | None = None,
        watched: Iterable[str] = (),
        readings: Sequence[Connection] = (),
        descriptions: Mapping[str, Description] | None = None,
    ) -> None:
        """`values` are parameters and constant inputs. `watched` variables are logged at every step.

        `readings` are connections to something outside the system, which `carried` reads. `descriptions` are
        for FMUs that are not to be read with the defaults of `read_description`.
        """
        self.instances: dict[str, Instance] = {}
        self.notes: list[str] = []
        """Messages for the user about how the system is run. `remarks` has those that come up as it runs."""
        self.stopped_by: str | None = None
        """The instance that has asked to end the simulation, if one has."""
        self.texts = Texts()
        self.seconds = 0.0
        """Wall-clock time spent in the stepping loop (s)."""
        self._running = False
        self._series = series or {}
        self._connections = {connection.target: connection for connection in (*connections, *readings)}
        with HeldInterrupts():
            try:
                for name, path in fmus.items():
                    self.instances[name] = Instance(name, path, (descriptions or {}).get(name))
                self._advance = self._entry("master_advance")
                self._wire(connections, settings, list(watched), readings)
                self._initialise(values or {})
            except BaseException:
                self.close()
                raise

    def _entry(self, name: str) -> machine_code.Entry:
        # Releasing the GIL gains nothing if every FMU must take it back at each call.
        all_python = all(instance.description.runs_python for instance in self.instances.values())
        return machine_code.load(loop_recipe(), name, release_gil=not all_python)

    def _wire(
        self, connections: Sequence[Connection], settings: Settings, watched: list[str], readings: Sequence[Connection]
    ) -> None:
        descriptions = {name: instance.description for name, instance in self.instances.items()}
        rows = max(16, _LOG_BYTES // (8 * (1 + len(watched) + len(connections))))
        self.wiring = Wiring(descriptions, connections, self._series, watched, settings, rows, readings)
        self.settings = self.wiring.settings
        for name, description in descriptions.items():
            self.notes += [f"{name} departs from the FMI standard: {fault}" for fault in description.faults[:1]]
        self.notes += limit_warnings(descriptions, self.settings)
        self._needs_whole_steps = [name for name, each in descriptions.items() if not each.varies_step]
        self._plan, self._address = self.wiring.plan, self.wiring.block.ctypes.data
        # Accessed through ctypes, since numpy's field access would cost more than a real-time step itself.
        self._control: Any = as_ctypes_type(self._plan.controls.dtype).from_buffer(self._plan.controls)
        self._control.log_limit = 16
        self._margin = SAME_TIME * self.settings.step
        for unit, name in zip(self._plan.units, self.wiring.order, strict=True):
            unit["component"] = self.instances[name].component
            is_iterated = self.settings.algorithm == "iterative" and name not in self.wiring.turns
            for key, function in UNIT_FUNCTIONS.items():
                needed = key == "do_step" or ("state" in key and is_iterated)
                unit[key] = self._function(name, function) if needed else self.instances[name].address(function)
        self._plan.batches["function"] = [
            self._function(name, function)
            if function.startswith("fmi")
            else self.instances[name].bridged_transfer(function, variables, self.texts)
            for (name, function), variables in zip(
                self.wiring.batch_functions, self.wiring.batch_variables, strict=True
            )
        ]

    def _function(self, instance: str, function: str) -> int:
        if address := self.instances[instance].address(function):
            return address
        raise InputError(f"The library of {instance} lacks {function}.")

    def _initialise(self, values: Mapping[str, Value]) -> None:
        own: dict[str, dict[str, Value]] = {name: {} for name in self.instances}
        for name, value in values.items():
            key = self.wiring.variable(name).name
            own[split(name)[0]][key] = value
        try:
            for name, instance in self.instances.items():
                instance.set(own[name])
                instance.enter_initialisation(self.settings)
            self._entry("master_initialize")(self._address, 0.0, 0.0)
            # An FMU that refuses its parameters says why only on leaving initialisation.
            failure = explain_failure(self.wiring, self.instances) if self._control.status else None
            for instance in self.instances.values():
                if not instance.dead:
                    instance.exit_initialisation()
        except SimulationError as error:
            raise InputError(str(error)) from None
        if failure:
            raise SimulationError(f"The system could not be initialised: {failure}.")
        self._running = True

    @property
    def time(self) -> float:
        """Current simulation time (s)."""
        return float(self._control.time)

    @property
    def counts(self) -> dict[str, int]:
        """Numbers of accepted steps, of sweeps over the instances, and of rejected steps."""
        return {name: getattr(self._control, name) for name in ("steps", "iterations", "rejected")}

    def single_steps(self) -> dict[str, Any]:
        """Return which FMUs step only once and, if any lies in a loop, its coupling error. Empty if there are none."""
        return single_step_facts(self.wiring)

    def remarks(self) -> list[str]:
        """Return messages for the user about the run so far: coupling errors, and the FMUs' own warnings."""
        logged = [each for name, fmu in self.instances.items() for each in fmu.messages.warning_sentences(name)]
        ended = [f"{self.stopped_by} asked to stop, so the run ended at t = {self.time:.10g} s."]
        return [*lag_warnings(self.wiring), *logged, *(ended if self.stopped_by else [])]

    def has_reached(self, moment: float) -> bool:
        """Return whether the time has reached `moment` (s), allowing for rounding, or an FMU has ended the run."""
        return bool(self._control.time >= moment - self._margin) or self.stopped_by is not None

    def check_running(self) -> None:
        """Raise SimulationError if no further step can be taken."""
        if self.stopped_by or not self._running:
            why = f", as {self.stopped_by} asked" if self.stopped_by else ""
            raise SimulationError(f"The simulation has ended{why}. Restore a snapshot, or start it again.")

    def advance(self, until: float) -> NDArray[np.float64]:
        """Step towards `until` (s) for about 0.1 s of wall-clock time at most, and return the `log` of those steps."""
        self.check_running()
        if self._needs_whole_steps and (self.settings.fixed_step or until == self.settings.stop):
            self._check_whole_steps(until)
        with HeldInterrupts():
            began = time.perf_counter()
            self._advance(self._address, until, 0.0)
            elapsed = time.perf_counter() - began
        self.seconds += elapsed
        control = self._control
        if control.status:
            self._end()
        if control.logged >= control.log_limit or elapsed > _CHUNK_SECONDS:
            rows = control.logged * min(_CHUNK_SECONDS / (elapsed + 1e-9), 8.0)
            control.log_limit = min(max(int(rows), 1), len(self._plan.log) - 1)
        return self.log

    def _end(self) -> None:
        """Note the FMU that asked to stop, or raise SimulationError for a step that failed."""
        if self._control.status == Status.STOPPED:
            instance = self.instances[self.wiring.order[self._control.culprit]]
            if not instance.messages.has_error():
                self.stopped_by = instance.name
                return
        self._running = False
        failure = explain_failure(self.wiring, self.instances)
        raise SimulationError(f"The step from t = {self.time:.10g} s failed: {failure}.")

    @property
    def log(self) -> NDArray[np.float64]:
        """The steps of the last `advance`, even if it failed: the time, then a `column` for each signal.

        A step under error control has a row for each of its halves. Strings appear as their numbers in `texts`.
        """
        return self._plan.log[: self._control.logged]

    def column(self, name: str) -> int:
        """Return the column of `log` that holds the signal `name`."""
        return 1 + self.wiring.signals[name]

    def _check_whole_steps(self, until: float) -> None:
        steps = (until - self.settings.start) / self.settings.step
        if abs(steps - round(steps)) > SAME_TIME:
            raise InputError(
                f"{self._needs_whole_steps[0]} cannot vary its step, so t = {until:.10g} s must be a whole "
                f"number of {self.settings.step:g} s steps from the start."
            )

    def get(self, name: str) -> Value:
        """Return the value of any variable or series at the end of the last step."""
        # An input may have been set since its signal was logged.
        is_input = split(name)[0] in self.instances and self.wiring.variable(name).causality == "input"
        if name in self.wiring.signals and not is_input:
            value = float(self._plan.signals[Row.NOW, self.wiring.signals[name]])
            return self.texts.decode(self.wiring.variable(name), value) if split(name)[0] in self.instances else value
        scalar = self.wiring.variable(name)
        with HeldInterrupts():
            return self.instances[split(name)[0]].get([scalar.name])[scalar.name]

    def set(self, name: str, value: Value) -> None:
        """Change a tunable parameter or an input. A connected input keeps the value until `tap` frees it."""
        scalar = self.wiring.variable(name)
        if name in self.wiring.links:
            self.tap(name, 0.0, self.texts.encode(value))
        elif scalar.causality == "input" or (scalar.causality, scalar.variability) == ("parameter", "tunable"):
            with HeldInterrupts():
                self.instances[split(name)[0]].set({scalar.name: value})
        else:
            what = "fixed once the run has started" if scalar.causality == "parameter" else "not an input"
            raise InputError(f"{name} is {what}, so it cannot be set.")

    def tap(self, target: str, gain: float = 1.0, offset: float = 0.0) -> None:
        """Override a connected input: from now on it gets `gain` times its connection's value, plus `offset`."""
        connection, link = self._connections[target], self._plan.links[self.wiring.links[target]]
        link["gain"], link["offset"] = gain * connection.gain, gain * connection.offset + offset

    def carried(self, target: str) -> float:
        """Return the value that the connection to `target` would deliver now, including any `tap`."""
        link = self._plan.links[self.wiring.links[target]]
        return float(link["gain"] * self._plan.signals[Row.NOW, link["signal"]] + link["offset"])

    def place_of(self, series: str) -> int:
        """Return the index of a series' first value in the plan's table, where a constant can be changed."""
        (found,) = self._plan.series[self._plan.series["signal"] == self.wiring.signals[series]]
        return int(found["first_value"])

    def save_instances(self) -> dict[str, bytes]:
        """Return the serialised state of each instance."""
        with HeldInterrupts():
            return {name: instance.save() for name, instance in self.instances.items()}

    def progress(self) -> Progress:
        """Return the master's own state, which `restore` needs to repeat the steps from here. Taps are excluded."""
        signals = dict(zip(self.wiring.signals, self._plan.signals[Row.NOW].tolist(), strict=True))
        signals = {name: value for name, value in signals.items() if not self.wiring.is_text(name)}
        rows = _secant_rows(self._control.history)
        secants = {name: self._plan.secants[rows, column].tolist() for column, name in enumerate(self._guessed())}
        return Progress(self.time, self.settings.step, self._control.next_step, self.counts, signals, secants)

    def restore(self, states: Mapping[str, bytes], progress: Progress) -> None:
        """Resume from these serialised states, keeping this master's own step, method and taps."""
        self._running, self.stopped_by = False, None
        with HeldInterrupts():
            for name, instance in self.instances.items():
                instance.restore(states[name])
            self._restore_clock(progress)
            self._restore_signals(progress)
            self._restore_secants(progress.secants)
        self._plan.inputs[:] = np.nan
        self._running = True

    def _restore_clock(self, progress: Progress) -> None:
        control, step = self._control, self.settings.step
        control.time, control.status, control.failed_step, control.logged = progress.time, Status.OK, 0.0, 0
        control.grid_count = math.floor((progress.time - self.settings.start) / step + SAME_TIME)
        # Only FMUs with whole steps are both restored and stepped once. Mid-step, all but followers are ahead.
        units, begun = self._plan.units, math.ceil((progress.time - self.settings.start) / step - SAME_TIME)
        units["reached"] = self.settings.start + step * np.where(
            units["pace"] == Pace.FOLLOWS, control.grid_count, begun
        )
        units["stop_time"] = math.inf
        shortened = progress.next_step < progress.step and self.settings.algorithm == "iterative"
        control.next_step = min(progress.next_step, step) if shortened and not self.settings.fixed_step else step
        for name in self.counts:
            setattr(control, name, progress.counts.get(name, 0))

    def _restore_signals(self, progress: Progress) -> None:
        for name, index in self.wiring.signals.items():
            if name in progress.signals:
                value = progress.signals[name]
            elif name in self._series:
                value = self._last_sample(self._series[name], progress)
            else:
                instance, key = split(name)
                value = self.texts.encode(self.instances[instance].get([key])[key])
            self._plan.signals[Row.NOW, index] = value

    def _last_sample(self, series: Series, progress: Progress) -> float:
        """Return a series' value at the midpoint of the step that ended at this moment."""
        began = progress.time - (progress.next_step if self._control.steps else 0.0)
        for each in self._series.values():
            if earlier_knots := np.searchsorted(each.times, progress.time - self._margin):
                began = max(began, each.times[earlier_knots - 1])
        middle = 0.5 * (began + progress.time)
        if series.linear:
            return float(np.interp(middle, series.times, series.values))
        return float(series.values[max(int(np.searchsorted(series.times, middle, "right")) - 1, 0)])

    def _restore_secants(self, secants: Mapping[str, list[float]]) -> None:
        """Restore Anderson's secants. They only speed up the iteration, so they are dropped if the tears differ."""
        guessed = self._guessed()
        self._control.history = 0
        history = min(len(next(iter(secants.values()), ())) // 2, HISTORY)
        if set(guessed) == set(secants) and all(len(each) == 2 * history for each in secants.values()):
            for column, name in enumerate(guessed):
                self._plan.secants[_secant_rows(history), column] = secants[name]
            self._control.history = history

    def _guessed(self) -> list[str]:
        names = list(self.wiring.signals)
        return [names[signal] for signal in self._plan.tears["signal"]]

    def close(self) -> None:
        """Terminate and free every FMU. It is safe to call this more than once."""
        with HeldInterrupts():
            if hasattr(self, "_plan"):
                for unit, name in zip(self._plan.units, self.wiring.order, strict=True):
                    for key in ("state", "trial_state"):
                        self.instances[name].free_state(int(unit[key]))
                        unit[key] = 0
            for instance in self.instances.values():
                instance.close(terminate=self._running)
            self._running = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
