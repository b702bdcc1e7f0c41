"""The variances of a batched fit, where the SE method gives them on arrays."""

from dataclasses import replace
from functools import partial

import numpy as np

from . import _guard
from ._batch import Batch, Floats, subset
from ._context import Context
from ._fit import BatchFit
from ._plan import Plan


def trusted_classes(batch: Batch, fit: BatchFit) -> Floats:
    """The observed classes that each row's fit builds on."""
    return batch.observed if fit.observed is None else np.round(fit.observed)


def variances(plan: Plan, batch: Batch, fit: BatchFit) -> Floats:
    """Each row's variance, or NaN where the SE method does not give it on arrays."""
    result = np.full(len(batch), np.nan)
    if plan.se and len(rows := np.flatnonzero(~np.isnan(fit.unseen))):
        method, options = plan.se
        context = Context(plan.level, plan.registry, None, 0, "fit")
        refit = partial(_guard.refit_batch, plan.estimator, options=plan.options, context=lambda row: replace(context))
        own = None if fit.variance is None else fit.variance[rows]
        answers = BatchFit(fit.unseen[rows], observed=trusted_classes(batch, fit)[rows], variance=own)
        if (found := _guard.variances(method, subset(batch, rows), answers, refit, options)) is not None:
            result[rows] = found
    return result
