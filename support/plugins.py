"""Packages in which each module adds one thing, so that nothing else lists them."""

import importlib
import pkgutil
from types import ModuleType

from heliofmu.support.errors import InputError, suggest


def plugin_names(package: str) -> list[str]:
    """The module `air_heater` is called `air-heater`."""
    modules = pkgutil.iter_modules(importlib.import_module(package).__path__)
    return sorted(module.name.replace("_", "-") for module in modules if not module.name.startswith("_"))


def plugin(package: str, name: str, what: str) -> ModuleType:
    """`what` names the kind of thing, for the error."""
    if name not in (names := plugin_names(package)):
        raise InputError(f'unknown {what} "{name}".{suggest(name, names)}')
    return importlib.import_module(f"{package}.{name.replace('-', '_')}")
