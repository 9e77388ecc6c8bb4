"""The source of the compiled calls. Only the compiler imports this.

Each takes its `Context`, an array of arguments and their number, and returns a new reference. Python objects are
their addresses. The arguments come from pythonfmu's binary, so their types are known.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numba import from_dtype, types

from heliofmu.fmus.compiled_calls.context import Context
from heliofmu.support.compile.intrinsics import function_caller, pointer_cast

_INT, _REAL = types.int64, types.float64

bytes_content = types.ExternalFunction("PyBytes_AsString", _INT(_INT))
bytes_size = types.ExternalFunction("PyBytes_Size", _INT(_INT))
new_bytes = types.ExternalFunction("PyBytes_FromString", _INT(_INT))
list_size = types.ExternalFunction("PyList_Size", _INT(_INT))
list_item = types.ExternalFunction("PyList_GetItem", _INT(_INT, _INT))
set_list_item = types.ExternalFunction("PyList_SetItem", types.int32(_INT, _INT, _INT))
new_list = types.ExternalFunction("PyList_New", _INT(_INT))
as_integer = types.ExternalFunction("PyLong_AsSsize_t", _INT(_INT))
new_integer = types.ExternalFunction("PyLong_FromSsize_t", _INT(_INT))
as_real = types.ExternalFunction("PyFloat_AsDouble", _REAL(_INT))
new_real = types.ExternalFunction("PyFloat_FromDouble", _INT(_REAL))
new_method = types.ExternalFunction("PyMethod_New", _INT(_INT, _INT))
call_object = types.ExternalFunction("PyObject_Vectorcall", _INT(_INT, _INT, _INT, _INT))
call_with = types.ExternalFunction("PyObject_CallOneArg", _INT(_INT, _INT))
release = types.ExternalFunction("Py_DecRef", types.void(_INT))
copy_memory = types.ExternalFunction("memcpy", _INT(_INT, _INT, _INT))

call_step = function_caller(_INT)
context_at = pointer_cast(from_dtype(np.dtype([(name, "i8") for name in Context._fields])))
reals_at, integers_at, bytes_at = (pointer_cast(types.CPointer(kind)) for kind in (_REAL, _INT, types.uint8))


def entries() -> dict[str, Callable[[int, int, int], int]]:
    """Return the functions to compile, by symbol name."""
    return {entry.__name__: entry for entry in (do_step, get_real, get_integer, set_real, set_state)}


def do_step(packed: int, arguments: int, count: int) -> int:
    """Step from the last successful time to one before the stop."""
    context = context_at(bytes_content(packed))
    t, dt = as_real(integers_at(arguments)[0]), as_real(integers_at(arguments)[1])
    if not reals_at(context.reached)[0] == t < t + dt < reals_at(context.stop)[0]:
        return _hand_over(context, arguments, count)
    failure = call_step(context.step, (context.record, t, dt))
    if failure != 0:
        method, message = new_method(context.fail_step, context.slave), new_bytes(failure)
        result: int = call_with(method, message)
        release(method)
        release(message)
        return result
    reals_at(context.reached)[0] = t + dt
    return int(new_integer(1))


def get_real(packed: int, arguments: int, count: int) -> int:
    """Return a list of the Real variables in the record."""
    return _get(context_at(bytes_content(packed)), arguments, count, True)


def get_integer(packed: int, arguments: int, count: int) -> int:
    """Return a list of the Integer or Boolean variables in the record."""
    return _get(context_at(bytes_content(packed)), arguments, count, False)


def _get(context: Any, arguments: int, count: int, is_real: bool) -> int:
    slots = integers_at(arguments)[0]
    size = list_size(slots)
    values: int = new_list(size)
    for index in range(size):
        slot = as_integer(list_item(slots, index))
        if not 0 <= slot < context.slots:
            release(values)
            return _hand_over(context, arguments, count)
        value = new_real(reals_at(context.record)[slot]) if is_real else new_integer(integers_at(context.record)[slot])
        set_list_item(values, index, value)
    return values


def set_real(packed: int, arguments: int, count: int) -> int:
    """Set Real inputs."""
    context = context_at(bytes_content(packed))
    slots, values = integers_at(arguments)[0], integers_at(arguments)[1]
    for index in range(list_size(slots)):
        slot = as_integer(list_item(slots, index))
        if not (0 <= slot < context.slots and integers_at(context.is_real_input)[slot]):
            return _hand_over(context, arguments, count)
        reals_at(context.record)[slot] = as_real(list_item(values, index))
    return int(new_integer(1))


def set_state(packed: int, arguments: int, count: int) -> int:
    """Restore a state that has the instance's own size, tag and mode."""
    context, state = context_at(bytes_content(packed)), integers_at(arguments)[0]
    content = bytes_content(state)
    if bytes_size(state) != context.state_size:
        return _hand_over(context, arguments, count)
    for index in range(context.times_offset):
        if bytes_at(content)[index] != bytes_at(context.state)[index]:
            return _hand_over(context, arguments, count)
    copy_memory(context.state, content, context.state_size)
    return int(new_integer(1))


def _hand_over(context: Any, arguments: int, count: int) -> int:
    method = new_method(context.method, context.slave)
    result: int = call_object(method, arguments, count, 0)
    release(method)
    return result
