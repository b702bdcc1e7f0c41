"""The unbroken run of frequencies that a regression on ratios can use, and what to say about it."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

import unseen
from unseen import Batch, Caveat, Fit, FittedCurve

Floats = NDArray[np.float64]
Integers = NDArray[np.intp]

# Three ratios: two to fix a line, and one to measure the scatter about it.
FEWEST_FREQUENCIES = 4
TOO_STEEP = Fit.inapplicable("too-steep", "The fitted line is so steep that it gives no finite number at zero.")


class CutoffOptions(unseen.Options):
    cutoff: int | None = Field(
        None,
        ge=FEWEST_FREQUENCIES,
        le=1_000_000_000,
        description="The largest frequency to fit. By default the last one before a gap.",
    )


def dense(batch: Batch, width: int) -> Floats:
    """f_1 … f_width for each row, with zeros in the gaps."""
    inside = batch.counts <= width
    f = np.zeros((len(batch), width))
    f[:, batch.counts[inside] - 1] = batch.classes[:, inside]
    return f


def run_length(present: NDArray[np.bool_]) -> Integers:
    """How many entries of each row come before its first gap."""
    length: Integers = np.logical_and.accumulate(present, axis=-1).sum(axis=-1)
    return length


def total(terms: Floats) -> Floats:
    """Row sums, added in order, so that the columns that other rows need cannot change the last digit."""
    return np.cumsum(terms, axis=-1)[..., -1]


def too_short(first: int, last: int, lumped_above: float | None) -> Fit:
    """The refusal of a table whose run goes only from frequency `first` to `last`."""
    needs = f"A regression on ratios needs classes at every frequency from {first} to {first + FEWEST_FREQUENCIES - 1}"
    if lumped_above is not None and lumped_above <= last:
        return Fit.inapplicable("lumped-tail", f"{needs}, and the lumped tail hides some of them.")
    if last == 0:
        message = f"{needs}, and there are no singletons. If they were removed, try breakaway:singletons=predicted."
        return Fit.inapplicable("too-few-frequencies", message)
    return Fit.inapplicable("too-few-frequencies", f"{needs}, and no class was seen {last + 1} times.")


def cutoff_lowered(asked: int | None, used: int) -> list[Caveat]:
    if asked is None or asked == used:
        return []
    message = f"The unbroken run of known frequencies ends at {used}, so the cutoff was lowered from {asked} to {used}."
    return [Caveat("cutoff-lowered", message)]


def large_se(estimate: float, variance: float) -> list[Caveat]:
    if variance <= estimate**2:
        return []
    message = (
        "The standard error of the regression exceeds its estimate: these ratios barely fix the curve at zero, "
        "so the number says little."
    )
    return [Caveat("large-se", message)]


def ratio_plot(curve: FittedCurve, f: Floats, weights: Floats, first: int = 1) -> dict[str, Any]:
    """The observed and the fitted f_{j+1}/f_j from j = 0. `f` starts at frequency `first`.

    The squares of the weights add up to 1, as in Willis and Bunge's Table 3.
    """
    return {
        "j": list(range(curve.cutoff)),
        "observed": [None] * first + (f[1:] / f[:-1]).tolist(),
        "fitted": curve.ratio(np.arange(float(curve.cutoff))).tolist(),
        "weights": [None] * first + (weights / math.hypot(*weights.tolist())).tolist(),
    }
