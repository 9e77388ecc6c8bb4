"""The signals that feed a plant from outside: the weather's, and those of `[series]`."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from heliofmu.inputs.weather import SIGNALS
from heliofmu.models.variables import Role, Variable
from heliofmu.orchestrator.system import Connection
from heliofmu.scenarios.findings import Findings, validate

if TYPE_CHECKING:
    from heliofmu.inputs.series import Log, Series

FROM_HEADING = "the file's heading"
"""The `source` of a series' variable whose unit the scenario does not state."""

_DEAREST_KWH = 5.0


def read_signals(findings: Findings, data: str | None) -> tuple[dict[str, Series], dict[str, Variable], Log | None]:
    """Return the series by name, a variable for each of them and of the weather's signals, and the log `data`."""
    signals = {
        f"weather.{name}": Variable(Role.OUTLET, unit=unit, description=text, name=name)
        for name, (unit, text) in SIGNALS.items()
    }
    entries = findings.layers.section("series").items()
    if not entries and data is None:
        return {}, signals, None
    from heliofmu.inputs.series import SeriesTable, read_log, read_series

    tables = {name: validate(SeriesTable, given, findings, "series", name) for name, given in entries}
    logged = [table for table in tables.values() if table and table.reads_log]
    log = None
    if data is not None:
        with findings.checking("experiment", "data"):
            log = read_log(data, logged[0].time_options(), logged[0].decimal) if logged else read_log(data)
        if not logged and all(tables.values()):
            findings.complain("experiment", "data", 'no series reads the log. Give one a "column" and no "file".')
    series = {}
    for name, table in tables.items():
        signals[f"series.{name}"] = Variable(Role.OUTLET, unit="", name=name)
        if table:
            with findings.checking("series", name):
                series[name] = read = read_series(name, table, log)
                source = "" if table.unit else FROM_HEADING
                signals[f"series.{name}"] = Variable(Role.OUTLET, unit=read.unit, name=name, source=source)
    return series, signals, log


def without_price_gains(connections: Sequence[Connection], series: Mapping[str, Series]) -> list[Connection]:
    """Drop a gain that converts a price to one for a kWh, since its series does that already."""
    factors = {f"series.{name}": each.price.per_kwh for name, each in series.items() if each.price}
    return [
        dataclasses.replace(each, gain=1.0) if math.isclose(each.gain, factors.get(each.source, 1.0)) else each
        for each in connections
    ]


def price_warnings(series: Series) -> list[str]:
    """Return a warning if a price without a unit is too high to be for a kWh."""
    if series.price or series.knots is None or (usual := np.nanmedian(series.knots.values)) <= _DEAREST_KWH:
        return []
    return [
        f"series.{series.name} has no unit, so its prices, typically {usual:.4g}, are taken to be for a kWh. "
        f'If they are for a MWh, set series.{series.name}.unit = "EUR/MWh", or the like.'
    ]
