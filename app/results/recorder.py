"""Turning the steps of a simulation into results, in memory or in a folder."""

from pathlib import Path
from typing import Any

import numpy as np

from heliofmu.orchestrator.loop_memory import SAME_TIME
from heliofmu.results.folder import ResultFolder
from heliofmu.results.result import Result
from heliofmu.results.summary import Summariser
from heliofmu.simulation.stepping import Log, Simulation
from heliofmu.support.errors import InputError


class Recorder:
    """Records a run in memory or in a folder. Rows go to a folder as they come, so memory use stays constant."""

    def __init__(self, simulation: Simulation, out: Path | None = None, overwrite: bool = False) -> None:
        scenario, settings = simulation.scenario, simulation.master.settings
        self._simulation = simulation
        self._interval = scenario.experiment.output_step or settings.step
        ratio = self._interval / settings.step
        if ratio < 1 - 1e-9:
            self._interval = settings.step
        elif abs(ratio - round(ratio)) > 1e-9:
            raise InputError(f"output_step ({self._interval:g} s) must be a multiple of step ({settings.step:g} s).")
        self._columns = [0, *map(simulation.master.column, scenario.record)]
        self._texts = [index for index, name in enumerate(scenario.record) if simulation.master.wiring.is_text(name)]
        self.summariser = Summariser(simulation)
        self._kept: list[Log] = []
        self._folder = None
        if out is not None:
            killed = self.summariser.summary("The run was killed, or is still going.")
            self._folder = ResultFolder(out, scenario.record, scenario.to_toml(), killed, overwrite)

    def add(self, log: Log) -> None:
        """Add a log of steps to the summary, and record those that end at output times."""
        if not len(log):
            return
        self.summariser.add(log)
        timeline = self._simulation.timeline
        count = (log[:, 0] - timeline.start) / self._interval
        margin = max(SAME_TIME * self._simulation.master.settings.step, 4 * np.spacing(log[-1, 0]))
        stop = self._simulation.time if self._simulation.master.stopped_by else timeline.stop
        due = (np.abs(count - np.rint(count)) * self._interval < margin) | (log[:, 0] > stop - margin)
        rows = log[:, self._columns][due]
        if self._folder is None:
            self._kept.append(rows)
        else:
            self._folder.add(rows[:, 0], self._timestamps(rows[:, 0]), rows[:, 1:], self._strings(rows))

    def _strings(self, rows: Log) -> dict[int, list[str]]:
        """Return the columns that hold strings, by their place in the record."""
        return {index: list(map(self._simulation.master.texts.text, rows[:, 1 + index])) for index in self._texts}

    def _timestamps(self, times: Log) -> list[bytes]:
        weather = self._simulation.timeline.weather
        offset = weather.start.isoformat()[-6:].encode()
        return [stamp + offset for stamp in weather.timestamps(times).astype("M8[s]").astype("S").tolist()]

    def finish(self, stopped_by: str | None = None, **sections: Any) -> Result:
        """Return the result, with `sections` added to its summary. `stopped_by` says why a run is incomplete."""
        summary = self.summariser.summary(stopped_by) | sections
        if self._folder is not None:
            self._folder.finish(summary)
            return Result(summary, self._folder.path, _scenario=self._simulation.scenario)
        rows = np.concatenate([np.zeros((0, len(self._columns))), *self._kept])
        record = self._simulation.scenario.record
        weather = self._simulation.timeline.weather
        columns = {"time": rows[:, 0], "timestamp": weather.timestamps(rows[:, 0])}
        columns |= dict(zip(record, rows[:, 1:].T, strict=True))
        columns |= {record[index]: np.array(texts, object) for index, texts in self._strings(rows).items()}
        return Result(summary, None, columns, weather.start.tzinfo, self._simulation.scenario)
