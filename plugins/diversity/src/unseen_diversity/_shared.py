"""`shared`."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import combinations
from numbers import Real
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

import unseen
from unseen import DataError, Measurement, Sample, Study, UsageError
from unseen.toolkit import as_study, figures, listed, measure, unknown

from ._hill._counts import Floats
from ._names import PAIR_LABELS
from ._overlap._indices import estimates
from ._overlap._intervals import intervals as intervals_of
from ._overlap._sums import Rows, all_pairs
from ._pairs import FIELDS, Shared
from ._work import each

if TYPE_CHECKING:
    from concurrent.futures import Executor

# The samples along one side of a task. Products are quicker in large blocks, and intervals show progress in small.
_BLOCK, _BLOCK_WITH_INTERVALS = 250, 20


def shared(
    samples: Study | Any,
    index: Iterable[str] | str = tuple(PAIR_LABELS),
    *,
    intervals: bool = True,
    level: float = 0.95,
    executor: Executor | None = None,
    registry: unseen.Catalogues | None = None,
) -> Shared:
    """For each pair of samples, the classes that their populations share, and how similar they are.

    Args:
        samples: A Study or a table that tells the classes apart, or a dict of names to equally long lists of counts
            or to Counters. For pairs of groups, pass `study.pool(by=...)` or `study.incidence(by=...)`.
        index: Any of `shared`, `chao-jaccard`, `chao-sorensen` and `morisita`, and of the registered PairMeasures.
        intervals: False leaves them out, which for many samples is far quicker.
        level: The confidence level.
        executor: Workers to share the pairs.
        registry: The measures to choose from.
    """
    names = checked(index, level, registry)
    study = as_study(samples, registry=registry)
    counts = _matched(samples) if isinstance(samples, Mapping) and len(study) > 1 else study.counts
    _require_pairs(study, counts)
    own = [name for name in names if name in PAIR_LABELS]
    fields = FIELDS if intervals else FIELDS[:1]
    size = len(study)
    values = {name: np.full((len(fields), size, size), np.nan) for name in names}
    observed = np.zeros((size, size))

    side = _BLOCK_WITH_INTERVALS if intervals and own else _BLOCK
    sizes = np.array([sample.occasions or sample.individuals for sample in study], float)
    parts = [
        _Part(slice(i, i + side), Rows.of(counts[i : i + side], sizes[i : i + side])) for i in range(0, size, side)
    ]
    del counts
    blocks = [(one, other) for i, one in enumerate(parts) for other in parts[i:]]
    work = _Work(own, study[0].kind == "incidence", level if intervals else None)
    for (one, other), (seen, found) in zip(blocks, each(work, blocks, "Pairs", executor), strict=True):
        observed[one.rows, other.rows] = seen
        for name in own:
            values[name][:, one.rows, other.rows] = found[name]

    reasons = {}
    for name in names:
        if name not in own:
            reasons[name] = _by_plugin(study, name, values[name], level, registry)
    for square in (observed, *(square for stack in values.values() for square in stack)):
        below = np.tril_indices(size, -1)
        square[below] = square.T[below]
    return figures.remember(study, Shared(list(study), observed, values, level, reasons))


def checked(index: Iterable[str] | str, level: float, registry: unseen.Catalogues | None) -> list[str]:
    """The names of the indices, if the call is right."""
    if not isinstance(level, Real) or not 0 < level < 1:
        raise UsageError(f"The level must lie between 0 and 1, such as 0.95. It was {level!r}.")
    names = list(dict.fromkeys([index] if isinstance(index, str) else index))
    if not names:
        raise UsageError("Name at least one index.")
    for name in names:
        if name not in PAIR_LABELS:
            measures = (registry or unseen.Registry.installed()).measures
            others = [key for key, found in measures.items() if isinstance(found, unseen.PairMeasure)]
            if str(name).partition(":")[0] not in others:
                raise UsageError(unknown("index", str(name), [*PAIR_LABELS, *others]))
    return names


def measurement(pair: Study, index: str, level: float) -> Measurement:
    """One index of one pair, as a measure gives it."""
    found = shared(pair, index, level=level)
    estimate, se, lower, upper = (None if math.isnan(x) else x for x in found._values[index][:, 0, 1].tolist())
    status = unseen.Status.INAPPLICABLE if estimate is None else unseen.Status.OK
    return Measurement(estimate, se=se, lower=lower, upper=upper, status=status, warnings=found._warnings_of(0, 1))


class _Part(NamedTuple):
    rows: slice
    table: Rows


@dataclass(frozen=True)
class _Work:
    """For two parts of the table: the classes seen in both samples, and for each index a stack of its FIELDS."""

    names: list[str]
    incidence: bool
    level: float | None

    def __call__(self, block: tuple[_Part, _Part]) -> tuple[Floats, dict[str, Floats]]:
        one, other = block
        pairs = all_pairs(one.table, other.table)
        every = estimates(pairs)
        if self.level is None:
            return pairs.observed, {name: every[name][None] for name in self.names}
        found = {name: np.full((len(FIELDS), *pairs.observed.shape), np.nan) for name in self.names}
        for name in self.names:
            found[name][0] = every[name]
        left, right = (part.table.counts.toarray(order="C").astype(float) for part in block)
        for i, j in np.argwhere(every["shared"] > 0):
            if one.rows.start + i < other.rows.start + j:
                either = np.flatnonzero(left[i] + right[j])
                occasions = (one.table.own_sums[0, i], other.table.own_sums[0, j]) if self.incidence else None
                limits = intervals_of(left[i, either], right[j, either], occasions, self.level)
                for name in limits.keys() & found.keys():
                    found[name][1:, i, j] = np.array([getattr(limits[name], field) for field in FIELDS[1:]], float)
        for stack in found.values():
            # The estimate and its limits were added up in different orders.
            stack[2:] = np.minimum(stack[2], stack[0]), np.maximum(stack[3], stack[0])
        return pairs.observed, found


def _by_plugin(
    study: Study, name: str, stack: Floats, level: float, registry: unseen.Catalogues | None
) -> dict[tuple[int, int], tuple[unseen.Caveat, ...]]:
    """Fills in another plugin's index, and gives its warnings by pair."""
    warnings = {}
    with unseen.progress(math.comb(len(study), 2), name) as advance:
        for i, j in combinations(range(len(study)), 2):
            (value,) = measure(study[i : j + 1 : j - i], name, level=level, registry=registry)
            stack[:, i, j] = np.array([getattr(value, field) for field in FIELDS[: len(stack)]], float)
            if value.warnings:
                warnings[i, j] = tuple(value.warnings)
            advance(1)
    return warnings


def _matched(samples: Mapping[Any, Any]) -> Any:
    """The counts of a dict of samples. Counters are matched by their keys, and lists by position."""
    from scipy import sparse

    rows = list(samples.values())
    if all(isinstance(row, Counter) for row in rows):
        classes = dict.fromkeys(key for row in rows for key in row)
        return sparse.csr_array(np.array([[row[key] for key in classes] for row in rows], np.int64))
    if all(isinstance(row, list | tuple | np.ndarray) for row in rows) and len(set(map(len, rows))) == 1:
        return sparse.csr_array(np.array(rows).astype(np.int64))
    return None


def _require_pairs(study: list[Sample], counts: Any) -> None:
    if counts is None and study:
        raise DataError(
            "To find what samples share, their classes must be matched, and that needs the classes' names. A frequency "
            "table or a bare list of counts only says how many classes were seen how often. Give one table with a "
            "count for each class in each sample, or files that name their classes."
        )
    if len(study) < 2:
        raise DataError(f"A pair needs two samples or groups, and there {'is one' if study else 'are none'}.")
    if others := [str(sample.name) for sample in study if sample.kind != study[0].kind]:
        raise DataError(f"{study[0].name} has {study[0].kind} data, unlike {listed(others, most=3)}. Give one kind.")
