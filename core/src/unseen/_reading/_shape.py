"""Which row of a grid is the header, which columns are labels, and which hold numbers."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

from .._errors import DataError, listed
from . import _headings
from ._cells import count, is_numeric, is_text
from ._grid import Grid, Row


@dataclass
class Column:
    position: int
    heading: str | None
    cells: Sequence[str]

    def __str__(self) -> str:
        return f"column {self.position}" + (f" ({self.heading[:30]!r})" if self.heading else "")


@dataclass
class Table:
    source: str
    lines: list[int]
    labels: list[Column] = field(default_factory=list)
    numbers: list[Column] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def error(self, row: int, column: Column, cause: str) -> DataError:
        return DataError(f"{self.source}, line {self.lines[row]}, {column}: {cause}")


def shape(grid: Grid, header: bool | None) -> Table:
    rows = _aligned(grid)
    if header is None:
        header = _has_header(grid.source, rows)
    headings: Sequence[str | None] = rows[0].cells if header else [None] * len(rows[0].cells)
    body = rows[header:]
    if not body:
        raise DataError(
            f"{grid.source}, line {rows[0].line}, column 1: {rows[0].cells[0][:40]!r} is not a number, "
            "and no counts follow this line."
        )
    table = Table(grid.source, [], notes=grid.notes)
    if header:
        table.notes.append(f"Line {rows[0].line} is the header.")
    if totals := [row for row in body[1:] if _headings.is_total(row.cells[0])]:
        body = [row for row in body if row not in totals]
        table.notes.append(f"The totals on line {listed(str(row.line) for row in totals)} are left out.")
    table.lines = [row.line for row in body]

    cells = zip(*(row.cells for row in body), strict=True)
    columns = [Column(i, *column) for i, column in enumerate(zip(headings, cells, strict=True), 1)]
    _assign_columns(table, columns)
    return table


def _assign_columns(table: Table, columns: list[Column]) -> None:
    """Sort the columns into the table's labels and numbers, leaving out totals and empty ones."""
    filled = [i for i, column in enumerate(columns) if column.heading or any(column.cells)]
    if not filled or (len(filled) == 1 < len(columns) and _counts_up(columns[filled[0]])):
        raise table.error(0, next(column for column in columns if not any(column.cells)), "the value is missing.")
    # In a single row, a gap or a word is one bad value, and not an empty column or a column of labels.
    columns = [columns[i] for i in filled] if len(table.lines) > 1 else columns[filled[0] : filled[-1] + 1]
    if _frequencies_come_second(columns):
        columns.reverse()
    for column in columns:
        if column.heading == "numOtus":
            raise table.error(0, column, "this is a mothur file. Remove its columns 'label' and 'numOtus'.")
        leading = column is columns[0]
        is_label = len(columns) > 1 and (leading or len(table.lines) > 1) and _holds_labels(column, leading=leading)
        (table.labels if is_label else table.numbers).append(column)
    if not table.numbers:
        raise table.error(0, columns[-1], f"{columns[-1].cells[0][:40]!r} is not a number, and no column holds counts.")
    if table.labels:
        table.notes.append(f"Labels, not counts: {listed(map(str, table.labels))}.")
    sums = [column for column in table.numbers[1:] if _headings.is_total(column.heading or "")]
    if sums:
        table.numbers = [column for column in table.numbers if column not in sums]
        table.notes.append(f"The totals in {listed(map(str, sums))} are left out.")


def _aligned(grid: Grid) -> list[Row]:
    """The rows at one width. A short row gets empty cells, which are reported later as missing values."""
    first, *rest = grid.rows
    if not rest:
        return grid.rows
    widths = Counter(len(row.cells) for row in rest)
    usual = max(widths, key=lambda width: (widths[width], width == len(first.cells), width))
    if usual == 1 and len(first.cells) > 1 and all(map(is_text, first.cells)):
        first = Row(first.line, [" ".join(first.cells)])
    elif len(first.cells) == usual - 1 and all(is_text(row.cells[0]) for row in rest):
        # R writes no heading above its row names. A line such as `t1,5` above `t2,1,0` lacks a value instead.
        all_names = all(map(is_text, first.cells)) and not _in_series(first.cells[0], rest[0].cells[0])
        if all_names or is_numeric(first.cells[0]):
            first = Row(first.line, ["", *first.cells])
    if len(first.cells) < usual and all(map(is_text, first.cells)):
        raise DataError(
            f"{grid.source}, line {first.line}, column {len(first.cells) + 1}: the value is missing; the lines below "
            f"have {usual} columns. If this line is a title, remove it or start it with '# '."
        )
    width = max(usual, len(first.cells))
    for row in rest:
        if any(row.cells[width:]):
            raise DataError(
                f"{grid.source}, line {row.line}, column {width + 1}: this line has more values than the others, "
                f"which have {width}."
            )
    return [
        row if len(row.cells) == width else Row(row.line, (row.cells + [""] * width)[:width]) for row in (first, *rest)
    ]


def _has_header(source: str, rows: list[Row]) -> bool:
    """Whether the first row holds names. A first row with one bad value is data, so that the value is reported."""
    first, below = rows[0].cells, rows[1:50]
    if not below:
        return all(is_text(cell) for cell in first if cell)
    if len(first) == 1:
        return is_text(first[0]) and not first[0][0].isdigit()
    if _headings.names_labels(first[0]):
        return True
    numeric = [i for i in range(len(first)) if any(is_numeric(row.cells[i]) for row in below)]
    if not first[0] and any(row.cells[0] for row in below):
        return 0 not in numeric or all(is_text(cell) for cell in first[1:] if cell)
    if _in_series(first[0], below[0].cells[0]) and 0 not in numeric:
        return False
    above = [first[i] for i in numeric]
    if all(map(is_text, above)):
        return bool(above) or all(map(is_text, first))
    if _could_be_names(above):
        raise DataError(
            f"{source}, line {rows[0].line}: this line could be counts, or a header that numbers the samples. "
            "Choose with --header or --no-header (header= in Python). For a frequency table that runs across "
            "the page, use --layout frequencies --samples-in rows."
        )
    return False


def _in_series(label: str, following: str) -> bool:
    """Whether two labels differ only in a number, as `t1` and `t2` do."""
    return is_text(label) and label != following and re.sub(r"\d+", "0", label) == re.sub(r"\d+", "0", following)


def _could_be_names(cells: list[str]) -> bool:
    """Whether numbers look like years, or like 1, 2, 3, 4."""
    values = [count(cell) or 0 for cell in cells]
    years = len(values) > 1 and values == sorted(set(values)) and values[0] >= 1900 and values[-1] <= 2100
    return years or (values[:4] == [1, 2, 3, 4] and values == sorted(set(values)))


def _counts_up(column: Column) -> bool:
    """Whether the column starts 1, 2, 3, as frequencies do."""
    return list(column.cells[:3]) == ["1", "2", "3"]


def _frequencies_come_second(columns: list[Column]) -> bool:
    """Whether this is a frequency table headed `species, frequency`."""
    if len(columns) != 2 or _counts_up(columns[0]) or not _counts_up(columns[1]):
        return False
    classes, times = (column.heading or "" for column in columns)
    return _headings.names_classes(classes) and _headings.names_times(times) and all(map(is_numeric, columns[0].cells))


def _holds_labels(column: Column, *, leading: bool) -> bool:
    distinct = set(column.cells)
    heading = column.heading
    # Numbers can be labels too, under a heading that says so.
    if heading is not None and len(distinct) == len(column.cells):
        identifier = re.search(r"(?i:[ _.-]id|^taxid)$|[a-z]ID$", heading) and _headings.names_labels(heading)
        if identifier or (leading and (not heading or _headings.names_labels(heading))):
            return True
    if leading:
        return 2 * sum(map(is_text, column.cells)) > len(column.cells)
    return not any(map(is_numeric, distinct)) and any(map(is_text, distinct))
