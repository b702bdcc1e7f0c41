"""The rules for goodness-of-fit tests alone."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from .._contract._context import Fitted
from .._contract._results import Goodness
from .._data._sample import Sample
from .._engine import _guard
from ._samples import ORDINARY
from ._simulation import CLASSES, Population
from ._subject import BrokenRuleError, NotCheckedError, Subject, call_text
from ._trial import Installed

_SIZE = 0.05
# Samples, and the share of them that may be rejected. Most sound tests pass at the first look. At the second, one of
# the right size is over the limit once in 100,000 times, and one that rejects 20% is under it once in 200.
_LOOKS = ((40, 0.075), (200, 0.125))
# Far beyond any count that a model fitted to a mean of 3 gives.
_LARGEST_COUNT = 500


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


def size(subject: Subject) -> None:
    """On samples from the very model that is fitted, it rejects about as often as its level says."""
    tried = False
    for plan in subject.plans():
        for occasions in Installed(subject, plan).designs():
            population = Population("equal", 3, occasions)
            if not (fitted := subject.fitted(plan, population.expected()[0])):
                continue
            draw = _true_samples(fitted, population, subject)
            results: list[Goodness | None] = []
            for samples, most in _LOOKS:
                more = range(len(results), samples)
                results += [subject.once(plan, draw(number)).gof.get(subject.method.name) for number in more]
                values = [found.p_value for found in results if found and found.p_value is not None]
                if 2 * len(values) < samples:
                    break
                tried, rejected = True, sum(value <= _SIZE for value in values)
                if rejected <= most * len(values) and min(values) < 0.5:
                    break
            else:
                what = f"rejects {rejected} at the {_SIZE:.0%} level" if rejected else "gives none a p-value under 0.5"
                raise BrokenRuleError(
                    f"{call_text(plan)}: of {len(values)} samples from a true model, it {what}. "
                    "Check the statistic, its degrees of freedom, and cells that expect few classes."
                )
    if not tried:
        raise NotCheckedError("It gave no p-value on samples from a true model.")


def _true_samples(fitted: Fitted, population: Population, subject: Subject) -> Callable[[int], Sample]:
    """Draws from the fit's model. With none, the population serves: every method allows for equal abundances."""
    if (model := fitted.fit.model) is None:
        return partial(population.draw, subject.seed)
    counts = np.arange((population.occasions or _LARGEST_COUNT) + 1)
    chances = np.nan_to_num(np.exp(model.log_pmf(counts.astype(float), model.parameters)))

    def draw(number: int) -> Sample:
        classes = np.random.default_rng([subject.seed, number]).multinomial(CLASSES, chances / chances.sum())
        table = {int(j): int(classes[j]) for j in np.flatnonzero(classes)}
        return Sample.from_frequencies(table, occasions=population.occasions)

    return draw


RULES = {"power": power}
