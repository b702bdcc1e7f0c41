"""The rules that every estimator, SE method and goodness-of-fit test must keep."""

import copy
import pickle
from collections.abc import Sequence

from .._protocols import Estimator, SEMethod
from .._results import Estimate
from .._runner import run
from .._sample import Sample
from ._samples import DEGENERATE, ORDINARY
from ._subject import SEED, BrokenRuleError, Subject, singly, together

# Batched linear algebra may add in another order than one row does.
BATCH_TOLERANCE = 1e-6


def description(subject: Subject) -> None:
    """It says what it is and where it comes from, and can be sent to a worker."""
    method = subject.method
    if not method.summary:
        raise BrokenRuleError("It has no docstring, whose first line is its summary.")
    if not method.citation:
        raise BrokenRuleError("It has no citation.")
    try:
        pickle.dumps((method, method.Options()))
    except (pickle.PicklingError, AttributeError, TypeError) as error:
        raise BrokenRuleError(f"It cannot be pickled, so it cannot run on workers: {error}") from None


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
        results = singly(plan, samples)
        for sample, result in zip(samples, results, strict=True):
            subject.require_no_fault(plan, sample, result)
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
        subject.require_same(plan, ORDINARY, singly(plan, ORDINARY), singly(plan, ORDINARY), "with the same seed")


def row_order(subject: Subject) -> None:
    """Neither the order of a table's rows nor the order of the samples matters."""
    flipped = [
        Sample.from_frequencies(
            dict(reversed(list(sample.frequencies.items()))),
            **{
                fact: getattr(sample, fact) for fact in ("abundant", "lumped_above", "individuals", "occasions", "name")
            },
        )
        for sample in reversed(ORDINARY)
    ]
    for plan in subject.plans():
        for how in (singly, together):
            forward, backward = how(plan, ORDINARY), how(plan, flipped)[::-1]
            subject.require_same(plan, ORDINARY, forward, backward, "in reverse order", BATCH_TOLERANCE)


def input_unchanged(subject: Subject) -> None:
    """The sample and the options are as they were."""
    for plan in subject.plans():
        options = [options for _, options in plan.methods]
        for sample in ORDINARY:
            before, given = copy.deepcopy(options), copy.deepcopy(sample)
            run(plan, [given], [SEED])
            if given != sample or options != before:
                raise subject.complain(plan, sample, f"it changed its {'sample' if given != sample else 'options'}.")


def batch(subject: Subject) -> None:
    """Many samples at once give what each gives alone."""
    samples = ORDINARY + DEGENERATE
    for plan in subject.varied_plans():
        subject.require_same(
            plan, samples, singly(plan, samples), together(plan, samples), "in a batch", BATCH_TOLERANCE
        )


RULES = {
    "description": description,
    "bounds": bounds,
    "degenerate data": degenerate,
    "repeatable": repeatable,
    "row order": row_order,
    "input unchanged": input_unchanged,
    "batch": batch,
}
