"""The reader of users' tables: a file's data by column, with their headings and units."""

import functools
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from heliofmu.inputs.tables.cells import Cells, Line, TableFile, is_gap, is_number, trimmed
from heliofmu.inputs.tables.files import MOST_ROWS, read_content
from heliofmu.inputs.tables.labels import has_words, price_unit, remarks, split_unit, words
from heliofmu.inputs.tables.layout import find_headings, find_rows, is_moment
from heliofmu.models import Array
from heliofmu.support.errors import InputError, suggest
from heliofmu.support.units import to_si

MOST_BYTES = 256 * 2**20
MOST_COLUMNS = 2000
_NO_UNIT = re.compile(
    r"(?i)|[ts] ?[-/]? ?[ts]|(total|static)\b.*|corr.*|red.*|isen.*|adiab.*|poly.*|mean|avg|abs.*|fraction|p\.?u\.?"
)


class DataTable:
    """The rows of data in a file, by column. Titles, a row of units and a legend are set aside."""

    def __init__(self, file: TableFile) -> None:
        self.file, self.name = file, file.name
        lines = [(number, trimmed(cells)) for number, cells in file.lines()]
        if not lines:
            raise InputError(f"{self.name} is empty.")
        if max(len(cells) for _, cells in lines) > MOST_COLUMNS:
            raise InputError(f"{self.name} has more than {MOST_COLUMNS:,} columns.")
        above, rows = find_rows(self.name, lines)
        width = max(len(cells) for _, cells in rows)
        self.titles, headings, units = find_headings(above, width)
        """The lines above the headings."""
        if file.delimiter == "," and 0 < len(headings) < width and len(headings) > 1:
            self._refuse_decimal_commas(rows, len(headings))
        width = max(width, len(headings))
        headings = headings + [""] * (width - len(headings))
        labels = [
            f"{heading} [{unit.strip('[]')}]" if unit.strip("-[]() ") else heading
            for heading, unit in zip(headings, [*units, *[""] * width], strict=False)
        ]
        columns = zip(*(cells + [""] * (width - len(cells)) for _, cells in rows), strict=True)
        self.set_columns(headings, labels, file.cells([number for number, _ in rows], dict(enumerate(columns))))

    def set_columns(self, headings: list[str], labels: list[str], cells: Cells) -> None:
        """Take these columns as the table's, and find their units and kinds."""
        self.cells, width = cells, len(headings)
        self.headings = headings
        """As written, and "" for a column without one."""
        self.labels = labels
        """Each heading, with its cell of the row of units."""
        self.units = [self._unit(index) for index in range(width)]
        """In FMI's spelling, and "" for a column that names none."""
        self.index = 0 if self._has_saved_index() else None
        """The column of row numbers that pandas or R saved with the data, if there is one."""
        self.numeric = [index for index in range(width) if index != self.index and self._holds(index, is_number)]
        """The columns of numbers."""
        self.moments = [index for index in range(width) if self._holds(index, is_moment)]
        """The columns of dates or times of day."""
        self.numeric = [index for index in self.numeric if index not in self.moments]

    def __len__(self) -> int:
        return len(self.cells.lines)

    def _refuse_decimal_commas(self, rows: list[Line], width: int) -> None:
        number, cells = next(row for row in rows if len(row[1]) > width)
        if self.file.head[0][1][:1] != [""] and all(re.fullmatch(r"\d[\d.]*", cell) for cell in cells[width:]):
            raise InputError(
                f"{self.name}, line {number}: {len(cells)} values stand under {width} headings. If commas are "
                "decimal marks or part thousands, put semicolons between the columns."
            )

    def _unit(self, index: int) -> str:
        if any(cell.endswith("%") for cell in self.texts(index)[:20]):
            return "1"  # each cell is converted by itself
        return "" if price_unit(self.labels[index]) else split_unit(self.labels[index])[1]

    def _holds(self, index: int, is_kind: Any) -> bool:
        filled = [cell for cell in self.texts(index)[:: 1 + len(self) // 500] if not is_gap(cell)]
        filled = filled or [cell for cell in self.texts(index) if not is_gap(cell)]
        return 2 * sum(map(is_kind, filled)) > len(filled)

    def _has_saved_index(self) -> bool:
        if len(self.headings) < 2 or not self.headings[1] or not all(map(str.isdecimal, self.texts(0))):
            return False
        if not re.fullmatch(r"(?i)|index|unnamed: ?0|#|row|nr?\.?|no\.?", self.headings[0]):
            return False
        return bool(np.all(np.diff(self.cells.numbers(0)) == 1))

    def texts(self, index: int) -> Sequence[str]:
        """Return a column's cells as they are written."""
        return self.cells.columns[index]

    def numbers(self, index: int, unit: str | None = None) -> Array:
        """Return a column's numbers, with NaN for gaps.

        With `unit`, they are converted to it from the heading's unit, and one that is unknown or unfit is refused.
        """
        values = self.cells.numbers(index)
        if unit is None:
            return values
        unknown = [remark for remark in remarks(self.labels[index]) if not _NO_UNIT.fullmatch(remark)]
        try:
            return converted(values, self.units[index] or next(reversed(unknown), unit), unit)
        except InputError as error:
            raise InputError(f'{self.name}, column "{self.labels[index]}": {error}') from None

    def complete(self, index: int, unit: str | None = None) -> Array:
        """Like `numbers`, but refuse a gap."""
        values = self.numbers(index, unit)
        if len(missing := np.flatnonzero(np.isnan(values))):
            raise self.error(int(missing[0]), f"{self.title(index)} has no value.")
        return values

    def title(self, index: int) -> str:
        """Return a column's heading in quotes, or its number if it has none, for messages."""
        return f'"{self.headings[index]:.60}"' if self.headings[index] else f"column {index + 1}"

    def find(self, *names: str, among: Sequence[int] | None = None) -> int | None:
        """Return the column whose heading has one of `names` as whole words, trying them in order, or None.

        A heading that is just the name wins over longer ones. Any other tie is refused.
        """
        among = range(len(self.headings)) if among is None else among
        for name in names:
            found = [index for index in among if has_words(self.headings[index], name)]
            found = [index for index in found if words(split_unit(self.headings[index])[0]) == words(name)] or found
            if len(found) > 1:
                both = " and ".join(map(self.title, found[:2]))
                raise InputError(f"{self.name}: both {both} may be the column of {names[0]}. Rename or remove one.")
            if found:
                return found[0]
        return None

    def column(self, name: str) -> int:
        """Return the column that a user names by its heading. Case and punctuation may differ, and the unit too."""
        bare = [words(split_unit(heading)[0]) for heading in self.headings]
        for headings, wanted in (
            (self.headings, name),
            (list(map(words, self.headings)), words(name)),
            (list(map(words, self.labels)), words(name)),
            (bare, words(name)),
            (bare, words(split_unit(name)[0])),
        ):
            found = [index for index, heading in enumerate(headings) if wanted and heading == wanted]
            if len(found) > 1:
                raise InputError(f'{self.name} has {len(found)} columns "{name}". Give a whole heading.')
            if found:
                return found[0]
        raise InputError(f'{self.name} has no column "{name}".{suggest(name, filter(None, self.headings))}')

    def places(self) -> np.ndarray:
        """Return each row's place in the table, counting empty lines as rows unless one follows every row."""
        distances = self.cells.lines - self.cells.lines[0]
        spacing = 2 if len(self) > 2 and not np.any(distances % 2) else 1
        return np.asarray(distances // spacing)

    def empty_lines_above(self) -> int:
        """Return the number of empty lines between the headings and the first row."""
        first = int(self.cells.lines[0])
        return first - 1 - max((number for number, _ in self.file.head if number < first), default=0)

    def doubts(self, index: int) -> list[str]:
        """Return a warning if a column's points, taken as decimal marks for want of proof, may part thousands."""
        texts = set(self.texts(index))
        dotted = sorted(text for text in texts if re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", text))
        others = [text for text in texts.difference(dotted) if text != "0" and not is_gap(text)]
        is_round = all(text.endswith("00") for text in dotted)
        if not dotted or self.cells.decimal_mark(index) or not (others or is_round or self.file.delimiter == ";"):
            return []
        advice = self.cells.advice("decimal", '"," if it parts thousands, and else to "."', "")
        return [f'{self.name}: the point in "{dotted[0]}" is read as a decimal mark. {advice}'.strip()]

    def error(self, row: int, message: str) -> InputError:
        """Return an InputError that names the file and the line of data row `row`."""
        return self.cells.error(row, message)

    def facts(self) -> dict[str, Any]:
        """Return what was understood of the file, for a summary."""
        marks = {self.cells.decimal_mark(index) for index in self.numeric} - {None}
        return {"file": self.name, "rows": len(self), "decimal_mark": marks.pop() if len(marks) == 1 else "."}


def converted(values: Array, source: str, target: str) -> Array:
    """Convert numbers from one unit to another."""
    if source == target:
        return values
    offset = to_si(f"0 {source}", target)
    return np.asarray(values * ((to_si(f"1e6 {source}", target) - offset) / 1e6) + offset)


def read_table(path: Path | str, *, decimal: str | None = None, sheet: str | None = None) -> DataTable:
    """Read a CSV or xlsx file. `decimal` is its decimal mark, and `sheet` a workbook's sheet, if they are known."""
    return table_in(open_file(Path(path), decimal=decimal, sheet=sheet))


def open_file(
    path: Path, *, decimal: str | None = None, sheet: str | None = None, section: str | None = None
) -> TableFile:
    """Return a file's lines of cells. `section` is the scenario's table that takes options for it, for messages."""
    return _opened(path.name, read_content(path, MOST_BYTES, MOST_ROWS), decimal, sheet, section)


# A study checks its scenario once for each case, and a log feeds several series.
_opened = functools.lru_cache(maxsize=8)(TableFile)
table_in = functools.lru_cache(maxsize=8)(DataTable)
