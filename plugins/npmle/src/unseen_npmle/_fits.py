"""From a batch of samples to its fits: which classes count, each row's status, and what is reported."""

from abc import ABC, abstractmethod
from dataclasses import replace
from typing import Any

import numpy as np

from unseen import Batch, BatchFit, Caveat, Fit, Status

from . import _penalties
from ._likelihood import ZERO, Floats, Rows, log_likelihood
from ._maximum import Maximum
from ._model import PoissonMixture
from ._options import DEFAULT_CUTOFF, LARGEST_CUTOFF, CutoffOptions, FullOptions, PenalizedOptions

# A table is padded to the first of these that holds its counts, so that its shape is its own affair.
_WIDTHS = np.array([15, 30, 60, LARGEST_CUTOFF])
# Tables times their width in one call: enough to hide numpy's overhead, and few enough to stay in the cache.
_CELLS = 4000
# Beyond this, the certificate's allowance for rounding passes one unit of log-likelihood.
_MOST_CLASSES = 1e12
_PROFILE_MULTIPLES = np.array([0.25, 0.5, 0.7, 0.85, 1, 1.2, 1.5, 2, 4, 10])


class Fits(ABC):
    """The fits of every row of a batch. Rows with the same rare classes are solved once."""

    name: str
    penalized = False
    penalized_to_finite = False

    def __init__(self, batch: Batch, options: CutoffOptions) -> None:
        self._asked, limit = options.cutoff, min(options.cutoff, LARGEST_CUTOFF)
        rare = batch.counts <= limit
        f = np.zeros((len(batch), _WIDTHS[_WIDTHS.searchsorted(batch.counts[rare].max(initial=0))]))
        f[:, batch.counts[rare] - 1] = batch.classes[:, rare]
        self._cutoff = np.minimum(batch.lumped_above, limit).astype(int)
        self._set_aside = (batch.abundant > 0) | batch.classes[:, ~rare].any(axis=1)
        self._f: Floats = f
        self._table: Rows = np.arange(len(f))
        if len(f) > 1:
            self._f, inverse = np.unique(f, axis=0, return_inverse=True)
            self._table = inverse.ravel()
        self._largest = ((self._f > 0) * np.arange(1, f.shape[1] + 1)).max(axis=1)

        self._unseen = np.full(len(self._f), np.nan)
        self._solved: dict[int, tuple[Maximum, int]] = {}
        widths = np.where(
            (self._largest > 1) & (self._f.sum(axis=1) <= _MOST_CLASSES),
            _WIDTHS[_WIDTHS.searchsorted(self._largest)],
            0,
        )
        for width in set(widths.tolist()) - {0}:
            tables = np.flatnonzero(widths == width)
            for first in range(0, len(tables), _CELLS // width):
                self._solve(tables[first : first + _CELLS // width], width)

    @abstractmethod
    def maximize(self, f: Floats) -> Maximum: ...

    def unseen(self, seen: Floats, theta: Floats) -> Floats:
        """Equation 8, without rounding down."""
        return seen * theta

    def _solve(self, tables: Rows, width: int) -> None:
        f = self._f[tables, :width]
        # The kernel underflows, and a rejected step may overflow. The certificate judges the outcome.
        with np.errstate(all="ignore"):
            found = self.maximize(f)
            unseen = self.unseen(f.sum(axis=1), found.mixture.theta)
        self._unseen[tables] = np.where(found.certified & ~found.mixture.at_boundary, unseen, np.nan)
        self._solved.update((table, (found, place)) for place, table in enumerate(tables.tolist()))

    def batch_fit(self) -> BatchFit:
        return BatchFit(self._unseen[self._table], row=self.row)

    def row(self, row: int) -> Fit:
        table, cutoff = int(self._table[row]), int(self._cutoff[row])
        if table not in self._solved:
            return self._refusal(int(self._largest[table]), cutoff)
        maxima, place = self._solved[table]
        found = maxima.take(np.array([place]))
        f = self._f[table : table + 1, : _WIDTHS[_WIDTHS.searchsorted(self._largest[table])]]
        with np.errstate(all="ignore"):
            fit = self.describe(f, found, float(self._unseen[table]), cutoff)

        if cutoff < self._asked and self._set_aside[row]:
            cause = "The method takes counts up to" if cutoff == LARGEST_CUTOFF else "The lumped tail starts above"
            return _fallback(fit, Caveat("cutoff-lowered", f"{cause} {cutoff}, so the cutoff is lowered to that."))
        if self._asked > max(DEFAULT_CUTOFF, self._largest[table]) and not self._set_aside[row]:
            message = f"The cutoff is above the largest count, {self._largest[table]}, so every class is used."
            return replace(fit, warnings=(*fit.warnings, Caveat("cutoff-above-counts", message)))
        return fit

    def _refusal(self, largest: int, cutoff: int) -> Fit:
        if cutoff < 2:
            message = "The method needs the numbers of classes seen once and twice, and the lumped tail hides them."
            return Fit.inapplicable("lumped-tail", message)
        if not largest:
            message = f"No class is rare (seen up to {cutoff} times), and the method works only from those."
            return Fit.inapplicable("no-rare-classes", message)
        if largest > 1:
            message = "With more than 10^12 rare classes, rounding errors would hide the maximum of the likelihood."
            return Fit.inapplicable("too-many-classes", message)
        message = f"Every rare class (seen up to {cutoff} times) is a singleton, so the likelihood rises with the total"
        if self.penalized_to_finite:
            return Fit.inapplicable("no-repeats", f"{message}, and the penalty alone would set the estimate.")
        return Fit(None, status=Status.BOUNDARY, warnings=(Caveat("no-repeats", f"{message} without end."),))

    def describe(self, f: Floats, found: Maximum, unseen: float, cutoff: int) -> Fit:
        """The fit of one table."""
        rates, shares = (array[0][found.mixture.weights[0] > 0] for array in found.mixture)
        rates, shares = np.sort(rates), shares[rates.argsort()]
        gradient, tolerance = float(found.gradient[0]), float(found.tolerance[0])
        details: dict[str, Any] = {
            "cutoff": cutoff,
            "rare_classes": float(f.sum()),
            "log_likelihood": float(log_likelihood(f, found.mixture)[0]),
            "certificate": {"largest_gradient": gradient, "tolerance": tolerance},
            "mixing": {"rates": rates * (rates > ZERO), "weights": None, "observed_weights": shares},
        }
        formula = f"{self.name}, cutoff {cutoff}"
        if not found.certified[0]:
            message = f"The maximum was not reached: the largest gradient is {gradient:.3g}, above {tolerance:.3g}."
            warnings = [Caveat("not-converged", message)]
            return Fit(None, status=Status.FAILED, formula=formula, warnings=warnings, details=details)
        if found.mixture.at_boundary[0]:
            message = (
                "The likelihood is highest with endlessly many classes of vanishing abundance, so there is no finite "
                "estimate. The adaptive penalty of npmle prevents that."
            )
            warnings = [Caveat("mass-at-zero", message)]
            return Fit(None, status=Status.BOUNDARY, formula=formula, warnings=warnings, details=details)

        weights = shares / -np.expm1(-rates)  # The inverse of equation 4.
        details["mixing"]["weights"] = weights = weights / weights.sum()
        details["odds"] = theta = float(found.mixture.theta[0])
        details["chao_odds"] = mu = float(_penalties.chao_odds(f)[0])
        warnings = []
        if theta > 5 * mu and unseen > 10:
            message = (
                f"The number unseen is {theta / mu:,.0f} times Chao's lower bound. It rests on classes so rare that "
                "the data say little about how many there are, and can swing widely between samples."
            )
            warnings = [Caveat("unstable", message)]
        model = PoissonMixture(rates, weights, cutoff, self.penalized)
        return Fit(unseen, formula=formula, warnings=warnings, details=details, model=model, mixing=model)


def _fallback(fit: Fit, reason: Caveat) -> Fit:
    status = Status.FALLBACK if fit.status == Status.OK else fit.status
    return replace(fit, status=status, warnings=(*fit.warnings, reason))


class PenalizedFits(Fits):
    def __init__(self, batch: Batch, options: PenalizedOptions) -> None:
        self._options = options
        self.name = "conditional" if options.penalty == "none" else f"{options.penalty} penalty"
        self.penalized = options.penalty != "none"
        self.penalized_to_finite = options.penalty in ("adaptive", "linear")
        super().__init__(batch, options)

    def maximize(self, f: Floats) -> Maximum:
        if self._options.gamma is not None:
            return _penalties.linear(f, self._options.gamma)
        if self._options.penalty == "none":
            return _penalties.modified(f) if self._options.modified else _penalties.conditional(f)
        return _penalties.adaptive(f) if self._options.penalty == "adaptive" else _penalties.unconditional(f)

    def describe(self, f: Floats, found: Maximum, unseen: float, cutoff: int) -> Fit:
        fit = super().describe(f, found, unseen, cutoff)
        if found.local[0]:
            message = (
                "The conditional likelihood has no finite maximum, so this is the best fit with fewer components. "
                "It tends to be low, and can fall below Chao's lower bound."
            )
            return _fallback(replace(fit, formula=f"modified {fit.formula}"), Caveat("component-removed", message))
        for count, kind in zip(f[0], ("singletons", "doubletons"), strict=False):
            if not count and self._options.penalty == "adaptive":
                message = f"There are no {kind}, so Chao's bound, which sets the penalty, counts one."
                fit = _fallback(fit, Caveat(f"penalty-without-{kind}", message))
        return fit


class FullFits(Fits):
    name = "full likelihood"

    def __init__(self, batch: Batch, options: FullOptions) -> None:
        self._totals, self._observed = options.profile, batch.observed
        super().__init__(batch, options)

    def maximize(self, f: Floats) -> Maximum:
        from ._full import full

        return full(f)

    def unseen(self, seen: Floats, theta: Floats) -> Floats:
        from ._full import best_unseen

        return best_unseen(seen, theta)

    def row(self, row: int) -> Fit:
        """The profile is computed here, so that a bootstrap, which asks for no row, does not pay for it."""
        from ._full import log_binomial, profile

        fit, table = super().row(row), self._table[row]
        if not fit.details or fit.status == Status.FAILED or self._totals == ():
            return fit
        f = self._f[table, : _WIDTHS[_WIDTHS.searchsorted(self._largest[table])]]
        observed, seen = self._observed[row], f.sum(keepdims=True)
        if self._totals is None:
            centre = seen * _penalties.chao_odds(f[None]) if fit.unseen is None else fit.unseen
            totals = observed + np.maximum(centre, 1) * _PROFILE_MULTIPLES
        else:
            totals = np.array(self._totals)
        possible, values = totals >= observed, np.full(len(totals), np.nan)
        highest = fit.details["log_likelihood"]
        with np.errstate(all="ignore"):
            if possible.any():
                values[possible] = profile(f, totals[possible] - observed)
            if fit.unseen is not None:
                highest += log_binomial(seen, np.array([fit.unseen]), np.array([fit.details["odds"]]))[0]
        curve = {"totals": totals, "relative_log_likelihood": values - highest}
        return replace(fit, details={**fit.details, "profile": curve})
