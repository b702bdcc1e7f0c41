"""The columns that could name the samples, name the classes, or hold the counts."""

from dataclasses import dataclass, field

import numpy as np

from ... import _names
from ..._account import Answer
from .. import _headings, _natures
from .._columns import Column, Table, combinations, named
from .._merged import fill_down

MOST_COUNTED = 3  # columns that look like counts; a table with more is wide


@dataclass
class Roles:
    """The columns of a long table. Several can make one name, as genus and species do, or one count."""

    sample: list[Column] = field(default_factory=list)
    kind: list[Column] = field(default_factory=list)
    count: list[Column] = field(default_factory=list)

    def answer(self) -> Answer:
        roles = {"sample": self.sample, "class": self.kind, "count": self.count}
        flag = ",".join(f"{role}={'+'.join(c.argument for c in columns) or 'none'}" for role, columns in roles.items())
        counted = f"counted in {named(self.count)}" if self.count else "one individual a row"
        return Answer(f"classes in {named(self.kind)}, {counted}", ["--columns", flag])


def find_all(table: Table, name: str | int, columns: list[Column]) -> list[Column]:
    whole = isinstance(name, int) or any(column.heading == name for column in columns)
    if name == "none" and not whole:
        return []
    return [table.find(part, columns) for part in ([name] if whole else str(name).split("+"))]


def sample_columns(table: Table, columns: list[Column]) -> list[Column]:
    """Those that name samples, such as site and plot. Any that the others imply is left to the metadata."""
    found = [column for column in columns if _headings.names_samples(column.name)]
    found = found or [column for column in columns if _headings.hints_at_samples(column.name) and column.repeats]
    found = [column for column in found if column.present] or found
    if len(table.numbers) <= MOST_COUNTED:
        for column in found:
            fill_down(table, column)
    recurring = [column for column in found if column.repeats]
    chosen = recurring or found
    for column in sorted(
        chosen, key=lambda column: ("sample" in column.name.lower(), len(column.distinct), -column.position)
    ):
        others = [other for other in chosen if other is not column]
        chosen = others if others and combinations(others) == combinations(chosen) else chosen
    return chosen


def third_of_triples(table: Table, kinds: list[Column]) -> list[Column]:
    """The sample's column, whatever its heading, if it is the only one beside the class and the count."""
    if len(table.numbers) > 2:
        return []
    others = [c for c in table.columns if c not in kinds and c.heading != "" and len(c.distinct) > 1]
    counts = amount_columns(table, table.numbers) or table.numbers[-1:]
    others = [column for column in others if column not in counts]
    if len(others) != 1 or len(counts) != 1 or not repeat_together(kinds):
        return []
    (third,) = others
    sorts = third in table.labels or (is_grouping(table, third) and bool(amount_columns(table, counts)))
    named_otherwise = (
        _headings.names_rank(third.name) or _headings.names_labels(third.name) or _headings.names_trait(third.name)
    )
    return others if sorts and not named_otherwise and third.repeats and not repeat_together([third, *kinds]) else []


def class_columns(columns: list[Column]) -> list[Column]:
    """The finest of the columns that name classes. An epithet alone names no species."""
    if not (found := class_candidates(columns)):
        return []
    # A column that sorts the rows vaguely, as `type` does, gives way to one that names species.
    finest = max(
        found,
        key=lambda c: (
            not _headings.is_vague(c.name),
            not _headings.names_rank(c.name),
            c.present > 0,
            len(c.distinct),
        ),
    )
    return [*filter(lambda column: _is_genus_of(column, finest), columns), finest][-2:]


def _is_genus_of(column: Column, kind: Column) -> bool:
    if column is kind or not column.words or _names.are_taxa(list(kind.words)[:200]):
        return False
    if column.name.lower() == "genus":
        return (
            kind.name.lower() == "species" or combinations([column, kind]) > len(kind.distinct) or _are_epithets(kind)
        )
    pairs = [f"{genus} {epithet}" for genus, epithet in zip(column.cells[:200], kind.cells[:200], strict=True)]
    latin = _names.are_taxa(pairs) and _names.share(list(column.words), _names.may_be_taxon) > 0.6
    return column.position == kind.position - 1 and latin and _are_epithets(kind)


def _are_epithets(column: Column) -> bool:
    return _names.share(list(column.words), str.islower) > 0.8


def class_candidates(columns: list[Column]) -> list[Column]:
    found = [c for c in columns if _headings.names_kinds(c.name) or _headings.hints_at_kinds(c.name)]
    if not all(_headings.is_vague(column.name) for column in found):
        return found
    others = [c for c in columns if c not in found and c.words and not _headings.names_rank(c.name)]

    def is_finer(column: Column) -> bool:
        """Whether it divides each `type`, as the names of species do."""
        named = column.repeats or (_headings.names_labels(column.name) and "name" in column.name.lower())
        return named and any(
            combinations([vague, column]) == len(column.distinct) > len(vague.distinct) for vague in found
        )

    return found + [column for column in others if _names.are_taxa(list(column.words)[:200]) or is_finer(column)]


def amount_columns(table: Table, rest: list[Column]) -> list[Column]:
    """The columns whose headings say that they are counts. `No.` may only number the rows."""
    found = [column for column in rest if _headings.names_amounts(column.name)]
    found = found or [column for column in rest if _headings.hints_at_amounts(column.name)]
    found = [c for c in found if len(table.lines) < 5 or _natures.nature(table, c) != _natures.SERIAL]
    return [column for column in found if not _natures.has_fractions(table, column)] or found


def is_grouping(table: Table, column: Column) -> bool:
    """Whether its numbers come in rising runs, as those of sorted plots do."""
    steps = np.diff(values := _natures.values_of(table, column))
    return bool(values.min() > 0 and (steps >= 0).all() and 0 < np.count_nonzero(steps) <= len(steps) / 2)


def sorts_records(table: Table, column: Column, recurring: list[Column]) -> bool:
    """Whether its numbers could name samples: they come in runs, or each goes with a recurring name only once."""
    height = len(table.lines)
    pairs = height >= 8 and len(column.distinct) <= height / 2 and combinations([*recurring[:1], column]) == height
    return is_grouping(table, column) or bool(pairs and _natures.values_of(table, column).min() > 0)


def repeat_together(columns: list[Column]) -> bool:
    return columns[0].repeats and (len(columns) == 1 or combinations(columns) < len(columns[0].cells))


def varies_within(kinds: list[Column], labels: list[Column]) -> bool:
    """Whether the rows of a class differ in something that recurs, such as a date, which taxonomy would not."""
    others = [c for c in labels if c not in kinds and c.repeats and not _headings.names_rank(c.name)]
    return any(
        combinations([*kinds, column]) > combinations(kinds) for column in others if column.words or column.plain
    )
