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
from ._rows import Row, rows_of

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

    def by_name(self, names: Collection[str]) -> dict[str, Row]:
        """Each row under its sample's name. Unless it is given, the column of names is the first that holds most."""
        spelled = {canonical(name): name for name in names}

        def column_of_names(column: str) -> list[str]:
            return [spelled.get(canonical(row[column]), row[column]) for row in self.rows]

        known = set(names)
        column = self.id_column or max(
            self.rows[0], key=lambda column: len(known.intersection(column_of_names(column)))
        )
        keys = column_of_names(column)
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
        rows = self.by_name(dict.fromkeys(names))
        lacking = [sample.name for sample, _ in members if sample.name not in rows]
        notes.append(f"{self.source} describes {len(members) - len(lacking):,} of the {len(members):,} samples.")
        if lacking:
            notes.append(f"It lacks {listed(lacking, most=_MOST_NAMED)}.")
        known = set(names)
        if unused := [name for name in rows if name not in known]:
            notes.append(f"It has rows for no sample: {listed(unused, most=5)}.")
        return [Member(s, replace(o, facts={**o.facts, **rows.get(str(s.name), {})})) for s, o in members]
