"""From text to rows of cells, each row with the number of its line."""

import csv
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import count, dropwhile, pairwise
from typing import NamedTuple

from ..._data._errors import DataError
from .._decoding import BLOCK, Block, Text
from ._cells import is_numeric, is_text

# `#OTU ID` is a header and `#N/A` a missing value, so a comment needs a space or a second mark.
# Markdown's fences and rules come along when a table is copied.
_IGNORED = re.compile(r"\s*(#(\s|#|$)|```|[|: ]*---[-|: +]*$)")

_COMMENT = re.compile(r"(?m)^\s*#")
# The top of a large file shows its layout: this many lines, unless they are very long.
_TOP, _TOP_SIZE = 64, 2**24


class Row(NamedTuple):
    line: int
    cells: list[str]

    @property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell]


@dataclass
class Grid:
    """The rows at the top of a file, which in a small one are all of them.

    Attributes:
        r_header: The place among the rows of a header as R's write.table writes it, if the quotes show one.
        rest: Gives the blocks below those rows. None if there are none.
    """

    text: Text
    rows: list[Row]
    splitter: "Splitter"
    r_header: int | None
    rest: Callable[[], Iterator[Block]] | None

    @property
    def source(self) -> str:
        return self.text.name

    @property
    def delimiter(self) -> str:
        return self.splitter.delimiter

    def stream(self) -> Iterator[Row]:
        yield from self.rows
        if self.rest:
            blocks = self.rest()
            for block in blocks:
                yield from self.splitter.rows(block, blocks)

    def whole(self) -> "Grid":
        """The grid with all its rows."""
        if not self.rest:
            return self
        cells = (
            self.text.size
            * sum(len(row.cells) for row in self.rows)
            // sum(len(",".join(r.cells)) + 1 for r in self.rows)
        )
        self.text.limits.check(self.source, "cells or so", cells, self.text.limits.held)
        return replace(self, rows=list(self.stream()), rest=None)


@dataclass(frozen=True)
class Splitter:
    """Cuts lines into cells.

    Attributes:
        quoted: Whether quotation marks enclose cells and `#` starts a comment, rather than being plain text.
        most: The most cuts in a line, or −1.
    """

    source: str
    delimiter: str
    quoted: bool = True
    most: int = -1

    def rows(self, block: Block, following: Iterator[Block]) -> list[Row]:
        """The rows that hold anything, with their cells trimmed. A quotation that is still open takes more blocks."""
        lines = lines_of(block.text) if self.quoted else block.text.split("\n")
        if self.delimiter == " ":
            lines = [line.replace("\t", " ").strip() for line in lines]
        rows, start = [], 0
        while start < len(lines):
            line, end = lines[start], start + 1
            if self.quoted and '"' in line:
                cells, end = self._quoted(lines, start, block.line, following)
            else:
                cells = line.split(self.delimiter, self.most)
                cells = list(filter(None, cells)) if self.delimiter == " " else cells
            if any(trimmed := list(map(str.strip, cells))) or line.strip() == '""':
                rows.append(Row(block.line + start, trimmed))
            start = end
        return rows

    def _quoted(self, lines: list[str], start: int, first: int, following: Iterator[Block]) -> tuple[list[str], int]:
        """The cells of the row that starts at this line, and the line after it."""
        ran_out = False

        def supply() -> Iterator[str]:
            nonlocal ran_out
            for place in count(start):
                if place == len(lines):
                    if (block := next(following, None)) is None:
                        ran_out = True
                        return
                    lines.extend(lines_of(block.text))
                yield lines[place] + "\n"

        reader = csv.reader(supply(), delimiter=self.delimiter, skipinitialspace=True)
        try:
            cells = next(reader)
        except csv.Error as error:
            raise DataError(f"{self.source}, line {first + start}: this is not delimited text ({error}).") from None
        if ran_out:
            raise DataError(
                f"{self.source}, line {first + start}, column {len(cells)}: a quotation mark is never closed."
            )
        return cells, start + reader.line_num


def lines_of(text: str) -> list[str]:
    """The lines, with comments blanked."""
    lines = text.split("\n")
    return ["" if _IGNORED.match(line) else line for line in lines] if may_have_comments(text) else lines


def may_have_comments(text: str) -> bool:
    return (
        ("#" in text and bool(_COMMENT.search(text)))
        or ("`" in text and "```" in text)
        or ("-" in text and "---" in text)
    )


def split(text: Text, delimiter: str | None, *, quoted: bool = True) -> Grid:
    source, blocks = text.name, text.blocks()
    top: list[str] = []
    for block in blocks:
        top.append(block.text)
        if text.size > 2 * BLOCK and (block.line + block.text.count("\n") > _TOP or sum(map(len, top)) > _TOP_SIZE):
            break
    lines = lines_of("\n".join(top))
    opening = "\n".join(line[:100] for line in lines[:10])
    if "{" in opening and re.search(r'(?m)^\s*(\[\s*)?\{\s*"', opening):
        raise DataError(f"{source} is JSON, which no installed reader takes in this form. Export it as CSV.")
    if opening.lstrip().lower().startswith(("<!doctype", "<html", "<?xml", "<table")):
        raise DataError(f"{source} is a web page or XML, not a table. If it was downloaded, fetch the raw file.")
    if "=" in lines[0] and (declared := re.fullmatch(r'(?i)"?sep=([^"])"?\W*', lines[0])):
        lines[0], delimiter = "", delimiter or declared[1]
    filled = [line for line in lines[:2000] if line.strip()][:50]
    if delimiter is None and _is_from_uniq(filled):
        splitter = Splitter(source, " ", quoted=False, most=1)
    else:
        splitter = Splitter(source, delimiter or _delimiter(filled), quoted)
    if text.size > text.limits.columns:
        widest = max(line.count(splitter.delimiter) for line in lines) + 1
        text.limits.check(source, "cells in one line", widest, text.limits.columns)
    rows = splitter.rows(Block(1, "\n".join(lines if splitter.quoted else top)), blocks)
    while not rows and (more := next(blocks, None)):
        rows = splitter.rows(more, blocks)
    if not rows:
        raise DataError(f"{source}, line 1, column 1: it is empty. Expected counts or a frequency table.")
    below = next(blocks, None)

    def rest() -> Iterator[Block]:
        return dropwhile(lambda block: below is not None and block.line < below.line, text.blocks())

    r_header = _r_header(rows, lines) if splitter.delimiter in " \t" and rows[-1].line <= len(lines) else None
    return Grid(text, rows, splitter, r_header, below and rest)


def _is_from_uniq(lines: list[str]) -> bool:
    """Whether each line is a count padded on its left, and then any text, as `uniq -c` writes."""
    found = [re.match(r" +[0-9]+ (?=\S)", line) for line in lines]
    widths = {match and match.end() for match in found}
    return widths in ({8}, {5}) and any(is_text(line.split()[1]) for line in lines)


def _r_header(rows: list[Row], lines: list[str]) -> int | None:
    """Quoted headings, one fewer than the cells of the first row that has a quoted name and bare numbers."""
    for i, (row, below) in enumerate(pairwise(rows[:16])):
        if lines[below.line - 1].startswith('"') and lines[below.line - 1][-1].isdigit():
            quoted = lines[row.line - 1].startswith('"') and lines[row.line - 1].endswith('"')
            return i if quoted and len(row.cells) == len(below.cells) - 1 else None
    return None


def _delimiter(lines: list[str]) -> str:
    """Of the delimiters on at least half the lines, the one that sets most numbers apart. Otherwise spaces.

    Nobody types a tab into a cell, so tabs that cut every line alike win over any marks within the cells.
    """
    if len(lines) > 1 and len({line.count("\t") for line in lines}) == 1 and "\t" in lines[0].strip():
        return "\t"
    bare = [re.sub(r'"[^"]*"', lambda m: "1" if is_numeric(m[0][1:-1]) else "text", line[:2000]) for line in lines]
    numbers = {
        mark: sum(is_numeric(cell.strip()) for line in bare for cell in line.split(mark))
        for mark in "\t;,|"
        if _is_common(mark, bare) and not (mark == "," and _commas_are_in_numbers(bare))
    }
    return max(numbers, key=numbers.__getitem__, default=" ")


def _is_common(mark: str, lines: list[str]) -> bool:
    marked = [line for line in lines if mark in line]
    if 2 * len(marked) >= max(len(lines), 1):
        return True
    # A short table below a long title.
    ends_in_table = len(marked) > 1 and lines[-len(marked) :] == marked
    return ends_in_table and not any(map(is_numeric, lines)) and any(map(is_numeric, marked[-1].split(mark)))


def _commas_are_in_numbers(lines: list[str]) -> bool:
    """Whether these are columns of `3,0`, or columns of `1,234` set apart by spaces."""
    rows = [line.split() for line in lines if "," in line]
    words = [word for row in rows for word in row if "," in word]
    if not all(re.fullmatch(r"[0-9.]+,0+|[0-9]{1,3}(,[0-9]{3})+", word) for word in words):
        return False
    if all(len(row) > 1 for row in rows):
        return all(is_numeric(row[0]) for row in rows) or all(re.fullmatch(r"[0-9.]+,0+", word) for word in words)
    if any(re.search(",0[0-9]{2}", word) for word in words):
        return True
    # `1,0 / 2,0 / 3,0` is a frequency table with nothing in it.
    whole = [word.partition(",")[0] for word in words]
    return all(re.fullmatch(r"[0-9.]+,0+", word) for word in words) and whole[:3] != ["1", "2", "3"][: len(whole)]
