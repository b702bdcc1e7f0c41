"""The rules for SE methods alone."""

import math
from collections.abc import Sequence

import numpy as np

from .._contract._context import Fitted
from .._contract._fit import BatchFit
from .._contract._protocols import Options, SEMethod
from .._contract._results import Interval
from .._data._batch import Batch
from .._data._errors import describe
from .._engine import _guard
from .._engine._plan import Plan
from . import _shared_rules
from ._samples import DEGENERATE, ORDINARY
from ._subject import BrokenRuleError, Subject, difference, overrides


def level(subject: Subject) -> None:
    """A 99% interval holds the 50% interval, and is wider."""
    for narrow_plan, wide_plan in zip(subject.plans(level=0.5), subject.plans(level=0.99), strict=True):
        for sample, narrow, wide in zip(
            ORDINARY, subject.singly(narrow_plan, ORDINARY), subject.singly(wide_plan, ORDINARY), strict=True
        ):
            if narrow.lower is None or wide.lower is None:
                continue
            inner, outer = (narrow.lower, narrow.upper or math.inf), (wide.lower, wide.upper or math.inf)
            if outer[0] > inner[0] or outer[1] < inner[1] or inner == outer:
                raise subject.complain(wide_plan, sample, f"its 99% interval is {outer}, and its 50% one {inner}.")


def no_certainty(subject: Subject) -> None:
    """No sample proves that nothing was missed, so no interval is a single point and no SE is zero."""
    samples = ORDINARY + DEGENERATE
    for plan in subject.plans():
        for sample, result in zip(samples, subject.singly(plan, samples), strict=True):
            if result.se == 0 or (result.lower is not None and result.lower == result.upper):
                raise subject.complain(
                    plan, sample, f"it claims certainty: {result.lower} to {result.upper}, SE {result.se}."
                )


def batch(subject: Subject) -> None:
    """As for every method. The runner would hide an exception in a batched form, so each is called directly too."""
    for plan in subject.varied_plans():
        fits = [fitted for sample in ORDINARY + DEGENERATE if (fitted := subject.fitted(plan, sample))]
        for method, options in [plan.se] if plan.se and fits else []:
            _interval_batch(subject, plan, method, options, fits)
            if overrides(method, SEMethod, "variance_batch"):
                _variance_batch(subject, plan, method, options, fits)
    _shared_rules.batch(subject)


def _interval_batch(subject: Subject, plan: Plan, method: SEMethod, options: Options, fits: Sequence[Fitted]) -> None:
    try:
        intervals = method.interval_batch(fits, options, plan.level)
    except Exception as error:
        raise BrokenRuleError(f"interval_batch raised {describe(error)}") from None
    for fitted, interval in zip(fits, intervals, strict=True) if intervals is not None else ():
        alone = method.interval(fitted, options, subject.context(plan))
        if found := difference(vars(alone), vars(interval), _shared_rules.BATCH_TOLERANCE):
            raise subject.complain(plan, fitted.sample, f"in interval_batch, {found}.")


def _variance_batch(subject: Subject, plan: Plan, method: SEMethod, options: Options, fits: Sequence[Fitted]) -> None:
    samples = [fitted.sample for fitted in fits]
    table = Batch.from_samples(samples, cutoff=_guard.largest_count(plan.estimator, plan.options))
    unseen, observed, variance = np.array([(f.unseen, f.observed, f.fit.variance) for f in fits], float).T
    answers = BatchFit(unseen, observed=observed, variance=None if np.isnan(variance).all() else variance)
    try:
        variances = method.variance_batch(table, answers, fits[0].refit_batch, options)
    except Exception as error:
        raise BrokenRuleError(f"variance_batch raised {describe(error)}") from None
    if variances is None:
        return
    if np.shape(variances) != (len(fits),):
        raise BrokenRuleError(f"variance_batch gave the shape {np.shape(variances)} for {len(fits)} rows.")
    for fitted, alone, value in zip(fits, subject.singly(plan, samples), variances.tolist(), strict=True):
        if math.isnan(value):
            continue  # It leaves this row to `interval`.
        interval = Interval.from_variance(value, observed=fitted.observed, unseen=fitted.unseen, level=plan.level)
        one, other = (
            {name: getattr(source, name) for name in ("se", "lower", "upper")} for source in (alone, interval)
        )
        if found := difference(one, other, _shared_rules.BATCH_TOLERANCE):
            raise subject.complain(plan, fitted.sample, f"from variance_batch, {found}.")


RULES = {"batch": batch, "level": level, "no certainty": no_certainty}
