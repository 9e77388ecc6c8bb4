"""Writing many numbers as text, several times quicker than formatting each one."""

import numpy as np
import orjson
from numpy.typing import NDArray

_POWERS_OF_TEN = np.array([float(10**power) for power in range(23)])
"""Those that a double holds exactly."""


def comma_separated(values: NDArray[np.float64], digits: int = 10) -> list[bytes]:
    """Return each row of a matrix as numbers with commas between them, to this many significant digits."""
    # A JSON writer prints the fewest digits that identify a number, so no more are left after rounding.
    rounded = _rounded(values, digits)
    text = orjson.dumps(rounded, option=orjson.OPT_SERIALIZE_NUMPY)
    rows = [row[:-2] for row in _without_point_zero(text).split(b"[")[2:]]
    for row in np.flatnonzero(~np.isfinite(rounded).all(axis=1)):  # JSON has no name for these
        rows[row] = b",".join(b"%.*g" % (digits, value) for value in values[row])
    return rows


def _without_point_zero(text: bytes) -> bytes:
    characters = np.frombuffer(text, "u1")
    first, second, after = characters[:-2], characters[1:-1], characters[2:]
    is_whole = (first == ord(".")) & (second == ord("0")) & ((after == ord(",")) | (after == ord("]")))
    keep = np.ones(len(characters), bool)
    keep[:-2] = ~is_whole
    keep[1:-1] &= ~is_whole
    return characters[keep].tobytes()


def _rounded(values: NDArray[np.float64], digits: int) -> NDArray[np.float64]:
    rounded = values.flatten()
    places = np.flatnonzero(np.isfinite(rounded) & (rounded != 0))
    some = rounded[places]
    decimals = digits - 1 - np.floor(np.log10(np.abs(some))).astype(int)
    is_extreme = np.abs(decimals) >= len(_POWERS_OF_TEN)
    scale = _POWERS_OF_TEN[np.where(is_extreme, 0, np.abs(decimals))]
    rounded[places] = np.where(decimals >= 0, np.rint(some * scale) / scale, np.rint(some / scale) * scale)
    rounded[places[is_extreme]] = [float(f"{value:.{digits}g}") for value in some[is_extreme]]
    return rounded.reshape(values.shape)
