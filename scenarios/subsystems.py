"""The subsystems of a scenario: what each is, and the values that it is given."""

import copy
import dataclasses
import functools
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from heliofmu.fmus.catalogue import find_model
from heliofmu.fmus.description import summary_line
from heliofmu.fmus.interface import scalars
from heliofmu.models import Subsystem
from heliofmu.models.ports import Port, ports_of
from heliofmu.models.variables import Ledger, Role, Variable
from heliofmu.orchestrator.description import INTERFACES, BaseUnit, Description, read_description
from heliofmu.orchestrator.system import split
from heliofmu.orchestrator.variables import PYTHON_TYPES, ScalarVariable
from heliofmu.scenarios.findings import Findings
from heliofmu.scenarios.following import followed_default
from heliofmu.scenarios.forgotten_units import guess_unit
from heliofmu.scenarios.layers import SECTIONS
from heliofmu.scenarios.port_definitions import check_ports, ports_from_keys, ports_from_notes, weather_port
from heliofmu.scenarios.table_files import TableFiles
from heliofmu.scenarios.values import element_values, scalar_value
from heliofmu.support.errors import InputError, closest, suggest

MOST_PARTS = 1000
_ROLES = {
    "parameter": Role.PARAMETER,
    "structuralParameter": Role.PARAMETER,
    "input": Role.INLET,
    "output": Role.OUTLET,
}


@dataclass
class Part:
    """One instance in a plant: a subsystem class, or else a finished FMU."""

    name: str
    model: type[Subsystem] | None
    fmu: Path | None
    summary: str
    variables: Mapping[str, Variable]
    """As declared, so that a table is one entry."""
    scalars: Mapping[str, Variable]
    """By FMI name, with a table's elements one by one. `start` is the default."""
    tunable: frozenset[str]
    units: Mapping[str, BaseUnit] = field(default_factory=dict)
    ports: Mapping[str, Port] = field(default_factory=dict)
    keeps_accounts: bool = False
    """Whether it declares what becomes of the energy that it is given. If not, it lies outside the balance."""
    given: Mapping[str, Any] = field(default_factory=dict)
    """What the scenario sets, as written, and the fluid that it inherits."""
    values: dict[str, Any] = field(default_factory=dict)
    """What the scenario sets, by FMI name, in the variable's own unit."""
    description: Description | None = None
    """Of a finished FMU, as read for the interface and the array sizes that the scenario chooses."""

    def named(self, role: Role) -> list[str]:
        """The names of its scalars that have this role."""
        return [name for name, variable in self.scalars.items() if variable.role is role]


def open_part(name: str, model: str) -> Part:
    """Open a model with its default values. `model` is a bundled name, "file.py:Class" or "file.fmu"."""
    if model.lower().endswith(".fmu"):
        return _open_fmu(name, Path(model), read_description(Path(model)))
    return dataclasses.replace(_open_class(find_model(model)), name=name, values={})


def _open_fmu(name: str, path: Path, description: Description) -> Part:
    scalars = {key: _as_variable(scalar) for key, scalar in description.variables.items()}
    variables = {key: each for key, each in scalars.items() if key.rpartition("[")[0] not in description.arrays}
    for key, shape in description.arrays.items():
        array = dataclasses.replace(scalars[f"{key}[{','.join('1' * len(shape))}]"], name=key, shape=shape)
        starts = np.reshape([scalars[element].start or 0 for element in array.elements()], shape)
        variables[key] = dataclasses.replace(array, start=starts)
    tunable = frozenset(
        key
        for key, scalar in description.variables.items()
        if scalar.variability == "tunable" and scalar.causality != "structuralParameter"
    )
    part = Part(name, None, path, description.summary, variables, scalars, tunable, description.units)
    return _with_ports(dataclasses.replace(part, description=description), ports_from_notes(description.port_notes))


def _reopen_fmu(part: Part, given: dict[str, Any]) -> Part:
    """Open an FMU with the array sizes that are `given`, and with the `interface`, which is taken out of them."""
    assert part.fmu is not None
    assert part.description is not None
    declared = part.description.variables
    interface = None if "interface" in declared else given.pop("interface", None)
    if interface not in (None, *INTERFACES):
        raise InputError(f'unknown interface "{interface}".{suggest(str(interface), INTERFACES)}')
    structural = [key for key in given if key in declared and declared[key].causality == "structuralParameter"]
    sizes = {key: scalar_value(part.scalars[key], given[key]) for key in structural}
    return _open_fmu(part.name, part.fmu, read_description(part.fmu, interface, sizes)) if interface or sizes else part


@functools.cache
def _open_class(found: type[Subsystem]) -> Part:
    public = {key: each for key, each in found.variables.items() if each.role not in (Role.STATE, Role.SCRATCH)}
    tunable = frozenset(key for key, scalar in scalars(found).items() if scalar.tunable)
    part = Part("", found, None, summary_line(found), public, _scalar_variables(found), tunable)
    return _with_ports(part, ports_of(found))


def _with_ports(part: Part, declared: Mapping[str, Port]) -> Part:
    check_ports(declared, part.scalars)
    has_ledger = any(each.ledger not in (None, Ledger.TOTAL) for each in part.variables.values())
    ports = {**weather_port(part.scalars), **declared}
    keeps_accounts = has_ledger or any(port.medium for port in declared.values())
    return dataclasses.replace(part, ports=ports, keeps_accounts=keeps_accounts)


def _scalar_variables(model: type[Subsystem]) -> dict[str, Variable]:
    return {name: scalar.variable.element(name, scalar.default) for name, scalar in scalars(model).items()}


def _as_variable(scalar: ScalarVariable) -> Variable:
    choices = (entry.partition("=") for entry in scalar.notes.get("choices", "").split())
    ledgers = {ledger.value: ledger for ledger in Ledger}
    return Variable(
        _ROLES.get(scalar.causality, Role.STATE),
        scalar.start,
        scalar.unit,
        scalar.description,
        minimum=scalar.minimum,
        maximum=scalar.maximum,
        nominal=scalar.nominal,
        choices={name: int(number) for name, _, number in choices if number.isdigit()}
        or {item.lower().replace("-", "_").replace(" ", "_"): number for item, number in scalar.items.items()},
        sampled="sampled" in scalar.notes,
        optional="optional" in scalar.notes,
        alarm="alarm" in scalar.notes,
        ledger=ledgers.get(scalar.notes.get("ledger", "")),
        name=scalar.name,
        kind=PYTHON_TYPES[scalar.type],
    )


def open_subsystems(findings: Findings) -> dict[str, Part]:
    """Open the model of each subsystem, and keep what the scenario gives it as written."""
    instances = findings.layers.instances()
    if not 0 < len(instances) <= MOST_PARTS:
        raise InputError(f"{findings.layers.file}: a scenario has from 1 to {MOST_PARTS} subsystems, each a table.")
    opened = {}
    for name, table in instances.items():
        if not _has_model(table):
            known = [*SECTIONS, *(key for key, each in instances.items() if _has_model(each))]
            hint = suggest(name, known) if closest(name, known) else ' A subsystem is a table with a "model".'
            findings.complain(name if isinstance(table, dict) else "", name, f'unknown name "{name}".{hint}')
        elif not (name.isidentifier() and name.isascii()):
            findings.complain(name, "", "name a subsystem with the letters A-Z, digits and underscores.")
        else:
            with findings.checking(name, "model", named=False):
                opened[name] = open_table(name, table)
    return opened


def open_table(name: str, table: Mapping[str, Any]) -> Part:
    """Open the `model` of a subsystem's table, with the ports and values that the table gives."""
    part = open_part(name, str(table["model"]))
    given = {key: value for key, value in _flatten(table).items() if key != "model"}
    if part.fmu:
        part = _reopen_fmu(part, given)
    keys = [key for key in given if key.startswith("ports.") and key not in part.scalars]
    added = ports_from_keys({key.removeprefix("ports."): given.pop(key) for key in keys}, part.scalars, part.ports)
    return dataclasses.replace(part, ports={**part.ports, **added}, given=given)


class AlreadyReported(InputError):
    """The name is of a subsystem that could not be opened, so there is nothing more to say."""


class Parts(Mapping[str, Part]):
    """All the subsystems, with their values. Values may refer to each other, and are worked out as needed."""

    def __init__(self, opened: Mapping[str, Part], findings: Findings) -> None:
        self._findings = findings
        self.files = TableFiles(findings.layers.section("weather"))
        self._parts = {name: dataclasses.replace(part, values={}) for name, part in opened.items()}
        self._waiting = {(name, key): value for name, part in opened.items() for key, value in part.given.items()}
        for name, part in opened.items():
            self._waiting |= {(name, key): each.follows for key, each in following_defaults(part).items()}
        self._working_on: list[str] = []
        self._refused: set[tuple[int, str]] = set()
        # A fault in a fluid's table is reported where it was given, and not in each subsystem that inherits it.
        written = findings.layers.instances()
        for name, key in list(self._waiting):
            if key not in written[name] and key in opened[name].variables and opened[name].variables[key].columns:
                self._waiting[name, key] = self._waiting.pop((name, key))
        while self._waiting:
            self._resolve(*next(iter(self._waiting)))

    def __getitem__(self, name: str) -> Part:
        return self._parts[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._parts)

    def __len__(self) -> int:
        return len(self._parts)

    def _resolve(self, instance: str, key: str) -> None:
        part, given = self._parts[instance], self._waiting.pop((instance, key))
        self._working_on.append(f"{instance}.{key}")
        with self._findings.checking(instance, key, named=False):
            variable = _settable(part, key)
            try:
                if callable(given) and part.model:
                    given = followed_default(part.model, variable, lambda name: self.parameter(f"{instance}.{name}"))
                part.values |= element_values(variable, given, self.parameter, self.files, instance)
            except InputError as error:
                if not variable.columns or (id(given), str(error)) not in self._refused:
                    self._refused.add((id(given), str(error)))
                    raise InputError(*(f"{key}: {problem}" for problem in error.problems)) from None
        self._working_on.pop()

    def variable(self, name: str) -> Variable:
        """The scalar `instance.name`."""
        instance, key = split(name)
        if instance not in self._parts:
            if instance in self._findings.layers.instances():
                raise AlreadyReported
            raise InputError(f'unknown subsystem "{instance}" in "{name}".{suggest(instance, self._parts)}')
        if key not in self._parts[instance].scalars:
            raise InputError(f'{instance} has no variable "{key}".{suggest(key, self._parts[instance].scalars)}')
        return self._parts[instance].scalars[key]

    def unit_hints(self, *, sure: bool) -> list[str]:
        """A sentence for each number that must lack its unit or, if not `sure`, that merely may."""
        return [
            guess.sentence(f"{part.name}.{key}")
            for part in self.values()
            for key, given in part.given.items()
            if part.model and key in part.values and (guess := guess_unit(part.scalars[key], given))
            if guess.sure is sure
        ]

    def with_values(self, instance: str, values: Mapping[str, Any]) -> "Parts":
        """A copy in which one subsystem has these values, by FMI name, in place of its own."""
        changed = copy.copy(self)
        changed._parts = self._parts | {instance: dataclasses.replace(self._parts[instance], values=dict(values))}
        return changed

    def without(self, external: Collection[str]) -> dict[str, Part]:
        """The subsystems that remain when a host or a client supplies those in `external`."""
        for name in external:
            if name not in self:
                raise InputError(f'--external: unknown subsystem "{name}".{suggest(name, self)}')
        if set(external) == set(self):
            raise InputError("--external leaves no subsystem.")
        return {name: part for name, part in self.items() if name not in external}

    def parameter(self, name: str) -> float:
        """The value of a parameter, given or default."""
        variable = self.variable(name)
        instance, key = split(name)
        if variable.role is not Role.PARAMETER or variable.kind is str:
            raise InputError(f"{name} is not a numeric parameter, so its value is not known beforehand.")
        if name in self._working_on:
            raise InputError(f"the values go round in a cycle: {' -> '.join([*self._working_on, name])}.")
        for pending in (key.partition("[")[0], key):
            if (instance, pending) in self._waiting:
                self._resolve(instance, pending)
        return float(self._parts[instance].values.get(key, variable.start or 0.0))


def following_defaults(part: Part) -> dict[str, Variable]:
    """The parameters that the scenario leaves unset, and whose defaults follow from other parameters."""
    return {key: each for key, each in part.variables.items() if each.follows and key not in part.given}


def _has_model(table: Any) -> bool:
    return isinstance(table, dict) and "model" in table


def _flatten(table: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """Other tools' variables have dots in their names, which TOML reads as nested tables."""
    flat: dict[str, Any] = {}
    for key, value in table.items():
        flat |= _flatten(value, f"{prefix}{key}.") if isinstance(value, dict) else {prefix + key: value}
    return flat


def _settable(part: Part, key: str) -> Variable:
    variable = part.variables.get(key) or part.scalars.get(key)
    if variable is None:
        settable = {name: each for name, each in part.variables.items() if each.role in (Role.PARAMETER, Role.INLET)}
        hint = suggest(key, settable)
        if (match := closest(key, settable)) and settable[match].unit not in ("1", ""):
            hint = f' Did you mean "{match}" ({settable[match].unit})?'
        raise InputError(f'unknown parameter "{key}".{hint}')
    # A finished FMU may let the start value of a state be set.
    if variable.role is Role.OUTLET and (part.model or variable.start is None):
        raise InputError(f'"{key}" is an output, which cannot be set.')
    return variable


def default_as_written(variable: Variable) -> Any:
    """A variable's default, as a scenario file would give it."""
    if variable.choices:
        return next(name for name, number in variable.choices.items() if number == variable.start)
    return np.asarray(variable.start, float).tolist() if variable.shape else variable.kind(variable.start)
