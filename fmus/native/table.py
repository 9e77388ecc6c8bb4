"""The generated part of a native library: what `fmus/c/model.h` declares."""

import math
import sys
from collections.abc import Iterable

from heliofmu.fmus.catalogue import is_bundled
from heliofmu.fmus.interface import Group, Scalar, first_slot, scalars
from heliofmu.models.subsystem import SLOT_BYTES, Subsystem
from heliofmu.models.variables import Role

C_TYPES = {float: "TYPE_REAL", int: "TYPE_INTEGER", bool: "TYPE_BOOLEAN"}

Idle = tuple[int, int, int]
"""Slots that no step changes: the first, the end, and the slot of the number that are in use after all, or -1."""

_LEAST_IDLE = 32
"""Fewer slots are quicker to copy than to skip."""

_TABLE = """\
#include "model.h"

static const Variable variables[{saved_slots} + 1] = {{
{rows}
}};

static const Access accesses[{saved_slots} + 1] = {{{access}}};

static const Idle idle[] = {{{idle}}};

const Model model = {{"{guid}", "{layout}", {slots}, {saved_slots}, variables, accesses, {period!r}, idle}};
"""


def model_table(
    guid: str, layout: str, groups: Iterable[Group], size: int, saved_size: int, period: float, idle: Iterable[Idle]
) -> str:
    """Return the C source that defines `model`, for a record of `size` bytes of which `saved_size` are state.

    `groups` are the variables as the description declares them, and `period` is the default sample period (s).
    """
    fields = {
        scalar.slot: _fields(scalar, 0 if index else len(group.elements))
        for group in groups
        for index, scalar in enumerate(group.elements)
    }
    saved_slots = saved_size // SLOT_BYTES
    return _TABLE.format(
        idle=", ".join("{{{}, {}, {}}}".format(*each) for each in [*sorted(idle), (saved_slots, saved_slots, -1)]),
        rows="\n".join(f"    [{slot}] = {{{', '.join(row)}}}," for slot, row in fields.items()),
        access=", ".join(f"[{slot}] = {{{kind}, {role}}}" for slot, (kind, role, *_) in fields.items()),
        guid=guid,
        layout=layout,
        slots=size // SLOT_BYTES,
        saved_slots=saved_slots,
        period=float(period),
    )


def idle_slots(model: type[Subsystem]) -> tuple[Idle, ...]:
    """Return a subsystem's fixed tables, and its arrays whose `length` is a fixed parameter."""
    fixed = {name for name, each in scalars(model).items() if each.variable.role is Role.PARAMETER and not each.tunable}
    found = []
    for name, variable in model.variables.items():
        has_length = variable.length in fixed and model.variables[variable.length].kind is int
        # A user's step might write to an array of parameters, and that must still roll back.
        is_table = variable.columns or (is_bundled(model) and math.prod(variable.shape) >= _LEAST_IDLE)
        if has_length or (is_table and variable.elements()[0] in fixed):
            first, length = first_slot(model, name), first_slot(model, variable.length) if has_length else -1
            found.append((first, first + math.prod(variable.shape), length))
    return tuple(found)


def fresh_record(record: bytes) -> bytes:
    """Return LLVM bitcode that defines the start record, `model_fresh`. As C, a year of weather compiles slowly."""
    import llvmlite.binding as llvm

    content = "\\" + record.hex("\\") if record else ""
    value = f'c"{content}"' if any(record) else "zeroinitializer"
    source = f"@model_fresh = constant [{len(record)} x i8] {value}, align {SLOT_BYTES}"
    return bytes(llvm.parse_assembly(source, llvm.create_context()).as_bitcode())


def c_string(text: str) -> str:
    """Return `text` as a quoted and escaped C string literal."""
    plain = (chr(byte) if 32 <= byte < 127 and byte not in b'"\\?' else f"\\{byte:03o}" for byte in text.encode())
    return f'"{"".join(plain)}"'


def _fields(scalar: Scalar, size: int) -> list[str]:
    variable = scalar.variable
    kind, name = C_TYPES[variable.kind], c_string(scalar.name)
    if variable.role is not Role.PARAMETER:
        return [kind, "ROLE_INPUT" if variable.role is Role.INLET else "ROLE_OUTPUT", str(size), name]
    low = math.nextafter(variable.minimum, math.inf) if variable.open_minimum else variable.minimum
    high = math.nextafter(variable.maximum, -math.inf) if variable.open_maximum else variable.maximum
    bounds = (repr(float(max(low, -sys.float_info.max))), repr(float(min(high, sys.float_info.max))))
    role = "ROLE_TUNABLE" if scalar.tunable else "ROLE_FIXED"
    return [kind, role, str(size), name, *bounds, c_string(variable.range_in_words())]
