"""The estimators of Wang and Lindsay (2005), each as the problem that it solves. `f` holds f_1 … f_t, a table a row."""

import numpy as np

from ._likelihood import Floats, Mixture, Problem, log_likelihood
from ._maximum import Maximum, maximize, maximize_penalized, stationarity
from ._newton import climb
from ._search import best_odds


def chao_odds(f: Floats) -> Floats:
    """μ = f1²/(2·f2·D), Chao's lower bound for θ. A missing f1 or f2 is taken as 1, to keep it positive and finite."""
    mu: Floats = np.maximum(f[:, 0], 1) ** 2 / (2 * np.maximum(f[:, 1], 1) * f.sum(axis=1))
    return mu


def adaptive(f: Floats) -> Maximum:
    """N_WL, equation 12: the penalty is (θ − μ)²/(2μ) above μ."""
    mu = chao_odds(f)
    return maximize_penalized(Problem.of(f, quadratic=1 / mu, threshold=mu))


def linear(f: Floats, gamma: float) -> Maximum:
    """Equation 11: the penalty is γ·θ."""
    return maximize_penalized(Problem.of(f, linear=gamma))


def conditional(f: Floats) -> Maximum:
    """N_CNP, equation 3: no penalty."""
    return maximize(Problem.of(f))


def unconditional(f: Floats) -> Maximum:
    """N_u, equation 10: the penalty is ½·ln(θ/(1 + θ))."""
    return best_odds(
        f,
        chao_odds(f),
        penalty=lambda seen, theta: -0.5 * np.log1p(1 / theta),
        derivative=lambda seen, theta: 0.5 / (theta * (1 + theta)),
    )


def modified(f: Floats) -> Maximum:
    """N_mCNP, section 4.1: where the conditional maximum has mass at the rate 0, the best with one component fewer."""
    found = conditional(f)
    for _ in range(found.mixture.rates.shape[1]):
        components = (found.mixture.weights > 0).sum(axis=1)
        rows = np.flatnonzero(found.mixture.at_boundary & (components > 1) & found.certified)
        if not len(rows):
            break
        found.put(rows, _one_fewer(f[rows], found.mixture.take(rows)))
    return found


def _one_fewer(f: Floats, mixture: Mixture) -> Maximum:
    """A likelihood with a fixed number of components has several maxima, so climb from each merger of neighbours."""
    order = np.where(mixture.weights > 0, mixture.rates, np.inf).argsort(axis=1)
    rates, weights = (np.take_along_axis(array, order, axis=1) for array in mixture)
    table, left = np.nonzero(weights[:, 1:] > 0)
    rates, weights, each = rates[table], weights[table], np.arange(len(table))
    pair = (each[:, None], left[:, None] + np.arange(2))
    mass = weights[pair].sum(axis=1)
    rates[each, left] = (weights[pair] * rates[pair]).sum(axis=1) / mass
    weights[each, left], weights[each, left + 1] = mass, 0

    problem = Problem.of(f[table])
    ends = stationarity(problem, climb(problem, Mixture(rates, weights), steps=200, too_few_points=True))
    ranked = np.lexsort((-log_likelihood(problem.f, ends.mixture), table))
    return ends.take(ranked[np.searchsorted(table, np.arange(len(f)))])
