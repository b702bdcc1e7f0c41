"""Whether a first capture changes the chance of another.

If it does not, then given how often an individual was caught, when it was caught depends on the occasions' odds alone,
however individuals differ (Rasch's model). Trap response adds one term: the occasions that follow the first capture.
"""

import math

import numpy as np
from numpy.typing import NDArray

from ._caveat import Caveat
from ._sample import Sample

Floats = NDArray[np.float64]

# Fewer occasions are usually registers, which have no order. The work grows as the fourth power of their number.
_FEWEST, _MOST = 5, 40
# Without trap response, the score passes this once in a hundred samples. It is not normal with less variance.
_CLEAR, _LEAST_VARIANCE = 2.58, 5
_MOST_STEPS, _SETTLED = 20, 0.01


def trap_response(sample: Sample) -> list[Caveat]:
    if abs(found := score(sample)) < _CLEAR:
        return []
    change, effect = ("harder", "high, and so is any lower limit") if found > 0 else ("easier", "low")
    message = (
        f"If the occasions are in order of time, animals seem {change} to catch once they have been caught. The "
        f"estimate does not allow for such trap response, and is then too {effect}. A removal model (Mb), which uses "
        "only first captures, does allow for it."
    )
    return [Caveat("trap-response", message)]


def score(sample: Sample) -> float:
    """The score test of that term, as a normal score that is positive for shy individuals. 0 if there is no test."""
    if not sample.marked or not sample.histories:
        return 0
    if not _FEWEST <= len(used := np.flatnonzero(sample.occasion_totals or ())) <= _MOST:
        return 0
    digits = np.frombuffer("".join(sample.histories).encode(), np.uint8).reshape(len(sample.histories), -1)
    caught, counts = digits[:, used] == ord("1"), np.array(list(sample.histories.values()), float)
    found = counts @ np.column_stack([caught, len(used) - 1 - caught.argmax(axis=1)])
    frequencies = np.bincount(caught.sum(axis=1), counts, len(used) + 1).astype(float)
    log_odds = np.log(found[:-1])
    for _ in range(_MOST_STEPS):
        mean, covariance = _moments(np.exp(log_odds - log_odds.mean()), frequencies)
        excess, inverse = found - mean, np.linalg.pinv(covariance[:-1, :-1], 1e-10, hermitian=True)
        step, slopes = inverse @ excess[:-1], inverse @ covariance[:-1, -1]
        if step @ excess[:-1] < _SETTLED:
            variance = covariance[-1, -1] - slopes @ covariance[:-1, -1]
            return float(excess[-1] - slopes @ excess[:-1]) / math.sqrt(variance) if variance > _LEAST_VARIANCE else 0
        log_odds += step / max(1, np.abs(step).max())
    return 0


def _moments(odds: Floats, frequencies: Floats) -> tuple[Floats, Floats]:
    """The mean and covariance of each occasion's captures, and last of the term, given the frequencies."""
    count = len(odds)
    # For each number of captures so far, the weighted sum of vv' over the histories, with v = (1, captures, term).
    sums = np.zeros((count + 1, count + 2, count + 2))
    sums[0, 0, 0] = 1
    for place, own in enumerate(odds, 1):
        _add_one(sums[1:place], -1)
        caught = own * sums[:place]
        _add_one(caught, place)
        sums[1 : place + 1] += caught
    sums = sums / sums[:, :1, :1]
    means = sums[:, 0, 1:]
    return frequencies @ means, np.tensordot(frequencies, sums[:, 1:, 1:], 1) - (means.T * frequencies) @ means


def _add_one(sums: Floats, place: int) -> None:
    sums[:, place] += sums[:, 0]
    sums[:, :, place] += sums[:, :, 0]
