"""A comparison in words and tables for people."""

import math
from collections import defaultdict
from typing import Any

import unseen

from ._results import Comparison, Test


def heading(result: Comparison) -> str:
    method = f", estimated by {result.method}" if result.method else ""
    scale = " on the log scale" if result.scale == "log" else ""
    return (
        f"Richness per sample (not pooled){method}, against {result.formula.strip()}{scale}: "
        f"{len(result.samples):,} samples, {100 * result.level:g}% intervals."
    )


def coefficients(result: Comparison) -> list[dict[str, Any]]:
    rows = []
    for c in result.coefficients:
        row: dict[str, Any] = {"term": c.term, "estimate": c.estimate, "SE": c.se, "lower": c.lower, "upper": c.upper}
        row["p"] = c.p_value
        if result.scale == "log":
            ends = {"ratio": c.estimate, "ratio lower": c.lower, "ratio upper": c.upper}
            row |= {key: None if c.term == "Intercept" or abs(x) > 700 else math.exp(x) for key, x in ends.items()}
        rows.append(row)
    return rows


def findings(result: Comparison) -> list[str]:
    lines = []
    if result.reference:
        levels = ", ".join(f"{column} {level}" for column, level in result.reference.items())
        lines.append(f"Levels are compared with {levels}.")
    if result.global_test:
        lines.append(f"Global test, that richness depends on no covariate: {_shown(result.global_test)}.")
    if len(result.term_tests) > 1:
        lines += [f"Test of {term}: {_shown(test)}." for term, test in result.term_tests.items() if test.df > 1]
    variance = result.between_variance
    lines.append(f"Variance between samples, beyond their errors: {variance:.6g} (SD {math.sqrt(variance):.3g}).")
    if result.homogeneity:
        lines.append(f"Test of homogeneity, that this variance is zero: {_shown(result.homogeneity)}.")
    return lines


def _shown(test: Test) -> str:
    name = f"χ²({test.df})" if test.residual_df is None else f"F({test.df}, {test.residual_df})"
    return f"{name} = {test.statistic:.4g}, p {'< 1e-15' if test.p_value < 1e-15 else f'= {test.p_value:.3g}'}"


def warnings(result: Comparison) -> list[unseen.Caveat]:
    """First every sample that was left out, by name."""
    by_reason = defaultdict(list)
    for item in result.excluded:
        by_reason[item.reason].append(item.sample)
    left_out = [
        f"Left out{' each of' * (len(names) > 1)} {', '.join(names)}: {why}" for why, names in by_reason.items()
    ]
    return [*(unseen.Caveat("excluded", message) for message in left_out), *result.warnings]
