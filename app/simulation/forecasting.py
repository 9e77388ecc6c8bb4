"""Giving an optimising controller its forecasts, and the data of its plant, as `[forecast]` asks."""

import dataclasses
import math
from collections.abc import Collection
from pathlib import Path

import numpy as np

from heliofmu.fmus.build import Runtime
from heliofmu.inputs.weather import Signal, WeatherOptions, load_weather
from heliofmu.inputs.weather.signals import constant
from heliofmu.inputs.windows import Intervals, windows
from heliofmu.models.constants import DAY, HOUR
from heliofmu.models.variables import Role
from heliofmu.orchestrator.system import Connection
from heliofmu.scenarios.forecast import PERFECT, YESTERDAY, takes_forecasts
from heliofmu.scenarios.scenario import Scenario
from heliofmu.scenarios.subsystems import Part
from heliofmu.scenarios.unit_conversion import conversion
from heliofmu.simulation.assembly import Timeline
from heliofmu.support.errors import InputError

OWN = "own inputs"
"""Stands for the source of a forecast whose inputs the scenario connects or sets itself."""

_INTERVALS = (300.0, 900.0, 1800.0, HOUR)


@dataclasses.dataclass(frozen=True)
class Foresight:
    """A scenario and its timeline with the forecasts added, as the signals `forecast.NAME[k]`."""

    scenario: Scenario
    timeline: Timeline
    sources: dict[str, str | float]
    """What the forecasts were made from, for the summary. It is empty if no subsystem takes any."""
    warnings: list[str]


def add_forecasts(
    scenario: Scenario,
    timeline: Timeline,
    end: float,
    runtime: Runtime,
    *,
    external: Collection[str] = (),
    knows_weather: bool = True,
) -> Foresight:
    """Feed the forecast inputs that the scenario leaves open, up to the time `end` (s).

    Unless `knows_weather`, the forecasts that follow from the weather stay open, for a host to supply.
    """
    found = Foresight(scenario, timeline, {}, [])
    for name, part in scenario.parts.items():
        if takes_forecasts(part) and name not in external:
            found = _Forecaster(found, part, end, runtime).supply(knows_weather)
    return found


class _Forecaster:
    """Makes the forecasts of one controller."""

    def __init__(self, before: Foresight, controller: Part, end: float, runtime: Runtime) -> None:
        from heliofmu.simulation.probing import Probe

        self._before, self._controller, self._end = before, controller, end
        self._scenario, self._timeline, self._options = before.scenario, before.timeline, before.scenario.forecast
        self._probe = Probe(before.scenario, controller, runtime)

    def supply(self, knows_weather: bool) -> Foresight:
        controller, options, before = self._controller, self._options, self._before
        price = self._price() if self._is_open("price") else None
        intervals = self._intervals(price)
        heat_per_kg = controller.values.get("heat_per_kg") or self._probe.heat_per_kg()
        values = {"interval": intervals.length, "interval_start": intervals.start, "heat_per_kg": heat_per_kg}
        values |= self._probe.block_data(heat_per_kg)
        if "efficiency" in controller.values:
            values = {key: value for key, value in values.items() if not key.startswith("power_curve")}

        expected: dict[str, list[Signal]] = {}
        if price:
            expected["price"] = windows(price, intervals, by_yesterday=options.price == YESTERDAY)
        demand = self._known_ahead("P_demand") or self._known_ahead("Q_demand")
        if demand and self._is_open("demand"):
            expected["demand"] = windows(demand, intervals)
        weather, by_yesterday = self._expected_weather(), options.source == YESTERDAY
        if options.heat and self._is_open("heat"):
            expected["heat"] = windows(self._series(options.heat, "W"), intervals)
        elif knows_weather and self._is_open("heat"):
            flow = self._probe.collectable_flow(weather, self._end, intervals.length)
            heat = flow._replace(values=flow.values * heat_per_kg)
            expected["heat"] = windows(heat, intervals, by_yesterday=by_yesterday)
        if knows_weather and self._is_open("T_amb"):
            expected["T_amb"] = windows(weather["weather.T_amb"], intervals, by_yesterday=by_yesterday)

        sources: dict[str, str | float] = {
            "heat": (options.heat or Path(options.source).name) if "heat" in expected else OWN,
            "price": options.price if price else OWN,
            "horizon_s": intervals.count * intervals.length,
            "interval_s": intervals.length,
        }
        warnings = before.warnings + self._example_warning()
        if not knows_weather:
            warnings.append(
                f"With the weather as inputs, the host must also set {controller.name}.heat_forecast and "
                f"T_amb_forecast, for {intervals.count} intervals of {intervals.length / 60:g} min."
            )
        scenario, timeline = self._wired(values, expected)
        return Foresight(scenario, timeline, before.sources or sources, warnings)

    def _is_open(self, quantity: str) -> bool:
        key, controller = f"{quantity}_forecast[1]", self._controller
        return key in controller.scalars and key not in controller.values and not self._probe.feeding(key)

    def _wired(self, values: dict[str, float], expected: dict[str, list[Signal]]) -> tuple[Scenario, Timeline]:
        scenario, controller = self._scenario, self._controller
        prefix = f"{controller.name}_" if self._before.sources else ""
        instance = "forecast_" if "forecast" in scenario.parts else "forecast"
        signals, variables, connections = {}, {}, []
        for quantity, views in expected.items():
            for k, view in enumerate(views, start=1):
                key, name = f"{quantity}_forecast[{k}]", f"{prefix}{quantity}[{k}]"
                if key not in controller.values and not self._probe.feeding(key):
                    source = f"{instance}.{name}"
                    signals[source] = view
                    variables[source] = dataclasses.replace(controller.scalars[key], role=Role.OUTLET, name=name)
                    connections.append(Connection(source, f"{controller.name}.{key}"))
        known = {key: value for key, value in values.items() if key in controller.scalars}
        wired = dataclasses.replace(
            scenario,
            parts=scenario.parts.with_values(controller.name, known | controller.values),
            signals=scenario.signals | variables,
            connections=[*scenario.connections, *connections],
        )
        return wired, dataclasses.replace(self._timeline, signals=self._timeline.signals | signals)

    def _price(self) -> Signal:
        actual, name = self._known_ahead("price"), self._controller.name
        if self._options.price not in (PERFECT, YESTERDAY):
            return self._series(self._options.price, "1")
        if actual:
            return actual
        if "price" in self._controller.values:
            return constant(self._controller.values["price"])
        raise InputError(
            f"[{name}]: its price does not come from a series, so it cannot be forecast. Name a series of expected "
            f"prices as forecast.price, or connect {name}.price_forecast[1], [2] and so on."
        )

    def _known_ahead(self, key: str) -> Signal | None:
        """The values that the controller's input `key` will have, if a series feeds it."""
        connection = self._probe.feeding(key)
        if connection is None or not connection.source.startswith("series."):
            return None
        signal = self._series(connection.source, "", whole=key == "price")
        return signal._replace(values=connection.gain * signal.values + connection.offset)

    def _series(self, name: str, unit: str, *, whole: bool = True) -> Signal:
        """A series in `unit`. If `whole`, it must last until the run stops."""
        signal, stop, given = self._timeline.signals[name], self._timeline.stop, self._scenario.signals[name].unit
        series = self._scenario.series[name.removeprefix("series.")]
        if (
            whole
            and series.knots
            and series.knots.basis not in ("date", "profile")
            and len(signal.times) > 1
            and not series.options.repeat
        ):
            # Dated values have been checked already. Others would hold their last value, with only a warning.
            covered = max(series.knots.end, 2 * signal.times[-1] - signal.times[-2])
            if covered < stop - min(DAY, 0.01 * stop):
                raise InputError(
                    f"[{name}] ends after {covered / DAY:.4g} days, but {self._controller.name} plans by it until the "
                    f"run stops after {stop / DAY:.4g}. Give a longer series, set {name}.repeat, or stop sooner."
                )
        try:
            gain, offset = conversion(given, unit, None, None)
        except InputError:
            raise InputError(f'[forecast]: {name} has the unit "{given}", where "{unit}" is needed.') from None
        return signal._replace(values=gain * signal.values + offset)

    def _intervals(self, price: Signal | None) -> Intervals:
        """The plan's intervals: those of the prices, as far as the horizon allows, unless the scenario sets them."""
        from heliofmu.models.controller.rolling_plan import MOST_INTERVALS

        name, given = self._controller.name, self._controller.values
        horizon = self._scenario.parts.parameter(f"{name}.horizon")
        knots = np.unique(price.times)[1:-1] if price else np.zeros(0)  # the ends may have been cut
        spacing = np.diff(knots).min(initial=HOUR)
        shortest = max(min(spacing, horizon / 2), horizon / MOST_INTERVALS) - 1e-6
        fitting = next((each for each in _INTERVALS if each >= shortest), HOUR * math.ceil(shortest / HOUR))
        length = given.get("interval", fitting)
        count = math.ceil(horizon / length - 1e-6)
        if not 2 <= count <= MOST_INTERVALS:
            raise InputError(
                f"[{name}]: horizon must be from 2 to {MOST_INTERVALS} times interval, "
                f"not {horizon / HOUR:g} h at {length / 60:g} min."
            )
        start = given.get("interval_start", float(knots[0] % length) if len(knots) else 0.0)
        return Intervals(length, start, count, self._end)

    def _expected_weather(self) -> dict[str, Signal]:
        """The timeline's signals under the expected weather. Clouds that events bring are never foreseen."""
        actual = weather = self._timeline.weather
        shift = 0.0
        if self._options.source not in (PERFECT, YESTERDAY):
            site = {key: actual.details.get(key) for key in ("latitude", "longitude")}
            weather = load_weather(WeatherOptions.model_validate({"source": self._options.source, **site}))
            start, stop = self._timeline.start, self._timeline.stop
            # The moment is taken half a day in, since two files' first rows seldom begin together.
            moment = start + min(DAY, stop - start) / 2
            date = str(actual.timestamps(np.array([moment]))[0]) + (actual.start.isoformat()[19:] or "")
            try:
                shift = moment - weather.time_of(date[5:] if actual.typical else date)
            except InputError as error:
                raise InputError(f"[forecast]: source must cover the run, but {error}") from None
            if weather.duration + shift < stop - DAY / 2:
                raise InputError(
                    f"[forecast]: {weather.name} ends after {(weather.duration + shift) / DAY:.4g} days, "
                    f"before the run stops after {stop / DAY:.4g}."
                )
        moved = {
            f"weather.{name}": each._replace(times=each.times + shift) if shift else each
            for name, each in weather.signals.items()
        }
        return self._timeline.signals | moved

    def _example_warning(self) -> list[str]:
        layers = self._scenario.layers
        if 0 <= layers.rank("series", "price") < layers.bundled and self._scenario.weather.source:
            return [
                "No prices were given, so the plan and the revenue follow an invented daily tariff. "
                'Give your market\'s: --set series.price.file=prices.csv --set series.price.unit="USD/MWh".'
            ]
        return []
