"""A sample at a smaller depth, without luck.

One random subsample makes the answer depend on the seed, and the mean of many is slow. The expected frequency table has
no noise, but estimators are not linear, so it would be biased otherwise than the samples that really are that shallow.
Instead the expected table of several subsamples together is dealt out among them. Each varies as a random one does,
but their mean is the expected table, so that chance cancels from the mean estimate to first order.
"""

from dataclasses import replace

import numpy as np

import unseen

from ._fit import Floats

# An estimator's curvature matters in inverse proportion to the classes, so the subsamples hold about this many in all.
_CLASSES_IN_ALL = 1600
_FEWEST, _MOST = 2, 16
_TOO_MANY_TO_DEAL = 200_000  # classes, beyond which the expected table serves alone
_WIDTH = 128  # counts that one class may have in a subsample: 8 SD either way, up to an SD of 8
_GOLDEN = (5**0.5 - 1) / 2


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
    number = int(np.clip(_CLASSES_IN_ALL // expected[counts > 0].sum(), _FEWEST, _MOST))
    if sample.observed > _TOO_MANY_TO_DEAL:
        number = 1
    # Each row is rounded from an offset of its own, so that the roundings do not lean one way.
    offsets = (0.5 + _GOLDEN * (sample.observed + np.arange(len(classes)))) % 1
    running = np.floor(number * classes[:, None] * np.minimum(np.cumsum(chances, axis=1), 1) + offsets[:, None])
    running[:, -1] = number * classes
    cards = np.diff(running, axis=1, prepend=0).astype(np.int64)
    counts, cards = counts[cards > 0].astype(np.int64), cards[cards > 0]
    if number == 1:
        values, places = np.unique(counts, return_inverse=True)
        tables = [(values, np.bincount(places, cards).astype(np.int64))]
    else:
        origins = np.repeat(np.arange(len(classes)), number * classes.astype(np.int64))
        shuffle = np.argsort(origins + np.random.default_rng([sample.observed, total]).random(len(origins)))
        hands = np.repeat(counts, cards)[shuffle].reshape(-1, number).T
        tables = [np.unique(hand, return_counts=True) for hand in hands]
    occasions = sample.occasions and depth
    made = (
        unseen.Sample.from_frequencies(dict(zip(j.tolist(), f.tolist(), strict=True)), occasions=occasions)
        for j, f in tables
    )
    return [replace(part, name=sample.name, group=sample.group, warnings=sample.warnings) for part in made]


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
