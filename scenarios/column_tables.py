"""Reading a table parameter that has named columns, such as a fluid's properties over temperature."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from heliofmu.inputs.weather.options import time_of_day
from heliofmu.models.variables import Array, Column, Variable
from heliofmu.support.errors import InputError
from heliofmu.support.schema import LookUp, quantity

_MOST_THINNING_ERROR = 0.03
_SEPARATORS = re.compile(r"[\s_,/:]*(?:in\s+)?")
_SPELLINGS = str.maketrans({"·": ".", "⋅": ".", "*": ".", "³": "3", "^": None, "º": "°"})


def column_table(variable: Variable, headings: Sequence[str], rows: Any, look_up: LookUp | None = None) -> Array:
    """The user's rows in SI units, sorted by the first column and filled up with zeros to the variable's size.

    `headings`, or a first row of them, give the columns' order and units. Without any, they are the variable's own.
    """
    columns, table = variable.columns, np.zeros(variable.shape)
    expected = ", ".join(f"{column.name} [{column.unit}]" for column in columns)
    rows = rows.tolist() if isinstance(rows, np.ndarray) else rows
    if not isinstance(rows, list | tuple) or not all(isinstance(row, list | tuple | np.ndarray) for row in rows):
        raise InputError(f"expected a CSV file, or a list of rows of {expected}.")
    if rows and all(isinstance(cell, str) and cell[:1].isalpha() for cell in rows[0]):
        headings, rows = rows[0], rows[1:]
    while rows and all(cell == 0 for cell in rows[-1]):
        rows = rows[:-1]
    if not rows and not headings:
        return table
    is_curve = columns[0].unit == "K"
    if len(rows) < 2 or (len(rows) > len(table) and not is_curve):
        raise InputError(f"expected 2 to {len(table)} rows, not {len(rows)}.")
    width = len(headings or rows[0])
    places = _places(columns, headings) if headings else {column: (n, "") for n, column in enumerate(columns[:width])}
    if missing := [column.name for column in columns if column not in places and not column.optional]:
        raise InputError(f"the table has no column for {', '.join(missing)}. Its columns are {expected}.")
    if not headings and width > len(columns):
        raise InputError(f"expected rows of {expected}, not of {width} values.")
    used = np.zeros((len(rows), len(columns)))
    for number, row in enumerate(rows):
        if len(row) != width:
            raise InputError(f"row {number + 1} has {len(row)} values, not {width}.")
        for column, (place, unit) in places.items():
            try:
                used[number, columns.index(column)] = _value(column, row[place], unit, look_up)
            except InputError as error:
                raise InputError(f"row {number + 1}, {column.name}: {error}") from None
    if used[0, 0] > used[-1, 0]:
        used[:] = used[::-1].copy()
    if len(back := np.flatnonzero(np.diff(used[:, 0]) <= 0)):
        before, after = used[back[0] : back[0] + 2, 0]
        raise InputError(f"{columns[0].name} must rise from row to row, but {after:g} follows {before:g}.")
    used = _thinned(used, len(table)) if len(used) > len(table) else used
    table[: len(used)] = used
    return table


def _thinned(rows: Array, most: int) -> Array:
    """The `most` rows between which straight lines come closest to all the others, in proportion to their values."""
    kept, values = [0, len(rows) - 1], rows[:, 1:][:, rows[:, 1:].all(axis=0)]
    while True:
        lines = np.column_stack([np.interp(rows[:, 0], rows[kept, 0], column[kept]) for column in values.T])
        errors = np.abs(lines / values - 1).max(axis=1)
        if len(kept) == most or errors.max() < 1e-9:
            break
        kept = sorted([*kept, int(errors.argmax())])
    if errors.max() > _MOST_THINNING_ERROR:
        raise InputError(
            f"a table holds {most} rows, and the best {most} of these {len(rows)} miss the values at "
            f"{rows[errors.argmax(), 0]:g} K by {errors.max():.0%}. Narrow its range, or choose the rows yourself."
        )
    return rows[kept]


def _value(column: Column, cell: Any, unit: str, look_up: LookUp | None) -> float:
    if cell is None:
        raise InputError("the cell is empty.")
    if column.unit == "s" and ":" in str(cell):
        return time_of_day(cell)
    bare = isinstance(cell, int | float) and not isinstance(cell, bool)
    value = quantity(f"{cell} {unit}" if bare and unit else cell, column.unit, look_up)
    if value <= column.above and not (column.optional and value == 0):
        hint = "" if unit or not bare or value <= 0 else " If it is in another unit, name that in the column's heading."
        raise InputError(f"must be above {column.above:g} {column.unit}, not {value:g}.{hint}")
    return value


def _places(columns: Sequence[Column], headings: Sequence[str]) -> dict[Column, tuple[int, str]]:
    """The position and unit of each column that the headings name. Other headings are passed over."""
    places: dict[Column, tuple[int, str]] = {}
    for place, heading in enumerate(headings):
        for column in columns:
            names = "|".join(name.replace(" ", "[ _]") for name in (*column.synonyms, column.name))
            if match := re.fullmatch(
                rf"(?:(?:liquid|fluid|mass)[ _])?(?:{names})(?![^\W_])(.*)", heading.strip(), re.IGNORECASE
            ):
                if column in places:
                    raise InputError(f'both "{headings[places[column][0]]}" and "{heading}" name {column.name}.')
                places[column] = place, _unit(match[1])
    return places


def _unit(text: str) -> str:
    """The unit in what follows a column's name. As on data sheets, all after a slash is the denominator."""
    from heliofmu.inputs.tables.labels import as_unit

    unit = _SEPARATORS.sub("", text, count=1).strip()
    if unit[:1] + unit[-1:] in ("[]", "()"):
        unit = unit[1:-1].strip()
    if known := as_unit(unit):
        return known
    unit = re.sub(r"(?<=\w)[ -](?=[\w°])", ".", unit.translate(_SPELLINGS))
    unit = re.sub(r"(?<=kg)(?=K)|(?<=/m)(?=K)|(?<=Pa)(?=s)", ".", unit)
    return re.sub(r"/([^/()]+\.[^/()]+)$", r"/(\1)", unit)
