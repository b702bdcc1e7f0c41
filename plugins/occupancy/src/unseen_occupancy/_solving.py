"""The N, and perhaps the shape, that fit the classes seen in one or more samples; and the variance of that N."""

import math
from dataclasses import dataclass, replace
from functools import cache, lru_cache

import numpy as np
from scipy import optimize

from . import _accuracy
from ._abundance import Model
from ._exact import by_inversion
from ._likelihoods import Counts, altham, equal_score, poisson_binomial
from ._moments import Moments
from ._search import climb, minimise
from ._special import TINY, Floats
from ._subsamples import Layout

# The exact likelihood for unequal abundances is computed up to this N and M.
EXACT_CLASSES, EXACT_INDIVIDUALS = 10_000, 100_000


@dataclass(frozen=True)
class Solution:
    """The best fit.

    Attributes:
        unseen: Infinite where nothing finite fits best.
        singletons: How many the fit expects.
        extreme: The shape is at the uneven end of its range.
        biased: The Poisson-binomial approximation lowers N by more than half an SE.
    """

    unseen: float
    model: Model
    variance: float = math.inf
    singletons: float = math.nan
    extreme: bool = False
    biased: bool = False


@dataclass(frozen=True)
class Problem:
    """What to fit, and how.

    Attributes:
        criterion: A likelihood, or for least squares `cumulative` or `increments`.
        observed: The classes in the whole sample, which N cannot be below.
    """

    criterion: str
    model: Model
    free_shape: bool
    observed: int
    layout: Layout
    seen: tuple[float, ...]
    repeats: tuple[float, ...]

    @property
    def counts(self) -> Counts:
        return Counts(self.layout.sizes, np.array(self.seen), np.array(self.repeats))

    @property
    def individuals(self) -> float:
        return float(sum(self.layout.blocks))

    @property
    def ceiling(self) -> float:
        """An N beyond which no sample of this size would hold a repeat, unless some classes were common."""
        return 1e6 * self.individuals**2


@lru_cache(maxsize=4096)  # Simulations and bootstraps meet the same pair (K, M) again and again.
def solve(problem: Problem) -> Solution:
    model, extreme = problem.model, False
    unseen = _equal_abundances(problem)
    if problem.observed > 1 and math.isfinite(unseen) and (problem.criterion, model.name) != ("exact", "equal"):
        if problem.free_shape:
            model, extreme = _best_shape(problem, unseen)
        unseen = math.inf if _out_of_reach(problem, model) else _best_unseen(problem, model, unseen)[0]
    return _assessed(problem, Solution(unseen, model, extreme=extreme))


def solve_exactly(problem: Problem, near: float) -> Solution | None:
    """The whole N that maximises 6.1 for one sample and unequal abundances. None if that is too much work."""
    k, m = problem.observed, int(problem.individuals)
    if k + near > EXACT_CLASSES or m > EXACT_INDIVIDUALS:
        return None

    def probability(total: int) -> float:
        first, pmf = by_inversion(problem.model.population(total, singly=True), m)
        return float(pmf[k - first]) if 0 <= k - first < len(pmf) else 0.0

    total = climb(probability, k + round(near), k, EXACT_CLASSES + 1)
    return _assessed(problem, Solution(total - k, problem.model)) if total <= EXACT_CLASSES else None


def _equal_abundances(problem: Problem) -> float:
    """The root of 7.13. It is the answer for the exact likelihood, and a start for every other search."""
    counts, k = problem.counts, float(problem.observed)

    @cache
    def score(log_unseen: float) -> float:
        return equal_score(k + math.expm1(log_unseen), counts)

    if not counts.repeats.any():
        return math.inf
    if score(0) <= 0:
        return 0.0
    # Σ i/(N − i) < K²/(2(N − K)), so the score is negative here.
    beyond = math.log1p((counts.seen**2).sum() / counts.repeats.sum())
    return math.expm1(optimize.brentq(score, 0, beyond, xtol=1e-12))


def _out_of_reach(problem: Problem, model: Model) -> bool:
    """Whether every sample has far more classes than any N could give, as happens with steep abundances."""
    counts = problem.counts
    limit = Moments(model.population(problem.ceiling), counts.sizes)
    return bool((limit.residuals(counts.seen, counts.repeats) > 3 * np.sqrt(limit.variance)).all())


def _loss(criterion: str, moments: Moments, counts: Counts) -> float:
    if criterion == "poisson-binomial":
        return -float(poisson_binomial(moments, counts).sum())  # 7.5
    if criterion == "altham":
        return -float(altham(moments, counts).sum())  # 7.8
    residuals = moments.residuals(counts.seen, counts.repeats)
    if criterion == "increments":
        residuals = np.diff(residuals, prepend=0)  # 7.10
    return float(residuals @ residuals)  # 7.9


def _best_unseen(problem: Problem, model: Model, start: float, precision: float = 1e-5) -> tuple[float, float]:
    """The number unseen that minimises the loss, and that loss."""
    counts, k = problem.counts, float(problem.observed)

    def loss(log_unseen: float) -> float:
        return _loss(problem.criterion, Moments(model.population(k + math.expm1(log_unseen)), counts.sizes), counts)

    ceiling = math.log1p(problem.ceiling)
    best, least = minimise(loss, math.log1p(start), 0, ceiling, precision / math.sqrt(k))
    return math.expm1(best) if best < ceiling else math.inf, least


def _best_shape(problem: Problem, start: float) -> tuple[Model, bool]:
    """The model whose shape minimises the profile of the loss, and whether it is the most uneven one allowed."""
    k = float(problem.observed)
    # A first value, and the values for the most nearly equal and the most unequal abundances.
    first, flattest, steepest = {
        "exponential-decay": (1 / (k + start), 0.01 / (k + start), 10.0),
        "negative-binomial": (2.0, 1e4, 0.01),
    }.get(problem.model.name, (0.5, 0.01, 6.0))
    span = math.log(steepest / flattest)

    def shaped(unevenness: float) -> Model:
        return replace(problem.model, shape=flattest * math.exp(math.copysign(unevenness, span)))

    found: dict[float, float] = {}

    def profile(unevenness: float) -> float:
        nearest = min(found, key=lambda other: abs(other - unevenness), default=math.nan)
        unseen, least = _best_unseen(problem, shaped(unevenness), found.get(nearest, start), 1e-3)
        if math.isfinite(unseen):
            found[unevenness] = unseen
        return least

    best = minimise(profile, abs(math.log(first / flattest)), 0, abs(span), 2e-3 / math.sqrt(k))[0]
    return shaped(best), best == abs(span)


def _assessed(problem: Problem, solution: Solution) -> Solution:
    """The solution with its variance, and the singletons that it expects."""
    if math.isinf(solution.unseen):
        return solution
    total, m = problem.observed + solution.unseen, problem.individuals
    singletons = float(Moments(solution.model.population(total), np.array([m])).singletons[0])
    variance, bias = 0.0, 0.0
    if solution.unseen or problem.criterion == "poisson-binomial":
        variance, bias = _errors(problem, solution.model, total)
    biased = bias > math.sqrt(variance) / 2
    return replace(solution, variance=variance if solution.unseen else 0.0, singletons=singletons, biased=biased)


def _errors(problem: Problem, model: Model, total: float) -> tuple[float, float]:
    """The variance of N, and how far the Poisson-binomial approximation lowers it.

    In large samples every criterion is weighted least squares, and so has a sandwich variance. The curvature of the
    pseudo-likelihood would give intervals that are too narrow, as the thesis found. The Poisson-binomial overstates
    the variance of K, which acts like up to one extra repeat in each subsample.
    """
    layout, population = problem.layout, model.population(total)
    if model.name == "equal" and len(layout.blocks) == 1 and problem.criterion != "poisson-binomial":
        return 1 / float(_accuracy.fisher_information(total, problem.individuals)), 0.0

    covariances = one_order = _accuracy.covariance(population, layout.sizes, layout.shared)
    if layout.shuffles > 1:
        all_orders = _accuracy.covariance(population, layout.sizes, layout.shared_by_chance)
        covariances = all_orders + (one_order - all_orders) / layout.shuffles
    if model.random:
        covariances = covariances + _accuracy.between_populations(population, layout.sizes)

    assumed = actual = one_order.diagonal() + TINY
    if problem.criterion == "poisson-binomial":
        rate = np.outer(layout.sizes, population.p)
        assumed = -(np.exp(-rate) * np.expm1(-rate)) @ population.classes + TINY
    weights: Floats = np.diag(1 / np.maximum(assumed / assumed.max(), 1e-12))
    if problem.criterion == "cumulative":
        weights = np.eye(len(assumed))
    elif problem.criterion == "increments":
        steps = np.diff(np.eye(len(assumed)), axis=0, prepend=0)
        weights = steps.T @ steps

    jacobian = _accuracy.slopes(model, total, layout.sizes, with_shape=problem.free_shape)
    if (influence := _accuracy.influence(jacobian, weights)) is None:
        return math.inf, 0.0
    # A likelihood that overstates the variance of K fits as if up to one class fewer had been seen in each sample.
    bias = float(influence @ (1 - actual / assumed))
    return total**2 * max(float(influence @ covariances @ influence), 0.0), total * bias
