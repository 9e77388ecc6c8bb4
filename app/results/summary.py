"""Building summary.json, which holds a run's totals, metrics, alarms, limits and warnings."""

from __future__ import annotations

import math
import platform
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

from heliofmu.checks.design import check_design
from heliofmu.checks.diagnosis import Outcome, diagnose
from heliofmu.models.constants import HOUR, KWH
from heliofmu.results.alarms import AlarmWatch
from heliofmu.results.costs import appraise
from heliofmu.results.energy_balance import EnergyBalance
from heliofmu.results.limits import LimitWatch
from heliofmu.results.measures import variable_table
from heliofmu.results.step_error import step_warnings
from heliofmu.scenarios.metrics import LAST_DAY
from heliofmu.scenarios.signals import price_warnings
from heliofmu.simulation.stepping import Log, Simulation
from heliofmu.support.errors import InputError, SimulationError
from heliofmu.support.expressions import evaluate
from heliofmu.support.libraries import library_version
from heliofmu.support.version import VERSION

if TYPE_CHECKING:
    from heliofmu.inputs.series import Series

FORMAT = 1
BALANCE_TOLERANCE = 1e-4


class Summariser:
    """Accumulates the summary of a simulation, starting at its present time."""

    def __init__(self, simulation: Simulation) -> None:
        self._simulation = simulation
        self._start = self._reached = simulation.time
        self._balance = EnergyBalance(simulation)
        self._design_warnings = check_design(simulation.scenario)
        self._alarms = AlarmWatch(simulation)
        self._watches = [LimitWatch(limit, simulation) for limit in simulation.scenario.limits]
        limited = [watch.limit.variable for watch in self._watches]
        self._variables = variable_table(simulation.scenario, [*simulation.scenario.record, *limited])
        if "E_gross" in simulation.scenario.metrics.get("capacity_factor", ""):  # it stands beside the net yield
            self._variables["metrics.capacity_factor"] = {"label": "Gross capacity factor", "unit": "1"}

    def add(self, log: Log) -> None:
        """Accumulate a log of steps."""
        self._reached = float(log[-1, 0])
        self._balance.add(log)
        self._alarms.add(log)
        for watch in self._watches:
            watch.add(log)

    def summary(self, stopped_by: str | None = None) -> dict[str, Any]:
        """Return the summary so far. `stopped_by` says why the run is incomplete, if it is."""
        simulation, balance = self._simulation, self._balance
        scenario, master, weather = simulation.scenario, simulation.master, simulation.timeline.weather
        return {
            "format": FORMAT,
            "scenario": scenario.name,
            "description": scenario.description,
            "complete": stopped_by is None,
            "error": stopped_by,
            "start_s": self._start,
            "stop_s": self._reached,
            "energy_kwh": balance.energy_kwh(),
            "balance_error": balance.balance_error(),
            "hours_on": balance.time_on() / HOUR,
            "metrics": self._figures(scenario.metrics),
            **({"design": scenario.design.sizes} if scenario.design.sizes else {}),
            **self._economics(),
            **({"forecast": simulation.forecast} if simulation.forecast else {}),
            "alarms": self._alarms.raised(),
            "limits": [passed for watch in self._watches for passed in watch.passed()],
            "extremes": {
                watch.limit.variable: {"min": watch.lowest, "max": watch.highest}
                for watch in self._watches
                if watch.lowest <= watch.highest
            },
            "warnings": [
                *self._plant_warnings(stopped_by),
                *weather.warnings,
                *simulation.timeline.warnings,
                *scenario.parts.files.warnings(),
                *(price_warnings(price) if (price := self._price()) else []),
                *simulation.notes,
                *master.remarks(),
                *self._balance_warning(),
            ],
            "monthly_kwh": balance.monthly_kwh(),
            "balance": balance.terms(),
            "solver": {
                **master.counts,
                "seconds": master.seconds,
                "master": master.settings.algorithm,
                "runtime": simulation.runtime,
                "step_s": master.settings.step,
                **master.single_steps(),
            },
            "weather": {**weather.facts(), "name": weather.name, "checksum": weather.checksum},
            "variables": self._variables,
            "inputs": simulation.timeline.facts | scenario.parts.files.facts(),
            "versions": {
                "heliofmu": VERSION,
                "python": platform.python_version(),
                **{name: library_version(name) for name in ("numba", "numpy", "pythonfmu", "fmpy", "pvlib")},
            },
        }

    def check_step(self, interrupt: Callable[[], None]) -> None:
        """Measure the error that the step and the master have caused, for a warning. `interrupt` may raise."""
        self._simulation.notes += step_warnings(self._simulation, self._start, self._balance.energy_kwh(), interrupt)

    def _plant_warnings(self, stopped_by: str | None) -> list[str]:
        balance, found = self._balance, list(self._design_warnings)
        if stopped_by is None:
            outcome = Outcome(self._start, self._reached, balance.energy_kwh(), balance.totals_kwh(), balance.time_on())
            found += diagnose(self._simulation, outcome)
        if found or stopped_by or self._alarms.raised():
            found += self._simulation.scenario.parts.unit_hints(sure=False)
        return found

    def _figures(self, formulas: Mapping[str, str]) -> dict[str, float | None]:
        totals = {f"energy.{key}": kwh * KWH for key, kwh in self._balance.energy_kwh().items()}
        totals |= {f"{LAST_DAY}{name}": gain for name, gain in self._balance.last_day().items()}
        totals |= {"duration": self._reached - self._start, "time_on": self._balance.time_on()}

        def look_up(name: str) -> float:
            try:
                return totals[name] if name in totals else float(self._simulation.get(name))
            except (InputError, SimulationError):  # no whole day yet, an external subsystem, or a failed one
                return math.nan

        values = {name: evaluate(formula, look_up) for name, formula in formulas.items()}
        return {name: value if math.isfinite(value) else None for name, value in values.items()}

    def _price(self) -> Series | None:
        scenario = self._simulation.scenario
        return scenario.series.get(str(scenario.economics and scenario.economics.price).removeprefix("series."))

    def _economics(self) -> dict[str, Any]:
        if (economics := self._simulation.scenario.economics) is None:
            return {}
        balance, capital = self._balance, self._figures(economics.capital)
        operating = self._figures(economics.operating)
        return {
            "economics": appraise(economics, capital, operating, balance, self._reached - self._start, self._price())
        }

    def _balance_warning(self) -> list[str]:
        balance, settings = self._balance, self._simulation.master.settings
        if (error := balance.balance_error()) <= BALANCE_TOLERANCE:
            return []
        causes = [
            f"{outlet} gives {abs(energy) / KWH:.4g} kWh {'more' if energy > 0 else 'less'} than {inlets} takes."
            for outlet, inlets, energy in balance.ports.mismatches()[:3]
            if abs(energy) > 0.2 * abs(balance.residual())
        ]
        if settings.algorithm != "iterative":
            causes.append("A master that does not iterate makes and loses energy at the connections: shorten the step.")
        elif causes:
            causes.append(
                "Look for a constant, gain, event or fault that overrides a member, or for unlike fluid data."
            )
        else:
            causes.append("A subsystem may exchange energy that it does not declare.")
        return [f"The energy balance is off by {error:.2g} of the energy in. {' '.join(causes)}"]
