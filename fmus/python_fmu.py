"""The files of an FMU for the Python runtime: pythonfmu's binary, and a script that imports `Slave`."""

import ctypes
import functools
import inspect
import json
import platform
import sys
from collections.abc import Mapping
from pathlib import Path

import pythonfmu

from heliofmu.fmus.catalogue import is_bundled
from heliofmu.fmus.description import describe, identifier_of, model_heading, to_bytes
from heliofmu.fmus.interface import Value, scalars
from heliofmu.fmus.loader import Installation, add_loader
from heliofmu.fmus.manifest import MANIFEST, USER_FOLDER, manifest_of
from heliofmu.models import Subsystem
from heliofmu.support.cache import digest, scratch
from heliofmu.support.compile.fingerprints import closure
from heliofmu.support.libraries import library_version
from heliofmu.support.paths import without_accents

_FOLDER = Path(pythonfmu.__file__).parent / "resources" / "binaries"
BINARIES = {
    "linux64": _FOLDER / "linux64" / "libpythonfmu-export.so",
    "win64": _FOLDER / "win64" / "pythonfmu-export.dll",
}

# pythonfmu reruns this script at each instantiation, so it is kept minimal. It also drops a reference
# to the script's globals each time, so the script adds one.
_ENTRY = """\
import ctypes
import sys

try:
    from heliofmu.fmus.slave import Slave
except ImportError as error:
    raise ImportError(
        f"this FMU needs heliofmu in the Python that runs it, {sys.executable} ({error}). "
        "Install heliofmu there, or export the FMU with --runtime native"
    ) from None

ctypes.pythonapi.Py_IncRef(ctypes.py_object(globals()))


class Entry(Slave):
    pass
"""


@functools.cache
def why_python_unavailable() -> str | None:
    """Return why pythonfmu's binary cannot load on this machine, or None if it can."""
    binary = BINARIES.get({"linux": "linux64", "win32": "win64"}.get(sys.platform, ""))
    if binary is None or platform.machine().lower() not in ("x86_64", "amd64"):
        return f"pythonfmu has no binary for {platform.system()} on {platform.machine()}"
    if sys.platform == "win32" and not str(without_accents(scratch())).isascii():
        return f"pythonfmu cannot read the accents in the temporary folder, {scratch().parent}"
    try:
        ctypes.CDLL(str(binary))
    except OSError as error:
        return f"pythonfmu's binary does not load here ({error})"
    return None


def python_files(
    model: type[Subsystem], starts: Mapping[str, Value], python: Installation | None = None
) -> dict[str, bytes]:
    """Return a Python FMU's files by name. With `python`, they include the loader that starts that installation."""
    heading = model_heading(model, tool=f"PythonFMU {library_version('pythonfmu')}")
    description = describe(heading, list(scalars(model).values()), starts)
    identifier = identifier_of(description)
    source = Path(inspect.getfile(model))
    entry = f"heliofmu_entry_{digest(description.attrib['guid'])[:12]}"
    files = {
        "modelDescription.xml": to_bytes(description),
        "resources/slavemodule.txt": entry.encode(),
        f"resources/{entry}.py": _ENTRY.encode(),
        f"resources/{MANIFEST}": json.dumps(manifest_of(model, starts), indent=1).encode(),
    }
    for folder, binary in BINARIES.items():
        files[f"binaries/{folder}/{identifier}{binary.suffix}"] = binary.read_bytes()
    if python:
        add_loader(files, identifier, description.attrib["guid"], python)
    if not is_bundled(model):
        ours = Path(inspect.getfile(Subsystem)).parent.parent
        for path, content in closure(source).items():
            if path.is_relative_to(source.parent) and not path.is_relative_to(ours):
                files[f"resources/{USER_FOLDER}/{path.relative_to(source.parent).as_posix()}"] = content
    return files
