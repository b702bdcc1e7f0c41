"""The variances of a batched fit, where the SE method gives them on arrays."""

import numpy as np

from .._contract._context import Context
from .._contract._fit import BatchFit
from .._data._batch import Batch, Floats, subset
from . import _guard
from ._plan import Plan
from ._refitting import Refitter


def trusted_classes(batch: Batch, fit: BatchFit) -> Floats:
    """The observed classes that each row's fit builds on."""
    return batch.observed if fit.observed is None else np.round(fit.observed)


def variances(plan: Plan, batch: Batch, fit: BatchFit) -> Floats:
    """Each row's variance, or NaN where the SE method does not give it on arrays."""
    result = np.full(len(batch), np.nan)
    if plan.se and len(rows := np.flatnonzero(~np.isnan(fit.unseen))):
        method, options = plan.se
        refit = Refitter(plan.estimator, plan.options, Context(plan.level, plan.registry, None, 0, "fit")).batch
        own = None if fit.variance is None else fit.variance[rows]
        answers = BatchFit(fit.unseen[rows], observed=trusted_classes(batch, fit)[rows], variance=own)
        if (found := _guard.variances(method, subset(batch, rows), answers, refit, options)) is not None:
            result[rows] = found
    return result
