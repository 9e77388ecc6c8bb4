"""Deriving the direct normal irradiance where a file has none."""

from collections.abc import Mapping

import numpy as np

from heliofmu.inputs.weather.cleaning import standard_pressure
from heliofmu.inputs.weather.clock import SunPath
from heliofmu.models import Array

_PARTS_OF_A_STEP = np.linspace(-5, 5, 6) / 12
_GRAZING = 0.08
_BRIGHTEST_BEAM = 1150.0


def is_horizontal(columns: Mapping[str, Array], height: Array) -> bool:
    """Whether the column taken for DNI closes as GHI = DHI + it, which a beam on the horizontal does."""
    if not {"dni", "ghi", "dhi"} <= columns.keys():
        return False
    dni, beam = columns["dni"], columns["ghi"] - columns["dhi"]
    rows = (dni > 50) & np.isfinite(beam)
    flat, normal = (np.abs(beam - each)[rows].sum() for each in (dni, dni * np.maximum(height, 0)))
    return bool(rows.sum() >= 6 and 4 * flat < normal)


def from_plane(beam: Array, path: SunPath, step: float, plane: tuple[float, float]) -> Array:
    """Return the DNI (W/m2) from the beam on a plane, as its mean over `step` (s), which is 0 for an instant.

    `plane` is its slope and its azimuth from south (degrees). The DNI is NaN where the sun is behind the plane.
    """
    heights = np.array([path.height(part * step) for part in _PARTS_OF_A_STEP])
    facing = np.maximum([path.incidence(*plane, part * step) for part in _PARTS_OF_A_STEP], 0)
    # Most of a step's beam comes while the sun is highest. Meinel's clear sky gives the weights.
    strength = np.where(heights > 0, 0.7 ** np.maximum(heights, 0.01) ** -0.678, 0)
    cosine = np.sum(strength * facing, axis=0) / np.maximum(strength.sum(axis=0), 1e-12)
    dni = np.minimum(beam / np.maximum(cosine, _GRAZING / 4), _BRIGHTEST_BEAM)
    hidden = (cosine < _GRAZING) & (path.height() > _GRAZING) & bool(plane[0])
    return np.asarray(np.where(hidden, np.nan, np.where(cosine > 0, dni, 0 * beam)))


def from_global(columns: Mapping[str, Array], height: Array, utc: Array, elevation: float) -> tuple[Array, str]:
    """Return the DNI (W/m2) from GHI, with DHI if there is any, and the method in words."""
    import pandas as pd
    from pvlib import irradiance

    ghi, zenith = columns["ghi"], np.degrees(np.arccos(np.clip(height, -1, 1)))
    times = pd.to_datetime(utc, unit="s", utc=True)
    if "dhi" in columns:
        dni = np.asarray(irradiance.dni(pd.Series(ghi), pd.Series(columns["dhi"]), pd.Series(zenith)))
        dni, how = np.minimum(dni, np.asarray(irradiance.get_extra_radiation(times))), "GHI and DHI"
    else:
        pressure = standard_pressure(elevation)
        dni = np.asarray(irradiance.dirint(pd.Series(ghi, times), pd.Series(zenith, times), times, pressure))
        how = "GHI by the DIRINT model, which can be off by 10 % over a year"
    return np.where(np.isnan(ghi + columns.get("dhi", 0.0)), np.nan, np.nan_to_num(dni)), how
