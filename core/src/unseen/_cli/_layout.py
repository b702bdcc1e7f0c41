"""Tables that fit a width without breaking a number or a word.

rich's tables would cut or fold numbers to fit, and are slow. Here headings wrap first, then prose. What is still too
wide goes on in a further block, which repeats the columns that tell the rows apart.
"""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from itertools import zip_longest

from rich.cells import cell_len

from .._data._words import printable

_GAP = 2
_NARROWEST_PROSE = 18  # Narrower than this, a sentence becomes a list of words.
_MOST_KEYS = 3
_LIMITS = ("lower", "upper")  # Columns that stay beside the one before them.
_WORD = re.compile(r"\([^()]{1,14}\)(?![^ ])|[^ ]+")  # A short bracket, such as `(q = 1)`, is one word.
_NUMBER = re.compile(r"([<>]?-?\d[\d,]*)(\.\d+)?(e[-+]\d+)?%?|-|")
_INTERVAL = re.compile(r" *(-?\d\S* \()?-?\d\S* (to \S+|or more\)?)| *-| *-?[\d,.]+|")


@dataclass
class _Column:
    heading: str
    cells: list[str]
    right: bool
    width: int = 0
    least: int = 0

    def __post_init__(self) -> None:
        widest = max(map(cell_len, self.cells), default=0)
        self.width = max(widest, cell_len(self.heading))
        if not self.right and widest > _NARROWEST_PROSE and not all(map(_INTERVAL.fullmatch, self.cells)):
            widest = max(
                _NARROWEST_PROSE, *(cell_len(word) for cell in set(self.cells) for word in _WORD.findall(cell))
            )
        self.least = max([widest, *map(cell_len, _WORD.findall(self.heading))])

    def lines(self, text: str) -> list[str]:
        padded = []
        for line in wrapped(text, self.width):
            padding = " " * (self.width - cell_len(line))
            padded.append(padding + line if self.right else line + padding)
        return padded


def wrapped(text: str, width: int) -> list[str]:
    """Lines broken at spaces only. A word that is wider than `width` overflows."""
    if cell_len(text) <= width:
        return [text]
    lines: list[str] = []
    for word in _WORD.findall(text):
        if lines and cell_len(lines[-1]) + 1 + cell_len(word) <= width:
            lines[-1] += " " + word
        else:
            lines.append(word)
    return lines or [""]


def table(
    headings: Sequence[str], rows: Sequence[Sequence[str]], width: int | None, right: Collection[str] = ()
) -> list[str]:
    """Aligned lines. Numbers stand on the right, in the first column only if it is named in `right`."""
    columns = _columns(headings, rows, right)
    if width is None or _span(columns) <= width:
        return _lines(columns)
    for column in columns:  # A long name stands on a line of its own, rather than crowd out the numbers.
        if not column.right and not all(map(_INTERVAL.fullmatch, column.cells)):
            column.least = min(column.least, max(width // 3, _NARROWEST_PROSE))
    widths, lines = [column.width for column in columns], list[str]()
    for block in _blocks(columns, width):
        for column, size in zip(columns, widths, strict=True):
            column.width = size
        _narrow(block, width)
        lines += [*[""] * bool(lines), *_lines(block)]
    return lines


def fits(headings: Sequence[str], rows: Sequence[Sequence[str]], width: int | None) -> bool:
    """Whether the table needs only one block."""
    return width is None or _span(_columns(headings, rows, ()), least=True) <= width


def _columns(headings: Sequence[str], rows: Sequence[Sequence[str]], right: Collection[str]) -> list[_Column]:
    columns = []
    for place, heading in enumerate(headings):
        cells = [printable(row[place]) for row in rows]
        numbers = _on_the_point(cells) if place or heading in right else None  # The first column names the row.
        columns.append(_Column(printable(heading), numbers or _on_the_bracket(cells), bool(numbers)))
    return columns


def _on_the_point(cells: Sequence[str]) -> list[str] | None:
    """Numbers padded so that their decimal points line up. None if any cell is no number."""
    after = []
    for cell in cells:
        if (match := _NUMBER.fullmatch(cell)) is None:
            return None
        after.append(len(cell) - len(match[1] or cell))
    if not any(cell.strip("-") for cell in cells):
        return list(cells) if any(cells) else None
    most = max(after)
    return [cell + " " * (most - own) for cell, own in zip(cells, after, strict=True)]


def _on_the_bracket(cells: list[str]) -> list[str]:
    """Estimates padded so that the intervals after them line up."""
    if not any("(" in cell for cell in cells) or not all(map(_INTERVAL.fullmatch, cells)):
        return cells
    before = [len(cell.partition(" (")[0]) for cell in cells]
    most = max(before)
    return [" " * (most - own) + cell for cell, own in zip(cells, before, strict=True)]


def _span(columns: Sequence[_Column], *, least: bool = False) -> int:
    return sum((column.least if least else column.width) + _GAP for column in columns) - _GAP


def _blocks(columns: list[_Column], width: int) -> Iterator[list[_Column]]:
    keys = columns[:1]
    room = min(2 * width // 3, width - _GAP - max(column.least for column in columns))
    for column in columns[1:_MOST_KEYS]:
        distinct = len(set(zip(*(key.cells for key in keys), strict=True))) == len(column.cells)
        if distinct or _span([*keys, column], least=True) > room:
            break
        keys.append(column)
    block = list(keys)
    runs: list[list[_Column]] = []
    for column in columns[len(keys) :]:
        if runs and column.heading.endswith(_LIMITS):
            runs[-1].append(column)
        else:
            runs.append([column])
    for run in runs:
        if len(block) > len(keys) and _span([*block, *run], least=True) > width:
            yield block
            block = list(keys)
        block += run
    yield block


def _narrow(columns: list[_Column], width: int) -> None:
    """Headings give way first, and then the widest column."""
    cells = {id(column): max(map(cell_len, column.cells), default=0) for column in columns}
    for _ in range(_span(columns) - width):
        if not (loose := [column for column in columns if column.width > column.least]):
            break
        max(loose, key=lambda column: (column.width > cells[id(column)], column.width)).width -= 1


def _lines(columns: Sequence[_Column]) -> list[str]:
    headings = [column.lines(column.heading) for column in columns]
    height = max(map(len, headings))
    lines = _row(
        columns, [[" " * c.width] * (height - len(own)) + own for c, own in zip(columns, headings, strict=True)]
    )
    lines.append((" " * _GAP).join("-" * column.width for column in columns))
    for cells in zip(*(column.cells for column in columns), strict=True):
        lines += _row(columns, [column.lines(cell) for column, cell in zip(columns, cells, strict=True)])
    return lines


def _row(columns: Sequence[_Column], cells: Sequence[list[str]]) -> list[str]:
    lines = []
    for parts in zip_longest(*cells, fillvalue=""):
        line, start = "", 0
        for column, part in zip(columns, parts, strict=True):
            if part.strip():
                used = cell_len(line)
                if line and used + _GAP > start:  # A long name has run into this column.
                    lines.append(line.rstrip())
                    line, used = "", 0
                line += " " * (start - used) + part
            start += column.width + _GAP
        lines.append(line.rstrip())
    return lines
