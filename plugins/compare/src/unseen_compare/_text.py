"""A comparison in words and tables for people."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from unseen import Caveat, ReportTable
from unseen.toolkit import listed, rounded

from ._caveats import LEADING, NO_SINGLETONS
from ._results import Coefficient, Comparison, Pair, Test, label, shown_means, summaries
from ._summary import because, of_lower_bounds, p_figure, p_value, percent, shown

_INTERVALS = {
    "robust": "from robust (CR2) errors",
    "knapp-hartung": "by Knapp and Hartung's method",
    "none": "by Wald's method",
}


def blocks(result: Comparison) -> Iterator[str | Caveat | ReportTable]:
    """All of it, in the order in which it should be read."""
    notes = warnings(result)
    yield heading(result)
    yield from (warning for warning in notes if warning.code in LEADING)
    yield from summaries(result)
    if result.means:
        yield _means(result)
    if len(result.pairs) > len({tuple(pair.first) for pair in result.pairs}):
        yield _pairs(result)
    yield _coefficients(result)
    yield from findings(result)
    yield from (warning for warning in notes if warning.code not in LEADING)


def heading(result: Comparison) -> str:
    what = "Lower bound for richness" if of_lower_bounds(result) else result.index or "Richness"
    method = f", estimated by {result.method}" if result.method else ""
    scale = " on the log scale" if result.scale == "log" else ""
    return (
        f"{what} per sample (not pooled){method}, against {result.formula.strip()}{scale}: "
        f"{len(result.samples):,} samples{_where(result)}, {100 * result.level:g}% intervals "
        f"{_INTERVALS[result.correction]}."
    )


def _where(result: Comparison) -> str:
    depths = [member.depth for member in result.samples if member.depth]
    if result.coverage is not None:
        return f" at {percent(result.coverage)} coverage"
    if result.depth is not None:
        return f" at a depth of {result.depth:,} {result.depth_unit}"
    return f" at their own depths of {min(depths):,} to {max(depths):,} {result.depth_unit}" if depths else ""


def _means(result: Comparison) -> ReportTable:
    beside = result.at_equal_coverage
    reached = {tuple(mean.levels.items()): mean.mean for mean in beside.means} if beside else {}
    rows = []
    for mean in shown_means(result):
        row = _named(result, mean.levels, label(mean.levels)) | mean.model_dump(exclude={"levels"}, exclude_none=True)
        if beside and beside.coverage:
            at_coverage = reached.get(tuple(mean.levels.items()))
            row[f"at {percent(beside.coverage)}"] = rounded(mean.mean, mean.lower, mean.upper, beside=[at_coverage])[-1]
        rows.append(row)
    caption = "Geometric means" if result.scale == "log" else "Means"
    if result.depth is not None:
        caption += _where(result)
    if any(len(mean.levels) < len(result.samples[0].covariates) for mean in result.means):
        caption += ", with the other covariates at their averages"
    return ReportTable(rows, caption + (", and last at equal coverage." if beside else "."))


def _pairs(result: Comparison) -> ReportTable:
    log, beside = result.scale == "log", result.at_equal_coverage
    others = {_pair(pair, log): p_figure(pair.adjusted_p_value) for pair in beside.pairs} if beside else {}
    rows = []
    for pair in result.pairs:
        row = _named(result, pair.first, _pair(pair, log)[1])
        row |= _ratios(pair) if log else {"difference": pair.estimate, "lower": pair.lower, "upper": pair.upper}
        row["p"] = p_figure(pair.adjusted_p_value)
        if beside and beside.coverage:
            row[f"p at {percent(beside.coverage)}"] = others.get(_pair(pair, log))
        rows.append(row)
    return ReportTable(rows, "Pairs, with p-values adjusted by Holm's method, and unadjusted intervals.")


def _pair(pair: Pair, log: bool) -> tuple[str, str]:
    return ":".join(pair.first), f"{label(pair.first)} {'/' if log else '-'} {label(pair.second)}"


def _named(result: Comparison, levels: dict[str, str], name: str) -> dict[str, Any]:
    several = len({tuple(mean.levels) for mean in result.means}) > 1
    return {"by": ":".join(levels), "group": name} if several else {"group": name}


def _coefficients(result: Comparison) -> ReportTable:
    rows = []
    for c in result.coefficients:
        row: dict[str, Any] = {"term": c.term, "estimate": c.estimate, "SE": c.se, "lower": c.lower, "upper": c.upper}
        row["p"] = p_figure(c.p_value)
        if result.scale == "log":
            row |= {key: None if c.term == "Intercept" else x for key, x in _ratios(c).items()}
        rows.append(row)
    levels = ", ".join(f"{column} {level}" for column, level in result.reference.items())
    return ReportTable(rows, f"Coefficients, where levels are compared with {levels}." if levels else "Coefficients.")


def _ratios(found: Coefficient | Pair) -> dict[str, float | None]:
    ends = {"ratio": found.estimate, "ratio lower": found.lower, "ratio upper": found.upper}
    return {key: None if abs(x) > 700 else math.exp(x) for key, x in ends.items()}


def findings(result: Comparison) -> list[str]:
    lines = []
    if result.global_test:
        lines.append(f"Global test, that no covariate matters: {_shown(result.global_test)}.")
    if len(result.term_tests) > 1:
        lines += [f"Test of {term}: {_shown(test)}." for term, test in result.term_tests.items() if test.df > 1]
    variances = {f"values of {name}": variance for name, variance in result.subject_variances.items()}
    if result.between_variance or result.correction != "robust":
        variances["samples, beyond their errors"] = result.between_variance
    for name, variance in variances.items():
        lines.append(f"Variance between {name}: {shown(variance)} (SD {shown(math.sqrt(variance))}).")
    if result.homogeneity and result.correction != "robust":
        lines.append(f"Test of homogeneity, that the errors explain all the scatter: {_shown(result.homogeneity)}.")
    return lines


def _shown(test: Test) -> str:
    name = f"χ²({test.df})"
    if test.residual_df is not None:
        name = f"F({round(test.effective_df or test.df, 1):g}, {round(test.residual_df, 1):g})"
    return f"{name} = {test.statistic:.4g}, {p_value(test.p_value)}"


def warnings(result: Comparison) -> list[Caveat]:
    """After those that overturn the result, every sample that was left out, by name."""
    by_reason = defaultdict(list)
    for item in result.excluded:
        by_reason[item.reason].append(item.sample)
    notes = [Caveat("excluded", _left_out(names, why)) for why, names in by_reason.items()]
    beside, named = result.at_equal_coverage, {item.sample for item in result.excluded}
    if beside and (more := [item.sample for item in beside.excluded if item.sample not in named]):
        notes.append(Caveat("excluded", f"Left out at equal coverage only: {', '.join(more)}."))
    if beside and NO_SINGLETONS in beside.warnings:
        notes.append(NO_SINGLETONS)
    return sorted([*notes, *result.warnings], key=lambda warning: warning.code not in LEADING)


def _left_out(names: list[str], why: str) -> str:
    if len(names) == 1:
        return f"Left out {names[0]}: {why}"
    return f"Left out {len(names):,} samples ({listed(names)}), each {because(why)}"
