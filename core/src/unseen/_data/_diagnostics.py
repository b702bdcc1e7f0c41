"""Warnings that belong to the data, and so come with every method's result."""

import math
from collections.abc import Sequence

from ._caveat import Caveat
from ._sample import Sample
from ._words import listed

LOW_COVERAGE = 0.5
FEW_REPEATS = 0.05
# (f1/f2)/(f2/f3) is 2/3 for equal abundances, 4/3 for Fisher's log series, and 4 only for an extreme power law.
STEEPEST_PLAUSIBLE = 4

LARGE_SE = Caveat("large-se", "The standard error exceeds the estimate itself, so the number says little.")
# The codes which say that the data tell little about the unseen. People are shown them before any number.
UNINFORMATIVE = frozenset(
    {"no-singletons", "count-threshold", "few-repeats", "low-coverage", "inflated-singletons", "assumption-driven"}
)


def diagnose(sample: Sample, singleton_free: Sequence[str]) -> list[Caveat]:
    """What the sample itself warns of. `singleton_free` names the installed methods that ignore singletons."""
    if not sample.observed or sample.lumped_above == 0:
        return []
    if not sample.f(1):
        return _missing_rare_classes(sample)
    return _thin_sampling(sample) + _inflated_singletons(sample, singleton_free)


def _missing_rare_classes(sample: Sample) -> list[Caveat]:
    found = [
        Caveat(
            "no-singletons",
            "No class was seen exactly once (there are no singletons). Denoising or filtering may have removed the "
            "rare classes, on which every estimate of the unseen depends. Do not read the result as a complete census.",
        )
    ]
    smallest = next(iter(sample.frequencies), 0)
    if smallest > 2 and sample.observed > 2:
        message = f"The smallest count, {smallest}, looks like a threshold: rarer classes may have been discarded."
        found.append(Caveat("count-threshold", message))
    return found


def _thin_sampling(sample: Sample) -> list[Caveat]:
    found = []
    singletons = sample.f(1)
    repeated = sample.observed - singletons
    if repeated < FEW_REPEATS * sample.observed:
        how_much = "Almost nothing" if repeated else "Nothing"
        message = (
            f"{how_much} was seen twice ({repeated:,} of {sample.observed:,} classes), so only a lower bound means "
            "anything: the true number could be far larger."
        )
        found.append(Caveat("few-repeats", message))
    if sample.individuals and (coverage := 1 - singletons / sample.individuals) < LOW_COVERAGE:
        share = f"about {coverage:.0%}" if coverage >= 0.01 else "under 1%"
        message = (
            f"Sample coverage is low: the classes seen account for {share} of the population's individuals. "
            "The estimate is a long extrapolation, and may be further off than its interval suggests."
        )
        found.append(Caveat("low-coverage", message))
    return found


def _inflated_singletons(sample: Sample, singleton_free: Sequence[str]) -> list[Caveat]:
    f1, f2, f3 = sample.f(1), sample.f(2), sample.f(3)
    if not f2 or not f3:
        return []
    steepness = f1 * f3 / f2**2
    log_se = math.sqrt(1 / f1 + 4 / f2 + 1 / f3)
    if math.log(steepness / STEEPEST_PLAUSIBLE) < 1.645 * log_se:
        return []
    message = (
        f"The singletons are out of line with the rest: {f1:,} classes were seen once, against {f2:,} twice and "
        f"{f3:,} three times. If some are errors, such as misread sequences, the estimate is too high."
    )
    if singleton_free and sample.kind == "abundance":
        message += f" Compare with {listed(singleton_free, 'or')}, which does not trust them."
    return [Caveat("inflated-singletons", message)]
