"""What a master is given: connections, tabulated signals and settings. A variable is `instance.name`."""

from dataclasses import dataclass
from typing import Literal, Protocol

import numpy as np
from numpy.typing import NDArray

Algorithm = Literal["iterative", "gauss-seidel", "jacobi"]


@dataclass(frozen=True)
class Connection:
    """target = gain * source + offset. The source is an output or a series."""

    source: str
    target: str
    sampled: bool = False
    """The target gets the value from the start of the step, and is not iterated on."""
    gain: float = 1.0
    offset: float = 0.0


class Series(Protocol):
    """A signal known in advance. Steps end on its knots, and see its value at their middle."""

    @property
    def times(self) -> NDArray[np.float64]: ...

    @property
    def values(self) -> NDArray[np.float64]: ...

    @property
    def linear(self) -> bool:
        """Interpolated between knots, or else held from each to the next."""


@dataclass(frozen=True)
class Settings:
    step: float
    """Steps end on `start + n step`, and between those times where they must."""
    start: float = 0.0
    algorithm: Algorithm = "iterative"
    tolerance: float | None = None
    """Lets the iterative master choose its steps, to this local error relative to the nominals."""
    coupling_tolerance: float = 1e-6
    """How nearly the coupling variables must agree, relative to their nominals."""
    fixed_step: bool = False
    """Never split a step, whether for a knot or to converge."""


def split(name: str) -> tuple[str, str]:
    """`storage.T_bed[1]` is the variable `T_bed[1]` of the instance `storage`."""
    instance, _, variable = name.partition(".")
    return instance, variable
