"""Unpacking an FMU and loading its library.

Each instance has a copy of its own, so that instances of an FMU with global state do not interfere. heliofmu's native
FMUs have none, so a copy that an instance has finished with is kept for the next: loading takes longer than a run.
"""

import atexit
import contextlib
import functools
import shutil
import sys
import tempfile
import threading
from pathlib import Path
from typing import NamedTuple

from heliofmu.orchestrator.archives import open_archive
from heliofmu.orchestrator.bindings import Binding
from heliofmu.orchestrator.description import Description
from heliofmu.orchestrator.fmpy_calls import fmpy_calls
from heliofmu.support import cache
from heliofmu.support.errors import InputError
from heliofmu.support.paths import without_accents

_MOST_IDLE = 32

# FMPy changes the working directory while it loads a library.
_lock = threading.RLock()


class Library(NamedTuple):
    """An FMU's library, loaded from the folder into which it was unpacked."""

    binding: Binding
    folder: Path
    key: str | None
    """A hash of the FMU and its interface, if the library can serve one instance after another."""


def load_library(path: Path, description: Description) -> Library:
    """Return the FMU's library for one instance to use. Raises InputError if it cannot be loaded here."""
    is_reusable = description.is_own_native and path.is_file()
    key = cache.digest(path.read_bytes(), description.interface) if is_reusable else None
    with _lock:
        for place, library in enumerate(_idle()):
            if library.key == key:
                return _idle().pop(place)
    folder = Path(tempfile.mkdtemp(prefix="fmu-", dir=without_accents(cache.scratch())))
    try:
        return Library(_load(path, description, folder), folder, key)
    except BaseException:
        shutil.rmtree(folder, ignore_errors=True)
        raise


def release(library: Library, *, has_failed: bool = False) -> None:
    """Hand back a library whose instance is freed. One that `has_failed` fatally stays loaded, untouched."""
    with _lock:
        if library.key is None or has_failed:
            _remove(library, unload=not has_failed)
        else:
            _idle().append(library)
            _trim(_MOST_IDLE)


@functools.cache
def _idle() -> list[Library]:
    cache.scratch()  # it must be removed after them, since Windows cannot delete a library that is loaded
    atexit.register(_trim, 0)
    return []


def _trim(count: int) -> None:
    while len(_idle()) > count:
        _remove(_idle().pop(0), unload=True)


def _remove(library: Library, *, unload: bool) -> None:
    if unload:
        library.binding.fmu.freeLibrary()
    with contextlib.suppress(ValueError):
        sys.path.remove(str(library.folder / "resources"))
    shutil.rmtree(library.folder, ignore_errors=True)


def _load(path: Path, description: Description, folder: Path) -> Binding:
    fmpy = fmpy_calls()
    here = fmpy.platform if description.version == 2 else fmpy.platform_tuple
    binary = f"binaries/{here}/{description.identifier}{fmpy.sharedLibraryExtension}"
    with open_archive(path) as archive:
        names = archive.namelist()
        platforms = sorted({name.split("/")[1] for name in names if name.startswith("binaries/")} - {""})
        foreign = tuple(f"binaries/{platform}/" for platform in platforms if platform != here)
        archive.extractall(folder, [name for name in names if not name.startswith(foreign)])
    if not (folder / binary).is_file():
        raise InputError(f"{path.name} has no {binary}. Its platforms: {', '.join(platforms) or 'none'}.")
    with _lock, contextlib.chdir("."):
        try:
            return Binding(description, folder)
        except Exception as error:  # FMPy raises plain Exception
            raise InputError(f"{path.name} cannot be loaded: {error}") from None
