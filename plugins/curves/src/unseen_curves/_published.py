"""Three extrapolations from the literature. Each is a function of t, the new size over the present size.

They take incidence counts as they would abundances.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from ._extrapolation import own_deficit
from ._table import Floats, Table

Complexes = NDArray[np.complex128]

# A zero this near a pole cancels it. With this distance the results are those of preseqR 4.0.0.
_DEFECT = 1e-3


@dataclass(frozen=True, eq=False)
class Published(ABC):
    """1 − coverage is proportional to the slope of the classes seen."""

    table: Table

    @abstractmethod
    def gained(self, t: Floats) -> Floats: ...

    @abstractmethod
    def slope(self, t: Floats) -> Floats: ...

    def __call__(self, m: Floats) -> tuple[Floats, Floats]:
        t = m / self.table.n
        slope = self.slope(np.append(1, t))
        share = np.clip(slope[1:] / slope[0], 0, 1) if slope[0] > 0 else np.ones_like(t)
        return np.where(t > 1, np.maximum(self.gained(t), 0), 0), own_deficit(self.table) * share


@dataclass(frozen=True, eq=False)
class RationalFunction(Published):
    """The classes seen r times or more are Σ c·(t/(t − u))^r over the poles u (Daley and Smith 2013; preseqR).

    With S_j the classes seen j times or more, classes(t)/t has the series Σ (−1)^j·S_(j+1)·(t − 1)^j. This is its Padé
    approximant of the highest degree whose poles lie left of zero and whose curve rises.
    """

    at_least: int
    residues: Complexes
    poles: Complexes

    _HIGHEST_DEGREE = 10
    _CHECKED = np.geomspace(1, 1e4, 200)

    @classmethod
    def of(cls, table: Table, at_least: int) -> Self | None:
        known = table.sample.lumped_above + 1 if table.sample.lumped_above else table.j.max()
        tails = np.array([table.at_least(j) for j in range(1, int(min(known, 2 * cls._HIGHEST_DEGREE)) + 1)])
        for degree in range(len(tails) // 2, 0, -1):
            try:
                with np.errstate(all="ignore"):
                    found = cls(table, at_least, *_without_defects(*_pade(tails[: 2 * degree])))
            except np.linalg.LinAlgError:
                continue
            if (found.poles.real < 0).all() and (found.slope(cls._CHECKED) >= 0).all():
                return found
        return None

    def gained(self, t: Floats) -> Floats:
        classes = ((t[:, None] / (t[:, None] - self.poles)) ** self.at_least @ self.residues).real
        return np.asarray(classes - self.table.at_least(self.at_least))

    def slope(self, t: Floats) -> Floats:
        return np.asarray((-self.poles / (t[:, None] - self.poles) ** 2 @ self.residues).real)


def _pade(tails: Floats) -> tuple[Complexes, Complexes]:
    """Residues and poles. S_j = Σ c·x^j with x = 1/(1 − u), so the x are the roots of the recurrence that S_j obeys."""
    degree = len(tails) // 2
    hankel = tails[np.add.outer(np.arange(degree), np.arange(degree))]
    x = np.roots(np.append(1, np.linalg.solve(hankel, -tails[degree:])[::-1])).astype(complex)
    return np.linalg.solve(x ** np.arange(1, degree + 1)[:, None], tails[:degree]).astype(complex), 1 - 1 / x


def _without_defects(residues: Complexes, poles: Complexes) -> tuple[Complexes, Complexes]:
    """A pole with a zero right beside it fits only noise, so the two are cancelled."""
    numerator = sum(c * np.atleast_1d(np.poly(np.delete(poles, i))) for i, c in enumerate(residues))
    zeros, kept = np.roots(numerator), []
    for pole in poles:
        if len(zeros) and np.abs(zeros - pole).min() < _DEFECT:
            zeros = np.delete(zeros, np.abs(zeros - pole).argmin())
        else:
            kept.append(pole)
    left = np.array(kept)
    shares = [np.prod(pole - zeros) / np.prod(pole - np.delete(left, i)) for i, pole in enumerate(left)]
    return residues.sum() * np.array(shares), left


@dataclass(frozen=True, eq=False)
class PitmanYor(Published):
    """The process's expected new classes, at the parameters of maximum likelihood (Favaro and others 2009).

    In m more draws they are (S + θ/σ)·((θ + n + σ)_m/(θ + n)_m − 1), in rising factorials.
    """

    theta: float
    sigma: float

    @classmethod
    def of(cls, table: Table, at_least: int) -> Self | None:
        """Maximises Σ_(i<S) ln(θ + iσ) − ln (θ + 1)_(n−1) + Σ f_j·ln (1 − σ)_(j−1)."""
        from scipy.optimize import minimize_scalar
        from scipy.special import betaln

        classes, n, repeated = float(table.f.sum()), table.total, table.j > 1
        if not 1 < classes < n:  # There is no maximum.
            return None

        # ln (a)_k is −ln B(a, k) and a term free of a, and the beta function keeps its precision where a or k is huge.
        def best(sigma: float) -> tuple[float, float]:
            def cost(log_sum: float) -> float:
                theta = math.exp(log_sum) - sigma
                return float(betaln(theta / sigma + 1, classes - 1) - betaln(theta + 1, n - 1))

            found = minimize_scalar(cost, bounds=(-12, 2 * math.log(n) + 2), method="bounded", options={"xatol": 1e-7})
            within = table.f[repeated] @ betaln(1 - sigma, table.j[repeated] - 1)
            return found.fun + within - (classes - 1) * math.log(sigma), math.exp(found.x) - sigma

        sigma = minimize_scalar(lambda s: best(s)[0], bounds=(1e-6, 1 - 1e-6), method="bounded").x
        return cls(table, best(sigma)[1], sigma)

    def gained(self, t: Floats) -> Floats:
        from scipy.special import poch

        theta, sigma, n = self.theta, self.sigma, self.table.total
        ratio = poch(theta + n * t, sigma) / poch(theta + n, sigma)
        return np.asarray((self.table.f.sum() + theta / sigma) * (ratio - 1))

    def slope(self, t: Floats) -> Floats:
        classes = float(self.table.f.sum()) + self.gained(t)
        return np.asarray((self.theta + self.sigma * classes) / (self.theta + self.table.total * t))


class GoodToulmin(Published):
    """With s = t − 1, the new classes are −Σ (−s)^j·P(L ≥ j)·f_j, within [0, n·s] (Orlitsky, Suresh and Wu 2016).

    Up to s = 1 every P is 1. Beyond, L is binomial, with ⌈½·log₃(n·s²/(s − 1))⌉ trials and the chance 2/(s + 2).
    """

    @classmethod
    def of(cls, table: Table, at_least: int) -> Self | None:
        return cls(table)

    def gained(self, t: Floats) -> Floats:
        return np.asarray(np.minimum([self._series(s, 0) for s in t - 1], self.table.total * (t - 1)))

    def slope(self, t: Floats) -> Floats:
        return np.array([self._series(s, 1) for s in t - 1])

    def _series(self, s: float, derivative: int) -> float:
        j, f = self.table.j, self.table.f
        if s > 1:
            trials, chance = math.ceil(math.log(self.table.total * s * s / (s - 1), 3) / 2), 2 / (s + 2)
            exactly = [math.comb(trials, k) * chance**k * (1 - chance) ** (trials - k) for k in range(trials + 1)]
            j, f = j[j <= trials], f[j <= trials]
            f = f * np.cumsum(exactly[::-1])[::-1][j.astype(int)]
        with np.errstate(over="ignore", invalid="ignore"):
            return float(np.nan_to_num(f @ (np.where(j % 2, 1, -1) * j**derivative * s ** (j - derivative))))
