"""Telling frequency tables, lists of counts and tables of classes by samples apart."""

from itertools import pairwise
from math import gcd

from ..._data._errors import DataError
from .._account import Answer, unclear
from .._account import layout as as_layout
from .._settings import Layout
from . import _cells, _headings
from ._columns import Column, Table
from ._counting import counts_of
from ._frequencies import first_repeat


def choose_layout(table: Table) -> Layout:
    """The layout that the content shows. Where two are plausible, an error that names both."""
    axis = table.settings.samples_in
    first, *others = table.numbers
    if not others:
        return "table" if axis == "rows" else "counts"
    if not first.plain and any(_cells.lumped_above(cell) is not None for cell in first.distinct):
        return "frequencies"
    if len(table.lines) == 1 and table.labels and axis is None and not _heads_classes(table):
        return "counts"
    if axis == "rows" or any(_names_rows(column) or _headings.names_samples(column.name) for column in table.labels):
        return "table"
    if _headings.names_times(first.name) and (
        len(others) > 1 or _headings.names_classes(others[0].name) or _headings.is_total(others[0].name)
    ):
        return "frequencies"
    # R numbers the rows of a frequency table as it does any other's.
    numbered = (
        len(others) == 1 and [c.heading for c in table.labels] == [""] and list(first.cells[:3]) == ["1", "2", "3"]
    )
    if table.labels and not numbered and (first.heading is not None or table.labels[0].position < first.position):
        return "table"
    # A bad value is a better thing to report than a doubt about the layout.
    counts = counts_of(table, blanks=len(table.lines) > 1 and (len(others) > 1 or first.heading is not None))
    if len(first.cells) == 1:
        if len(others) < 3 and any(
            _headings.is_summary(c.name) or _headings.hints_at_amounts(c.name) for c in table.numbers
        ):
            raise unclear(
                f"{table.source} holds only totals, it seems. Each class's own count is needed, or a frequency table.",
                as_layout("each number is the count of a class", "counts"),
            )
        if first.heading is not None or len(others) > 1:
            return "counts"
        raise _ambiguous(table, "a frequency table of one row", "frequencies", "the counts of two classes", "counts")
    found = _frequencies_or_table(table, counts[0].tolist())
    if found == "frequencies" and _are_scattered(counts[0].tolist(), counts[1].tolist()):
        raise _ids_or_frequencies(table)
    return found


def _ids_or_frequencies(table: Table) -> DataError:
    return unclear(
        f"{table.source} could be numbered classes with their counts, or a frequency table.",
        Answer("numbered classes", ["--labels", str(table.numbers[0].position)]),
        as_layout("a frequency table", "frequencies"),
    )


def _are_scattered(frequencies: list[int], classes: list[int]) -> bool:
    """Where many classes share a frequency, others have the next. Ids have no such neighbours."""
    step, filled = gcd(*frequencies) or 1, dict(zip(frequencies, classes, strict=True))
    lone = sum(f for j, f in filled.items() if f >= 10 and j > 1 and not {j - step, j + step} & filled.keys())
    return len(frequencies) > 3 and (2 * lone > sum(classes) or (1 not in filled and 10 * lone > sum(classes)))


def _heads_classes(table: Table) -> bool:
    return _headings.names_kinds(table.labels[0].name)


def _names_rows(column: Column) -> bool:
    """Whether the column is more than remarks beside a frequency table."""
    return bool(column.words) and (column.position == 1 or not column.repeats)


def _frequencies_or_table(table: Table, first: list[int]) -> Layout:
    """Decide from the first column: frequencies differ, and are usually in order from 0, 1 or 2."""
    width, headed = len(table.numbers), table.numbers[0].heading is not None
    ascending = all(a <= b for a, b in pairwise(first))
    repeats = len(first) - len(set(first))
    if width > 2:
        if len(first) < 4 or repeats or not ascending or first[0] > 1 or first[3] != first[0] + 3:
            return "table"
        raise _ambiguous(
            table,
            "frequency tables side by side",
            "frequencies",
            f"{width} samples",
            "table",
            " If its first column only numbers the classes, give it the heading 'id'.",
        )
    if headed:
        if repeats or not ascending:
            return "table"
        if first[:5] in ([0, 1, 2, 3, 4], [1, 2, 3, 4, 5]):
            return "frequencies"
    elif not repeats:
        if ascending or {1, 2} <= set(first):
            return "frequencies"
    elif repeats > max(2, len(first) // 10) and not ascending:
        return "table"
    if headed and not repeats and _headings.names_amounts(table.numbers[1].name):
        raise _ids_or_frequencies(table)
    reading = "a frequency table"
    if (row := first_repeat(dict(enumerate(first)))) is not None:
        reading += f" with a repeated row (frequency {first[row]}, line {table.lines[row]})"
    raise _ambiguous(table, reading, "frequencies", "the counts of two samples", "table")


def _ambiguous(table: Table, one: str, layout: Layout, other: str, other_layout: Layout, more: str = "") -> DataError:
    doubt = f"{table.source} could be {one}, or {other}."
    return unclear(doubt, as_layout(one.partition(" (")[0], layout), as_layout(other, other_layout), more=more)
