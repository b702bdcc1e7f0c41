"""A method's own Fit, for those who want to look at its model, curve or posterior."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _guard
from ._batch import Floats
from ._context import Context
from ._estimate import _checked, _seed
from ._fit import Fit
from ._plan import Request
from ._registry import Registry, resolve_registry
from ._sample import Sample
from ._specs import Spec


def fit(
    sample: Sample,
    method: Spec | None = None,
    *,
    level: float = 0.95,
    rng: Any = 0,
    registry: Registry | None = None,
    **options: Any,
) -> Fit:
    """The Fit behind what `estimate` gives for the same arguments."""
    plan = Request(resolve_registry(registry), False, (), level).plan(method, _checked(sample).kind, options)
    return _guard.fit(plan.estimator, sample, plan.options, Context(level, plan.registry, None, _seed(rng), "fit"))


def expected_counts(sample: Sample, fit: Fit, counts: ArrayLike) -> Floats:
    """How many classes the fit expects to be seen j times, for each j in `counts`. NaN where it does not say.

    A probability model shares out the classes that its likelihood counted. A ratio curve predicts each f_j from the
    observed f_(j−1), up to its cutoff.
    """
    j = np.asarray(counts, float)
    with np.errstate(all="ignore"):
        if (model := fit.model) is not None:
            log_missed = model.log_pmf(np.zeros(1), model.parameters)[0]
            log_pmf = model.log_pmf(j, model.parameters)
            if model.tail == "truncated" and model.cutoff is not None and fit.unseen:
                return np.asarray(np.exp(np.log(fit.unseen) + log_pmf - log_missed))
            size = sample.observed
            if model.tail != "censored" and model.cutoff is not None:
                size = sum(f for count, f in sample.frequencies.items() if count <= model.cutoff)
            expected: Floats = size * np.exp(log_pmf) / -np.expm1(log_missed)
            return expected
        if (curve := fit.curve) is not None:
            before = np.array([sample.f(int(count) - 1) for count in j], float)
            return np.where(
                (j >= 2) & (j <= curve.cutoff), before * curve.ratio(np.clip(j - 1, 1, curve.cutoff)), np.nan
            )
    return np.full(j.shape, np.nan)
