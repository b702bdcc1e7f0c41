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
    coverages = () if by_coverage else ("coverage_lower", "coverage_upper", "chance_new")
    group = ("group",) if any(curve.group not in (None, curve.sample) for curve in curves) else ()
    index = ("index",) if any(curve.index for curve in curves) else ()
    keys = ("sample", *group, *index, "size", *sizes, "estimate", "lower", "upper", "coverage", *coverages, "part")
    return [{key.replace("_", " "): _shown(key, row.get(key)) for key in keys} for c in curves for row in c.to_rows()]


def _shown(key: str, value: Any) -> Any:
    """A table rounds a number to four digits, so a coverage near 1 is given to it as text."""
    if value is None:
        return None
    if key.startswith("coverage") and 0 < 1 - value < 1e-3:
        return f"{value:.{1 - math.floor(math.log10(1 - value))}f}" if 1 - value > 1e-9 else f"1 - {1 - value:.0e}"
    return math.ceil(value) if key.startswith("size") else value


def explanation(curves: Sequence[Curve], by_coverage: bool) -> str:
    first = curves[0]
    units = " or ".join(sorted({curve.unit for curve in curves}))
    methods = " or ".join(sorted({curve.method for curve in curves}))
    often = f" to be seen {first.at_least} times or more" * (first.at_least > 1)
    others = any(curve.index and curve.q != 0 for curve in curves)
    what = "value" if others else "number of classes"
    text = (
        f"The estimate is the {what} expected{often} among that many {units}, with its "
        f"{100 * first.level:g}% band. Extrapolation rests on {methods}"
    )
    whose = "the band of richness" if others else "its band"
    predictive = any(curve.predictive for curve in curves)
    text += f", and {whose} is for what this sample will show when it has grown." if predictive else "."
    if by_coverage:
        text += f' "more" is how many further {units} the coverage needs.'
    if _samples(curves) > 1:
        text += " Each sample is taken by itself, not pooled with the others."
    elif first.missed and first.chance_new:
        text += f" {_next_unit(first.unit, first.missed, first.chance_new)}"
    return text


def _samples(curves: Sequence[Curve]) -> int:
    """Each sample has a curve for every index."""
    return len(curves) // len({curve.index for curve in curves})


def _next_unit(unit: str, missed: float, chance_new: float) -> str:
    if unit == "individuals":
        return f"The chance that the next individual is of a new class is {_share(chance_new)}."
    return (
        f"The classes missed so far are {_share(missed)} of what an occasion finds, and the chance that the next "
        f"occasion finds a new class is {_share(chance_new)}."
    )


def _share(share: float) -> str:
    if share >= 0.995:
        return "over 99%"
    for size, words in ((100, "%"), (1e6, " in a million"), (1e9, " in a billion")):
        if share * size >= 0.1:
            return f"about {float(f'{share * size:.2g}'):g}{words}"
    return f"about {share:.1g}"


def warnings(curves: Sequence[Curve]) -> list[unseen.Caveat]:
    """Each warning once, with the samples that it concerns."""
    concerned: dict[unseen.Caveat, list[str]] = defaultdict(list)
    samples = _samples(curves) if curves else 1
    each = len(curves) // samples or 1
    for start in range(0, len(curves), each):
        for warning in dict.fromkeys(warning for curve in curves[start : start + each] for warning in curve.warnings):
            concerned[warning].append(str(curves[start].sample))
    if samples == 1:
        return list(concerned)
    found = []
    for warning, names in concerned.items():
        rest = f" and {len(names) - _MOST_NAMES:,} more" if len(names) > _MOST_NAMES else ""
        where = "All samples" if len(names) == samples else ", ".join(names[:_MOST_NAMES]) + rest
        found.append(unseen.Caveat(warning.code, f"{where}: {warning.message}"))
    return found
