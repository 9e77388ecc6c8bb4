"""A scenario, read and checked. Every problem in it is reported at once.

Reading is a straight line, in which each stage returns a new value: merge the layers (`files`, `layers`),
open the `subsystems`, expand the `ports`, inherit the `media`, work out the values, apply the `design`, and check
each section.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from heliofmu.inputs.weather import Weather, WeatherOptions, load_weather
from heliofmu.models.variables import Role, Variable
from heliofmu.orchestrator.system import Connection, split
from heliofmu.scenarios.connections import check_shares, read_connections, source_variable
from heliofmu.scenarios.design.heliostat_fields import without_layouts
from heliofmu.scenarios.design.stage import Design, apply_design
from heliofmu.scenarios.economics import Economics, read_economics
from heliofmu.scenarios.events import Event, Fault, read_events
from heliofmu.scenarios.experiment import Experiment
from heliofmu.scenarios.files import read_layers
from heliofmu.scenarios.findings import Findings, validate
from heliofmu.scenarios.fit_options import FitOptions
from heliofmu.scenarios.forecast import FROM_THE_PLANT, Forecast, read_forecast, takes_forecasts
from heliofmu.scenarios.layers import Layers
from heliofmu.scenarios.limits import Limit, read_limits
from heliofmu.scenarios.media import check_media, inherit_media
from heliofmu.scenarios.metrics import read_metrics
from heliofmu.scenarios.port_network import Join
from heliofmu.scenarios.ports import expand_ports
from heliofmu.scenarios.record import read_record
from heliofmu.scenarios.report import read_panels
from heliofmu.scenarios.signals import read_signals, without_price_gains
from heliofmu.scenarios.streams import Link, find_links
from heliofmu.scenarios.subsystems import Parts, default_as_written, open_subsystems
from heliofmu.support.errors import InputError

if TYPE_CHECKING:
    from heliofmu.inputs.series import Log, Series


@dataclass(frozen=True)
class Scenario:
    """A plant and its experiment, ready to run."""

    name: str
    description: str
    layers: Layers
    """The tables that it was read from."""
    parts: Parts
    design: Design
    signals: dict[str, Variable]
    """`weather.NAME` and `series.NAME`."""
    connections: list[Connection]
    joins: list[Join]
    """The ports that `[connections]` joins. Their members are among the `connections`."""
    links: list[Link]
    """The ports between which fluid, sunlight or heat passes, however they were connected."""
    weather: WeatherOptions
    series: dict[str, Series]
    log: Log | None
    """The measurements that `--data` gives."""
    experiment: Experiment
    record: list[str]
    limits: list[Limit]
    metrics: dict[str, str]
    events: list[Event]
    faults: list[Fault]
    economics: Economics | None
    forecast: Forecast
    fit: FitOptions
    panels: dict[str, dict[str, Any]]

    def variable(self, name: str) -> Variable:
        """Look up a variable of a subsystem, the weather or a series."""
        return source_variable(name, self.parts, self.signals)

    def changed(self, values: Mapping[str, Any], origin: str = "--set") -> Scenario:
        """A copy with overrides such as `{"storage.height": "1 m", "experiment.step": 60}`."""
        return check(self.layers.overridden(values, origin))

    def to_toml(self) -> str:
        """A file that stands alone and repeats the run: nothing is inherited, and no default is implied."""
        import tomli_w

        tables = _plain(self.layers.tables)
        for name, value in self.design.chosen.items():
            instance, key = split(name)
            tables[instance][key] = value
        if self.design.chosen:
            tables["design"]["chosen"] = self.design.chosen
        for part in (self.parts[name] for name in self.layers.instances()):
            for name, variable in part.variables.items():
                is_unset_table = variable.shape and not np.any(variable.start) and name not in part.given
                if (
                    part.model
                    and variable.role is Role.PARAMETER
                    and name not in tables[part.name]
                    and not is_unset_table
                    and not (name in FROM_THE_PLANT and takes_forecasts(part))
                ):
                    default = part.values[name] if variable.follows else default_as_written(variable)
                    tables[part.name][name] = _plain(part.given.get(name, default))
            # A table's default must not follow, and so undo, what was given for one of its elements.
            tables[part.name] = dict(sorted(tables[part.name].items(), key=lambda entry: "[" in entry[0]))
        return tomli_w.dumps(tables)


def _plain(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _plain(entry) for key, entry in value.items() if entry is not None}
    if isinstance(value, list | tuple):
        return [_plain(entry) for entry in value]
    return value.tolist() if isinstance(value, np.ndarray | np.generic) else value


def read_scenario(source: str | Path, values: Mapping[str, Any] | None = None) -> Scenario:
    """Read a bundled scenario or a file, with overrides as in `Scenario.changed`."""
    return check(read_layers(source).overridden(values or {}, "--set"))


def read_weather(source: str, values: Mapping[str, Any]) -> Weather:
    """Read weather by itself. `values` are keys of `[weather]`, with or without that prefix."""
    keys = {f"weather.{name.removeprefix('weather.')}": value for name, value in {**values, "source": source}.items()}
    findings = Findings(Layers("weather", source).overridden(keys, "--set"))
    if options := validate(WeatherOptions, findings.layers.section("weather"), findings, "weather"):
        return load_weather(options)
    raise InputError(*findings.problems)


def check(layers: Layers) -> Scenario:
    """Turn merged tables into a scenario, or raise `InputError` with every problem in them."""
    findings = Findings(layers)
    for name in ("weather", "series", "experiment", "connections", "limits", "metrics", "steady", "report"):
        if not isinstance(layers.tables.get(name, {}), dict):
            findings.complain("", name, f'"{name}" should be a table: [{name}].')
    expansion = expand_ports(findings, without_layouts(open_subsystems(findings)))
    findings.layers = expansion.layers
    links = find_links(expansion)
    parts = Parts(inherit_media(expansion.parts, links), findings)
    check_media(findings, parts, links)

    weather = validate(WeatherOptions, layers.section("weather"), findings, "weather")
    parts, design = apply_design(findings, parts, links, weather)
    experiment = validate(Experiment, layers.section("experiment"), findings, "experiment")
    series, signals, log = read_signals(findings, experiment.data if experiment else None)
    connections = without_price_gains(read_connections(findings, expansion, parts, signals), series)
    check_shares(findings, series)
    record = read_record(findings, parts, signals, {connection.source for connection in connections})
    for name in experiment.periodic if experiment else ():
        with findings.checking("experiment", "periodic"):
            parts.variable(name)
    limits = read_limits(findings, parts, signals)
    metrics = read_metrics(findings, parts, signals)
    events, faults = read_events(findings, parts, signals, connections)
    economics = read_economics(findings, parts, signals)
    fit = validate(FitOptions, layers.tables["fit"] if layers.has_section("fit") else {}, findings, "fit")
    forecast = read_forecast(findings, parts, signals)
    panels = read_panels(findings, parts)
    findings.raise_problems()
    assert weather is not None
    assert experiment is not None
    return Scenario(
        name=layers.name,
        description=" ".join(str(layers.tables.get("description", "")).split()),
        layers=expansion.layers.without(findings.lapsed),
        parts=parts,
        design=design,
        signals=signals,
        connections=connections,
        joins=expansion.joins,
        links=links,
        weather=weather,
        series=series,
        log=log,
        experiment=experiment,
        record=record,
        limits=limits,
        metrics=metrics,
        events=events,
        faults=faults,
        economics=economics,
        forecast=forecast,
        fit=fit or FitOptions(),
        panels=panels,
    )
