"""A sample at a smaller depth, without luck.

One random subsample makes the answer depend on the seed, and the mean of many is slow. The expected frequency table has
no noise, but estimators are not linear, so it would be biased otherwise than the samples that really are that shallow.
Instead the expected table of several subsamples together is dealt out among them. Each varies as a random one does,
but their mean is the expected table, so that chance cancels from the mean estimate to first order. The choice
among many deals removes most of the rest.
"""

from dataclasses import replace
from typing import Any

import numpy as np

import unseen

from ._fit import Codes, Floats

# An estimator's curvature matters in inverse proportion to the classes, so the subsamples hold about this many in all.
_CLASSES_IN_ALL = 1600
_FEWEST, _MOST = 2, 16
_TOO_MANY_TO_DEAL = 200_000  # classes, beyond which the expected table serves alone
_COUNTS_IN_ALL = 60_000  # over the deals that are tried, which then take about as long as one estimate
_WIDTH = 128  # counts that one class may have in a subsample: 8 SD either way, up to an SD of 8


def depth_of(sample: unseen.Sample) -> int | None:
    return sample.occasions or sample.individuals


def subsamples(sample: unseen.Sample, depth: int) -> list[unseen.Sample]:
    """Balanced subsamples of `depth` occasions, or of `depth` individuals on average."""
    total = depth_of(sample)
    if total is None or total <= depth:
        return [sample]
    frequencies, classes = np.array(list(sample.frequencies.items()), float).T
    counts, chances = _hypergeometric(frequencies[:, None], total, depth)
    expected = classes[:, None] * chances
    tables: list[tuple[Any, Any]]  # the counts, and the classes with each
    if sample.observed > _TOO_MANY_TO_DEAL:
        values, places = np.unique(counts.ravel(), return_inverse=True)
        tables = [(values, np.diff(np.round(np.cumsum(np.bincount(places, expected.ravel()))), prepend=0))]
    else:
        number = int(np.clip(_CLASSES_IN_ALL // expected[counts > 0].sum(), _FEWEST, _MOST))
        rng = np.random.default_rng([sample.observed, total])
        deals = _deals(counts, chances, classes.astype(np.intp), number, rng)
        tables = [np.unique(hand, return_counts=True) for hand in _most_typical(deals).T]
    occasions = sample.occasions and depth
    made = (
        unseen.Sample.from_frequencies(dict(zip(j.tolist(), f.tolist(), strict=True)), occasions=occasions)
        for j, f in tables
    )
    return [replace(part, name=sample.name, group=sample.group, warnings=sample.warnings) for part in made]


def _deals(counts: Floats, chances: Floats, classes: Codes, number: int, rng: np.random.Generator) -> Floats:
    """Each class's count, by deal, class and subsample. The classes of one frequency share evenly spaced quantiles."""
    sizes = number * classes
    rows = np.repeat(np.arange(len(sizes)), sizes)
    ranks = np.arange(len(rows)) - (np.cumsum(sizes) - sizes)[rows]
    tries = max(_COUNTS_IN_ALL // len(rows), 1)
    quantiles = (ranks + rng.random((tries, len(sizes)))[:, rows]) / sizes[rows]
    # Each row's chances add up to 1, so row r lies between r and r + 1 of their running sum.
    places = np.clip(np.searchsorted(np.cumsum(chances), rows + quantiles), rows * _WIDTH, (rows + 1) * _WIDTH - 1)
    shuffled = np.take_along_axis(places, np.argsort(rows + rng.random(places.shape)), axis=1)
    return np.asarray(counts.ravel()[shuffled].reshape(tries, -1, number))


def _most_typical(deals: Floats) -> Floats:
    """In what estimators depend on most. Adding the tripletons did no better, with auto, Chao1 or ACE."""
    f1, f2 = (deals == 1).sum(axis=1), (deals == 2).sum(axis=1)
    features = np.array([f1**2 / np.maximum(f2, 1), f1 * (f1 - 1) / (f2 + 1), f1**2]).mean(axis=2)
    misses = (features - features.mean(axis=1, keepdims=True)) / (features.std(axis=1, keepdims=True) + 1e-9)
    return np.asarray(deals[np.argmin((misses**2).sum(axis=0))])


def _hypergeometric(j: Floats, total: int, depth: int) -> tuple[Floats, Floats]:
    """For each frequency j, a row of the counts that it may become, and of their chances."""
    n, m = float(total), float(depth)
    mean, sd = j * m / n, np.sqrt(j * m / n * (1 - m / n) * (n - j) / (n - 1))
    least, most = np.maximum(j + m - n, 0), np.minimum(j, m)
    k = np.maximum(least, np.round(mean) - _WIDTH // 2) + np.arange(_WIDTH)
    # Ratios of neighbouring chances keep their digits at any depth, which differences of ln Γ do not.
    with np.errstate(divide="ignore"):
        steps = np.log(np.maximum(j - k, 0) * np.maximum(m - k, 0) / ((k + 1) * (n - j - m + k + 1)))
    logs = np.column_stack([np.zeros(len(j)), np.cumsum(steps[:, :-1], axis=1)])
    z, wide = np.linspace(-5, 5, _WIDTH), sd > _WIDTH / 16
    counts, logs = np.where(wide, np.round(mean + sd * z), k), np.where(wide, -(z**2) / 2, logs)
    chances = np.exp(logs - logs.max(axis=1, keepdims=True))
    return np.clip(counts, least, most), chances / chances.sum(axis=1, keepdims=True)
