"""Warnings that belong to the data, and so come with every method's result."""

import math
from collections import Counter
from collections.abc import Sequence
from statistics import NormalDist

import numpy as np
from numpy.typing import NDArray

from ._batch import Batch, Floats
from ._caveat import Caveat
from ._occasions import apart, lopsided, singleton_shares
from ._sample import Sample
from ._trap_response import trap_response
from ._words import listed

LOW_COVERAGE = 0.5
FEW_REPEATS = 0.05
# (f1/f2)/(f2/f3) is 2/3 for equal abundances, 4/3 for Fisher's log series, and 4 only for an extreme power law.
STEEPEST_PLAUSIBLE = 4
# Abundances are even if their CV is within this, beyond sampling noise. Classes seen this often on average leave few
# singletons.
_EVEN_CV, _WELL_SEEN = 0.25, 5
# A second hump stands this many times as high as the valley before it, and has at least this many classes.
_HUMP_HEIGHT, _HUMP_CLASSES = 3, 30
_SPIKE = 4  # A spike of errors has at least this many singletons for each doubleton.
LARGEST_SCREENED = 3  # The largest count that `unremarkable` reads.

LARGE_SE = Caveat("large-se", "The standard error exceeds the estimate itself, so the number says little.")
# The codes which say that the data tell little about the unseen. People are shown them before any number.
UNINFORMATIVE = frozenset(
    {"no-singletons", "count-threshold", "few-repeats", "low-coverage", "inflated-singletons", "assumption-driven"}
)


def sample_coverage(sample: Sample) -> float | None:
    """The share of the population's individuals, or detections, that belong to the classes seen.

    It is Good's 1 − f1/n, and for incidence data the formula of Chao and Jost (2012), occasion by occasion if they
    are very unequal. None where a lumped tail hides the total of the counts.
    """
    if not sample.individuals:
        return None
    f1, f2, others = sample.f(1), sample.f(2), (sample.occasions or 1) - 1
    if lopsided(sample) and (shares := singleton_shares(sample)) is not None:
        # An unseen class has the odds singletons/unseen of being found by another occasion of the same size.
        unseen, singletons = apart(sample)[0] * f1**2 / (2 * f2), f1 * shares[shares > 0]
        return 1 - float((unseen * singletons / (unseen + singletons)).sum()) / sample.individuals
    return 1 - f1 / sample.individuals * (others * f1 / (others * f1 + 2 * f2) if f2 and others else 1)


def assumption_free_lower(sample: Sample, level: float) -> float:
    """A one-sided lower limit of the total that holds for any abundances, and any known sizes of the occasions.

    It is that of Chao's bound f1²/2f2, bias-corrected.
    """
    f1, f2 = sample.f(1), sample.f(2) + 1
    if f1 < 2 or sample.lumped_above == 1 or sample.occasions == 1:
        return float(sample.observed)
    factor, variance = apart(sample)
    if not (bound := factor * f1 * (f1 - 1) / (2 * f2)):
        return float(sample.observed)
    spread = math.sqrt(math.log1p(1 / bound + 4 / f1 + 1 / f2 + variance))
    return sample.observed + bound * math.exp(-NormalDist().inv_cdf(level) * spread)


def below_the_limit(sample: Sample, upper: float, level: float) -> list[Caveat]:
    """The warning for an interval of the total that ends at `upper`."""
    if upper >= (limit := assumption_free_lower(sample, level)):
        return []
    message = (
        f"The whole interval lies below {limit:,.0f}, a lower limit that holds whatever the abundances are. The "
        "method's assumptions do not suit these data, and its answer is too low."
    )
    return [Caveat("below-lower-limit", message)]


def diagnose(
    sample: Sample, singleton_free: Sequence[str] = (), *, trusts_singletons: bool = True, finite: bool = False
) -> list[Caveat]:
    """What the sample itself warns of.

    Args:
        singleton_free: The installed methods that ignore singletons.
        trusts_singletons: False if the method in use is one of those.
        finite: Whether the sample is a known share of a whole, so that few repeats leave the total bounded.
    """
    if not sample.observed or sample.lumped_above == 0:
        return []
    if not sample.f(1):
        return [] if _is_even_census(sample) else _missing_rare_classes(sample)
    thin = [] if finite else _thin_sampling(sample)
    errors = _error_spike(sample) or _inflated_singletons(sample, singleton_free, trusts_singletons)
    return thin + errors + trap_response(sample)


def unremarkable(batch: Batch, upper: Floats, level: float) -> NDArray[np.bool_]:
    """Rows of which `diagnose` has surely nothing to say, nor `below_the_limit` of an interval that ends at `upper`.

    It spares most samples of a large table those calls. A new warning there needs its condition here.
    """
    f1, f2, f3 = batch.f(1), batch.f(2), batch.f(3)
    with np.errstate(all="ignore"):
        clear = np.isnan(batch.occasions) & (batch.lumped_above >= LARGEST_SCREENED) & (f1 > 0) & (level >= 0.5)
        clear &= (batch.observed - f1 > FEW_REPEATS * batch.observed) & (1 - f1 / batch.individuals > LOW_COVERAGE)
        clear &= (f1 < np.maximum(_SPIKE * f2, _HUMP_CLASSES)) & (f1 * f3 <= STEEPEST_PLAUSIBLE * f2**2)
        clear &= ~(upper <= batch.observed + f1 * (f1 - 1) / (2 * (f2 + 1)))
    return np.asarray(clear)


def _is_even_census(sample: Sample) -> bool:
    """Whether the counts are so alike and so high that no singleton was to be expected, as with a die."""
    classes = sample.observed
    if classes < 2 or sample.abundant or not sample.individuals:
        return False
    mean = sample.individuals / classes
    variance = sum(f * (j - mean) ** 2 for j, f in sample.frequencies.items()) / (classes - 1)
    noise = mean * (1 + 4 * math.sqrt(2 / (classes - 1)))
    return mean >= _WELL_SEEN and classes * mean * math.exp(-mean) < 3 and variance <= noise + (_EVEN_CV * mean) ** 2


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
    repeated, possible = sample.observed - sample.f(1), sample.observed
    if (sizes := sample.occasion_totals) and lopsided(sample):
        possible = min(possible, sum(sizes) - max(sizes))  # Each repeat needs a capture outside the largest occasion.
    if repeated < FEW_REPEATS * possible:
        how_much = "Almost nothing" if repeated else "Nothing"
        message = (
            f"{how_much} was seen twice ({repeated:,} of {sample.observed:,} classes), so only a lower bound means "
            "anything: the true number could be far larger. If the data were deduplicated, use the raw counts."
        )
        found.append(Caveat("few-repeats", message))
    if (coverage := sample_coverage(sample)) is not None and coverage < LOW_COVERAGE:
        share = f"about {coverage:.0%}" if coverage >= 0.01 else "under 1%"
        whole = "what an occasion finds" if sample.occasions else "the population's individuals"
        message = (
            f"Sample coverage is low: the classes seen account for {share} of {whole}. "
            "The estimate is a long extrapolation, and may be further off than its interval suggests."
        )
        found.append(Caveat("low-coverage", message))
    return found


def _error_spike(sample: Sample) -> list[Caveat]:
    """A spike of classes seen about once, then a valley, then a hump: the k-mers of errors, and those of a genome."""
    if sample.f(1) < max(_SPIKE * sample.f(2), _HUMP_CLASSES) or sample.occasions:
        return []
    octaves: Counter[int] = Counter()
    for j, f in sample.frequencies.items():
        octaves[j.bit_length() - 1] += f
    # Classes for each count. The 3 keeps an octave that is empty by chance from passing for a valley.
    heights = [(octaves[k] + 3) / 2**k for k in range(max(octaves) + 1)]
    humps = [k for k in range(2, len(heights)) if octaves[k] >= _HUMP_CLASSES]
    hump = next((k for k in humps if min(heights[0], heights[k]) > _HUMP_HEIGHT * min(heights[1:k])), None)
    if hump is None:
        return []
    valley = min(range(1, hump), key=heights.__getitem__)
    cut = min(range(2**valley, min(2 ** (valley + 1), 2**valley + 64)), key=sample.f)
    rest = sample.observed - sum(f for j, f in sample.frequencies.items() if j < cut)
    message = (
        f"The singletons stand apart from the rest: {sample.f(1):,} classes were seen once, few about {cut} times, and "
        f"{rest:,} more often. If the rare ones are errors, such as misread sequences, the estimate is far too high. "
        f"To leave them out, remove the counts below {cut} from the data, and estimate again."
    )
    return [Caveat("inflated-singletons", message)]


def _inflated_singletons(sample: Sample, singleton_free: Sequence[str], trusted: bool) -> list[Caveat]:
    f1, f2, f3 = sample.f(1), sample.f(2), sample.f(3)
    if not f2 or not f3:
        return []
    steepness = f1 * f3 / f2**2
    log_se = math.sqrt(1 / f1 + 4 / f2 + 1 / f3)
    if math.log(steepness / STEEPEST_PLAUSIBLE) < 1.645 * log_se:
        return []
    message = (
        f"The singletons are out of line with the rest: {f1:,} classes were seen once, against {f2:,} twice and "
        f"{f3:,} three times. "
    )
    if not trusted:
        message += "This method does not trust them. If they are real, its estimate is too low."
    else:
        message += "If some are errors, such as misread sequences, the estimate is too high."
        if singleton_free and sample.kind == "abundance":
            message += f" Compare with {listed(singleton_free, 'or')}, which does not trust them."
    return [Caveat("inflated-singletons", message)]
