"""Building a subsystem's FMU for a runtime, through the cache."""

import functools
import inspect
import json
from collections.abc import Callable, Iterable, Mapping
from importlib import metadata
from pathlib import Path
from typing import Literal

from heliofmu.fmus.catalogue import reference
from heliofmu.fmus.interface import Value
from heliofmu.fmus.kernel import kernel_recipe
from heliofmu.fmus.python_fmu import python_files
from heliofmu.models import Subsystem
from heliofmu.support import cache, machine_code
from heliofmu.support.archive import pack
from heliofmu.support.sources import fingerprint

Runtime = Literal["python", "native"]


def compile_models(
    models: Iterable[type[Subsystem]],
    also: Iterable[machine_code.Recipe] = (),
    announce: Callable[[int], None] | None = None,
) -> None:
    """Compile several subsystems side by side, ahead of building their FMUs."""
    machine_code.prepare([*also, *(kernel_recipe(model) for model in models if model.compiled)], announce)


def build_fmu(model: type[Subsystem], runtime: Runtime, starts: Mapping[str, Value] | None = None) -> Path:
    """The cached FMU, with `starts` as its start values. A run needs none: it sets parameters through FMI."""
    values = dict(starts or {})
    source = fingerprint(Path(inspect.getfile(model)))
    key = cache.digest(runtime, reference(model), source, json.dumps(values), _builder())
    return cache.remember_file(
        "fmu", f"{model.__name__}-{key}.fmu", lambda: pack(python_files(model, values))
    )


@functools.cache
def _builder() -> str:
    return fingerprint(Path(__file__)) + metadata.version("pythonfmu")


def choose_runtime(requested: Runtime) -> tuple[Runtime, str | None]:
    """The runtime to use, and a note if it is not the one asked for."""
    return requested, None
