"""A finite whole whose classes have so few members that their counts are binomial.

The forecast takes counts as Poisson. That is exact for a whole that is itself a random sample of some population, but
not for a designed one, such as a column in which each key stands twice.
"""

import numpy as np

from unseen import Sample

from ._draws import DRAWS
from ._grid import Floats, normal_scores

# The counts that are fitted, and the largest rate that can still give one of them.
_COUNTS, _LARGEST_RATE = 10, 30
# A difference in χ² that rules out the worse model.
_DECISIVE = 10


def allowing_for_few_members(forecast: Floats, sample: Sample, fraction: float) -> tuple[Floats, bool]:
    """Draws of the expected number unseen, and whether the counts ruled out the `forecast`'s own.

    They do if they are more alike than any mixture of Poisson counts can be. Each draw is then a mixture of classes
    with 1, 2, 3… members, fitted to the counts plus a draw of their noise.
    """
    if sample.occasions or fraction >= 1 or (sample.lumped_above is not None and sample.lumped_above < _COUNTS):
        return forecast, False
    f = np.array([sample.f(count) for count in range(1, _COUNTS + 1)], float)
    members = np.unique(np.geomspace(1, min(_LARGEST_RATE / fraction, 1e15), 200).round())
    rates, j = np.geomspace(1e-3, _LARGEST_RATE, 200), np.arange(_COUNTS)[:, None]
    odds = fraction / (1 - fraction)
    binomial = _chances(members * np.log1p(-fraction), np.maximum(members - j, 0) * odds / (j + 1))
    sds = np.sqrt(f + 1)
    order = np.random.RandomState(0).random_sample((DRAWS, _COUNTS)).argsort(axis=0)
    noisy = f + normal_scores((order + 0.5) / DRAWS) * np.sqrt(f + 0.25)

    best = _mixed(binomial, f, sds)[1]
    if _mixed(_chances(-rates, rates / (j + 1)), f, sds)[1] > best + _DECISIVE:
        return np.array([binomial[0] @ _mixed(binomial, counts, sds)[0] for counts in noisy]), True
    if f.sum() == sample.observed and _one_size(binomial, f, sds) < best + _DECISIVE:
        # Classes of one size attain Chao and Lin's bound. They are unusual, so they leave the median alone.
        f1, f2 = np.maximum(noisy[:, :2], 0).T
        bounds, lowest = np.sort(f1**2 / (2 * f2 + f1 * odds + 1e-300))[2::4], np.argsort(forecast)[: DRAWS // 4]
        forecast = forecast.copy()
        forecast[lowest] = np.minimum(forecast[lowest], bounds)
    return forecast, False


def _chances(log_missed: Floats, steps: Floats) -> Floats:
    """A row for each count from 0, given the ratios of each row to the one before."""
    with np.errstate(divide="ignore"):
        return np.asarray(np.exp(np.vstack([log_missed, np.log(steps)]).cumsum(axis=0)))


def _unit_columns(chances: Floats, sds: Floats) -> tuple[Floats, Floats]:
    columns = chances[1:] / sds[:, None]
    lengths = np.maximum(np.linalg.norm(columns, axis=0), 1e-100)
    return columns / lengths, lengths


def _one_size(chances: Floats, f: Floats, sds: Floats) -> float:
    """The χ² of the one kind of class that fits the counts best."""
    scores = f / sds
    return float(scores @ scores - ((scores @ _unit_columns(chances, sds)[0]) ** 2).max())


def _mixed(chances: Floats, f: Floats, sds: Floats) -> tuple[Floats, float]:
    """The classes of each kind that fit the counts best, and their χ²."""
    from scipy.optimize import nnls

    columns, lengths = _unit_columns(chances, sds)
    classes, residual = nnls(columns, f / sds, maxiter=100 * len(lengths))
    return classes / lengths, float(residual**2)
