"""A folder of results. Whatever stops a run, what is in the folder stays readable."""

import contextlib
import csv
import importlib.util
import io
import itertools
import json
import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from heliofmu.results.csv_numbers import comma_separated
from heliofmu.support.errors import InputError

TIMESERIES, SUMMARY, SCENARIO, REPORT = "timeseries.csv", "summary.json", "scenario.toml", "report.html"
PARQUET = "timeseries.parquet"

_SUMMARY_ROOM = 2**15
_ROWS_AT_ONCE = 250  # few enough to stay in the processor's cache


def unused_folder(name: str) -> Path:
    """Return `results/NAME`, or `results/NAME-2` and so on if that exists."""
    candidates = (Path("results", name if count == 1 else f"{name}-{count}") for count in itertools.count(1))
    return next(path for path in candidates if not path.exists())


def require_parquet() -> None:
    """Raise `InputError` unless the library that reads and writes Parquet is installed."""
    if importlib.util.find_spec("pyarrow") is None:
        raise InputError('Parquet needs an optional extra: pip install "heliofmu[notebook]".')


def claim(folder: Path, names: Iterable[str], overwrite: bool) -> None:
    """Create `folder` for the files `names`. Existing ones are deleted if `overwrite`, and otherwise refused."""
    present = [folder / name for name in names if os.path.lexists(folder / name)]
    if present and not overwrite:
        raise InputError(
            f"{folder} already holds {', '.join(path.name for path in present)}. "
            "Choose another folder, or pass --overwrite."
        )
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for path in present:
            path.unlink()
    except OSError as error:
        raise InputError(f"{folder} cannot be used for results: {error.strerror}.") from None


class ResultFolder:
    """Writes a run's time series, summary and scenario to a folder as the run proceeds."""

    def __init__(
        self, path: Path, columns: Sequence[str], scenario: str, summary: dict[str, Any], overwrite: bool
    ) -> None:
        """Create the files. `summary` is provisional: it remains only if the run is killed before `finish`."""
        self.path = path
        claim(path, (TIMESERIES, PARQUET, SUMMARY, SCENARIO, REPORT), overwrite)
        header = io.StringIO()
        csv.writer(header, lineterminator="\n").writerow(["time", "timestamp", *columns])
        self._length = 0
        try:
            # Exclusive, so that of two runs that chose one folder only one gets it.
            self._timeseries = (path / TIMESERIES).open("xb", buffering=0)
            # The padding keeps room for the final summary even if the disk fills.
            (path / SUMMARY).write_bytes(_as_json(summary) + b" " * _SUMMARY_ROOM)
            (path / SCENARIO).write_text(scenario, encoding="utf-8")
            self._append(header.getvalue().encode())
        except OSError as error:
            raise InputError(f"{path} cannot be used for results: {error.strerror}.") from None

    def add(
        self,
        times: NDArray[np.float64],
        timestamps: Sequence[bytes],
        values: NDArray[np.float64],
        strings: Mapping[int, Sequence[str]],
    ) -> None:
        """Append rows to timeseries.csv, with `times` in seconds. `strings` replace those columns of `values`."""
        seconds = comma_separated(times[:, None], digits=12)
        for first in range(0, len(times), _ROWS_AT_ONCE):
            part = slice(first, first + _ROWS_AT_ONCE)
            columns, done = [seconds[part], timestamps[part]], 0
            for index in [*sorted(strings), values.shape[1]]:
                if index > done:
                    columns.append(comma_separated(values[part, done:index]))
                if index in strings:
                    columns.append([b'"%s"' % text.replace('"', '""').encode() for text in strings[index][part]])
                done = index + 1
            self._append(b"\n".join(map(b",".join, zip(*columns, strict=True))) + b"\n")

    def _append(self, content: bytes) -> None:
        written = 0
        try:
            while written < len(content):
                written += self._timeseries.write(content[written:])
        except OSError:
            with contextlib.suppress(OSError):
                self._timeseries.truncate(self._length + content.rfind(b"\n", 0, written) + 1)
            raise
        self._length += written

    def finish(self, summary: dict[str, Any]) -> None:
        """Close the time series, and write the final summary."""
        self._timeseries.close()
        with (self.path / SUMMARY).open("r+b") as file:
            file.write(_as_json(summary))
            file.truncate()


def _as_json(summary: dict[str, Any]) -> bytes:
    return json.dumps(summary, indent=2, allow_nan=False).encode() + b"\n"
