"""Timed events: `[[events]]`."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from heliofmu.models.variables import Role, Variable
from heliofmu.orchestrator.system import split
from heliofmu.scenarios.connections import source_variable
from heliofmu.scenarios.document import Document, dotted
from heliofmu.scenarios.parts import Parts
from heliofmu.scenarios.tables import Moment, Table, validate
from heliofmu.scenarios.values import scalar_value
from heliofmu.support.errors import InputError


class _EventTable(Table):
    at: Moment
    until: Moment | None = None
    set: dict[str, Any]


@dataclass(frozen=True)
class Event:
    """From `at`, and until `until` if there is one, these variables have these values."""

    at: float | str
    until: float | str | None
    values: dict[str, Any]


def read_events(document: Document, parts: Parts, signals: Mapping[str, Variable]) -> list[Event]:
    given = document.tables.get("events", [])
    if not isinstance(given, list):
        document.complain("events", "", "write each event under [[events]], with double brackets.")
        return []
    events = []
    for number, entry in enumerate(given, start=1):
        if table := validate(_EventTable, entry, document, "events", f"event {number}"):
            values = {}
            for name, value in dotted(table.set).items():
                with document.checking("events", f"event {number}, {name}"):
                    values[name] = scalar_value(changeable(name, parts, signals), value, parts.parameter)
            events.append(Event(table.at, table.until, values))
    return events


def changeable(name: str, parts: Parts, signals: Mapping[str, Variable]) -> Variable:
    """A variable that may be set during a run. Setting an output or a signal sets what it feeds."""
    variable = source_variable(name, parts, signals)
    instance, key = split(name)
    if variable.role in (Role.PARAMETER, Role.STATE) and key not in parts[instance].tunable:
        raise InputError(f"{name} is fixed once the run has started.")
    return variable
