"""The columns of a study's table, with their plain names and units."""

import contextlib
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from heliofmu.orchestrator.system import split
from heliofmu.results.measures import Measure, distinct_labels, figure_label, figure_measure, variable_measure
from heliofmu.results.quantities import Scale, figure, in_words
from heliofmu.scenarios.scenario import Scenario
from heliofmu.studies.factors import varied_variable
from heliofmu.support.errors import InputError
from heliofmu.support.schema import quantity

_TEXTS = ("case", "status", "error", "warnings")


class TextTable(NamedTuple):
    """A table as the terminal, a report and a notebook show it."""

    title: str
    header: list[str]
    rows: list[list[str]]


def input_measure(scenario: Scenario, name: str) -> Measure:
    """Return the label and unit of something that a study may vary."""
    instance, key = split(name)
    variable = varied_variable(scenario, name)
    if variable.description:
        return variable_measure(scenario, name, variable)
    label = figure_measure(name).label if instance == "design" else ": ".join(filter(None, [instance, key]))
    return Measure(in_words(label), variable.unit, name=name)


def as_numbers(scenario: Scenario, values: Mapping[str, Any]) -> dict[str, Any]:
    """Return a case's values with each quantity, such as "50 MW", as a number in its variable's unit."""
    numbers = dict(values)
    for name, value in values.items():
        if isinstance(value, str) and (variable := varied_variable(scenario, name)).kind in (int, float):
            with contextlib.suppress(InputError):  # a choice, a file, a date or a formula
                numbers[name] = quantity(value, variable.unit)
    return numbers


def cell(value: Any, scale: Scale | None = None) -> str:
    """Format a value for a table of cases. An absolute path is shortened to its file name."""
    if isinstance(value, str):
        return Path(value).name if Path(value).is_absolute() else value
    if isinstance(value, bool | list):
        return str(value)
    return figure(None if pd.isna(value) else (scale or Scale("")).convert(float(value)))


class Columns:
    """A table of cases, in which each column is shown in the one unit that suits all of its values."""

    def __init__(
        self, table: pd.DataFrame, summaries: Iterable[Mapping[str, Any] | None], inputs: Iterable[Measure] = ()
    ) -> None:
        """`summaries` are those of the cases, and `inputs` the measures of what was varied."""
        self.table = table
        known = list(filter(None, summaries))
        currencies = {each["economics"]["currency"] for each in known if "economics" in each}
        merged = {key: each[key] for each in known for key in ("economics", "variables") if key in each}
        # A metric keeps a label of its own only if it has that in every case.
        merged["variables"] = {
            name: entry
            for name, entry in merged.get("variables", {}).items()
            if not name.startswith("metrics.") or all(each.get("variables", {}).get(name) == entry for each in known)
        }
        merged["balance"] = [term for each in known[:20] for term in each["balance"]]
        if len(currencies) > 1:
            merged["economics"] = {"currency": " or ".join(sorted(currencies))}
        self.measures = {key: figure_measure(key, merged) for key in table} | {each.name: each for each in inputs}

    def is_numeric(self, key: str) -> bool:
        """Whether a column holds numbers alone."""
        return bool(pd.api.types.is_numeric_dtype(self.table[key]) and self.table[key].dtype != bool)

    def units(self) -> dict[str, str]:
        """Return the unit in which each column of numbers is stored."""
        return {key: self.measures[key].own_unit for key in self.table if key not in _TEXTS and self.is_numeric(key)}

    def scale(self, key: str) -> Scale:
        """Return the unit in which a column is shown."""
        return self.measures[key].scale(self.table[key].abs().max()) if self.is_numeric(key) else Scale("")

    def title(self, key: str) -> str:
        """Return a column's label with its unit."""
        return self.measures[key].title(self.scale(key))

    def texts(self, key: str) -> list[str]:
        """Return a column's values as text, each with its unit."""
        scale = self.scale(key)
        return [f"{cell(each, scale)} {scale.unit * (cell(each) != '-')}".strip() for each in self.table[key].tolist()]

    def axis(self, key: str) -> list[Any]:
        """Return a column's values for a plot."""
        if self.is_numeric(key):
            return list(self.scale(key).convert(self.table[key].astype(float)).tolist())
        return [figure_label(cell(each)) for each in self.table[key].tolist()]

    def text_table(self, title: str, keys: Sequence[str], most: int) -> TextTable:
        """Return these columns of the first `most` cases."""
        scales = [self.scale(key) for key in keys]
        labels = distinct_labels([self.measures[key] for key in keys])
        header = [", ".join(filter(None, [text, scale.unit])) for text, scale in zip(labels, scales, strict=True)]
        rows = [list(map(cell, each, scales)) for each in self.table[list(keys)].head(most).itertuples(index=False)]
        return TextTable(title + f", {most} of {len(self.table)}" * (len(self.table) > most), header, rows)
