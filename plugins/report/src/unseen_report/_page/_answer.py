"""The answer in words, for one sample."""

from collections.abc import Iterable

from unseen import Estimate, Sample
from unseen.toolkit import assumption_free_lower, sample_coverage

from .._text import continued, counted, interval, level, percent, target, total, whole
from ._blocks import Notice, Opening

_LOWER_BOUND = "It estimates a lower bound: the true number may be higher, even above the interval."


def for_one(sample: Sample, result: Estimate, label: str) -> Opening:
    figures = [("Observed", whole(sample.observed))]
    remarks = []
    if (least := _leading_limit(sample, result)) is not None:
        figures.append(("At least", whole(least)))
    if result.estimate is not None:
        figures.append((f"Estimated {target([result])}", total(result)))
        if result.lower is not None:
            figures.append((f"{level(result.level)} interval", interval(result)))
        remarks += method_remarks(result, label)
        if isinstance(bound := result.details.get("assumption_free_lower"), int | float):
            least_of = f"at least {whole(bound)} (a one-sided {level(result.level)} confidence limit"
            unlike = ", whereas the interval is two-sided" * (result.upper is not None)
            remarks.append(f"{_condition(sample)}, there are {least_of}{unlike}).")
    if (share := coverage(sample, result)) is not None:
        figures.append(("Sample coverage", percent(share)))
        what = "detection" if sample.occasions else "individual"
        remarks.append(f"Coverage is the chance that the next {what} belongs to a class already seen.")
    warnings = [Notice(warning.message) for warning in result.warnings]
    return Opening(_sentence(sample, result, label), remarks, figures, warnings)


def method_remarks(result: Estimate, label: str) -> list[str]:
    interval_by = "" if result.lower is None else f", with the interval by the method {result.se_method}"
    remarks = [f"Method: {label}{interval_by}.", _LOWER_BOUND * (result.target == "lower-bound"), assumption_of(result)]
    return list(filter(None, remarks))


def _leading_limit(sample: Sample, result: Estimate) -> float | None:
    """With hardly any repeats, the assumption-free limit is all that the data support."""
    if result.fraction or not any(warning.code == "few-repeats" for warning in result.warnings):
        return None
    least = assumption_free_lower(sample, result.level)
    return least if least >= sample.observed + 1 else None


def _condition(sample: Sample) -> str:
    """What the assumption-free limit still takes for granted."""
    if not sample.occasions:
        return "With no such assumption"
    if sample.occasion_totals is None:
        return "Assuming only that the occasions are alike and independent"
    return "Assuming only that what one occasion records is no less likely to be recorded by another"


def assumption_of(result: Estimate) -> str:
    found = result.details.get("assumption")
    if not isinstance(found, str) or not found:
        return ""
    return found if "assum" in found.lower() else f"It rests on an assumption: {continued(found)}"


def coverage(sample: Sample, result: Estimate) -> float | None:
    """The formula is for an endless population. With no singletons it would claim a census, which the warnings deny."""
    return sample_coverage(sample) if sample.f(1) and result.fraction is None else None


def share_of_whole(fractions: Iterable[float | None]) -> str:
    """`10%`, or `4% to 12%`."""
    known = sorted(fraction for fraction in fractions if fraction is not None and fraction <= 1)
    return " to ".join(dict.fromkeys(f"{100 * fraction:.3g}%" for fraction in known[:1] + known[-1:]))


def effort(sample: Sample) -> str:
    """` among 976 individuals`, or nothing where a lumped tail hides that."""
    if sample.occasions:
        return f" over {counted(sample.occasions, 'occasion')}"
    return f" among {counted(sample.individuals, 'individual')}" if sample.individuals else ""


def _sentence(sample: Sample, result: Estimate, label: str) -> str:
    if not sample.observed:
        return "Nothing was observed in this sample, so there is no estimate."
    seen = f"{counted(sample.observed, 'class was', 'classes were')} observed{effort(sample)}"
    if share := share_of_whole([result.fraction]):
        seen += f", which are {share} of the whole"
    if result.fraction == 1:
        return f"{seen}, so none was missed."
    if (least := _leading_limit(sample, result)) is not None:
        holds = f"The population holds at least {whole(least)} classes (one-sided {level(result.level)} confidence)"
        return f"{holds}, and the data cannot say how many more; {seen}."
    if result.estimate is None:
        return f"{seen}, but {label} cannot estimate from these data how many were missed."
    limits = "with no interval" if result.lower is None else f"{level(result.level)} interval {interval(result)}"
    if result.estimate == sample.observed:
        unknown = "" if result.lower is None else f" ({limits} for the total)"
        return f"{seen}, and {label} finds no sign of more{unknown}, which does not show that none were missed."
    verb = "is estimated to hold at least" if result.target == "lower-bound" else "holds an estimated"
    holds = f"The {'whole' if result.fraction else 'population'} {verb} {total(result)} classes ({limits})"
    if result.observed != sample.observed:
        return f"{holds}; {seen}, of which the method trusts {whole(result.observed)}."
    return f"{holds}; {seen}."
