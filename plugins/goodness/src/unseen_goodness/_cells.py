"""Observed and expected numbers of classes, cell by cell."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from unseen import ProbabilityModel, Sample
from unseen.toolkit import count_grid

Floats = NDArray[np.float64]

_LEAST_EXPECTED = 5
# Beyond this count a cell is a narrow band of counts, so that the work is free of their size.
_EXACT, _BAND = 2000, 0.004


def bands(top: float) -> Floats:
    """The last count of each cell, up to `top`."""
    return count_grid(top, _EXACT, _BAND)


def shares(model: ProbabilityModel, ends: Floats) -> Floats:
    """The probability of each cell for a class that the likelihood counts. NaN where the model cannot say."""
    widths = np.diff(ends, prepend=0)
    log_pmf = model.log_pmf(np.append(0, ends - widths // 2), model.parameters)
    terms = log_pmf[1:] + np.log(widths)
    truncated = model.tail == "truncated" and model.cutoff is not None
    found: Floats = np.exp(terms - (np.logaddexp.reduce(terms) if truncated else np.log(-np.expm1(log_pmf[0]))))
    return found


@dataclass(frozen=True, eq=False)
class Cells:
    """Each cell holds the counts after the one before, up to its end. An end of infinity marks the tail."""

    ends: Floats
    observed: Floats
    expected: Floats

    @classmethod
    def of(cls, sample: Sample, model: ProbabilityModel) -> Self:
        """The counts up to the cutoff, or up to the largest if that is lower; then the tail, unless it is truncated."""
        cutoff = np.inf if model.cutoff is None else model.cutoff
        table = {j: f for j, f in sample.frequencies.items() if j <= cutoff}
        above = sample.observed - sum(table.values())
        truncated = model.tail == "truncated" and model.cutoff is not None
        ends = bands(float(cutoff if (above or truncated) and model.cutoff else max(table, default=1)))
        place = np.minimum(ends.searchsorted(np.array(list(table), float)), len(ends) - 1)
        observed = np.bincount(place, np.array(list(table.values()), float), len(ends)).astype(float)
        probabilities = shares(model, ends)
        if not truncated:
            ends = np.append(ends, np.inf)
            observed = np.append(observed, above * (model.tail == "censored"))
            probabilities = np.append(probabilities, max(1 - probabilities.sum(), 0))
        return cls(ends, observed, observed.sum() * probabilities)

    def pooled(self) -> "Cells":
        """Pooled from the left until each expects 5. What is left over joins the last."""
        running = self.expected.cumsum()
        following = running.searchsorted(running + _LEAST_EXPECTED).tolist()
        last, end = [], int(running.searchsorted(_LEAST_EXPECTED))
        while end < len(running):
            last.append(end)
            end = max(following[end], end + 1)
        last[-1:] = [len(running) - 1]
        first = np.append(0, np.array(last[:-1], int) + 1)
        return Cells(self.ends[last], np.add.reduceat(self.observed, first), np.add.reduceat(self.expected, first))

    @property
    def pearson(self) -> float:
        """Σ(O − E)²/E. A cell that is empty adds its E, even if that is 0."""
        terms = (self.observed - self.expected) ** 2 / self.expected
        return float(np.where(self.observed > 0, terms, self.expected).sum())
