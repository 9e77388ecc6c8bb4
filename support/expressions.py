"""Safe evaluation of arithmetic over a plant's variables, such as `storage.height * pi / 4`."""

import ast
import functools
import math
import operator
from collections.abc import Callable
from typing import Any

from heliofmu.support.errors import InputError

_LONGEST = 2000
_OPERATORS: dict[type, Callable[..., float]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: math.pow,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
}
_FUNCTIONS: dict[str, Callable[..., float]] = {
    "abs": abs,
    "exp": math.exp,
    "log": math.log,
    "max": max,
    "min": min,
    "sqrt": math.sqrt,
}


def is_expression(value: Any) -> bool:
    """Return whether `value` is a string starting with "=", which marks an expression in place of a quantity."""
    return isinstance(value, str) and value.lstrip().startswith("=")


def evaluate(text: str, look_up: Callable[[str], float]) -> float:
    """Evaluate an expression, resolving each name with `look_up`. Returns NaN if undefined, as in division by zero."""
    formula = text.strip().removeprefix("=").strip()
    if len(formula) > _LONGEST:
        raise InputError(f"an expression may have at most {_LONGEST} characters.")
    try:
        return _value(_parsed(formula), look_up)
    except (SyntaxError, TypeError, RecursionError, MemoryError):
        raise InputError(
            f'"{formula}" is not an expression. Use numbers, names, + - * / ** and {", ".join(_FUNCTIONS)}.'
        ) from None


@functools.lru_cache(maxsize=1024)
def _parsed(formula: str) -> ast.expr:
    return ast.parse(formula, mode="eval").body


@functools.lru_cache(maxsize=1024)
def _name(node: ast.expr) -> str:
    return ast.unparse(node).replace(" ", "")


def _value(node: ast.expr, look_up: Callable[[str], float]) -> float:
    match node:
        case ast.Constant(value=int() | float() as number):
            return _apply(float, [number])
        case ast.Name(id="pi"):
            return math.pi
        case ast.Name() | ast.Attribute() | ast.Subscript():
            return float(look_up(_name(node)))
        case ast.UnaryOp(op=op) if type(op) in _OPERATORS:
            return _apply(_OPERATORS[type(op)], [_value(node.operand, look_up)])
        case ast.BinOp(op=op) if type(op) in _OPERATORS:
            return _apply(_OPERATORS[type(op)], [_value(node.left, look_up), _value(node.right, look_up)])
        case ast.Call(func=ast.Name(id=name), keywords=[]) if name in _FUNCTIONS:
            return _apply(_FUNCTIONS[name], [_value(argument, look_up) for argument in node.args])
    raise SyntaxError


def _apply(function: Callable[..., float], arguments: list[float]) -> float:
    try:
        return function(*arguments)
    except (ArithmeticError, ValueError):
        return math.nan
