"""What a subsystem class is made of, as hashes for cache keys.

A bundled class follows from its source. A user's may also take numbers from a data file or the environment when it is
imported, and functions from anywhere. Compiling freezes those, so they count too.
"""

import contextlib
import enum
import functools
import inspect
from collections.abc import Iterator
from pathlib import Path
from types import FunctionType
from typing import Any

import numpy as np

from heliofmu.fmus.catalogue import is_bundled
from heliofmu.models import Subsystem
from heliofmu.models.variables import Variable
from heliofmu.support.cache import digest
from heliofmu.support.compile.call_graph import is_ours, named_values, reachable_functions
from heliofmu.support.compile.fingerprints import fingerprint


def model_fingerprint(model: type[Subsystem]) -> str:
    """Return a hash that changes with anything that could change the model's FMU or its results."""
    source = fingerprint(Path(inspect.getfile(model)))
    if is_bundled(model):
        return source
    helpers = []
    for file in {function.__code__.co_filename for function in _users_functions(model)}:
        with contextlib.suppress(OSError):
            helpers.append(Path(file).read_bytes())
    return digest(source, constants_fingerprint(model), *sorted(helpers))


@functools.cache
def constants_fingerprint(model: type[Subsystem]) -> str:
    """Return a hash of a user's declarations, and of the constants that its methods read."""
    if is_bundled(model):
        return ""
    parts = [digest(*_spelled(tuple(model.variables.values())))]
    for function in _users_functions(model):
        values = (*named_values(function, model), function.__defaults__)
        parts.append(digest(function.__qualname__, *_spelled(values)))
    return digest(*sorted(parts))


@functools.cache
def model_functions(model: type[Subsystem]) -> set[FunctionType]:
    """Return the functions that are compiled for a model."""
    entries: tuple[Any, ...] = (model.initialize, model.step) if model.compiled else ()
    return set[FunctionType]().union(*(reachable_functions(entry, model) for entry in entries))


def _users_functions(model: type[Subsystem]) -> set[FunctionType]:
    return {function for function in model_functions(model) if not is_ours(function)}


def _spelled(value: Any) -> Iterator[bytes | str]:
    """Yield the content of a constant of any kind that can be compiled, and nothing for other objects."""
    if isinstance(value, np.ndarray | np.generic):
        yield from (str(value.shape), value.tobytes())
    elif isinstance(value, int | float | complex | str | bytes):
        yield repr(value)
    elif isinstance(value, enum.Enum):
        yield from _spelled(value.value)
    elif isinstance(value, enum.EnumType):
        yield from _spelled(tuple(value.__members__.items()))
    elif isinstance(value, Variable):
        yield from _spelled((*vars(value).values(), tuple(value.choices.items()), np.asarray(value.start, float)))
    elif isinstance(value, tuple):
        yield from (part for each in value for part in _spelled(each))
