"""The parameters that a fit estimates, with their starting values and bounds."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from heliofmu.models.variables import Role, Variable
from heliofmu.orchestrator.system import split
from heliofmu.scenarios.scenario import Scenario
from heliofmu.studies.factors import read_each
from heliofmu.support.errors import InputError
from heliofmu.support.schema import quantity

_LOWEST_TEMPERATURE = 150.0  # K. A smaller value is a difference of temperatures.
_TEMPERATURE_SCALE = 30.0  # K


@dataclass(frozen=True)
class Unknown:
    """One parameter to estimate. All its numbers are in `unit`."""

    name: str
    unit: str
    start: float
    low: float
    high: float
    scale: float
    """The size of a large change, in which the search measures its steps."""


def read_unknowns(scenario: Scenario, vary: Mapping[str, Any]) -> list[Unknown]:
    """Return an unknown for each name in `vary`, whose value is None or its bounds: "low:high" or a pair."""
    if not vary:
        raise InputError("Say which parameters to estimate, as in --vary storage.U_wall, or give `vary` in [fit].")
    return read_each(vary, lambda name, bounds: _read(scenario, name, bounds))


def _read(scenario: Scenario, name: str, bounds: Any) -> Unknown:
    variable, start = _setting(scenario, name)
    low, high = _bounds(variable, bounds)
    # By convention, a description's "; 0 takes ..." marks a zero that is no value, and from which no search can start.
    is_placeholder = start == 0 and "; 0 " in variable.description
    if is_placeholder or not low <= start <= high:
        if bounds in (None, True) or not math.isfinite(high - low):
            meaning = f' ("{variable.description}")' if is_placeholder else ""
            raise InputError(
                f"it cannot start from {start:g}{meaning}. Give it a first guess with --set, or bounds as LOW:HIGH."
            )
        start = (low + high) / 2
    if variable.unit == "K" and start > _LOWEST_TEMPERATURE:
        scale = _TEMPERATURE_SCALE
    else:
        scale = abs(start) or variable.nominal
    return Unknown(name, variable.unit, start, low, high, min(scale, high - low))


def _setting(scenario: Scenario, name: str) -> tuple[Variable, float]:
    """The variable that `name` sets, and its present value."""
    instance, key = split(name)
    if instance not in scenario.parts and instance in scenario.layers.tables:
        value: Any = scenario.layers.tables
        for part in name.split("."):
            value = value.get(part) if isinstance(value, dict) else None
        if isinstance(value, bool) or not isinstance(value, int | float):
            raise InputError("outside the subsystems, only a plain number that the scenario gives can be estimated.")
        return Variable(Role.PARAMETER, unit=""), float(value)
    if instance in scenario.parts and (table := scenario.parts[instance].variables.get(key)) and table.shape:
        raise InputError(f"it is a table. Name its elements one by one, as {instance}.{table.elements()[0]}.")
    variable = scenario.parts.variable(name)
    if variable.role not in (Role.PARAMETER, Role.INLET):
        raise InputError("it is an output, which cannot be set. To compare it with a column, give it to --match.")
    if variable.kind is not float:
        raise InputError("it is a count or a choice, and only real numbers can be estimated. Try each with --set.")
    if source := next((each.source for each in scenario.connections if each.target == name), None):
        raise InputError(f"it is fed by {source}, and only a constant can be estimated.")
    return variable, float(scenario.parts[instance].values.get(key, variable.start or 0.0))


def _bounds(variable: Variable, given: Any) -> tuple[float, float]:
    """The given bounds, within the variable's own range. Either side may be left empty."""
    if given is None or given is True:
        return variable.minimum, variable.maximum
    sides = given.split(":") if isinstance(given, str) else given
    if not isinstance(sides, list | tuple) or len(sides) != 2:
        raise InputError(f"expected bounds as LOW:HIGH, not {given!r}. A first guess is given with --set.")
    low, high = (
        own if side in ("", None, -math.inf, math.inf) else quantity(side, variable.unit)
        for side, own in zip(sides, (variable.minimum, variable.maximum), strict=True)
    )
    if not low < high:
        raise InputError(f"the bounds must rise, and {low:g} to {high:g} does not.")
    if high <= variable.minimum or low >= variable.maximum:
        raise InputError(f"it must be {variable.range_in_words()}, which leaves nothing of {low:g} to {high:g}.")
    return max(low, variable.minimum), min(high, variable.maximum)
