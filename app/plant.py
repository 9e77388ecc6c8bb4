"""The Python API: load a plant, then run it whole or step it by hand."""

import warnings
import weakref
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, Self

import numpy as np

from heliofmu.inputs.frames import is_pandas
from heliofmu.models.variables import Role
from heliofmu.orchestrator.system import split
from heliofmu.report.reporting import run_and_report
from heliofmu.results.result import Result
from heliofmu.scenarios.events import read_fault
from heliofmu.scenarios.scenario import Scenario, read_scenario
from heliofmu.simulation.restoring import restore_snapshot, take_snapshot
from heliofmu.simulation.steady import settle
from heliofmu.simulation.stepping import Simulation
from heliofmu.snapshot import Snapshot, read_snapshot
from heliofmu.support.errors import InputError
from heliofmu.support.schema import quantity

Time = float | str
"""Seconds, or text such as "10min", "2d" or, for a moment, a date."""
Data = str | Path | Any
"""A file, or a pandas table whose index holds its times."""


def load(
    scenario: str | Path,
    *,
    weather: Data | None = None,
    data: Data | None = None,
    start: Time | None = None,
    stop: Time | None = None,
    step: Time | None = None,
    runtime: str | None = None,
    master: str | None = None,
    tolerance: float | None = None,
    set: Mapping[str, Any] | None = None,
) -> "Plant":
    """Read a bundled scenario or a file. The arguments are those of `heliofmu run`.

    `set` overrides the scenario, as in `{"storage.height": "1 m"}`. Raises `InputError` with every problem.
    `weather` may be a pandas table with pvlib's column names, whose site is then given in `set`, as
    `"weather.latitude"` and `"weather.longitude"`. A series may be a pandas Series: `{"series.price": prices}`.
    """
    experiment = {"start": start, "stop": stop, "step": step, "runtime": runtime, "master": master}
    settings = {**experiment, "tolerance": tolerance}
    values: dict[str, Any] = {f"experiment.{key}": value for key, value in settings.items()}
    for name, source in (("weather.source", weather), ("experiment.data", data)):
        values[name] = source if source is None or is_pandas(source) else str(source)
    given = {name: value for name, value in values.items() if value is not None}
    return Plant(read_scenario(scenario, {**(set or {}), **given}))


def _as_tuple(given: Sequence[str]) -> tuple[str, ...]:
    return (given,) if isinstance(given, str) else tuple(given)


def _warn(note: str) -> None:
    warnings.warn(note, stacklevel=4)


class Plant:
    """A scenario ready to simulate. Its FMUs start when first needed, and end with `close` or a `with` block."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._started: Simulation | None = None
        self._free_fmus: Callable[[], object] = lambda: None
        self._set_before_start: dict[str, Any] = {}
        self._has_run = False

    @property
    def _simulation(self) -> Simulation:
        return self._start(open_ended=True)

    def _start(self, *, open_ended: bool) -> Simulation:
        if self._started is None:
            self._started = Simulation(self._scenario, open_ended=open_ended)
            self._free_fmus = weakref.finalize(self, self._started.close)
            for name, value in self._set_before_start.items():
                self._started.set(name, value)
        return self._started

    @property
    def time(self) -> float:
        """Simulation time (s), counted from the start of the weather."""
        return self._simulation.time

    def run(
        self,
        out: str | Path | None = None,
        *,
        report: bool = True,
        overwrite: bool = False,
        progress: Callable[[float], None] | None = None,
        parquet: bool = False,
    ) -> Result:
        """Simulate from the present time to the stop; after a finished or failed run, from the start again.

        With `out`, the result files are written there, the time series as Parquet if `parquet`. `progress` is
        called with the share done. A `SimulationError` carries the results up to the failure as its `result`.
        """
        if self._started and (self._has_run or self._started.master.has_reached(self._started.timeline.stop)):
            self.close()
        folder = None if out is None else Path(out)
        simulation, self._has_run = self._start(open_ended=False), True
        return run_and_report(
            simulation, folder, report=report, overwrite=overwrite, progress=progress, parquet=parquet
        )

    def steady(self, dni: float | str) -> dict[str, Any]:
        """Return the steady-state outputs by name, in SI units, under a constant `dni` (W/m2)."""
        return settle(self._scenario, quantity(dni, "W/m2"))

    def size(self) -> dict[str, Any]:
        """Return initial sizes of the plant's components, as `heliofmu size --json` prints them."""
        from heliofmu.families.sizing import size

        return size(self._scenario).values

    def export(
        self,
        out: str | Path,
        *,
        single: bool = False,
        external: Sequence[str] = (),
        weather_inputs: bool = False,
        platforms: Sequence[str] = (),
        fmi: int = 2,
        overwrite: bool = False,
    ) -> list[Path]:
        """Write FMUs for other tools, as `heliofmu export` does, and return the files. Its notes are warnings."""
        from heliofmu.export import Request, export

        if by_hand := [name for name, value in self._set_before_start.items() if value is not None]:
            raise InputError(f"{', '.join(by_hand)}: an input set by hand is not exported. Give it to load(set=).")
        request = Request(single, _as_tuple(external), weather_inputs, _as_tuple(platforms), fmi)
        return export(self._scenario, Path(out), request, overwrite=overwrite, warn=_warn)

    def step(self, duration: Time | None = None) -> float:
        """Advance by the scenario's step, or by `duration` (s, or text with a unit). Returns the new time (s)."""
        simulation = self._simulation
        span = simulation.master.settings.step if duration is None else quantity(duration, "s")
        if span <= 0:
            raise InputError(f"A step must be longer than 0 s, not {span:g}.")
        for _ in simulation.advance(simulation.time + span):
            pass
        return simulation.time

    def get(self, name: str) -> Any:
        """Return `instance.name` or `weather.name` after the last step, in SI units. A table is an array."""
        instance, key = split(name)
        part = self._scenario.parts.get(instance)
        if part and key in part.variables and (table := part.variables[key]).shape:
            values = [self._simulation.get(f"{instance}.{element}") for element in table.elements()]
            return np.reshape(values, table.shape)
        return self._simulation.get(name)

    def set(self, name: str, value: Any) -> None:
        """Change a parameter or an input; the value may carry a unit.

        Before the first step any parameter can change, and after it those that are tunable. Setting a
        connected input, or an output or weather signal that feeds some, overrides the connection until
        it is set to None.
        """
        instance, key = split(name)
        part = self._scenario.parts.get(instance)
        variable = (part.variables.get(key) if part else None) or self._scenario.variable(name)
        if self._started and self._started.time > self._started.timeline.start and not self._has_run:
            self._started.set(name, value)
        elif variable.role is Role.PARAMETER:
            self._scenario = self._scenario.changed({name: value}, "set()")
            self.close()
        else:
            self._simulation.set(name, value)
            self._set_before_start[name] = value

    def disturb(self, fault: str, variable: str | None = None, *, duration: Time | None = None, **details: Any) -> None:
        """Start a fault now, described as in a scenario's `[[events]]`: `disturb("cloud", transmission=0.2)`."""
        event = {"at": self.time, "fault": fault, **details} | ({"variable": variable} if variable else {})
        if duration is not None:
            event["until"] = self.time + quantity(duration, "s")
        scenario = self._scenario
        self._simulation.overrides.add(read_fault(event, scenario.parts, scenario.signals, scenario.connections))

    def snapshot(self) -> Snapshot:
        """Return the plant's complete state, for `restore`."""
        return take_snapshot(self._simulation)

    def restore(self, snapshot: Snapshot | str | Path) -> None:
        """Return to a snapshot, or to one saved in a file. Parameters, faults and forced values return too.

        The plant keeps its own weather, step, master, runtime and recorded columns. Raises `InputError` if
        the snapshot has other subsystems, or feeds an input from another source.
        """
        if not isinstance(snapshot, Snapshot):
            snapshot = read_snapshot(Path(snapshot))
        restore_snapshot(self._simulation, snapshot)
        self._has_run = False

    def close(self) -> None:
        """Free the FMUs. Using the plant again starts it afresh."""
        self._free_fmus()
        self._started, self._has_run = None, False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _repr_html_(self) -> str:
        from heliofmu.report.overview import plant_html

        return plant_html(self._scenario)

    def __repr__(self) -> str:
        return f"<Plant {self._scenario.name}: {', '.join(self._scenario.parts)}>"
