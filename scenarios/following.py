"""Defaults that follow from a subsystem's other parameters."""

import functools
import inspect
from collections.abc import Callable
from typing import Any

import numpy as np

from heliofmu.models import Subsystem
from heliofmu.models.variables import Variable
from heliofmu.support.errors import InputError

_signature = functools.cache(inspect.signature)
_member = functools.cache(inspect.getattr_static)


class _Parameters:
    """Stands in for an instance of a model. Its parameters are looked up only when they are read."""

    def __init__(self, model: type[Subsystem], look_up: Callable[[str], float]) -> None:
        self._model, self._look_up = model, look_up

    def __getattr__(self, name: str) -> Any:
        member = _member(self._model, name)
        if not isinstance(member, Variable):
            return member.__get__(self) if hasattr(member, "__get__") else member
        values = [self._look_up(element) for element in member.elements()]
        return np.reshape(values, member.shape) if member.shape else member.kind(values[0])


def followed_default(model: type[Subsystem], variable: Variable, look_up: Callable[[str], float]) -> Any:
    """Work out the default of a parameter that has `follows`. `look_up` gives the model's scalar parameters.

    Where those make no sense, the plain default is returned, so that the model's own check names the cause.
    """
    assert variable.follows is not None
    parameters = _Parameters(model, look_up)
    names = _signature(variable.follows).parameters
    try:
        with np.errstate(all="ignore"):
            value = variable.follows(*(parameters if name == "self" else getattr(parameters, name) for name in names))
    except InputError:
        raise
    except (ArithmeticError, ValueError):
        return variable.start
    return variable.kind(value) if variable.admits(value) else variable.start
