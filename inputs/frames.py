"""pandas tables and series as inputs. Each is saved in the cache as a CSV file, and then read like any other.

So a run's scenario can be repeated, and a study can send it to other processes.
"""

from collections.abc import Mapping
from datetime import timedelta, timezone
from typing import Any

from heliofmu.support import cache
from heliofmu.support.errors import InputError

_CALENDAR = ("date", "time", "year", "month", "day", "day_of_year", "hour", "minute", "second")
_SITE = {"latitude": "Latitude", "longitude": "Longitude", "altitude": "Elevation", "elevation": "Elevation"}


def is_pandas(value: Any) -> bool:
    """Whether a value is a pandas table or series. It does not import pandas."""
    return hasattr(value, "to_csv") and hasattr(value, "index")


def with_frames_saved(values: Mapping[str, Any]) -> dict[str, Any]:
    """Return overrides in which a file stands for each pandas object given as weather, log or series."""
    saved: dict[str, Any] = {}
    for name, value in values.items():
        section, *keys = name.split(".")
        if isinstance(value, dict) and (section, len(keys)) in (("series", 0), ("series", 1), ("weather", 0)):
            inner = {f"{name}.{key}": each for key, each in value.items()}
            saved |= with_frames_saved(inner) if any(map(_holds_pandas, value.values())) else {name: value}
        elif not is_pandas(value):
            saved[name] = value
        elif name == "weather.source":
            saved[name] = _save("weather", _weather_text(value))
        elif name == "experiment.data":
            saved[name] = _save("log", _text(value))
        elif section == "series" and keys and keys[1:] in ([], ["values"], ["file"]):
            saved[f"series.{keys[0]}.file"] = _save("series", _text(value))
        else:
            saved[name] = value
    return saved


def _holds_pandas(value: Any) -> bool:
    return is_pandas(value) or (isinstance(value, dict) and any(map(is_pandas, value.values())))


def _save(kind: str, text: str) -> str:
    return str(cache.remember_file(f"frames/{cache.digest(text)}", f"pandas-{kind}.csv", text.encode))


def _with_time_index(frame: Any) -> Any:
    """Return a table whose index, if it holds times, is named for them and is in its zone's standard time."""
    import pandas as pd

    frame = frame.to_frame(frame.name if isinstance(frame.name, str) else "value") if frame.ndim == 1 else frame
    index = frame.index.to_timestamp() if isinstance(frame.index, pd.PeriodIndex) else frame.index
    index = index.left if isinstance(index, pd.IntervalIndex) else index
    if isinstance(index, pd.TimedeltaIndex):
        return frame.set_axis(index.total_seconds().rename("time"))
    if not isinstance(index, pd.DatetimeIndex):
        return frame
    if index.hasnans or not len(index):
        raise InputError("The pandas table is empty, or its index has a missing time (NaT).")
    if index.tz is not None:
        index = index.tz_convert(timezone(index[0].utcoffset() - (index[0].dst() or timedelta())))
    return frame.set_axis(index.rename("time"))


def _text(frame: Any) -> str:
    frame = _with_time_index(frame)
    frame = frame.astype({name: int for name, kind in frame.dtypes.items() if kind == bool})  # noqa: E721 (a dtype)
    has_times = any(frame.index.names)
    return str(frame.to_csv(index=has_times, na_rep="NaN", float_format=_exactly, lineterminator="\n"))


def _exactly(number: float) -> str:
    """Write a number so that its point cannot be taken to part thousands."""
    text = repr(float(number))
    return f"{text}0" if len(text.partition(".")[2]) == 3 and "e" not in text else text


def _weather_text(frame: Any) -> str:
    """Write weather with the site that its `attrs` give. The index wins over pvlib's columns of the same times."""
    from heliofmu.inputs.tables.headings import meanings

    site = {_SITE[key]: value for key, value in frame.attrs.items() if key in _SITE}
    frame = _with_time_index(frame)
    if frame.index.dtype.kind == "M":
        frame = frame.select_dtypes("number")
        times = [place for key, place in meanings(list(map(str, frame.columns)), {}).items() if key in _CALENDAR]
        frame = frame.drop(columns=frame.columns[times])
    return "".join(f"{name}: {value}\n" for name, value in site.items()) + _text(frame)
