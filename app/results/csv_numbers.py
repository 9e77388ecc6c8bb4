"""Writing many numbers as text, several times quicker than formatting each one."""

import numpy as np
import orjson
from numpy.typing import NDArray

DIGITS = 10
_POWERS_OF_TEN = np.array([float(10**power) for power in range(23)])
"""Those that a double holds exactly."""


def comma_separated(values: NDArray[np.float64]) -> list[bytes]:
    """Return each row of a matrix as numbers with commas between them, to ten significant digits."""
    # A JSON writer prints the fewest digits that identify a number, so ten at most after rounding.
    rounded = _rounded(values)
    text = orjson.dumps(rounded, option=orjson.OPT_SERIALIZE_NUMPY)
    rows = _without_point_zero(text)[2:-2].split(b"],[") if len(values) else []
    for row in np.flatnonzero(~np.isfinite(rounded).all(axis=1)):  # JSON has no name for these
        rows[row] = b",".join(b"%.*g" % (DIGITS, value) for value in values[row])
    return rows


def _without_point_zero(text: bytes) -> bytes:
    characters = np.frombuffer(text, "u1")
    first, second, after = characters[:-2], characters[1:-1], characters[2:]
    is_whole = (first == ord(".")) & (second == ord("0")) & ((after == ord(",")) | (after == ord("]")))
    keep = np.ones(len(characters), bool)
    keep[:-2] = ~is_whole
    keep[1:-1] &= ~is_whole
    return characters[keep].tobytes()


def _rounded(values: NDArray[np.float64]) -> NDArray[np.float64]:
    rounded = values.flatten()
    places = np.flatnonzero(np.isfinite(rounded) & (rounded != 0))
    some = rounded[places]
    decimals = DIGITS - 1 - np.floor(np.log10(np.abs(some))).astype(int)
    is_extreme = np.abs(decimals) >= len(_POWERS_OF_TEN)
    scale = _POWERS_OF_TEN[np.where(is_extreme, 0, np.abs(decimals))]
    rounded[places] = np.where(decimals >= 0, np.rint(some * scale) / scale, np.rint(some / scale) * scale)
    rounded[places[is_extreme]] = [float(f"{value:.{DIGITS}g}") for value in some[is_extreme]]
    return rounded.reshape(values.shape)
