"""Running the compiled optics on all cores. The work is cut alike on any machine, so the results are the same."""

import functools
import os
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from heliofmu.models.optics.efficiency import STAGES, WORK_SHAPE
from heliofmu.models.optics.geometry import Geometry
from heliofmu.models.optics.obstruction import Grid
from heliofmu.models.variables import Array
from heliofmu.support.compile.fingerprints import fingerprint
from heliofmu.support.compile.machine_code import Recipe, load

FLUX_SHAPE = (17, 24)
"""Rows and columns of a flux map."""

_BATCH = 256


class Traced(NamedTuple):
    """The efficiencies of heliostats with perfect mirrors."""

    efficiency: Array
    """By heliostat and sun."""
    stages: Array
    """By heliostat: the share of the sunlight that is left after each of `STAGES`, weighted over the suns."""

    def factors(self) -> dict[str, float]:
        """The whole field's efficiency in each of `STAGES`. Their product is its optical efficiency."""
        left = np.append(1.0, self.stages.mean(axis=0))
        return dict(zip(STAGES, (left[1:] / np.maximum(left[:-1], 1e-300)).tolist(), strict=True))


@functools.cache
def optics_recipe() -> Recipe:
    """Return the recipe that compiles the optics."""
    source = fingerprint(Path(__file__).with_name("entries.py"))
    return Recipe("the heliostat optics", "heliofmu.scenarios.heliostats.entries:entries", (), source)


def trace(geometry: Geometry, grid: Grid, heliostats: Array, suns: Array) -> Traced:
    """Work out `heliostats` (rows from `with_aim_points`) under `suns`, among all the neighbours in `grid`."""
    traced = Traced(np.zeros((len(heliostats), len(suns))), np.zeros((len(heliostats), len(STAGES))))
    calls = [
        (*grid, heliostats[rows], suns, traced.efficiency[rows], traced.stages[rows], np.empty(WORK_SHAPE))
        for rows in _batches(len(heliostats))
    ]
    _run("optics_trace", geometry, calls)
    return traced


def flux_map(geometry: Geometry, heliostats: Array, sun: Array, power: Array) -> Array:
    """The flux (W/m2) on the receiver, when each heliostat's beam arrives at the tower with its `power` (W)."""
    calls = [(heliostats[rows], sun, power[rows, None], np.zeros(FLUX_SHAPE)) for rows in _batches(len(heliostats))]
    _run("optics_flux", geometry, calls)
    return np.asarray(np.sum([call[-1] for call in calls], axis=0))


def _batches(count: int) -> list[slice]:
    return [slice(first, first + _BATCH) for first in range(0, count, _BATCH)]


def _run(name: str, geometry: Geometry, calls: Sequence[Sequence[Array]]) -> None:
    from concurrent.futures import ThreadPoolExecutor

    entry = load(optics_recipe(), name, release_gil=True)

    def call(arguments: Sequence[Array]) -> None:
        matrices = [np.ascontiguousarray(each, float) for each in (np.array([geometry]), *arguments)]
        block = np.array([(each.ctypes.data, *each.shape) for each in matrices], np.int64)
        entry(block.ctypes.data, 0.0, 0.0)

    with ThreadPoolExecutor(os.cpu_count()) as pool:
        list(pool.map(call, calls))
