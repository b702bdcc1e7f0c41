"""Which columns of a grid are labels, and which hold numbers."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import accumulate

import numpy as np

from ..._data._errors import DataError
from .._account import Account
from .._settings import Settings
from . import _headings
from ._cells import is_absent, is_numeric, is_present, is_text, is_tick
from ._codes import BLANK, Cells
from ._columns import Column, Table
from ._grid import Grid, Row
from ._header import find_header
from ._packing import pack


def shape(grid: Grid, settings: Settings, account: Account) -> Table:
    header = settings.header
    if header is None and (settings.layout, settings.samples_in) == ("frequencies", "rows"):
        header = False
    if header is None and any(not str(name).isdecimal() for name in _named(settings)):
        header = True
    if settings.layout == "frequencies":
        grid = _with_plain_frequencies(grid.whole(), across=settings.samples_in == "rows")
    head, body, about = find_header(grid, header, account.notes)
    width = len((head or body[0]).cells)
    table = Table(grid.source, settings, grid.delimiter, account, pack(grid, body, width))
    table.about = {row.cells[0] or f"line {row.line}": _filled_across(row.cells, width) for row in about}
    if width == 1 and len(gaps := np.flatnonzero(np.diff(table.lines) > 1)):
        # In one column, an empty line is also how a spreadsheet saves a missing value.
        skipped = table.lines[-1] - table.lines[0] + 1 - len(table.lines)
        account.note(f"Lines with no value are skipped: {skipped}, from line {table.lines[gaps[0]] + 1}.")
    if head and head.filled and is_text(head.filled[0]):
        _refuse_second_header(table, head)
    plain = (table.packed.codes.min(axis=0) >= BLANK).tolist()
    headings = head.cells if head else [None] * width
    _assign_columns(table, [table.column(i + 1, headings[i], plain[i]) for i in range(width)])
    return table


def _filled_across(cells: list[str], width: int) -> list[str]:
    """A heading merged across several columns is saved in the first of them."""
    filled: Iterator[str] = accumulate(cells[1:] + [""] * (width - len(cells)), lambda last, cell: cell or last)
    return [cells[0], *filled]


def _refuse_second_header(table: Table, head: Row) -> None:
    codes, vocabulary = table.packed.codes, table.packed.vocabulary
    place = head.cells.index(head.filled[0])
    for row in np.flatnonzero(codes[:, place] == vocabulary.get(head.cells[place], BLANK))[:100].tolist():
        if Cells(codes[row], vocabulary.words)[:] == head.cells:
            raise DataError(
                f"{table.source}, line {table.lines[row]}, column 1: the header is repeated. Give each table a file "
                "of its own."
            )


def _with_plain_frequencies(grid: Grid, *, across: bool) -> Grid:
    """The grid with 1, 2, 3 in place of f1, f2, f3."""

    def plain(cells: list[str]) -> list[str]:
        span = len(cells) if across else 1
        return [_headings.frequency_named(cell) or cell for cell in cells[:span]] + cells[span:]

    return replace(grid, rows=[row._replace(cells=plain(row.cells)) for row in grid.rows])


def _named(settings: Settings) -> list[str | int]:
    return [*(settings.labels or ()), *(name for name in (settings.columns or {}).values() if name != "none")]


def _assign_columns(table: Table, columns: list[Column]) -> None:
    """Sort the columns into the table's labels and numbers, leaving out empty ones."""
    filled = [i for i, column in enumerate(columns) if column.heading or not _is_blank(column)]
    if not filled or (len(filled) == 1 < len(columns) and _counts_up(columns[filled[0]]) and not filled[0]):
        raise table.error(0, next(filter(_is_blank, columns)), "the value is missing.")
    # In a single row, a gap or a word is one bad value, and not an empty column or a column of labels.
    one_row = len(table.lines) == 1 and columns[0].heading is None
    columns = columns[filled[0] : filled[-1] + 1] if one_row else [columns[i] for i in filled]
    if frequencies := _frequencies_come_last(columns):
        columns = [frequencies, *columns[:-1]]
    chosen = table.settings.labels
    table.labels = list(dict.fromkeys(table.find(name, columns) for name in chosen or ()))
    given = set(table.labels)
    named = _numeric_labels(columns) if chosen is None and len(columns) > 1 else set()
    grouping = table.settings.grouping
    named |= {column for column in columns if column.name.casefold() in grouping}
    marked = set() if one_row else _marked(columns, named)
    for column in columns:
        if column.name.lower() == "numotus":
            raise table.error(0, column, "this is a mothur file. Its reader comes with the package unseen-formats.")
        if column not in given:
            leading = column is columns[0]
            can_be_text = len(columns) > 1 and (leading or len(table.lines) > 1 or _has_label_heading(column))
            is_label = column in named or (can_be_text and column not in marked and column.holds_text)
            (table.labels if is_label else table.numbers).append(column)


def _counts_up(column: Column) -> bool:
    """Whether the column starts 1, 2, 3, as frequencies do."""
    return [cell.removesuffix(".0").removesuffix(",0") for cell in column.cells[:3]] == ["1", "2", "3"]


def _frequencies_come_last(columns: list[Column]) -> Column | None:
    """The last column, if this is a frequency table headed `species, frequency` or `A, B, frequency`."""
    first, last = columns[0], columns[-1]
    if _counts_up(first) or not _counts_up(last) or last.repeats or not _headings.names_times(last.name):
        return None
    headed = _headings.names_classes(first.name) or (
        len(columns) > 2 and not _has_label_heading(first) and bool(first.heading)
    )
    return last if headed and all(map(is_numeric, first.cells)) else None


def _is_blank(column: Column) -> bool:
    return column.plain and not column.present


def _marked(columns: list[Column], named: set[Column]) -> set[Column]:
    """The columns that record presence by marks such as X or TRUE, rather than some fact about each row."""
    others = [column for column in columns[1:] if column not in named]
    marks = {c for c in others if c.words and all(is_present(word) or is_absent(word) for word in c.words)}
    if not marks:
        return marks
    ticked = {column for column in marks if all(map(is_tick, column.words))}
    counted = [column for column in others if column.present and not column.words]
    # Ticks among numbers are a class that was not counted. A last column of them may only say `checked`.
    mixed = any(column.present > sum(column.words.values()) for column in ticked)
    inside = {c for c in ticked if counted and counted[0].position < c.position < counted[-1].position}
    lists_classes = _headings.names_kinds(columns[0].name) and not columns[0].repeats
    if (len(marks) > 1 or (ticked and lists_classes)) and len(marks) > len(counted) + 2 * (len(counted) > 0):
        words = sum(bool(column.words) for column in others) - len(marks)
        if len(marks) >= words:
            return marks
    return ticked if mixed else inside


def _has_label_heading(column: Column) -> bool:
    return _headings.names_labels(column.name) or _headings.names_rank(column.name)


def _numeric_labels(columns: list[Column]) -> set[Column]:
    """Numbers can be labels too, under a heading that says so."""
    first = columns[0]
    if first.heading is None:
        return set()
    # Below `taxon, sample`, each taxon listed once has its count; in a long table the taxa recur.
    one_row_a_class = _headings.names_kinds(first.heading) and not first.repeats and len(columns) == 2
    beside_samples = not one_row_a_class and any(_headings.names_samples(c.name) for c in columns[:20])
    found = {first} if not first.repeats and (not first.heading or _headings.names_labels(first.heading)) else set()
    for column in columns:
        heading = column.name
        # In two columns, `species, count` with repeats may be a frequency table.
        if len(columns) == 2 and _headings.names_classes(heading):
            continue
        if (
            _headings.names_identifiers(heading)
            or _headings.names_covariate(heading, beside_samples=beside_samples)
            or (_has_label_heading(column) and (beside_samples or column is first))
        ):
            found.add(column)
    numbers = [column for column in columns if column not in found and not column.holds_text]
    measured = {column for column in numbers if _headings.has_unit(column.name)}
    if {"x", "y"} <= (names := {column.name.lower(): column for column in numbers[:50]}).keys():
        coordinates = {names["x"], names["y"]}
        measured |= (
            coordinates
            if sum(len(column.name) > 1 for column in numbers) > 1 or len(columns) - len(numbers) > 2
            else set()
        )
    return found | (measured if 2 * len(measured) <= len(numbers) or len(columns) - len(numbers) > 1 else set())
