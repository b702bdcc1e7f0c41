"""A loglinear model of the capture histories (Cormack 1989), fitted.

The number with history w is Poisson with the log mean γ + Σ β_j·w_j + Σ λ_ab·w_a·w_b + h(k), where k = Σ w_j.
Every term but γ is zero for the history of the unseen, so they number e^γ.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from unseen import Sample, Status

from ._heterogeneity import Kind, bends, best_bends, fit_chao, fit_shape, fit_with, shape
from ._lists import Floats, Lists, NoAnswerError, Pair
from ._margins import Margins
from ._misfit import misfit
from ._newton import Maximum, solve
from ._sums import Design

# At a maximum γ has stopped moving. Toward one at infinity it moves by about 1 a step, and its variance is vast.
_DRIFT, _VAST = 0.01, 1e6


@dataclass(frozen=True, eq=False)
class Model:
    """A fit with a finite estimate. `log_variance` is that of γ."""

    margins: Margins
    heterogeneity: Kind | None
    maximum: Maximum
    log_variance: float

    @property
    def lists(self) -> Lists:
        return self.margins.lists

    @property
    def unseen(self) -> float:
        return self.lists.observed * math.exp(-self.maximum.log_total)

    @property
    def variance(self) -> float:
        return self.unseen + self.unseen**2 * self.log_variance

    @property
    def parameters(self) -> int:
        return 1 + self.margins.parameters + int(self.maximum.design.by_count.shape[1])

    @property
    def df(self) -> int:
        return (1 << len(self.lists)) - 1 - self.parameters

    @property
    def deviance(self) -> float | None:
        if self.lists.saturated is None:
            return None
        return max(2 * (self.lists.saturated - self._kernel), 0.0) if self.df else 0.0

    @property
    def _kernel(self) -> float:
        """Σ n·ln(expected) over the histories."""
        return self.lists.observed * (self.maximum.log_likelihood + math.log(self.lists.observed))

    def criteria(self) -> dict[str, Any]:
        """How well the model fits. Its degrees of freedom are left out where no float would hold them."""
        misfit = 2 * (self.lists.observed + self.lists.log_factorials - self._kernel)
        return {
            "parameters": self.parameters,
            "deviance": self.deviance,
            "df": self.df if self.df < 2**53 else None,
            "aic": misfit + 2 * self.parameters,
            "bic": misfit + math.log(self.lists.observed) * self.parameters,
        }

    def expected_frequencies(self) -> Floats:
        """The classes expected on exactly k lists, from k = 0."""
        log_weights = self.maximum.design.log_weights_by_count(self.maximum.coefficients)
        return np.asarray(self.lists.observed * np.exp(log_weights - self.maximum.log_total))

    @np.errstate(all="ignore")
    def profile(self, unseen: float) -> float:
        """Cormack's (1992) multinomial likelihood, N!/(N − S)! · Π p_w^n_w, at its best for N = S + `unseen`."""
        observed, known = self.lists.observed, self._profiled
        nearest = known[min(known, key=lambda other: abs(math.log1p(other) - math.log1p(unseen)))]
        if self.heterogeneity == "chao":
            found = best_bends(self.margins, nearest, unseen)
        else:
            found = fit_with(self.margins, nearest.design.by_count, nearest.coefficients, unseen=unseen)
        known[unseen] = found
        return observed * found.log_likelihood + _log_orderings(observed, unseen)

    @cached_property
    def _profiled(self) -> dict[float, Maximum]:
        """The best fit at each number unseen that was tried, from which the next search starts."""
        return {self.unseen: self.maximum}

    def misfit(self, sample: Sample) -> tuple[float, int, str]:
        return misfit(sample, self.margins, self.maximum, self.expected_frequencies())


def _log_orderings(observed: float, unseen: float) -> float:
    """ln N!/f0!. With many unseen, Stirling's formula keeps the digits that the difference would lose."""
    if unseen < 1e6:
        return math.lgamma(observed + unseen + 1) - math.lgamma(unseen + 1)
    return (unseen + 0.5) * math.log1p(observed / unseen) + observed * (math.log(observed + unseen) - 1)


class Family:
    """The models that share their margins, and differ in their heterogeneity."""

    def __init__(self, lists: Lists, own_sizes: bool, pairs: Sequence[Pair]) -> None:
        self._margins = Margins.of(lists, own_sizes, pairs)
        self._no_columns = np.zeros((len(lists) + 1, 0))

    @np.errstate(all="ignore")
    def fit(self, heterogeneity: Kind | None) -> Model:
        margins, count = self._margins, len(self._margins.lists)
        if heterogeneity is None:
            self._require_identified(self._no_columns)
            return self._finite(None, self._plain)
        if heterogeneity == "chao":
            # With many lists, a few bends stand for all: pairs can be confounded with them only among few lists.
            self._require_identified(bends(count, range(2, min(max(count, 3), 16))))
            return self._finite(heterogeneity, fit_chao(margins, self._plain))
        column = shape(heterogeneity, margins.lists)
        self._require_identified(column)
        return self._finite(heterogeneity, fit_shape(margins, self._plain, column))

    @cached_property
    def _plain(self) -> Maximum:
        return fit_with(self._margins, self._no_columns, self._margins.start())

    def _require_identified(self, by_count: Floats) -> None:
        margins, count = self._margins, len(self._margins.lists)
        if by_count.size and count < 3:
            message = "Two lists leave no degree of freedom for differences between classes: that takes three. Use Mt."
            raise NoAnswerError("too-few-lists", message)
        width = len(margins.means) + by_count.shape[1]
        # The columns can be confounded only where the pairs involve every list.
        if len({i for pair in margins.pairs for i in pair}) < count:
            return
        covariance = Design(margins.blocks, by_count).moments(np.zeros(width))[2]
        spread = np.sqrt(np.diag(covariance))
        if np.linalg.eigvalsh(covariance / np.outer(spread, spread))[0] < 1e-11:
            histories = 2**count - 1
            problem = (
                f"The model has {width + 1} parameters, and {count} lists have only {histories} histories"
                if width >= histories
                else "With these pairs dependent, the histories cannot tell dependence from differences between classes"
            )
            raise NoAnswerError("too-few-lists", f"{problem}: it has too few degrees of freedom. Name fewer pairs.")

    def _finite(self, heterogeneity: Kind | None, maximum: Maximum) -> Model:
        observed = self._margins.lists.observed
        log_variance = (1 + float(maximum.mean @ solve(maximum.covariance, maximum.mean))) / observed
        drift = -float(maximum.mean @ maximum.step)
        if not (abs(drift) < _DRIFT and 0 < log_variance < _VAST and maximum.log_total > -100):
            if drift < -_DRIFT:
                ending = "is highest with nothing unseen, which no sample can show"
            else:
                ending = "sets no limit to the total"
            message = f"Histories that this model needs never occur, so its likelihood {ending}. Try a simpler model."
            raise NoAnswerError("no-maximum", message, Status.BOUNDARY)
        if not maximum.converged:
            raise NoAnswerError("no-convergence", "The search for the best fit did not settle.", Status.FAILED)
        return Model(self._margins, heterogeneity, maximum, log_variance)
