"""Reading an FMU's modelDescription.xml."""

import functools
import io
import pickle
import zipfile
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal
from xml.etree import ElementTree

from heliofmu.orchestrator.archives import check_xml, open_archive, read_entry
from heliofmu.orchestrator.variables import ScalarVariable, scalars_of, shape_of
from heliofmu.support import cache
from heliofmu.support.compile.fingerprints import fingerprint
from heliofmu.support.errors import InputError
from heliofmu.support.libraries import library_version

_BASES = ("kg", "m", "s", "A", "K", "mol", "cd")


Interface = Literal["co-simulation", "model-exchange"]
INTERFACES: dict[Interface, str] = {"co-simulation": "CoSimulation", "model-exchange": "ModelExchange"}
"""The element of a model description that declares each interface."""


@dataclass(frozen=True)
class BaseUnit:
    """A unit in terms of SI base units: value in SI = factor * value + offset."""

    exponents: tuple[int, ...]
    factor: float
    offset: float

    @property
    def spelling(self) -> str:
        """The SI unit in FMI's spelling, such as "kg.m2.s-3"."""
        powers = zip(_BASES, self.exponents, strict=True)
        return ".".join(f"{base}{power if power != 1 else ''}" for base, power in powers if power) or "1"

    @property
    def attributes(self) -> dict[str, str]:
        """The attributes of the `BaseUnit` XML element, which FMI and SSP share."""
        numbers = {**dict(zip(_BASES, self.exponents, strict=True)), "offset": self.offset}
        written = {key: repr(number) for key, number in numbers.items() if number}
        return written | ({} if self.factor == 1 else {"factor": repr(self.factor)})

    @classmethod
    def from_attributes(cls, given: Mapping[str, str]) -> "BaseUnit":
        """Build the unit from the attributes of a `BaseUnit` XML element."""
        exponents = tuple(int(given.get(base, 0)) for base in _BASES)
        return cls(exponents, float(given.get("factor", 1)), float(given.get("offset", 0)))


@dataclass(frozen=True)
class Description:
    """An FMU's identity, variables, units and capabilities, from its modelDescription.xml."""

    version: int
    """Of FMI: 2 or 3."""
    interface: Interface
    """The one that is used, to which the identifier and the capabilities belong."""
    identifier: str
    guid: str
    tool: str
    summary: str
    variables: dict[str, ScalarVariable]
    units: dict[str, BaseUnit]
    rolls_back: bool
    serialises: bool
    varies_step: bool
    faults: tuple[str, ...]
    """Departures from the standard that do not stop it from running."""
    port_notes: dict[str, str]
    """The definition of each port, from heliofmu's own annotation."""
    arrays: dict[str, tuple[int, ...]]
    """The shape of each FMI 3 array. Its elements are among the `variables`."""
    feed_through: dict[str, tuple[str, ...] | None]
    """The inputs on which each output depends directly, or None if the FMU does not say."""
    state_count: int
    indicator_count: int
    experiment: dict[str, float]
    """Those of `start`, `stop`, `step`, `internal_step` (all in s) and `tolerance` that the FMU suggests."""
    log_categories: tuple[str, ...]
    takes_euler_steps: bool
    """Whether it is known to integrate with one explicit Euler step in each communication step."""

    @property
    def is_model_exchange(self) -> bool:
        """Whether the master must integrate it."""
        return self.interface == "model-exchange"

    @property
    def is_own(self) -> bool:
        """Whether heliofmu made it."""
        return self.tool.startswith("heliofmu")

    @property
    def takes_stop_time(self) -> bool:
        """Whether it is told the stop time. heliofmu's own FMUs have no use for it, and may be stepped past it."""
        return not self.is_own

    @property
    def may_ask_to_stop(self) -> bool:
        """Whether a request to stop is meant as one. heliofmu's Python FMUs have no other way to report an error."""
        return not (self.is_own and self.runs_python)

    @property
    def runs_python(self) -> bool:
        """Whether the FMU runs Python through pythonfmu."""
        return "PythonFMU" in self.tool

    @property
    def is_own_native(self) -> bool:
        """Whether it is one of heliofmu's native FMUs, which keep no global state and can overwrite a saved one."""
        return self.is_own and not self.runs_python

    @property
    def is_stock_pythonfmu(self) -> bool:
        """Whether pythonfmu's own builder made the FMU, so that it lacks heliofmu's workarounds."""
        return self.tool.startswith("PythonFMU")


def read_description(
    path: Path, interface: Interface | None = None, sizes: Mapping[str, int] | None = None
) -> Description:
    """Read the description of an FMI 2 or FMI 3 FMU. Raises InputError if it is neither, or lacks the `interface`.

    By default that is co-simulation, unless the FMU has only Model Exchange or a solver that is known to be crude.
    `sizes` are values for FMI 3's structural parameters, on which the shapes of arrays depend.
    """
    with open_archive(path) as archive:
        xml = read_entry(archive, "modelDescription.xml")
        flags = [name for name in archive.namelist() if name.startswith("resources/") and name.endswith("_flags.json")]
        has_cvode = any(b"cvode" in archive.read(name) for name in flags)
    return _remembered(xml, path.name, interface, tuple((sizes or {}).items()), has_cvode)


@functools.lru_cache(maxsize=64)
def _remembered(xml: bytes, *options: Any) -> Description:
    """Validating a description against FMI's schema takes as long as a native year, so the outcome is cached."""
    key = cache.digest(xml, repr(options), fingerprint(Path(__file__)), library_version("fmpy"))
    content = cache.remember("description", key, lambda: pickle.dumps(_parse(xml, *options)))
    description: Description = pickle.loads(content)
    return description


def _parse(
    xml: bytes, file: str, interface: Interface | None, sizes: tuple[tuple[str, int], ...], has_cvode: bool
) -> Description:
    check_xml(xml, f"{file}: modelDescription.xml")
    root = ElementTree.fromstring(xml)
    if not (version := root.get("fmiVersion", "")).startswith(("2.0", "3.")):
        raise InputError(f"{file} is FMI {version or 'of no stated version'}. Export it as FMI 2.0 or 3.0.")
    offered = [name for name, tag in INTERFACES.items() if root.find(tag) is not None]
    if not offered:
        raise InputError(f"{file} is neither for co-simulation nor for Model Exchange. Export it as one of those.")
    if interface not in (None, *offered):
        raise InputError(f"{file} has no {interface} interface, only {offered[0]}.")
    has_states = root.find("ModelStructure/Derivatives/Unknown") is not None
    is_crude = root.get("generationTool", "").startswith("OpenModelica") and has_states and not has_cvode
    try:
        description = _describe(xml, root, interface or offered[-1 if is_crude else 0], dict(sizes), is_crude)
    except Exception as error:  # FMPy raises plain Exception
        raise InputError(f"{file}: modelDescription.xml cannot be understood: {error}") from None
    if not description.identifier.replace("-", "_").isidentifier():
        raise InputError(f'{file}: the modelIdentifier "{description.identifier}" is not a C name.')
    return description


def _describe(
    xml: bytes, root: ElementTree.Element, interface: Interface, sizes: Mapping[str, int], is_crude: bool
) -> Description:
    from fmpy.model_description import ValidationError, read_model_description

    faults: tuple[str, ...] = ()
    try:
        model = read_model_description(_as_archive(xml))
    except ValidationError as error:
        model, faults = read_model_description(_as_archive(xml), validate=False), tuple(error.problems)
    version, is_model_exchange = int(model.fmiVersion[0]), interface == "model-exchange"
    notes = {
        element.attrib["name"]: dict(note.attrib)
        for element in root.iterfind("ModelVariables/*")
        for note in _own_annotations(element, "Variable")
    }
    shapes = {each.name: shape_of(each, sizes) for each in model.modelVariables}
    scalars = {
        each.name: list(scalars_of(each, shapes[each.name], version, notes.get(each.name, {})))
        for each in model.modelVariables
        if each.type != "Clock"
    }
    abilities = model.modelExchange if is_model_exchange else model.coSimulation
    indicators = sum(len(scalars[each.variable.name]) for each in model.eventIndicators)
    return Description(
        version=version,
        interface=interface,
        identifier=abilities.modelIdentifier or "",
        guid=model.guid or "",
        tool=model.generationTool or "",
        summary=model.description or model.modelName or "",
        variables={scalar.name: scalar for elements in scalars.values() for scalar in elements},
        units={unit.name: _base_unit(unit.baseUnit) for unit in model.unitDefinitions if unit.baseUnit},
        rolls_back=bool(abilities.canGetAndSetFMUstate),
        serialises=bool(abilities.canSerializeFMUstate),
        varies_step=is_model_exchange or bool(abilities.canHandleVariableCommunicationStepSize),
        faults=faults,
        port_notes={note.get("name", ""): note.get("definition", "") for note in _own_annotations(root, "Ports/Port")},
        arrays={name: shape for name, shape in shapes.items() if shape and scalars.get(name)},
        feed_through=_feed_through(model, scalars),
        state_count=sum(len(scalars[each.variable.name]) for each in model.derivatives),
        indicator_count=indicators if version == 3 else model.numberOfEventIndicators or 0,
        experiment=_experiment(root, interface),
        log_categories=tuple(category.name for category in model.logCategories),
        takes_euler_steps=is_crude and not is_model_exchange,
    )


def _own_annotations(element: ElementTree.Element, path: str) -> Iterator[ElementTree.Element]:
    """Yield what heliofmu has noted on an element. FMI 2 gives the tool a name, and FMI 3 a type."""
    for tool in (*element.iterfind("Annotations/*"), *element.iterfind("VendorAnnotations/*")):
        if "heliofmu" in tool.get("name", tool.get("type", "")):
            yield from tool.iterfind(path)


def _feed_through(model: Any, scalars: Mapping[str, list[ScalarVariable]]) -> dict[str, tuple[str, ...] | None]:
    listed = {each.variable.name: each.dependencies for each in model.outputs}
    found: dict[str, tuple[str, ...] | None] = {}
    for output in (each for each in model.modelVariables if each.causality == "output"):
        knowns = listed.get(getattr(output.alias, "name", output.name))
        inputs = [
            scalar.name for each in knowns or () if each.causality == "input" for scalar in scalars.get(each.name, ())
        ]
        found |= {scalar.name: None if knowns is None else tuple(inputs) for scalar in scalars.get(output.name, ())}
    return found


def _experiment(root: ElementTree.Element, interface: Interface) -> dict[str, float]:
    keys = {"startTime": "start", "stopTime": "stop", "stepSize": "step", "tolerance": "tolerance"}
    keys["fixedInternalStepSize"] = "internal_step"
    elements = (*root.iterfind("DefaultExperiment"), *root.iterfind(INTERFACES[interface]))
    return {keys[key]: float(text) for element in elements for key, text in element.items() if key in keys}


def _as_archive(xml: bytes) -> io.BytesIO:
    """Wrap the checked XML in a zip archive, the only kind of stream that FMPy reads."""
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        archive.writestr("modelDescription.xml", xml)
    return stream


def _base_unit(unit: Any) -> BaseUnit:
    return BaseUnit(tuple(int(getattr(unit, base)) for base in _BASES), float(unit.factor), float(unit.offset))
