"""Teaches numba to hand the plan on as the address of its block, and to find each section through the header.

As a tuple of arrays it would be a hundred arguments in every call, which takes several times as long to compile.
A section can be indexed (not from its end), iterated over, and asked for its `len`, `shape` and `ctypes.data`.
"""

import operator
from typing import Any

import numpy as np
from llvmlite import ir
from numba import from_dtype, types
from numba.core import cgutils
from numba.core.typing.templates import AbstractTemplate, AttributeTemplate, infer_global
from numba.extending import infer_getattr, lower_builtin, lower_getattr_generic, models, register_model
from numba.np.arrayobj import populate_array

from heliofmu.orchestrator.loop_memory import SECTIONS, Plan
from heliofmu.support.compile.intrinsics import pointer_cast

_INT64 = ir.IntType(64)
_MATRICES = ("signals", "secants", "log")
_OFFSET, _ROWS, _COLUMNS = range(3)


class _PlanType(types.Opaque):  # type: ignore[misc]
    pass


class _Section(types.Opaque, types.IterableType):  # type: ignore[misc]
    """One of the plan's arrays. Its value is the block's address too."""

    def __init__(self, number: int) -> None:
        name = Plan._fields[number]
        super().__init__(f"Plan.{name}")
        self.number = number
        self.array = types.Array(from_dtype(np.dtype(SECTIONS[number])), 2 if name in _MATRICES else 1, "C")

    @property
    def iterator_type(self) -> Any:
        return self.array.iterator_type

    def header(self, builder: Any, block: Any, field: int) -> Any:
        fields = builder.bitcast(block, _INT64.as_pointer())
        number = builder.load(builder.gep(fields, [_INT64(3 * self.number + field)]))
        number.set_metadata("invariant.load", builder.module.add_metadata([]))
        return number

    def start(self, context: Any, builder: Any, block: Any) -> Any:
        first_byte = builder.gep(block, [self.header(builder, block, _OFFSET)])
        return builder.bitcast(first_byte, context.get_data_type(self.array.dtype).as_pointer())

    def element(self, context: Any, builder: Any, block: Any, index: Any) -> Any:
        if self.array.ndim == 2:
            row, column = cgutils.unpack_tuple(builder, index)
            index = builder.add(builder.mul(row, self.header(builder, block, _COLUMNS)), column)
        return builder.gep(self.start(context, builder, block), [index])

    def as_array(self, context: Any, builder: Any, block: Any) -> Any:
        shape = [self.header(builder, block, _ROWS + axis) for axis in range(self.array.ndim)]
        size = _INT64(context.get_abi_sizeof(context.get_data_type(self.array.dtype)))
        strides = [builder.mul(shape[1], size), size] if self.array.ndim == 2 else [size]
        array = context.make_array(self.array)(context, builder)
        return populate_array(array, self.start(context, builder, block), shape, strides, size, None)._getvalue()

    @property
    def index_type(self) -> Any:
        return types.intp if self.array.ndim == 1 else types.UniTuple(types.intp, 2)


class _PlanAttributes(AttributeTemplate):  # type: ignore[misc]
    key = _PlanType

    def generic_resolve(self, plan: Any, name: str) -> Any:
        return _Section(Plan._fields.index(name))


class _SectionAttributes(AttributeTemplate):  # type: ignore[misc]
    key = _Section

    def generic_resolve(self, section: _Section, name: str) -> Any:
        return self.context.resolve_getattr(section.array, name)


class _SectionOperations(AbstractTemplate):  # type: ignore[misc]
    def generic(self, arguments: Any, keywords: Any) -> Any:
        if not isinstance(section := arguments[0], _Section):
            return None
        item, index = section.array.dtype, section.index_type
        of_len_get_and_set = types.intp(section), item(section, index), types.none(section, index, item)
        return of_len_get_and_set[len(arguments) - 1]


def _attribute(context: Any, builder: Any, section: _Section, block: Any, name: str) -> Any:
    array = section.as_array(context, builder, block)
    return context.get_getattr(section.array, name)(context, builder, section.array, array, name)


def _iterator(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    (section,) = signature.args
    of_array = context.get_function("getiter", signature.return_type(section.array))
    return of_array(builder, [section.as_array(context, builder, values[0])])


def _length(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return signature.args[0].header(builder, values[0], _ROWS)


def _get(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    pointer = signature.args[0].element(context, builder, *values)
    return context.unpack_value(builder, signature.return_type, pointer)


def _set(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    context.pack_value(builder, signature.args[2], values[2], signature.args[0].element(context, builder, *values[:2]))
    return context.get_dummy_value()


for _type in (_PlanType, _Section):
    register_model(_type)(models.OpaqueModel)
infer_getattr(_PlanAttributes)
infer_getattr(_SectionAttributes)
lower_getattr_generic(_PlanType)(lambda context, builder, plan, block, name: block)
lower_getattr_generic(_Section)(_attribute)
lower_builtin("getiter", _Section)(_iterator)
for _count, (_operation, _lowering) in enumerate(((len, _length), (operator.getitem, _get), (operator.setitem, _set))):
    infer_global(_operation)(_SectionOperations)
    lower_builtin(_operation, _Section, *[types.Any] * _count)(_lowering)

plan_at = pointer_cast(_PlanType("Plan"))
"""`plan_at(address)` is the plan whose block starts there."""
