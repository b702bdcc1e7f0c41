"""The rules that every estimator, SE method and goodness-of-fit test must keep."""

import pickle
from collections.abc import Sequence

from .._calls._on_arrays import estimate_batch
from .._contract._plain import plain
from .._contract._protocols import Estimator, Method, SEMethod
from .._contract._results import Estimate
from .._data._batch import Batch
from .._data._sample import Sample
from .._engine import _guard
from .._engine._plan import Plan
from ._samples import DEGENERATE, ORDINARY
from ._subject import SEED, BrokenRuleError, Subject, difference, overrides, together

# Batched linear algebra may add in another order than one row does.
BATCH_TOLERANCE = 1e-6


def description(subject: Subject) -> None:
    """It says what it is and where it comes from, and can be sent to a worker."""
    method = subject.method
    documented(method)
    try:
        pickle.dumps((method, method.Options()))
    except (pickle.PicklingError, AttributeError, TypeError) as error:
        raise BrokenRuleError(f"It cannot be pickled, so it cannot run on workers: {error}") from None


def documented(method: Method) -> None:
    if not method.summary:
        raise BrokenRuleError("It has no docstring, whose first line is its summary.")
    if not method.citation:
        raise BrokenRuleError("It has no citation.")


def bounds(subject: Subject) -> None:
    """On real data it answers, within the public contract, and the result survives JSON."""
    results = _without_fault(subject, ORDINARY)
    if not any(_answered(subject, result) for result in results):
        raise BrokenRuleError("It gave no answer on any of the ordinary samples.")


def degenerate(subject: Subject) -> None:
    """On data that it cannot use it gives a status or a reason, and never an exception or a NaN."""
    _without_fault(subject, DEGENERATE)


def _without_fault(subject: Subject, samples: Sequence[Sample]) -> list[Estimate]:
    found = []
    for plan in subject.varied_plans():
        results = subject.singly(plan, samples)
        for sample, result in zip(samples, results, strict=True):
            subject.require_no_fault(plan, sample, result, subject.method)
        restored = [Estimate.model_validate_json(result.model_dump_json()) for result in results]
        subject.require_same(plan, samples, results, restored, "after a trip through JSON")
        found += results
    return found


def _answered(subject: Subject, result: Estimate) -> bool:
    if isinstance(subject.method, Estimator):
        return result.estimate is not None
    if isinstance(subject.method, SEMethod):
        return result.lower is not None
    return result.gof[subject.method.name].p_value is not None


def repeatable(subject: Subject) -> None:
    """The same input and seed give the same result."""
    for plan in subject.plans():
        first = subject.singly(plan, ORDINARY)
        second = [subject.again(plan, sample)[0] for sample in ORDINARY]
        subject.require_same(plan, ORDINARY, first, second, "with the same seed")


def row_order(subject: Subject) -> None:
    """Neither the order of a table's rows nor the order of the samples matters."""
    flipped = [_upside_down(sample) for sample in reversed(ORDINARY)]
    for plan in subject.plans():
        fresh = subject.afresh(plan)
        runs = [(subject.singly(plan, ORDINARY), [together(fresh, [sample])[0] for sample in flipped])]
        if _has_batched_form(plan):  # Otherwise many samples are run one by one, as above.
            runs.append((together(fresh, ORDINARY), together(fresh, flipped)))
        for forward, backward in runs:
            subject.require_same(plan, ORDINARY, forward, backward[::-1], "in reverse order", BATCH_TOLERANCE)


def _upside_down(sample: Sample) -> Sample:
    stored = sample.to_dict()
    tables = {key: dict(reversed(stored[key].items())) for key in ("frequencies", "histories") if key in stored}
    return Sample.from_dict(stored | tables)


def _has_batched_form(plan: Plan) -> bool:
    intervals = plan.se is not None and overrides(plan.se[0], SEMethod, "interval_batch", "variance_batch")
    return intervals or overrides(plan.estimator, Estimator, "fit_batch")


def input_unchanged(subject: Subject) -> None:
    """The sample and the options are as they were."""
    for plan in subject.plans():
        for sample in ORDINARY:
            if changed := subject.again(plan, sample)[1]:
                raise subject.complain(plan, sample, f"it changed its {changed}.")


def batch(subject: Subject) -> None:
    """Many samples at once give what each gives alone."""
    samples = ORDINARY + DEGENERATE
    for plan in subject.varied_plans():
        alone = subject.singly(plan, samples)
        subject.require_same(
            plan, samples, alone, together(subject.afresh(plan), samples), "in a batch", BATCH_TOLERANCE
        )
        on_arrays(subject, plan)


def on_arrays(subject: Subject, plan: Plan) -> None:
    """`estimate_batch` gives the numbers of single calls, where the methods let it work on arrays."""
    if plan.tests or not overrides(plan.estimator, Estimator, "fit_batch"):
        return
    if plan.se and not overrides(plan.se[0], SEMethod, "variance_batch"):
        return
    method, *se = ({"name": method.name, **dict(options)} for method, options in plan.methods)
    samples = ORDINARY + DEGENERATE
    usable = Batch.from_samples([sample for sample in samples if not _guard.refusal(plan.estimator, sample)])
    if _guard.fit_batch(plan.estimator, usable, plan.options) is None:
        return  # Its rows are then single calls, each with a seed of its own.
    found = estimate_batch(
        Batch.from_samples(samples), method, se=se[0] if se else False, rng=SEED, registry=subject.registry
    )
    for row, (sample, alone) in enumerate(zip(samples, subject.singly(plan, samples), strict=True)):
        expected = {name: getattr(alone, name) for name in ("estimate", "se", "lower", "upper")}
        numbers = {name: plain(getattr(found, name)[row]) for name in expected}
        if change := difference(expected, numbers, BATCH_TOLERANCE):
            raise subject.complain(plan, sample, f"in estimate_batch, {change}.")


RULES = {
    "description": description,
    "bounds": bounds,
    "degenerate data": degenerate,
    "repeatable": repeatable,
    "row order": row_order,
    "input unchanged": input_unchanged,
    "batch": batch,
}
