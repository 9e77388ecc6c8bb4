"""An SSP archive read as a scenario, and what an exported one adds for that purpose.

The structure always comes from the SSD, which other tools may have edited. `extra/heliofmu/` adds what
SSP cannot say: the weather that `weather.fmu` stands for, the master's settings, limits and the report.
"""

import posixpath
import re
import tomllib
import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from heliofmu.orchestrator.archives import open_archive
from heliofmu.orchestrator.description import BaseUnit, Description, read_description
from heliofmu.orchestrator.ssp.reading import read_structure
from heliofmu.orchestrator.ssp.structure import End, Link, Structure
from heliofmu.orchestrator.system import Connection
from heliofmu.orchestrator.variables import ScalarVariable, Value
from heliofmu.scenarios.lone_fmu import DEFAULT_STEPS, instance_name, start_inputs
from heliofmu.scenarios.unit_conversion import conversion
from heliofmu.support import cache
from heliofmu.support.errors import InputError

FORMAT = 1

_EXTRA = "extra/heliofmu"
_EXTRA_FILE = f"{_EXTRA}/scenario.toml"
_KEPT = ("weather", "series", "forecast", "experiment", "limits", "metrics", "report")


def extra_files(
    toml: str, record: list[str], connections: list[Connection], stand_ins: Mapping[str, bytes]
) -> dict[str, bytes]:
    """The files of `extra/heliofmu/` by name, for a scenario written as `toml`.

    `stand_ins` are the FMUs that carry the weather, the series and the forecasts for other tools.
    """
    import tomli_w

    whole = tomllib.loads(toml)
    tables = {name: whole[name] for name in _KEPT if name in whole and "model" not in whole[name]}
    files = {}
    for number, (table, key) in enumerate(_file_entries(tables)):
        if (file := Path(table[key])).is_absolute():
            table[key] = f"{_EXTRA}/{number}/{file.name}"
            files[table[key]] = file.read_bytes()
    tables["record"] = record
    tables["sampled"] = {each.target: each.sampled for each in connections}
    tables["stand_ins"] = {name: cache.digest(content) for name, content in stand_ins.items()}
    return {_EXTRA_FILE: tomli_w.dumps({"format": FORMAT, **tables}).encode(), **files}


def _file_entries(tables: dict[str, Any]) -> list[tuple[dict[str, Any], str]]:
    places = [(tables.get("weather", {}), "source"), *((each, "file") for each in tables.get("series", {}).values())]
    places.append((tables.get("forecast", {}), "source"))
    return [(table, key) for table, key in places if isinstance(table, dict) and isinstance(table.get(key), str)]


def read_ssp(path: Path) -> dict[str, Any]:
    """The tables of a scenario. Its FMUs are unpacked into the cache."""
    with open_archive(path) as archive:
        structure = read_structure(archive)
        extra = _read_extra(archive, path)
        for table, key in _file_entries(extra):
            if table[key] in archive.namelist():
                table[key] = str(_unpack(archive, table[key]))
        signals = [
            name
            for name, entry in structure.components.items()
            if name in ("weather", "series", "forecast")
            and extra["stand_ins"].get(name) == cache.digest(archive.read(entry))
        ]
        fmus = {name: _unpack(archive, entry) for name, entry in structure.components.items()}
    try:
        tables = _System(structure, fmus, signals).tables(extra)
    except InputError as error:
        raise InputError(*(f"{path.name}: {problem}" for problem in error.problems)) from None
    return {name: extra[name] for name in _KEPT if name in extra} | tables


def _read_extra(archive: zipfile.ZipFile, path: Path) -> dict[str, Any]:
    try:
        extra = tomllib.loads(archive.read(_EXTRA_FILE).decode()) if _EXTRA_FILE in archive.namelist() else {}
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path.name}: {_EXTRA_FILE} is not valid TOML: {error}.") from None
    if extra.get("format", FORMAT) != FORMAT:
        raise InputError(f"{path.name} was exported by a later heliofmu. This one reads format {FORMAT}.")
    for name in (*_KEPT, "sampled", "stand_ins"):
        if not isinstance(extra.get(name, {}), dict):
            raise InputError(f'{path.name}: in {_EXTRA_FILE}, "{name}" should be a table.')
    return {"sampled": {}, "stand_ins": {}} | extra


def _unpack(archive: zipfile.ZipFile, entry: str) -> Path:
    content, name = archive.read(entry), posixpath.basename(entry)
    name += "" if entry.startswith(_EXTRA) or name.lower().endswith(".fmu") else ".fmu"
    return cache.remember_file(f"ssp/{cache.digest(content)}", name, lambda: content)


class _System:
    """A structure with its FMUs at hand. `signals` are the components that our own weather and series replace."""

    def __init__(self, structure: Structure, fmus: Mapping[str, Path], signals: list[str]) -> None:
        self._structure = structure
        self._fmus = {name: fmu for name, fmu in fmus.items() if name not in signals}
        self._descriptions: dict[str, Description] = {name: read_description(fmu) for name, fmu in fmus.items()}
        self._names = {name: name for name in signals}
        for component in self._fmus:
            self._names[component] = instance_name(component, self._names.values())

    def tables(self, extra: Mapping[str, Any]) -> dict[str, Any]:
        structure = self._structure
        tables: dict[str, Any] = {self._names[name]: self._instance(name) for name in self._fmus}
        tables["description"] = structure.description
        tables["connections"] = {
            self._dotted(link.target): self._connection(link, extra["sampled"])
            for link in structure.links
            if link.source[0] != "forecast" or "forecast" in self._fmus  # our own forecasts are made anew for each run
        }
        stop = structure.start + 1.0 if structure.stop is None else structure.stop
        step = structure.step or (stop - structure.start) / DEFAULT_STEPS
        tables["experiment"] = {"step": step, **extra.get("experiment", {}), "start": structure.start, "stop": stop}
        if isinstance(extra.get("record"), list):
            known = {self._dotted((name, key)) for name in self._fmus for key in self._descriptions[name].variables}
            is_signal = re.compile(r"(weather|series)\.").match
            tables["record"] = [name for name in map(str, extra["record"]) if name in known or is_signal(name)]
        return tables

    def _dotted(self, end: End) -> str:
        return f"{self._names[end[0]]}.{end[1]}"

    def _instance(self, component: str) -> dict[str, Any]:
        structure, scalars = self._structure, self._descriptions[component].variables
        connected = {link.target for link in structure.links}
        # SSP lets an input stay unconnected, at its start value.
        values = start_inputs(self._descriptions[component])
        values = {name: value for name, value in values.items() if (component, name) not in connected}
        for end, value in structure.values.items():
            # It also says to pass over values for which there is no variable.
            if end[0] == component and end[1] in scalars and end not in connected:
                values[end[1]] = self._delivered(value, structure.value_routes[end], scalars[end[1]])
        if "model" in values:
            raise InputError(f'{component} has a variable called "model", which a scenario cannot set.')
        if component in structure.interfaces and "interface" not in scalars:
            values["interface"] = structure.interfaces[component]
        return {"model": str(self._fmus[component]), **values}

    def _delivered(self, value: Value, link: Link, scalar: ScalarVariable) -> Value:
        """Return a parameter's value as it arrives at its variable."""
        if isinstance(value, float):
            gain, offset = self._scaling(link)
            return gain * value + offset
        for hop in link.route():
            value = dict(hop.entries).get(str(value).lower() if isinstance(value, bool) else str(value), value)
        return scalar.items.get(value, value) if isinstance(value, str) else value

    def _unit(self, end: End) -> tuple[str, BaseUnit | None]:
        description = self._descriptions.get(end[0])
        if description and (scalar := description.variables.get(end[1])) and scalar.unit:
            return scalar.unit, description.units.get(scalar.unit)
        unit = self._structure.connector_units.get(end, "")
        return unit, self._structure.units.get(unit)

    def _scaling(self, link: Link) -> tuple[float, float]:
        """Return the gain and offset of a whole route. On each link, units are converted before the transformation."""
        gain, offset, unit = 1.0, 0.0, self._unit(link.route()[0].source)
        for hop in link.route():
            arrives_in = self._unit(hop.target)
            try:
                factor, shift = conversion(unit[0], arrives_in[0], unit[1], arrives_in[1]) if hop.converts else (1, 0)
            except InputError:
                name = ".".join(filter(None, hop.target))
                raise InputError(f"{name} is in {arrives_in[0]}, and cannot take a value in {unit[0]}.") from None
            gain, offset = hop.gain * factor * gain, hop.gain * (factor * offset + shift) + hop.offset
            # A connector that states no unit passes on the one that it is given.
            unit = arrives_in if arrives_in[0] or not hop.converts else unit
        return gain, offset

    def _connection(self, link: Link, sampled: Mapping[str, Any]) -> dict[str, Any]:
        gain, offset = self._scaling(link)
        entry = {"from": self._dotted(link.route()[0].source), "gain": gain, "offset": offset, "convert": False}
        target = self._dotted(link.target)
        return entry | ({"sampled": sampled[target]} if target in sampled else {})
