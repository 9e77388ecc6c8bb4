"""Turning a weather file into checked signals: site, clock, units and gaps."""

import math
from datetime import UTC, datetime, timedelta, timezone

import numpy as np

from heliofmu.inputs.tables.headings import unit_in
from heliofmu.inputs.weather import beam
from heliofmu.inputs.weather.cleaning import fill_gaps, in_si, standard_pressure
from heliofmu.inputs.weather.clock import SunPath, fit_clock, seasonal_difference, sun_angles
from heliofmu.inputs.weather.formats import read_file
from heliofmu.inputs.weather.grid import lay_on_grid, set_zone
from heliofmu.inputs.weather.options import Stamp, WeatherOptions
from heliofmu.inputs.weather.sensors import find_outages, outage_warnings
from heliofmu.inputs.weather.signals import Signal, Weather, constant
from heliofmu.models import Array
from heliofmu.models.constants import DAY, ZERO_CELSIUS
from heliofmu.support.errors import InputError

_TO_MIDDLE: dict[Stamp, float] = {"start": 0.5, "middle": 0.0, "end": -0.5}
_STATES_ITS_ZONE = ("EPW", "TMY2", "TMY3", "SAM CSV", "NSRDB", "Modelica mos", "Modelica motab")
_FIXED_COLUMNS = (*_STATES_ITS_ZONE, "PVGIS csv", "PVGIS json")
_USUAL_PVGIS_DELAY = 600.0
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def prepare_weather(name: str, content: bytes, checksum: str, options: WeatherOptions) -> Weather:
    """Read, check and complete a weather file. Every assumption made is listed in the result's warnings."""
    builder = _WeatherBuilder(name, content, options)
    builder.set_clock()
    try:
        builder.complete_columns()
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    return builder.weather(checksum)


class _WeatherBuilder:
    def __init__(self, name: str, content: bytes, options: WeatherOptions) -> None:
        self.name, self.options = name, options
        self.reading = reading = read_file(name, content, options)
        self.warnings = reading.warnings
        for key in ("latitude", "longitude", "elevation", "stamp"):
            if getattr(options, key) is not None:
                setattr(reading, key, getattr(options, key))
        if options.missing is not None:
            reading.drop_code(options.missing, reading.columns)
        self.site = self._site()
        set_zone(name, reading, options.timezone)
        self.zone = self._zone()
        self.grid = lay_on_grid(name, reading)
        self.step = self.grid.step
        self.columns = self._columns_in_si()
        self.stamp = reading.stamp or self._likely_stamp()
        self.shift = reading.delay or 0.0
        self.is_clock_off = False
        if self.site and "dni" not in options.columns and beam.is_horizontal(self.columns, self.path().height()):
            self.columns["bhi"] = self.columns.pop("dni")
            self.warnings.append("The file's beam equals GHI - DHI, so it is taken to be on the horizontal.")

    def _site(self) -> tuple[float, float] | None:
        latitude, longitude = self.reading.latitude, self.reading.longitude
        if latitude is None or longitude is None:
            self.warnings.append(
                "The file gives no site, so its clock is not checked, and only a dish can use it. "
                "Give weather.latitude and weather.longitude."
            )
            return None
        if not (abs(latitude) <= 90 and -180 <= longitude <= 360):
            raise InputError(f"{self.name}: latitude {latitude:g} and longitude {longitude:g} are no place.")
        return latitude, longitude - 360 if longitude > 180 else longitude

    def _zone(self) -> float:
        if self.reading.zone is not None:
            return self.reading.zone
        zone = round(self.site[1] / 15) if self.site else 0
        self.warnings.append(f"The file gives no time zone, and UTC{zone:+d} is assumed. Give weather.timezone.")
        return zone

    def _columns_in_si(self) -> dict[str, Array]:
        units = self.reading.units
        for key, unit in self.options.units.items():
            units[key] = unit_in(unit)
            if not units[key]:
                raise InputError(f'weather.units.{key}: "{unit}" is not a known unit of weather data.')
        columns = {key: in_si(key, values, units.get(key, ""), self.step) for key, values in self.grid.columns.items()}
        return {key: values for key, values in columns.items() if np.isfinite(values).any()}

    def _likely_stamp(self) -> Stamp:
        """Guess the stamp convention, assuming that the file begins at midnight."""
        first = self.grid.first % DAY
        return "end" if first == self.step else "middle" if 2 * (first % self.step) == self.step else "start"

    def sun_times(self) -> Array:
        """Return the time that each row's irradiance represents (s since 1970 UTC)."""
        lead = round(self.step * _TO_MIDDLE[self.stamp] + self.shift - 3600 * self.zone, 1)
        return np.asarray(self.grid.stamps() + lead, float)

    def path(self) -> SunPath:
        """Return the sun's path at the rows' times. The site must be known."""
        assert self.site
        return SunPath(self.sun_times(), *self.site)

    def set_clock(self) -> None:
        """Check the time stamps against the sun, shift them if asked to, and warn of any discrepancy."""
        reading, asked = self.reading, self.options.shift
        self.shift += 0.0 if asked == "auto" else asked
        can_check = self.site and self.columns.keys() & {"dni", "ghi"}
        fit = fit_clock(self.path(), self.columns, self.step) if can_check else None
        error = fit.shift if fit else 0.0
        if reading.delay is None and asked in (0, "auto"):
            self.shift += error if fit else _USUAL_PVGIS_DELAY - (1800 if self.stamp == "end" else 0)
            source = f"was found from the data: {fit.evidence}" if fit else "is assumed to be 10 min past the hour"
            self.warnings.append(f"The file does not give the minute of its irradiance, which {source}.")
            return
        if reading.stamp is None and self.step >= 600:
            error -= self._choose_stamp(error if fit and abs(error) > fit.error and not asked else 0.0)
        if fit and asked == "auto":
            self.shift += error
            self.warnings.append(f"The clock is shifted by {error / 60:+.0f} min, with which {fit.evidence}.")
        elif fit and abs(error) > fit.error:
            self.is_clock_off = True
            self.warnings.append(
                f"The clock seems off: {fit.evidence} with the times shifted by {error / 60:+.0f} min. Check the time "
                f'zone and the site, or apply it: weather.shift = "{(error + float(asked)) / 60:.0f} min" or "auto".'
            )
        elif asked == "auto":
            self.warnings.append("The data do not show what the clock's error is, so it is not shifted.")
        if fit and reading.format == "table" and seasonal_difference(self.path(), self.columns, self.step) > 2700:
            self.warnings.append(
                "The clock's error changes by an hour or so with the season. If it follows daylight saving, "
                'give weather.timezone, as "Europe/Madrid".'
            )

    def _choose_stamp(self, error: float) -> float:
        """Adopt the stamp convention that explains the clock error, if any. Returns the part explained (s)."""
        moves = {stamp: self.step * (part - _TO_MIDDLE[self.stamp]) for stamp, part in _TO_MIDDLE.items()}
        best = min(moves, key=lambda stamp: abs(moves[stamp] - error))
        chosen = best if abs(moves[best] - error) <= self.step / 4 else self.stamp
        if chosen != self.stamp or self.reading.format == "table":
            reason = f"the data show a shift of {error / 60:+.0f} min otherwise" if moves[chosen] else "none is stated"
            self.warnings.append(
                f"Each row's time is taken as the {chosen} of its interval, since {reason}. weather.stamp sets it."
            )
        self.stamp = chosen
        return moves[chosen]

    def date_of(self, row: int) -> str:
        """Return a row's time stamp as text, for messages."""
        return str(self.grid.stamps()[row].astype("datetime64[s]")).replace("T", " ")[:16]

    def complete_columns(self) -> None:
        """Derive DNI if it is absent, supply defaults for other missing columns, and fill gaps."""
        columns, count = self.columns, len(self.grid)
        dark = self.path().dark(self.step) if self.site else np.zeros(count, bool)
        if "dni" not in columns:
            columns["dni"] = self._derived_dni()
        elif self.site:
            self._check_sensors()
        # Data missing only at night are not a gap. But a night does not split a longer gap in two.
        absent = np.isnan(columns["dni"])
        if not np.any(absent & ~dark):
            columns["dni"][absent] = 0.0
        self._stand_in("pressure", standard_pressure(self.reading.elevation or 0.0), self._pressure_note())
        self._stand_in("temperature", ZERO_CELSIUS + 20, "The file has no temperature, so 20 °C is used.")
        self._stand_in("wind", 0.0, "The file has no wind speed, so the air is taken as still.")
        limit = math.inf if self.options.fill_gaps == "all" else self.options.fill_gaps
        for key, longest in (("dni", limit), ("temperature", limit), ("pressure", math.inf), ("wind", math.inf)):
            self.warnings += fill_gaps(key, columns[key], self.step, longest, self.date_of)
        dni = columns["dni"]
        dni[absent & dark] = 0.0
        if dni[dark].sum() > 0.005 * dni.sum() and dni[dark].max() > 20:
            self.warnings.append(
                f"{dni[dark].sum() / dni.sum():.1%} of the DNI falls at night. Check the clock and site."
            )
        if 0.2 < dni.max() < 2:
            self.warnings.append('The DNI stays below 2 W/m2. If it is in kW/m2, set weather.units.dni = "kW/m2".')

    def _pressure_note(self) -> str:
        if self.reading.elevation is None:
            return "The file has neither pressure nor elevation, so sea level is assumed. Give weather.elevation."
        return f"The file has no pressure, so that of the standard atmosphere at {self.reading.elevation:g} m is used."

    def _stand_in(self, key: str, value: float, warning: str) -> None:
        if key not in self.columns:
            self.columns[key] = np.full(len(self.grid), value)
            self.warnings.append(warning)

    def _derived_dni(self) -> Array:
        columns, plane = self.columns, self.reading.plane
        if not columns.keys() & {"bhi", "ghi"}:
            raise InputError("it has no usable DNI or GHI. Check the columns' names and units.")
        if not self.site:
            raise InputError("it has no DNI, and deriving it from GHI needs weather.latitude and weather.longitude.")
        if "bhi" in columns:
            dni = beam.from_plane(columns["bhi"], self.path(), 0 if self.stamp == "middle" else self.step, plane)
            how = f"the beam on {f'a slope of {plane[0]:g} degrees' if plane[0] else 'the horizontal'}"
        else:
            dni, how = beam.from_global(columns, self.path().height(), self.sun_times(), self.reading.elevation or 0.0)
        self.warnings.append(f"The file has no DNI. It is derived from {how}.")
        return dni

    def _check_sensors(self) -> None:
        """Warn of dead and stuck sensors, and replace the DNI there if asked to."""
        columns, height = self.columns, self.path().height()
        outages = [
            each for each in find_outages(columns, height, self.step) if each.key == "dni" or not self.is_clock_off
        ]
        self.warnings += outage_warnings(outages, self.step, self.date_of, self.options.repair)
        if self.options.repair and (spans := [slice(*each[2:]) for each in outages if each.key == "dni"]):
            # A tracker that has lost the sun leaves its diffuse sensor unshaded, so that DHI is no guide either.
            shaded = "dhi" in columns and all(
                np.nansum(columns["dhi"][s]) < 0.9 * np.nansum(columns["ghi"][s]) for s in spans
            )
            light = {key: columns[key] for key in (("ghi", "dhi") if shaded else ("ghi",))}
            derived, _ = beam.from_global(light, height, self.sun_times(), self.reading.elevation or 0.0)
            for span in spans:
                if stuck := columns["dni"][span.start]:  # it was so through the twilight and night round the span too
                    others = np.r_[-1, np.flatnonzero(columns["dni"] != stuck), len(height)]
                    span = slice(others[others < span.start].max() + 1, others[others >= span.stop].min())
                columns["dni"][span] = derived[span]

    def _local_zone(self) -> float:
        """Return the site's standard time (hours east of UTC). For a file in UTC, the longitude gives it."""
        for stated in (self.options.local_timezone, self.reading.local_zone):
            if stated is not None and abs(stated) <= 14:
                return stated
        if self.zone != 0 or not self.site or (self.reading.format in _STATES_ITS_ZONE and abs(self.site[1]) < 30):
            return self.zone
        return round(self.site[1] / 15)

    def weather(self, checksum: str) -> Weather:
        """Return the finished weather, with its signals and summary details."""
        columns, count, reading = self.columns, len(self.grid), self.reading
        first_sun = float(self.sun_times()[0])
        local = self._local_zone()
        zero = round(first_sun - self.step / 2)
        start = (_EPOCH + timedelta(seconds=zero)).astimezone(timezone(timedelta(minutes=round(60 * local))))
        skipped = [float(row * self.step) for row in self.grid.skipped_days]
        details = {
            "format": reading.format,
            "latitude": self.site and self.site[0],
            "longitude": self.site and self.site[1],
            "elevation_m": reading.elevation,
            "utc_offset_h": local,
            "rows": count,
            "step_s": self.step,
            "stamp": self.stamp,
            "first_sun_time_utc": (_EPOCH + timedelta(seconds=round(first_sun))).isoformat(),
            "leap_days_left_out": len(skipped),
            "dni_kwh_m2": float(columns["dni"].sum()) * self.step / 3.6e6,
            "mean_temperature_c": float(columns["temperature"].mean()) - ZERO_CELSIUS,
            "mean_pressure_pa": float(columns["pressure"].mean()),
            "mean_wind_m_s": float(columns["wind"].mean()),
            **({"columns": reading.headings} if reading.format not in _FIXED_COLUMNS and reading.headings else {}),
        }
        signals = self._signals(start, zero, skipped)
        duration = float(count * self.step)
        return Weather(self.name, start, duration, signals, checksum, details, self.warnings, skipped, reading.typical)

    def _signals(self, start: datetime, zero: float, skipped: list[float]) -> dict[str, Signal]:
        linear, count = self.options.interpolation == "linear", len(self.grid)
        times = (np.arange(count) + 0.5 * linear) * self.step
        names = {"dni": "dni", "T_amb": "temperature", "p_amb": "pressure", "wind": "wind"}
        signals = {name: Signal(times, self.columns[key], linear) for name, key in names.items()}
        # Knots for the sun's position are about a day apart, and coincide with rows so that they split no step.
        rows_a_day = round(DAY / self.step)
        days = times[0] + self.step * rows_a_day * np.arange(-1.0, count // rows_a_day + 2)
        signals["clock"] = Signal(days, days + 3600 * start.hour + 60 * start.minute + start.second, True)
        if self.site:
            # Where a day is left out, two knots at one time make the sun jump.
            knots = [(day, np.searchsorted(skipped, day, side="right")) for day in days]
            knots += [(moment, before + jump) for before, moment in enumerate(skipped) for jump in (0, 1)]
            days, passed_over = np.array(sorted(set(knots))).T
            declination, hour_angle = sun_angles(zero + days + DAY * passed_over, self.site[1])
            hour_angle -= 2 * np.pi * (passed_over + np.ceil(hour_angle[1] / (2 * np.pi)))
            signals["latitude"] = constant(math.radians(self.site[0]))
            signals |= {"declination": Signal(days, declination, True), "hour_angle": Signal(days, hour_angle, True)}
        return signals
