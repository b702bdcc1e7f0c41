"""Many small maximisations at once, by Newton's method within a trust region and a box."""

import math
from collections.abc import Callable
from dataclasses import dataclass, fields
from functools import cache
from itertools import combinations
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from ._tables import Floats, Rows

# Given parameters and the rows that they belong to: the values, gradients and Hessians.
Objective = Callable[[Floats, Rows], tuple[Floats, ...]]

MOST_STEPS = 300
_FAIR_TRIAL = 8
_JOINED = 0.05
_STEADY_FALL = -0.8
_WIDEST = 4.0
_STEP = 2.0**-12


@dataclass(eq=False)
class Maxima:
    """For each row: where the search ended, the value there, and which parameters ran to the edge of the box."""

    parameters: Floats
    value: Floats
    converged: NDArray[np.bool_]
    at_lower: NDArray[np.bool_]
    at_upper: NDArray[np.bool_]

    @classmethod
    def none(cls, rows: int, size: int) -> Self:
        edges = np.zeros((2, rows, size), bool)
        return cls(np.zeros((rows, size)), np.full(rows, -np.inf), np.zeros(rows, bool), *edges)

    def improve(self, rows: Rows, found: "Maxima") -> None:
        """Take what beats the present values. `rows` says where each result belongs, and may repeat."""
        # Values that differ only by rounding tie, and then the earlier start wins.
        order = np.lexsort((-found.value.round(12), ~np.isfinite(found.value), rows))
        best = order[np.unique(rows[order], return_index=True)[1]]
        best = best[found.value[best] > self.value[rows[best]]]
        for item in fields(self):
            getattr(self, item.name)[rows[best]] = getattr(found, item.name)[best]


def maximize(
    objective: Objective,
    start: Floats,
    lower: Floats,
    upper: Floats,
    to_beat: Floats | None = None,
    *,
    rivals: Rows | None = None,
    place: Callable[[Floats], Floats] = np.asarray,
    fading: Floats | None = None,
    noise: float = 0,
) -> Maxima:
    """Climb from each row of `start`. One that creeps along well below its value `to_beat` is given up.

    Args:
        rivals: The problem, in ascending order, that each row is a start of. Its leader is then the one to beat, and
            a row that has all but joined the leader is given up too.
        place: What two rows must share to count as joined.
        fading: Below these levels, a parameter x acts only through a term in eˣ. If that should be zero, Newton's
            method takes steps of 1 for ever, so such a step goes straight to the lower edge.
        noise: The curvature, relative to the value, that rounding alone can produce. Taken at its word, it would
            hold the steps along a flat ridge to a crawl.
    """
    ends = np.clip(start, lower, upper)
    heights, gradient, hessian = _finite(*objective(ends, np.arange(len(ends))))
    converged = np.zeros(len(ends), bool)
    # These hold only the rows that are still climbing.
    live = np.flatnonzero(np.isfinite(heights))
    x, value, gradient, hessian, low, high = (array[live] for array in (ends, heights, gradient, hessian, lower, upper))
    radius = np.ones((len(live), 1))
    firsts = None if rivals is None else rivals.searchsorted(rivals)
    for step in range(MOST_STEPS if len(live) else 0):
        free = (x > low) & (x < high)
        if not (all_free := np.count_nonzero(free) == free.size):
            free = np.where(gradient < 0, x > low, (x < high) | (gradient == 0))
        if all_free:
            slope, bends = gradient, hessian
        else:
            slope, bends = gradient * free, hessian * free[:, :, None] * free[:, None, :]
        curvature, axes = np.linalg.eigh(bends)
        along = np.einsum("rp,rpq->rq", slope, axes)
        # With |curvature| the step climbs at a saddle too.
        curvature = np.abs(curvature)
        if noise:
            curvature *= curvature > noise * np.abs(value[:, None])
        lengths = np.minimum(np.maximum(along / (curvature + 1e-20), -radius), radius)
        move = np.einsum("rpq,rq->rp", axes, lengths)
        trial = np.minimum(np.maximum(x + (move if all_free else move * free), low), high)
        if fading is not None:
            np.copyto(trial, low, where=(x < fading.take(live, axis=0)) & (move < _STEADY_FALL))
        longest = np.abs(lengths).max(axis=1, keepdims=True)

        gain = np.einsum("rq,rq->r", along, lengths)
        done = arrived = gain <= 1e-13 * np.abs(value)
        if to_beat is not None and step >= _FAIR_TRIAL:
            done = done | (value + 30 * gain < to_beat[live])
        if rivals is not None and firsts is not None:
            ends[live], heights[live] = x, value
            leader = np.lexsort((-heights, rivals))[firsts[live]]
            dropped = np.abs(place(trial) - place(ends.take(leader, axis=0))).max(axis=1) < _JOINED
            if step >= _FAIR_TRIAL:
                dropped |= value + 30 * gain < heights[leader]
            dropped &= leader != live
            done, value = done | dropped, np.where(dropped, -np.inf, value)
        if np.count_nonzero(done):
            # The last step gains less than the value can show, but it still doubles the digits of the parameters.
            ends[live] = np.where(arrived[:, None] & (longest < 1e-3), trial, x)
            heights[live], converged[live] = value, arrived
            going = (~done).nonzero()[0]
            state: list[NDArray[Any]] = [live, x, value, gradient, hessian, low, high, radius, trial, longest]
            state = [array.take(going, axis=0) for array in state]
            live, x, value, gradient, hessian, low, high, radius, trial, longest = state
            if not len(live):
                break

        found = _finite(*objective(trial, live))
        widened = np.minimum(np.maximum(2 * longest, radius), _WIDEST)
        if (worse := (found[0] <= value).nonzero()[0]).size:
            for new, kept in zip((trial, *found), (x, value, gradient, hessian), strict=True):
                new[worse] = kept.take(worse, axis=0)
            widened[worse] = longest[worse] / 3
        x, (value, gradient, hessian), radius = trial, found, widened
    ends[live], heights[live] = x, value
    return Maxima(ends, heights, converged, ends <= lower + 1e-3, ends >= upper - 1e-3)


def _finite(value: Floats, gradient: Floats, hessian: Floats) -> tuple[Floats, Floats, Floats]:
    if math.isfinite(value.sum() + gradient.sum() + hessian.sum()):
        return value, gradient, hessian
    usable = np.isfinite(value + gradient.sum(axis=1) + hessian.sum(axis=(1, 2)))
    return np.where(usable, value, -np.inf), gradient, hessian


def differentiated(function: Callable[[Floats, Rows], Floats]) -> Objective:
    """An objective from its values alone, by central differences, in one call for all the points."""

    def objective(x: Floats, rows: Rows) -> tuple[Floats, Floats, Floats]:
        size = x.shape[1]
        offsets, (first, second) = _stencil(size)
        values = function((x[:, None] + offsets).reshape(-1, size), rows.repeat(len(offsets))).reshape(len(x), -1)
        ahead, behind = np.split(values[:, 1:] - values[:, :1], 2, axis=1)
        bends = (ahead + behind) / _STEP**2
        hessian = bends[:, :size, None] * np.eye(size)
        mixed = (bends[:, size:] - bends[:, first] - bends[:, second]) / 2
        hessian[:, first, second] = hessian[:, second, first] = mixed
        return values[:, 0], (ahead - behind)[:, :size] / (2 * _STEP), hessian

    return objective


@cache
def _stencil(size: int) -> tuple[Floats, Rows]:
    pairs = np.array(list(combinations(range(size), 2)), np.intp).reshape(-1, 2).T
    axes = np.eye(size)
    ahead = _STEP * np.vstack([axes, axes[pairs[0]] + axes[pairs[1]]])
    return np.vstack([np.zeros(size), ahead, -ahead]), pairs
