"""A subsystem's serialised state as values by name, and back, whatever variables the model has gained since.

Both runtimes write the same bytes: the layout's tag, a colon, a byte for the mode, the start time and the last
successful time, and the record without its scratch space. The first release wrote no times.
"""

import ctypes
import math
import struct
from collections.abc import Mapping
from typing import Any

import numpy as np

from heliofmu.fmus.engines import address_of, methods
from heliofmu.fmus.interface import Value, layout_tag, saved_bytes, start_record
from heliofmu.models.subsystem import SLOT_BYTES, Subsystem
from heliofmu.models.variables import Role
from heliofmu.support.errors import InputError

STARTING, STEPPING, TERMINATED = 0, 1, 3
"""The modes of an instance, numbered as in `c/instance.h`."""

_HAS_TIMES = 0x10
_TIMES = struct.Struct("<dd")

State = tuple[bytes, int, float, float, bytes]
"""The layout's tag, the mode, the start and last successful times (s; NaN if unknown), and the record."""


class Times(ctypes.Structure):
    """An instance's start time and last successful time (s)."""

    _fields_ = (("start", ctypes.c_double), ("reached", ctypes.c_double))


class LiveState:
    """A Python instance's state, kept in memory just as it is serialised, so that saving it is one copy."""

    def __init__(self, tag: bytes, record: bytes, saved_size: int) -> None:
        """The first `saved_size` bytes of `record` are state, and the rest is scratch space."""
        header = serialise((tag, STARTING, 0.0, 0.0, b""))
        padding = -len(header) % SLOT_BYTES
        memory = memoryview(bytearray(padding) + header + record)[padding:]
        self.serialised, self.record = memory[: len(header) + saved_size], memory[len(header) :]
        self.times_offset = len(header) - _TIMES.size
        """The bytes before the times, which hold the tag and the mode."""
        self.times = Times.from_buffer(memory, self.times_offset)
        self.stop = ctypes.c_double(math.inf)
        """The stop time (s), which is not saved."""

    def mark(self, mode: int) -> None:
        """Store the instance's mode."""
        self.serialised[self.times_offset - 1] = mode | _HAS_TIMES


def serialise(state: State) -> bytes:
    """The bytes of a state."""
    tag, mode, start, reached, record = state
    return tag + b":" + bytes([mode | _HAS_TIMES]) + _TIMES.pack(start, reached) + record


def deserialise(data: bytes) -> State:
    """The state in these bytes. Damage shows as a wrong tag, or as a record of the wrong length."""
    tag, _, rest = data.partition(b":")
    mode, record = int.from_bytes(rest[:1]), rest[1:]
    start = reached = math.nan
    if mode & _HAS_TIMES and len(record) >= _TIMES.size:
        mode, (start, reached), record = mode & ~_HAS_TIMES, _TIMES.unpack_from(record), record[_TIMES.size :]
    return tag, mode if mode in (STEPPING, TERMINATED) else STARTING, start, reached, record


def tag_of(state: bytes) -> str:
    """The `layout_tag` of the model that wrote a serialised state."""
    return state.partition(b":")[0].decode(errors="replace")


def read_state(model: type[Subsystem], state: bytes) -> dict[str, Any]:
    """The parameters, inputs, outputs and states in a state that `model` serialised. Arrays come as lists."""
    return read_record(model, deserialise(state)[-1])


def write_state(model: type[Subsystem], record: bytes, start: float, time: float) -> bytes:
    """The serialised state of an instance with this record, which has run from `start` to `time` (s)."""
    return serialise((layout_tag(model).encode(), STEPPING, start, time, record))


def read_record(model: type[Subsystem], saved: bytes) -> dict[str, Any]:
    """The values by name in the saved part of a record."""
    if len(saved) != saved_bytes(model):
        raise InputError("its saved state is damaged.")
    record = np.frombuffer(saved.ljust(model.dtype.itemsize, b"\0"), model.dtype).reshape(())
    return {name: record[name].tolist() for name in _saved_names(model)}


def build_record(
    model: type[Subsystem], values: Mapping[str, Any], starts: Mapping[str, Value], time: float | None
) -> bytes:
    """The saved part of a record with these `values`.

    Parameters and inputs that they lack come from `starts` or the defaults. Outputs and states that they
    lack come from initialising the model at `time` (s), unless that is None.
    """
    if problems := [problem for name, value in values.items() if (problem := _misfit(model, name, value))]:
        raise InputError(*problems)
    memory = bytearray(start_record(model, starts))
    record = np.frombuffer(memory, model.dtype).reshape(())
    if time is not None and any(name not in values for name in _saved_names(model)):
        for name, value in values.items():
            if model.variables[name].role in (Role.PARAMETER, Role.INLET):
                record[name] = value
        initialize, _ = methods(model, memory)
        if failure := initialize(address_of(memory), time, 0.0):
            raise InputError(f"its new variables cannot be initialised with the saved parameters: {failure.decode()}")
    for name, value in values.items():
        record[name] = value
    return bytes(memory[: saved_bytes(model)])


def _saved_names(model: type[Subsystem]) -> list[str]:
    return [name for name, variable in model.variables.items() if variable.role is not Role.SCRATCH]


def _misfit(model: type[Subsystem], name: str, value: Any) -> str | None:
    if (variable := model.variables.get(name)) is None:
        return f'"{name}" was saved, but {model.__name__} no longer has such a variable.'
    try:
        numbers = np.asarray(value, float)
    except (TypeError, ValueError):
        numbers = None
    if numbers is None or value is None:
        return f'the saved value of "{name}" is not a number.'
    if numbers.shape != variable.shape:
        then, now = (" by ".join(map(str, shape)) or "scalar" for shape in (numbers.shape, variable.shape))
        return f'the size of "{name}" was {then} when it was saved, and is now {now}.'
    if variable.kind is not float and not (np.isfinite(numbers) and variable.kind(numbers) == numbers):
        return f'"{name}" was saved as {value}, but is now of type {variable.kind.__name__}.'
    return None
