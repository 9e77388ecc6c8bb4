"""modelDescription.xml, written from a subsystem's declarations: for FMI 2, and the parts that FMI 3 shares."""

import contextlib
import inspect
import json
import math
import re
import uuid
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from heliofmu.fmus.identity import model_fingerprint
from heliofmu.fmus.interface import Scalar, Value
from heliofmu.models.ports import Port, ports_of
from heliofmu.models.subsystem import Subsystem
from heliofmu.models.variables import Role, Variable
from heliofmu.support.cache import digest
from heliofmu.support.errors import InputError
from heliofmu.support.text import as_identifier
from heliofmu.support.units import base_units
from heliofmu.support.version import VERSION

DEFAULT_STEP = 60.0
"""The step (s) that a subsystem's FMU suggests, unless it was exported from a plant."""

_CAUSALITY = {Role.PARAMETER: "parameter", Role.INLET: "input", Role.OUTLET: "output"}
_TYPE = {float: "Real", int: "Integer", bool: "Boolean"}
_STRUCTURED_NAME = re.compile(r"((^|\.)[A-Za-z_]\w*(\[\d+(,\d+)*\])?)+", re.ASCII)
_LOG_CATEGORIES = ("logStatusWarning", "logStatusDiscard", "logStatusError", "logStatusFatal", "logAll")
_MOST_DEPENDENCIES = 2000
"""Beyond this many, initial dependencies are left out, which means "on everything": OMSimulator would take minutes."""


def summary_line(model: type[Subsystem]) -> str:
    """Return the first paragraph of the class's docstring, as one line."""
    return " ".join((inspect.getdoc(model) or model.__name__).split("\n\n")[0].split())


@dataclass(frozen=True)
class Heading:
    """The fields of a model description other than its variables."""

    name: str
    summary: str
    content: str
    """Hash of the FMU's code and data, for the GUID: some hosts treat FMUs with equal GUIDs as identical."""
    tool: str | None = None
    """The tool that the FMU needs at run time, if any."""
    saves_state: bool = True
    once_per_process: bool = False
    experiment: tuple[float, float, float] = (0.0, 3600.0, DEFAULT_STEP)
    """Default start time, stop time and step size (s). The step is also the default sample period."""
    units: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    """The attributes of `BaseUnit` for units that another tool has defined."""
    ports: Mapping[str, Port] = field(default_factory=dict)
    spare_reference: int | None = None
    """The first value reference beyond the record, if the FMU is native and so also serves for Model Exchange."""


def model_heading(model: type[Subsystem], tool: str | None = None, step: float = DEFAULT_STEP) -> Heading:
    """Return the heading of a subsystem's FMU, which suggests steps of `step` (s)."""
    content = model_fingerprint(model)
    return Heading(
        model.__name__, summary_line(model), content, tool, experiment=(0.0, 3600.0, step), ports=ports_of(model)
    )


def describe(heading: Heading, members: Sequence[Scalar], starts: Mapping[str, Value]) -> Element:
    """Return the FMI 2 modelDescription.xml tree for these scalar variables."""
    members = with_sample_period(heading, members)
    root = new_root("2.0", heading, members)
    root.set("numberOfEventIndicators", "0")
    abilities = {
        "modelIdentifier": as_identifier(heading.name),
        "needsExecutionTool": as_text(heading.tool is not None),
        "canBeInstantiatedOnlyOncePerProcess": as_text(heading.once_per_process),
        "canNotUseMemoryManagementFunctions": "true",
        "canGetAndSetFMUstate": as_text(heading.saves_state),
        "canSerializeFMUstate": as_text(heading.saves_state),
    }
    if heading.spare_reference is not None:
        SubElement(root, "ModelExchange", abilities)
    SubElement(root, "CoSimulation", abilities, canHandleVariableCommunicationStepSize="true")
    add_definitions(root, heading, members)
    if heading.ports:
        add_ports(SubElement(SubElement(root, "VendorAnnotations"), "Tool", name="heliofmu"), heading.ports)
    variables = SubElement(root, "ModelVariables")
    for scalar in members:
        variables.append(_scalar_variable(scalar, starts.get(scalar.name, scalar.default)))
    root.append(_structure(members))
    root.set("guid", new_guid(root, heading))
    return root


def new_root(version: str, heading: Heading, members: Sequence[Scalar]) -> Element:
    """Return the root element for this version of FMI, without children."""
    structured = all(_STRUCTURED_NAME.fullmatch(scalar.name) for scalar in members)
    return Element(
        "fmiModelDescription",
        fmiVersion=version,
        modelName=heading.name,
        description=heading.summary,
        version=VERSION,
        generationTool=f"heliofmu {VERSION}" + (f" with {heading.tool}" if heading.tool else ""),
        variableNamingConvention="structured" if structured else "flat",
    )


def new_guid(root: Element, heading: Heading) -> str:
    """Return the GUID for a finished description: a hash of it and of the FMU's content."""
    return f"{{{uuid.UUID(digest(tostring(root), heading.content))}}}"


def with_sample_period(heading: Heading, members: Sequence[Scalar]) -> Sequence[Scalar]:
    """Return `members` and, for a native FMU, the parameter that Model Exchange adds."""
    if heading.spare_reference is None:
        return members
    step = float(heading.experiment[2])
    period = Variable(Role.PARAMETER, step, "s", "Time between samples, in Model Exchange only", minimum=0.0)
    return [*members, Scalar(unused_name("sample_period", members), heading.spare_reference, period, step, True)]


def unused_name(name: str, members: Sequence[Scalar]) -> str:
    """Return `name`, with underscores after it if the model has taken it."""
    taken = {scalar.name.partition("[")[0] for scalar in members}
    while name in taken:
        name += "_"
    return name


def add_definitions(root: Element, heading: Heading, members: Sequence[Scalar]) -> None:
    """Add the units, the log categories and the default experiment."""
    units = {scalar.variable.unit for scalar in members if scalar.variable.kind is float} - {""}
    _add_units(root, units, heading.units)
    categories = SubElement(root, "LogCategories")
    for category in _LOG_CATEGORIES:
        SubElement(categories, "Category", name=category)
    start, stop, step = (as_text(float(time)) for time in heading.experiment)
    SubElement(root, "DefaultExperiment", startTime=start, stopTime=stop, stepSize=step)


def add_ports(annotation: Element, ports: Mapping[str, Port]) -> None:
    """Add the ports to heliofmu's annotation, from which a scenario reads them."""
    listed = SubElement(annotation, "Ports")
    for name, port in ports.items():
        SubElement(listed, "Port", name=name, definition=json.dumps(asdict(port)))


def identifier_of(root: Element) -> str:
    """Return the `modelIdentifier`, which is the file name of the FMU's shared libraries."""
    return root[0].attrib["modelIdentifier"]


def to_bytes(root: Element) -> bytes:
    """Serialise an XML tree as indented UTF-8."""
    indent(root)
    return bytes(tostring(root, encoding="UTF-8", xml_declaration=True))


def as_text(value: Value) -> str:
    """Return a value as XML writes it."""
    return str(value).lower() if isinstance(value, bool) else repr(value)


def _add_units(root: Element, units: Iterable[str], defined: Mapping[str, Mapping[str, str]]) -> None:
    if names := sorted(units):
        definitions = SubElement(root, "UnitDefinitions")
        for name in names:
            unit = SubElement(definitions, "Unit", name=name)
            if name in defined:
                SubElement(unit, "BaseUnit", dict(defined[name]))
                continue
            with contextlib.suppress(InputError):  # a unit such as EUR/J is only a name
                SubElement(unit, "BaseUnit", {base: str(power) for base, power in base_units(name).items() if power})


def general_attributes(scalar: Scalar) -> dict[str, str]:
    """Return the XML attributes that a variable has whatever its type."""
    variable = scalar.variable
    description = variable.description
    if variable.choices:
        description += f" ({', '.join(f'{number} {name}' for name, number in variable.choices.items())})"
    if variable.role is Role.PARAMETER:
        variability = "tunable" if scalar.tunable else "fixed"
    else:
        variability = "continuous" if variable.kind is float else "discrete"
    return {
        "name": scalar.name,
        "valueReference": str(scalar.slot),
        "description": description + (" (calibrated)" if variable.calibrated else ""),
        "causality": _CAUSALITY[variable.role],
        "variability": variability,
    }


def type_attributes(variable: Variable) -> dict[str, str]:
    """Return the XML attributes for a variable's nominal, unit and range, as far as its type has them."""
    attributes = {}
    if variable.kind is float:
        attributes["nominal"] = as_text(float(variable.nominal))
        if variable.unit:
            attributes["unit"] = variable.unit
    if variable.kind is not bool:
        for key, bound in (("min", variable.minimum), ("max", variable.maximum)):
            if math.isfinite(bound):
                attributes[key] = as_text(variable.kind(bound))
    return attributes


def notes_of(variable: Variable) -> dict[str, str]:
    """Return what FMI has no attribute for. As an annotation, it lets an FMU behave like its class in a scenario."""
    notes = {flag: "true" for flag in ("sampled", "optional", "alarm") if getattr(variable, flag)}
    if variable.ledger:
        notes["ledger"] = variable.ledger.value
    if variable.choices:
        notes["choices"] = " ".join(f"{name}={number}" for name, number in variable.choices.items())
    return notes


def _scalar_variable(scalar: Scalar, start: Value) -> Element:
    variable = scalar.variable
    element = Element("ScalarVariable", general_attributes(scalar))
    typed = SubElement(element, _TYPE[variable.kind], type_attributes(variable))
    if variable.role is not Role.OUTLET:
        typed.set("start", as_text(variable.kind(start)))
    if notes := notes_of(variable):
        SubElement(SubElement(SubElement(element, "Annotations"), "Tool", name="heliofmu"), "Variable", notes)
    return element


def _structure(members: Sequence[Scalar]) -> Element:
    numbered = [(str(index), scalar) for index, scalar in enumerate(members, start=1)]
    outlets = [index for index, scalar in numbered if scalar.variable.role is Role.OUTLET]
    knowns = [index for index, scalar in numbered if scalar.shapes_start and scalar.variable.role is not Role.OUTLET]
    structure = Element("ModelStructure")
    if outlets:
        # Outputs change only in a step, never when an input is set: feedback is no algebraic loop.
        initial = {"dependencies": " ".join(knowns)} if len(outlets) * len(knowns) <= _MOST_DEPENDENCIES else {}
        for tag, dependencies in (("Outputs", {"dependencies": ""}), ("InitialUnknowns", initial)):
            unknowns = SubElement(structure, tag)
            for index in outlets:
                SubElement(unknowns, "Unknown", dependencies, index=index)
    return structure
