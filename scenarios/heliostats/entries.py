"""Entry points of the compiled optics. Only the compiler imports this module.

Each takes the address of a list of matrices, which holds the address, rows and columns of each.
"""

from collections.abc import Callable
from typing import Any

from numba import types
from numba.np.arrayobj import get_cfarray_intrinsic

from heliofmu.models.optics import efficiency
from heliofmu.models.optics.geometry import Geometry
from heliofmu.models.optics.obstruction import Grid
from heliofmu.support.compile.intrinsics import pointer_cast

_SIZES = len(Geometry._fields)
_pointer = pointer_cast(types.voidptr)
_integers, _reals = (get_cfarray_intrinsic("C", types.DType(kind)) for kind in (types.int64, types.float64))


def entries() -> dict[str, Callable[[int, float, float], None]]:
    """Return the functions to compile, by symbol name."""
    return {"optics_trace": optics_trace, "optics_flux": optics_flux}


def optics_trace(block: int, unused: float, also_unused: float) -> None:
    """Call `efficiency.trace` with the matrices listed at the address `block`."""

    def matrix(number: int) -> Any:
        return _reals(_address(block, number), _shape(block, number))

    grid = Grid(matrix(1), matrix(2), matrix(3))
    efficiency.trace(_geometry(block), grid, matrix(4), matrix(5), matrix(6), matrix(7), matrix(8))


def optics_flux(block: int, unused: float, also_unused: float) -> None:
    """Call `efficiency.map_flux` with the matrices listed at the address `block`."""

    # Code that may not allocate may not return an array either, but an inner function is inlined.
    def matrix(number: int) -> Any:
        return _reals(_address(block, number), _shape(block, number))

    efficiency.map_flux(_geometry(block), matrix(1), matrix(2), matrix(3), matrix(4))


def _address(block: int, number: int) -> Any:
    return _pointer(_integers(_pointer(block), (number + 1, 3))[number, 0])


def _shape(block: int, number: int) -> tuple[int, int]:
    listed = _integers(_pointer(block), (number + 1, 3))
    return listed[number, 1], listed[number, 2]


def _geometry(block: int) -> Geometry:
    row = _reals(_address(block, 0), (_SIZES,))
    return Geometry(row[0], row[1], row[2], row[3], row[4], row[5], row[6], row[7], row[8], row[9])
