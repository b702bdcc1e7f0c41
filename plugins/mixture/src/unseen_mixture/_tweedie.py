"""The Poisson–Tweedie family (Kumphakarm, section 4.2), and its two members that have a closed form.

The generating function is exp{(b/a)·[(1 − c)ᵃ − (1 − ct)ᵃ]}. The parameters fitted are ln bc, ln(D − 1) and,
unless it is fixed, ln(1 − a). Each limit then moves one of them alone: bc → 0 leaves ever more classes unseen,
D → 1 is the Poisson, and a → −∞ is Neyman's type A.
"""

import numpy as np
from scipy.special import betainc, exprel, gammaln

from ._family import REACH, Family
from ._poisson import Poisson
from ._special import log_gamma_ratio, log_poisson_peak, softplus
from ._tables import Floats, Tables

# The range of 1 − a.
_NEAREST, _FARTHEST = 1e-4, 50.0
_SHORT, _LONGEST_RECURSION = 64, 1000
_RESCALE = 1e20
# Rows times counts in one recursion. More leave the processor's cache, and take twice as long.
_CACHED = 120_000


class Tweedie(Family):
    name = "Poisson–Tweedie"
    simpler = Poisson()
    largest_count: float = 300
    recursive = True

    def __init__(self, a: float | None = None) -> None:
        self._a = a
        self.size = 3 if a is None else 2

    def _abc(self, parameters: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        """Columns of a, ln b and ln c, and of ln[c/(1 − c)]."""
        a = 1 - np.exp(parameters[:, 2:]) if self._a is None else np.full((len(parameters), 1), self._a)
        log_odds = parameters[:, 1:2] - np.log(1 - a)  # From D = (1 − ac)/(1 − c).
        log_c = -softplus(-log_odds)
        return a, parameters[:, :1] - log_c, log_c, log_odds

    def log_missed(self, parameters: Floats, effort: float = 1) -> Floats:
        a, log_b, _, log_odds = self._abc(parameters)
        span = softplus(log_odds + np.log(effort))
        missed: Floats = -np.exp(log_b - a * softplus(log_odds)) * span * exprel(a * span)
        return missed[:, 0]

    def log_pmf(self, j: Floats, parameters: Floats) -> Floats:
        """The recursion of section 4.2.5, as k·P(k) = Σ h(i)·P(k − i), whose terms are all positive.

        h(i) = b·cⁱ·Γ(i − a)/[Γ(1 − a)·Γ(i)] are the coefficients of (ln G)′. The work grows with the square of the
        count, so far counts get NaN.
        """
        if 0 < (long := j.max(axis=1) > _SHORT).sum() < len(j):
            terms = np.empty(j.shape)
            for rows in (long, ~long):
                terms[rows] = self.log_pmf(j[rows], parameters[rows])
            return terms
        top = int(min(j.max(), _LONGEST_RECURSION))
        if len(j) * top > _CACHED:
            half = len(j) // 2
            return np.concatenate(
                [self.log_pmf(j[rows], parameters[rows]) for rows in (slice(half), slice(half, None))]
            )
        a, log_b, log_c, _ = self._abc(parameters)
        i = np.arange(1, top)
        # The factor cᵏ is left out of both h and P, so that neither underflows.
        h = np.exp(log_b) * np.cumprod(np.column_stack([np.ones(len(a)), (i - a) / i]), axis=1)
        h = np.ascontiguousarray(h[:, ::-1, None])
        p, logs, scale = np.ones((len(a), 1, top + 1)), np.zeros((len(a), top + 1)), np.zeros((len(a), 1))
        for first in range(1, top + 1, 8):
            last = min(first + 8, top + 1)
            for k in range(first, last):
                np.divide(p[:, :, :k] @ h[:, top - k :], k, out=p[:, :, k : k + 1])
            logs[:, first:last] = np.log(p[:, 0, first:last]) + scale
            if (large := np.flatnonzero(p[:, 0, last - 1] > _RESCALE)).size:
                peak = p[large, :, :last].max(axis=2, keepdims=True)
                p[large, :, :last] /= peak
                scale[large] += np.log(peak[:, 0])
        found = np.take_along_axis(logs, np.minimum(j, top).astype(int), axis=1)
        return np.where(j <= top, found + j * log_c + self.log_missed(parameters)[:, None], np.nan)

    def describe(self, parameters: Floats) -> dict[str, float]:
        a, log_b, log_c, log_odds = (column.item() for column in self._abc(parameters[None]))
        mean = np.exp(log_b + log_c + (1 - a) * softplus(np.array(log_odds)))
        return {"mean": mean, "dispersion": 1 + np.exp(parameters[1]), "a": a, "b": np.exp(log_b), "c": np.exp(log_c)}

    def box(self, tables: Tables) -> tuple[Floats, Floats]:
        low, high, ones = np.log(tables.repeated), np.log(tables.largest), np.ones(len(tables))
        lower = np.column_stack([low - REACH, low - 12, np.log(_NEAREST) * ones])
        upper = np.column_stack([high + 2, high + REACH, np.log(_FARTHEST) * ones])
        return lower[:, : self.size], upper[:, : self.size]

    def starts(self, means: Floats) -> Floats:
        a = np.array([-4, -0.3, 0.5, 0.85] if self._a is None else [self._a])[:, None, None, None]
        typical = means[:, None, :, None, None] - 0.999
        mean, excess = typical * np.array([0.05, 0.4, 1.2])[:, None], typical * np.array([0.05, 0.5, 3, 30])
        columns = np.broadcast_arrays(
            np.log(mean) - (1 - a) * np.log1p(excess / (1 - a)), np.log(excess), np.log(1 - a)
        )
        return np.stack(columns[: self.size], axis=-1).reshape(len(means), len(a), -1, self.size)


class NegativeBinomial(Tweedie):
    """Gamma abundances, a = 0: P(j) = Γ(j + b)/[Γ(b)·j!]·(1 − c)ᵇ·cʲ (her equation 3.2)."""

    name = "negative binomial"
    largest_count = np.inf
    recursive = False

    def __init__(self) -> None:
        super().__init__(0.0)

    def log_pmf(self, j: Floats, parameters: Floats) -> Floats:
        _, log_b, log_c, _ = self._abc(parameters)
        b = np.exp(log_b)
        larger, smaller = np.maximum(b, j + 1), np.minimum(b, j + 1)
        ways: Floats = log_gamma_ratio(larger, smaller - 1) - gammaln(smaller)
        return ways + j * log_c + self.log_missed(parameters)[:, None]

    def log_beyond(self, cutoff: Floats, parameters: Floats) -> Floats:
        _, log_b, log_c, _ = self._abc(parameters)
        beyond = np.log(betainc(cutoff + 1, np.exp(log_b[:, 0]), np.exp(log_c[:, 0])))
        at_least: Floats = np.fmax(beyond, self.log_pmf(cutoff[:, None] + 1, parameters)[:, 0])
        return at_least

    def describe(self, parameters: Floats) -> dict[str, float]:
        general = super().describe(parameters)
        return {"mean": general["mean"], "shape": general["b"]}


class InverseGaussian(Tweedie):
    """Inverse Gaussian abundances, a = ½: P(j) = P(0)·(bc)ʲ/j!·K(j − ½, 2b)/K(½, 2b), with Bessel's K."""

    name = "Poisson–inverse Gaussian"
    largest_count = np.inf
    recursive = False
    _RECURRENCE = 40

    def __init__(self) -> None:
        super().__init__(0.5)

    def log_pmf(self, j: Floats, parameters: Floats) -> Floats:
        _, log_b, log_c, _ = self._abc(parameters)
        z = 2 * np.exp(log_b)
        top = int(min(j.max(), self._RECURRENCE))
        ratios = np.ones((len(z), top))
        for k in range(1, top):
            ratios[:, k] = 1 / ratios[:, k - 1] + (2 * k - 1) / z[:, 0]
        near = np.minimum(j, top)
        terms = np.take_along_axis(np.log(ratios).cumsum(axis=1), near.astype(int) - 1, axis=1)
        terms += near * log_b - gammaln(near + 1)
        if j.max() > top:
            terms = np.where(j > top, _debye(j - 0.5, z), terms)
        return np.asarray(terms + j * log_c + self.log_missed(parameters)[:, None])

    def describe(self, parameters: Floats) -> dict[str, float]:
        general = super().describe(parameters)
        return {"mean": general["mean"], "shape": general["mean"] ** 2 / np.exp(parameters[1])}


def _debye(order: Floats, z: Floats) -> Floats:
    """ln[(z/2)ʲ/j!·K(j − ½, z)/K(½, z)] by the expansion for large orders (DLMF 10.41.4)."""
    root = np.hypot(order, z)
    gap, p = z * z / (root + order), (order / root) ** 2
    third = (30375 - p * (369603 - p * (765765 - 425425 * p))) / 414720
    series = 1 - ((3 - 5 * p) / 24 - ((81 - p * (462 - 385 * p)) / 1152 - third / root) / root) / root
    factorial = log_poisson_peak(order) - log_gamma_ratio(order + 1, 0.5)
    terms: Floats = factorial + order * np.log1p(gap / (2 * order)) + np.log(z * series) - np.log(2 * root) / 2
    return terms + 2 * order * z / (z + root + order)  # z − gap, without the cancellation
