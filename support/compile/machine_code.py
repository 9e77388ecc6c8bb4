"""Python functions as cached machine code that needs nothing but the C maths library.

numba compiles them in a process of its own (`compiler.py`). A warm run only loads the result, so it
never imports numba, and the same code can be linked into a native FMU. Every entry has the C signature

    const char *entry(void *memory, double a, double b);

and returns null, or the message of the exception that it raised. The one other kind is an entry that is annotated to
return an `int`. It is a built-in method for Python, and may call Python's C interface.
"""

import contextlib
import ctypes
import functools
import json
import threading
from collections.abc import Callable, Iterable, Iterator
from contextvars import ContextVar
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from heliofmu.support import cache
from heliofmu.support.compile.fingerprints import fingerprint
from heliofmu.support.compile.job_queue import JobQueue
from heliofmu.support.errors import InputError, SimulationError
from heliofmu.support.libraries import library_version

Entry = Callable[[int, float, float], bytes | None]

_lock = threading.RLock()
_engines: dict[str, Any] = {}
_queue = ContextVar[JobQueue | None]("queue", default=None)


@dataclass(frozen=True)
class Recipe:
    """Instructions that tell the compiler process which functions to compile.

    `maker` is "module:function". The compiling process calls it with `arguments`, and it returns
    the entries by name. `source` is a fingerprint of all the code behind them.
    """

    title: str
    maker: str
    arguments: tuple[str, ...]
    source: str

    @functools.cached_property
    def key(self) -> str:
        """Cache key: a hash of the recipe's source and the compiler version."""
        return cache.digest(self.title, self.maker, self.source, _toolchain())


@functools.cache
def _toolchain() -> str:
    import llvmlite.binding as llvm

    compiler = fingerprint(Path(__file__).with_name("compiler.py"))
    return f"{compiler} {library_version('numba')} {llvm.get_process_triple()}"


def uncached(recipes: Iterable[Recipe]) -> dict[str, Recipe]:
    """Return those of the recipes that have yet to be compiled, by key."""
    return {each.key: each for each in recipes if each.key not in _engines and cache.read("object", each.key) is None}


@contextlib.contextmanager
def preparing(recipes: Iterable[Recipe]) -> Iterator[None]:
    """Compile the recipes that are not yet cached, in parallel, while the body of the `with` runs.

    If the body raises an exception, compiling is given up. What an enclosing `with` is compiling is left to that.
    """
    queued = queue.jobs if (queue := _queue.get()) else {}
    missing = {key: recipe for key, recipe in uncached(recipes).items() if key not in queued}
    with _compiling(missing) if missing else contextlib.nullcontext():
        yield


def bitcode(recipe: Recipe) -> bytes:
    """Return the optimised LLVM bitcode, from which an object file for any platform can be made."""
    return _product("bitcode", recipe)


def load(recipe: Recipe, name: str, *, release_gil: bool = False) -> Entry:
    """Return the compiled entry point `name` as a callable, compiling the recipe if necessary."""
    prototype = ctypes.CFUNCTYPE if release_gil else ctypes.PYFUNCTYPE
    return prototype(ctypes.c_char_p, ctypes.c_void_p, ctypes.c_double, ctypes.c_double)(entry_address(recipe, name))


def entry_address(recipe: Recipe, name: str) -> int:
    """Return the address of the compiled entry point `name`, compiling the recipe if necessary."""
    import llvmlite.binding as llvm

    with _lock:
        if recipe.key not in _engines:
            engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), host_machine())
            engine.add_object_file(llvm.ObjectFileRef.from_data(_product("object", recipe)))
            engine.finalize_object()
            _engines[recipe.key] = engine
        return int(_engines[recipe.key].get_function_address(name))


def host_machine() -> Any:
    """Return the LLVM target for this platform, with a generic processor since machines may share a cache."""
    import llvmlite.binding as llvm

    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    target = llvm.Target.from_triple(llvm.get_process_triple())
    relocation = "static" if target.name.startswith("x86") else "default"
    return target.create_target_machine(opt=3, reloc=relocation, codemodel="jitdefault", jit=True)


def _product(kind: str, recipe: Recipe) -> bytes:
    product = cache.read(kind, recipe.key)
    if product is None:
        with _compiling({recipe.key: recipe}):
            pass
        product = cache.read(kind, recipe.key)
    if product is None:
        raise SimulationError(f"No room to keep the compiled {recipe.title} in {cache.folder()}.")
    return product


@contextlib.contextmanager
def _compiling(recipes: dict[str, Recipe]) -> Iterator[None]:
    with contextlib.ExitStack() as stack:
        if (queue := _queue.get()) is None:
            queue = stack.enter_context(JobQueue())
            stack.callback(_queue.reset, _queue.set(queue))
        queue.add({key: json.dumps(asdict(recipe)).encode() for key, recipe in recipes.items()})
        yield
        problems = []
        for key, recipe in recipes.items():
            if (answer := queue.wait_for(key)) is None:
                raise SimulationError(f"The compiler stopped on {recipe.title}:\n{queue.log()[-2000:]}")
            if answer.suffix == ".refusal":
                problems.append(answer.read_text(encoding="utf-8"))
            else:
                for kind in ("bitcode", "object"):
                    cache.write(kind, key, answer.with_suffix(f".{kind}").read_bytes())
    if problems:
        raise InputError(*problems)
