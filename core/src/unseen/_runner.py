"""Carrying out a plan: sample → fit → interval and tests → Estimate."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

from . import _guard
from ._batch import Batch
from ._context import Context, Fitted
from ._diagnostics import diagnose
from ._fit import Caveat, Fit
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

    fits = _batched_fits(plan, samples)
    answered = {}
    for row, sample in enumerate(samples):
        if row not in fits:
            fits[row] = _guard.fit(plan.estimator, sample, plan.options, context(row, "fit"))
        if fitted := as_fitted(plan, sample, fits[row], context(row, "fit")):
            answered[row] = fitted

    intervals = dict.fromkeys(answered, Interval(warnings=(plan.no_interval,)) if plan.no_interval else _NO_INTERVAL)
    if plan.se:
        method, options = plan.se
        found = _guard.intervals(method, list(answered.values()), options, [context(row, "se") for row in answered])
        intervals = dict(zip(answered, found, strict=True))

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


def _batched_fits(plan: Plan, samples: Sequence[Sample]) -> dict[int, Fit]:
    """The fits that the estimator can give in one call, by row."""
    estimator = plan.estimator
    rows = [row for row, sample in enumerate(samples) if not _guard.refusal(estimator, sample)]
    if len(rows) < 2:
        return {}
    batch = Batch.from_samples([samples[row] for row in rows], cutoff=_guard.largest_count(estimator, plan.options))
    together = _guard.fit_batch(estimator, batch, plan.options)
    if together is None or together.row is None:
        return {}
    return {row: _guard.checked_fit(estimator, samples[row], partial(together.row, i)) for i, row in enumerate(rows)}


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
