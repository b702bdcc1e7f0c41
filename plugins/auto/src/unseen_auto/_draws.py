"""Draws of whole populations from the posterior, from which forecasts are read.

A library is too coarse for a sample of millions. So each candidate drawn is bent, by a smooth departure drawn from its
own posterior, until it fits the counts as closely as they can be known.
"""

from functools import lru_cache

import numpy as np

from unseen import Populations, Sample

from ._counts import BINS, bin_probabilities, binned, lumped
from ._grid import GRID, STEP, Floats, bumps, normal_scores, shared_out
from ._library import Library, Singles, library
from ._priors import FORECAST, Prior
from ._weighing import Weights, weigh

DRAWS = 256
# The constants below gave the best interval scores on censuses and surveys, among a few round values.
# The SD of a departure in the log number of classes is log-normal, with this median and this SD of its logarithm.
_DEPARTURE, _DEPARTURE_SPREAD = 0.2, 0.7
# The bending takes the later bins in pairs, which start at these. _RESIDUAL is what it leaves of each one's misfit.
_PAIRED = np.array([0, 1, 2, 3, 4, 6, 8, 10, 12, 14, 16])
_RESIDUAL = 0.001 * (_PAIRED + 1.0) ** 2
# Plots differ, so the rare classes of T of them are off by a factor whose log has the SD κ/√T. κ is log-normal too.
# Its median is the first number, or where the plots' sizes are known, √(the second² + their CV²).
_UNKNOWN_PLOTS, _EQUAL_PLOTS, _PLOT_SPREAD = 1.05, 0.6, 0.4
# Limits that keep the search steady.
_MOST_DEPARTURE, _MOST_STRAIN, _MOST_STEPS = 1.5, 4, 8

_LOG_RATES: Floats = STEP * np.arange(-150.0, 41.0)
# The first row scales all classes at once. The last are half as wide, where the counts can show such detail.
_BASIS = np.vstack([np.ones(len(_LOG_RATES)), bumps(_LOG_RATES, -9, 6), bumps(2 * _LOG_RATES, -2, 4) / 2])


def populations(sample: Sample, prior: Prior = FORECAST) -> Populations:
    f = binned(sample)
    built = library(prior, sample.occasions)
    weights = weigh(f, built)
    classes = _candidates(built, weights, sample.observed)
    span = slice(np.flatnonzero(classes.any(axis=0))[0], None)
    chances = lumped(_chances(sample.occasions)[1:, span], len(f))
    strain = np.clip(weights.deviance / len(BINS), 1, _MOST_STRAIN**2) ** 0.5
    classes = _bent(classes[:, span], f, chances, _BASIS[:, span], strain)
    if sample.occasions:
        spread, score = np.hsplit(_noise()[:, -2:], 2)
        sd = _plot_differences(sample) / np.sqrt(float(sample.occasions)) * np.exp(_PLOT_SPREAD * spread)
        classes *= np.exp(sd * score)
    return Populations(np.exp(_LOG_RATES[span]), classes, sample.occasions)


def _plot_differences(sample: Sample) -> float:
    if sample.occasion_totals is None:
        return _UNKNOWN_PLOTS
    sizes = np.array(sample.occasion_totals, float)
    return float(np.hypot(_EQUAL_PLOTS, min(sizes.std(ddof=1) / sizes.mean(), 1.5)))


@lru_cache(maxsize=8)
def _chances(occasions: int | None) -> Floats:
    return bin_probabilities(_LOG_RATES, occasions)


@lru_cache(maxsize=1)
def _noise() -> Floats:
    """Columns of the same normal scores, each in another fixed order. numpy never changes RandomState's stream."""
    order = np.random.RandomState(0).random_sample((DRAWS, len(_BASIS) + len(_RESIDUAL) + 2)).argsort(axis=0)
    return normal_scores((order + 0.5) / DRAWS)


def _candidates(built: Library, weights: Weights, observed: int) -> Floats:
    """Candidates in proportion to their posterior weight, each as its classes at _LOG_RATES."""
    # Taken at even steps in this order, the draws span the posterior from few unseen to many.
    order = np.argsort(built.missed[weights.candidates] / built.seen[weights.candidates])
    below = weights.probabilities[order].cumsum()
    chosen = weights.candidates[order[below.searchsorted((np.arange(DRAWS) + 0.5) / DRAWS)]]
    masses = built.shapes[built.shape[chosen]] * (float(observed) / built.seen[chosen].astype(float))[:, None]
    log_rates = GRID + built.depth[chosen, None]
    # Classes below the grid keep their individuals, and those above it their number.
    below = log_rates < _LOG_RATES[0]
    masses[below] *= np.exp(log_rates[below] - _LOG_RATES[0])
    return shared_out(log_rates, masses, _LOG_RATES)


def _bent(classes: Floats, f: Floats, chances: Floats, basis: Floats, strain: float) -> Floats:
    """Each candidate times exp(heights·basis), with the heights drawn from their posterior given that candidate.

    A draw from the prior is moved to fit the counts plus a draw of their noise, by Gauss–Newton steps. Where the model
    is linear, that is a draw from the posterior. `strain` widens the prior, for counts that no candidate fits.
    """
    chances, f = (np.add.reduceat(rows, _PAIRED[len(f) > _PAIRED]) for rows in (chances, f))
    possible = chances.any(axis=1)
    chances, f = chances[possible], f[possible]
    spread, scores, errors, _ = np.hsplit(_noise(), [1, len(basis), len(basis) + len(f)])
    sds = np.ones((DRAWS, len(basis)))
    sds[:, 1:] = np.minimum(strain * _DEPARTURE * np.exp(_DEPARTURE_SPREAD * spread), _MOST_DEPARTURE)
    start = sds * np.hstack([0 * spread, scores])
    products = _single((chances[:, None] * basis).reshape(-1, basis.shape[1]).T)
    shares, curves = _single(classes / f.sum()), _single(basis)
    variances = 1 / (classes @ chances.T + 1e-3) + (strain * _RESIDUAL[: len(f)]) ** 2
    errors = errors * np.sqrt(variances)

    heights, moving = start.copy(), np.arange(DRAWS)
    for _ in range(_MOST_STEPS):
        now = heights[moving]
        slopes = (shares[moving] * np.exp(now.astype(np.float32) @ curves)) @ products
        slopes = slopes.reshape(len(moving), len(f), -1).astype(float)
        expected = slopes[:, :, 0] * f.sum() + 1e-3
        slopes *= (f.sum() / expected)[:, :, None]
        # The log of a ratio of small counts would be biased.
        ratio = f / expected
        miss = np.where((expected > 20) | (f > 20), np.log(np.maximum(ratio, 0.2)), ratio - 1) + errors[moving]
        miss += (slopes @ (now - start[moving])[:, :, None])[:, :, 0]
        gains = np.ascontiguousarray(slopes.transpose(0, 2, 1)) * sds[moving, :, None] ** 2
        covariance = slopes @ gains + variances[moving, None] * np.eye(len(f))
        step = start[moving] + (gains @ np.linalg.solve(covariance, miss[:, :, None]))[:, :, 0] - now
        length = np.abs(step).max(axis=1)
        heights[moving] += step / np.maximum(length, 1)[:, None]
        # A step leaves an error of about its square, which must be small beside the singletons' own.
        moving = moving[length**2 > np.sqrt(variances[moving, 0])]
        if not len(moving):
            break
    bent = classes * np.exp(heights @ basis)
    # The singletons give the curve's slope whatever the abundances are, so a draw that could not reach them is scaled.
    expected, reach = bent @ chances[0] + 1e-300, 4 * np.sqrt(f[0] + 4) + 2 * _RESIDUAL[0] * f[0]
    return np.asarray(bent * (np.clip(expected, f[0] - reach, f[0] + reach) / expected)[:, None])


def _single(values: Floats) -> Singles:
    """Single precision is twice as fast, so long as no product is tiny."""
    return np.where(np.abs(values) > 1e-15, values, 0).astype(np.float32)
