"""Estimates and intervals as arrays, for work on so many samples that a result for each would be most of the cost."""

from __future__ import annotations

from dataclasses import dataclass
from math import isnan
from typing import TYPE_CHECKING, Any

import numpy as np

from .._contract._catalogues import Catalogues
from .._contract._fit import BatchFit
from .._contract._protocols import SEMethod
from .._contract._results import log_normal
from .._contract._tabular import Tabular, data_frame
from .._data._batch import Batch, Floats, lumped, subset
from .._data._caveat import Caveat
from .._engine import _guard
from .._engine._plan import Plan, Request, SESpec
from .._engine._variances import trusted_classes, variances
from .._loading._registry import resolve_registry
from ._arguments import as_study
from ._estimate import estimate_many

if TYPE_CHECKING:
    from collections.abc import Callable

    from .._contract._protocols import Spec
    from .._data._sample import Sample
    from ._arguments import Seed

_NUMBERS = ("estimate", "se", "lower", "upper")


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class BatchEstimate(Tabular):
    """One method's answers for a Batch, with one entry a row. NaN stands where an Estimate has None.

    Attributes:
        upper: Infinity where the interval is one-sided.
        reasons: By row, why there is no estimate, or what fault in a plugin lost the interval.
    """

    estimate: Floats
    se: Floats
    lower: Floats
    upper: Floats
    reasons: dict[int, Caveat]

    def to_rows(self) -> list[dict[str, Any]]:
        """One flat dict for each row of the batch. A missing value is None, as is a one-sided interval's `upper`."""
        columns = self._columns()
        for key in _NUMBERS:
            columns[key] = [None if isnan(number) else number for number in columns[key].tolist()]
        return [dict(zip(columns, cells, strict=True)) for cells in zip(*columns.values(), strict=True)]

    def to_frame(self) -> Any:
        """The rows as a pandas frame. A missing number is NaN."""
        return data_frame(self._columns())

    def _columns(self) -> dict[str, Any]:
        arrays = {key: getattr(self, key) for key in _NUMBERS}
        reasons = [self.reasons.get(row) for row in range(len(self.estimate))]
        return {
            "row": range(len(reasons)),
            **{key: np.where(np.isfinite(array), array, np.nan) for key, array in arrays.items()},
            "reason_code": [reason.code if reason else None for reason in reasons],
            "reason": [reason.message if reason else None for reason in reasons],
        }


def estimate_batch(
    batch: Batch | Any,
    method: Spec | None = None,
    *,
    se: SESpec = None,
    level: float = 0.95,
    rng: Seed = 0,
    registry: Catalogues | None = None,
) -> BatchEstimate:
    """The numbers that `estimate_many` gives for each row of a batch, without their warnings and details.

    In place of a batch it takes the samples that `estimate_many` does.

    It takes any method. Where the estimator has `fit_batch` and the SE method `variance_batch`, all is done on arrays.
    """
    sample_at: Callable[[int], Sample]
    if isinstance(batch, Batch):
        sample_at = batch.sample
    else:  # A batch does not hold their histories, so the samples themselves are kept.
        samples = list(as_study(batch, registry=registry))
        batch, sample_at = Batch.from_samples(samples), samples.__getitem__
    request = Request(resolve_registry(registry), se, (), level)
    plan = request.plan(method, "abundance" if np.isnan(batch.occasions).all() else "incidence", {})

    numbers = np.full((4, len(batch)), np.nan)
    rows = np.flatnonzero(_guard.shown(plan.estimator, batch))
    reasons = {}
    if len(rows) and (together := _on_arrays(plan, subset(batch, rows))) is not None:
        fit, numbers[:, rows] = together
        for i in np.flatnonzero(np.isnan(fit.unseen)).tolist():
            if reason := _guard.reason(fit, i):
                reasons[int(rows[i])] = reason

    rest = [row for row in np.flatnonzero(np.isnan(numbers[0])).tolist() if row not in reasons]
    methods = None if method is None else [method]
    results = estimate_many(map(sample_at, rest), methods, se=se, level=level, rng=rng, registry=registry)
    for row, result in zip(rest, results, strict=True):
        one_sided = result.lower is not None and result.upper is None
        numbers[:, row] = result.estimate, result.se, result.lower, np.inf if one_sided else result.upper
        if result.estimate is None or (result.warnings and result.warnings[-1].code == _guard.PLUGIN_ERROR):
            reasons[row] = result.warnings[-1]
    return BatchEstimate(estimate=numbers[0], se=numbers[1], lower=numbers[2], upper=numbers[3], reasons=reasons)


def _on_arrays(plan: Plan, batch: Batch) -> tuple[BatchFit, Floats] | None:
    """The fit, and the rows estimate, se, lower and upper; or None if a method has no array form."""
    if plan.se and type(plan.se[0]).variance_batch is SEMethod.variance_batch:
        return None
    batch = lumped(batch, _guard.largest_count(plan.estimator, plan.options))
    if (fit := _guard.fit_batch(plan.estimator, batch, plan.options)) is None:
        return None
    observed = trusted_classes(batch, fit)
    variance = variances(plan, batch, fit)
    numbers = np.array([observed + fit.unseen, *log_normal(variance, observed, fit.unseen, plan.level)])
    if plan.se:
        numbers[:, np.isnan(variance)] = np.nan  # These rows are taken again, one at a time.
    return fit, numbers
