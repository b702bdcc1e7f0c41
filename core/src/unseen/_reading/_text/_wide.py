"""The columns of numbers in a wide table that are not counts, or may not be.

Such columns stand at the edges, beside the labels. What is plainly no count is set aside, and a doubt is a question.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from itertools import groupby, takewhile
from typing import NamedTuple

import numpy as np

from .. import _names
from .._account import Answer, unclear
from . import _headings, _natures
from ._codes import Codes
from ._columns import Column, Table, named
from ._natures import nature, values_of

_EDGE = 40  # columns at each side that are looked at one by one
_MOST_STRANGERS = 15  # More in a row are a second kind of name, not exceptions to the first.
_SPARSE = 0.3  # the share of zeros from which a column that has none stands out


def set_aside_the_sure(table: Table) -> None:
    """Stop counting the columns whose values or place show that they are something else."""
    if table.settings.labels is not None or len(table.numbers) < 2:
        return
    _empty(table)
    found = {column: kind for column in _edges(table.numbers) if (kind := nature(table, column))}
    rest = [column for column in table.numbers if column not in found]
    if not rest:
        return
    for column, kind in found.items():
        outside = not rest[0].position < column.position < rest[-1].position or len(rest) > 2 * len(found)
        if outside and not _in_family(column, rest) and _can_go(table, column, kind, rest, len(found)):
            table.set_aside([column], kind)
    first = table.numbers[0]
    recurring = [label for label in table.labels if label.position < first.position and label.repeats]
    nested = any(_natures.numbers_within(label, values_of(table, first)) for label in recurring)
    if nested and len(table.numbers) > 2 and not _in_family(first, table.numbers[1:]):
        table.set_aside([first], "numbers within each group")


def _edges(columns: list[Column]) -> list[Column]:
    return columns if len(columns) <= 2 * _EDGE else columns[:_EDGE] + columns[-_EDGE:]


def _empty(table: Table) -> None:
    """An empty column among samples is a sample with nothing in it. Among remarks, it is a remark that nobody made."""
    empty = [column for column in _edges(table.numbers) if not column.present]
    rest = [column for column in table.numbers if column not in empty]
    if empty and rest:
        beside_a_list = len(rest) == 1 and _headings.names_amounts(rest[0].name)
        remarks = [c.position for c in table.labels if c.position > rest[-1].position]
        unmade = [column for column in empty if beside_a_list or column.position > min(remarks, default=np.inf)]
        # R writes NA all down a column of remarks.
        unmade += [
            c for c in empty if c not in unmade and not c.plain and c.position > rest[-1].position and len(c.cells) > 4
        ]
        table.set_aside(unmade, "nothing", label=False)


def _can_go(table: Table, column: Column, kind: str, rest: list[Column], others: int) -> bool:
    if kind == _natures.SERIAL:
        # Without labels, 1, 2, 3 may be the frequencies of frequency tables, whose other columns fall.
        if any(label.words and not label.repeats for label in table.labels):
            return True
        values = table.values(rest[:_EDGE]).sum(axis=1)
        falling = values[: len(values) // 3 + 1].sum() > 0.6 * values.sum()
        return bool(column.heading) and not _headings.names_times(column.name) and len(rest) > 2 and not falling
    if kind == _natures.MEASUREMENTS:
        # A table of measurements has a few whole columns too.
        values = table.values(rest[:_EDGE])
        counted = (
            len(rest) > 2
            and np.mean(values == 0) > _SPARSE / 2
            and not any(_natures.has_fractions(table, c) for c in rest[:_EDGE] if not c.plain)
        )
        return counted or any(
            _headings.names_amounts(c.name) or _natures.is_share_of(table, column, c) for c in rest[:3]
        )
    return column.heading is not None


def _in_family(column: Column, others: Sequence[Column]) -> bool:
    """Whether its heading is one of theirs: the next in a series, or the name of a class."""
    near = (*others[:3], *others[-3:])
    lettered = all(len(one.name) == 1 and one.name.isupper() for one in (column, *near))
    is_class = _names.is_class(column.name) and not _headings.hints_at_covariate(column.name)
    return lettered or is_class or any(_headings.in_series(column.name, other.name) for other in near)


class Doubt(NamedTuple):
    """A sign that a column is no count, as said of one column and of several."""

    one: str
    several: str


_APART = Doubt("stands apart from the counts", "stand apart from the counts")
_BESIDE = Doubt("stands beside a column that is headed as the counts", "stand beside a column headed as the counts")
_STRANGE = Doubt("is headed unlike the counts", "are headed unlike the counts")
_RISING = Doubt("only rises, as ids do", "only rise, as ids do")
_STEADY = Doubt("stays near one level, as a measurement does", "stay near one level, as measurements do")
_CODED = Doubt("has a few small values and no 0, as a code has", "have a few small values and no 0, as codes have")
_UBIQUITOUS = Doubt("is never 0, unlike the others", "are never 0, unlike the others")


def settle_the_doubtful(table: Table) -> None:
    """A column with two signs of being no count is set aside. One sign raises a question."""
    if table.settings.labels is not None or len(table.numbers) < 2:
        return
    doubts = _doubts(table)
    scattered = len(_main_run(table)) < min(len(table.numbers), 3) and not doubts
    if scattered or len(doubts) == len(table.numbers):
        table.account.warn(
            "guessed-columns",
            f"None of {named(table.numbers)} looks like counts, as if the table only described the samples. "
            "If they are counts, confirm that with --labels.",
        )
        return
    for column in sorted((column for column in doubts if len(doubts[column]) > 1), key=lambda c: c.position):
        table.set_aside([column], "a fact about each row")
        signs = " and ".join(doubt.one for doubt in doubts.pop(column)[:2])
        table.account.note(f"{str(column).replace('c', 'C', 1)} {signs}.")
    if columns := sorted(doubts, key=lambda column: column.position):
        labels = sorted(table.labels, key=lambda column: (column.repeats, column.position in table.reasons))
        doubt = doubts[columns[0]][0]
        why = f"it {doubt.one}" if len(columns) == 1 else f"they {doubt.several}"
        raise unclear(
            f"{table.source}: {named(columns)} may not be counts: {why}.",
            Answer("not counts", ["--labels", _arguments(table, [*labels, *columns])]),
            Answer("counts", ["--labels", _arguments(table, labels)]),
        )


def _arguments(table: Table, labels: list[Column]) -> str:
    """Columns of text are labels anyway, so only the first needs naming. Those with one heading need positions."""
    needed = [column for place, column in enumerate(labels) if not (place and column.holds_text)] + table.aside
    uses = Counter(column.name.casefold() for column in (*table.columns, *table.aside))
    return ",".join(c.argument if uses[c.name.casefold()] < 2 else str(c.position) for c in needed) or "none"


def _doubts(table: Table) -> dict[Column, list[Doubt]]:
    numbers, found = table.numbers, defaultdict[Column, list[Doubt]](list)
    amounts = [column for column in numbers[:7] if _headings.names_amounts(column.name)]
    main = _main_run(table)
    if len(amounts) == 1 and len(numbers) < 7 and table.labels and not any(_in_family(c, numbers) for c in numbers):
        main, sign = amounts, _BESIDE
    elif len(main) > max(2, len(numbers) * 2 / 3):
        sign = _APART
    else:
        main, sign = numbers, _APART
    counted = set(main)
    # A class may be found in every sample, but a sample seldom holds every class.
    of_samples = any(_headings.names_kinds(c.name) or _names.are_taxa(c.cells[:200]) for c in table.labels[:1])
    outside = [column for column in numbers if column not in counted and not _in_family(column, main)]
    for column in outside:
        found[column].append(sign)
    for side in ([c for c in order if c not in found] for order in (main, main[::-1])):
        edge = list(takewhile(lambda column: values_of(table, column).min() > 0, side[: min(_EDGE, len(side) - 1)]))
        if not (inner := side[len(edge) :]):
            continue
        rest = table.values(sorted(inner[:: len(inner) // 200 + 1], key=lambda column: column.position))[:5000]
        leading = side[0].position <= side[-1].position
        for column in edge:
            if _in_family(column, inner) or not (
                doubt := _difference(values_of(table, column), rest, leading, of_samples)
            ):
                break
            found[column].append(doubt)
        for column in outside if len(found) < _EDGE else ():
            values = values_of(table, column)[~column.among(column.words)]
            if len(found[column]) == 1 and len(values) > 4 and values.min() > 0 and np.mean(rest == 0) >= _SPARSE:
                found[column].append(_UBIQUITOUS)
        for column in _strangers(side, outside):
            found[column] += [_STRANGE] * (_STRANGE not in found[column])
    return dict(found)


def _main_run(table: Table) -> list[Column]:
    """The longest run of columns of numbers that no label interrupts."""
    counted = set(table.numbers)
    return max((list(run) for is_counted, run in groupby(table.columns, counted.__contains__) if is_counted), key=len)


def _strangers(side: list[Column], outside: list[Column]) -> list[Column]:
    """Those outside or at the edge whose headings are not of the kind that the classes' are, or speak of measuring."""
    inner = [column.name for column in side[len(side) // 2 :]]
    # Codes for species are letters of one case, or of one length. Beside other covariates, a looser likeness will do.
    usual = Counter(map(len, inner)).most_common(1)[0][0]
    tests: list[Callable[[str], bool]] = [str.isupper, str.islower, lambda name: len(name) == usual]
    coded = len(inner) > 4 and _names.share(inner, str.isalpha) > 0.9
    tests = [test for test in tests if coded and _names.share(inner, test) > (0.8 if outside else 0.95)]
    named_classes = len(inner) > 1 and _names.share(inner, _names.is_class) > 0.7

    def is_strange(column: Column) -> bool:
        if not column.name or _names.is_class(column.name) or _names.is_catch_all(column.name):
            return False
        unlike = named_classes and not _names.may_be_taxon(column.name)
        return unlike or not all(test(column.name) for test in tests) or _headings.hints_at_covariate(column.name)

    edge = list(takewhile(is_strange, side[: min(_EDGE, len(side) - 1)]))
    return [*(edge if len(edge) <= _MOST_STRANGERS else ()), *filter(is_strange, outside)]


def _difference(values: Codes, rest: Codes, leading: bool, of_samples: bool) -> Doubt | None:
    """How a column that is never 0 differs from the `rest`."""
    if np.mean(rest <= 2) < 0.1 or values.max() <= 1:
        return None
    height, sparse = len(values), np.mean(rest == 0) >= _SPARSE
    if _natures.is_rising(values):
        return _RISING
    if _natures.is_steady(values) and (height > 4 or values.min() > rest.max()):
        return _STEADY
    if height >= 8 and sparse and values.var() < values.mean():
        return _CODED
    totals = rest.sum(axis=0, dtype=float)[:: 1 if leading else -1]
    # A table sorted by abundance starts with classes that are found everywhere.
    falling = totals[: len(totals) // 3 + 1].sum() > 0.8 * totals.sum() or bool((np.diff(totals) <= 0).all())
    ranked = len(totals) > 5 and falling
    high = height > 3 and values.min() >= max(10, np.quantile(rest, 0.9))
    alone = height >= 8 and sparse and (of_samples or values.min() >= 5) and np.mean(rest.min(axis=0) > 0) < 0.05
    if (high and values.sum() > (20 if ranked else 5) * totals.max()) or (alone and (of_samples or not ranked)):
        return _UBIQUITOUS
    return None
