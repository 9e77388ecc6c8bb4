"""Converting weather columns to SI units, and filling their gaps."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from heliofmu.models import Array
from heliofmu.models.constants import DAY, HOUR, ZERO_CELSIUS
from heliofmu.support.errors import InputError

NAMES = {"dni": "DNI", "ghi": "GHI", "dhi": "DHI"}
_LIGHT = (-60.0, 1600.0)
# Physically possible ranges, in SI units. The usual missing-value codes lie outside them.
_POSSIBLE = {
    "dni": _LIGHT,
    "bhi": _LIGHT,
    "ghi": (-60.0, 2000.0),
    "dhi": _LIGHT,
    "temperature": (180.0, 340.0),
    "pressure": (3e4, 1.15e5),
    "wind": (0.0, 90.0),
}
_GAINS = {
    "pressure": {"pa": 1, "hpa": 100, "kpa": 1e3, "bar": 1e5, "mmhg": 133.322, "inhg": 3386.39, "psi": 6894.76},
    "wind": {"ms": 1, "kmh": 1 / 3.6, "kph": 1 / 3.6, "mph": 0.44704, "mih": 0.44704, "fts": 0.3048}
    | dict.fromkeys(("knots", "kt", "kts", "kn"), 0.514444),
}
_TEMPERATURES = {"c": (1.0, ZERO_CELSIUS), "k": (1.0, 0.0), "f": (5 / 9, ZERO_CELSIUS - 32 * 5 / 9)}
_JOULES = {"whm2": HOUR, "kwhm2": 1e3 * HOUR, "jm2": 1.0, "kjm2": 1e3, "mjm2": 1e6, "jcm2": 1e4}
_JOULES |= {"calcm2": 41840.0, "btuft2": 11356.53}
_WATTS = {"kwm2": 1e3, "mwcm2": 10.0, "wcm2": 1e4, "btuhft2": 3.154591}
_CODES = (99.9, 999.0, 999.9, 9999.0, 9999.9, 99999.0, 999999.0)


def in_si(key: str, values: Array, unit: str, step: float) -> Array:
    """Convert the quantity `key` to SI units, with NaN for impossible values.

    A missing or implausible `unit` is inferred from the values. `step` (s) converts energy per row to power.
    """
    if key == "temperature":
        scales = [_TEMPERATURES[each] for each in (unit, "c", "k") if each in _TEMPERATURES]
        values = np.where(np.isin(np.abs(values), _CODES) | (values == -99), np.nan, values)
    elif key in _GAINS:
        likely = ("pa", "hpa", "kpa", "bar") if key == "pressure" else ("ms",)
        scales = [(_GAINS[key][each], 0.0) for each in (unit, *likely) if each in _GAINS[key]]
        scales = scales[:1] if key == "wind" else scales
    else:
        scales = [(_JOULES[unit] / step if unit in _JOULES else _WATTS.get(unit, 1.0), 0.0)]
    low, high = _POSSIBLE[key]
    candidates = [gain * values + offset for gain, offset in scales]
    best = max(candidates, key=lambda each: int(np.sum((each >= low) & (each <= high))))
    return np.where((best >= low) & (best <= high), np.maximum(best, 0.0) + 0.0, np.nan)


def gaps(values: Array) -> Iterator[tuple[int, int]]:
    """Yield the first row of each run of missing values, and the row after its last."""
    edges = np.flatnonzero(np.diff(np.isnan(values), prepend=False, append=False))
    return zip(edges[::2].tolist(), edges[1::2].tolist(), strict=True)


def fill_gaps(key: str, values: Array, step: float, longest: float, date_of: Callable[[int], str]) -> list[str]:
    """Fill gaps in place and return any warning. Raises InputError for a gap over `longest` (s).

    Gaps up to three hours are bridged by a line. Longer ones repeat the nearest day that has those hours.
    """
    found, name = list(gaps(values)), NAMES.get(key, key)
    if not found:
        return []
    first, end = max(found, key=lambda gap: gap[1] - gap[0])
    hours = (end - first) * step / HOUR
    if hours * HOUR > longest:
        raise InputError(
            f"{name} is missing for {hours:.4g} h from {date_of(first)}, and gaps up to {longest / HOUR:.4g} h are "
            'filled. To fill this one from the days around it, set weather.fill_gaps to a longer time, or to "all".'
        )
    missing, known, rows_a_day = int(np.isnan(values).sum()), values.copy(), round(DAY / step)
    for begin, stop in (gap for gap in found if (gap[1] - gap[0]) * step > 3 * HOUR):
        for row in range(begin, min(stop, begin + rows_a_day)):
            same_time = known[row % rows_a_day :: rows_a_day]
            if len(days := np.flatnonzero(np.isfinite(same_time))):
                wanted = np.arange(row, stop, rows_a_day) // rows_a_day
                values[row:stop:rows_a_day] = same_time[days[np.abs(days[:, None] - wanted).argmin(axis=0)]]
    rows, present = np.arange(len(values)), np.isfinite(values)
    values[~present] = np.interp(rows[~present], rows[present], values[present])
    return [
        f"Filled {missing:,} missing {name} {'value' if missing == 1 else 'values'} in {len(found):,} "
        f"{'gap' if len(found) == 1 else 'gaps'}, the longest {hours:.3g} h from {date_of(first)}."
    ]


def standard_pressure(elevation: float) -> float:
    """Return the pressure (Pa) of the standard atmosphere at `elevation` (m), by the same formula as pvlib's."""
    return 100 * math.pow((44331.514 - elevation) / 11880.516, 1 / 0.1902632)
