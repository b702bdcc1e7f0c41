"""The approximations to the distribution of K: section 6.4, and the Poisson-binomial of section 7.2.1.

Each returns its parameters, the first value of K that it covers, and the probabilities from there on. From `normal`
to `polya`, the parameters come from the exact mean and variance. The Poissons, the normal and the Poisson-binomial put
some probability outside 1 … min(N, M). Negative probabilities are kept, as in the thesis.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

from unseen import UsageError

from ._matching import first_bend, match
from ._moments import Moments, Population
from ._special import TINY, Floats, log_binomial, log_poisson

Table = tuple[dict[str, float], int, Floats]

_LONGEST = 2_000_000


@dataclass(frozen=True)
class Target:
    """What an approximation is told of K. It has at most n = min(N, M) values, and `gap` is n − E(K)."""

    population: Population
    individuals: int
    n: int
    mean: float
    gap: float
    variance: float

    @property
    def classes(self) -> int:
        return round(self.population.total)

    @property
    def correlation(self) -> float:
        """The ρ of n exchangeable trials with this mean and variance: Var(K) = npq·(1 + (n − 1)ρ)."""
        binomial = self.mean * self.gap / self.n
        return (self.variance / binomial - 1) / (self.n - 1) if self.n > 1 and binomial > TINY else 0.0

    def binomial(self, x: Floats) -> Floats:
        """The log-probabilities of the binomial with the same mean."""
        return log_binomial(x, self.n - x, self.mean, self.gap)


def _span(low: float, high: float) -> Floats:
    if high - low > _LONGEST or max(high, -low) > 2**53:
        raise UsageError("The distribution is too large to tabulate. Its mean and variance are still available.")
    return np.arange(math.floor(low), math.ceil(high) + 1.0)


def _around(mean: float, variance: float, low: float = -math.inf, high: float = math.inf) -> Floats:
    """The values whose probabilities a float can hold."""
    reach = 40 * math.sqrt(variance) + 200
    return _span(max(mean - reach, low), min(mean + reach, high))


def _poisson_below(top: int, mean: float) -> Table:
    """top − K is Poisson."""
    short = _around(mean, mean, low=0)[::-1]
    return {"lambda": mean}, top - int(short[0]), np.exp(log_poisson(short, mean))


def poisson1(k: Target) -> Table:
    """6.10: N − K is Poisson with mean Σ exp(−Mp), which for equal abundances is N·exp(−M/N)."""
    return _poisson_below(k.classes, float(np.exp(-k.individuals * k.population.p) @ k.population.classes))


def poisson2(k: Target) -> Table:
    """N − K is Poisson with its exact mean."""
    return _poisson_below(k.classes, k.classes - k.n + k.gap)


def poisson3(k: Target) -> Table:
    """6.11: M − K is Poisson with mean Var(K)."""
    return _poisson_below(k.individuals, k.variance)


def normal(k: Target) -> Table:
    """6.12, with the continuity correction."""
    x, sd = _around(k.mean, k.variance), math.sqrt(k.variance)
    away, scale = np.abs(x - k.mean), max(sd, 1e-100)
    return (
        {"mu": k.mean, "sigma": sd},
        int(x[0]),
        special.ndtr((0.5 - away) / scale) - special.ndtr((-0.5 - away) / scale),
    )


def _tilted(k: Target, x: Floats, bend: Floats) -> tuple[float, float, Floats]:
    """The binomial times exp(a·(x − mean) + b·bend), matched to K: a, b and the probabilities."""
    unit = math.sqrt(max(k.variance, 1))
    base, z, bend = k.binomial(x), (x - k.n + k.gap) / unit, bend / unit**2
    variance = np.array([k.variance])
    start = first_bend(variance, np.array([k.mean * k.gap / k.n]))
    tilt = match(base[None], z[None], bend[None], variance / unit**2, start)
    a, b, normaliser = (float(value[0]) for value in tilt)
    return a / unit, b / unit**2, np.exp(base + a * z + b * bend - normaliser)


def _log_odds(k: Target) -> float:
    return math.log(k.mean) - math.log(max(k.gap, TINY))


def com_poisson_binomial(k: Target) -> Table:
    """6.13: P(x) ∝ C(n, x)^ν·p^x·(1 − p)^(n − x)."""
    x = _around(k.mean, k.variance, 0, k.n)
    # The bend is ln C(n, x), less a line through it at the mean, and scaled to resemble (x − mean)².
    mean, gap = k.mean + 0.5, k.gap + 0.5
    scale = 2 * mean * gap / (k.n + 1)
    curve = log_binomial(x, k.n - x, mean, gap)
    a, b, pmf = _tilted(k, x, scale * (curve.max() - curve))
    log_odds = _log_odds(k) + a - b * scale * math.log(mean / gap)
    return {"p": float(special.expit(log_odds)), "nu": 1 - b * scale}, int(x[0]), pmf


def altham(k: Target) -> Table:
    """6.16, the multiplicative binomial: P(x) ∝ C(n, x)·p^x·(1 − p)^(n − x)·θ^(x(n − x))."""
    x = _around(k.mean, k.variance, 0, k.n)
    a, b, pmf = _tilted(k, x, (x - k.n + k.gap) ** 2)
    log_odds = _log_odds(k) + a + b * (k.n - 2 * k.mean)
    return {"p": float(special.expit(log_odds)), "theta": math.exp(-b)}, int(x[0]), pmf


def altham_additive(k: Target) -> Table:
    """6.18. Its bracket is written about the mean, where it does not cancel."""
    p, q, alpha = k.mean / k.n, max(k.gap / k.n, TINY), k.correlation
    x = _around(k.mean, k.n * p * q, 0, k.n)
    y, d = k.n - x, x - k.n + k.gap
    bracket = 1 + alpha / 2 * (d * d - x * q * q - y * p * p) / (p * q) if q > 1e-200 else 1
    return {"p": p, "alpha": alpha}, int(x[0]), np.exp(k.binomial(x)) * bracket


def polya(k: Target) -> Table:
    """6.22: the binomial, with p^x replaced by p(p + θ)…(p + (x − 1)θ), and the same for q^(n − x) and 1^n."""
    p, q, theta = k.mean / k.n, max(k.gap / k.n, TINY), k.correlation / (1 - k.correlation)
    x = _span(0, k.n)

    def rising(start: float) -> tuple[Floats, Floats]:
        """The logarithm and the sign of each product, relative to the power that it replaces."""
        factors = np.append(1, 1 + x[:-1] * (theta / start))
        return np.log(np.maximum(np.abs(factors), TINY)).cumsum(), np.where(factors < 0, -1.0, 1.0).cumprod()

    (of_p, sign_p), (of_q, sign_q), (of_one, sign_one) = rising(p), rising(q), rising(1)
    log_size = k.binomial(x) + of_p + of_q[::-1] - of_one[-1]
    pmf = sign_p * sign_q[::-1] * sign_one[-1] * np.exp(np.minimum(log_size, 10))
    if np.abs(pmf).sum() > 10 or abs(pmf.sum() - 1) > 1e-6:
        raise UsageError(
            f"No Pólya distribution has this mean and variance: θ = {theta:.3g} is so far outside its range that the "
            "formula gives huge values of both signs. Use altham."
        )
    return {"p": p, "theta": theta}, 0, pmf / pmf.sum()


def poisson_binomial(k: Target) -> Table:
    """7.3: each class is seen independently of the others, so K can exceed M."""
    log_missed = Moments(k.population, np.array([float(k.individuals)])).log_missed[0]
    first, pmf = 0, np.ones(1)
    for log_miss, classes in zip(log_missed.tolist(), k.population.classes.tolist(), strict=True):
        hit, miss = -math.expm1(log_miss), math.exp(log_miss)
        if classes == 1:
            group = np.array([miss, hit])
        else:
            x = _around(classes * hit, classes * hit * miss, 0, classes)
            group = np.exp(log_binomial(x, classes - x, classes * hit, classes * miss))
            first += int(x[0])
        pmf = np.convolve(pmf, group)
        held = np.flatnonzero(pmf > TINY)
        first, pmf = first + int(held[0]), pmf[held[0] : held[-1] + 1]
    return {}, first, pmf


FORMULAS: dict[str, Callable[[Target], Table]] = {
    "poisson1": poisson1,
    "poisson2": poisson2,
    "poisson3": poisson3,
    "normal": normal,
    "com-poisson-binomial": com_poisson_binomial,
    "altham": altham,
    "altham-additive": altham_additive,
    "polya": polya,
    "poisson-binomial": poisson_binomial,
}
APPROXIMATIONS = tuple(FORMULAS)
