"""One subsystem's FMU, stepped by FMPy."""

import tempfile
from contextlib import contextmanager

from heliofmu.fmus.build import build_fmu, fastest_runtime
from kit.hosts import Driven, unpack


@contextmanager
def alone(model, **values):
    with (
        tempfile.TemporaryDirectory() as folder,
        Driven(unpack(build_fmu(model, fastest_runtime()), folder)) as fmu,
    ):
        yield fmu.start(values)
