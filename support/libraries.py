"""Installed libraries: their versions, and parts of them that are wanted without the rest."""

import functools
import importlib.util
import sys
from importlib import metadata
from pathlib import Path
from typing import Any


@functools.cache
def library_version(name: str) -> str:
    """Return a library's version without importing it. Finding one takes milliseconds, so it is kept."""
    return metadata.version(name)


def library_folder(name: str) -> Path:
    """Return the folder of a library's package without importing it."""
    found = importlib.util.find_spec(name)
    if found is None or found.origin is None:
        raise ModuleNotFoundError(f"No module named {name!r}", name=name)
    return Path(found.origin).parent


@functools.cache
def private_module(name: str, file: Path) -> Any:
    """Import one file of a library under another `name`, and not the package that it lies in."""
    spec = importlib.util.spec_from_file_location(name, file)
    assert spec is not None
    assert spec.loader is not None
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module
