"""Running a subsystem's methods in the Python runtime, either compiled or as plain Python."""

import ctypes
import traceback
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from heliofmu.fmus.kernel import kernel_recipe
from heliofmu.models import Subsystem
from heliofmu.support.compile import machine_code

Method = Callable[[int, float, float], bytes | None]
"""Called with the record's address, `t` and `dt`. Returns the message of a failure, or None."""


def address_of(memory: bytearray | memoryview) -> int:
    """Return the memory address of a buffer's first byte."""
    return ctypes.addressof(ctypes.c_char.from_buffer(memory))


def methods(model: type[Subsystem], memory: bytearray | memoryview) -> tuple[Method, Method]:
    """Return the model's `initialize` and `step` as callables that work on the record in `memory`."""
    if model.compiled:
        recipe = kernel_recipe(model)
        return machine_code.load(recipe, "model_initialize"), machine_code.load(recipe, "model_step")
    plain = _Plain(model, memory)
    return plain.initialize, plain.step


class _Plain:
    """Runs an uncompiled subsystem. `initialize` may attach library objects to the instance; `step` may not."""

    def __init__(self, model: type[Subsystem], memory: bytearray | memoryview) -> None:
        self.instance = model()
        self.instance.record = np.frombuffer(memory, model.dtype).reshape(())
        self.attached: dict[str, Any] = {}

    def initialize(self, address: int, t: float, dt: float) -> bytes | None:
        failure = _attempt(self.instance.initialize, t)
        self.attached = dict(vars(self.instance))
        return failure

    def step(self, address: int, t: float, dt: float) -> bytes | None:
        if failure := _attempt(self.instance.step, t, dt):
            return failure
        for name, value in vars(self.instance).items():
            if name not in self.attached or self.attached[name] is not value:
                return f'step changed "{name}", which would not roll back. Declare it with state()'.encode()
        return None


def _attempt(method: Callable[..., None], *arguments: float) -> bytes | None:
    try:
        method(*arguments)
    except BaseException as error:  # even an exit: nothing may escape into pythonfmu's binary
        place = traceback.extract_tb(error.__traceback__)[-1]
        return f"{type(error).__name__}: {error} ({Path(place.filename).name}, line {place.lineno})".encode()
    return None
