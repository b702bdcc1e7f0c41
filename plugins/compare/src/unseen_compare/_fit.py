"""What every regression offers, whichever way it finds its errors."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import special

from ._results import Test

Floats = NDArray[np.float64]
Codes = NDArray[np.intp]  # each sample's subject or group, numbered from 0


@dataclass(frozen=True)
class Combination:
    """A linear combination of the coefficients. Its error is Student's t, or normal without `df`."""

    estimate: float
    se: float
    df: float | None

    def limits(self, level: float) -> tuple[float, float]:
        tail = (1 - level) / 2
        margin = -self.se * float(special.ndtri(tail) if self.df is None else special.stdtrit(self.df, tail))
        return self.estimate - margin, self.estimate + margin

    @property
    def p_value(self) -> float:
        t = -abs(self.estimate) / self.se if self.se else 0.0
        return 2 * float(special.ndtr(t) if self.df is None else special.stdtr(self.df, t))


class Fit(ABC):
    """A fitted regression.

    Attributes:
        tau2: The variance between samples, beyond their errors and their subjects.
        intercepts: The variance of each random intercept, innermost first.
    """

    beta: Floats
    tau2: float
    intercepts: Sequence[float]

    @abstractmethod
    def combination(self, contrast: Floats) -> Combination: ...

    @abstractmethod
    def test(self, contrasts: Floats) -> Test:
        """That each of these independent combinations of the coefficients is zero."""


def beyond_a_constant(x: Floats) -> Floats:
    """The contrasts that are all zero where every sample has the same fitted value, with or without an intercept."""
    lengths = np.abs(x).max(axis=0)
    _, sizes, directions = np.linalg.svd((x - x.mean(axis=0)) / lengths, full_matrices=False)
    return np.asarray(directions[sizes > 1e-10] * lengths)


def projection(y: Floats, x: Floats) -> tuple[Floats, int]:
    """The least-squares fit on the columns of x, which need not be independent, and their rank."""
    columns = x / np.abs(x).max(axis=0)
    beta, _, rank, _ = np.linalg.lstsq(columns, y, rcond=1e-10)
    return columns @ beta, int(rank)


def coded(labels: Sequence[object]) -> Codes:
    numbers: dict[object, int] = {}
    return np.array([numbers.setdefault(label, len(numbers)) for label in labels], np.intp)


def nested(inner: Codes, outer: Codes) -> bool:
    """Whether each of the inner lies within one of the outer."""
    return len(set(zip(inner.tolist(), outer.tolist(), strict=True))) == int(inner.max()) + 1


def sums(values: Floats, codes: Codes) -> Floats:
    """The rows of `values`, added up for each code."""
    if np.array_equal(codes, np.arange(len(codes))):
        return values
    order = np.argsort(codes, kind="stable")
    return np.add.reduceat(values[order], np.flatnonzero(np.diff(codes[order], prepend=-1)))
