"""The compiler process: reads recipes from a folder and writes their machine code there.

It is a separate process because it changes numba's settings and the way numba stores exceptions.
"""

import gc
import importlib
import json
import os
import re
import sys
import traceback
from collections.abc import Iterable
from pathlib import Path
from types import FunctionType
from typing import Any

import llvmlite.binding as llvm
import numba
from numba.core import serialize, types
from numba.extending import register_jitable

from heliofmu.support.cache import write_atomically
from heliofmu.support.compile.call_graph import is_ours, reachable_functions
from heliofmu.support.compile.integer_checks import check_integers
from heliofmu.support.compile.shortcuts import linked_module, take_shortcuts

OPTIONS = {"error_model": "numpy", "_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}

_C_LIBRARY = re.compile(
    r"llvm\..*|mem(cpy|set|move)|a?(sin|cos|tan)h?|atan2|exp(2|m1)?|log(2|10|1p)?|pow|sqrt|cbrt|hypot"
    r"|erfc?|[lt]gamma|fabs|floor|ceil|trunc|round|rint|fmod|copysign|ldexp|frexp|nextafter"
)
"""What the code may call: standard C, which Linux, Windows and macOS all have under the same names."""

_STANDARD_NAMES = {
    "_hypot": "hypot",  # numba's choice on Windows
    "numba_frexp": "frexp",
    "numba_gamma": "tgamma",
    "numba_ldexp": "ldexp",
    "numba_nextafter": "nextafter",
}

# numba's convention is `status f(result*, exception**, arguments...)`. Status 1 is a raised exception,
# whose first field points to its pickle: `_keep_messages_as_text` puts the message there instead.
_C_ENTRY = """
declare i32 @"{mangled}"(ptr, ptr, i64, double, double)
define ptr @"{name}"(ptr %memory, double %a, double %b) {{
  %result = alloca ptr
  %exception = alloca ptr
  %address = ptrtoint ptr %memory to i64
  %status = call i32 @"{mangled}"(ptr %result, ptr %exception, i64 %address, double %a, double %b)
  %raised = icmp sgt i32 %status, 0
  br i1 %raised, label %failed, label %done
failed:
  %details = load ptr, ptr %exception
  %message = load ptr, ptr %details
  ret ptr %message
done:
  ret ptr null
}}
"""

# An entry that returns an integer is a built-in method of Python's, of the kind METH_FASTCALL.
_METHOD_ENTRY = """
declare i32 @"{mangled}"(ptr, ptr, i64, i64, i64)
define i64 @"{name}"(i64 %self, i64 %arguments, i64 %count) {{
  %result = alloca i64
  %exception = alloca ptr
  call i32 @"{mangled}"(ptr %result, ptr %exception, i64 %self, i64 %arguments, i64 %count)
  %object = load i64, ptr %result
  ret i64 %object
}}
"""

_NUMBA_NOISE = re.compile(
    r"Failed |During:|There are \d|Of which|Overload in|With argument|>>>|Rejected|Resolution failure|TypingError"
)

_LARGEST_INLINED = 100_000
"""Characters of unoptimised LLVM code, with those of the functions that it calls."""

_registered: set[FunctionType] = set()


class NotStandaloneError(Exception):
    """The code compiles, but the result would still depend on Python or numba at run time."""


def options_for(function: Any) -> dict[str, Any]:
    """Return numba's options for a function. A user's has its indices checked, or a slip would overwrite memory."""
    return OPTIONS | {"boundscheck": not is_ours(function)}


def register(functions: Iterable[FunctionType]) -> None:
    """Register plain Python functions with numba, so that compiled code can call them."""
    for function in set(functions) - _registered:
        register_jitable(**options_for(function))(function)
        _registered.add(function)


def _keep_messages_as_text() -> None:
    pickle = serialize.dumps

    def dumps(value: Any) -> bytes:
        match value:
            case (type() as kind, arguments, _) if issubclass(kind, BaseException):
                return (str(arguments[0]) if arguments else kind.__name__).encode() + b"\0"
        return bytes(pickle(value))

    serialize.dumps = dumps


def _is_method(entry: FunctionType) -> bool:
    return entry.__annotations__.get("return") is int


def _link(entries: dict[str, FunctionType]) -> Any:
    module = llvm.parse_assembly("")
    module.triple = llvm.get_process_triple()
    for name, function in entries.items():
        register(reachable_functions(function) - {function})
        signature = (types.int64,) * 3 if _is_method(function) else (types.int64, types.float64, types.float64)
        compiled = numba.njit(signature, **OPTIONS)(function)
        part = linked_module(compiled.overloads[signature].library)
        for symbol in part.functions:
            symbol.name = _STANDARD_NAMES.get(symbol.name, symbol.name)
        mangled = compiled.overloads[signature].fndesc.mangled_name
        stub = _METHOD_ENTRY if _is_method(function) else _C_ENTRY
        part.link_in(llvm.parse_assembly(stub.format(name=name, mangled=mangled)))
        for symbol in (*part.functions, *part.global_variables):
            if not symbol.is_declaration and symbol.name != name:
                symbol.linkage = "internal"
        module.data_layout = part.data_layout
        module.link_in(part)
    return module


def _keep_large_functions_apart(module: Any) -> None:
    """LLVM would optimise a large function again in each caller above it, only to save one call."""
    functions = {each.name: each for each in module.functions if not each.is_declaration}
    sizes: dict[str, int] = {}

    def inlined_size(name: str) -> int:
        if name not in sizes:
            sizes[name], text = 0, str(functions[name])
            callees = re.findall(r'call [^@\n]*@"?([^"(]+)', text)
            size = len(text) + sum(inlined_size(callee) for callee in callees if callee in functions)
            if size > _LARGEST_INLINED:
                functions[name].add_function_attribute("noinline")
            else:
                sizes[name] = size
        return sizes[name]

    for name in functions:
        inlined_size(name)


def _optimise(module: Any, machine: Any) -> None:
    _keep_large_functions_apart(module)
    # Told of an operating system, LLVM brings in functions that the others lack, such as exp10 or memset_pattern16.
    triple, module.triple = module.triple, f"{module.triple.partition('-')[0]}-unknown-unknown"
    builder = llvm.create_pass_builder(machine, llvm.create_pipeline_tuning_options(speed_level=3))
    builder.getModulePassManager().run(module, builder)
    module.triple = triple


def _check_stands_alone(module: Any, *, may_call_python: bool) -> None:
    symbols = (*module.functions, *module.global_variables)
    foreign = [each.name for each in symbols if each.is_declaration and not _C_LIBRARY.fullmatch(each.name)]
    if "numba_gil_ensure" in foreign:
        raise NotStandaloneError("it calls Python, as `print` does")
    if foreign := [name for name in foreign if not (may_call_python and name.startswith("Py"))]:
        raise NotStandaloneError(f"it needs {', '.join(sorted(foreign))}, which the C library does not have")
    if re.search(r"inttoptr \(i64 \d{7,}|numba\.dynamic\.globals", str(module)):
        raise NotStandaloneError("it holds the address of a Python object, such as a large global array")


def _explain(error: Exception) -> str:
    """Reduce numba's nested tracebacks to the innermost cause, with its file and line."""
    text = re.sub(r"\x1b\[[0-9;]*m", "", str(error))
    if "NRT required" in text or "Only accept returning of array" in text:
        cause = (
            "it allocates memory, as new arrays, array expressions, copies of slices, lists and formatted strings do. "
            "Work on a declared array in a loop"
        )
    else:
        lines = [line.strip(" -") for line in re.split(r'\n\s*File "', text)[0].splitlines()]
        cause = " ".join([line for line in lines if line and not _NUMBA_NOISE.match(line)][-2:])[:400]
    places = re.findall(r'File "([^"]+)", line (\d+):| at (\S+\.py) \((\d+)\)', text)
    for file, line in ((Path(a or c), b or d) for a, b, c, d in places):
        if "numba" not in file.parts and file.name != "lowering.py":
            return f"{cause.rstrip('.')} ({file.name}, line {line})"
    return cause.rstrip(".")


def _compile_recipe(recipe_file: Path) -> None:
    from heliofmu.support.compile.machine_code import host_machine

    recipe = json.loads(recipe_file.read_text())
    module_name, maker = recipe["maker"].split(":")
    try:
        entries = getattr(importlib.import_module(module_name), maker)(*recipe["arguments"])
        module = _link(entries)
        machine = host_machine()
        _optimise(module, machine)
        _check_stands_alone(module, may_call_python=all(map(_is_method, entries.values())))
    except Exception as error:
        reason = f"{recipe['title']} cannot be compiled: {_explain(error)}."
        advice = (
            "Keep to the subset in docs/subsystems.md, or set `compiled = False` on the class. "
            "HELIOFMU_TRACE=1 shows all that numba said."
        )
        if os.environ.get("HELIOFMU_TRACE"):
            advice = traceback.format_exc()
        write_atomically(recipe_file.with_suffix(".refusal"), f"{reason} {advice}".encode())
    else:
        write_atomically(recipe_file.with_suffix(".bitcode"), module.as_bitcode())
        write_atomically(recipe_file.with_suffix(".object"), machine.emit_object(module))


def main(folder: Path) -> None:
    """Compile each recipe in the folder of a `JobQueue` that no other compiler process has claimed."""
    _keep_messages_as_text()
    gc.set_threshold(200_000)  # numba makes many objects, and keeps most
    take_shortcuts()
    check_integers()
    while waiting := [job for job in sorted(folder.glob("*.job")) if not job.with_suffix(".claim").exists()]:
        try:
            waiting[0].with_suffix(".claim").touch(exist_ok=False)
        except FileExistsError:
            continue
        gc.freeze()
        _compile_recipe(waiting[0])


if __name__ == "__main__":
    # Run the imported module rather than __main__, so that the recipes' makers share its function registry.
    importlib.import_module("heliofmu.support.compile.compiler").main(Path(sys.argv[1]))
    os._exit(0)  # the run is waiting, and freeing numba's objects one by one takes a while
