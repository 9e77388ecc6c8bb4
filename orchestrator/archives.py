"""Opening FMU and SSP archives, with checks against broken or hostile ones."""

import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from xml.parsers import expat

from heliofmu.support.errors import InputError

MOST_ENTRIES = 100_000
MOST_BYTES = 4 * 2**30
MOST_XML_BYTES = 128 * 2**20
MOST_COMPRESSION = 200
"""Largest compression ratio accepted for archives that unpack to more than `MOST_XML_BYTES`."""


@contextmanager
def open_archive(path: Path) -> Iterator[zipfile.ZipFile]:
    """Open an FMU or SSP archive, after checking that it is safe to unpack."""
    try:
        with zipfile.ZipFile(path) as archive:
            _check_entries(path, archive.infolist())
            yield archive
    except (FileNotFoundError, IsADirectoryError):
        raise InputError(f"there is no file {path}.") from None
    except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError) as error:
        raise InputError(f"{path.name} is not a sound zip archive: {error}.") from None
    except PermissionError:
        raise InputError(f"{path} may not be read.") from None


def _check_entries(path: Path, entries: list[zipfile.ZipInfo]) -> None:
    size = sum(entry.file_size for entry in entries)
    inflated = size > MOST_XML_BYTES and size > MOST_COMPRESSION * path.stat().st_size
    if len(entries) > MOST_ENTRIES or size > MOST_BYTES or inflated:
        raise InputError(
            f"{path.name} would unpack to {size / 2**20:,.0f} MB in {len(entries):,} files, "
            "which looks like a zip bomb. It was not opened."
        )
    for entry in entries:
        name = PurePosixPath(entry.filename.replace("\\", "/"))
        if name.is_absolute() or ".." in name.parts or (name.parts[:1] and ":" in name.parts[0]):
            raise InputError(f'{path.name} has an entry that leaves its folder: "{entry.filename}".')
        if entry.flag_bits & 1:
            raise InputError(f"{path.name} is encrypted.")


def read_xml(archive: zipfile.ZipFile, name: str) -> bytes:
    """Return an archive's XML entry, after checking that it is well formed and declares no entities."""
    content = read_entry(archive, name)
    check_xml(content, f"{Path(archive.filename or '').name}: {name}")
    return content


def read_entry(archive: zipfile.ZipFile, name: str) -> bytes:
    """Return an archive's XML entry, of which only the size is checked."""
    where = f"{Path(archive.filename or '').name}: {name}"
    if name not in archive.namelist():
        raise InputError(f"{where} is missing.")
    if archive.getinfo(name).file_size > MOST_XML_BYTES:
        raise InputError(f"{where} is larger than {MOST_XML_BYTES // 2**20} MB.")
    return archive.read(name)


def check_xml(content: bytes, where: str) -> None:
    """Raise InputError, naming `where`, unless the XML is well formed and declares no entities."""

    def refuse(*_: object) -> None:
        raise InputError(f"{where} has a DOCTYPE, which FMI never needs and XML bombs do. It was not read.")

    parser = expat.ParserCreate(namespace_separator=" ")
    parser.StartDoctypeDeclHandler = refuse
    try:
        parser.Parse(content, True)
    except (expat.ExpatError, LookupError) as error:
        raise InputError(f"{where} is not well-formed XML: {error}.") from None
