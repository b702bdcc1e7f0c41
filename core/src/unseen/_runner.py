"""Carrying out a plan: sample → fit → interval and tests → Estimate."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from . import _guard
from ._batch import Batch, Floats
from ._context import Context, Fitted
from ._diagnostics import diagnose
from ._fit import BatchFit, Caveat, Fit
from ._plan import Plan
from ._results import Estimate, Goodness, Interval
from ._sample import Sample

if TYPE_CHECKING:
    from concurrent.futures import Executor

_NO_INTERVAL = Interval()


def run(
    plan: Plan, samples: Sequence[Sample], seeds: Sequence[int], executor: Executor | None = None
) -> list[Estimate]:
    """One estimate for each sample, with the methods' batched forms where they have them."""

    def context(row: int, stream: str) -> Context:
        return Context(plan.level, plan.registry, executor, seeds[row], stream)

    fits, intervals = _together(plan, samples)
    answered = {}
    for row, sample in enumerate(samples):
        if row not in fits:
            fits[row] = _guard.fit(plan.estimator, sample, plan.options, context(row, "fit"))
        wanted = plan.tests or (plan.se and row not in intervals)
        if wanted and (fitted := as_fitted(plan, sample, fits[row], context(row, "fit"))):
            answered[row] = fitted

    if plan.se:
        method, options = plan.se
        rows = [row for row in answered if row not in intervals]
        found = _guard.intervals(method, [answered[r] for r in rows], options, [context(r, "se") for r in rows])
        intervals.update(zip(rows, found, strict=True))
    elif plan.no_interval:
        intervals = {row: Interval(warnings=(plan.no_interval,)) for row, fit in fits.items() if fit.unseen is not None}

    record = Recorder(plan)
    results = []
    for row, sample in enumerate(samples):
        outcomes = {
            test.name: _guard.test(test, answered[row], options, context(row, f"gof {test.name}"))
            for test, options in (plan.tests if row in answered else ())
        }
        results.append(record(sample, seeds[row], fits[row], intervals.get(row, _NO_INTERVAL), outcomes))
    return results


def as_fitted(plan: Plan, sample: Sample, fit: Fit, context: Context) -> Fitted | None:
    if fit.unseen is None:
        return None
    return Fitted(sample, fit, plan.estimator, plan.options, _observed(sample, fit), float(fit.unseen), context)


def _observed(sample: Sample, fit: Fit) -> int:
    return sample.observed if fit.observed is None else round(fit.observed)


def _together(plan: Plan, samples: Sequence[Sample]) -> tuple[dict[int, Fit], dict[int, Interval]]:
    """The fits and the intervals that the methods can give on arrays, by row."""
    estimator = plan.estimator
    rows = [row for row, sample in enumerate(samples) if not _guard.refusal(estimator, sample)]
    if len(rows) < 2:
        return {}, {}
    batch = Batch.from_samples([samples[row] for row in rows], cutoff=_guard.largest_count(estimator, plan.options))
    together = _guard.fit_batch(estimator, batch, plan.options)
    if together is None or together.row is None:
        return {}, {}
    fits = {row: _guard.checked_fit(estimator, samples[row], partial(together.row, i)) for i, row in enumerate(rows)}

    intervals = {}
    for row, variance in zip(rows, _variances(plan, batch, together).tolist(), strict=True):
        # A row with no variance is asked again by itself, which gives the reason.
        if (unseen := fits[row].unseen) is not None and 0 < variance < math.inf:
            observed = _observed(samples[row], fits[row])
            interval = Interval.from_variance(variance, observed=observed, unseen=float(unseen), level=plan.level)
            if interval.upper is None or interval.upper < math.inf:
                intervals[row] = interval
    return fits, intervals


def _variances(plan: Plan, batch: Batch, fit: BatchFit) -> Floats:
    """Each row's variance, or NaN where the SE method does not give it on arrays."""
    variances = np.full(len(batch), np.nan)
    if plan.se and len(rows := np.flatnonzero(~np.isnan(fit.unseen))):
        context = Context(plan.level, plan.registry, None, 0, "fit")
        refit = partial(_guard.refit_batch, plan.estimator, options=plan.options, context=lambda row: replace(context))
        observed = batch.observed if fit.observed is None else np.round(fit.observed)
        variance = None if fit.variance is None else fit.variance[rows]
        answers = BatchFit(fit.unseen[rows], observed=observed[rows], variance=variance)
        facts = (batch.classes, batch.abundant, batch.lumped_above, batch.individuals, batch.occasions)
        found = _guard.variances(plan.se[0], Batch(batch.counts, *(f[rows] for f in facts)), answers, refit, plan.se[1])
        if found is not None:
            variances[rows] = found
    return variances


class Recorder:
    """Writes up the results of one plan."""

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self._singleton_free = [e.without_singletons for e in plan.registry.estimators.values() if e.without_singletons]
        self._common: dict[str, Any] = {
            "method": plan.estimator.name,
            "target": plan.estimator.target,
            "level": plan.level,
            "options": plan.options.model_dump(mode="json"),
            "se_method": plan.se[0].name if plan.se else None,
            "se_options": plan.se[1].model_dump(mode="json") if plan.se else {},
            "gof_options": {test.name: options.model_dump(mode="json") for test, options in plan.tests},
            "versions": plan.registry._versions_of(method for method, _ in plan.methods),
        }

    def __call__(
        self, sample: Sample, seed: int, fit: Fit, interval: Interval, outcomes: dict[str, Goodness | Caveat]
    ) -> Estimate:
        warnings = [*diagnose(sample, self._singleton_free), *fit.warnings, *interval.warnings]
        gof = {name: Goodness(reason=reason) for name, reason in self._plan.untested.items()}
        for test, _ in self._plan.tests:
            outcome = outcomes.get(test.name, Goodness(reason="There is no fit to test."))
            if isinstance(outcome, Caveat):
                warnings.append(outcome)
                outcome = Goodness(reason=outcome.message)
            gof[test.name] = outcome
        observed = _observed(sample, fit)
        return Estimate(
            sample=sample.name,
            status=fit.status,
            observed=observed,
            estimate=None if fit.unseen is None else observed + float(fit.unseen),
            se=interval.se,
            lower=interval.lower,
            upper=interval.upper,
            formula=fit.formula,
            warnings=warnings,
            details={**fit.details, "interval": interval.details} if interval.details else dict(fit.details),
            gof=gof,
            seed=seed,
            **self._common,
        )
