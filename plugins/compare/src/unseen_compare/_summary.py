"""The result in sentences that need no statistics to read."""

import math
import re
from collections.abc import Mapping, Sequence

from unseen.toolkit import listed, rounded

from ._results import Coefficient, Comparison, Mean, Pair, Test, label

DOUBTS = {
    "unequal-evenness": "Evenness may differ, so this does not show how their true totals compare.",
    "repeated-subjects": "This takes the samples to be independent, which they may not be.",
    "depth-confounded": "The depth of sampling differs too, and may be the cause.",
    "scatter-below-errors": "This ignores the standard errors, which far exceed the scatter, and may be far too sure.",
}


def summary(result: Comparison, tests: Mapping[str, Test]) -> str:
    """`tests` has, for each term, the test that it makes no difference."""
    what, sentences = "the " * of_lower_bounds(result) + quantity(result), []
    for columns in dict.fromkeys(tuple(pair.first) for pair in result.pairs):
        means = [mean for mean in result.means if tuple(mean.levels) == columns]
        pairs = [pair for pair in result.pairs if tuple(pair.first) == columns]
        test = tests.get(columns[0]) or tests.get(f"C({columns[0]})") if len(columns) == 1 else None
        crossed = any(":" in term and columns[0] in term for term in tests)
        sentences.append(
            _two(result, what, means, pairs[0])
            if len(means) == 2
            else _many(result, what, means, pairs, None if crossed else test)
        )
        what = "it"
    for c in result.coefficients:
        if c.term in tests and not any(":" in term and c.term in term.split(":") for term in tests):
            sentences.append(_slope(result, what, c))
            what = "it"
    for term, test in tests.items():
        if ":" in term and term not in result.samples[0].covariates:
            verdict = "is evidence" if _clear(result, test.p_value) else "is no clear evidence"
            sentences.append(f"there {verdict} of an interaction, {term} ({p_value(test.p_value)}).")
    if not tests and result.means:
        mean = result.means[0]
        sentences.append(f"{what} averages {_with_interval(result, mean.mean, mean.lower, mean.upper)}.")
    elif not sentences and result.global_test:
        verdict = "depends" if _clear(result, result.global_test.p_value) else "does not clearly depend"
        sentences.append(f"{what} {verdict} on {listed(tests)} ({p_value(result.global_test.p_value)}).")
    sentences += [DOUBTS[warning.code] for warning in result.warnings if warning.code in DOUBTS]
    return " ".join(sentence[0].upper() + sentence[1:] for sentence in sentences)


def quantity(result: Comparison) -> str:
    """What is compared, and where."""
    name = result.index or "richness"
    if result.coverage is not None:
        return f"{name} at {percent(result.coverage)} coverage"
    if result.measure == "equal-size":
        return f"{name} in {result.depth:,} {result.depth_unit}"
    at = f", estimated from {result.depth:,} {result.depth_unit}," if result.subsampled else ""
    name = "lower bound for richness" if of_lower_bounds(result) else result.index or "total richness"
    return f"{name}{at}" if at else f"estimated {name}"


def of_lower_bounds(result: Comparison) -> bool:
    return any(warning.code == "lower-bounds" for warning in result.warnings)


def _two(result: Comparison, what: str, means: Sequence[Mean], pair: Pair) -> str:
    low, high = sorted(means, key=lambda mean: mean.mean)
    sign = 1 if high.levels == pair.first else -1
    gap = _gap(result, sign * pair.estimate, sign * pair.lower, sign * pair.upper, pair.p_value)
    # A difference is in the means' units, and gives them its precision.
    ends = (high.lower, high.upper) if result.scale == "log" else (pair.estimate, pair.lower, pair.upper)
    sizes = zip((high, low), rounded(*ends, beside=[high.mean, low.mean])[-2:], strict=True)
    first, second = (f"{_named(m.levels)} (mean {size})" for m, size in sizes)
    if _clear(result, pair.p_value):
        return f"{what} is higher in {first} than in {second}, by {gap}."
    return f"{what} does not clearly differ between {first} and {second}: the difference is {gap}."


def _many(result: Comparison, what: str, means: Sequence[Mean], pairs: Sequence[Pair], test: Test | None) -> str:
    low, *_, high = sorted(means, key=lambda mean: mean.mean)
    vaguer = max(low, high, key=lambda mean: mean.upper - mean.lower)
    least, most = rounded(vaguer.lower, vaguer.upper, beside=[low.mean, high.mean])[-2:]
    span = f"from {least} in {_brief(low.levels)} to {most} in {_brief(high.levels)}"
    by = listed(low.levels)
    clear = sorted((pair for pair in pairs if _clear(result, pair.adjusted_p_value)), key=lambda p: p.adjusted_p_value)
    ranked = [" is above ".join(map(_brief, (p.first, p.second)[:: 1 if p.estimate > 0 else -1])) for p in clear]
    allowing = f"for {len(pairs)} comparisons, {listed(ranked, most=3) or 'no pair clearly differs'}"
    if test is None:
        return f"{what} has means by {by} {span}. Allowing {allowing}."
    overall, p = _clear(result, test.p_value), p_value(test.p_value)
    if clear and not overall:
        return (
            f"{what} differs by {by}: allowing {allowing} ({'at best ' * (len(clear) > 1)}"
            f"{p_value(clear[0].adjusted_p_value)}). The means run {span}. The test of all levels at once is "
            f"inconclusive ({p}){_weakened(means, clear[0])}."
        )
    verdict = "differs" if overall else "does not clearly differ"
    turn = "But allowing" if overall and not clear else "Allowing"
    return f"{what} {verdict} by {by} ({p}), with means {span}. {turn} {allowing}."


def _named(levels: dict[str, str]) -> str:
    """`dose 2` and `diet fat`; but `the deep group`, and `second class` for a level that names its column."""
    names = []
    for column, level in levels.items():
        if re.search(rf"(?<!\w){re.escape(column)}(?![^\W\d])", level, re.IGNORECASE):
            names.append(level)
        elif column.lower() == "group" and re.fullmatch("[A-Za-z][a-z]{2,}", level):
            names.append(f"the {level} group")
        else:
            names.append(f"{column} {level}")
    return " with ".join(names)


def _brief(levels: dict[str, str]) -> str:
    """Where the column has just been named. A bare number would still read as one more figure."""
    return label(levels) if label(levels)[:1].isalpha() else _named(levels)


def _weakened(means: Sequence[Mean], clearest: Pair) -> str:
    """Names the least certain level, if it is smaller than both of those that clearly differ."""
    vague = max(means, key=lambda mean: mean.upper - mean.lower)
    size = vague.subjects or vague.samples
    if any(size >= (m.subjects or m.samples) for m in means if m.levels in (clearest.first, clearest.second)):
        return ""
    unit = "subject" if vague.subjects else "sample"
    return f", and is weakened by {_brief(vague.levels)}, which has only {size} {unit}{'s' * (size > 1)}"


def _slope(result: Comparison, what: str, c: Coefficient) -> str:
    gap = _gap(result, c.estimate, c.lower, c.upper, c.p_value)
    if _clear(result, c.p_value):
        return f"{what} {'rises' if c.estimate > 0 else 'falls'} with {c.term}: each unit changes it by {gap}."
    return f"{what} shows no clear trend with {c.term}: each unit changes it by {gap}."


def _gap(result: Comparison, estimate: float, one: float, other: float, p: float) -> str:
    values = [estimate, *sorted([one, other])]
    if result.scale == "log":
        values = [100 * math.expm1(min(x, 700)) for x in values]
    unit = "%" if result.scale == "log" else "" if result.index else " classes"
    return _with_interval(result, *values, unit=unit, more=f"; {p_value(p)}")


def _with_interval(result: Comparison, *values: float, unit: str = "", more: str = "") -> str:
    estimate, lower, upper = rounded(*values)
    unit = " class" if unit == " classes" and estimate.lstrip("-") == "1" else unit
    mark = "%" * (unit == "%")
    return f"{estimate}{unit} ({100 * result.level:g}% interval {lower}{mark} to {upper}{mark}{more})"


def _clear(result: Comparison, p: float) -> bool:
    return p < 1 - result.level


def shown(value: float) -> str:
    return f"{value:,.0f}" if 99.95 <= abs(value) < 1e12 else f"{value:.3g}"


def percent(share: float) -> str:
    """With enough digits that only 1 is 100%."""
    digits = 3 if share >= 1 else max(3, 1 - math.floor(math.log10(1 - share)))
    return f"{100 * share:.{digits}g}%"


def p_value(p: float) -> str:
    return f"p = {p_figure(p)}".replace("= <", "< ")


def p_figure(p: float) -> str:
    """The same in every sentence and table."""
    return "<0.0001" if p < 1e-4 else f"{p:.3g}"


def because(reason: str) -> str:
    return f"because {reason[0].lower()}{reason[1:]}"
