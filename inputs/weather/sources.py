"""Loading weather from a file or a named source, cached by content, options and reader version."""

import functools
import hashlib
import os
import re
from pathlib import Path

from heliofmu.inputs.tables.files import MOST_ROWS, read_content
from heliofmu.inputs.weather.design_day import repeated
from heliofmu.inputs.weather.options import WeatherOptions
from heliofmu.inputs.weather.signals import Weather
from heliofmu.models.constants import DAY
from heliofmu.support import cache
from heliofmu.support.compile.fingerprints import fingerprint
from heliofmu.support.errors import InputError, closest
from heliofmu.support.libraries import library_folder, library_version

MOST_BYTES = 2**30
_IN_PVLIB = {"greensboro": "723170TYA.CSV", "miami": "12839.tm2"}


def load_weather(options: WeatherOptions, duration: float = DAY) -> Weather:
    """Return the weather that `options` select. A design day is repeated for at least `duration` (s)."""
    if options.source is None:
        return repeated(options.day, duration)
    name, content = _fetch(options.source)
    checksum = hashlib.sha256(content).hexdigest()

    def prepare() -> bytes:
        from heliofmu.inputs.weather.preparing import prepare_weather

        return prepare_weather(name, content, checksum, options).to_bytes()

    key = cache.digest(name, checksum, options.model_dump_json(exclude={"source", "day"}), _reader())
    return Weather.from_bytes(cache.remember("weather", key, prepare))


@functools.cache
def _reader() -> str:
    return cache.digest(fingerprint(Path(__file__)), library_version("pvlib"))


def _fetch(source: str) -> tuple[str, bytes]:
    kind, colon, place = source.lower().partition(":")
    if colon and kind in ("clearsky", "pvgis"):
        site = _site(source, place)

        def make() -> bytes:
            from heliofmu.inputs.weather import by_place

            return (by_place.clear_sky if kind == "clearsky" else by_place.pvgis)(*site)

        # Downloads stay cached across releases, so that users can go on working offline.
        return source, cache.remember(kind, cache.digest(repr(site), _reader() if kind == "clearsky" else ""), make)
    if source.lower() in _IN_PVLIB:
        return source.lower(), (library_folder("pvlib") / "data" / _IN_PVLIB[source.lower()]).read_bytes()
    path = Path(source)
    if not os.path.isfile(path):  # noqa: PTH113 (unlike Path.is_file, it raises no error for a name that is too long)
        hint = f' Did you mean "{match}"?' if (match := closest(source, _IN_PVLIB)) else ""
        raise InputError(
            f"There is no weather file {source}.{hint} Give a file, greensboro, miami, "
            "clearsky:LAT,LON or pvgis:LAT,LON."
        )
    return path.name, read_content(path, MOST_BYTES, MOST_ROWS)


def _site(source: str, place: str) -> tuple[float, float]:
    match = re.fullmatch(r"\s*([-+]?\d+\.?\d*)\s*,\s*([-+]?\d+\.?\d*)\s*", place)
    if not match or abs(float(match[1])) > 90 or abs(float(match[2])) > 180:
        raise InputError(f'"{source}": expected latitude and longitude in degrees north and east, as in 37.2,-3.1.')
    return float(match[1]), float(match[2])
