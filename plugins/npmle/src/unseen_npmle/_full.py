"""The full likelihood of equation 1: the conditional one, times the binomial chance of seeing D of N classes.

With N at its best for each θ, the binomial factor is one more penalty on θ (Proposition 1b). No Stirling's formula
stands in for it here, and N is a real number.
"""

import numpy as np
from scipy.special import digamma, gammaln, xlogy

from ._likelihood import Floats, Problem, Rows, log_likelihood
from ._maximum import Maximum
from ._penalties import chao_odds
from ._search import best_odds, only_crossing


def full(f: Floats) -> Maximum:
    """N_UNP, the estimator of Norris and Pollock."""
    return best_odds(
        f,
        chao_odds(f),
        penalty=lambda seen, theta: -log_binomial(seen, best_unseen(seen, theta), theta),
        derivative=lambda seen, theta: _shortfall(seen, theta) / (theta * (1 + theta)),
    )


def best_unseen(seen: Floats, theta: Floats) -> Floats:
    """The f0 ≥ 0 that is most likely at these odds: ψ(D + f0 + 1) − ψ(f0 + 1) = ln(1 + 1/θ)."""
    return seen * theta - _shortfall(seen, theta)


def _shortfall(seen: Floats, theta: Floats) -> Floats:
    """D·θ − f0, which is near ½. It is found by itself, since the subtraction would lose it in a large table."""
    expected = seen * theta
    shortfall = np.minimum(expected, 0.5)
    for _ in range(16):
        middle = expected - shortfall + 0.5
        excess = (1 + theta) * np.expm1(_digamma_rest(middle) - _digamma_rest(middle + seen))
        shortfall = np.minimum(expected, 0.5 + expected * excess / (1 + excess))
    return shortfall


def _digamma_rest(x: Floats) -> Floats:
    """ψ(x + ½) − ln x."""
    return np.where(x < 100, digamma(x + 0.5) - np.log(x), (1 / 24 - 7 / 960 / x**2) / x**2)


def _factorial_rest(x: Floats) -> Floats:
    """ln x! − (x·ln x − x)."""
    series = 0.5 * np.log(2 * np.pi * x) + (1 / 12 - 1 / 360 / x**2) / x
    return np.where(x < 100, gammaln(x + 1) - xlogy(x, x) + x, series)


def log_binomial(seen: Floats, unseen: Floats, theta: Floats) -> Floats:
    """ℓ_m, less its limit as N and θ grow together. The large terms are cancelled by hand."""
    total, shortfall = seen + unseen, (seen * theta - unseen) / (1 + theta)
    missed = np.where(unseen > 0, unseen * np.log1p(shortfall / unseen), 0)
    return _factorial_rest(total) - _factorial_rest(unseen) + missed + seen * np.log1p(-shortfall / seen)


def profile(f: Floats, unseen: Floats) -> Floats:
    """For one table, the log-likelihood at each f0 with the best Q for it, as in Table 6. NaN where not certified.

    With N fixed the penalty has the slope D(θ − f0/D)/(θ(1 + θ)). Below f0/D it is flat, since mass at the rate 0 adds
    to the odds and leaves the conditional likelihood as it is. The problem is concave in Q, so it has one maximum.
    """
    tables, seen = np.tile(f, (len(unseen), 1)), np.full(len(unseen), f.sum())
    threshold = unseen / seen

    def tangent(rows: Rows, x: Floats) -> Problem:
        return Problem.of(tables[rows], quadratic=seen[rows] / (x * (1 + x)), threshold=threshold[rows])

    found = only_crossing(tangent, np.maximum(threshold, 0.1 / seen))
    theta = np.maximum(found.mixture.theta, threshold)
    return np.where(found.certified, log_likelihood(tables, found.mixture) + log_binomial(seen, unseen, theta), np.nan)
