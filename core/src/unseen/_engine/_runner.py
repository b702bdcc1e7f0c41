"""Carrying out a plan: sample → fit → interval and tests → Estimate."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from .._contract._context import Context, Fitted
from .._contract._fit import Fit
from .._contract._results import Estimate, Interval
from .._data._sample import Sample
from . import _guard
from ._finite import Whole
from ._plan import Plan
from ._recorder import Recorder, builds_on
from ._refitting import Refitter
from ._together import Together

if TYPE_CHECKING:
    from concurrent.futures import Executor

_NO_INTERVAL = Interval()


def run(
    plan: Plan, samples: Sequence[Sample], seeds: Sequence[int], executor: Executor | None = None
) -> list[Estimate]:
    """One estimate for each sample, with the methods' batched forms where they have them."""

    def context(row: int, stream: str) -> Context:
        return Context(plan.level, plan.registry, executor, seeds[row], stream)

    record = Recorder(plan)
    results: dict[int, Estimate] = {}
    if plan.whole:
        fits, intervals = _settled(plan, plan.whole, samples)
    elif together := Together.of(plan, samples):
        results = together.results(record, seeds)
        fits, intervals = together.fits_and_intervals(but=results)
    else:
        fits, intervals = {}, {}
    rest = {row: sample for row, sample in enumerate(samples) if row not in results}

    answered = {}
    for row, sample in rest.items():
        if row not in fits:
            fits[row] = _guard.fit(plan.estimator, sample, plan.options, context(row, "fit"), plan.fraction_of(sample))
        wanted = plan.tests or (plan.se and row not in intervals)
        if wanted and (fitted := as_fitted(plan, sample, fits[row], context(row, "fit"))):
            answered[row] = fitted

    if plan.se:
        method, options = plan.se
        rows = [row for row in answered if row not in intervals]
        found = _guard.intervals(method, [answered[r] for r in rows], options, [context(r, "se") for r in rows])
        intervals.update(zip(rows, found, strict=True))
    elif plan.no_interval:
        none = Interval(warnings=(plan.no_interval,))
        intervals = {row: none for row, fit in fits.items() if fit.unseen is not None} | intervals

    for row, sample in rest.items():
        outcomes = {
            test.name: _guard.test(test, answered[row], options, context(row, f"gof {test.name}"))
            for test, options in (plan.tests if row in answered else ())
        }
        results[row] = record(sample, seeds[row], fits[row], intervals.get(row, _NO_INTERVAL), outcomes)
    return [results[row] for row in range(len(samples))]


def as_fitted(plan: Plan, sample: Sample, fit: Fit, context: Context) -> Fitted | None:
    if fit.unseen is None:
        return None
    again = Refitter(plan.estimator, plan.options, context, plan.fraction_of(sample))
    observed = builds_on(sample, fit)
    return Fitted(sample, fit, plan.estimator, plan.options, observed, float(fit.unseen), again.sample, again.batch)


def _settled(plan: Plan, whole: Whole, samples: Sequence[Sample]) -> tuple[dict[int, Fit], dict[int, Interval]]:
    """The fits and the intervals that the size of the whole decides, by row."""
    fits, intervals = {}, {}
    for row, sample in enumerate(samples):
        if fit := _guard.refusal(plan.estimator, sample) or whole.settled(sample):
            fits[row] = fit
            if fit.unseen is not None and (plan.se or plan.no_interval):
                intervals[row] = Interval(se=0, lower=sample.observed, upper=sample.observed)
    return fits, intervals
