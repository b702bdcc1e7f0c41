"""Efron's percentile interval, with an account of the replicates that gave no answer."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from unseen import Caveat, Fitted, Interval

from ._tables import Floats

_NO_SPREAD = Caveat("no-variance", "The replicates do not spread above the classes observed, so there is no interval.")
_WIDENED = Caveat(
    "widened",
    "Nearly all bootstrap replicates fell on one side of the estimate, so the method's bias here exceeds the sampling "
    "noise. The interval is widened to span both the replicates and the estimate.",
)
# The share of the replicates that must answer for there to be an interval.
_QUORUM = 0.5


def percentile_interval(
    totals: Floats, fitted: Fitted, level: float, *, one_sided: bool, remarks: Sequence[Caveat]
) -> Interval:
    """The interval from each replicate's total, which is NaN where it has none."""
    answers = np.sort(totals[np.isfinite(totals)])
    failed = len(totals) - len(answers)
    details: dict[str, Any] = {"replicates": len(totals), "failed": failed}
    warnings = list(remarks)
    if failed:
        lost = f"{failed} of the {len(totals)} bootstrap replicates gave no answer"
        if len(answers) < _QUORUM * len(totals):
            warnings.append(Caveat("failed-replicates", f"{lost}, so there is no interval."))
            return Interval(warnings=warnings, details=details)
        warnings.append(
            Caveat("failed-replicates", f"{lost}. The interval rests on the others, and may be too narrow.")
        )

    median = float(np.median(answers))
    details |= {"mean": float(answers.mean()), "median": median}
    floor, total = float(fitted.observed), fitted.observed + fitted.unseen
    low, high = _percentiles(answers, 0.025)
    # In a huge sample any bias outweighs the noise, and the percentiles alone would miss the estimate.
    shift = 0 if low <= total <= high else total - median

    def limits(tail: float) -> tuple[float, float]:
        low, high = _percentiles(answers, tail)
        return max(low + min(shift, 0), floor), max(high + max(shift, 0), floor)

    tail = 1 - level if one_sided else (1 - level) / 2
    lower, upper = limits(tail)
    if math.isclose(answers[0], answers[-1], rel_tol=1e-14) or (lower >= upper and not one_sided):
        return Interval(warnings=[*warnings, _NO_SPREAD], details=details)
    if shift:
        warnings.append(_WIDENED)
    if not _rank(answers, tail):
        message = f"{len(answers)} replicates are too few for this level, so the interval is too narrow. Ask for more."
        warnings.append(Caveat("few-replicates", message))

    span = answers[-1] - answers[0]  # In these units, squares cannot overflow.
    se = float(span * np.std((answers - median) / span, ddof=1))
    details["one_sided_lower"] = limits(1 - level)[0]
    return Interval(se=se, lower=lower, upper=None if one_sided else upper, warnings=warnings, details=details)


def _rank(ordered: Floats, tail: float) -> int:
    """The k-th of B values has k/(B + 1) of their distribution below it, on average."""
    return math.floor((len(ordered) + 1) * tail + 1e-9)


def _percentiles(ordered: Floats, tail: float) -> tuple[float, float]:
    """The values that cut off this share at each end."""
    k = min(max(_rank(ordered, tail), 1), len(ordered))
    return float(ordered[k - 1]), float(ordered[-k])
