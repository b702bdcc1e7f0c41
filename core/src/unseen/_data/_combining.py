"""Many samples as one: pooled, or as the occasions of incidence data."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._caveat import Caveat
from ._counts import LARGEST
from ._errors import DataError
from ._sample import Sample, warned

Integers = NDArray[np.int64]

# The codes of warnings about counts that stop mattering once only presence is used.
_OF_ABUNDANCES = ("presences", "uncounted", "clumped")
_MOST_OCCASIONS, _MOST_HISTORIES = 128, 50_000  # Beyond these, the histories would outweigh the rest of a sample.
_RARE = 20  # individuals; commoner classes have no bearing on the unseen
# Samples that split one population at random pass the second less than once in a thousand times.
_LEAST_EXCESS, _LEAST_Z, _LEAST_CLUMPS = 0.02, 4.5, 3


def pooled(samples: Sequence[Sample], cells: Any, name: str) -> tuple[Sample, Integers]:
    """One sample with each class's counts added up, and those counts."""
    if sum(sample.individuals or 0 for sample in samples) > LARGEST:
        raise DataError("the counts add up to more than 2^63 − 1.")
    counts = _sums(cells, axis=0)
    sample = Sample.from_counts(counts, occasions=sum(s.occasions or 0 for s in samples) or None, name=name)
    if all(member.occasion_totals for member in samples):
        sample = replace(sample, occasion_totals=tuple(n for s in samples for n in s.occasion_totals or ()))
    warnings = [warning for member in samples for warning in member.warnings]
    if sample.kind == "abundance" and len(samples) > 1:
        warnings += _clumping(cells, counts)
    return warned(sample, warnings), counts


def as_occasions(samples: Sequence[Sample], cells: Any, name: str) -> tuple[Sample, Integers]:
    """One sample of incidence data, and the number of these samples in which each class was seen."""
    present = cells != 0
    counts = _sums(present, axis=0)
    sample = replace(
        Sample.from_counts(counts, occasions=len(samples), name=name),
        occasion_totals=tuple(member.observed for member in samples),
        occasion_names=tuple(str(member.name) for member in samples),
        _histories=_histories(present, counts),
    )
    return warned(sample, (w for member in samples for w in member.warnings if w.code not in _OF_ABUNDANCES)), counts


def _sums(cells: Any, axis: int) -> Integers:
    return np.asarray(cells.sum(axis=axis, dtype=np.int64)).ravel()


def _histories(present: Any, counts: Integers) -> dict[str, int] | None:
    occasions = present.shape[0]
    if occasions > _MOST_OCCASIONS:
        return None
    seen = present[:, np.flatnonzero(counts)]
    packed = np.ascontiguousarray(np.packbits(seen.toarray() if hasattr(seen, "toarray") else seen, axis=0).T)
    patterns, classes = np.unique(packed.view(f"V{packed.shape[1]}").ravel(), return_counts=True)
    if len(patterns) > _MOST_HISTORIES:
        return None
    digits = np.unpackbits(patterns.view(np.uint8).reshape(-1, packed.shape[1]), axis=1, count=occasions) + ord("0")
    return {row.tobytes().decode(): number for row, number in zip(digits, classes.tolist(), strict=True)}


def _clumping(cells: Any, counts: Integers) -> list[Caveat]:
    """Whether two individuals of a rare class share a sample more often than the samples' sizes explain."""
    rare = np.flatnonzero((counts >= 2) & (counts <= _RARE))
    if len(rare) < _LEAST_CLUMPS:
        return []
    shares = _sums(cells, axis=1) / counts.sum()
    two, three = (shares**2).sum(), (shares**3).sum()
    block, x = cells[:, rare].astype(np.int16), counts[rare]
    squares = _sums(block.multiply(block) if hasattr(block, "multiply") else block * block, axis=0)
    together = (squares - x) / (x * (x - 1))
    # The variance of a U-statistic over the pairs of x individuals that fall into the samples independently.
    variance = (2 * (two - two**2) + 4 * (x - 2) * (three - two**2)) / (x * (x - 1))
    excess = together - two
    if (
        excess.mean() <= _LEAST_EXCESS * (1 - two)
        or excess.sum() <= _LEAST_Z * np.sqrt(max(variance.sum(), 0))
        or (excess > 0).sum() < _LEAST_CLUMPS
    ):
        return []
    message = (
        f"Classes are clumped: two individuals of a rare class share a sample {100 * together.mean():.3g}% of the "
        f"time, against {100 * two:.2g}% by chance. Pooled counts hide that, so the estimate tends to be too low and "
        "its interval too narrow. Use --incidence in place of --pool (incidence=True in Python)."
    )
    return [Caveat("clumped", message)]
