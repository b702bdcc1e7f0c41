"""Records, each of some individuals of one class in one sample, and the matrix that they add up to."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from ._counts import LARGEST, whole
from ._errors import DataError

_DENSE = 10**6  # cells; a smaller table is not worth importing scipy for


class Coded(NamedTuple):
    """A column of names as numbers: record i has `levels[codes[i]]`. Levels keep the order in which they appear."""

    codes: NDArray[np.int32]
    levels: list[str]

    @classmethod
    def of(cls, cells: Sequence[str]) -> "Coded":
        places = {cell: code for code, cell in enumerate(dict.fromkeys(cells))}
        return cls(np.fromiter(map(places.__getitem__, cells), np.int32, len(cells)), list(map(str, places)))


@dataclass(frozen=True, eq=False)
class Records:
    samples: Coded
    classes: Coded
    counts: NDArray[np.int64]
    columns: Mapping[str, Coded]

    @classmethod
    def of(
        cls,
        samples: Sequence[str] | None,
        classes: Sequence[str],
        counts: Sequence[int] | None,
        columns: Mapping[str, Sequence[str]],
    ) -> Self:
        if any(cells is not None and len(cells) != len(classes) for cells in (samples, counts, *columns.values())):
            raise DataError("Each column of the records needs one entry a record.")
        numbers = np.ones(len(classes), np.int64) if counts is None else np.asarray(counts)
        if numbers.dtype != np.int64 or numbers.min(initial=0) < 0:
            numbers = np.array([whole(count, "A count") for count in numbers.tolist()], np.int64)
        if numbers.sum(dtype=float) > LARGEST / 2 and sum(numbers.tolist()) > LARGEST:
            raise DataError("the counts add up to more than 2^63 − 1.")
        rows = Coded(np.zeros(len(classes), np.int32), [""]) if samples is None else Coded.of(samples)
        return cls(rows, Coded.of(classes), numbers, {name: Coded.of(cells) for name, cells in columns.items()})

    def tabulated(self) -> Any:
        """One row a sample and one column a class."""
        shape, places = (len(self.samples.levels), len(self.classes.levels)), (self.samples.codes, self.classes.codes)
        if shape[0] * shape[1] <= _DENSE:
            cells = np.zeros(shape, np.int64)
            np.add.at(cells, places, self.counts)
            return cells
        from scipy import sparse

        return sparse.csr_array((self.counts, places), shape=shape)

    def constant(self) -> dict[str, list[str]]:
        """Each sample's value, for the columns that have only one in each sample."""
        found = {}
        for name, (codes, levels) in self.columns.items():
            last = np.zeros(len(self.samples.levels), np.int32)
            last[self.samples.codes] = codes
            if levels and (last[self.samples.codes] == codes).all():
                found[name] = [levels[code] for code in last.tolist()]
        return found

    def split(self, column: str) -> tuple[Self, list[tuple[int, str]]]:
        """The records with each sample cut in parts by this column, and each part's sample and value."""
        codes, levels = self.columns[column]
        pairs, part = np.unique(self.samples.codes.astype(np.int64) * len(levels) + codes, return_inverse=True)
        parts = [(pair // len(levels), levels[pair % len(levels)]) for pair in pairs.tolist()]
        names = [f"{self.samples.levels[sample]} {level}".strip() for sample, level in parts]
        return replace(self, samples=Coded(part.astype(np.int32), names)), parts
