"""The master's inputs: connections, tabulated signals and settings. Variables are named `instance.name`."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal, Protocol

import numpy as np
from numpy.typing import NDArray

Algorithm = Literal["iterative", "gauss-seidel", "jacobi"]


@dataclass(frozen=True)
class Connection:
    """A scalar connection: target = gain * source + offset. The source is an output or a series."""

    source: str
    target: str
    sampled: bool = False
    """The target gets the value from the start of the step, and is not iterated on."""
    gain: float = 1.0
    offset: float = 0.0


class Series(Protocol):
    """A signal tabulated over time. Steps end on its knots, and use its value at their midpoint."""

    @property
    def times(self) -> NDArray[np.float64]:
        """Times of the knots (s), in ascending order."""

    @property
    def values(self) -> NDArray[np.float64]:
        """Values at the knots."""

    @property
    def linear(self) -> bool:
        """Whether values are interpolated between knots, rather than held from each to the next."""


@dataclass(frozen=True)
class Settings:
    """Step size, algorithm and tolerances of the master."""

    step: float
    """Communication step (s). Steps end at `start + n * step`, and earlier for knots or to converge."""
    start: float = 0.0
    algorithm: Algorithm = "iterative"
    tolerance: float | None = None
    """Local error tolerance, relative to nominal values. If set, the iterative master adapts its step."""
    coupling_tolerance: float = 1e-6
    """Convergence tolerance of the coupling variables, relative to their nominal values."""
    fixed_step: bool = False
    """Never split a step, whether for a knot or to converge."""
    stop: float | None = None
    """The time (s) beyond which the FMUs will not be stepped, if that is known."""


def split(name: str) -> tuple[str, str]:
    """Split a name into instance and variable: `storage.T_bed[1]` gives `storage` and `T_bed[1]`."""
    instance, _, variable = name.partition(".")
    return instance, variable


def by_instance(names: Iterable[str]) -> defaultdict[str, list[str]]:
    """Group names such as `storage.T_bed[1]` by their instance, keeping their order."""
    groups = defaultdict(list)
    for name in names:
        groups[split(name)[0]].append(name)
    return groups
