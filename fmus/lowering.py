"""Teaches numba to run a subsystem's methods with its record as `self`. Only the compiler imports this."""

import functools
import inspect
from collections.abc import Callable
from types import FunctionType
from typing import Any

from numba import from_dtype
from numba.core import types
from numba.core.errors import TypingError
from numba.extending import models, overload_attribute, overload_method, register_model

from heliofmu.fmus.catalogue import find_model
from heliofmu.fmus.identity import constants_fingerprint
from heliofmu.models import Subsystem
from heliofmu.support.compile.call_graph import reachable_functions
from heliofmu.support.compile.compiler import OPTIONS, options_for, register
from heliofmu.support.compile.intrinsics import pointer_cast


def entries(reference: str, constants: str) -> dict[str, Callable[[int, float, float], None]]:
    """Return the entry points to compile for the model that `reference` names, by symbol name.

    `constants` is the model's `constants_fingerprint` in the process that asks.
    """
    model = find_model(reference)
    if constants_fingerprint(model) != constants:
        raise ValueError(
            "a number that it reads has changed since it was imported. If you have edited a data file, restart Python"
        )
    as_self = pointer_cast(_self_type(model))

    def model_initialize(address: int, t: float, unused: float) -> None:
        as_self(address).initialize(t)

    def model_step(address: int, t: float, dt: float) -> None:
        as_self(address).step(t, dt)

    return {"model_initialize": model_initialize, "model_step": model_step}


def _self_type(model: type[Subsystem]) -> Any:
    """Return a numba record type that also has the model's methods, properties and constants."""

    class Self(types.Record):  # type: ignore[misc]
        def typeof(self, key: str) -> Any:
            if key not in self.fields and not hasattr(model, key):
                raise TypingError(f'"{key}" is not declared')
            return super().typeof(key) if key in self.fields else None

        def __repr__(self) -> str:
            return str(self.name)  # numba often asks, and would list every field

    register_model(Self)(models.RecordModel)
    for name in dir(model):
        member = inspect.getattr_static(model, name)
        if name.startswith("__"):
            continue
        if isinstance(member, FunctionType):
            register(reachable_functions(member, model))
            overload_method(Self, name, jit_options=options_for(member), strict=False)(_implemented_by(member))
        elif isinstance(member, property):
            overload = overload_attribute(Self, name, jit_options=options_for(member.fget), strict=False)
            overload(_implemented_by(member.fget))
        elif isinstance(member, int | float | tuple):
            overload_attribute(Self, name, jit_options=OPTIONS, strict=False)(_implemented_by(_constant(member)))

    record = from_dtype(model.dtype)
    fields = [(name, {"type": field.type, "offset": field.offset}) for name, field in record.fields.items()]
    self_type = Self(fields, record.size, aligned=False)
    self_type.name = f"{model.__module__}.{model.__name__}"
    return self_type


def _implemented_by(function: Any) -> Any:
    return functools.wraps(function)(lambda *arguments, **keywords: function)


def _constant(value: Any) -> Any:
    return lambda self: value
