"""The rules for SE methods alone."""

import math

from .._errors import describe
from . import _shared_rules
from ._samples import DEGENERATE, ORDINARY
from ._subject import BrokenRuleError, Subject, difference, singly


def level(subject: Subject) -> None:
    """A 99% interval holds the 50% interval, and is wider."""
    for narrow_plan, wide_plan in zip(subject.plans(level=0.5), subject.plans(level=0.99), strict=True):
        for sample, narrow, wide in zip(
            ORDINARY, singly(narrow_plan, ORDINARY), singly(wide_plan, ORDINARY), strict=True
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
        for sample, result in zip(samples, singly(plan, samples), strict=True):
            if result.se == 0 or (result.lower is not None and result.lower == result.upper):
                raise subject.complain(
                    plan, sample, f"it claims certainty: {result.lower} to {result.upper}, SE {result.se}."
                )


def batch(subject: Subject) -> None:
    """As for every method. The runner would hide an exception in `interval_batch`, so that is called directly too."""
    for plan in subject.plans():
        fits = [fitted for sample in ORDINARY + DEGENERATE if (fitted := subject.fitted(plan, sample))]
        for method, options in [plan.se] if plan.se else []:
            try:
                intervals = method.interval_batch(fits, options, plan.level)
            except Exception as error:
                raise BrokenRuleError(f"interval_batch raised {describe(error)}") from None
            for fitted, interval in zip(fits, intervals, strict=True) if intervals is not None else ():
                alone = method.interval(fitted, options, subject.context(plan))
                if found := difference(vars(alone), vars(interval), _shared_rules.BATCH_TOLERANCE):
                    raise subject.complain(plan, fitted.sample, f"in interval_batch, {found}.")
    _shared_rules.batch(subject)


RULES = {"batch": batch, "level": level, "no certainty": no_certainty}
