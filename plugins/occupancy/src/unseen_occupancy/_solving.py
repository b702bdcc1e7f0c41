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
    """`unseen` is infinite where nothing finite fits best. `extreme` marks a shape at the end of its range."""

    unseen: float
    model: Model
    variance: float = math.inf
    singletons: float = math.nan
    extreme: bool = False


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
        unseen = _best_unseen(problem, model, unseen)[0]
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

    def profile(unevenness: float) -> float:
        return _best_unseen(problem, shaped(unevenness), start, 1e-3)[1]

    best = minimise(profile, abs(math.log(first / flattest)), 0, abs(span), 1e-2 / math.sqrt(k))[0]
    return shaped(best), best == abs(span)


def _assessed(problem: Problem, solution: Solution) -> Solution:
    """The solution with its variance, and the singletons that it expects."""
    if math.isinf(solution.unseen):
        return solution
    total, m = problem.observed + solution.unseen, problem.individuals
    singletons = float(Moments(solution.model.population(total), np.array([m])).singletons[0])
    if solution.unseen == 0:
        variance = 0.0
    elif solution.model.name == "equal" and len(problem.seen) == 1:
        variance = 1 / float(_accuracy.fisher_information(total, m))
    else:
        variance = total**2 * _relative_variance(problem, solution.model, total)
    return replace(solution, variance=variance, singletons=singletons)


def _relative_variance(problem: Problem, model: Model, total: float) -> float:
    """In large samples every criterion is weighted least squares, and so has a sandwich variance."""
    layout, population = problem.layout, model.population(total)
    one_order = _accuracy.covariance(population, layout.sizes, layout.shared)
    covariances = one_order
    if layout.shuffles > 1:
        all_orders = _accuracy.covariance(population, layout.sizes, layout.shared_by_chance)
        covariances = all_orders + (one_order - all_orders) / layout.shuffles
    if model.random:
        covariances = covariances + _accuracy.between_populations(population, layout.sizes)

    weights: Floats = np.eye(len(layout.blocks))
    if problem.criterion == "increments":
        steps = np.diff(weights, axis=0, prepend=0)
        weights = steps.T @ steps
    elif problem.criterion != "cumulative":
        rate = np.outer(layout.sizes, population.p)
        independent = -(np.exp(-rate) * np.expm1(-rate)) @ population.classes
        assumed = independent if problem.criterion == "poisson-binomial" else one_order.diagonal()
        weights = np.diag(1 / np.maximum(assumed / (assumed.max() + TINY), 1e-12))
    jacobian = _accuracy.slopes(model, total, layout.sizes, with_shape=problem.free_shape)
    return _accuracy.sandwich(jacobian, weights, covariances)
