"""Ways to continue a curve beyond the sample."""

from dataclasses import dataclass
from typing import Protocol, Self

import numpy as np

from unseen import Mixing

from ._table import Floats, Table


class Extrapolation(Protocol):
    def __call__(self, m: Floats) -> tuple[Floats, Floats]:
        """The classes gained by each size m ≥ n, and 1 − coverage there."""


@dataclass(frozen=True)
class Chao:
    """The unseen classes number Chao1, or Chao2, and are equally common (Chao et al. 2014, tables 1 and 2)."""

    n: float
    total: float
    f1: float
    f2: float

    @classmethod
    def of(cls, table: Table) -> Self:
        return cls(table.n, table.total, float(table.sample.f(1)), float(table.sample.f(2)))

    @property
    def unseen(self) -> float:
        n, f1, f2 = self.n, self.f1, self.f2
        return (n - 1) / n * (f1 * f1 / (2 * f2) if f2 else f1 * max(f1 - 1, 0) / 2)

    def __call__(self, m: Floats) -> tuple[Floats, Floats]:
        n, f0, f1 = self.n, self.unseen, self.f1
        if not f0:
            return np.zeros_like(m), np.zeros_like(m)
        log_stays_unseen = -np.log1p(f1 / (n * f0))
        return -f0 * np.expm1((m - n) * log_stays_unseen), f1 / self.total * np.exp((m - n + 1) * log_stays_unseen)


def own_deficit(table: Table) -> float:
    """1 − coverage at the sample's own size, from which the other ways start so that coverage has no jump.

    Chao's formula would take a sample with one singleton and no doubleton for complete.
    """
    chao, n = Chao.of(table), table.n
    return float(chao(np.array([n]))[1][0]) or chao.f1 / table.total * (n - 1) / (n + 1)


@dataclass(frozen=True)
class Unextended:
    """For a curve that ends at the sample's own size."""

    deficit: float

    def __call__(self, m: Floats) -> tuple[Floats, Floats]:
        return np.zeros_like(m), np.full_like(m, self.deficit)


@dataclass(frozen=True)
class Mixed:
    """With P(t) the share of classes that t times the effort misses, f0·P(t)/P(1) classes stay unseen.

    1 − coverage is proportional to the curve's slope.
    """

    n: float
    unseen: float
    mixing: Mixing
    deficit: float

    def __call__(self, m: Floats) -> tuple[Floats, Floats]:
        efforts = np.append(1, m / self.n)
        here, further = (np.array([self.mixing.log_missed(t) for t in efforts * step]) for step in (1, 1 + 1e-5))
        with np.errstate(all="ignore"):
            # fmin takes a NaN, where no class is missed any more, as no change.
            change = np.fmin(here - here[0], 0)
            slope = np.exp(change) * -np.expm1(np.fmin(further - here, 0)) / efforts
        share = np.minimum(slope[1:] / slope[0], 1) if slope[0] > 0 else np.ones_like(m)
        return -self.unseen * np.expm1(change[1:]), self.deficit * share
