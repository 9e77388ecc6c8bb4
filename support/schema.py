"""Building blocks for validating scenario tables: quantities, durations and a strict base class."""

import math
from collections.abc import Callable
from typing import Annotated, Any

import numpy as np
from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

from heliofmu.support.errors import InputError
from heliofmu.support.expressions import evaluate, is_expression
from heliofmu.support.units import to_si

LookUp = Callable[[str], float]


def quantity(given: Any, unit: str, look_up: LookUp | None = None) -> float:
    """Convert a number, a string with a unit, or an expression to a number in `unit`."""
    if look_up and is_expression(given):
        if not math.isfinite(value := evaluate(given, look_up)):
            raise InputError(f'"{given}" has no finite value.')
        return value
    if isinstance(given, np.generic):
        given = given.item()
    if isinstance(given, bool) or not isinstance(given, int | float | str):
        raise InputError(f"expected a number{f' in {unit}' if unit not in ('1', '') else ''}, not {given!r}.")
    return to_si(given, unit or "1")


Duration = Annotated[float, BeforeValidator(lambda given: quantity(given, "s")), Field(gt=0)]
Moment = Annotated[float | str, BeforeValidator(lambda given: given if isinstance(given, int | float) else str(given))]
"""A point in time: seconds, a duration from time zero, or a date, which is resolved against the weather."""


class Table(BaseModel):
    """Base for validated TOML tables: immutable, and rejecting unknown keys and non-finite numbers."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)
