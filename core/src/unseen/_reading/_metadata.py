"""Metadata: a row of facts for each sample, and the column that says which."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

from .._contract._catalogues import Catalogues
from .._data._errors import DataError, UsageError
from .._data._grouping import Member
from .._data._records import canonical
from .._data._table import is_missing
from .._data._words import listed, unknown
from ._account import Answer, unclear
from ._rows import Row, rows_of
from ._text._headings import names_identifiers, names_labels

_MOST_NAMED = 20


@dataclass(frozen=True)
class Metadata:
    source: str
    rows: list[Row]
    id_column: str | None

    @classmethod
    def of(cls, given: Any, id_column: str | None, registry: Catalogues) -> Self:
        source, rows = rows_of(given, registry)
        if not rows:
            raise DataError(f"{source} has no rows.")
        if id_column is not None and id_column not in rows[0]:
            raise UsageError(f"{source}: {unknown('column', id_column, rows[0])}")
        return cls(source, rows, id_column)

    def columns(self) -> list[set[str]]:
        """The values of each column that may name the samples."""
        return [{row[column] for row in self.rows} for column in ([self.id_column] if self.id_column else self.rows[0])]

    def naming(self, names: Collection[str], headings: Collection[str] = ()) -> str:
        """The column that holds most of the names. `headings` are those above the names in the samples' own file."""
        if self.id_column is not None:
            return self.id_column
        known = set(map(canonical, names))
        cells = {column: [canonical(row[column]) for row in self.rows] for column in self.rows[0]}
        matched = {column: len(known.intersection(values)) for column, values in cells.items()}
        best = [column for column in cells if matched[column] == max(matched.values())]
        best = (
            [c for c in best if c in headings] or [c for c in best if names_labels(c) or names_identifiers(c)] or best
        )
        # Row numbers and ranks can hold the same numbers as the names do, in another order.
        rivals = [
            c for c in best if cells[c] != cells[best[0]] and len(set(cells[c])) == len(cells[c]) and matched[c] > 1
        ]
        if rivals:
            raise unclear(
                f"{self.source}: the samples' names could be in {best[0]!r} or in {rivals[0]!r}.",
                *(Answer(f"names in {column!r}", ["--id-column", column]) for column in (rivals[0], best[0])),
            )
        return best[0]

    def by_name(self, names: Collection[str], column: str | None = None) -> dict[str, Row]:
        """Each row under its sample's name."""
        column, known, spelled = column or self.naming(names), set(names), {canonical(name): name for name in names}
        keys = [spelled.get(canonical(row[column]), row[column]) for row in self.rows]
        uses = Counter(key for key in keys if key in known or not is_missing(key))
        if known.isdisjoint(uses):
            raise DataError(
                f"{self.source} names none of the samples. They are {listed(names, most=3)}, and its column "
                f"{column!r} holds {listed(uses, most=3) or 'no names'}."
            )
        if repeated := [name for name, count in uses.items() if count > 1 and name in known]:
            raise DataError(
                f"{self.source} has more than one row for {listed(repeated, most=8)}, in its column {column!r}."
            )
        return {key: row for key, row in zip(keys, self.rows, strict=True) if key in uses}

    def joined(self, members: list[Member], names: Sequence[str], notes: list[str]) -> list[Member]:
        """The members with their rows. `names` are those of all the samples, whether chosen or not."""
        first = members[0]
        column = self.naming(names, [key for key, value in first.origin.facts.items() if value == first.sample.name])
        rows = self.by_name(dict.fromkeys(names), column)
        lacking = [sample.name for sample, _ in members if sample.name not in rows]
        found = f"{len(members) - len(lacking):,} of the {len(members):,} samples"
        notes.append(f"{self.source} describes {found}, by their names in {column!r}.")
        if lacking:
            notes.append(f"It lacks {listed(lacking, most=_MOST_NAMED)}.")
        known = set(names)
        if unused := [name for name in rows if name not in known]:
            notes.append(f"It has rows for no sample: {listed(unused, most=5)}.")
        return [Member(s, replace(o, facts={**o.facts, **rows.get(str(s.name), {})})) for s, o in members]
