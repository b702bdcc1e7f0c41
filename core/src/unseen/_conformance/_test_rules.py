"""The rules for goodness-of-fit tests alone."""

from dataclasses import replace

from .._contract._results import Goodness
from .._data._sample import Sample
from .._engine import _guard
from ._samples import ORDINARY
from ._subject import NotCheckedError, Subject


def power(subject: Subject) -> None:
    """A fit is rejected for a sample that is plainly not its own: one whose singletons have become doubletons."""
    tried = False
    for plan in subject.plans():
        for sample in ORDINARY:
            if not (fitted := subject.fitted(plan, sample)):
                continue
            table = {**sample.frequencies, 1: 1, 2: sample.f(1) + sample.f(2) - 1}
            facts = {fact: getattr(sample, fact) for fact in ("abundant", "lumped_above", "occasions")}
            misfit = replace(fitted, sample=Sample.from_frequencies(table, **facts))
            test, options = plan.tests[0]
            outcome = _guard.test(test, misfit, options, subject.context(plan))
            if not isinstance(outcome, Goodness):
                raise subject.complain(plan, sample, outcome.message)
            if outcome.p_value is not None:
                tried = True
                if outcome.p_value > 0.05:
                    raise subject.complain(plan, sample, f"a gross misfit has the p-value {outcome.p_value:.3g}.")
    if not tried:
        raise NotCheckedError("It gave no p-value for a gross misfit.")


RULES = {"power": power}
