"""Where a table starts: the title above it, its header, and any row of units."""

import re
from collections import Counter
from itertools import pairwise

from ..._data._errors import DataError
from .._account import Answer, layout, unclear
from . import _headings
from ._cells import Notation, is_missing, is_numeric, is_present, is_text
from ._grid import Grid, Row
from ._packing import check_width

_LONGEST_TITLE = 15  # rows
_UNIT = r"(?i)[(\[].*[)\]]|units?|counts?|reads|individuals|ind\.?|no\.?|n|#"


def find_header(grid: Grid, header: bool | None, notes: list[str]) -> tuple[Row | None, list[Row], list[Row]]:
    """The header if there is one; the rows below it, none of them longer; and the rows that describe its columns."""
    r_header = None if header is False else grid.r_header
    start = _start(grid.rows, header) if r_header is None else r_header
    if start:
        first, last = grid.rows[0].line, grid.rows[start - 1].line
        notes.append(f"Line {first} is a title." if first == last else f"Lines {first} to {last} are a title.")
    rows = grid.rows[start:]
    if r_header is not None:
        header, rows[0] = True, Row(rows[0].line, ["", *rows[0].cells])
    rows = _aligned(grid, rows)
    if not (_has_header(grid.source, rows) if header is None else header):
        return None, rows, []
    head, *body = rows
    notes.append(f"Line {head.line} is the header.")
    if len(body) > 1 and _holds_units(body[0]):
        notes.append(f"Line {body.pop(0).line} holds no counts, and is left out.")
    about = [row for row in grid.rows[:start] if len(row.cells) == len(head.cells) and any(row.cells[1:])]
    while len(body) > 2 and _sorts_columns(body):
        notes.append(f"Line {body[0].line} describes the columns.")
        about.append(body.pop(0))
    if not body:
        raise DataError(
            f"{grid.source}, line {head.line}, column 1: {head.cells[0][:40]!r} is not a number, "
            "and no counts follow this line."
        )
    return head, body, about


def _sorts_columns(body: list[Row]) -> bool:
    """Whether the first row has a word above every column of numbers, and repeats one: `habitat,wood,wood`."""
    below = body[min(len(body) - 1, _LONGEST_TITLE)].cells
    cells = [cell for cell, number in zip(body[0].cells, below, strict=False) if is_numeric(number)]
    return len(cells) > 2 and all(map(is_text, cells)) and not _distinct(cells) and not any(map(is_present, cells))


def _holds_units(row: Row) -> bool:
    cells = row.cells
    return (
        len(cells) > 1
        and not is_numeric(cells[-1])
        and all(is_missing(cell) or re.fullmatch(_UNIT, cell) for cell in cells)
        and not (is_missing(cells[-1]) and is_text(cells[0]) and not cells[0].lower().startswith("unit"))
    )


def _start(rows: list[Row], header: bool | None) -> int:
    """The number of rows above the table. A row with a bad value must never pass for a title."""
    top = rows[: _LONGEST_TITLE + 35]
    # The last rows in view show the table's columns.
    sample = top[max(len(top) // 2, len(top) - 20) :]
    width = Counter(len(row.cells) for row in reversed(sample)).most_common(1)[0][0]
    sample = [row for row in sample if len(row.cells) == width]
    numeric = [i for i in range(min(width, 50)) if 2 * sum(is_numeric(row.cells[i]) for row in sample) >= len(sample)]
    if header is not False and (not numeric or width == 1):
        known = (i for i, row in enumerate(top[:_LONGEST_TITLE]) if _has_known_headings(row, width))
        if (found := next(known, None)) is not None and not any(is_numeric(row.cells[0]) for row in top[:found]):
            return found
    if not numeric:
        return 0
    if header is not False and (found := _header_below_title(top, width, numeric)) is not None:
        return found
    start = 0
    while start < min(len(top) - 1, _LONGEST_TITLE) and _is_bare_title(top[start], top[start + 1], width, numeric):
        start += 1
    return start


def _has_known_headings(row: Row, width: int) -> bool:
    if width == 1:
        return _headings.names_amounts(" ".join(row.cells))
    return sum(map(_headings.names_labels, row.cells[:50])) > 1


def _header_below_title(rows: list[Row], width: int, numeric: list[int]) -> int | None:
    """The first row that is plainly a header, or else the likeliest that has a name for every column of numbers."""
    likely, counts_above = None, False
    for i, (row, below) in enumerate(pairwise(rows[: _LONGEST_TITLE + 1])):
        if not row.filled or _headings.in_series(row.cells[0], below.cells[0]):
            break
        cells = ["", *row.cells] if len(row.cells) == width - 1 else row.cells
        fits = width > 1 and len(cells) >= width and not any(cells[width:])
        names = [cells[column] for column in numeric] if fits else []
        named = fits and all(map(is_text, names)) and _distinct(names)
        apart = i > 0 and row.line > rows[i - 1].line + 1
        wider = all(len(other.filled) <= 2 < len(row.filled) for other in rows[:i])
        labelled = fits and len(row.filled) > 1 and _headings.names_labels(row.filled[0])
        frequencies = named and len(names) > 1 and _headings.names_times(names[0])
        if frequencies or (labelled and (named or wider or not counts_above)):
            return i
        if named and (apart or wider or (likely is None and not counts_above)):
            likely = i
        holds_counts = len(row.cells) >= width and any(map(is_numeric, names)) and not any(map(is_text, names))
        if not is_text(row.filled[0]) or (holds_counts and likely is not None):
            break
        counts_above |= holds_counts
    return likely


def _is_bare_title(row: Row, below: Row, width: int, numeric: list[int]) -> bool:
    """Whether this is a title that stands directly above the counts, or above a header of numbers."""
    if width == 1 and not row.filled:
        return is_text(below.cells[0])
    if not row.filled or not is_text(row.filled[0]) or _headings.in_series(row.cells[0], below.cells[0]):
        return False
    if width == 1:
        # The last line of text is the header.
        return not below.filled or (
            is_text(below.cells[0]) and not any(map(is_numeric, below.cells)) and not below.cells[0][0].isdigit()
        )
    # R heads a lone column `x`, with an empty heading or none above the row names.
    if (len(row.cells) == width - 1 and numeric[0] > 0) or row.cells == ["x"] or (below.cells[0] and not row.cells[0]):
        return False
    return len(row.filled) == 1 or (numeric[0] == 0 and len(row.cells) > width and not is_numeric(row.cells[1]))


def _aligned(grid: Grid, rows: list[Row]) -> list[Row]:
    """The rows, with the first as wide as the table. Others may be shorter."""
    first, *rest = rows
    if not rest:
        return rows
    widths = Counter(len(row.cells) for row in rest)
    usual = max(widths, key=lambda width: (widths[width], width == len(first.cells), width))
    if usual == 1 and len(first.cells) > 1 and is_text(first.cells[0]) and is_numeric(rest[0].cells[0]):
        first = Row(first.line, [" ".join(first.cells)])
    elif first.cells[-1] and len(first.cells) < usual and not any(any(row.cells[len(first.cells) :]) for row in rest):
        usual = len(first.cells)  # Only the lines below end in a delimiter.
    elif len(first.cells) == usual - 1 and _heads_row_names(first.cells, [row.cells[0] for row in rest], grid):
        first = Row(first.line, ["", *first.cells])
    if len(first.cells) < usual:
        raise DataError(
            f"{grid.source}, line {first.line}, column {len(first.cells) + 1}: the value is missing; the lines below "
            f"have {usual} columns. If this line is a title, remove it or start it with '# '."
        )
    width = len(first.cells)
    for row in rest:
        check_width(grid.source, row, width)
    return [row if len(row.cells) <= width else Row(row.line, row.cells[:width]) for row in (first, *rest)]


def _heads_row_names(first: list[str], below: list[str], grid: Grid) -> bool:
    """R writes no heading above its row names. A line such as `t1,5` above `t2,1,0` lacks a value instead."""
    labelled = all(map(is_text, below))
    if not all(map(is_text, first)):
        return labelled and is_numeric(first[0])
    if labelled:
        return not _headings.in_series(first[0], below[0])
    # Names that are numbers could as well be counts, under a title.
    numbered = below == [str(i) for i in range(1, len(below) + 1)]
    return (len(first) > 1 or first == ["x"]) and _distinct(below) and (numbered or grid.delimiter != " ")


def _has_header(source: str, rows: list[Row]) -> bool:
    """Whether the first row holds names. A first row with one bad value is data, so that the value is reported."""
    first = rows[0].cells
    below = [row.cells + [""] * (len(first) - len(row.cells)) for row in rows[1:50]]
    if not below:
        return all(is_text(cell) for cell in first if cell)
    if len(first) == 1:
        return is_text(first[0]) and not first[0][0].isdigit()
    # Empty columns at the left are a margin.
    lead = next((i for i in range(len(first)) if first[i] or any(cells[i] for cells in below)), 0)
    first, below = first[lead:], [cells[lead:] for cells in below]
    if _headings.names_labels(first[0]) or (_headings.names_labels(first[-1]) and is_text(below[0][-1])):
        return True
    numeric = [i for i in range(len(first)) if any(is_numeric(cells[i]) for cells in below)]
    if not first[0] and any(cells[0] for cells in below):
        row_names = [cells[0] for cells in below]
        if 0 not in numeric or any(map(is_text, first)):
            return True
        # An empty corner above distinct numbers and beside distinct numbers: labels, or a count left blank.
        if len(first) > 2 and all(row_names) and _distinct(row_names) and _distinct(first[1:]):
            if row_names in ([str(i + start) for i in range(len(below))] for start in (0, 1)):
                return True
            raise _header_or_counts(source, rows[0])
        return False
    if is_text(first[0]) and _headings.in_series(first[0], below[0][0]) and 0 not in numeric:
        return False
    above = [first[i] for i in numeric if first[i]]
    words = sum(map(is_text, above))
    if words == len(above):
        return bool(above) or (not numeric and all(map(is_text, first)))
    if words > 1 and 2 * words > len(above):
        return True
    if _could_be_names([cell for cell in above if not _headings.is_total(cell)], labelled=is_text(first[0])):
        raise _header_or_counts(source, rows[0])
    if len(below) == 1 and len(above) == len(first) > 2 and _could_be_frequencies(above):
        raise _header_or_counts(source, rows[0])
    return False


def _distinct(cells: list[str]) -> bool:
    return len(set(cells)) == len(cells)


def _header_or_counts(source: str, row: Row) -> DataError:
    return unclear(
        f"{source}, line {row.line}: this line could be counts, or a header that numbers the samples.",
        Answer("a header", ["--header"]),
        Answer("counts", ["--no-header"]),
        layout("a frequency table that runs across the page", "frequencies", "--samples-in", "rows"),
    )


def _could_be_frequencies(cells: list[str]) -> bool:
    """Whether numbers rise from 1, 2, as the first line of R's table() does."""
    values = [Notation().count(cell) or 0 for cell in cells]
    return values[:2] == [1, 2] and all(a < b for a, b in pairwise(values))


def _could_be_names(cells: list[str], *, labelled: bool) -> bool:
    """Whether numbers look like years, like 007, or like 1, 2, 3, 4 or 101, 102, 103."""
    values = [Notation().count(cell) or 0 for cell in cells]
    if len(values) < 2 or not _distinct(cells):
        return False
    years = min(values) >= 1900 and max(values) <= 2100
    run = 3 if values[0] >= 10 or (labelled and values == [1, 2, 3]) else 4
    consecutive = values == sorted(values) and values[0] > 0 and values[:run] == list(range(values[0], values[0] + run))
    return years or consecutive or any(re.fullmatch(r"0[0-9]+", cell) for cell in cells)
