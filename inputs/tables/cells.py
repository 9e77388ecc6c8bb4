"""Splitting CSV and xlsx files into cells, and parsing numbers in any regional format."""

import collections
import csv
import io
import itertools
import math
import re
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from heliofmu.inputs.tables.files import MOST_ROWS, as_text, is_workbook
from heliofmu.models import Array
from heliofmu.support.errors import InputError

_HEAD_ROWS = 400
_GAP = re.compile(
    r"|-+|[—–.?]|\*+|#{4,}|n[./]?[ae]\.?|<na>|nat|[-+]?nan|[-+]?inf|null|none|missing|no data|err(or)?"
    r"|#[¡¿]?[\w/]+[!?]|#n[/.]?[abdv]|#saknas!|err:\d+",
    re.IGNORECASE,
)
_DECORATION = re.compile(r"['’\s€$£¥%°º]")
_NUMERIC = re.compile(r"[-+−(]?[\d.,]*\d[\d.,]*([eEdD][-+]?\d+)?\)?")
_GROUPS = re.compile(r"-?[1-9]\d{0,2}([.,])(\d{2,3}\1)+\d{3}")
_ONE_GROUP = re.compile(r"-?[1-9]\d{0,2}([.,])\d{3}")
_LONE_NUMBER = re.compile(r"[-+−]?[€$£]? ?(\d+|[1-9]\d{0,2}([,.'’\s]\d{3})+)([.,]\d+)?([eE][-+]?\d+)? ?[€%]?")

Line = tuple[int, list[str]]
"""A line's number in the file, and its cells."""


class TableFile:
    """A CSV or xlsx file as rows of text cells, with its encoding and delimiter detected.

    `decimal` is the decimal mark, if the user has stated it. `section` is the scenario's table that takes such
    options, for messages, or None if there is none.
    """

    def __init__(
        self,
        name: str,
        content: bytes,
        decimal: str | None = None,
        sheet: str | None = None,
        section: str | None = None,
    ) -> None:
        self.name, self.section, self.is_workbook = name, section, is_workbook(content)
        self.decimal = decimal or ("." if self.is_workbook else None)
        self.text = as_text(name, content, sheet)
        if self.text.count("\n") > MOST_ROWS:
            raise InputError(f"{name} has more than {MOST_ROWS:,} rows. Average it to a longer step.")
        self.delimiter = "\t" if self.is_workbook else _delimiter(self.text, decimal)
        """A line end, if the file has one column."""
        self.head = [(number, trimmed(cells)) for number, cells in itertools.islice(self.lines(), _HEAD_ROWS)]
        """The first lines that are not empty."""

    def lines(self) -> Iterator[Line]:
        """Yield the lines that are not empty."""
        lines = enumerate(io.StringIO(self.text), start=1)
        for number, line in lines:
            if number == 1 and re.fullmatch(r'"?sep=.\W*', line):
                continue
            cells = self._split(number, line.rstrip("\n"), lines)
            if any(map(str.strip, cells)):
                yield number, cells

    def _split(self, number: int, line: str, following: Iterator[tuple[int, str]]) -> list[str]:
        if '"' not in line:
            return line.split() if self.delimiter == " " else line.split(self.delimiter)
        if self.delimiter == "\n":
            return [line.strip().strip('"')]
        # A spreadsheet's heading may hold a line break.
        opens_cell = re.compile(rf'(^|{re.escape(self.delimiter)})"[^"]*$').search
        for _ in range(3):
            if number < _HEAD_ROWS and line.count('"') % 2 and opens_cell(line):
                line += " " + next(following, (0, ""))[1].rstrip("\n")
        try:
            return next(csv.reader([line], delimiter=self.delimiter, skipinitialspace=True))
        except csv.Error as error:
            raise InputError(f"{self.name}, line {number}: {error}.") from None

    def cells(self, lines: Sequence[int], columns: dict[int, Sequence[str]]) -> "Cells":
        """Return columns of this file, to be parsed with its options."""
        return Cells(self.name, lines, columns, self.decimal, self.section)

    def table(self, after: int, indices: Sequence[int]) -> "Cells":
        """Return the columns `indices` of the data below line number `after`.

        A line counts as data if the first of those columns holds a number or a date.
        """
        rows, lines, stray = [], [], None
        heading = next((cells for number, cells in self.head if number == after), None)
        width, key = max(indices) + 1, indices[0]
        is_data = re.compile(r"\s*'?(\d|\w{3,9}\.?,? (\w{3,9} )?\d)").match
        for number, cells in self.lines():
            if number <= after or cells[0].lstrip().startswith("#"):
                continue
            if len(cells) > max(key, 1) and is_data(cells[key]):
                if stray:
                    raise InputError(f'{self.name}, line {stray[0]}: expected a row of data, not "{stray[1]:.60}".')
                cells += [""] * (width - len(cells))
                rows.append([cells[index].strip() for index in indices])
                lines.append(number)
            elif rows and not stray and trimmed(cells) != heading:
                if heading and cells[0] == heading[0] and number > lines[-1] + 1:
                    break  # another table, as Open-Meteo's daily values are
                stray = number, ",".join(trimmed(cells))  # a legend, if no more data follow
        if len(rows) < 2:
            raise InputError(f"{self.name} has fewer than two rows of data.")
        return self.cells(lines, dict(zip(indices, zip(*rows, strict=True), strict=True)))


class Cells:
    """Columns of text cells by column index, with each row's line number for error messages."""

    def __init__(
        self,
        name: str,
        lines: Sequence[int],
        columns: dict[int, Sequence[str]],
        decimal: str | None = None,
        section: str | None = None,
    ) -> None:
        self.name, self.lines, self.columns, self.section = name, np.array(lines), columns, section
        self._parsed: dict[int, Array] = {}
        self._marks = {
            index: {decimal} if decimal else _decimal_marks(set(column[:: 1 + len(column) // 20000]))
            for index, column in columns.items()
        }

    def decimal_mark(self, index: int) -> str | None:
        """Return the decimal mark that a column shows, or else the rest of the file. None if neither does."""
        marks = self._marks[index] or set().union(*self._marks.values())
        return next(iter(marks)) if len(marks) == 1 else None

    def numbers(self, index: int) -> Array:
        """Parse a column as numbers, with NaN for empty cells and markers such as "n/a"."""
        if index not in self._parsed:  # a fit or a study reads the same log for each of its runs
            self._parsed[index] = self._parse(index)
        return self._parsed[index].copy()

    def _parse(self, index: int) -> Array:
        column, values, decimal = self.columns[index], {}, self.decimal_mark(index)
        for cell in dict.fromkeys(column):
            try:
                values[cell] = self._number(cell, decimal)
            except ValueError as error:
                raise self.error(column.index(cell), f'"{cell:.40}" {error}') from None
        return np.array([values[cell] for cell in column])

    def error(self, row: int, message: str) -> InputError:
        """Return an InputError that names the file and the line of data row `row`."""
        return InputError(f"{self.name}, line {self.lines[row]}: {message}")

    def advice(self, option: str, values: str, otherwise: str) -> str:
        """Return the sentence that says to set an option, or `otherwise` if this file takes no options."""
        return otherwise if self.section is None else f"Set {self.section}.{option} to {values}."

    def _number(self, cell: str, decimal: str | None) -> float:
        if is_gap(cell):
            return np.nan
        if grouped := _ONE_GROUP.fullmatch(_bare(cell)):
            if grouped[1] == "," and not decimal:
                advice = self.advice("decimal", '"," or "."', "Save the file with points and no separators.")
                raise ValueError(f"may have a decimal comma or a thousands separator. {advice}")
            if decimal and grouped[1] != decimal:
                cell = cell.replace(grouped[1], "")
        return number(cell)


def is_gap(cell: str) -> bool:
    """Whether a cell is empty, or says that its value is missing, as "n/a" and a spreadsheet's "#DIV/0!" do."""
    return bool(_GAP.fullmatch(cell))


def is_number(cell: str) -> bool:
    """Whether a cell looks like a number in some regional format."""
    return bool(_NUMERIC.fullmatch(_bare(cell)))


def _bare(cell: str) -> str:
    return _DECORATION.sub("", cell).replace("−", "-")


def number(cell: str) -> float:
    """Parse a number with a decimal point or comma. If it has both, the first is the thousands separator.

    It may have a currency's sign, brackets for a minus, or a per cent sign, which divides it by 100.
    """
    text = re.sub(r"^\((.*)\)$", r"-\1", _bare(cell))
    if "." in text and "," in text:
        text = text.replace(min(".,", key=text.index), "")
    elif groups := _GROUPS.fullmatch(text):
        text = text.replace(groups[1], "")
    try:
        value = float(re.sub("[dD]", "e", text.replace(",", ".")))
    except ValueError:
        value = math.nan
    if not math.isfinite(value) or "_" in text or (re.search(r"\d\s+\d", cell) and not _LONE_NUMBER.fullmatch(cell)):
        raise ValueError("is not a number.")
    return value / 100 if cell.endswith("%") else value


def _decimal_marks(cells: Iterable[str]) -> set[str]:
    """Return the decimal marks that these cells prove."""
    marks = set()
    for cell in cells:
        if ("." in cell or "," in cell) and _NUMERIC.fullmatch(text := _bare(cell)) and not _ONE_GROUP.fullmatch(text):
            last = max(".,", key=text.rfind)
            if text.count(last) == 1:
                marks.add(last)
            elif _GROUPS.fullmatch(text):
                marks.add("." if last == "," else ",")
    return marks


def trimmed(cells: list[str]) -> list[str]:
    """Return a line's cells without the space round them, and without the empty ones at its end."""
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _delimiter(text: str, decimal: str | None) -> str:
    """Return the delimiter that most lines use. Commas are tried last, since they may be decimal marks."""
    lines = [line for line in text[:200_000].split("\n") if line.strip(' ,;\t"') and not line.startswith("#")]
    unquoted = [re.sub(r'"[^"]*"', '""', line) for line in lines]
    count = collections.Counter(map(_likely_delimiter, unquoted))
    delimiter = count.most_common(1)[0][0] if count else ","
    return "\n" if delimiter in ", " and _is_one_column(lines, unquoted, delimiter, decimal) else delimiter


def _likely_delimiter(line: str) -> str:
    marks = "\t;|," if line.count(",") <= line.count("|") + 1 else "\t;,"
    return next((mark for mark in marks if mark in line.strip(" ")), " ")


def _is_one_column(lines: list[str], unquoted: list[str], delimiter: str, decimal: str | None) -> bool:
    """Whether each line is one number, even if that holds commas or spaces."""
    rows = [row for row, line in enumerate(lines) if _LONE_NUMBER.fullmatch(line.strip().strip('"'))]
    others = sum(bool(re.match(r"\s*[-+]?\d", line)) for line in lines) - len(rows)
    if not rows or others > 0.05 * len(rows) + 1 or 3 * len(rows) < len(lines) - 10:
        return False
    split = [lines[row] for row in rows if delimiter in unquoted[row].strip()]
    if not split or decimal == delimiter:
        return True
    # Times before a comma would rise, and a heading over two columns would be split too.
    firsts = [re.sub(r"\D", "", line.strip().partition(delimiter)[0]).zfill(20) for line in split]
    rising = len(split) == len(rows) and all(earlier < later for earlier, later in itertools.pairwise(firsts))
    return not rising and rows[0] > 0 and (delimiter == " " or not re.search(r",(?! )", unquoted[rows[0] - 1]))
