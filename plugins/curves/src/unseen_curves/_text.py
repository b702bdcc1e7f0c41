"""Curves in words and tables for people."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import unseen
from unseen.toolkit import rounded

from ._results import Curve

_MOST_NAMES = 5


def rows(curves: Sequence[Curve], by_coverage: bool) -> list[dict[str, Any]]:
    """The columns worth reading, each number with its band. Several samples leave no room for that of coverage."""
    several = _samples(curves) > 1
    names = ["sample"] * several + ["group"] * any(curve.group not in (None, curve.sample) for curve in curves)
    names += ["index"] * any(curve.index for curve in curves)
    shown = []
    for row in (row for curve in curves for row in curve.to_rows()):
        size = [None if row[key] is None else math.ceil(row[key]) for key in ("size", "size_lower", "size_upper")]
        own = {key: row.get(key) for key in names}
        own |= (
            {"size": _banded(size[0], size[1], size[2], most=0), "more": row["more"]}
            if by_coverage
            else {"size": size[0]}
        )
        own["estimate"] = _banded(row["estimate"], row["lower"], row["upper"])
        plain = by_coverage or len(names) > 0
        own["coverage"] = (
            row["coverage"] if plain else _banded(*(row[f"coverage{e}"] for e in ("", "_lower", "_upper")))
        )
        shown.append(own | ({} if by_coverage else {"chance new": row["chance_new"]}) | {"part": row["part"]})
    return shown


def _banded(value: float | None, lower: float | None, upper: float | None, most: int = 12) -> str:
    shown = rounded(value, lower, upper, most=most)
    if lower is None or value is None:
        return shown[0]
    return "{} ({} or more)".format(*shown) if upper is None else "{} ({} to {})".format(*shown)


def explanation(curves: Sequence[Curve], by_coverage: bool) -> str:
    first = curves[0]
    units = " or ".join(sorted({curve.unit for curve in curves}))
    methods = " or ".join(sorted({curve.method for curve in curves}))
    often = f" to be seen {first.at_least} times or more" * (first.at_least > 1)
    others = any(curve.index and curve.q != 0 for curve in curves)
    what = "value" if others else "number of classes"
    text = f"{first.sample}: " if _samples(curves) == 1 and first.sample else ""
    text += (
        f"The estimate is the {what} expected{often} among that many {units}, with its "
        f"{100 * first.level:g}% band, which up to the sample's size is from the variance of Chao et al. (2014). "
        f"Extrapolation rests on {methods}"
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
