"""What compiled code needs in order to work with addresses, as C would."""

from typing import Any

from llvmlite import ir
from numba.core import types
from numba.extending import intrinsic


def pointer_cast(target: Any) -> Any:
    """Return a numba intrinsic that casts an integer address to the numba type `target`."""

    def cast(context: Any, address: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return builder.inttoptr(arguments[0], context.get_value_type(target))

        return target(types.int64), generate

    return intrinsic(cast)


def function_caller(result: Any) -> Any:
    """Return a numba intrinsic `call(address, (a, b, ...))` for C functions whose result has this numba type.

    Pointers pass as 64-bit integers.
    """

    def call(context: Any, address: Any, arguments: Any) -> Any:
        plain = types.Tuple([types.unliteral(each) for each in arguments])

        def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            operands = [builder.extract_value(values[1], index) for index in range(len(plain))]
            kind = ir.FunctionType(context.get_value_type(result), [operand.type for operand in operands])
            return builder.call(builder.inttoptr(values[0], kind.as_pointer()), operands)

        return result(types.int64, plain), generate

    return intrinsic(call)
