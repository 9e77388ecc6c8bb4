"""What a study varies: a list of values, or a span to draw them from."""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from heliofmu.models.variables import Role, Variable
from heliofmu.orchestrator.system import split
from heliofmu.scenarios.design.aims import UNITS as DESIGN_UNITS
from heliofmu.scenarios.layers import SECTIONS, anchored
from heliofmu.scenarios.scenario import Scenario
from heliofmu.scenarios.values import parse_value
from heliofmu.support.errors import InputError, suggest
from heliofmu.support.schema import quantity

MOST_CASES = 1_000_000

# Commas inside a site (LAT,LON) or a bracketed table do not separate entries.
_ENTRY = re.compile(r"\s*((?:clearsky|pvgis):[^,]*,[^,]*|\[.*?\](?=\s*(?:,|$))|[^,]+)")
_Read = TypeVar("_Read")


@dataclass(frozen=True)
class Factor:
    """One varied parameter: a list of `values`, or a `span` from low to high, of integers if `whole`."""

    name: str
    values: tuple[Any, ...] = ()
    span: tuple[float, float] | None = None
    whole: bool = False

    def at(self, share: float) -> Any:
        """Map a fraction from 0 to 1 to a value, giving each integer or listed value equal probability."""
        if self.span is None:
            return self.values[min(int(share * len(self.values)), len(self.values) - 1)]
        low, high = self.span
        return int(min(low + share * (high - low + 1), high) // 1) if self.whole else float(low + share * (high - low))


def read_factors(scenario: Scenario, vary: Mapping[str, Any]) -> list[Factor]:
    """Return a factor for each entry of `vary`: a list, `(low, high)`, "a,b,c", "low:high" or "low:high:count"."""
    if not vary:
        raise InputError("Say what to vary, as in --vary storage.height=0.2,0.4.")
    return read_each(vary, lambda name, given: _read(scenario, name, given))


def read_each(vary: Mapping[str, Any], read: Callable[[str, Any], _Read]) -> list[_Read]:
    """Call `read` on each name and value of `--vary`. Raises `InputError` with the problems of all."""
    found, problems = [], []
    for name, given in vary.items():
        try:
            found.append(read(name, given))
        except InputError as error:
            problems.append(f"--vary {name}: {error}")
    if problems:
        raise InputError(*problems)
    return found


def _read(scenario: Scenario, name: str, given: Any) -> Factor:
    variable = varied_variable(scenario, name)
    if isinstance(given, str) and re.fullmatch(r"\s*[-+.\d][^:,]*(:[^:,]+){1,2}", given):
        given = tuple(given.split(":"))
    elif isinstance(given, str):
        given = [parse_value(entry) for entry in _ENTRY.findall(given)]
    if not isinstance(given, tuple):
        values = [each.item() if isinstance(each, np.generic) else each for each in given]
        if not values:
            raise InputError("there are no values.")
        return Factor(name, tuple(anchored(each, split(name)[1] or "source", Path.cwd()) for each in values))
    if len(given) not in (2, 3):
        raise InputError("a tuple is (low, high) or (low, high, count). Give values as a list.")
    (low, high), whole = (quantity(each, variable.unit) for each in given[:2]), variable.kind is not float
    if len(given) == 2:
        if not low < high:
            raise InputError(f"the span must rise, and {low:g} to {high:g} does not.")
        return Factor(name, span=(math.ceil(low), math.floor(high)) if whole else (low, high), whole=whole)
    count = quantity(given[2], "1")
    if count != round(count) or not 2 <= count <= MOST_CASES:
        raise InputError(f"in low:high:count, the count is a whole number from 2, not {count:g}.")
    spaced = (round(each) if whole else float(f"{each:.12g}") for each in np.linspace(low, high, int(count)))
    return Factor(name, tuple(dict.fromkeys(spaced)))


def varied_variable(scenario: Scenario, name: str) -> Variable:
    """Return the declaration of what `name` varies. A key of a section has one that gives only its unit."""
    instance, key = split(name)
    if instance == "design" and instance not in scenario.parts:
        if key not in DESIGN_UNITS:
            raise InputError(f'unknown key "{key}".{suggest(key, DESIGN_UNITS)}')
        return Variable(Role.PARAMETER, unit=DESIGN_UNITS[key])
    part = scenario.parts.get(instance)
    if instance in SECTIONS or key == "model" or (part and key == "layout" and key not in part.variables):
        return Variable(Role.PARAMETER, unit="s" if key in ("step", "start", "stop") else "1")
    variable = (part and part.variables.get(key)) or scenario.parts.variable(name)
    if variable.role is Role.OUTLET:
        raise InputError("it is an output, which cannot be set.")
    return variable
