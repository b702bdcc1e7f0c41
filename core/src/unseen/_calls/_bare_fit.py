"""A method's own Fit, for those who want to look at its model, curve or posterior."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._contract._catalogues import Catalogues
from .._contract._context import Context
from .._contract._fit import Fit
from .._contract._likelihoods import classes_counted
from .._contract._protocols import Spec
from .._data._batch import Floats
from .._data._sample import Sample
from .._engine import _guard
from .._engine._plan import Request
from .._loading._registry import resolve_registry
from ._arguments import as_sample, seed_of


def fit(
    sample: Sample | Any,
    method: Spec | None = None,
    *,
    level: float = 0.95,
    rng: Any = 0,
    registry: Catalogues | None = None,
    **options: Any,
) -> Fit:
    """The Fit behind what `estimate` gives for the same arguments."""
    request = Request(resolve_registry(registry), False, (), level)
    sample = as_sample(sample, registry=request.registry)
    plan = request.plan(method, sample.kind, options)
    if plan.whole and sample.observed:
        plan.whole.check([sample])
        if settled := plan.whole.settled(sample):
            return settled
    context = Context(level, plan.registry, None, seed_of(rng), "fit")
    return _guard.fit(plan.estimator, sample, plan.options, context, plan.fraction_of(sample))


def expected_counts(sample: Sample | Any, fit: Fit, counts: ArrayLike) -> Floats:
    """How many classes the fit expects to be seen j times, for each j in `counts`. NaN where it does not say.

    A probability model shares out the classes that its likelihood counted. A ratio curve predicts each f_j from the
    observed f_(j−1), up to its cutoff.
    """
    sample = as_sample(sample)
    j = np.asarray(counts, float)
    with np.errstate(all="ignore"):
        if (model := fit.model) is not None:
            log_missed = model.log_pmf(np.zeros(1), model.parameters)[0]
            log_pmf = model.log_pmf(j, model.parameters)
            if model.tail == "truncated" and model.cutoff is not None and fit.unseen:
                return np.asarray(np.exp(np.log(fit.unseen) + log_pmf - log_missed))
            expected: Floats = classes_counted(sample, model) * np.exp(log_pmf) / -np.expm1(log_missed)
            return expected
        if (curve := fit.curve) is not None:
            before = np.array([sample.f(int(count) - 1) for count in j], float)
            return np.where(
                (j >= 2) & (j <= curve.cutoff), before * curve.ratio(np.clip(j - 1, 1, curve.cutoff)), np.nan
            )
    return np.full(j.shape, np.nan)
