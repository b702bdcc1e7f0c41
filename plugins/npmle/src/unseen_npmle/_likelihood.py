"""The penalized conditional likelihood and its gradient function, for many tables at once.

Equation numbers are those of Wang and Lindsay (2005). The first axis of every array is the table. No operation mixes
tables, and no shape depends on the other tables, so a table gives the same digits alone as in a batch.
"""

import math
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Rows = NDArray[Any]

# Stands for the rate 0, where the truncated Poisson has a limit and the odds have none.
ZERO = 1e-40
# e^λ is still finite here, and no support point comes near it.
LARGEST_RATE = 400.0


def odds(rates: Floats) -> Floats:
    """θ(λ) = 1/(e^λ − 1): the classes missed for each one seen."""
    return 1 / np.expm1(rates)


def kernel(rates: Floats, width: int) -> Floats:
    """The zero-truncated Poisson g(j; λ) = θ(λ)·λ^j/j!, for j = 1 … width along a new last axis."""
    terms = rates[..., None] / np.arange(1.0, width + 1)
    terms[..., 0] /= np.expm1(rates)
    return terms.cumprod(axis=-1)


def kernel_derivatives(rates: Floats, values: Floats) -> tuple[Floats, Floats]:
    """The first two derivatives in λ of the kernel, given its values. They stay exact as λ nears 0."""
    # ln g = (j − 1)·ln λ − ln((e^λ − 1)/λ) − ln j!, and κ is the derivative of the middle term.
    theta, inverse, small = odds(rates), 1 / rates, rates < 2e-3
    kappa = np.where(small, 0.5 + rates * (1 / 12 - rates * rates / 720), 1 + theta - inverse)
    bend = np.where(small, 1 / 12, inverse * inverse - theta * (1 + theta))
    first, second = _derivative_matrices(values.shape[-1])
    terms = np.array([kappa, inverse, kappa * kappa - bend, kappa * inverse, inverse * inverse])
    terms = terms.transpose(1, 2, 0).copy()
    return values * (terms[..., :2] @ first), values * (terms[..., 2:] @ second)


@cache
def _derivative_matrices(width: int) -> tuple[Floats, Floats]:
    i, one = np.arange(float(width)), np.ones(width)
    return np.array([-one, i]), np.array([one, -2 * i, i * (i - 1)])


class Mixture(NamedTuple):
    """The mixing distributions P of the classes seen. A slot with no weight is free."""

    rates: Floats
    weights: Floats

    def take(self, rows: Rows) -> "Mixture":
        return Mixture(self.rates[rows], self.weights[rows])

    def put(self, rows: Rows, other: "Mixture") -> None:
        self.rates[rows], self.weights[rows] = other

    @property
    def theta(self) -> Floats:
        """The odds of being missed, by equation 5."""
        theta: Floats = (self.weights * odds(self.rates)).sum(axis=1)
        return theta

    @property
    def at_boundary(self) -> Rows:
        """Whether there is mass at the rate 0, which makes the odds infinite."""
        return np.asarray(((self.rates <= ZERO) & (self.weights > 0)).any(axis=1))


@dataclass(frozen=True)
class Problem:
    """Maximize Σ f_j·ln g(j; P) − linear·θ − quadratic/2·(θ − threshold)²·I(θ > threshold), which is concave in P.

    This is equation 11 or 12: a table has one of the two penalties, or neither.
    """

    f: Floats
    linear: Floats
    quadratic: Floats
    threshold: Floats

    @classmethod
    def of(
        cls, f: Floats, *, linear: Floats | float = 0, quadratic: Floats | float = 0, threshold: Floats | float = 0
    ) -> Self:
        zero = np.zeros(len(f))
        return cls(f, zero + linear, zero + quadratic, zero + threshold)

    def take(self, rows: Rows) -> "Problem":
        return Problem(self.f[rows], self.linear[rows], self.quadratic[rows], self.threshold[rows])

    @property
    def width(self) -> int:
        return int(self.f.shape[1])

    @property
    def slots(self) -> int:
        """Room for the support, which has at most one point for every two counts, and for one more on trial."""
        return min(self.width // 2 + 2, 3 * math.isqrt(self.width) + 2)

    @cached_property
    def seen(self) -> Floats:
        """D, the number of classes in the likelihood."""
        seen: Floats = self.f.sum(axis=1)
        return seen

    @cached_property
    def rounding(self) -> Floats:
        """How far floating point alone can move the likelihood or the gradient function."""
        return 4e-15 * self.seen

    def excess(self, theta: Floats) -> Floats:
        return np.maximum(theta - self.threshold, 0)

    def penalty(self, theta: Floats) -> Floats:
        return self.linear * theta + self.quadratic / 2 * self.excess(theta) ** 2

    def multiplier(self, theta: Floats) -> Floats:
        """ω, the derivative of the penalty: the linear penalty that has the same maximum (Theorem 2)."""
        return self.linear + self.quadratic * self.excess(theta)


def mix(weights: Floats, values: Floats) -> Floats:
    """g(j; P) from the kernel's values. It is kept above zero, for the counts that no class had."""
    return np.maximum((weights[:, None, :] @ values)[:, 0], 1e-140)


def log_likelihood(f: Floats, mixture: Mixture) -> Floats:
    """The conditional log-likelihood of equation 3."""
    total: Floats = (f * np.log(mix(mixture.weights, kernel(mixture.rates, f.shape[1])))).sum(axis=1)
    return total


class Gradient:
    """The gradient function of Appendix D: d(λ) = Σ f_j·(g(j; λ)/g(j; P) − 1) − ω·(θ(λ) − θ(P)).

    P is the maximum if d(λ) ≤ 0 for every λ, and it is never further below the maximum than the largest d(λ).
    """

    def __init__(self, problem: Problem, g: Floats, theta: Floats) -> None:
        self._ratios = (problem.f / g)[:, :, None]
        self._omega = problem.multiplier(theta)[:, None]
        self._level = problem.seen[:, None] - self._omega * theta[:, None]

    def __call__(self, values: Floats, theta: Floats) -> Floats:
        """d(λ), from the kernel and the odds at λ."""
        return self.change(values, theta) - self._level

    def step_to_peak(self, rates: Floats) -> Floats:
        """Newton's step in ln λ towards a peak of d."""
        j, each = np.arange(1.0, self._ratios.shape[1] + 1), odds(rates)
        # In ln λ, the slope of ln g(j; λ) is j less the mean count, and its bend is minus the variance. θ has j = 0.
        surplus = rates * each
        mean = rates + surplus
        variance, deviation = mean - mean * surplus, j - mean[..., None]
        values = kernel(rates, len(j))
        slope = self.change(values * deviation, -each * mean)
        bend = self.change(values * (deviation * deviation - variance[..., None]), each * (mean * mean - variance))
        return slope / (np.abs(bend) + 1e-300)

    def change(self, values: Floats, theta: Floats) -> Floats:
        """A derivative of d(λ), from that derivative of the kernel and of the odds."""
        return (values @ self._ratios)[..., 0] - self._omega * theta
