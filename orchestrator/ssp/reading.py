"""Reading an SSP archive. Nested systems are flattened, and all parameter bindings applied."""

import posixpath
import re
import zipfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from urllib.parse import unquote
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from heliofmu.orchestrator.archives import read_xml
from heliofmu.orchestrator.description import INTERFACES, BaseUnit
from heliofmu.orchestrator.ssp.structure import FMU_TYPE, NAMESPACES, STRUCTURE_FILE, End, Link, Structure
from heliofmu.orchestrator.variables import Value
from heliofmu.support.errors import InputError

MOST_DEPTH = 32

_STEP_ATTRIBUTES = {"FixedStepMaster": "stepSize", "FixedStepAlgorithm": "baseStepSize"}
_GIVING_KINDS = ("output", "calculatedParameter")


def read_structure(archive: zipfile.ZipFile) -> Structure:
    """Read an SSP archive's system structure. Raises InputError if it is invalid or unsupported."""
    root = ElementTree.fromstring(read_xml(archive, STRUCTURE_FILE))
    where = f"{Path(archive.filename or '').name}: {STRUCTURE_FILE}"
    try:
        return _Reader(archive).read(root)
    except KeyError as error:
        raise InputError(f"{where} has an element without the attribute {error}.") from None
    except ValueError as error:
        raise InputError(f"{where}: {str(error).rstrip('.')}.") from None


def _tag(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def _within(path: str, name: str | None) -> str:
    return ".".join(filter(None, [path, name]))


def _link(source: End, target: End, holder: Element) -> Link:
    """Return the link that a connection or a mapping entry describes, with its transformation."""
    link = Link(source, target, converts=holder.get("suppressUnitConversion") not in ("true", "1"))
    for child in holder:
        if _tag(child) == "LinearTransformation":
            return replace(link, gain=float(child.get("factor", 1.0)), offset=float(child.get("offset", 0.0)))
        if _tag(child).endswith("Transformation"):
            if _tag(holder) == "Connection":
                raise ValueError(f"a connection uses a {_tag(child)}, and only linear transformations are supported")
            return replace(link, entries=tuple((entry.attrib["source"], entry.attrib["target"]) for entry in child))
    return link


def _value(parameter: Element) -> tuple[Value, str]:
    """Return a parameter's value and its unit, which is empty if none is given. An enumeration's is an item's name."""
    typed = next((child for child in parameter if _tag(child) != "Annotations"), parameter)
    kind = _tag(typed)
    if kind in ("Real", "Float64", "Float32"):
        return float(typed.attrib["value"]), typed.get("unit", "")
    if re.fullmatch(r"Integer|U?Int\d+", kind):
        return int(typed.attrib["value"]), ""
    if kind == "Boolean":
        return typed.attrib["value"] in ("true", "1"), ""
    if kind in ("String", "Enumeration", "Binary"):
        return typed.attrib["value"], ""
    raise ValueError(f'the parameter "{parameter.get("name")}" has no value of a known type')


class _Reader:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        self._structure = Structure("")
        self._systems: set[str] = set()
        self._kinds: dict[End, str] = {}
        self._links: dict[End, Link] = {}
        self._bindings: list[tuple[str, Element]] = []

    def read(self, root: Element) -> Structure:
        system = root.find("ssd:System", NAMESPACES)
        if system is None:
            raise ValueError("there is no System of SSP 1.0 or 2.0 in it")
        structure = self._structure
        structure.name, structure.description = root.get("name", ""), root.get("description", "")
        self._add_units(root)
        self._add_system(system, "", 0)
        for path, binding in self._bindings:
            self._bind(path, binding)
        for target in [end for end in self._links if end[0] in structure.components]:
            self._trace(target)
        structure.values = {end: value for end, value in structure.values.items() if end[0] in structure.components}

        if (experiment := root.find("ssd:DefaultExperiment", NAMESPACES)) is not None:
            structure.start = float(experiment.get("startTime", 0.0))
            structure.stop = float(experiment.attrib["stopTime"]) if "stopTime" in experiment.attrib else None
        steps = (each.get(_STEP_ATTRIBUTES[_tag(each)]) for each in root.iter() if _tag(each) in _STEP_ATTRIBUTES)
        structure.step = min((float(step) for step in steps if step), default=None)
        return structure

    def _add_units(self, root: Element) -> None:
        for unit in root.iterfind("{*}Units/{*}Unit"):
            for base in unit.iterfind("{*}BaseUnit"):
                self._structure.units[unit.attrib["name"]] = BaseUnit.from_attributes(base.attrib)

    def _add_system(self, system: Element, path: str, depth: int) -> None:
        if depth > MOST_DEPTH:
            raise ValueError(f"systems are nested more than {MOST_DEPTH} deep")
        self._systems.add(path)
        for element in system.iterfind("ssd:Elements/*", NAMESPACES):
            inner = _within(path, element.attrib["name"])
            if inner in self._systems or inner in self._structure.components:
                raise ValueError(f'two elements are called "{inner}"')
            if _tag(element) == "System":
                self._add_system(element, inner, depth + 1)
            elif _tag(element) == "Component" and element.get("type", FMU_TYPE) == FMU_TYPE:
                self._structure.components[inner] = self._entry(element.attrib["source"])
                self._add_interface(element, inner)
                for interface, implementation in INTERFACES.items():
                    if element.get("implementation") == implementation:
                        self._structure.interfaces[inner] = interface
            else:
                raise ValueError(f'"{inner}" is a {element.get("type", _tag(element))}; only FMUs and systems can run')
        self._add_interface(system, path)
        for connection in system.iterfind("ssd:Connections/ssd:Connection", NAMESPACES):
            self._add_link(connection, path)

    def _add_interface(self, element: Element, path: str) -> None:
        """Record an element's connectors and bindings. Inner elements come first, so that outer bindings win."""
        for connector in element.iterfind("ssd:Connectors/ssd:Connector", NAMESPACES):
            end = path, connector.attrib["name"]
            self._kinds[end] = connector.attrib["kind"]
            for real in connector.iterfind("ssc:*[@unit]", NAMESPACES):
                self._structure.connector_units[end] = real.attrib["unit"]
        bindings = element.iterfind("ssd:ParameterBindings/ssd:ParameterBinding", NAMESPACES)
        self._bindings += [(path, binding) for binding in bindings]

    def _entry(self, source: str) -> str:
        entry = posixpath.normpath(unquote(source))
        if entry not in self._archive.namelist():
            raise ValueError(f'"{source}" is not in the archive')
        return entry

    def _add_link(self, connection: Element, path: str) -> None:
        source, target = (
            (_within(path, connection.get(f"{side}Element")), connection.attrib[f"{side}Connector"])
            for side in ("start", "end")
        )
        for owner, connector in (source, target):
            if owner not in self._systems and owner not in self._structure.components:
                raise ValueError(f'a connection to "{connector}" names the unknown element "{owner}"')
        # Start and end say nothing of direction. Seen from inside, a system's input is a source.
        if source in self._kinds and (self._kinds[source] in _GIVING_KINDS) == (source[0] == path):
            source, target = target, source
        if target in self._links:
            raise ValueError(f"{'.'.join(target)} is connected twice")
        self._links[target] = _link(source, target, connection)

    def _trace(self, target: End) -> None:
        """Follow a connection back through the connectors of systems, to a component or a value."""
        structure, route = self._structure, [self._links[target]]
        while (origin := route[-1].source)[0] not in structure.components and origin in self._links:
            if len(route) > min(len(self._links), 4 * MOST_DEPTH):
                raise ValueError(f"the connections to {'.'.join(target)} go round in a circle")
            route.append(self._links[origin])
        link = None if origin[0] in structure.components else structure.value_routes.get(origin)
        for hop in reversed(route):
            link = replace(hop, before=link)
        assert link is not None
        if origin[0] in structure.components:
            structure.links.append(link)
        elif origin in structure.values:
            structure.values[target], structure.value_routes[target] = structure.values[origin], link

    def _contents(self, holder: Element | None, inline: str) -> Iterator[Element]:
        """Yield a parameter set or mapping, whether it is in a separate file or inline."""
        if holder is not None and holder.get("source"):
            if holder.get("sourceBase") == "component":
                raise ValueError(f'"{holder.get("source")}" lies inside a component, which is not supported')
            yield ElementTree.fromstring(read_xml(self._archive, self._entry(holder.attrib["source"])))
        elif holder is not None:
            yield from holder.iterfind(inline, NAMESPACES)

    def _bind(self, path: str, binding: Element) -> None:
        mappings = self._contents(binding.find("ssd:ParameterMapping", NAMESPACES), "ssm:ParameterMapping")
        entries = [entry for mapping in mappings for entry in mapping.iterfind("ssm:MappingEntry", NAMESPACES)]
        for chosen in self._contents(binding, "ssd:ParameterValues/ssv:ParameterSet"):
            self._add_units(chosen)
            for parameter in chosen.iterfind("ssv:Parameters/ssv:Parameter", NAMESPACES):
                name, (value, unit) = binding.get("prefix", "") + parameter.attrib["name"], _value(parameter)
                origin = f"<parameter {len(self._structure.connector_units)}>", name
                self._structure.connector_units[origin] = unit
                for entry in [entry for entry in entries if entry.attrib["source"] == name] or [Element("")]:
                    end = self._named(path, entry.get("target", name))
                    self._structure.values[end], self._structure.value_routes[end] = value, _link(origin, end, entry)

    def _named(self, path: str, name: str) -> End:
        """Resolve a dotted name, relative to the element at `path`, to a component and a variable."""
        whole = _within(path, name)
        if path in self._structure.components:
            return path, name
        owners = [each for each in (*self._systems, *self._structure.components) if whole.startswith(f"{each}.")]
        owner = max(owners, key=len, default="")
        return owner, whole.removeprefix(f"{owner}.")
