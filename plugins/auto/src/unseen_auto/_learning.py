"""Fitting the real families' parameters to censuses, by empirical Bayes."""

import math
from collections import Counter
from collections.abc import Sequence

import numpy as np

from unseen import Sample

from ._grid import GRID, Floats, Parameters, density
from ._real import MEMBERS, Normals, census_log_masses, open_log_masses

# The ranges of slope, knee, steepening and excess that are searched, at this many points. Each census keeps its best.
_RANGES, _POINTS, _KEPT = ((-2, 2.6), (0, 12), (-1.5, 1.8), (-1.5, 2.5)), 2**16, 500
# The smallest count of each bin.
_FIRSTS = np.unique(np.exp(np.arange(0, 13, 0.65)).round())
# No census follows the formula exactly. A bin may miss by this share, and a census counts as at most this many classes.
_MISFIT, _MOST_COUNTED = 0.12, 3000
# Beyond about 60,000 classes, size says no more about shape.
_LARGEST_LOG_CLASSES = 11
# Mixtures of these many normals are averaged. That beat any one of them on sources left out of the fit.
_PARTS = (1, 2, 3, 4)
# Each normal is drawn toward the spread of all censuses by this weight, and widened by these SDs.
_SHRINKAGE, _LEAST_SD = 0.03, np.array([0.055, 0.4, 0.14, 0.08, 0.22])


def plausible(family: str, censuses: Sequence[Sample]) -> tuple[Floats, Floats]:
    """For each census, the parameters that fit it best, and their log-likelihoods."""
    p = Parameters(_POINTS)
    points = np.hstack([p.uniform(*limits) for limits in _RANGES])
    if family == "census":
        shares = np.add.reduceat(density(census_log_masses(points)), MEMBERS.searchsorted(_FIRSTS), axis=1)
        firsts = np.append(1, np.ceil(np.convolve(MEMBERS, [0.5, 0.5], "valid"))[MEMBERS.searchsorted(_FIRSTS)[1:] - 1])
    else:
        shares, firsts = density(open_log_masses(points)) @ _poisson_bins(), _FIRSTS
    shares = shares / shares.sum(axis=1, keepdims=True) + 1e-12
    log_shares, parameters, log_likelihoods = np.log(shares), [], []
    for census in censuses:
        counts, classes = np.array(list(census.frequencies.items()), float).T
        f = np.bincount(firsts.searchsorted(counts, "right") - 1, classes, len(firsts))
        f *= min(1, _MOST_COUNTED / f.sum())
        w = 1 / (1 + f * _MISFIT**2)
        log_likelihood = log_shares @ (w * f) - (w @ f) * np.log(shares @ w)
        best = np.argsort(-log_likelihood)[:_KEPT]
        log_classes = min(math.log(census.observed), _LARGEST_LOG_CLASSES)
        parameters.append(np.column_stack([points[best], np.full(_KEPT, log_classes)]))
        log_likelihoods.append(log_likelihood[best] - log_likelihood.max())
    return np.array(parameters), np.array(log_likelihoods)


def _poisson_bins() -> Floats:
    """The chance of each bin, a row for each point of GRID. Large counts are taken as normal."""
    rates, j = np.exp(GRID)[:, None], np.arange(1, 200)
    exact = np.exp(np.cumsum(np.log(rates / j), axis=1) - rates)
    at_least = 0.5 * np.vectorize(math.erfc)((_FIRSTS - 0.5 - rates) / np.sqrt(2 * rates))
    few = rates[:, 0] < 100
    at_least[few] = exact[few] @ (j[:, None] >= _FIRSTS)
    return np.asarray(-np.diff(at_least, append=0))


def learn(parameters: Floats, log_likelihoods: Floats, sources: Sequence[str]) -> Normals:
    """The prior, from what `plausible` gives. k censuses from one source count as √k."""
    counts = Counter(sources)
    weights = np.array([counts[source] ** -0.5 for source in sources])
    mixtures = [_mixture(parameters, log_likelihoods, weights / weights.sum(), parts) for parts in _PARTS]
    return Normals(
        np.concatenate([mixture.weights for mixture in mixtures]) / len(mixtures),
        np.concatenate([mixture.means for mixture in mixtures]),
        np.concatenate([mixture.covariances for mixture in mixtures]),
    )


def _mixture(parameters: Floats, log_likelihoods: Floats, weights: Floats, parts: int) -> Normals:
    """By EM, with each census's parameters as missing data. It starts from groups of censuses of like slope."""
    likelihoods = np.exp(log_likelihoods)
    centres = np.einsum("ck,ckp->cp", likelihoods / likelihoods.sum(axis=1, keepdims=True), parameters)
    overall = np.cov(centres.T) + np.diag(_LEAST_SD**2)
    means = np.array([group.mean(axis=0) for group in np.array_split(centres[np.argsort(centres[:, 0])], parts)])
    covariances, shares = np.array([overall] * parts), np.full(parts, 1 / parts)
    points = parameters.reshape(-1, parameters.shape[2])
    for _ in range(25):
        away = points - means[:, None]
        distances = (away @ np.linalg.inv(covariances) * away).sum(axis=2) + np.linalg.slogdet(covariances)[1][:, None]
        log_joint = (np.log(shares)[:, None] - distances / 2).reshape(parts, *likelihoods.shape) + log_likelihoods
        joint = np.exp(np.maximum(log_joint - log_joint.max(axis=(0, 2), keepdims=True), -200))
        belongs = (joint / joint.sum(axis=(0, 2), keepdims=True) * weights[:, None]).reshape(parts, -1)
        shares = belongs.sum(axis=1)
        means = belongs @ points / shares[:, None]
        away = points - means[:, None]
        scatter = (away * belongs[:, :, None]).transpose(0, 2, 1) @ away
        covariances = (scatter + _SHRINKAGE * overall) / (shares + _SHRINKAGE)[:, None, None] + np.diag(_LEAST_SD**2)
    return Normals(shares, means, covariances)
