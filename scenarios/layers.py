"""A scenario as plain tables: files and overrides laid over each other, with the origin of each key."""

import copy
import dataclasses
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from heliofmu.inputs.frames import with_frames_saved
from heliofmu.inputs.tables.files import SUFFIXES
from heliofmu.orchestrator.system import split
from heliofmu.support.errors import InputError

SECTIONS = (
    *("format", "extends", "description", "record", "weather", "series", "experiment", "connections"),
    *("limits", "metrics", "events", "steady", "real_weather", "report", "sizing", "economics"),
)
"""Every other table is a subsystem, but for `LATER_SECTIONS`."""

LATER_SECTIONS = ("design", "fit", "forecast")
"""Sections whose names the first release left free. A table of such a name is a subsystem if it has a `model`."""

_KEYED_BY_VARIABLE = ("connections", "limits", "steady", "real_weather")
_FILE_SUFFIXES = (*SUFFIXES, ".fmu")

Entry = tuple[str, str]
"""The name of a table, and a key in it."""


class Origin(NamedTuple):
    """The file or option that gave a key. A later layer has a higher rank."""

    rank: int
    name: str


@dataclass(frozen=True)
class Layers:
    """Merged tables. No method changes them: each returns new layers."""

    name: str
    file: str
    tables: dict[str, Any] = field(default_factory=dict)
    origins: dict[Entry, Origin] = field(default_factory=dict)
    outdated: set[Entry] = field(default_factory=set)
    """Inherited entries that name a subsystem since replaced. They lapse if they do not fit the new one."""
    replaced: list[tuple[str, dict[str, Any]]] = field(default_factory=list)
    """The names and tables of subsystems that a later layer replaced or removed, oldest first."""
    depth: int = 0
    bundled: int = 0
    """How many of the lowest layers are bundled files."""

    def instances(self) -> dict[str, Any]:
        """The tables of the subsystems, by name."""
        return {name: table for name, table in self.tables.items() if not self.has_section(name)}

    def has_section(self, name: str) -> bool:
        """Whether there is a table of this name that is not a subsystem."""
        is_section = name in SECTIONS or (name in LATER_SECTIONS and "model" not in self.section(name))
        return is_section and name in self.tables

    def section(self, name: str) -> dict[str, Any]:
        """A table, or an empty one if it is absent or is not a table."""
        table = self.tables.get(name, {})
        return table if isinstance(table, dict) else {}

    def rank(self, table: str, key: str) -> int:
        """The number of the layer that last gave this key, or -1 if none did."""
        return self.origins[table, key].rank if (table, key) in self.origins else -1

    def merged(self, tables: Mapping[str, Any], origin: str, folder: Path) -> "Layers":
        """With `tables` laid on top. `false` in place of a table or an entry removes it."""
        draft = self._copy(depth=self.depth + 1)
        given = Origin(self.depth, origin)
        tables = copy.deepcopy(dict(tables))
        tables |= {name: anchored(table, name, folder) for name, table in tables.items() if isinstance(table, dict)}
        for name, table in tables.items():
            old = draft.tables.get(name)
            is_new_model = isinstance(table, dict) and isinstance(old, dict) and _changes_model(old, table)
            if name not in SECTIONS and old is not None and (table is False or is_new_model):
                _retire(draft, name)
        for name, table in tables.items():
            if table is False:
                draft.tables.pop(name, None)
            elif isinstance(table, dict) and isinstance(draft.tables.setdefault(name, {}), dict):
                draft.origins.setdefault((name, ""), given)
                for key, value in (dotted(table) if name in _KEYED_BY_VARIABLE else table).items():
                    _merge_entry(draft, name, key, value, given)
            else:
                draft.tables[name], draft.origins["", name], draft.origins[name, ""] = table, given, given
        return draft

    def overridden(self, values: Mapping[str, Any], origin: str) -> "Layers":
        """With overrides such as `{"storage.height": 1}` on top, and `[real_weather]` too if it now applies."""
        values = with_frames_saved(values)
        dropped = [("experiment", "periodic")] if "experiment.stop" in values else []
        if "experiment.data" in values:
            own = [("experiment", key) for key in ("start", "stop", "periodic")]
            dropped += [entry for entry in own if entry in self.origins and self.origins[entry].name != "--set"]
        if "weather.source" in values:
            # Other weather is run whole, and read without the options that suited the scenario's own.
            own = [("experiment", key) for key in ("start", "stop", "periodic")]
            if self.section("weather").get("source") is not None:
                own += [("weather", key) for key in self.section("weather")]
            dropped += [entry for entry in own if entry in self.origins and self.origins[entry].name != "--set"]
        layers = self.without(dropped).merged(nest(values), origin, Path.cwd())
        if layers.section("weather").get("source") is None or "real_weather" not in layers.tables:
            return layers
        waiting = nest(layers.overrides_in("real_weather")) | {"real_weather": False}
        return layers.without([("experiment", "periodic")]).merged(waiting, f"{self.file}, [real_weather]", Path.cwd())

    def overrides_in(self, section: str) -> dict[str, Any]:
        """The entries of a table of overrides, such as `[steady]`, but for those that a later layer has set."""
        entries = self.section(section).items()
        return {name: value for name, value in entries if self.rank(*split(name)) <= self.rank(section, name)}

    def without(self, entries: Iterable[Entry]) -> "Layers":
        """With these entries removed, where they exist."""
        draft = self._copy()
        for table, key in entries:
            draft.section(table).pop(key, None)
        return draft

    def with_inherited_connections(self, connections: Mapping[str, tuple[str, str]]) -> "Layers":
        """With scalar connections in place of the history of replaced subsystems.

        Each input has its source, and the key of the port's connection whose origin it takes over.
        """
        draft = self._copy(replaced=[])
        for target, (source, key) in connections.items():
            draft.tables["connections"][target] = source
            draft.origins["connections", target] = self.origins["connections", key]
            draft.outdated.add(("connections", target))
        return draft

    def _copy(self, **changes: Any) -> "Layers":
        """A copy whose tables can be changed key by key. The values of the keys are shared."""
        tables = {name: dict(table) if isinstance(table, dict) else table for name, table in self.tables.items()}
        copies = {name: copy.copy(getattr(self, name)) for name in ("origins", "outdated", "replaced")}
        return dataclasses.replace(self, tables=tables, **(copies | changes))


def _merge_entry(draft: Layers, name: str, key: str, value: Any, origin: Origin) -> None:
    table = draft.tables[name]
    draft.origins[name, key] = origin
    draft.outdated.discard((name, key))
    # In [connections], false stays: it may take one member out of a port's connection.
    if value is False and name in ("limits", "metrics", "series"):
        table.pop(key, None)
    elif isinstance(value, dict) and isinstance(table.get(key), dict):
        if name == "series":
            from heliofmu.inputs.series.options import inherited_keys

            table[key] = inherited_keys(table[key], value)
        table[key] = table[key] | value
    else:
        table[key] = value
    if name not in SECTIONS and draft.rank("connections", f"{name}.{key}") < origin.rank:
        draft.section("connections").pop(f"{name}.{key}", None)  # a later value replaces a connection
    elif name == "connections" and value is not False and draft.rank(*split(key)) < origin.rank:
        draft.section(split(key)[0]).pop(split(key)[1], None)


def _retire(draft: Layers, instance: str) -> None:
    draft.replaced.append((instance, draft.section(instance)))
    draft.tables[instance] = {}
    draft.origins.pop((instance, ""), None)
    mention = re.compile(rf"\b{re.escape(instance)}\.")
    for section in (*_KEYED_BY_VARIABLE, "metrics", "report", "economics"):
        entries = draft.section(section).items()
        draft.outdated.update((section, key) for key, value in entries if mention.search(f"{key} {value}"))
    # Nothing checks these until they are used, and by then a copy would have forgotten their age.
    for section, key in draft.outdated:
        if section in ("steady", "real_weather"):
            draft.section(section).pop(key, None)


def _changes_model(old: dict[str, Any], new: dict[str, Any]) -> bool:
    return "model" in new and new["model"] != old.get("model")


def dotted(table: Mapping[str, Any]) -> dict[str, Any]:
    """Flatten one level of tables. TOML reads `a.b = 1` as a nested table and `"a.b" = 1` as one key."""
    flat: dict[str, Any] = {}
    for key, value in table.items():
        is_nested = "." not in key and isinstance(value, dict)
        entries = {f"{key}.{inner}": each for inner, each in value.items()} if is_nested else {key: value}
        # A key given in both spellings keeps both values, for its reader to refuse.
        flat |= {name: [flat[name], entry] if name in flat else entry for name, entry in entries.items()}
    return flat


def anchored(entry: Any, key: str, folder: Path) -> Any:
    """Make the paths in an entry absolute. A path is relative to the file that gives it."""
    if isinstance(entry, dict):
        return {name: anchored(value, name, folder) for name, value in entry.items()}
    if not isinstance(entry, str | Path):
        return entry
    text = str(entry)
    if key in ("column", "sheet"):
        return text
    if key == "source":
        is_file = not re.fullmatch(r"greensboro|miami|(clearsky|pvgis):.*", text, re.IGNORECASE)
        # A misspelt source is left as it is, for the reader to suggest a name.
        is_file = is_file and ((folder / text).exists() or bool(Path(text).suffix) or "/" in text)
    else:
        is_layout = key == "layout" and Path(text).suffix[1:].isalpha() and not text.startswith("=")
        is_file = key == "file" or is_layout or text.lower().endswith(_FILE_SUFFIXES) or ".py:" in text
    return str(folder / Path(text).expanduser()) if is_file else text


def nest(values: Mapping[str, Any]) -> dict[str, Any]:
    """Overrides as tables: `{"storage.height": 1}` is `{"storage": {"height": 1}}`."""
    tables: dict[str, Any] = {}
    for name, value in values.items():
        table, _, key = name.partition(".")
        if not key and table not in SECTIONS:
            raise InputError(f'"{name}" should be instance.name, as in storage.height.')
        path = [table, key] if table in _KEYED_BY_VARIABLE or table not in SECTIONS else name.split(".")
        inner = tables
        for part in path[:-1]:
            inner = inner.setdefault(part, {})
        inner[path[-1]] = value
    return tables
