"""Finding the data among a file's lines, and the headings and units above them."""

import collections
import re

from heliofmu.inputs.tables.cells import Line, is_gap, is_number, trimmed
from heliofmu.inputs.tables.labels import as_unit, price_unit
from heliofmu.support.errors import InputError

_MOMENT = re.compile(
    r"'?(\w{2,9}\.?,? )?(\d{1,4}[-/. ]+\w{1,9}[-/., ]+\d|\d{1,2}[:h]\d\d|\d{8}\D|\d{4}-\d\d$|\d\d?/\d\d? +\d"
    r"|[^\W\d]{3,9}\.? \d\d?\w{0,2},? +\d\d|\d\d?\.? (de )?\w{3,10}\.? (de )?\d{4}|1 day,|\d+ days? \d"
    r"|([^\W\d]{3,9}\.? \d\d?|\d\d?[-. ]+\w{1,9}\.?),? +\d\d?:\d\d|\d{4}[年년])"
)
_BELOW_HEADINGS = re.compile(r"(?i)avg|smp|min|max|tot|std|ts|rn|units?:?|[-=_ ]*|[ymdhs/:. -]{4,}|[\[(].*[\])]")
_TIME_HEADING = re.compile(r"(?i)time|date|zeit|datum|fecha|^t\b")
_SUMS = re.compile(r"(?i)(grand )?(totals?|sum(me|a)?|average|mean|mittelwert|gesamt|min(imum)?|max(imum)?)\b")


def is_moment(cell: str) -> bool:
    """Whether a cell looks like a date or a time of day."""
    return bool(_MOMENT.match(cell)) and not re.fullmatch(
        r"([1-9]\d{0,2}([. ]\d{3})+(,\d+)?|\d+[.,]\d*([eEdD][-+]?\d+)?)\s?[€$£%]?", cell
    )


def _is_value(cell: str) -> bool:
    return is_number(cell) or is_moment(cell)


def _is_comment(cells: list[str]) -> bool:
    return cells[0].startswith(("#", "//", "%")) and not is_gap(cells[0])


def find_rows(name: str, lines: list[Line]) -> tuple[list[Line], list[Line]]:
    """Return the lines above the data, and the data: lines that hold values where most lines do."""
    sample = [cells for _, cells in lines[:: 1 + len(lines) // 300] if not _is_comment(cells)]
    shapes = collections.Counter(
        tuple(index for index, cell in enumerate(cells) if _is_value(cell)) for cells in reversed(sample)
    )
    del shapes[()]
    if not shapes:
        raise InputError(f"{name} holds no numbers.")
    usual = max(shapes, key=lambda shape: shapes[shape] * min(len(shape), 3))

    def count(cells: list[str]) -> tuple[int, int]:
        """The numbers of values, and of words, in the columns that usually hold values."""
        filled = [cells[index] for index in usual if index < len(cells) and not is_gap(cells[index])]
        values = sum(map(_is_value, filled))
        return (0, 1) if _is_comment(cells) else (values, len(filled) - values)

    first = next(row for row, (_, cells) in enumerate(lines) if count(cells) == (len(usual), 0))
    # Rows with gaps may come before the first full one, but a title that is a number or a date is no row.
    top = first
    while top and not count(lines[top - 1][1])[1] and (len(usual) == 1 or count(lines[top - 1][1])[0]):
        top -= 1
    first = top if top or len(lines[0][1]) > 1 else first
    lacks_a_time = first > 0 and not lines[first][1][0] and _heads_each_column(lines[first - 1][1], lines[first][1])
    if _is_corner_heading([cells for _, cells in lines[first : first + 50]]) and not lacks_a_time:
        first += 1
    elif first > 1 and _is_spoilt_row(lines[first - 1][1], lines[first - 2][1], usual):
        raise InputError(
            f'{name}, line {lines[first - 1][0]}: not all of "{",".join(lines[first - 1][1]):.60}" are numbers.'
        )
    rows, stray = [], None
    above = [cells for _, cells in lines[:first]]
    for number, cells in lines[first:]:
        key = cells[usual[0]] if usual[0] < len(cells) else ""
        if _is_comment(cells) or (not _is_value(key) and cells in above[-3:]):
            continue
        is_row = _is_value(key) or (is_gap(key) and not count(cells)[1] and (is_gap(cells[0]) or count(cells)[0]))
        if is_row and not _SUMS.match(cells[0]):
            if stray:
                raise InputError(f'{name}, line {stray[0]}: expected a row of data, not "{stray[1]:.60}".')
            rows.append((number, cells))
        elif not stray:
            if re.fullmatch(r"\d\S*", key) and not _SUMS.match(cells[0]):
                raise InputError(f'{name}, line {number}: "{key:.40}" is not a number or a date.')
            stray = number, ",".join(cells)  # a legend or a total, if no more data follow
    if not rows:
        raise InputError(f"{name} holds no rows of data.")
    return lines[:first], rows


def _is_spoilt_row(cells: list[str], above: list[str], usual: tuple[int, ...]) -> bool:
    """Whether the line before the data is a row with a mistyped number in it, below the real headings."""
    if len(above) <= usual[-1] or len(cells) <= usual[-1] or _is_comment(cells) or _is_comment(above):
        return False
    texts = [cells[index] for index in usual if not _is_value(cells[index])]
    if len(usual) == 1:
        return len(above) == len(cells) and bool(re.search(r"\d[.,．]\d+\W*$|^\d+\W*$", texts[0] if texts else ""))
    return len(texts) == 1 and bool(re.search(r"\d\W*$|^\d", texts[0]) or _is_value(cells[usual[0]]))


def _heads_each_column(above: list[str], cells: list[str]) -> bool:
    """Whether the line `above` gives each of the `cells` a heading of its own, the first of them a time."""
    is_worded = all(cell and not _is_value(cell) for cell in above)
    return is_worded and len(set(above)) == len(cells) and bool(_TIME_HEADING.search(above[0]))


def _is_corner_heading(rows: list[list[str]]) -> bool:
    """Whether the first row is a heading of numbers: its first cell is empty, or it counts the hours of a day."""
    counts = [cell for cell in rows[0] if _is_value(cell)]
    is_hours = not _is_value(rows[0][0]) and any(counts == [str(first + n) for n in range(24)] for first in (0, 1))
    return len(rows) > 1 and (is_hours or not rows[0][0]) and all(row[0] for row in rows[1:])


def find_headings(above: list[Line], width: int) -> tuple[list[Line], list[str], list[str]]:
    """Return the titles, the headings and the row of units among the lines above the data."""
    if above and re.fullmatch(r"(double|float) \w+ ?\(\d+\W+\d+\).*", " ".join(above[-1][1])):
        return above, [], []  # Modelica's declaration of a table
    lines = [(number, cells) for number, cells in above if not _is_comment(cells)]
    if above and _is_comment(last := above[-1][1]):
        # numpy writes its heading as a comment.
        cells = trimmed([last[0].lstrip("#/% "), *last[1:]])
        cells = cells[1:] if len(cells) == width + 1 and not cells[0] else cells
        if len(cells) == width and (not lines or len(lines[-1][1]) < width):
            lines.append((above[-1][0], cells))
    units: list[str] = []
    while len(lines) > 1 and _is_unit_row(lines[-1][1], lines[-2][1]):
        _, cells = lines.pop()
        units = cells if any(as_unit(cell.strip("[]()")) or price_unit(cell) for cell in cells) else units
    if not lines or (len(lines[-1][1]) == 1 < width and len(lines) == 1):
        return above, [], []
    number, headings = lines.pop()
    if len(headings) == 1 < width:
        # pandas writes the name of an index on a line of its own, below headings that it has stacked.
        if lines[-1][1][0] or len(lines[-1][1]) != width:
            return above, [], []
        number, headings = lines[-1][0], [headings[0], *lines[-1][1][1:]]
    return [line for line in above if line[0] < number], headings, units


def _is_unit_row(cells: list[str], headings: list[str]) -> bool:
    known = [bool(as_unit(cell) or _is_price(cell) or _BELOW_HEADINGS.fullmatch(cell)) for cell in cells if cell]
    is_heading = len(cells) > 1 and all(re.fullmatch(r"(?i)hours?|days?|minutes?|t|rpm|k|", cell) for cell in cells[:1])
    return len(cells) <= len(headings) and (all(known) or (2 * sum(known) >= len(known) > 1 and not is_heading))


def _is_price(cell: str) -> bool:
    return bool(price_unit(cell)) and len(cell) <= 10
