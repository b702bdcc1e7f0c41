"""`wlrm`: the straight line through the ratios, extended to zero."""

import math
from typing import Any, Literal

import numpy as np
from pydantic import Field

from unseen import Batch, BatchFit, Caveat, Context, Estimator, Fit, Sample, Status

from . import _table
from ._kernels import ALWAYS_WIDE
from ._line import Line, Scale, regress, weights
from ._smoothing import LARGEST_SMOOTHED, SmoothingOptions, smooth_batch
from ._table import FEWEST_FREQUENCIES, CutoffOptions

# Kumphakarm, section 5.6: a smoothed frequency below this counts as a gap.
_SMALLEST_SMOOTHED = 0.5


class WlrmOptions(SmoothingOptions, CutoffOptions):
    scale: Scale = Field("log", description="Whether the line is fitted to the ratios or to their logarithms.")
    fallback: Literal["chao"] | None = Field(None, description="What to give where there are too few frequencies.")


class Wlrm(Estimator):
    """A weighted straight line through the ratios of neighbouring frequencies.

    With r_j = (j + 1)·f_{j+1}/f_j, it fits ln r_j = γ + δ·j and gives f0 = f1·exp(−γ), or on the linear scale
    r_j = γ + δ·j and f0 = f1/γ. Smoothing the frequencies first lets it go past gaps.
    """

    name = "wlrm"
    citation = "Rocchetti, Bunge and Böhning (2011), Annals of Applied Statistics 5, 1512–1533; Kumphakarm (2016)"
    data = ("abundance", "incidence")
    default_se = "analytic"
    offers = ("variance", "curve")
    Options = WlrmOptions

    def largest_count(self, options: WlrmOptions) -> int | None:
        return LARGEST_SMOOTHED if options.smoothing else options.cutoff

    def fit(self, sample: Sample, options: WlrmOptions, context: Context) -> Fit:
        return _Fits(Batch.from_samples([sample], cutoff=self.largest_count(options)), options).row(0)

    def fit_batch(self, batch: Batch, options: WlrmOptions) -> BatchFit:
        fits = _Fits(batch, options)
        return BatchFit(fits.unseen, variance=fits.variance, row=fits.row)


class _Fits:
    """The regression of every row of a batch."""

    def __init__(self, batch: Batch, options: WlrmOptions) -> None:
        self.batch, self.options = batch, options
        if options.smoothing:
            f, self.bandwidth = smooth_batch(batch, options)
            # Smoothing must not invent the singletons of a table that has lost them.
            present = (f >= _SMALLEST_SMOOTHED) & (batch.f(1) > 0)[:, None]
        else:
            f = _table.dense(batch, int((batch.counts == np.arange(1, len(batch.counts) + 1)).sum()))
            present = f > 0
        self.last = _table.run_length(present[:, : options.cutoff])
        self.f = np.pad(f, ((0, 0), (0, 2)))[:, : max(self.last.max(), 2)]
        self.short = self.last < FEWEST_FREQUENCIES
        with np.errstate(all="ignore"):
            self._extend_to_zero()
            self.by_chao = self.short & (options.fallback == "chao") & (batch.f(1) > 0) & (batch.f(2) > 0)
            if self.by_chao.any():
                self._level_line()

    def _extend_to_zero(self) -> None:
        self.line = line = regress(self.f, self.last, self.options.scale)
        f1, observed = self.f[:, 0], self.batch.observed
        answered = ~self.short
        if self.options.scale == "log":
            f0 = f1 * np.exp(-line.intercept)  # 4.6
            relative_variance = line.intercept_variance + 1 / f1  # 4.8
        else:
            f0 = f1 / line.intercept
            # Willis and Bunge's 13, in which f1 is binomial rather than Poisson.
            relative_variance = line.intercept_variance / line.intercept**2 + 1 / f1 - 1 / observed
            answered &= (line.intercept > 0) & (line.intercept + line.slope * (self.last - 1) > 0)
        variance = observed * f0 / (observed + f0) + f0**2 * relative_variance  # 4.10
        answered &= np.isfinite(variance)
        self.unseen, self.variance = np.where(answered, f0, np.nan), np.where(answered, variance, np.nan)

    def _level_line(self) -> None:
        """Chao's bound is the level line through the first ratio. Its variance is Kumphakarm's 2.7."""
        f2 = self.batch.f(2)
        r = self.batch.f(1) / f2
        self.unseen = np.where(self.by_chao, f2 * r**2 / 2, self.unseen)
        self.variance = np.where(self.by_chao, f2 * (r**2 / 2 + r**3 + r**4 / 4), self.variance)

    def row(self, i: int) -> Fit:
        options, last = self.options, int(self.last[i])
        f0, variance = float(self.unseen[i]), float(self.variance[i])
        if math.isnan(f0):
            return self._refusal(i)
        doubts = _table.large_se(float(self.batch.observed[i]) + f0, variance)
        if self.by_chao[i]:
            reason = self._refusal(i).warnings[0]
            doubts.insert(0, Caveat(reason.code, f"{reason.message} Chao's lower bound is given instead."))
            return Fit(f0, status=Status.FALLBACK, formula="Chao's bound", warnings=doubts, variance=variance)

        curve = Line(np.array([self.line.intercept[i], self.line.slope[i]]), last, options.scale)
        formula = f"{options.scale} scale, cutoff {last}"
        f = self.f[i, :last]
        details: dict[str, Any] = {
            "cutoff": last,
            "intercept": self.line.intercept[i],
            "intercept_se": math.sqrt(self.line.intercept_variance[i]),
            "slope": self.line.slope[i],
            "slope_se": math.sqrt(self.line.slope_variance[i]),
            "curve": _table.ratio_plot(curve, f, weights(f[:-1], f[1:], np.arange(1, last), options.scale)),
        }
        if options.smoothing:
            formula += f", {options.smoothing} kernel"
            details |= {"bandwidth": self.bandwidth[i], "smoothed": f}
            doubts += _oversmoothed(options.smoothing, self.batch, i, self.f[i])
        lowered = _table.cutoff_lowered(options.cutoff, last)
        return Fit(
            f0,
            status=Status.FALLBACK if lowered else Status.OK,
            formula=formula,
            warnings=lowered + doubts,
            details=details,
            variance=variance,
            curve=curve,
        )

    def _refusal(self, i: int) -> Fit:
        last, intercept = int(self.last[i]), self.line.intercept[i]
        if self.short[i]:
            if self.options.smoothing and self.batch.f(1)[i] and last < self.batch.lumped_above[i]:
                message = (
                    f"A regression on ratios needs the frequencies from 1 to {FEWEST_FREQUENCIES}, and even after "
                    f"smoothing less than half a class has frequency {last + 1}."
                )
                return Fit.inapplicable("too-few-frequencies", message)
            return _table.too_short(1, last, self.batch.lumped_above[i])
        if self.options.scale == "log":
            return _table.TOO_STEEP
        if intercept <= 0:
            message = (
                f"The fitted line has the intercept {intercept:.3g}, and only a positive one gives a number of unseen "
                "classes. The log scale always has one."
            )
            return Fit.inapplicable("negative-intercept", message)
        message = (
            f"The fitted line falls to zero at j = {-intercept / self.line.slope[i]:.3g}, and so predicts negative "
            "frequencies within the table. Try the log scale, or a lower cutoff."
        )
        return Fit.inapplicable("root-in-range", message)


def _oversmoothed(kernel: str, batch: Batch, i: int, smoothed: _table.Floats) -> list[Caveat]:
    """Whether the kernel is one that always blurs, or moved f1 or f2 by over two standard errors."""
    for j in (1, 2):
        before, after = batch.f(j)[i], smoothed[j - 1]
        if kernel in ALWAYS_WIDE:
            cause = f"since the {kernel} kernel is wide at any bandwidth"
        elif abs(after - before) > 2 * math.sqrt(max(before, after)):
            cause = "which is more than chance explains"
        else:
            continue
        message = (
            f"Smoothing changed f{j} from {before:,.0f} to {after:,.0f}, {cause}. The estimate may be biased by far "
            "more than its interval shows. Compare with less smoothing, or none."
        )
        return [Caveat("oversmoothed", message)]
    return []
