"""Reading a table parameter from the user's file, by the shape that the parameter declares."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from heliofmu.inputs.tables.files import SUFFIXES
from heliofmu.inputs.weather import WeatherOptions, load_weather
from heliofmu.models.variables import Variable
from heliofmu.support.errors import InputError

if TYPE_CHECKING:
    from heliofmu.inputs.tables.grids import Understood
    from heliofmu.inputs.tables.table import DataTable


@dataclass
class TableFiles:
    """Reads a scenario's table files, and keeps what was understood of each."""

    weather: dict[str, Any] = field(default_factory=dict)
    """The scenario's `[weather]`, whose site says which angles of the sun a table needs."""
    understood: dict[str, Understood] = field(default_factory=dict)
    """By the parameter's name."""

    def read(self, name: str, variable: Variable, path: str) -> tuple[list[str], Any]:
        """Return the headings, if the parameter has named columns, and the rows for the parameter `name`."""
        from heliofmu.inputs.tables.grids import Understood, columns_of
        from heliofmu.inputs.tables.table import read_table

        table = read_table(path)
        self.understood[name] = Understood(table.facts())
        if variable.columns:
            return _named_columns(table)
        is_bare = columns_of(table).squeeze().shape == np.empty(variable.shape).squeeze().shape
        if not variable.axes or (is_bare and (len(table.numeric) == 1 or not any(table.headings))):
            return [], np.column_stack([table.complete(index) for index in table.numeric]).tolist()
        values, self.understood[name] = _on_its_axes(table, variable, self._latitude)
        return [], values

    def _latitude(self) -> float | None:
        try:
            latitude: float | None = load_weather(WeatherOptions.model_validate(self.weather)).details["latitude"]
        except ValueError:  # the weather's own faults are reported with it
            return None
        return latitude

    def facts(self) -> dict[str, dict[str, Any]]:
        """Return what was understood of each file, by its parameter."""
        return {name: each.facts for name, each in self.understood.items()}

    def warnings(self) -> list[str]:
        """Return the doubts about the files."""
        found = self.understood.items()
        return [
            f"{name}, {each.facts['file']}: {text}" for name, each in found for text in dict.fromkeys(each.warnings)
        ]


def is_table_file(given: Any) -> bool:
    """Whether a scenario's value names a table's file."""
    return isinstance(given, str) and given.lower().endswith(SUFFIXES)


def _on_its_axes(table: DataTable, variable: Variable, latitude: Callable[[], float | None]) -> tuple[Any, Understood]:
    from heliofmu.inputs.tables.grids import on_axes
    from heliofmu.inputs.tables.sun_tables import sun_table

    axes = [np.array(axis, float) for axis in variable.axes]
    if [(axis[0], axis[-1]) for axis in axes] == [(0, 90), (0, 360)]:
        return sun_table(table, axes[0], axes[1], latitude)
    in_angles = "degrees" in variable.description and all(axis[-1] == 90 for axis in axes)
    return on_axes(table, axes, variable.name, in_angles, variable.maximum)


def _named_columns(table: DataTable) -> tuple[list[str], list[list[Any]]]:
    """Return the labels and rows of the columns of numbers and times. A gap is None."""
    indices = sorted([*table.numeric, *table.moments])
    if not indices:
        raise InputError(f"{table.name} has no column of numbers.")
    columns = [
        table.texts(index)
        if index in table.moments
        else [None if np.isnan(x) else x for x in table.numbers(index).tolist()]
        for index in indices
    ]
    labels = [table.labels[index] for index in indices]
    return labels if any(labels) else [], [list(row) for row in zip(*columns, strict=True)]
