"""The interval from an estimator's own variance."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from unseen import Batch, BatchFit, Context, Fitted, Interval, SEMethod


class Analytic(SEMethod):
    """The estimator's own variance formula, with a log-normal interval."""

    name = "analytic"
    citation = "Chao (1987), Biometrics 43, 783–791"
    needs = ("variance",)

    def interval(self, fitted: Fitted, options: Any, context: Context) -> Interval:
        variance = math.nan if fitted.fit.variance is None else fitted.fit.variance
        return Interval.from_variance(variance, observed=fitted.observed, unseen=fitted.unseen, level=context.level)

    def variance_batch(self, batch: Batch, fit: BatchFit, refit: Any, options: Any) -> NDArray[np.float64] | None:
        return fit.variance
