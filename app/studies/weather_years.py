"""The whole years in a set of weather files."""

import glob
import itertools
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

import numpy as np

from heliofmu.inputs.weather import Weather, load_weather
from heliofmu.models.constants import DAY
from heliofmu.scenarios.scenario import Scenario
from heliofmu.support.errors import InputError

# Files in UTC, or stamped at instants, begin and end some hours off midnight.
_MARGIN = 0.75 * DAY
_SAME_SITE = 0.1  # degrees
_NOT_WEATHER = (".md", ".pdf", ".html", ".toml", ".py", ".png")


class Year(NamedTuple):
    """One whole year of a weather source, from `start` to `stop` (s)."""

    name: str
    source: str
    start: float
    stop: float
    dni_kwh_m2: float


def expand(given: Iterable[str | Path]) -> list[str]:
    """Return the weather sources, with each folder or pattern such as `years/*.csv` replaced by its files."""
    sources = []
    for entry in given:
        path = Path(entry).expanduser()
        if path.is_dir():
            files = [each for each in sorted(path.iterdir()) if each.is_file() and each.name[0] not in ".~"]
            files = [each for each in files if each.suffix.lower() not in _NOT_WEATHER]
        elif not path.exists() and {"*", "?", "["} & set(str(entry)):
            files = [Path(each) for each in sorted(glob.glob(str(path)))]  # noqa: PTH207
        else:
            sources.append(str(path.resolve()) if path.exists() else str(entry))
            continue
        if not files:
            raise InputError(f"--weather {entry}: there are no such weather files.")
        sources += [str(file.resolve()) for file in files]
    return sources


def whole_years(scenario: Scenario, sources: list[str]) -> tuple[list[Year], list[str]]:
    """Return each distinct whole year of the sources, and warnings about what was left out or does not belong."""
    years: list[Year] = []
    warnings, typical, sites = [], [], []
    for source in sources:
        weather = load_weather(scenario.changed({"weather.source": source}, "--weather").weather)
        spans = _spans(weather)
        if not spans:
            warnings.append(
                f"{weather.name} covers {weather.duration / DAY:.4g} days, not a whole year, and is left out."
            )
        elif (rest := weather.duration - (spans[-1][2] - spans[0][1])) > 2 * _MARGIN:
            warnings.append(f"{rest / DAY:.0f} days of {weather.name} lie outside its whole years, and are left out.")
        for name, start, stop in spans:
            year = Year(name, source, start, stop, _irradiation(weather, start, stop))
            if twin := next((each for each in years if _is_same(each, year, weather.typical)), None):
                warnings.append(f"{name} in {weather.name} is also in {Path(twin.source).name}, and is counted once.")
                continue
            years.append(year)
            typical += [weather.name] if weather.typical else []
            sites.append([weather.details.get(key) or 0.0 for key in ("latitude", "longitude")])
    if not years:
        raise InputError(*warnings, "An assessment needs at least one whole year of weather.")
    if typical:
        warnings.append(
            f"Typical years, such as {typical[0]}, are made of average months. They lack the variation between real "
            "years, so P90 comes out too high."
        )
    if np.ptp(sites, axis=0).max() > _SAME_SITE:
        warnings.append("The weather files are of different sites, so their spread is not that of one plant's years.")
    return years, warnings


def _is_same(one: Year, other: Year, typical: bool) -> bool:
    return one.name == other.name and abs(one.dni_kwh_m2 - other.dni_kwh_m2) < (1e-6 if typical else 0.5)


def _spans(weather: Weather) -> list[tuple[str, float, float]]:
    """Name, start and stop (s) of each whole year: calendar years, unless counting from the first day gives more."""
    if weather.duration < 365 * DAY - _MARGIN:
        return []
    if weather.typical or not np.isfinite(weather.duration):
        return [(Path(weather.name).stem, 0.0, weather.duration if weather.duration < 367 * DAY else 365 * DAY)]
    first_day = weather.timestamps(np.array([_MARGIN]))[0].item()
    choices = []
    for month, day in ((1, 1), (first_day.month, min(first_day.day, 28) if first_day.month == 2 else first_day.day)):
        bounds = []
        for year in range(first_day.year, first_day.year + int(weather.duration / (365 * DAY)) + 3):
            time = float(
                (np.datetime64(f"{year:04}-{month:02}-{day:02}") - weather.timestamps(np.zeros(1))[0]).astype(int)
            )
            for skipped in weather.skipped_days:
                time -= DAY if time > skipped else 0.0
            if -_MARGIN <= time <= weather.duration + _MARGIN:
                edge = 0.0 if time <= _MARGIN else weather.duration if time >= weather.duration - _MARGIN else time
                bounds.append((str(year) if (month, day) == (1, 1) else f"{year}/{(year + 1) % 100:02}", edge))
        choices.append([(name, start, stop) for (name, start), (_, stop) in itertools.pairwise(bounds)])
    # A leap year without its last day, as 8760 rows give it, still counts.
    return max(choices, key=len) or [(str(first_day.year), 0.0, weather.duration)]


def _irradiation(weather: Weather, start: float, stop: float) -> float:
    """Direct normal irradiation (kWh/m2) from `start` to `stop` (s)."""
    times, values, _ = weather.signals["dni"]
    return float(np.diff(np.clip(np.append(times, weather.duration), start, stop)) @ values / 3.6e6)
