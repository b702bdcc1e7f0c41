"""Sampling depth that follows the design.

Every estimator's bias changes with depth. Samples of one depth share that bias, so it does not average away, and the
regression would take it for a difference in richness.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

import unseen

from ._design import Design
from ._regression import Floats, beyond_a_constant

_LEAST_RATIO = 1.5
_SIGNIFICANCE = 0.05
_ONE_BY_ONE = 1000  # classes of one frequency
_LARGEST_HYPERGEOMETRIC = 10**9 - 1  # numpy's limit


@dataclass(frozen=True, eq=False)
class Confounding:
    """`keep` is the share of each sample that would leave depth unrelated to the design."""

    terms: list[str]
    ratio: float
    keep: Floats


def depth_of(sample: unseen.Sample) -> int | None:
    return sample.occasions or sample.individuals


def confounding(depths: Floats, design: Design) -> Confounding | None:
    """Whether the design explains ln depth, by an F test of any one term or of all, and by a ratio that matters."""
    y, x = np.log(depths), design.matrix
    if not len(beyond_a_constant(x)):
        return None
    fitted, rank = _projection(y, x)
    if (ratio := float(np.exp(np.ptp(fitted)))) < _LEAST_RATIO or rank >= len(y):
        return None
    noise = max(np.sum((y - fitted) ** 2) / (len(y) - rank), 1e-12)

    def matters(columns: Sequence[int]) -> bool:
        without, smaller = _projection(y, np.delete(x, columns, axis=1))
        df = rank - smaller
        return df > 0 and special.fdtrc(df, len(y) - rank, np.sum((fitted - without) ** 2) / df / noise) < _SIGNIFICANCE

    terms = [term for term, columns in design.terms.items() if matters(columns)]
    if not terms and not matters(range(x.shape[1])):
        return None
    return Confounding(terms or list(design.terms), ratio, np.exp(np.minimum(max(fitted.min(), y.min()) - fitted, 0)))


def _projection(y: Floats, x: Floats) -> tuple[Floats, int]:
    """The least-squares fit on a constant and x, and its rank."""
    columns = np.column_stack([np.ones(len(y)), x / np.abs(x).max(axis=0)])
    beta, _, rank, _ = np.linalg.lstsq(columns, y, rcond=1e-10)
    return columns @ beta, int(rank)


def thinned(sample: unseen.Sample, keep: float, rng: np.random.Generator) -> unseen.Sample:
    """Keep each individual with this chance, or this share of the occasions."""
    total = sample.occasions
    kept = None if total is None else max(round(keep * total), min(total, 2))
    if keep > 0.999 or (total is not None and kept == total):
        return sample
    table: dict[int, int] = {}
    for j, classes in sample.frequencies.items():
        # Very many classes of one frequency are drawn in groups, so that the work stays bounded.
        if classes > _ONE_BY_ONE and j <= _ONE_BY_ONE:
            counts, numbers = np.arange(j + 1), rng.multinomial(classes, _chances(j, keep, total, kept))
        else:
            draws = min(classes, _ONE_BY_ONE)
            numbers = classes // draws + (np.arange(draws) < classes % draws)
            if total is None or kept is None or total > _LARGEST_HYPERGEOMETRIC:
                counts = np.minimum(rng.binomial(j, keep, draws), kept or j)
            else:
                counts = rng.hypergeometric(j, total - j, kept, draws)
        for count, number in zip(counts.tolist(), numbers.tolist(), strict=True):
            table[count] = table.get(count, 0) + number
    return unseen.Sample.from_frequencies(table, occasions=kept, name=sample.name)


def _chances(j: int, keep: float, total: int | None, kept: int | None) -> Floats:
    from scipy import stats

    counts = np.arange(j + 1)
    found = stats.binom.pmf(counts, j, keep) if total is None else stats.hypergeom.pmf(counts, total, j, kept)
    return np.asarray(found / found.sum())
