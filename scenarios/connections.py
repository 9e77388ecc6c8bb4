"""Scalar connections, checked for their ends, types and units."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from heliofmu.models.variables import Role, Variable
from heliofmu.orchestrator.system import Connection, split
from heliofmu.scenarios.findings import Findings
from heliofmu.scenarios.ports import Expansion
from heliofmu.scenarios.signals import FROM_HEADING
from heliofmu.scenarios.subsystems import Part, Parts
from heliofmu.scenarios.unit_conversion import conversion
from heliofmu.support.errors import InputError, suggest
from heliofmu.support.units import to_si

if TYPE_CHECKING:
    from heliofmu.inputs.series import Series

_KIND_NAMES = {float: "Real", int: "Integer", bool: "Boolean", str: "String"}
_KEYS = {"from", "sampled", "gain", "offset", "convert", "share_of"}
_LARGEST_SHARE = 3.0
"""A series that goes above this is no share, but a quantity that lacks its unit."""


def read_connections(
    findings: Findings, expansion: Expansion, parts: Parts, signals: Mapping[str, Variable]
) -> list[Connection]:
    """The scenario's connections, with its ports expanded. `signals` are the weather's and the series'."""
    connections = []
    for target, wire in expansion.wires.items():
        try:
            connections.append(_connect(target, wire.source, parts, signals))
        except InputError as error:
            if wire.key == target:
                with findings.checking("connections", target):
                    raise
            else:
                for problem in error.problems:
                    findings.complain("connections", wire.key, f"{wire.key}: {target} {problem}")
    listed = {target for target in expansion.wires if ("connections", target) not in findings.lapsed}
    for part in parts.values():
        for name in part.named(Role.INLET):
            if not (f"{part.name}.{name}" in listed or name in part.values or part.scalars[name].optional):
                advice = _advice(part, name, expansion)
                findings.complain(part.name, "model", f'the input "{name}" is not connected. {advice}')
    return connections


def _advice(part: Part, name: str, expansion: Expansion) -> str:
    joined = {end for join in expansion.joins for end in join}
    for key, port in part.ports.items():
        for member in (member for member, names in port.members.items() if name in names):
            if f"{part.name}.{key}" not in joined:
                return f'Join its port "{key}", connect it, or give it a constant value here.'
            if port.kind != "signal" and member in ("m_flow", "p"):
                what = "flow" if member == "m_flow" else "pressure"
                return f'Nothing on the branch of "{key}" sets the {what}: add a part that does, or give a value here.'
    return "Connect it, or give it a constant value here."


def source_variable(name: str, parts: Parts, signals: Mapping[str, Variable]) -> Variable:
    """Look up a variable of a subsystem, the weather or a series."""
    if name in signals:
        return signals[name]
    if split(name)[0] in ("weather", "series"):
        raise InputError(f'unknown signal "{name}".{suggest(name, signals)}')
    return parts.variable(name)


def numeric_variable(name: str, parts: Parts, signals: Mapping[str, Variable]) -> str:
    """Return `name`, having checked that it is a variable with a numeric value."""
    if source_variable(name, parts, signals).kind is str:
        raise InputError(f"{name} is a String, not a number.")
    return name


def _connect(target: str, given: Any, parts: Parts, signals: Mapping[str, Variable]) -> Connection:
    if isinstance(given, list):
        raise InputError("is connected more than once. An input has one source.")
    entry = given if isinstance(given, dict) else {"from": given}
    if not isinstance(entry.get("from"), str) or set(entry) - _KEYS:
        raise InputError('expected "instance.name", or a table of from, sampled, gain, offset, convert and share_of.')
    source = entry["from"]
    inlet, outlet = parts.variable(target), source_variable(source, parts, signals)
    if inlet.role is not Role.INLET:
        raise InputError('is not an input. Write `input = "output"`.')
    if outlet.role is not Role.OUTLET:
        raise InputError(f"{source} is not an output.")
    if split(target)[1] in parts[split(target)[0]].values:
        raise InputError("is both connected and given a value.")
    if inlet.kind is not outlet.kind:
        raise InputError(f"is {_KIND_NAMES[inlet.kind]}, and cannot take {source}, a {_KIND_NAMES[outlet.kind]}.")
    is_scaled = "gain" in entry or "offset" in entry
    gain, offset = to_si(entry.get("gain", 1.0), "1"), to_si(entry.get("offset", 0.0), "1")
    if inlet.kind is str and (gain, offset) != (1, 0):
        raise InputError("is a String, which has neither gain nor offset.")
    if not isinstance(converts := entry.get("convert", not is_scaled), bool):
        raise InputError(f"convert should be true or false, not {converts!r}.")
    if "share_of" in entry and outlet.unit in ("1", "", "%"):
        gain *= _whole(str(entry["share_of"]), inlet, parts) / (100 if outlet.unit == "%" else 1)
    elif converts or "share_of" in entry:
        factor, shift = _conversion(source, target, parts, signals)
        gain, offset = gain * factor, gain * shift + offset
    return Connection(source, target, bool(entry.get("sampled", inlet.sampled)), gain, offset)


def _whole(name: str, inlet: Variable, parts: Parts) -> float:
    """The value of the parameter of which a plain number is a share."""
    if parts.variable(name).unit != inlet.unit:
        raise InputError(f"is in {inlet.unit}, and cannot be a share of {name}, in {parts.variable(name).unit}.")
    return parts.parameter(name)


def check_shares(findings: Findings, series: Mapping[str, Series]) -> None:
    """Note each series that is taken as a share of a parameter, but whose values are too large for one."""
    for entry in findings.layers.section("connections").values():
        if isinstance(entry, dict) and "share_of" in entry and "gain" not in entry:
            each = series.get(str(entry.get("from")).removeprefix("series."))
            if each and each.unit in ("1", "") and (peak := largest_value(each)) > _LARGEST_SHARE:
                findings.complain(
                    "series",
                    each.name,
                    f"{each.name} has no unit, so it is a share of {entry['share_of']}, but it reaches {peak:g}. "
                    f'Give its unit, as in series.{each.name}.unit = "kW" or "%".',
                )


def largest_value(series: Series) -> float:
    """The largest of a series' values, in its own unit."""
    values = series.knots.values if series.knots else [shift.value for shift in series.shifts]
    return float(np.nanmax(values, initial=0.0))


def _conversion(source: str, target: str, parts: Parts, signals: Mapping[str, Variable]) -> tuple[float, float]:
    outlet, inlet = source_variable(source, parts, signals), parts.variable(target)
    bases = [
        parts[instance].units.get(variable.unit) if instance in parts else None
        for instance, variable in ((split(source)[0], outlet), (split(target)[0], inlet))
    ]
    try:
        return conversion(outlet.unit, inlet.unit, *bases)
    except InputError:
        if inlet.unit == "1" and outlet.source == FROM_HEADING:
            return 1.0, 0.0  # a plain number takes a series whose unit only its file states
        is_metered = inlet.unit == "W" and outlet.source == FROM_HEADING and outlet.unit.endswith(("J", "h"))
        hint = f' If that is the energy of each interval, set {source}.unit = "kW".' * is_metered
        raise InputError(f"is in {inlet.unit}, and cannot take {source}, which is in {outlet.unit}.{hint}") from None


def unconverted_units(entries: Mapping[str, Any], parts: Parts, signals: Mapping[str, Variable]) -> list[str]:
    """A warning for each checked entry of `[connections]` whose gain or offset silently bridges two units."""
    warnings = []
    for target, entry in entries.items():
        if (
            isinstance(entry, dict)
            and not {"convert", "share_of"} & entry.keys()
            and ("gain" in entry or "offset" in entry)
        ):
            source = entry["from"]
            units = source_variable(source, parts, signals).unit, parts.variable(target).unit
            try:
                differ = _conversion(source, target, parts, signals) != (1, 0)
                advice = "Add convert = true to convert first, or convert = false if they include the conversion."
            except InputError:
                # A pure number has no unit to mistake: scaling it to a quantity is what a gain is for.
                differ, advice = "1" not in units, "If that is meant, add convert = false."
            if differ:
                warnings.append(
                    f"{target} is in {units[1]} and {source} in {units[0]}, but a connection with a gain or an offset "
                    f"does not convert units. {advice}"
                )
    return warnings
