"""Curves in words and tables for people."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import unseen

from ._results import Curve

_MOST_NAMES = 5


def rows(curves: Sequence[Curve], by_coverage: bool) -> list[dict[str, Any]]:
    """The columns worth reading."""
    sizes = ("size_lower", "size_upper", "more") if by_coverage else ()
    coverages = () if by_coverage else ("coverage_lower", "coverage_upper")
    keys = ("sample", "size", *sizes, "estimate", "lower", "upper", "coverage", *coverages, "part")
    return [{key.replace("_", " "): _shown(key, row[key]) for key in keys} for c in curves for row in c.to_rows()]


def _shown(key: str, value: Any) -> Any:
    return math.ceil(value) if key.startswith("size") and value is not None else value


def explanation(curves: Sequence[Curve], by_coverage: bool) -> str:
    units = " or ".join(sorted({curve.unit for curve in curves}))
    methods = " or ".join(sorted({curve.method for curve in curves}))
    text = (
        f"The estimate is the number of classes expected among that many {units}, with its {100 * curves[0].level:g}% "
        f"band. Extrapolation rests on {methods}."
    )
    if by_coverage:
        text += f' "more" is how many further {units} the coverage needs.'
    if len(curves) > 1:
        text += " Each sample is taken by itself, not pooled with the others."
    return text


def warnings(curves: Sequence[Curve]) -> list[unseen.Caveat]:
    """Each warning once, with the samples that it concerns."""
    concerned: dict[unseen.Caveat, list[str]] = defaultdict(list)
    for curve in curves:
        for warning in curve.warnings:
            concerned[warning].append(str(curve.sample))
    if len(curves) == 1:
        return list(concerned)
    found = []
    for warning, names in concerned.items():
        rest = f" and {len(names) - _MOST_NAMES:,} more" if len(names) > _MOST_NAMES else ""
        where = "All samples" if len(names) == len(curves) else ", ".join(names[:_MOST_NAMES]) + rest
        found.append(unseen.Caveat(warning.code, f"{where}: {warning.message}"))
    return found
