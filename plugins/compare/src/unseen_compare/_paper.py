"""A comparison as a paper gives it: its tables, its results and its methods."""

import math
from collections import Counter
from collections.abc import Container, Iterator
from typing import Any

from unseen import Caveat, ReportProse, ReportTable
from unseen.toolkit import listed, rounded

from . import _text
from ._caveats import EXACT, FILTERED, LEADING
from ._cells import number
from ._results import Coefficient, Comparison, Pair, label, shown_means, summaries
from ._summary import DOUBTS, because, of_lower_bounds, p_figure, percent, quantity

_HOLM = "Holm (1979), Scandinavian Journal of Statistics 6, 65–70"
_COVERAGE = "Chao and Jost (2012), Ecology 93, 2533–2547"
_MOST_PAIRS = 15  # Of more, only those that clearly differ are listed.
_MOST_NAMED = 8


def blocks(result: Comparison, told: Container[str], *, coefficients: bool) -> Iterator[str | Caveat | ReportTable]:
    """`told` has the codes of the warnings that the page has given already."""
    warnings = [warning for warning in _text.warnings(result) if warning.code not in told]
    yield from (warning for warning in warnings if warning.code in LEADING)
    yield _summary(result)
    if result.means:
        yield _means(result)
    if result.pairs:
        yield from _pairs(result)
    if coefficients or not result.means:
        yield _coefficients(result)
    if coefficients or len(result.coefficients) > 2:
        yield " ".join(_text.findings(result))
    yield from (warning for warning in warnings if warning.code not in LEADING)


def _summary(result: Comparison) -> str:
    """Of the totals and at equal coverage. A doubt that closes both is told once."""
    *before, last = summaries(result)
    for doubt in (doubt for doubt in DOUBTS.values() if doubt in last):
        before = [text.replace(f" {doubt}", "") for text in before]
    return " ".join([*before, last])


def _intervals(result: Comparison) -> str:
    errors = "the estimates' standard errors" if EXACT in result.warnings else "robust (CR2) standard errors"
    return f"In brackets are {100 * result.level:g}% t intervals, from {errors}."


def _means(result: Comparison) -> ReportTable:
    rows: dict[tuple[Any, ...], dict[str, Any]] = {}
    several = len({tuple(mean.levels) for mean in result.means}) > 1
    for mean in shown_means(result):
        by = ":".join(mean.levels)
        row = {"By": by, "Group": label(mean.levels)} if several else {by or "Group": label(mean.levels)}
        counts = {"Samples": mean.samples} | ({} if mean.subjects is None else {"Subjects": mean.subjects})
        rows[*mean.levels.items(),] = row | counts | {_heading(result): (mean.mean, mean.lower, mean.upper)}
    if beside := result.at_equal_coverage:
        for mean in beside.means:
            rows.get((*mean.levels.items(),), {})[_heading(beside)] = mean.mean, mean.lower, mean.upper
    caption = f"{'Geometric means' if result.scale == 'log' else 'Means'} per sample"
    if any(len(mean.levels) < len(result.samples[0].covariates) for mean in result.means):
        caption += ", with the other covariates at their averages"
    shared = "They reflect the scatter between samples, and not any bias that all the estimates share."
    return ReportTable(list(rows.values()), f"{caption}. {_intervals(result)} {shared}")


def _heading(result: Comparison) -> str:
    what = quantity(result).rstrip(",")
    return what[0].upper() + what[1:]


def _pairs(result: Comparison) -> Iterator[str | ReportTable]:
    def name(pair: Pair) -> str:
        return f"{label(pair.first)} {'/' if result.scale == 'log' else '−'} {label(pair.second)}"

    what, beside = "Ratio" if result.scale == "log" else "Difference", result.at_equal_coverage
    others = {(*pair.first, name(pair)): pair for pair in beside.pairs} if beside else {}
    rows = []
    for pair in result.pairs:
        row = {"Pair": name(pair), what: _effect(result, pair), "p": p_figure(pair.adjusted_p_value)}
        least = pair.adjusted_p_value
        if beside and beside.coverage and (other := others.get((*pair.first, name(pair)))):
            at = f"at {percent(beside.coverage)} coverage"
            row |= {f"{what} {at}": _effect(result, other), f"p {at}": p_figure(other.adjusted_p_value)}
            least = min(least, other.adjusted_p_value)
        if len(result.pairs) <= _MOST_PAIRS or least < 1 - result.level:
            rows.append(row)
    caption = _intervals(result)
    if _adjusted(result):
        caption += " The p-values are adjusted by Holm's method, and the intervals are not."
    if len(rows) < len(result.pairs):
        caption += f" The other {len(result.pairs) - len(rows):,} pairs do not clearly differ."
    if rows:
        yield ReportTable(rows, caption)


def _adjusted(result: Comparison) -> bool:
    return len(result.pairs) > len({tuple(pair.first) for pair in result.pairs})


def _effect(result: Comparison, found: Pair | Coefficient) -> tuple[float, ...]:
    ends = found.estimate, found.lower, found.upper
    return tuple(math.exp(min(end, 700)) for end in ends) if result.scale == "log" else ends


def _coefficients(result: Comparison) -> ReportTable:
    what = "Factor" if result.scale == "log" else "Coefficient"
    rows = [{"Term": c.term, what: _effect(result, c), "p": p_figure(c.p_value)} for c in result.coefficients]
    levels = listed(f"{column} {level}" for column, level in result.reference.items())
    return ReportTable(rows, f"Levels are compared with {levels}. " * bool(levels) + _intervals(result))


def prose(result: Comparison, citation: str, *, chosen_depth: bool) -> ReportProse:
    used, beside = len(result.samples), result.at_equal_coverage
    among = f"{used:,} of the {used + len(result.excluded):,}" if result.excluded else f"the {used:,}"
    depth = ", brought to one depth" * result.subsampled
    what = "a lower bound for " * of_lower_bounds(result) + "richness"
    means = ", on the log scale and so by geometric means" * (result.scale == "log")
    results = f"We compared {what} per sample among {among} samples{depth}{means}. {_summary(result)}"
    if FILTERED in result.warnings:
        results += " Subsampling gave singletons to samples that had none, so the groups may still not be alike."
    methods = [*_model(result), *_depth(result, chosen=chosen_depth), *_left_out(result)]
    citations = [citation] * (EXACT not in result.warnings) + [_HOLM] * _adjusted(result)
    if beside and beside.coverage:
        methods.append(
            f"The same model was fitted to the richness of {len(beside.samples):,} samples standardised to "
            f"{percent(beside.coverage)} coverage (Chao and Jost 2012), with no adjustment for making both comparisons."
        )
        citations.append(_COVERAGE)
    if any(warning.code == "unequal-evenness" for warning in result.warnings):
        methods.append("Evenness was compared by the log of the individuals for each class seen at equal coverage.")
    return ReportProse(results=results, methods=" ".join(methods), citation="; ".join(citations))


def _model(result: Comparison) -> Iterator[str]:
    what = "the estimated lower bound for richness" if of_lower_bounds(result) else "estimated richness"
    what = f"The logarithm of {what}" if result.scale == "log" else what.capitalize()
    opening = f"{what} in {len(result.samples):,} samples was regressed on “{result.formula.strip()}”"
    cells = result.samples[0].covariates.items()
    if numbered := [column for column, cell in cells if isinstance(cell, str) and number(cell) is not None]:
        opening += f", with the values of {listed(numbered)} as categories,"
    subjects = list(result.subject_variances)
    if EXACT in result.warnings:
        yield (
            f"{opening.rstrip(',')}. The values fitted it exactly, so each was weighted by its standard error, "
            "and the t and F tests rest on those errors alone."
        )
    else:
        fitted = f"in a linear mixed model with random intercepts for {listed(subjects)}, fitted by REML"
        yield f"{opening} {fitted if subjects else 'by least squares, with equal weights'}."
        yield (
            "Tests and intervals allowed for unequal variances, by bias-reduced sandwich (CR2) standard errors (Bell "
            f"and McCaffrey 2002){f' clustered by {subjects[-1]}' if subjects else ''} and Satterthwaite's degrees of "
            "freedom."
        )
        if result.scale == "natural":
            yield (
                "The package unseen lowers those degrees of freedom by its own allowance for the skewness of richness, "
                "which makes the tests more cautious."
            )
    if _adjusted(result):
        yield f"The p-values of {len(result.pairs):,} pairwise contrasts were adjusted following Holm (1979)."
    if result.global_test:
        yield f"Tests were two-sided, at the {100 * (1 - result.level):.4g}% level."


def _depth(result: Comparison, *, chosen: bool) -> Iterator[str]:
    depths = sorted(member.depth for member in result.samples if member.depth)
    if result.subsampled:
        why = "Samples" if chosen else "Depth varied with the design (F test of log depth, p < 0.1), so samples"
        yield (
            f"{why} were brought to a common depth of {result.depth:,} {result.depth_unit}: a deeper sample's estimate "
            "was the mean over balanced subsamples of that depth."
        )
    elif depths:
        span = " to ".join(dict.fromkeys(rounded(depths[0], depths[-1], most=0)))
        confounded = any(warning.code == "depth-confounded" for warning in result.warnings)
        yield (
            f"Samples were compared at their own depths, of {span} {result.depth_unit}"
            f"{', although depth varied with the design' * confounded}."
        )


def _left_out(result: Comparison) -> Iterator[str]:
    # A reason's first sentence says why, and the rest gives advice.
    reasons = {item.sample: item.reason.partition(". ")[0].rstrip(".") for item in result.excluded}
    for reason, count in Counter(reasons.values()).items():
        names = listed((name for name, why in reasons.items() if why == reason), most=_MOST_NAMED)
        if count > 1:
            yield f"The comparison left out {count:,} samples ({names}), each {because(reason)}."
        else:
            yield f"The comparison left out sample {names}, {because(reason)}."
