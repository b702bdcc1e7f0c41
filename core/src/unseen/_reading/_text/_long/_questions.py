"""The likeliest readings of a long table whose columns are in doubt."""

import numpy as np

from ...._data._errors import DataError
from ..._account import Answer, layout, unclear
from .. import _headings, _natures
from .._columns import Column, Table
from ._candidates import (
    MOST_COUNTED,
    Roles,
    amount_columns,
    sorts_records,
)


def which_columns(table: Table, samples: list[Column], rest: list[Column]) -> DataError:
    doubt = f"{table.source} looks like a long table, but does not show which column is which."
    guesses = guesses_at(table, samples, [], rest)
    plain = [layout("each row is a class of its own", "counts" if len(table.numbers) == 1 else "table")] * bool(
        table.numbers
    )
    if len(table.columns) == 3 and table.columns[0].heading is None and table.numbers == table.columns[2:]:
        guesses = [layout("sample, class and count, in that order", "long")]
    if not guesses:
        return DataError(f"{doubt} Name them, as in --columns sample=site,class=species,count=n (columns= in Python).")
    return unclear(doubt, *guesses, *plain)


def guesses_at(table: Table, samples: list[Column], kinds: list[Column], rest: list[Column]) -> list[Answer]:
    """The likeliest roles, from the values: a sample's rows come together, and a class's are scattered."""

    def runs(column: Column) -> float:
        return (np.count_nonzero(np.diff(column.cells.codes)) + 1) / len(column.distinct)

    recurring = [column for column in table.labels if column.words and column.repeats]
    grouping = [column for column in rest if len(rest) > 1 and sorts_records(table, column, recurring)]
    grouping = grouping[:-1] if grouping == rest else grouping
    free = [c for c in (*table.labels, *grouping) if c not in (*samples, *kinds) and c.repeats and len(c.distinct) > 1]
    free = [c for c in free if not _headings.names_covariate(c.name) and (c.words or c.plain)]
    if not samples and len(free) > (not kinds):
        first = min(
            free, key=lambda c: (bool(c.words) and len(free) == 2, min(runs(c), 1.5), len(c.distinct), c.position)
        )
        samples = [first] if runs(first) < 1.5 or len(free) == 2 else []
    choices = (
        [kinds]
        if kinds
        else [[c] for c in sorted(set(free) - set(samples), key=lambda c: (-len(c.distinct), c.position))[:2]]
    )
    counts = likely_counts(table, [column for column in rest if column not in samples])
    found = [
        Roles(samples, kind, count)
        for kind in choices
        for count in counts[: 1 if kind is not choices[0] else 3]
        if not set(count) & set(kind)
    ]
    return [roles.answer() for roles in found]


def likely_counts(table: Table, rest: list[Column]) -> list[list[Column]]:
    """What the counts could be, the likeliest first. No column is one individual a row, and several are their sum."""
    amounts = amount_columns(table, rest)
    if amounts and not may_be_tags(table, amounts[0]):
        return [[column] for column in amounts]
    possible = [column for column in rest if not _natures.nature(table, column)]
    if amounts:
        return [[], amounts[:1]]
    likely = [c for c in possible if _natures.may_count_records(table, c) and not _headings.names_size(c.name)]
    choices = [[column] for column in sorted(likely, key=lambda column: len(column.distinct) < 4)[:2]]
    # Among many columns of numbers, some look like counts by chance.
    if len(rest) > 2 * MOST_COUNTED and not any(len(column.distinct) > 50 for column in likely):
        return [[], *choices]
    # Males and females, or adults and young: each is sometimes 0, but never all of them.
    parts = table.values(possible) if 1 < len(possible) <= MOST_COUNTED + 1 else np.zeros((1, 1))
    summed = [possible] if parts.any(axis=1).all() and not parts.all(axis=0).any() else []
    return [*summed, *choices, [], *[[column] for column in possible if column not in likely][:1]]


def may_be_tags(table: Table, column: Column) -> bool:
    """Whether a column headed `number` or the like may number or measure the individuals, rather than count them."""
    height, values = len(table.lines), _natures.values_of(table, column)
    if not _headings.names_numbers(column.name):
        return False
    sized = any(_headings.names_size(other.name) for other in table.columns)
    nested = any(_natures.numbers_within(label, values) for label in table.labels) and height > 5
    return sized or nested or (height >= 10 and (len(column.distinct) > 0.9 * height or values.min() > 5))
