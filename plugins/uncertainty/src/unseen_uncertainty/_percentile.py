"""Efron's percentile interval, with an account of the replicates that gave no answer."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from unseen import Caveat, Fitted, Interval

from ._tables import Floats

_NO_SPREAD = Caveat("no-variance", "The replicates do not spread above the classes observed, so there is no interval.")
_RECENTRED = Caveat(
    "recentred",
    "Nearly all bootstrap replicates fell on one side of the estimate, so they were shifted to centre on it. "
    "The method's bias here exceeds the sampling noise, which is all that the interval shows.",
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

    def rank(tail: float) -> int:
        """The k-th of B values has k/(B + 1) of their distribution below it, on average."""
        return math.floor((len(answers) + 1) * tail + 1e-9)

    def smallest(k: int) -> float:
        return max(float(answers[min(max(k, 1), len(answers)) - 1]), float(fitted.observed))

    total, median = fitted.observed + fitted.unseen, float(np.median(answers))
    details |= {"mean": float(answers.mean()), "median": median}
    # Percentiles would put a bias on the wrong side of the estimate. In a huge sample any bias outweighs the noise.
    if not smallest(rank(0.025)) <= total <= smallest(len(answers) + 1 - rank(0.025)) and answers[0] < answers[-1]:
        answers += total - median
        warnings.append(_RECENTRED)

    k = rank(1 - level if one_sided else (1 - level) / 2)
    lower, upper = smallest(k), math.inf if one_sided else smallest(len(answers) + 1 - k)
    if math.isclose(smallest(1), smallest(len(answers)), rel_tol=1e-14) or lower >= upper:
        return Interval(warnings=[*warnings, _NO_SPREAD], details=details)
    if k < 1:
        message = f"{len(answers)} replicates are too few for this level, so the interval is too narrow. Ask for more."
        warnings.append(Caveat("few-replicates", message))

    # In units of the range, so that squares cannot overflow.
    span = answers[-1] - answers[0]
    se = float(span * np.std((answers - answers[0]) / span, ddof=1))
    details["one_sided_lower"] = smallest(rank(1 - level))
    return Interval(se=se, lower=lower, upper=None if one_sided else upper, warnings=warnings, details=details)
