"""Getting the text of a table out of a file or a workbook, and refusing early what cannot be one."""

import csv
import io
from pathlib import Path

from heliofmu.support.errors import InputError, suggest
from heliofmu.support.text import decode

MOST_ROWS = 20_000_000
MOST_WORKBOOK_BYTES = 2**30
SUFFIXES = (".csv", ".tsv", ".txt", ".motab", ".xlsx", ".xlsm", ".xls")
"""A scenario's text that ends in one of these names a table's file."""

_ZIP = b"PK\x03\x04"
_CHUNK = 2**22
_FOREIGN = {
    b"\xd0\xcf\x11\xe0": "an old or encrypted Excel workbook. Save it as xlsx or CSV",
    b"\x89HDF": "a NetCDF or HDF file. Save the site's series as CSV",
    b"CDF\x01": "a NetCDF file. Save the site's series as CSV",
    b"GRIB": "a GRIB file. Save the site's series as CSV",
    b"PAR1": "a Parquet file. Save it as CSV",
    b"\x1f\x8b": "compressed. Unpack it",
    b"%PDF": "a PDF document, not a table",
}


def read_content(path: Path, most_bytes: int, most_rows: int) -> bytes:
    """Return a file's bytes. Reading stops as soon as they show that it is too long or holds no table."""
    chunks: list[bytes] = []
    rows = 0
    try:
        if (size := path.stat().st_size) > most_bytes:
            raise InputError(f"{path.name} is larger than {most_bytes // 2**20} MB. Average it to a longer step.")
        if size < min(_CHUNK, most_rows):
            return path.read_bytes()
        with path.open("rb") as file:
            while chunk := file.read(_CHUNK):
                if (chunks or [chunk])[0].startswith(_ZIP):
                    chunks.append(chunk)
                    continue
                if not chunks and len(chunk) == _CHUNK:
                    _check_beginning(path.name, chunk)
                if chunk == bytes(_CHUNK):
                    raise InputError(f"{path.name} is damaged: its text gives way to zeros, as a failed copy's does.")
                if (rows := rows + chunk.count(b"\n")) > most_rows:
                    raise InputError(f"{path.name} has more than {most_rows:,} rows. Average it to a longer step.")
                chunks.append(chunk)
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None
    except ValueError as error:
        raise error if isinstance(error, InputError) else InputError(f"{str(path)!r} is no file's name.") from None
    return b"".join(chunks)


def _check_beginning(name: str, chunk: bytes) -> None:
    _refuse_foreign(name, chunk)
    text = decode(chunk, name).strip()
    if not text.strip(',;\t\n "'):
        raise InputError(f"{name} is empty, at least in its first {_CHUNK // 2**20} MB.")
    if "\n" not in text and not text.startswith("{"):
        raise InputError(f"{name} is not a table: its first line is longer than {_CHUNK // 2**20} MB.")


def _refuse_foreign(name: str, content: bytes) -> None:
    for mark, kind in _FOREIGN.items():
        if content.startswith(mark):
            raise InputError(f"{name} is {kind}.")


def is_workbook(content: bytes) -> bool:
    """Whether the content is a zip archive, as an xlsx workbook is."""
    return content.startswith(_ZIP)


def as_text(name: str, content: bytes, sheet: str | None = None) -> str:
    """Return a file's text. Of a workbook it is the named sheet, or else the fullest, with tabs between cells."""
    _refuse_foreign(name, content)
    if not is_workbook(content):
        return decode(content, name)
    if (packed := _only_csv(content)) is not None:
        return decode(packed, name)
    sheets = _sheets(name, content)
    if sheet is not None and sheet not in sheets:
        raise InputError(f'{name} has no sheet "{sheet}".{suggest(sheet, sheets)}')
    rows = sheets[sheet] if sheet else max(sheets.values(), key=lambda rows: sum(map(any, rows)), default=[])
    text = io.StringIO()
    csv.writer(text, delimiter="\t", lineterminator="\n").writerows(rows)
    return text.getvalue()


def _only_csv(content: bytes) -> bytes | None:
    """Return the CSV file in a zip archive that holds nothing else, as some providers send theirs."""
    import zipfile

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            (entry,) = archive.infolist()
            is_table = entry.filename.lower().endswith(".csv") and entry.file_size <= MOST_WORKBOOK_BYTES // 4
            return archive.read(entry) if is_table else None
    except Exception:  # of many kinds; reading it as a workbook then reports the damage
        return None


def _sheets(name: str, content: bytes) -> dict[str, list[list[str]]]:
    import warnings
    import zipfile

    import openpyxl

    try:
        if sum(each.file_size for each in zipfile.ZipFile(io.BytesIO(content)).infolist()) > MOST_WORKBOOK_BYTES:
            raise ValueError(f"it unpacks to more than {MOST_WORKBOOK_BYTES // 2**20} MB")
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which are not read
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            for sheet in book.worksheets:
                sheet.reset_dimensions()  # some programs state them wrongly
            return {
                sheet.title: [
                    ["" if cell is None else " ".join(str(cell).split()) for cell in row]
                    for row in sheet.iter_rows(values_only=True)
                ]
                for sheet in book.worksheets
            }
    except Exception as error:  # openpyxl lets errors of many kinds through
        raise InputError(f"{Path(name).name} is a zip archive, but not a readable xlsx workbook: {error}.") from None
