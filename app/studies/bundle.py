"""A scenario with every file that it names, so that a machine with another disk can run it."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from heliofmu.fmus.build import fastest_runtime
from heliofmu.fmus.identity import model_fingerprint
from heliofmu.plant import Plant
from heliofmu.scenarios.layers import Layers
from heliofmu.scenarios.scenario import Scenario, check
from heliofmu.support import cache
from heliofmu.support.compile.fingerprints import closure
from heliofmu.support.version import VERSION


def _each_text(value: Any, change: Callable[[str], str]) -> Any:
    if isinstance(value, dict):
        return {key: _each_text(entry, change) for key, entry in value.items()}
    if isinstance(value, list):
        return [_each_text(entry, change) for entry in value]
    return change(value) if isinstance(value, str) else value


def _path_in(text: str) -> str:
    return text.rpartition(":")[0] if ".py:" in text else text


@dataclass(frozen=True)
class Bundle:
    """A scenario together with the contents of the files that it names."""

    layers: Layers
    files: dict[str, dict[str, bytes]]
    """For each path in the scenario: the file's content, then that of the modules it imports, by name."""
    key: str
    """Hash of everything that could change a result."""

    def scenario(self, values: Mapping[str, Any], *, elsewhere: bool) -> Scenario:
        """Return the scenario with a case's values. If `elsewhere`, its files are first unpacked to the local cache."""
        layers = self.layers
        changes = {"weather.source" if name == "weather" else name: value for name, value in values.items()}
        if elsewhere:
            layers = replace(layers, tables=_each_text(layers.tables, self._unpack))
            changes = _each_text(changes, self._unpack)
        if "runtime" not in layers.section("experiment"):
            changes.setdefault("experiment.runtime", fastest_runtime())
        return check(layers.overridden({"record": []} | changes, "the case"))

    def run(self, values: Mapping[str, Any], *, elsewhere: bool) -> dict[str, Any]:
        """Run a case, and return what its worker sends back: the `summary`."""
        with Plant(self.scenario(values, elsewhere=elsewhere)) as plant:
            return {"summary": plant.run().summary}

    def _unpack(self, text: str) -> str:
        if (contents := self.files.get(_path_in(text))) is None:
            return text
        folder = Path("study", cache.digest(*contents, *contents.values()))
        paths = [
            cache.remember_file(str((folder / name).parent), Path(name).name, content.__bytes__)
            for name, content in contents.items()
        ]
        return str(paths[0]) + text.removeprefix(_path_in(text))


def bundle(scenario: Scenario, values: Iterable[Any] = ()) -> Bundle:
    """Pack a scenario with its files. `values` are those that cases will set, which may name more files."""
    files: dict[str, dict[str, bytes]] = {}

    def collect(text: str) -> str:
        path = Path(_path_in(text))
        if path.is_absolute() and len(text) < 4096 and path.is_file():
            near = closure(path) if path.suffix == ".py" else {path: path.read_bytes()}
            inside = {each: content for each, content in near.items() if each.is_relative_to(path.parent)}
            files[_path_in(text)] = {each.relative_to(path.parent).as_posix(): inside[each] for each in inside}
        return text

    _each_text([scenario.layers.tables, list(values)], collect)
    models = [model_fingerprint(part.model) for part in scenario.parts.values() if part.model]
    contents = (content for _, group in sorted(files.items()) for content in group.values())
    return Bundle(scenario.layers, files, cache.digest(VERSION, scenario.to_toml(), *models, *contents))
