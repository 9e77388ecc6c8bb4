"""Placing weather rows on a uniform time grid, allowing for typical years and missing leap days."""

from dataclasses import dataclass

import numpy as np

from heliofmu.inputs.tables import zones
from heliofmu.inputs.tables.files import MOST_ROWS
from heliofmu.inputs.tables.stamps import Seconds
from heliofmu.inputs.weather.reading import Reading
from heliofmu.models import Array
from heliofmu.support.errors import InputError

LONGEST_STEP = 3 * 3600
_DAY = 86400


@dataclass(frozen=True)
class Grid:
    """Weather columns at a uniform `step` (s)."""

    step: int
    first: int
    """First time stamp (s since 1970), in the file's time zone."""
    columns: dict[str, Array]
    """NaN where a row is missing."""
    skipped_days: list[int]
    """Indices of the rows that follow an omitted 29 February."""

    def __len__(self) -> int:
        return len(next(iter(self.columns.values())))

    def stamps(self) -> Seconds:
        """Return each row's time stamp (s since 1970), in the file's time zone."""
        rows = np.arange(len(self))
        return self.first + self.step * rows + _DAY * np.searchsorted(self.skipped_days, rows, side="right")


def set_zone(name: str, reading: Reading, given: str | float | None) -> None:
    """Convert the time stamps in place to one fixed UTC offset. `given` overrides the zone in the file's header."""
    zone = next((each for each in (given, reading.named_zone, reading.zone) if each is not None), None)
    try:
        zone = None if zone is None else zones.checked(zone)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    first = float(reading.stamps[0])
    if not -8e9 < reading.stamps.min() <= reading.stamps.max() < 1.4e10:
        raise InputError(f"{name}: its times are no dates.")
    if reading.offsets is not None:
        reading.zone = zones.standard_hours(zone, first) if isinstance(zone, str) else int(reading.offsets.min()) / 3600
        if not -12 <= reading.zone <= 14:
            raise InputError(f"{name}: an offset from UTC is from -12 to 14 hours, not {reading.zone:g}.")
        reading.stamps = reading.stamps - reading.offsets + round(3600 * reading.zone)
    elif zone is not None:
        standard = zones.to_standard(reading.stamps.astype(float), zone)
        if np.isnan(standard).any():
            raise InputError(
                f"{name}, line {reading.lines[np.isnan(standard).argmax()]}: {zone} skips this time for daylight "
                "saving. If its clock keeps standard time, give weather.timezone as a number of hours."
            )
        reading.stamps, reading.zone = standard.astype(np.int64), zones.standard_hours(zone, first)


def lay_on_grid(name: str, reading: Reading) -> Grid:
    """Return the rows on a uniform grid, with NaN for missing ones. Raises InputError if they are out of order."""
    direction = -1 if np.median(np.diff(reading.stamps)) < 0 else 1
    stamps, lines = reading.stamps[::direction].copy(), reading.lines[::direction]
    values = np.array(list(reading.columns.values()))[:, ::direction]
    step = _step(name, stamps)
    # Some files write the midnight that ends a day as 00:00 of that same day.
    stamps[1:][(stamps[1:] % _DAY == 0) & (np.diff(stamps) == step - _DAY)] += _DAY
    lead = step if reading.stamp == "end" or (reading.stamp is None and stamps[0] % _DAY == step) else 0
    stamps = _into_one_year(stamps - lead, step, reading)
    stamps, skipped = _close_leap_days(stamps)

    places = (stamps - stamps[0]) / step
    rows = np.rint(places).astype(np.int64)
    repeated = np.r_[
        False, (np.diff(rows) == 0) & np.isclose(values[:, 1:], values[:, :-1], equal_nan=True).all(axis=0)
    ]
    repeated &= step < 3600 or reading.format != "table" or np.sum(repeated) > 1
    wrong = (np.abs(places - rows) > 0.3) | (np.r_[False, np.diff(rows) <= 0] & ~repeated)
    if wrong.any():
        raise _disorder(name, stamps, lines, int(np.argmax(wrong)), step)
    if rows[-1] >= MOST_ROWS:
        raise InputError(
            f"{name} spans {rows[-1]:,} steps of {step} s, and the most is {MOST_ROWS:,}. Check its dates."
        )
    table = np.full((len(values), rows[-1] + 1), np.nan)
    table[:, rows] = values
    before = [int(np.ceil((moment - stamps[0]) / step)) for moment in skipped]
    return Grid(step, int(stamps[0]) + lead, dict(zip(reading.columns, table, strict=True)), before)


def _step(name: str, stamps: Seconds) -> int:
    intervals = np.diff(stamps)
    if np.mean(intervals == 0) > 0.4:
        raise InputError(f"{name}: many rows share one time. Its stamps may have lost their minutes or seconds.")
    step = int(np.percentile(intervals[intervals > 0], 50, method="lower")) if np.any(intervals > 0) else 0
    if not 0 < step <= LONGEST_STEP:
        raise InputError(f"{name}: its rows are {step:,} s apart. Steps from 1 s to {LONGEST_STEP // 3600} h are read.")
    return step


def _disorder(name: str, stamps: Seconds, lines: Seconds, row: int, step: int) -> InputError:
    interval = int(stamps[row] - stamps[row - 1])
    if interval == step - 3600:
        cause = 'the clock goes back an hour. If it follows daylight saving, give weather.timezone, as "Europe/Madrid"'
    elif interval <= 0:
        cause = "this row is not later than the one before. Sort the file, and remove rows that come twice"
    else:
        cause = f"this row comes {interval} s after the one before, in a file of {step} s steps. Keep to one step"
    return InputError(f"{name}, line {lines[row]}: {cause}.")


def _into_one_year(stamps: Seconds, step: int, reading: Reading) -> Seconds:
    """Move the months of a typical year, which come from different years, into the year of the first."""
    dates = stamps.astype("datetime64[s]")
    months = dates.astype("datetime64[M]")
    within = (dates - months).astype(np.int64)
    # In a leap year, the midnight after 28 February may be written as the one before 1 March.
    stray = _is_leap_day(stamps) & np.r_[False, np.diff(stamps) == _DAY + step] & (within == 29 * _DAY - step)
    stamps, within = stamps - _DAY * stray, within - _DAY * stray
    count = months.astype(np.int64)
    jumps = np.diff(count)
    if not np.any((jumps % 12 <= 1) & (jumps != jumps % 12)):
        return np.asarray(stamps)
    reading.typical = True
    count = count[0] + np.r_[0, np.cumsum(jumps % 12)]
    for years in range(8):
        moved = (count + 12 * years).astype("datetime64[M]").astype("datetime64[s]").astype(np.int64) + within
        if np.array_equal(_is_leap_day(moved), _is_leap_day(stamps)):
            return np.asarray(moved)
    return np.asarray(stamps)


def _is_leap_day(stamps: Seconds) -> np.ndarray:
    days = stamps.astype("datetime64[s]").astype("datetime64[D]")
    months = days.astype("datetime64[M]")
    return np.asarray((months.astype(np.int64) % 12 == 1) & ((days - months).astype(np.int64) == 28))


def _close_leap_days(stamps: Seconds) -> tuple[Seconds, list[int]]:
    """Close the gap left by each omitted 29 February. Returns the new stamps, and the times of those joins."""
    days = stamps // _DAY
    left_out = np.r_[False, (np.diff(days) == 2) & _is_leap_day(stamps[1:] - _DAY)]
    closed = stamps - _DAY * np.cumsum(left_out)
    return closed, [int(moment) for moment in closed[left_out] // _DAY * _DAY]
