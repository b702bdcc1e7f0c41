"""One pair's intervals, by the delta method."""

import math
from statistics import NormalDist

import numpy as np

from unseen import Interval

from .._hill._counts import Floats
from . import _indices
from ._indices import Pair
from ._sums import RARE_ROWS, by_class, summed

_NUDGE = 1e-4
# For each SE of the upper limit, a sample may have missed one class that the other saw, and so many more for each of
# its own singletons; and this part of a sample's unseen share may be shared. Set on pairs drawn from real plots.
_MISSED_PER_SINGLETON, _UNSEEN_SHARED = 1 / 8, 1 / 4


def intervals(x: Floats, y: Floats, occasions: tuple[int, int] | None, level: float) -> dict[str, Interval]:
    """For two samples that share a class, and have at least two individuals or occasions each."""
    terms = by_class(x, y)
    sums = terms.sum(axis=1)
    steps = np.maximum(_NUDGE, 1e-7 * sums)
    with np.errstate(divide="ignore", invalid="ignore"):
        moved = _smooth(summed(sums[:, None] + np.pad(np.diag(steps), ((0, 0), (1, 0))), occasions))
    values, gradients = moved[:, 0], (moved[:, 1:] - moved[:, :1]) / steps
    pair = summed(sums, occasions)
    shared, *_, morisita, unbiased_morisita = values.tolist()

    # Each class has an error in each sample. Sums of counts move as single individuals come and go, and the numbers
    # of singletons and doubletons vary as Poisson counts.
    errors = []
    for side, (counts, fewer) in enumerate([(x, by_class(x - 1, y)), (y, by_class(x, y - 1))]):
        rare = RARE_ROWS[side]
        error = (gradients * ~rare) @ (terms - fewer) * np.sqrt(counts) + (gradients * rare) @ terms
        errors.append(error * np.sqrt(1 - counts / (occasions[side] + 1)) if occasions else error)
    error = np.hstack(errors)

    z = -NormalDist().inv_cdf((1 - level) / 2)
    found = {"shared": _of_shared(shared, float(pair.observed), gradients[0] @ terms, level)}
    found |= _of_chao_indices(pair, values[1:5], error[1:5], _generous(x, y, z), z)
    if math.isfinite(morisita):
        se = float(np.linalg.norm(error[5]))
        lower = max(min(unbiased_morisita, 1) - z * se, 0)
        found["morisita"] = Interval(se=se, lower=lower, upper=min(morisita + z * se, 1))
    return found


def _smooth(pair: Pair) -> Floats:
    """The quantities behind the indices, before any is cut off at 1."""
    return np.array(
        [
            _indices.shared_classes(pair),
            _indices.shared_share(pair.first, pair.second),
            _indices.shared_share(pair.second, pair.first),
            pair.first.in_shared / pair.first.total,
            pair.second.in_shared / pair.second.total,
            _indices.morisita(pair),
            _indices.morisita(pair, by_occasion=True),
        ]
    )


def _of_shared(estimate: float, observed: float, influence: Floats, level: float) -> Interval:
    """The shared classes fall into the cells of the table of counts as a multinomial sample, as they do for Chao1.

    The estimate is a lower bound, and any number of rare classes may be shared, so there is no upper limit.
    """
    variance = float(influence @ influence) - float(influence.sum()) ** 2 / estimate
    both = Interval.from_variance(variance, observed=observed, unseen=estimate - observed, level=level)
    return Interval(se=both.se, lower=both.lower, upper=None)


def _generous(x: Floats, y: Floats, z: float) -> float:
    """Sørensen's index, if the commonest classes that only one sample saw are rare in the other, and not absent."""
    shares = []
    for own, other in ((x, y), (y, x)):
        alone = np.append(0, np.sort(own[other == 0])[::-1]).cumsum()
        missed = np.interp(z * (1 + _MISSED_PER_SINGLETON * (other == 1).sum()), np.arange(len(alone)), alone)
        shares.append(min(1 - (alone[-1] - missed - z * _UNSEEN_SHARED * (own == 1).sum()) / own.sum(), 1))
    return float(_indices.sorensen(*np.array(shares)))


def _of_chao_indices(pair: Pair, shares: Floats, errors: Floats, generous: float, z: float) -> dict[str, Interval]:
    """`shares` are u and v, and then the same of the shared classes that were seen. Each has a row of `errors`.

    The classes seen set a floor under the index. The correction for the others falls short, so the upper limit allows
    for as much again, or for the `generous` index if that is further.
    """
    index, se = _sorensen_with_error(np.minimum(shares[:2], 1), errors[:2])
    seen, seen_se = _sorensen_with_error(shares[2:], errors[2:])
    # However alike the samples are, either could have missed a few individuals' worth of classes of its own.
    most = max(1 - z * z / min(pair.first.total, pair.second.total), 0)
    short = max(index - seen, generous - index)
    limits = np.clip([min(max(index - z * se, seen - z * seen_se), most), index + math.hypot(z * se, short)], 0, 1)
    jaccard = _indices.jaccard(limits)
    return {
        "chao-jaccard": Interval(se=2 * se / (2 - index) ** 2, lower=jaccard[0], upper=jaccard[1]),
        "chao-sorensen": Interval(se=se, lower=limits[0], upper=limits[1]),
    }


def _sorensen_with_error(shares: Floats, errors: Floats) -> tuple[float, float]:
    u, v = shares.tolist()
    return 2 * u * v / (u + v), float(np.linalg.norm(2 * (v * v * errors[0] + u * u * errors[1]) / (u + v) ** 2))
