"""Records, each of some individuals of one class in one sample, and the matrix that they add up to."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self
from unicodedata import normalize

import numpy as np
from numpy.typing import NDArray

from ._counts import LARGEST, whole
from ._errors import DataError

_SPACES = str.maketrans("\u00a0\u2009\u202f", "   ", "\u200b")
_DENSE = 10**6  # cells; a smaller table is not worth importing scipy for


@dataclass(frozen=True, eq=False)
class Coded:
    """A column of names as numbers: record i has `levels[codes[i]]`. Levels keep the order in which they appear."""

    codes: NDArray[np.int32]
    levels: list[str]

    @classmethod
    def of(cls, cells: "Sequence[str] | Coded") -> "Coded":
        if isinstance(cells, Coded):
            return cells
        places = {cell: code for code, cell in enumerate(dict.fromkeys(cells))}
        return cls(np.fromiter(map(places.__getitem__, cells), np.int32, len(cells)), list(map(str, places)))

    @staticmethod
    def ranked(values: NDArray[Any]) -> tuple[NDArray[np.int32], NDArray[Any]]:
        """For an array of integers: each one's code, and the values in the order in which they appear."""
        low, high = (int(values.min()), int(values.max())) if len(values) else (0, 0)
        if high - low <= 4 * len(values):  # Then a table of them is quicker than sorting.
            distinct, places = np.arange(low, high + 1), values - low
        else:
            distinct, places = np.unique(values, return_inverse=True)
        first = np.full(len(distinct), len(values), np.int32)
        np.minimum.at(first, places, np.arange(len(values), dtype=np.int32))
        order = np.argsort(first)[: np.count_nonzero(first < len(values))]
        first[order] = np.arange(len(order))
        return first[places], distinct[order]

    def merged(self) -> "Coded":
        """With the levels that are one name in different forms of Unicode made one."""
        if all(map(str.isascii, self.levels)) and len(set(self.levels)) == len(self.levels):
            return self
        same = Coded.of(list(map(canonical, self.levels)))
        first = np.unique(same.codes, return_index=True)[1]
        return Coded(same.codes[self.codes], [self.levels[place] for place in first.tolist()])

    def __len__(self) -> int:
        return len(self.codes)


def canonical(name: str) -> str:
    """One spelling for names that look the same: accents are composed, and special spaces are plain or gone."""
    return name if name.isascii() else normalize("NFC", name).translate(_SPACES)


@dataclass(frozen=True, eq=False)
class Records:
    samples: Coded
    classes: Coded
    counts: NDArray[np.int64]
    columns: Mapping[str, Coded]

    @classmethod
    def of(
        cls,
        samples: Sequence[str] | Coded | None,
        classes: Sequence[str] | Coded,
        counts: Any,
        columns: Mapping[str, Sequence[str] | Coded],
    ) -> Self:
        if any(cells is not None and len(cells) != len(classes) for cells in (samples, counts, *columns.values())):
            raise DataError("Each column of the records needs one entry a record.")
        numbers = np.ones(len(classes), np.int64) if counts is None else np.asarray(counts)
        if numbers.dtype != np.int64 or numbers.min(initial=0) < 0:
            numbers = np.array([whole(count, "A count") for count in numbers.tolist()], np.int64)
        if numbers.sum(dtype=float) > LARGEST / 2 and sum(numbers.tolist()) > LARGEST:
            raise DataError("the counts add up to more than 2^63 − 1.")
        rows = Coded(np.zeros(len(classes), np.int32), [""]) if samples is None else Coded.of(samples).merged()
        others = {name: Coded.of(cells).merged() for name, cells in columns.items()}
        return cls(rows, Coded.of(classes).merged(), numbers, others)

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
        for name, column in self.columns.items():
            codes, levels = column.codes, column.levels
            last = np.zeros(len(self.samples.levels), np.int32)
            last[self.samples.codes] = codes
            if levels and (last[self.samples.codes] == codes).all():
                found[name] = [levels[code] for code in last.tolist()]
        return found

    def of_classes(self, kept: NDArray[np.intp]) -> Self:
        """With only these classes. The records of the others stay, as counts of 0, and so do their samples."""
        places = np.full(len(self.classes.levels), -1, np.int32)
        places[kept] = np.arange(len(kept))
        codes = places[self.classes.codes]
        classes = Coded(np.maximum(codes, 0), [self.classes.levels[place] for place in kept.tolist()])
        return replace(self, classes=classes, counts=self.counts * (codes >= 0))

    def split(self, column: str) -> tuple[Self, list[tuple[int, str]]]:
        """The records with each sample cut in parts by this column, and each part's sample and value."""
        codes, levels = self.columns[column].codes, self.columns[column].levels
        pairs, part = np.unique(self.samples.codes.astype(np.int64) * len(levels) + codes, return_inverse=True)
        parts = [(pair // len(levels), levels[pair % len(levels)]) for pair in pairs.tolist()]
        names = [f"{self.samples.levels[sample]} {level}".strip() for sample, level in parts]
        return replace(self, samples=Coded(part.astype(np.int32), names)), parts
