"""From what a user wrote to the value of a variable: units, choices, tables and ranges."""

import csv
import functools
import math
import tomllib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from heliofmu.models.variables import Array, Variable
from heliofmu.scenarios.expressions import evaluate, is_expression
from heliofmu.support.errors import InputError, suggest
from heliofmu.support.text import decode
from heliofmu.support.units import to_si

MOST_CSV_BYTES = 256 * 2**20
_LARGEST_INTEGER = 2**31 - 1
_TRUTH = {"true": True, "false": False, "1": True, "0": False}

LookUp = Callable[[str], float]


def parse_value(text: str) -> Any:
    """As TOML reads it, or else as text, so that `2 m` and `series` need no quotes."""
    try:
        value = tomllib.loads(f"value = {text}")["value"]
    except (ValueError, RecursionError):
        return text.strip()
    return value if isinstance(value, bool | int | float | str | list | dict) else text.strip()


def quantity(given: Any, unit: str, look_up: LookUp | None = None) -> float:
    """A number, a string with a unit, or an expression, in `unit`."""
    if look_up and is_expression(given):
        if not math.isfinite(value := evaluate(given, look_up)):
            raise InputError(f'"{given}" has no finite value.')
        return value
    if isinstance(given, np.generic):
        given = given.item()
    if isinstance(given, bool) or not isinstance(given, int | float | str):
        raise InputError(f"expected a number{f' in {unit}' if unit not in ('1', '') else ''}, not {given!r}.")
    return to_si(given, unit or "1")


def scalar_value(variable: Variable, given: Any, look_up: LookUp | None = None) -> Any:
    """The checked value of a scalar, or of one element of a table."""
    if variable.kind is str:
        return str(given)
    if variable.kind is bool and not is_expression(given):
        if str(given).strip().lower() not in _TRUTH:
            raise InputError(f"expected true or false, not {given!r}.")
        return _TRUTH[str(given).strip().lower()]
    if variable.choices and isinstance(given, str) and not is_expression(given) and not given.isdigit():
        choice = given.strip().lower().replace("-", "_").replace(" ", "_")
        if choice not in variable.choices:
            raise InputError(f'unknown choice "{given}".{suggest(choice, variable.choices)}')
        return variable.choices[choice]
    value = quantity(given, variable.unit, look_up)
    if not variable.admits(value):
        raise InputError(f"must be {variable.range_in_words()}, not {value:g}.")
    if variable.kind is int and (value != round(value) or abs(value) > _LARGEST_INTEGER):
        raise InputError(f"must be a whole number below 2^31, not {value:g}.")
    return variable.kind(value)


def element_values(variable: Variable, given: Any, look_up: LookUp | None = None) -> dict[str, Any]:
    """By element name. A table is a list (of lists), a CSV file, or one value for all its entries."""
    if not variable.shape:
        return {variable.name: scalar_value(variable, given, look_up)}
    if isinstance(given, str) and given.lower().endswith(".csv"):
        header, rows = read_numbers(Path(given))
        given = _on_axes(variable, header, np.array(rows)) if variable.axes and header else rows
    entries = np.array(given, dtype=object)
    if entries.ndim and entries.squeeze().shape != np.empty(variable.shape).squeeze().shape:
        wanted, found = (" x ".join(map(str, shape)) for shape in (variable.shape, entries.shape))
        raise InputError(f"expected a table of {wanted} values, not {found}.")
    flat = entries.ravel() if entries.ndim else np.full(math.prod(variable.shape), given, dtype=object)
    return {name: scalar_value(variable, each, look_up) for name, each in zip(variable.elements(), flat, strict=True)}


def _on_axes(variable: Variable, header: list[str], rows: Array) -> Array:
    """A table whose first column, and for two axes whose header, say where its values lie. It is flat beyond."""
    try:
        given = [
            rows[:, 0],
            np.array([cell.replace(",", ".") for cell in header[1:] if cell and variable.axes[1:]], float),
        ]
        table = rows[:, 1:].reshape([len(axis) for axis in given[: len(variable.axes)]])
    except ValueError:
        raise InputError("expected a label and then a number above each column of values, or two columns.") from None
    for number, (points, wanted) in enumerate(zip(given, variable.axes, strict=False)):
        if np.any(np.diff(points) <= 0):
            raise InputError(f"the values along the table's {('side', 'top')[number]} must rise.")
        table = np.apply_along_axis(functools.partial(np.interp, wanted, points), number, table)
    return table


def read_numbers(path: Path) -> tuple[list[str], list[list[float]]]:
    """The header, if there is one, and the rows of a CSV file of numbers."""
    try:
        if path.stat().st_size > MOST_CSV_BYTES:
            raise InputError(f"{path.name} is larger than {MOST_CSV_BYTES // 2**20} MB.")
        lines = decode(path.read_bytes(), path.name).splitlines()
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None
    last = next((line for line in reversed(lines) if line.strip(" ,;\t")), "")
    delimiter = next((mark for mark in ";\t" if mark in last), ",")
    header: list[str] = []
    rows: list[list[float]] = []
    for number, cells in enumerate(csv.reader(lines, delimiter=delimiter), start=1):
        while cells and not cells[-1].strip():
            cells.pop()
        if not cells or cells[0].startswith("#"):
            continue
        try:
            row = [float(cell.replace(",", ".")) for cell in cells]
        except ValueError:
            if rows:
                raise InputError(f"{path.name}, line {number}: not all of {cells} are numbers.") from None
            header = [cell.strip() for cell in cells]
            continue
        if not all(map(math.isfinite, row)) or (rows and len(row) != len(rows[0])):
            raise InputError(f"{path.name}, line {number}: expected {len((rows or [row])[0])} finite numbers.")
        rows.append(row)
    if not rows:
        raise InputError(f"{path.name} holds no numbers.")
    if len(header) == 1 and len(rows[0]) == 2 and delimiter == ",":
        raise InputError(f"{path.name} has one heading over two columns. If its commas are decimal, use points.")
    return header, rows
