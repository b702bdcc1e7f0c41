"""Rows and columns of totals, known by their names or by their arithmetic."""

from itertools import accumulate, takewhile

import numpy as np

from ..._data._words import listed
from .._account import Answer, unclear
from .._names import are_words
from . import _headings
from ._cells import is_text
from ._codes import Cells, Codes
from ._columns import Column, Table
from ._natures import nature

# A last count this large, equal to the sum of this many others, is seldom chance.
_LARGE, _MANY = 20, 4


def drop_named_rows(table: Table) -> bool:
    """Leave out the rows that are called totals. Gives whether there were any."""
    if table.settings.totals is False or not table.numbers:
        return False
    if table.labels and len(table.numbers) > 1:
        _drop_descriptions(table)
    if rows := _named_rows(table):
        _drop_rows(table, rows)
    return bool(rows)


def drop_other_totals(table: Table, *, rows: bool) -> None:
    """Leave out columns of totals, and with `rows` a last row that adds up."""
    if table.settings.totals is False:
        return
    if columns := _named_columns(table):
        _drop_columns(table, columns)
    if rows and len(table.lines) > 2 and _last_row_sums(table):
        _drop_rows(table, [len(table.lines) - 1])
    if len(table.numbers) > 4 and len(table.lines) > 2:
        _drop_richness(table)
    if not columns and len(table.numbers) > 2:
        for column in (table.numbers[-1], table.numbers[0]):
            if _column_sums(table, column):
                _drop_columns(table, [column])
                break


def _drop_richness(table: Table) -> None:
    """One of the last two columns may be each row's number of classes, with its total as the other."""
    values = table.values()
    for place, counts in ((-1, slice(-1)), (-1, slice(-2)), (-2, slice(-2))):
        if all((np.count_nonzero(part[:, counts], axis=1) == part[:, place]).all() for part in (values[:8], values)):
            if values[:, place].sum() >= 2 * _MANY and np.ptp(values[:, place]):
                _drop_columns(table, [table.numbers[place]])
            return


def _drop_descriptions(table: Table) -> None:
    """The first rows may describe the samples, as `year` does."""

    def describes(label: str) -> bool:
        return _headings.names_covariate(label, beside_samples=False) or label.casefold() in table.settings.grouping

    labels = table.labels[0].cells
    about = list(takewhile(describes, labels[: min(len(labels) - 1, 50)]))
    if about:
        table.account.note(f"Rows that describe the samples are left out: {listed(map(repr, about))}.")
        table.about |= {name: Cells(table.packed.codes[i], labels.words)[:] for i, name in enumerate(about)}
        table.drop_rows(range(len(about)))


def _drop_rows(table: Table, rows: list[int]) -> None:
    table.account.note(f"The totals on line {listed(table.lines[rows], most=5)} are left out.")
    table.drop_rows(rows)
    # With its total gone, a column such as `1 / 2 / Total` holds only numbers.
    for column in table.labels[:1]:
        if table.settings.labels is None and column.heading is None and not column.words:
            table.numbers.insert(0, table.labels.pop(0))


def _drop_columns(table: Table, columns: list[Column]) -> None:
    table.set_aside(columns, "totals", label=False)
    table.account.note(f"The totals in {listed(map(str, columns))} are left out.")


def _named_rows(table: Table) -> list[int]:
    named: dict[int, str] = {}
    for column in (*table.labels, table.numbers[0]):
        if names := set(filter(_headings.is_summary, column.words)):
            named |= {row: column.cells[row] for row in np.flatnonzero(column.among(names)).tolist()}
    prose = bool(named) and any(are_words(column.words) for column in table.labels)
    if table.labels and (words := [row for row, name in named.items() if prose or name.islower()]):
        # In a list of words, `total` and `sum` are classes. They are totals only where the numbers allow it.
        counted = [column for column in table.numbers[-3:] if not nature(table, column)] or table.numbers
        values = table.values(counted[-1:])[:, 0].tolist()
        running, largest = [0, *accumulate(values)], max(values)
        for row in words:
            adds_up = values[row] in (0, running[row], running[-1] - values[row])
            if not adds_up and (values[row] < largest or 0 < row < len(values) - 1):
                del named[row]
    return sorted(named) if len(named) < len(table.lines) else []


def _named_columns(table: Table) -> list[Column]:
    columns = [column for column in table.numbers if _headings.is_summary(column.name)]
    # `frequency, total` heads a frequency table.
    if len(table.numbers) == 2 and not any(is_text(column.cells[0]) for column in table.labels):
        return []
    return columns if len(columns) < len(table.numbers) else []


def _last_row_sums(table: Table) -> bool:
    naming = table.labels or (table.numbers[:1] if table.numbers[1:] and not _is_count(table.numbers[0]) else [])
    label, before = (naming[0].cells[-1], naming[0].cells[-2]) if naming else (None, "")
    if label is not None and table.labels and _headings.in_series(label, before) and not table.settings.totals:
        return False
    sums = _sums(table.values([column for column in table.numbers if column not in naming]))
    return _judge(table, sums, label, len(table.lines) - 1, table.numbers[-1])


def _is_count(column: Column) -> bool:
    cell = column.cells[-1]
    return not (cell == "" or is_text(cell))


def _column_sums(table: Table, column: Column) -> bool:
    others = [other for other in table.numbers if other is not column]
    heading = column.heading
    if column is table.numbers[0] and not heading:
        return False
    if (
        heading
        and _headings.in_series(heading, others[0 if column is table.numbers[0] else -1].name)
        and not table.settings.totals
    ):
        return False
    values = table.values().T
    sums = _sums(values[::-1] if column is table.numbers[0] else values)
    return _judge(table, sums, heading, len(table.lines) - 1, column)


def _sums(values: Codes) -> list[tuple[int, int]]:
    """If the last row is the sum of the others: each sum, and how many of its parts are not 0."""
    for part in (values[:, :8], values):  # The first few columns settle most tables.
        if (part[:-1].sum(axis=0, dtype=float) != part[-1]).any():
            return []
    return list(zip(values[-1].tolist(), np.count_nonzero(values[:-1], axis=0).tolist(), strict=True))


def _judge(table: Table, sums: list[tuple[int, int]], name: str | None, row: int, column: Column) -> bool:
    """Whether sums that add up are totals, rather than chance. An error if there is no telling."""
    telling = [total for total, parts in sums if parts > 1]
    if not sums or not any(total for total, _ in sums):
        return False
    if table.settings.totals or (name is not None and _headings.hints_at_total(name)):
        return True
    if len(telling) > 1 and (sum(telling) >= 2 * _LARGE or len(telling) >= 2 * _MANY):
        return True
    if sum(telling) >= _LARGE and sum(parts for _, parts in sums) >= _MANY:
        raise unclear(
            str(table.error(row, column, "this equals the sum of the counts before it, so it could be a total.")),
            Answer("a total", ["--totals"]),
            Answer("a count", ["--no-totals"]),
        )
    return False
