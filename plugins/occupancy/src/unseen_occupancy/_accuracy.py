"""The Fisher information of section 7.4, and its extension to subsamples that are not independent.

Both are large-sample forms, in which a class is missed with probability exp(−Mp).
"""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from unseen import UsageError

from ._abundance import Model
from ._moments import Population
from ._special import Floats, exp_excess

_STEP = 1e-4


def fisher_information(classes: ArrayLike, individuals: ArrayLike) -> Any:
    """The information on N in M individuals from N equally abundant classes: (exp(M/N) − 1 − M/N)/N.

    Its inverse is the variance of the maximum-likelihood estimate. Arrays broadcast.

    >>> round(float(fisher_information(100, 200)) ** -0.5, 2)
    4.77
    """
    try:
        n, m = np.broadcast_arrays(np.asarray(classes, float), np.asarray(individuals, float))
    except (TypeError, ValueError):
        raise UsageError("classes and individuals must be numbers, or arrays of numbers that broadcast.") from None
    if not ((n >= 1) & (m >= 0) & np.isfinite(n + m)).all():
        raise UsageError("classes must be at least 1 and individuals at least 0, and both must be finite.")
    with np.errstate(over="ignore"):
        return np.exp(m / n) * special.gammainc(2, m / n) / n


def covariance(population: Population, sizes: Floats, shared: Floats) -> Floats:
    """cov(K_r, K_s) for samples that have `shared[r, s]` individuals in common.

    With a = exp(−Mp) and h individuals shared, it is Σ a_r·a_s·(exp(hp) − 1) − h·Σ p·a_r·Σ p·a_s. The second
    term allows for the sizes being fixed. Here it is regrouped into two terms that do not cancel.
    """
    p, classes = population.p, population.classes
    either = sizes[:, None] + sizes - shared
    within = (np.exp(-either[:, :, None] * p) * special.gammainc(2, shared[:, :, None] * p)) @ classes
    missed, share = np.exp(-np.outer(sizes, p)), p * classes
    centred = missed - (missed @ share)[:, None]
    total: Floats = within + shared * ((centred * share) @ centred.T)
    return total


def between_populations(population: Population, sizes: Floats) -> Floats:
    """The covariance of E(K_r) and E(K_s) over populations whose abundances are drawn at random.

    One class's abundance adds 1 − exp(−Mp) to E(K), and takes p·E(f1) from the rest by making them rarer.
    """
    p, classes = population.p, population.classes
    rate = np.outer(sizes, p)
    singletons = (rate * np.exp(-rate)) @ classes
    influence = -np.expm1(-rate) - np.outer(singletons, p)
    influence -= (influence @ classes / population.total)[:, None]
    return (influence * classes) @ influence.T


def slopes(model: Model, total: float, sizes: Floats, *, with_shape: bool) -> Floats:
    """∂E(K_r)/∂ln N in the first column, and if the shape was estimated, ∂E(K_r)/∂ln shape in the second."""

    def change(one: Population, other: Population) -> Floats:
        rates = [(np.outer(sizes, each.p), each.classes) for each in (one, other)]
        seen = [-np.expm1(-rate) @ classes for rate, classes in rates]
        repeats = [exp_excess(rate) @ classes for rate, classes in rates]
        return np.where(seen[0] < repeats[0], seen[0] - seen[1], repeats[1] - repeats[0]) / (2 * _STEP)

    factors = np.exp([_STEP, -_STEP]).tolist()
    columns = [change(*(model.population(total * factor) for factor in factors))]
    if with_shape:
        columns.append(change(*(replace(model, shape=model.shape * factor).population(total) for factor in factors)))
    return np.stack(columns, axis=1)


def influence(jacobian: Floats, weights: Floats) -> Floats | None:
    """How the first parameter that solves JᵀW·(K − E(K)) = 0 moves with each K_r. None if that does not fix it."""
    scale = np.abs(jacobian).max(axis=0)
    if not (scale > 1e-100).all():
        return None
    score = (jacobian / scale).T @ weights
    information = score @ (jacobian / scale)
    if not np.linalg.cond(information) < 1e14:
        return None
    first: Floats = np.linalg.solve(information, score)[0] / scale[0]
    return first
