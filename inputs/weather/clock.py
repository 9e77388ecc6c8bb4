"""The sun's path over a site, and the check of a file's clock against it."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from heliofmu.models import Array
from heliofmu.models.constants import DAY, HOUR
from heliofmu.support.libraries import library_folder, private_module

_SOLAR_CONSTANT = 1361.0
_MOST_SAMPLES = 6000
_DELTA_T = 67.0


def sun_angles(utc: Array, longitude: float) -> tuple[Array, Array]:
    """Return the declination and hour angle (rad) at ascending times `utc` (s since 1970).

    `longitude` is in degrees east. The hour angle increases continuously, without wrapping.
    """
    spa = private_module("heliofmu_spa", library_folder("pvlib") / "spa.py")  # all of pvlib takes a second to import
    sidereal, ascension, declination = spa.solar_position(utc, 0, 0, 0, 0, 0, _DELTA_T, 0, sst=True)
    mean = 2 * np.pi * (utc / DAY - utc[0] // DAY - 0.5) + math.radians(longitude)
    equation_of_time = (np.radians(sidereal + longitude - ascension) - mean + np.pi) % (2 * np.pi) - np.pi
    return np.radians(declination), mean + equation_of_time


class SunPath:
    """The sun's position at each row's time (s since 1970 UTC), for a site in degrees north and east."""

    def __init__(self, utc: Array, latitude: float, longitude: float) -> None:
        days = np.arange(utc[0] // DAY, utc[-1] // DAY + 2) * DAY
        declination, self._hour_angle = (np.interp(utc, days, angle) for angle in sun_angles(days, longitude))
        self._declination, self._latitude = declination, math.radians(latitude)
        self._polar = np.sin(declination) * math.sin(math.radians(latitude))
        self._daily = np.cos(declination) * math.cos(math.radians(latitude))

    def height(self, shift: float = 0.0, rows: np.ndarray | slice = slice(None)) -> Array:
        """Return the cosine of the zenith angle for `rows`, with their times moved later by `shift` (s)."""
        angle = self._hour_angle[rows] + 2 * np.pi * shift / DAY
        return np.asarray(self._polar[rows] + self._daily[rows] * np.cos(angle))

    def incidence(self, slope: float, azimuth: float, shift: float = 0.0) -> Array:
        """Return the cosine of the sun's incidence on a plane, whose slope and azimuth from south are in degrees."""
        angle, slope, azimuth = self._hour_angle + 2 * np.pi * shift / DAY, math.radians(slope), math.radians(azimuth)
        west = np.cos(self._declination) * np.sin(angle)
        south = np.cos(self._declination) * np.cos(angle) * math.sin(self._latitude)
        south -= np.sin(self._declination) * math.cos(self._latitude)
        sideways = south * math.cos(azimuth) + west * math.sin(azimuth)
        return np.asarray(self.height(shift) * math.cos(slope) + sideways * math.sin(slope))

    def dark(self, step: float) -> np.ndarray:
        """Return, for each row, whether the sun is well below the horizon throughout its `step` (s)."""
        return np.asarray(np.maximum(self.height(-step / 2), self.height(step / 2)) < -0.03)


@dataclass(frozen=True)
class ClockFit:
    """The clock error of a weather file, estimated from its irradiance."""

    shift: float
    """Time (s) to add to the stamps so that the irradiance matches the sun's position."""
    error: float
    """Uncertainty of `shift` (s): a larger discrepancy is clearly wrong."""
    evidence: str


def fit_clock(path: SunPath, columns: Mapping[str, Array], step: float, span: slice = slice(None)) -> ClockFit | None:
    """Estimate the clock error. Returns None if the data cannot show it, as in polar night or lasting overcast."""
    light = {key: columns[key] for key in ("ghi", "dni", "dhi") if key in columns}
    closes = len(light) == 3
    bright = np.isfinite(sum(light.values())) & (light["dni" if closes or "ghi" not in light else "ghi"] > 20)
    rows = np.arange(len(bright))[span][bright[span]]
    if len(rows) < 4:
        return None
    rows = rows[np.unique(np.linspace(0, len(rows) - 1, _MOST_SAMPLES).astype(int))]
    ghi, dni, dhi = (light[key][rows] if key in light else np.zeros(len(rows)) for key in ("ghi", "dni", "dhi"))

    def closure(shift: float) -> float:
        return float(np.mean((ghi - dhi - dni * np.maximum(path.height(shift, rows), 0.0)) ** 2))

    def excess(shift: float) -> float:
        """Return the mean squared irradiance above that of a very clear sky (Meinel's formula for the beam)."""
        height = np.maximum(path.height(shift, rows), 0.0) + 0.02
        beam = _SOLAR_CONSTANT * 0.76 ** (height**-0.678)
        return float(np.mean(np.maximum(dni - beam, 0.0) ** 2 + np.maximum(ghi - 1.1 * beam * height - 20, 0.0) ** 2))

    misfit = closure if closes else excess
    best = _least(misfit)
    error = max(step / 4, 360.0) if closes else 1200.0
    if min(misfit(best - HOUR), misfit(best + HOUR)) < 2 * misfit(best) + 1:
        return None
    return ClockFit(best, error, "GHI = DHI + DNI cos(zenith) holds best" if closes else "sunrise and sunset fit best")


def _least(misfit: Callable[[float], float]) -> float:
    """Return the shift (s) that minimises `misfit`, to the minute. Among ties, the one nearest zero."""
    coarse = min(sorted(np.arange(-72, 72) * 600.0, key=abs), key=misfit)
    return float(min(sorted(coarse + np.arange(-10, 11) * 60.0, key=abs), key=misfit))


def seasonal_difference(path: SunPath, columns: Mapping[str, Array], step: float) -> float:
    """Return the spread (s) of the clock error between months, which reveals daylight saving."""
    count, month = len(next(iter(columns.values()))), round(30 * DAY / step)
    spans = [slice(first, first + month) for first in range(0, min(count, 12 * month), month)]
    shifts = [fit.shift for span in spans if (fit := fit_clock(path, columns, step, span))]
    return max(shifts, default=0.0) - min(shifts, default=0.0)
