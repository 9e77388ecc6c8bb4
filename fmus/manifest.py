"""The manifest of a Python FMU, which names its model, and how that model is found in an installation."""

import inspect
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from heliofmu.fmus.catalogue import find_model, reference
from heliofmu.fmus.interface import Value, layout_tag, scalars
from heliofmu.fmus.layouts import as_released, declaration, declared_model
from heliofmu.models.subsystem import Subsystem
from heliofmu.support.compile.fingerprints import fingerprint
from heliofmu.support.version import VERSION

MANIFEST = "heliofmu.json"
USER_FOLDER = "user"


def manifest_of(model: type[Subsystem], starts: Mapping[str, Value]) -> dict[str, Any]:
    """Return the manifest of an FMU of `model` with these start values."""
    source = Path(inspect.getfile(model))
    return {
        "format": 1,
        "version": VERSION,
        "model": reference(model),
        "file": source.name,
        "source": fingerprint(source),
        "layout": layout_tag(model),
        "variables": {name: declaration(variable) for name, variable in model.variables.items()},
        "starts": dict(starts),
    }


def installed_model(manifest: dict[str, Any], resources: Path) -> type[Subsystem]:
    """Return the class that the manifest names, from the installation or from the FMU's `resources`."""
    origin, _, name = manifest["model"].rpartition(":")
    if origin.endswith(".py"):
        # The original can find the data files that lie beside it; the copy serves when it is gone.
        original = Path(origin)
        if not original.is_file() or fingerprint(original) != manifest["source"]:
            origin = str(resources / USER_FOLDER / manifest["file"])
    return find_model(f"{origin}:{name}")


def exported_layout(manifest: dict[str, Any], model: type[Subsystem]) -> type[Subsystem]:
    """Return the model as it was laid out when exported. The first release's FMUs do not list their variables."""
    if layout_tag(model) == manifest["layout"]:
        return model
    exported = declared_model(model.__name__, manifest["variables"]) if "variables" in manifest else as_released(model)
    if layout_tag(exported) != manifest["layout"]:
        raise _outdated(manifest, f"{model.__name__} has other variables")
    return exported


def installed_slots(manifest: dict[str, Any], exported: type[Subsystem], model: type[Subsystem]) -> dict[int, int]:
    """Map each of the FMU's value references to that variable's slot in the installed model."""
    installed, slots = scalars(model), {}
    for name, scalar in scalars(exported).items():
        then, now = scalar.variable, installed.get(name)
        if now is None or (now.variable.kind, now.variable.shape) != (then.kind, then.shape):
            raise _outdated(manifest, f'"{then.name}" of {model.__name__} is gone, or has another type or size,')
        slots[scalar.slot] = now.slot
    return slots


def _outdated(manifest: dict[str, Any], change: str) -> RuntimeError:
    return RuntimeError(
        f"this FMU was exported by heliofmu {manifest['version']}, and {change} in the installed heliofmu "
        f"{VERSION}. Export it again."
    )
