"""Building a subsystem's FMU for a runtime, through the cache."""

import functools
import json
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Literal, get_args

from heliofmu.fmus.catalogue import reference
from heliofmu.fmus.description import DEFAULT_STEP
from heliofmu.fmus.identity import model_fingerprint, model_functions
from heliofmu.fmus.interface import Value
from heliofmu.fmus.kernel import kernel_recipe
from heliofmu.fmus.loader import Installation
from heliofmu.fmus.native.native_fmu import subsystem_contents, wrap
from heliofmu.fmus.native.platforms import host_target
from heliofmu.fmus.native.toolchain import c_fingerprint, why_no_compiler
from heliofmu.fmus.python_fmu import python_files, why_python_unavailable
from heliofmu.models import Subsystem
from heliofmu.support import cache
from heliofmu.support.archive import pack
from heliofmu.support.compile import machine_code
from heliofmu.support.compile.fingerprints import fingerprint
from heliofmu.support.errors import InputError, suggest
from heliofmu.support.libraries import library_version

Runtime = Literal["python", "native"]


def fastest_runtime() -> Runtime:
    """Return "native" if a C compiler is available, otherwise "python"."""
    return "python" if why_no_compiler() else "native"


def choose_runtime(requested: str) -> tuple[Runtime, str | None]:
    """Return the runtime to use on this machine, and a note for the user if it is not the one requested."""
    if requested not in get_args(Runtime):
        raise InputError(f'unknown runtime "{requested}".{suggest(requested, get_args(Runtime))}')
    no_python = why_python_unavailable() if requested == "python" else None
    if requested == "python" and no_python is None:
        return "python", None
    if no_native := why_no_compiler():
        lead = f"Neither runtime works here: {no_python}, and" if no_python else "The native runtime cannot be used:"
        raise InputError(f"{lead} {no_native}")
    return "native", no_python and f"Using the native runtime, since {no_python}."


def compile_models(
    models: Iterable[type[Subsystem]],
    also: Iterable[machine_code.Recipe] = (),
    announce: Callable[[int], None] | None = None,
) -> None:
    """Compile several subsystems, and the recipes in `also`, in parallel before their FMUs are built.

    `announce` is first called with the number of models that are not yet cached, if there are any.
    """
    missing = {model for model in models if model.compiled and machine_code.uncached([kernel_recipe(model)])}
    if announce and missing:
        announce(len(missing))
    # The largest go first, or one compiler might start on a long job as the others run out of work.
    with machine_code.preparing([*also, *map(kernel_recipe, sorted(missing, key=_code_size, reverse=True))]):
        pass


def _code_size(model: type[Subsystem]) -> int:
    return sum(len(function.__code__.co_code) for function in model_functions(model))


def build_fmu(
    model: type[Subsystem],
    runtime: Runtime,
    starts: Mapping[str, Value] | None = None,
    *,
    platforms: Sequence[str] = (),
    step: float = DEFAULT_STEP,
    python: Installation | None = None,
) -> Path:
    """Build a subsystem's FMU, or find it in the cache, and return its path.

    `starts` replaces the default start values. A run needs none, since it sets parameters through FMI.

    A native FMU has binaries for `platforms` as well as for this machine, and `step` (s) as its default step and
    sample period. A Python FMU carries the loader if it is given the `python` to start.
    """
    values = dict(starts or {})

    def make() -> bytes:
        if runtime == "native":
            return pack(wrap(*subsystem_contents(model, values, step=step), platforms))
        return pack(python_files(model, values, python))

    source = model_fingerprint(model)
    options = json.dumps([values, list(platforms), step, python])
    key = cache.digest(runtime, reference(model), source, options, _builder())
    return cache.remember_file("fmu", f"{model.__name__}-{key}.fmu", make)


@functools.cache
def _builder() -> str:
    compiler = fingerprint(Path(__file__), Path(__file__).with_name("lowering.py"))
    versions = (library_version(name) for name in ("pythonfmu", "numba"))
    return cache.digest(compiler, c_fingerprint(), str(host_target()), *versions)
