"""FMPy's wrappers of the FMI functions, without the rest of FMPy.

Importing `fmpy` also builds its classes for model descriptions, which takes a tenth of a second that a run with cached
descriptions has no use for. So its package is run under another name, with those modules left empty.
"""

import functools
import importlib
import sys
from types import ModuleType
from typing import Any

from heliofmu.support.libraries import library_folder, private_module

_ALIAS = "heliofmu_fmpy"
_UNUSED = {
    "logging": ("addLoggerProxy",),
    "model_description": ("read_model_description",),
    "simulation": ("simulate_fmu", "instantiate_fmu"),
    "util": ("plot_result", "read_csv", "write_csv"),
}
"""What the rest imports from each. `messages` has a logger of its own."""


@functools.cache
def fmpy_calls() -> Any:
    """Return a package that has FMPy's platform names and its modules `fmi1`, `fmi2` and `fmi3`."""
    for module, names in _UNUSED.items():
        empty = sys.modules[f"{_ALIAS}.{module}"] = ModuleType(module)
        vars(empty).update(dict.fromkeys(names, lambda *_: None))
    package = private_module(_ALIAS, library_folder("fmpy") / "__init__.py")
    for module in ("fmi1", "fmi2", "fmi3"):
        importlib.import_module(f"{_ALIAS}.{module}")
    return package
