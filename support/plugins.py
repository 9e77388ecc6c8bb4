"""Plug-in discovery: each module or subpackage of a package adds one item, with no central list."""

import functools
import importlib
import importlib.util
import pkgutil
from types import ModuleType

from heliofmu.support.errors import InputError, suggest


@functools.cache
def plugin_names(package: str, inner: str = "") -> list[str]:
    """Return the names of the modules of `package`, or of its subpackages that contain a module `inner`.

    Underscores become hyphens: `air_heater` is listed as `air-heater`.
    """
    modules = pkgutil.iter_modules(importlib.import_module(package).__path__)
    return sorted(
        module.name.replace("_", "-")
        for module in modules
        if not inner or (module.ispkg and importlib.util.find_spec(f"{package}.{module.name}.{inner}"))
    )


@functools.cache
def plugin(package: str, name: str, what: str, inner: str = "") -> ModuleType:
    """Import and return one of `plugin_names`. `what` is the kind of item, used in the error for an unknown name."""
    if name not in (names := plugin_names(package, inner)):
        raise InputError(f'unknown {what} "{name}".{suggest(name, names)}')
    return importlib.import_module(".".join(filter(None, [package, name.replace("-", "_"), inner])))
