"""A subsystem as FMI sees it: a flat list of scalars, each with its slot in the record."""

import functools
import itertools
import re
from collections import Counter
from collections.abc import Iterable, Mapping
from types import FunctionType
from typing import Any, NamedTuple, cast

import numpy as np

from heliofmu.models.subsystem import SLOT_BYTES, Subsystem
from heliofmu.models.variables import Role, Variable
from heliofmu.support.cache import digest
from heliofmu.support.compile.call_graph import names_in, reachable_functions

Value = float | int | bool

_ELEMENT = re.compile(r"(.+)\[(\d+(?:,\d+)*)\]", re.ASCII)


class Scalar(NamedTuple):
    """A parameter, inlet or outlet, or one element of it. Its slot is its value reference."""

    name: str
    slot: int
    variable: Variable
    default: Value
    shapes_start: bool
    """Whether `initialize` reads it. A parameter that it does not read may change between steps."""

    @property
    def tunable(self) -> bool:
        """Whether this is a parameter that may change between steps."""
        return self.variable.role is Role.PARAMETER and not self.shapes_start

    def refusal(self) -> str:
        """Return the error message for a value out of range."""
        return f'"{self.name}" must be {self.variable.range_in_words()}'


class Group(NamedTuple):
    """An array with its elements in row order, or a scalar by itself, whose shape is ()."""

    name: str
    shape: tuple[int, ...]
    elements: tuple[Scalar, ...]


def split_element(name: str) -> tuple[str, tuple[int, ...]]:
    """Return the array's name and the indices, counted from one: ("table", (2, 3)) for `table[2,3]`."""
    found = _ELEMENT.fullmatch(name)
    return (found[1], tuple(map(int, found[2].split(",")))) if found else (name, ())


def gather_arrays(members: Iterable[Scalar]) -> list[Group]:
    """Gather the elements of each array. Where some are missing or declared unlike the rest, they stay scalars."""

    def likeness(numbered: tuple[int, Scalar]) -> tuple[Any, ...]:
        number, scalar = numbered
        each = scalar.variable
        declared = each.role, each.kind, each.unit, each.minimum, each.maximum, scalar.tunable
        return split_element(scalar.name)[0], scalar.slot - number, declared

    members = list(members)
    counts = Counter(split_element(scalar.name)[0] for scalar in members)
    groups = []
    for (name, *_), run in itertools.groupby(enumerate(members), likeness):
        elements = tuple(scalar for _, scalar in run)
        indices = [split_element(scalar.name)[1] for scalar in elements]
        whole = itertools.product(*(range(1, size + 1) for size in indices[-1]))
        if len(elements) == counts[name] and indices == list(itertools.islice(whole, len(indices))):
            groups.append(Group(name, indices[-1], elements))
        else:
            groups += [Group(scalar.name, (), (scalar,)) for scalar in elements]
    return groups


@functools.cache
def scalars(model: type[Subsystem]) -> dict[str, Scalar]:
    """Return the model's parameters, inlets and outlets by FMI name, with one entry per array element."""
    functions = reachable_functions(cast(FunctionType, model.initialize), model)
    read_at_start = {name for function in functions for name in names_in(function.__code__)}
    found = {}
    for name, variable in model.variables.items():
        if variable.role not in (Role.STATE, Role.SCRATCH):
            defaults = np.broadcast_to(variable.start, variable.shape).ravel().tolist()
            elements = zip(variable.elements(), defaults, strict=True)
            for slot, (element, default) in enumerate(elements, first_slot(model, name)):
                found[element] = Scalar(element, slot, variable, variable.kind(default), name in read_at_start)
    return found


def first_slot(model: type[Subsystem], name: str) -> int:
    """Return the index of a variable's first 8-byte slot in the record."""
    assert model.dtype.fields is not None
    return model.dtype.fields[name][1] // SLOT_BYTES


def saved_bytes(model: type[Subsystem]) -> int:
    """Return the size (bytes) of the part of the record that is saved: everything before the scratch space."""
    scratch = [name for name, variable in model.variables.items() if variable.role is Role.SCRATCH]
    return first_slot(model, scratch[0]) * SLOT_BYTES if scratch else model.dtype.itemsize


def start_record(model: type[Subsystem], starts: Mapping[str, Value]) -> bytes:
    """Return the record before initialisation, with `starts` (by scalar name) in place of the defaults."""
    record = np.zeros((), model.dtype)
    for name, variable in model.variables.items():
        record[name] = variable.start
    memory = bytearray(record.tobytes())
    for name, value in starts.items():
        scalar = scalars(model)[name]
        slots = np.frombuffer(memory, "f8" if scalar.variable.kind is float else "i8")
        slots[scalar.slot] = value
    return bytes(memory)


@functools.cache
def layout_tag(model: type[Subsystem]) -> str:
    """Return a hash that is equal for two classes only if their records are interchangeable."""
    return digest(model.__name__, str(model.dtype))
