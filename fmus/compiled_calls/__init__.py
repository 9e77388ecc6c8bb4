"""The slave's most frequent methods as built-in functions, which halves the time of a Python FMU's step.

pythonfmu's binary calls them by name, as it would the slave's own. They serve the usual call to an instance that is
stepping, and hand any other to the slave's method, so every check and message stays in `slave.py`.
"""

import ctypes
import functools
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from heliofmu.fmus.compiled_calls.context import Context
from heliofmu.fmus.engines import address_of
from heliofmu.fmus.interface import scalars
from heliofmu.fmus.kernel import kernel_recipe
from heliofmu.fmus.saved_states import LiveState, Times
from heliofmu.models.subsystem import SLOT_BYTES, Subsystem
from heliofmu.models.variables import Role
from heliofmu.support.compile.fingerprints import fingerprint
from heliofmu.support.compile.machine_code import Recipe, entry_address

_ENTRIES = {
    "do_step": "do_step",
    "get_real": "get_real",
    "get_integer": "get_integer",
    "get_boolean": "get_integer",
    "set_real": "set_real",
    "_set_fmu_state": "set_state",
}
"""The entry in `entries.py` that stands in for each of the slave's methods."""

_METH_FASTCALL = 0x80


class _MethodDefinition(ctypes.Structure):
    """Python's `PyMethodDef`."""

    _fields_ = (
        ("name", ctypes.c_char_p),
        ("function", ctypes.c_void_p),
        ("flags", ctypes.c_int),
        ("doc", ctypes.c_char_p),
    )


_new_function = ctypes.PYFUNCTYPE(ctypes.py_object, ctypes.c_void_p, ctypes.py_object, ctypes.c_void_p)(
    ("PyCFunction_NewEx", ctypes.pythonapi)
)


@functools.cache
def calls_recipe() -> Recipe:
    """Return the recipe that compiles the calls, which serve every model."""
    source = fingerprint(Path(__file__).with_name("entries.py"))
    return Recipe("the Python FMUs' calls", "heliofmu.fmus.compiled_calls.entries:entries", (), source)


def compiled_calls(slave: Any, model: type[Subsystem], state: LiveState) -> dict[str, Callable[..., Any]]:
    """Return the functions that can stand in for a slave's methods, by name. They must not outlive it."""
    calls = {"_get_fmu_state": state.serialised.tobytes}
    for name in _ENTRIES:
        context = Context(
            slave=id(slave),
            method=id(getattr(type(slave), name)),
            fail_step=id(type(slave).fail_step),
            step=entry_address(kernel_recipe(model), "model_step"),
            record=address_of(state.record),
            slots=len(state.record) // SLOT_BYTES,
            is_real_input=_real_inputs(model).ctypes.data,
            reached=ctypes.addressof(state.times) + Times.reached.offset,
            stop=ctypes.addressof(state.stop),
            state=address_of(state.serialised),
            state_size=len(state.serialised),
            times_offset=state.times_offset,
        )
        calls[name] = _new_function(ctypes.byref(_definition(name)), np.array(context, "i8").tobytes(), None)
    return calls


@functools.cache
def _definition(name: str) -> _MethodDefinition:
    return _MethodDefinition(name.encode(), entry_address(calls_recipe(), _ENTRIES[name]), _METH_FASTCALL, None)


@functools.cache
def _real_inputs(model: type[Subsystem]) -> NDArray[np.int64]:
    flags = np.zeros(model.dtype.itemsize // SLOT_BYTES, "i8")
    for scalar in scalars(model).values():
        flags[scalar.slot] = scalar.variable.role is Role.INLET and scalar.variable.kind is float
    return flags
