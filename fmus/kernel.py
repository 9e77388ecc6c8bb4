"""A subsystem's `initialize` and `step` as machine code."""

import functools
from pathlib import Path

from heliofmu.fmus.catalogue import reference
from heliofmu.fmus.identity import constants_fingerprint, model_fingerprint
from heliofmu.models import Subsystem
from heliofmu.support.cache import digest
from heliofmu.support.compile.fingerprints import fingerprint
from heliofmu.support.compile.machine_code import Recipe


@functools.cache
def kernel_recipe(model: type[Subsystem]) -> Recipe:
    """Return the recipe that compiles `model_initialize(record, t, 0)` and `model_step(record, t, dt)`."""
    source = digest(model_fingerprint(model), fingerprint(Path(__file__).with_name("lowering.py")))
    return Recipe(
        model.__name__, "heliofmu.fmus.lowering:entries", (reference(model), constants_fingerprint(model)), source
    )
