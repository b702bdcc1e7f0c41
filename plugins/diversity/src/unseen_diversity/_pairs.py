"""What `shared` gives."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from unseen import Caveat, Sample, Status, UsageError
from unseen.toolkit import Tabular, unknown

from ._hill._counts import Floats
from ._names import PAIR_LABELS

FIELDS = ("estimate", "se", "lower", "upper")

_EMPTY = Caveat("empty-sample", "Nothing was observed in one of the samples, so the pair has no estimate.")
_SINGLE = Caveat("single-unit", "One of the samples is a single individual or occasion, so the pair has no estimate.")
_NONE_SHARED = Caveat(
    "none-shared",
    "No class was seen in both, so the estimates are 0, with no interval. Rare classes may yet be shared.",
)
_NO_REPEATS = Caveat("no-repeats", "Morisita's index needs a class that was seen twice in one of the samples.")
_NOTHING_UNSEEN = Caveat(
    "nothing-unseen",
    "Too few shared classes were seen once to show any that were missed, so their number has no interval. That does "
    "not show that none were missed.",
)


class Shared(Tabular):
    """Every pair of samples, as a table with a row for each pair or as square matrices.

    Attributes:
        samples, groups: The names and groups of the samples, in the order of a matrix's rows and columns.
        indices: The names of the indices that were estimated.
        level: The confidence level.
    """

    def __init__(
        self,
        samples: Sequence[Sample],
        observed: Floats,
        values: Mapping[str, Floats],
        level: float,
        plugin_warnings: Mapping[str, Mapping[tuple[int, int], Sequence[Caveat]]],
    ) -> None:
        self.samples = [str(i + 1 if sample.name is None else sample.name) for i, sample in enumerate(samples)]
        self.groups = [sample.group for sample in samples]
        self.indices, self.level = list(values), level
        self._samples, self._observed, self._values, self._plugin_warnings = samples, observed, values, plugin_warnings

    def __len__(self) -> int:
        return math.comb(len(self.samples), 2)

    def matrix(self, index: str) -> Floats:
        """The estimates of one index, or the shared classes `observed`. NaN on the diagonal and where one lacks."""
        if index != "observed" and index not in self._values:
            raise UsageError(unknown("estimated index", index, ["observed", *self._values]))
        found: Floats = np.array(self._observed if index == "observed" else self._values[index][0])
        np.fill_diagonal(found, np.nan)
        return found

    def distances(self, index: str) -> Floats:
        """One minus a similarity, with 0 on the diagonal, as `skbio.DistanceMatrix(..., ids=samples)` takes it."""
        found = 1 - self.matrix(index)
        if index in ("observed", "shared") or (found < 0).any() or (found > 1).any():
            raise UsageError(f"{index} is no similarity from 0 to 1, so it gives no distance. Try chao-jaccard.")
        np.fill_diagonal(found, 0)
        return found

    def to_rows(self) -> list[dict[str, Any]]:
        """One flat dict for each pair."""
        keys = self._keys()
        return [dict(zip(keys, cells, strict=True)) for cells, _ in self._rows()]

    def _keys(self) -> list[str]:
        numbers = [
            name.replace("-", "_") + ("" if field == "estimate" else f"_{field}")
            for name, stack in self._values.items()
            for field in FIELDS[: len(stack)]
        ]
        groups = ["first_group", "second_group"] * any(self.groups)
        return ["first", "second", *groups, "observed", *numbers, "status", "warning_codes"]

    def _rows(self) -> Iterator[tuple[list[Any], tuple[Caveat, ...]]]:
        """Each pair's cells, in the order of `_keys`, and its warnings."""
        grouped = any(self.groups)
        for i, first in enumerate(self.samples):
            numbers = np.vstack([stack[:, i] for stack in self._values.values()]).T
            lacking = np.isnan(numbers)
            statuses = np.where(lacking.all(axis=1), Status.INAPPLICABLE, Status.OK).tolist()
            cells, observed = (
                np.where(lacking, np.array(None), numbers).tolist(),
                self._observed[i].astype(int).tolist(),
            )
            complete = (~lacking.any(axis=1) & (self._observed[i] > 0)).tolist()
            for j in range(i + 1, len(self.samples)):
                warnings = self._warnings_of(i, j, complete=complete[j])
                groups = (self.groups[i], self.groups[j]) if grouped else ()
                codes = " ".join(dict.fromkeys(warning.code for warning in warnings)) if warnings else ""
                yield [first, self.samples[j], *groups, observed[j], *cells[j], statuses[j], codes], warnings

    def _warnings_of(self, i: int, j: int, *, complete: bool = False) -> tuple[Caveat, ...]:
        """A pair that is `complete` shares a class and lacks no number, so there is nothing to explain."""
        found = self._samples[i].warnings + self._samples[j].warnings
        for by_pair in self._plugin_warnings.values():
            found += tuple(by_pair.get((i, j), ()))
        if not complete and not self._values.keys().isdisjoint(PAIR_LABELS):
            found += tuple(self._own_warnings(i, j))
        return found and tuple(dict.fromkeys(found))

    def _own_warnings(self, i: int, j: int) -> Iterator[Caveat]:
        one, other = self._samples[i], self._samples[j]
        if not (one.observed and other.observed):
            yield _EMPTY
        elif 1 in (one.occasions or one.individuals, other.occasions or other.individuals):
            yield _SINGLE
        elif not self._observed[i, j]:
            yield _NONE_SHARED
        else:
            if (morisita := self._values.get("morisita")) is not None and math.isnan(morisita[0, i, j]):
                yield _NO_REPEATS
            if (classes := self._values.get("shared")) is not None and np.isnan(classes[:-1, i, j]).any():
                yield _NOTHING_UNSEEN
