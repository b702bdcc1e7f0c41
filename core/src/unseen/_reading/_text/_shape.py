"""Which columns of a grid are labels, and which hold numbers."""

from dataclasses import replace

from ..._data._errors import DataError
from .._settings import Settings
from . import _headings
from ._cells import is_missing, is_numeric, is_text
from ._columns import Column, Table
from ._grid import Grid
from ._header import find_header


def shape(grid: Grid, settings: Settings, notes: list[str]) -> Table:
    header = settings.header
    if header is None and (settings.layout, settings.samples_in) == ("frequencies", "rows"):
        header = False
    if header is None and any(not str(name).isdecimal() for name in _named(settings)):
        header = True
    if settings.layout == "frequencies":
        grid = _with_plain_frequencies(grid, across=settings.samples_in == "rows")
    head, body = find_header(grid, header, notes)
    width = len((head or body[0]).cells)
    if width == 1:
        # In one column, an empty line is also how a spreadsheet saves a missing value.
        used = {row.line for row in body}
        if gaps := [line for line in range(body[0].line, body[-1].line) if line not in used]:
            notes.append(f"Lines with no value are skipped: {len(gaps)}, from line {gaps[0]}.")
    if head and head.filled and is_text(head.filled[0]) and (again := [row for row in body if row.cells == head.cells]):
        raise DataError(
            f"{grid.source}, line {again[0].line}, column 1: the header is repeated. Give each table a file of its own."
        )
    short = {row.line: len(row.cells) for row in body if len(row.cells) < width}
    table = Table(grid.source, settings, grid.delimiter, notes, [row.line for row in body], short)
    rows = (row.cells + [""] * (width - len(row.cells)) if row.line in short else row.cells for row in body)
    headings = head.cells if head else [None] * width
    columns = zip(headings, zip(*rows, strict=True), strict=True)
    _assign_columns(table, [Column(i, *column) for i, column in enumerate(columns, 1)])
    return table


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
    filled = [i for i, column in enumerate(columns) if column.heading or any(column.cells)]
    if not filled or (len(filled) == 1 < len(columns) and _counts_up(columns[filled[0]]) and not filled[0]):
        raise table.error(0, next(column for column in columns if not any(column.cells)), "the value is missing.")
    # In a single row, a gap or a word is one bad value, and not an empty column or a column of labels.
    one_row = len(table.lines) == 1 and columns[0].heading is None
    columns = columns[filled[0] : filled[-1] + 1] if one_row else [columns[i] for i in filled]
    if frequencies := _frequencies_come_last(columns):
        columns = [frequencies, *columns[:-1]]
    chosen = table.settings.labels
    table.labels = list(dict.fromkeys(table.find(name, columns) for name in chosen or ()))
    named = _numeric_labels(columns) if chosen is None and len(columns) > 1 else set()
    named |= {column for column in columns if (column.heading or "").casefold() in table.settings.grouping}
    for column in columns:
        if (column.heading or "").lower() == "numotus":
            raise table.error(0, column, "this is a mothur file. Its reader comes with the package unseen-formats.")
        if column not in table.labels:
            leading = column is columns[0]
            can_be_text = len(columns) > 1 and (leading or len(table.lines) > 1 or _has_label_heading(column))
            is_label = column in named or (can_be_text and _holds_text(column, leading))
            (table.labels if is_label else table.numbers).append(column)


def _counts_up(column: Column) -> bool:
    """Whether the column starts 1, 2, 3, as frequencies do."""
    return [cell.removesuffix(".0").removesuffix(",0") for cell in column.cells[:3]] == ["1", "2", "3"]


def _frequencies_come_last(columns: list[Column]) -> Column | None:
    """The last column, if this is a frequency table headed `species, frequency` or `A, B, frequency`."""
    first, last = columns[0], columns[-1]
    if _counts_up(first) or not _counts_up(last) or last.repeats or not _headings.names_times(last.heading or ""):
        return None
    headed = _headings.names_classes(first.heading or "") or (
        len(columns) > 2 and not _has_label_heading(first) and bool(first.heading)
    )
    return last if headed and all(map(is_numeric, first.cells)) else None


def _holds_text(column: Column, leading: bool) -> bool:
    if leading:
        present = [cell for cell in column.cells if not is_missing(cell)]
        return 2 * sum(map(is_text, present)) > len(present)
    return not any(map(is_numeric, column.distinct)) and any(map(is_text, column.distinct))


def _has_label_heading(column: Column) -> bool:
    return _headings.names_labels(column.heading or "") or _headings.names_rank(column.heading or "")


def _numeric_labels(columns: list[Column]) -> set[Column]:
    """Numbers can be labels too, under a heading that says so."""
    first = columns[0]
    if first.heading is None:
        return set()
    # Below `taxon, sample`, each taxon listed once has its count; in a long table the taxa recur.
    one_row_a_class = _headings.names_kinds(first.heading) and not first.repeats and len(columns) == 2
    beside_samples = not one_row_a_class and any(_headings.names_samples(c.heading or "") for c in columns[:20])
    found = {first} if not first.repeats and (not first.heading or _headings.names_labels(first.heading)) else set()
    for column in columns:
        heading = column.heading or ""
        # In two columns, `species, count` with repeats may be a frequency table.
        if len(columns) == 2 and _headings.names_classes(heading):
            continue
        if (
            _headings.names_identifiers(heading)
            or _headings.names_covariate(heading, beside_samples=beside_samples)
            or (_has_label_heading(column) and (beside_samples or column is first))
        ):
            found.add(column)
    return found
