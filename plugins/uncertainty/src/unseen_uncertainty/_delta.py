"""The delta method, for any estimator that is smooth in the frequencies."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from unseen import Batch, BatchFit, Caveat, Context, Estimator, Fitted, Interval, SEMethod

from ._gradient import Floats, Refit, Surface

_NOT_SMOOTH = Caveat(
    "not-smooth",
    "The estimate does not change smoothly with the frequencies here, so the delta method gives no interval.",
)


class Delta(SEMethod):
    """Carries the sampling variance of the frequencies through the formula.

    var(N) = Σ Σ ∂N/∂f_i · ∂N/∂f_j · cov(f_i, f_j), with cov(f_i, f_j) = f_i·([i = j] − f_j/N). The sample's
    `individuals` and `occasions` are held fixed, as in Kumphakarm's Table 2.9, which suits a small-sample factor.
    A choice of order or model is held too. The interval is log-normal.
    """

    name = "delta"
    citation = "Chao (1987), Biometrics 43, 783–791; Kumphakarm (2016), section 2.4.2"
    needs = ("smooth",)

    def interval(self, fitted: Fitted, options: Any, context: Context) -> Interval:
        return self._intervals([fitted], context.level)[0]

    def interval_batch(self, fits: Sequence[Fitted], options: Any, level: float) -> list[Interval] | None:
        # Without a batched fit nothing is gained, and each sample must be refitted with its own random numbers.
        first = fits[0]
        if first.estimator.fit_batch(Batch.from_samples([first.sample]), first.options) is None:
            return None
        return self._intervals(fits, level)

    def variance_batch(self, batch: Batch, fit: BatchFit, refit: Refit, options: Any) -> Floats:
        return _variances(Surface(batch, fit, refit, hopeful=True))

    def _intervals(self, fits: Sequence[Fitted], level: float) -> list[Interval]:
        estimator = fits[0].estimator
        batch = Batch.from_samples([fitted.sample for fitted in fits], cutoff=estimator.largest_count(fits[0].options))
        fit = BatchFit(
            np.array([fitted.unseen for fitted in fits]),
            observed=batch.observed + [fitted.observed - fitted.sample.observed for fitted in fits],
        )
        batched = type(estimator).fit_batch is not Estimator.fit_batch
        variances = _variances(Surface(batch, fit, fits[0].refit_batch, hopeful=batched))
        return [
            Interval(warnings=[_NOT_SMOOTH])
            if math.isnan(variance) and fitted.unseen
            else Interval.from_variance(variance, observed=fitted.observed, unseen=fitted.unseen, level=level)
            for fitted, variance in zip(fits, variances.tolist(), strict=True)
        ]


def _variances(surface: Surface) -> Floats:
    # With N = K + U and u = ∂U/∂f, the double sum is U + Σ u²f − (Σ u·f − U)²/N. That form does not
    # subtract two numbers of the size of K, which may be a billion times the variance.
    slopes, f, added = surface.slopes(), surface.f, surface.added
    with np.errstate(all="ignore"):
        return added + surface.by_sample(slopes**2 * f) - (surface.by_sample(slopes * f) - added) ** 2 / surface.totals
