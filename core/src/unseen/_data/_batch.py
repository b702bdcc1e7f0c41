"""Many frequency tables on one grid, for estimators that work on arrays."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from itertools import chain, islice
from operator import attrgetter, itemgetter
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from ._sample import Sample, pairs_of
from ._tally import Integers

Floats = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Batch:
    """Frequency tables as the rows of a matrix. The arrays are read-only.

    Numbers of classes are floats: they cannot overflow, and the delta method makes them fractional.

    Attributes:
        counts: The frequency j of each column, ascending. Only frequencies that occur need a column.
        classes: f_j, one row a sample.
        abundant: The classes in each row's lumped tail.
        lumped_above: The count that those classes exceed; infinity without a lumped tail.
        individuals: NaN where unknown.
        occasions: NaN for abundance data.
    """

    counts: NDArray[np.int64]
    classes: Floats
    abundant: Floats
    lumped_above: Floats
    individuals: Floats
    occasions: Floats

    def __post_init__(self) -> None:
        for item in fields(self):
            view = getattr(self, item.name).view()
            view.flags.writeable = False
            object.__setattr__(self, item.name, view)

    @classmethod
    def from_samples(cls, samples: Sequence[Sample], *, cutoff: int | None = None) -> Self:
        """Stack samples. Classes seen more than `cutoff` times join the lumped tail."""
        # Frequencies ascend, so all those after the first `cutoff` are lumped, and need not be read.
        most = cutoff if cutoff is not None and cutoff >= 0 else None
        if samples and (arrays := pairs_of(samples)) is not None:
            row, j, f = _of_arrays(arrays, most)
            beyond = _column(samples, "observed") - np.bincount(row, f, len(samples))
            abundant, lumped_above, occasions = (np.full(len(samples), fact) for fact in (0.0, np.inf, np.nan))
        else:
            row, j, f, beyond = _of_tables(samples, most)
            abundant, lumped_above, occasions = (_column(samples, f) for f in ("abundant", "lumped_above", "occasions"))
            lumped_above[abundant == 0] = np.inf
        if cutoff is not None:
            rare = j <= cutoff
            abundant += np.bincount(row[~rare], f[~rare], len(samples)) + beyond
            lumped_above = np.where(abundant > 0, np.minimum(lumped_above, cutoff), np.inf)
            row, j, f = row[rare], j[rare], f[rare]
        counts, column = np.unique(j, return_inverse=True)
        classes = np.zeros((len(samples), len(counts)))
        classes[row, column] = f
        return cls(counts, classes, abundant, lumped_above, _column(samples, "individuals"), occasions)

    def __len__(self) -> int:
        return len(self.classes)

    @cached_property
    def observed(self) -> Floats:
        """The classes seen in each row, the lumped tail included."""
        observed: Floats = self.classes.sum(axis=1) + self.abundant
        observed.flags.writeable = False
        return observed

    def f(self, j: int) -> Floats:
        """Each row's number of classes seen exactly j times."""
        column = self.counts.searchsorted(j)
        if column < len(self.counts) and self.counts[column] == j:
            return self.classes[:, column]
        return np.zeros(len(self))

    def sample(self, row: int) -> Sample:
        """One row as a Sample, with any fractional numbers of classes kept as they are."""
        present = self.classes[row] > 0
        table = dict(zip(self.counts[present].tolist(), map(_exact, self.classes[row, present].tolist()), strict=True))
        facts = (self.observed, self.individuals, self.abundant, self.lumped_above, self.occasions)
        return Sample(table, None, *(_exact(float(fact[row])) for fact in facts))


def _column(samples: Sequence[Sample], fact: str) -> Floats:
    return np.array(list(map(attrgetter(fact), samples)), float)


def _of_arrays(arrays: list[Integers], most: int | None) -> tuple[Integers, Integers, Floats]:
    """The row, the j and the f_j of the first entries of each table."""
    first = list(map(itemgetter(np.s_[:, :most]), arrays))
    j, f = np.concatenate(first, axis=1)
    return np.repeat(np.arange(len(first)), [pairs.size // 2 for pairs in first]), j, f.astype(float)


def _of_tables(samples: Sequence[Sample], most: int | None) -> tuple[Integers, Integers, Floats, Floats]:
    """As `_of_arrays`; and by row, the classes in the entries that were left out."""
    tables = [sample._table for sample in samples]
    keys: list[Collection[int]] = list(tables)
    values: list[Collection[int]] = [table.values() for table in tables]
    beyond = np.zeros(len(tables))
    for i, table in enumerate(tables):
        if most is not None and len(table) > most:
            keys[i], values[i] = tuple(islice(table, most)), tuple(islice(values[i], most))
            beyond[i] = samples[i].observed - samples[i].abundant - sum(values[i])
    row = np.repeat(np.arange(len(tables)), list(map(len, keys)))
    j = np.fromiter(chain.from_iterable(keys), np.int64, len(row))
    return row, j, np.fromiter(chain.from_iterable(values), float, len(row)), beyond


def subset(batch: Batch, rows: NDArray[np.intp]) -> Batch:
    """These rows, which ascend."""
    if len(rows) == len(batch):
        return batch
    facts = (batch.classes, batch.abundant, batch.lumped_above, batch.individuals, batch.occasions)
    return Batch(batch.counts, *(fact[rows] for fact in facts))


def lumped(batch: Batch, cutoff: int | None) -> Batch:
    """As `Batch.from_samples` gives with this cutoff."""
    if cutoff is None:
        return batch
    rare = batch.counts <= cutoff
    abundant = batch.abundant + batch.classes[:, ~rare].sum(axis=1)
    lumped_above = np.where(abundant > 0, np.minimum(batch.lumped_above, cutoff), np.inf)
    return replace(
        batch, counts=batch.counts[rare], classes=batch.classes[:, rare], abundant=abundant, lumped_above=lumped_above
    )


def _exact(value: float) -> Any:
    if value.is_integer():
        return int(value)
    return value if np.isfinite(value) else None
