"""ln P(K | M, N), exactly and by two approximations, for a real N and up to terms without N (section 7.2.1)."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from ._matching import first_bend, match
from ._moments import Moments
from ._special import TINY, Floats, log_binomial, log_excess, stirling

_POINTS = np.arange(128.0)


@dataclass(frozen=True, eq=False)
class Counts:
    """The classes seen, K_r, in samples of M_r individuals. `repeats` is M_r − K_r, with all its digits."""

    sizes: Floats
    seen: Floats
    repeats: Floats


def equal_score(total: float, counts: Counts) -> float:
    """N times the slope of 7.12, summed over the samples. Its root solves 7.13.

    That is Σ i/(N − i) over i < K, less the M − K repeats.
    """
    k, unseen = counts.seen, total - counts.seen
    direct = total * (special.digamma(total + 1) - special.digamma(unseen + 1)) - k
    many = np.maximum(unseen, 1e3)
    series = total * log_excess(k / (k + many)) - k / many * (1 / 2 - (total + many) / total / many / 12)
    return float((np.where(unseen < 1e3, direct, series) - counts.repeats).sum())


def poisson_binomial(moments: Moments, counts: Counts) -> Floats:
    """7.3: as if each class were seen independently, with probability q = 1 − (1 − p)^M.

    With equal abundances K is then binomial. Otherwise the odds of every class are multiplied by e^s, so that K is
    the mean. The probability of the mean is the binomial's, scaled by the ratio of the two SDs.
    """
    total, classes, k = moments.population.total, moments.population.classes, counts.seen
    unseen = np.maximum(total - k, 0)
    if len(classes) == 1:
        return log_binomial(k, unseen, moments.seen, moments.unseen)

    log_missed, unseen = np.maximum(moments.log_missed, -300), np.maximum(unseen, 1e-9)
    q, missed = np.maximum(-np.expm1(log_missed), 1e-130), np.exp(log_missed)
    s, variance = _centring(q / missed, classes, np.log(k / unseen))
    shift = s[:, None]
    factors = np.log1p(q * np.expm1(np.maximum(shift, -1)))
    if s.min() < -1:
        factors = np.where(shift < -1, np.log(missed + q * np.exp(shift)), factors)
    at_the_mean = stirling(total) - stirling(k) - stirling(unseen) + np.log(k * unseen / total / variance) / 2
    log_probability: Floats = factors @ classes - s * k + at_the_mean
    return log_probability


def _centring(odds: Floats, classes: Floats, target: Floats) -> tuple[Floats, Floats]:
    """The s that makes ln(classes seen/classes missed) the target, and the variance of the classes seen then.

    Newton's method, kept within a bracket.
    """
    low, high = target - np.log(odds.max(axis=1)), target - np.log(odds.min(axis=1))
    s = np.minimum(np.maximum(low, 0), high)
    for _ in range(60):
        tilted = odds * np.exp(s)[:, None]
        miss = 1 / (1 + tilted)
        hit = tilted * miss
        hits, misses, variance = hit @ classes, miss @ classes, (hit * miss) @ classes + TINY
        error = np.log(hits / misses) - target
        if np.abs(error).max() < 1e-11:
            break
        low, high = np.where(error < 0, s, low), np.where(error > 0, s, high)
        newton = s - error / (variance / hits + variance / misses)
        s = np.where((low <= newton) & (newton <= high), newton, (low + high) / 2)
    return s, variance


def altham(moments: Moments, counts: Counts) -> Floats:
    """7.6, with the exact mean and variance.

    It is written for y = n − K, the unseen classes or the repeats, which stays whole when N is not. The sum that
    normalises it takes 128 values of y about the mean, evenly spaced, which is exact for so smooth a summand.
    """
    total, sizes = moments.population.total, counts.sizes
    few = total < sizes
    n = np.minimum(total, sizes)[:, None]
    mean = np.where(few, moments.unseen, moments.repeats)[:, None]
    observed = np.where(few, np.maximum(total - counts.seen, 0), counts.repeats)[:, None]
    seen = moments.seen[:, None]

    # No whole number varies less than this about such a mean.
    fraction = mean[:, 0] % 1
    variance = np.maximum(moments.variance, fraction * (1 - fraction) * (1 + 1e-3 * np.minimum(mean[:, 0], 1) ** 2))
    unit = np.sqrt(np.maximum(variance, 1))[:, None]
    stride = np.ceil(unit / 6)
    y = np.maximum(np.round(mean) - 64 * stride, 0) + stride * _POINTS
    base = np.where(y <= n, log_binomial(np.maximum(n - y, 0), y, seen, mean), -np.inf) + np.log(stride)
    z = (y - mean) / unit
    tilt = match(base, z, z * z, variance / unit[:, 0] ** 2, first_bend(variance, (seen * mean / n)[:, 0]))

    at = ((observed - mean) / unit)[:, 0]
    binomial = log_binomial(counts.seen, observed[:, 0], moments.seen, mean[:, 0])
    log_probability: Floats = binomial + tilt.linear * at + tilt.curved * at * at - tilt.normaliser
    return log_probability
