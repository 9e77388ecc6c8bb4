"""Which functions a function calls, read from its byte code."""

import sysconfig
from types import CodeType, FunctionType, ModuleType
from typing import Any

_LIBRARY_FOLDERS = tuple({sysconfig.get_path(kind) for kind in ("stdlib", "purelib", "platlib")})


def names_in(code: CodeType) -> set[str]:
    """Return every global and attribute name that `code` uses, including in nested functions."""
    inner = (names_in(constant) for constant in code.co_consts if isinstance(constant, CodeType))
    return set(code.co_names).union(*inner)


def reachable_functions(function: FunctionType, owner: type | None = None) -> set[FunctionType]:
    """Return `function` and every helper or method of `owner` that it may call, except library functions."""
    found: set[FunctionType] = set()
    waiting = [function]
    while waiting:
        caller = waiting.pop()
        if caller not in found:
            found.add(caller)
            callees = (value for value in named_values(caller, owner) if isinstance(value, FunctionType))
            waiting += (callee for callee in callees if not _is_library(callee))
    return found


def named_values(function: FunctionType, owner: type | None) -> list[Any]:
    """Return what the names in `function` may stand for: globals, modules' attributes and members of `owner`."""
    names = sorted(names_in(function.__code__))
    values = [function.__globals__.get(name) for name in names]
    values += [cell.cell_contents for cell in function.__closure__ or ()]
    for module in [value for value in values if isinstance(value, ModuleType)]:
        values += [vars(module).get(name) for name in names]
    if owner is not None:
        members = [next((vars(base)[name] for base in owner.__mro__ if name in vars(base)), None) for name in names]
        values += [member.fget if isinstance(member, property) else member for member in members]
    return values


def is_ours(function: Any) -> bool:
    """Return whether a function is heliofmu's own, and not a user's or a library's."""
    return bool(function.__module__.startswith("heliofmu."))


def _is_library(function: FunctionType) -> bool:
    if is_ours(function):
        return False
    file = function.__code__.co_filename
    return file.startswith(_LIBRARY_FOLDERS) or "site-packages" in file or file.startswith("<frozen")
