"""Whether the rows of a table are records, rather than classes or samples."""

from typing import Literal

from ... import _names
from ..._account import layout, unclear
from .. import _headings, _natures
from .._columns import Column, Table, combinations
from ._candidates import (
    MOST_COUNTED,
    amount_columns,
    repeat_together,
    sorts_records,
    varies_within,
)
from ._questions import guesses_at, which_columns


def are_records(table: Table, samples: list[Column], kinds: list[Column], rest: list[Column]) -> bool:
    """Raises a question where the rows could as well be classes or samples."""
    amounts = amount_columns(table, rest)
    counted = [column for column in rest[:20] if _natures.looks_counted(table, column)]
    wide = len(counted) > MOST_COUNTED and not amounts
    recur = bool(kinds) and repeat_together(kinds)
    if samples and kinds:
        if wide and (_headings.is_vague(kinds[-1].name) or not recur or len(counted) > 12):
            return False
        return not rest or bool(amounts) or repeat_together(samples)
    if samples:
        # Plots within sites have a row each, and a column for each class.
        return (
            repeat_together(samples)
            and (len(counted) < 2 or (len(amounts) == 1 and len(rest) < 7))
            and not _is_numbered(table, samples, rest)
        )
    if wide or not table.labels:
        return False
    if not rest:
        return recur or (not kinds and not table.numbers and _ask_if_records(table, rest, counted))
    if recur and not _headings.names_rank(kinds[-1].name) and not _headings.is_vague(kinds[-1].name):
        return _recurring_classes(table, kinds, rest, counted)
    return not (kinds and not recur) and _ask_if_records(table, rest, counted)


def _is_numbered(table: Table, samples: list[Column], rest: list[Column]) -> bool:
    """Whether the rows are plots numbered within sites, with several columns of classes beside."""
    return len(rest) > 2 and not amount_columns(table, rest)


def _recurring_classes(table: Table, kinds: list[Column], rest: list[Column], counted: list[Column]) -> bool:
    """A species that recurs means records, unless it only annotates classes that have ids of their own."""
    others = [column for column in table.labels if column not in kinds]
    has_ids = any(column.words and not column.repeats for column in others)
    annotated = any(_headings.names_rank(column.name) for column in others)
    recorded = varies_within(kinds, others)
    amounts = amount_columns(table, rest)
    recorded = recorded or (len(amounts) == 1 < len(rest) and not has_ids)
    if recorded and (amounts or not has_ids or not counted):
        return True
    if (has_ids and counted and (annotated or not amounts)) or (
        len(counted) == len(rest) > 1 and not amounts and 5 * combinations(kinds) > 4 * len(table.lines)
    ):
        return False
    raise unclear(
        f"{table.source} lists a class more than once, so it could be a long table.",
        *(
            [layout("each class's rows add up", "long")]
            if len(rest) == 1 and counted and not others
            else guesses_at(table, [], kinds, rest)
        ),
        layout("each row is a class of its own", "counts" if len(rest) == 1 else "table"),
    )


def _ask_if_records(table: Table, rest: list[Column], counted: list[Column]) -> Literal[False]:
    """With no telling headings, names that recur down the rows are still a sign of records. Raises if they do."""
    height, amounts = len(table.lines), amount_columns(table, rest)
    varied = [
        c for c in table.labels if len(c.distinct) > 1 and not _headings.names_rank(c.name) and (c.words or c.repeats)
    ]
    named = [
        c for c in varied if (c.words or _headings.names_identifiers(c.name)) and not any(";" in w for w in c.words)
    ]
    recurring = [column for column in named if len(column.distinct) <= 0.8 * height]
    frequencies = len(rest) > 1 and _headings.names_times(rest[0].name) and not rest[0].repeats
    if not recurring or frequencies:
        return False
    if ids := [column for column in table.labels if column.words and not column.repeats]:
        # Names tell classes apart, and what recurs beside them only sorts those. Serial ids tell records apart.
        doubtful = len(rest) <= 1 and all(map(_numbers_records, ids)) and height > 4
        doubtful = doubtful or (not counted and not amounts and height >= 10 and len(rest) <= MOST_COUNTED)
    else:
        sorting = [column for column in rest if len(rest) > 1 and sorts_records(table, column, recurring)]
        few_counts = len(set(counted) - set(sorting)) < 2 or bool(amounts)
        beside = len(varied) > 1 or sorting or (rest and not counted and height >= 10) or (len(rest) > 1 and amounts)
        doubtful = len(recurring) > 1 or bool(beside and few_counts)
    if doubtful:
        raise which_columns(table, [], rest)
    return False


def _numbers_records(ids: Column) -> bool:
    top = ids.cells[:50]
    return all(map(_names.has_digit, top)) and not any(map(_names.is_class, top))
