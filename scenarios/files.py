"""Finding scenario files and reading them, each laid over the one that it extends."""

import dataclasses
import re
import tomllib
from pathlib import Path
from typing import Any

from heliofmu.scenarios.layers import Layers
from heliofmu.scenarios.lone_fmu import read_fmu
from heliofmu.support.errors import InputError, suggest
from heliofmu.support.text import decode

FORMAT = 1
MOST_BYTES = 16 * 2**20
BUNDLED = Path(__file__).parent / "plants"


def bundled_names() -> list[str]:
    """The names of the scenarios that come with heliofmu."""
    return sorted(path.stem for path in BUNDLED.glob("*/*.toml"))


def read_layers(source: str | Path) -> Layers:
    """Read a bundled scenario, a TOML file, an SSP archive or an FMU, merged with all that it extends."""
    chain: list[tuple[Path, dict[str, Any]]] = []
    path: Path | None = _locate(str(source), Path.cwd(), "")
    while path is not None:
        if any(path.samefile(earlier) for earlier, _ in chain):
            cycle = " -> ".join(each.name for each in (*(earlier for earlier, _ in chain), path))
            raise InputError(f'{chain[-1][0].name}: "extends" goes round in a cycle: {cycle}.')
        tables = _read_tables(path)
        chain.append((path, tables))
        parent = tables.pop("extends", None)
        path = None if parent is None else _locate(str(parent), path.parent, f"{path.name}, extends: ")
    layers = Layers(chain[0][0].stem, chain[0][0].name)
    for path, tables in reversed(chain):
        if path.is_relative_to(BUNDLED) and "step" in (experiment := tables.get("experiment", {})):
            experiment.setdefault("accurate_step", experiment["step"])
        layers = layers.merged(tables, path.name, path.parent)
        if path.is_relative_to(BUNDLED):
            layers = dataclasses.replace(layers, bundled=layers.depth)
        if _is_ssp(path):
            # Another tool may have changed the system since these were written.
            written = {(name, key) for name in ("limits", "metrics", "report") for key in tables.get(name, ())}
            layers = dataclasses.replace(layers, outdated=layers.outdated | written)
    return layers


def _locate(name: str, folder: Path, where: str) -> Path:
    if name in bundled_names():
        return next(BUNDLED.glob(f"*/{name}.toml"))
    path = folder / Path(name).expanduser()
    if path.is_file():
        return path
    if path.suffix or len(Path(name).parts) > 1:
        raise InputError(f"{where}there is no file {path}.")
    raise InputError(f'{where}unknown scenario "{name}".{suggest(name, bundled_names())}')


def _is_ssp(path: Path) -> bool:
    return path.suffix.lower() == ".ssp"


def _read_tables(path: Path) -> dict[str, Any]:
    if _is_ssp(path):
        from heliofmu.scenarios.ssp import read_ssp

        return {"format": FORMAT, **read_ssp(path)}
    if path.suffix.lower() == ".fmu":
        return {"format": FORMAT, **read_fmu(path)}
    try:
        if path.stat().st_size > MOST_BYTES:
            raise InputError(f"{path.name} is larger than {MOST_BYTES // 2**20} MB, which no scenario is.")
        text = decode(path.read_bytes(), path.name).replace("\N{NO-BREAK SPACE}", " ")
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None
    try:
        tables = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path.name}: {_explain_syntax(error, text)}") from None
    version = tables.get("format")
    if version is None:
        raise InputError(f'{path.name}: "format = {FORMAT}" is missing. It belongs above the first table.')
    if str(version) != str(FORMAT):
        raise InputError(f"{path.name}: format {version!r} is not one that this heliofmu reads, which is {FORMAT}.")
    return tables | {"format": FORMAT}


def _explain_syntax(error: Exception, text: str) -> str:
    lines = text.rstrip("\n").split("\n")
    place = re.search(r"at line (\d+)", str(error))
    line = lines[min(int(place[1]), len(lines)) - 1 if place else -1].strip()[:120]
    hint = ""
    if "overwrite" in str(error):
        hint = " This key is given twice: an input may be connected only once, and a value set only once."
    elif re.search("[“”„‘’]", line):
        hint = ' Use straight quotes (").'
    elif re.search(r"=\s*-?\d+,\d", line):
        hint = " Write numbers with a decimal point and no separators."
    elif re.search(r"=\s*(True|False|TRUE|FALSE)\b", line):
        hint = " Write true and false in lower case."
    elif re.search(r"=\s*-?[\d.]+\s*[^\d\s#.]", line):
        hint = ' A value with a unit goes in quotes, as in "2 m".'
    elif "\\" in line:
        hint = " Write a Windows path in single quotes, or with forward slashes."
    return f"not valid TOML: {error}: `{line}`.{hint}"
