"""Makes a user's integer arithmetic fail where numba would give 0 and Python would not.

A float that goes wrong becomes infinite or NaN, which the master sees. An integer has no such value.
"""

import operator
from typing import Any

from numba.core import cpu, types


def _check_divisor(dividend: int, divisor: int) -> None:
    if divisor == 0:
        raise ZeroDivisionError("an integer was divided by zero")


def _check_exponent(base: int, exponent: int) -> None:
    if exponent < 0 and abs(base) != 1:
        raise ValueError("an integer was raised to a negative power. Make it a float, as in 10.0 ** -n")


_CHECKS: dict[Any, Any] = {
    **dict.fromkeys((operator.floordiv, operator.ifloordiv, operator.mod, operator.imod, divmod), _check_divisor),
    **dict.fromkeys((operator.pow, operator.ipow, pow), _check_exponent),
}


def check_integers() -> None:
    """Add the checks to every function that is compiled with its indices checked, for the rest of this process."""
    context_type: Any = cpu.CPUContext
    find = context_type.get_function

    def get_function(context: Any, function: Any, signature: Any, *arguments: Any, **keywords: Any) -> Any:
        generate = find(context, function, signature, *arguments, **keywords)
        check = context.enable_boundscheck and _CHECKS.get(getattr(function, "typing_key", None))
        if not check or not all(isinstance(each, types.Integer) for each in signature.args):
            return generate

        def generate_checked(builder: Any, operands: Any, loc: Any = None) -> Any:
            # A constant exponent comes as a Python number.
            values = [context.get_constant(types.int64, each) if isinstance(each, int) else each for each in operands]
            context.compile_internal(builder, check, types.none(*map(types.unliteral, signature.args)), values)
            return generate(builder, operands, loc)

        return generate_checked

    context_type.get_function = get_function
