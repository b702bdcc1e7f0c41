"""The answer in words, for one sample and for many."""

from collections import defaultdict
from collections.abc import Sequence
from statistics import median

from unseen import Estimate, Sample
from unseen.toolkit import assumption_free_lower, listed, sample_coverage

from .._text import continued, counted, interval, level, percent, shortened, total, whole
from ._blocks import Notice, Opening

_CLASSES = "A class is whatever was counted: a species, a gene, a word."
_LOWER_BOUND = "estimates a lower bound: the true number may be higher, even above the interval."


def for_one(sample: Sample, result: Estimate, label: str) -> Opening:
    figures = [("Observed", whole(sample.observed))]
    remarks = []
    if (least := _leading_limit(sample, result)) is not None:
        figures.append(("At least", whole(least)))
    if result.estimate is not None:
        figures.append(("Estimated total", total(result.estimate, result)))
        if result.lower is not None:
            figures.append((f"{level(result.level)} interval", interval(result)))
        remarks.append(f"The method {label} {_LOWER_BOUND}" if result.target == "lower-bound" else f"Method: {label}.")
        if assumption := assumption_of(result):
            remarks.append(assumption)
        if isinstance(bound := result.details.get("assumption_free_lower"), int | float):
            remarks.append(
                f"{_condition(sample)}, there are at least {whole(bound)}, with {level(result.level)} confidence."
            )
    if (share := coverage(sample)) is not None:
        figures.append(("Sample coverage", percent(share)))
        what = "detection" if sample.occasions else "individual"
        remarks.append(f"Coverage is the chance that the next {what} belongs to a class already seen.")
    warnings = [Notice(warning.message) for warning in result.warnings]
    return Opening(_sentence(sample, result, label), [*remarks, _CLASSES], figures, warnings)


def _leading_limit(sample: Sample, result: Estimate) -> float | None:
    """With hardly any repeats, the assumption-free limit is all that the data support."""
    if not any(warning.code == "few-repeats" for warning in result.warnings):
        return None
    least = assumption_free_lower(sample, result.level)
    return least if least >= sample.observed + 1 else None


def _condition(sample: Sample) -> str:
    """What the assumption-free limit still takes for granted."""
    if not sample.occasions:
        return "With no such assumption"
    if sample.occasion_totals is None:
        return "Assuming only that the occasions are alike and independent"
    return "Assuming only that being found on one occasion does not make another less likely"


def assumption_of(result: Estimate) -> str:
    found = result.details.get("assumption")
    if not isinstance(found, str) or not found:
        return ""
    return found if "assum" in found.lower() else f"It assumes that {continued(found)}"


def coverage(sample: Sample) -> float | None:
    """With no singletons the formula would claim a census, which the warnings deny."""
    return sample_coverage(sample) if sample.f(1) else None


def effort(sample: Sample) -> str:
    """` among 976 individuals`, or nothing where a lumped tail hides that."""
    if sample.occasions:
        return f" over {counted(sample.occasions, 'occasion')}"
    return f" among {counted(sample.individuals, 'individual')}" if sample.individuals else ""


def _sentence(sample: Sample, result: Estimate, label: str) -> str:
    if not sample.observed:
        return "Nothing was observed in this sample, so there is no estimate."
    seen = f"{counted(sample.observed, 'class was', 'classes were')} observed{effort(sample)}"
    if (least := _leading_limit(sample, result)) is not None:
        holds = f"The population holds at least {whole(least)} classes ({level(result.level)} confidence)"
        return f"{holds}, and the data cannot say how many more; {seen}."
    if result.estimate is None:
        return f"{seen}, but {label} cannot estimate from these data how many were missed."
    limits = "with no interval" if result.lower is None else f"{level(result.level)} interval {interval(result)}"
    if result.estimate == sample.observed:
        unknown = "" if result.lower is None else f" ({limits} for the total)"
        return f"{seen}, and {label} finds no sign of more{unknown}, which does not show that none were missed."
    verb = "is estimated to hold at least" if result.target == "lower-bound" else "holds an estimated"
    holds = f"The population {verb} {total(result.estimate, result)} classes ({limits})"
    if result.observed != sample.observed:
        return f"{holds}; {seen}, of which the method trusts {whole(result.observed)}."
    return f"{holds}; {seen}."


def for_many(samples: Sequence[Sample], results: Sequence[Estimate], names: Sequence[str], label: str) -> Opening:
    answered = [(r.estimate, r, name) for r, name in zip(results, names, strict=True) if r.estimate is not None]
    figures = [("Samples", whole(len(samples))), ("Median observed", whole(median(s.observed for s in samples)))]
    warnings = _shared_warnings(results, names)
    if not answered:
        return Opening(f"None of the {len(samples):,} samples has an estimate by {label}.", [], figures, warnings)
    (low, poorest, first), (high, richest, last) = (pick(answered, key=lambda row: row[0]) for pick in (min, max))
    middle = median(row[0] for row in answered)
    which = f"the {len(samples):,} samples"
    if len(answered) < len(samples):
        which = (
            f"the {len(answered):,} of {len(samples):,} samples that {'have' if answered[1:] else 'has'} an estimate"
        )
    if (least := total(low, poorest)) == (most := total(high, richest)):
        sentence = f"In {which}, the estimated number of classes is {least}."
        remarks = []
    else:
        sentence = f"Across {which}, the estimated number of classes runs from {least} to {most}"
        sentence += f", with a median of {whole(middle)}." if len(answered) > 2 else "."
        remarks = [f"The lowest is {shortened(first, 60)}, and the highest is {shortened(last, 60)}."]
    figures.append(("Median estimate", whole(middle)))
    if shares := [share for sample in samples if (share := coverage(sample)) is not None]:
        figures.append(("Median coverage", percent(median(shares))))
    remarks += [
        "Each estimate is for that sample's own population: the samples are not pooled.",
        f"The method {label} {_LOWER_BOUND}" if poorest.target == "lower-bound" else f"Method: {label}.",
        *filter(None, [assumption_of(poorest)]),
        _CLASSES,
    ]
    return Opening(sentence, remarks, figures, warnings)


def _shared_warnings(results: Sequence[Estimate], names: Sequence[str]) -> list[Notice]:
    """Each kind of warning once, the commonest first."""
    kinds: dict[str, dict[int, str]] = defaultdict(dict)
    for place, result in enumerate(results):
        for warning in result.warnings:
            kinds[warning.code].setdefault(place, warning.message)
    notices = []
    for messages in sorted(kinds.values(), key=len, reverse=True):
        concerned = [shortened(names[place], 60) for place in messages]
        if len(concerned) == len(results):
            where = "All samples"
        elif len(concerned) > 4:
            where = f"{len(concerned):,} samples: {listed(concerned, most=3)}"
        else:
            where = listed(concerned)
        example = f"For example, {concerned[0]}: " if len(set(messages.values())) > 1 else ""
        notices.append(Notice(example + next(iter(messages.values())), where))
    return notices
