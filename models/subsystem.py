"""The base of every subsystem."""

import inspect
from abc import ABC, abstractmethod
from typing import Any, ClassVar

import numpy as np

from heliofmu.models.variables import Role, Variable

SLOT_BYTES = 8

_KINDS = {"float": float, "int": int, "bool": bool}
_FORMATS = {float: "f8", int: "i8", bool: "?"}


class Subsystem(ABC):
    """A part of a plant: declared variables, `initialize` and `step`.

    The variables lie in one record, and nothing else lasts between steps, so that saving and rolling
    back are memory copies. Methods are compiled against that record, along with the plain functions
    that they call. An instance made in Python runs the same methods uncompiled.
    """

    compiled: ClassVar[bool] = True
    """False runs the methods as plain Python, which may call any library."""

    variables: ClassVar[dict[str, Variable]] = {}
    dtype: ClassVar[np.dtype[np.void]]

    def __init_subclass__(cls) -> None:
        for name, annotation in inspect.get_annotations(cls).items():
            if isinstance(variable := vars(cls).get(name), Variable):
                variable.kind = _KINDS.get(str(getattr(annotation, "__name__", annotation)), float)
        cls.variables = {
            name: member
            for base in reversed(cls.__mro__)
            for name, member in vars(base).items()
            if isinstance(member, Variable)
        }
        for name, variable in cls.variables.items():
            if hasattr(Subsystem, name) or name == "record":
                raise TypeError(f'{cls.__name__}: "{name}" is taken by Subsystem. Rename the variable.')
            if variable.choices:
                variable.kind = int
        cls.dtype = _lay_out(list(cls.variables.values()))

    def __init__(self, **values: Any) -> None:
        self.record = np.zeros((), self.dtype)
        for name, variable in self.variables.items():
            self.record[name] = values.pop(name, variable.start)
        if values:
            raise TypeError(f"{type(self).__name__} has no variable {', '.join(values)}")

    def initialize(self, t: float) -> None:  # noqa: B027
        """Set the starting state and outlets. Raise `ValueError` if the parameters make no sense together."""

    @abstractmethod
    def step(self, t: float, dt: float) -> None:
        """Advance from `t` by `dt`, with the inlets held."""


def _lay_out(variables: list[Variable]) -> "np.dtype[np.void]":
    """One slot for each scalar, with scratch space last so that a saved state can leave it out."""
    ordered = sorted(variables, key=lambda variable: variable.role is Role.SCRATCH)
    for variable in ordered:
        if variable.shape and variable.kind is not float:
            raise TypeError(f"{variable.name}: arrays hold real numbers. Annotate it as Array.")
    ends = np.cumsum([0, *(SLOT_BYTES * int(np.prod(variable.shape)) for variable in ordered)])
    return np.dtype(
        {
            "names": [variable.name for variable in ordered],
            "formats": [np.dtype((_FORMATS[variable.kind], variable.shape)) for variable in ordered],
            "offsets": [int(end) for end in ends[:-1]],
            "itemsize": int(ends[-1]),
        }
    )
