"""The candidate populations: every shape at every depth, each with its prior weight and its expected table."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from ._counts import bin_probabilities
from ._grid import GRID, STEP, Floats
from ._priors import Prior

Singles = NDArray[np.float32]

# A class at x has the rate exp(x + depth). One shape's depths are _TURNS sub-steps apart, and the shapes take turns at
# the starting point, so that together they fill the gaps.
SUBSTEP, _TURNS = STEP / 8, 16
_USUAL_DEPTHS = (-9.2, 4.4)
# Some shapes of the first turn also stand for samples that are extremely shallow or deep, with a little weight.
_ALL_DEPTHS, _EXTREMES = (-22.0, 12.0), 3e-5
# Of the shallow depths with less of a shape's weight than _THINNED, one in _THINNING stands for the rest. Deep ones are
# not thinned, since large samples tell them apart finely. Depths that are _UNLIKELY are left to the first turn.
_THINNED, _THINNING, _UNLIKELY = 5e-3, 4, 2e-5


@dataclass(frozen=True, eq=False)
class Library:
    """One candidate a column, in ascending order of the share of singletons.

    Attributes:
        shares: By bin, the share of the classes seen that are expected there.
        seen, missed: The expected shares of all classes.
        shape: For each candidate, its row in `shapes`, `log_classes` and `family`.
        log_classes: As in Family, or None unless every family has a total.
        family: For each shape, its place among the prior's families.
    """

    shares: Singles
    log_shares: Singles
    log_prior: Singles
    seen: Singles
    missed: Singles
    depth: Singles
    shape: NDArray[np.intp]
    shapes: Singles
    log_classes: Floats | None
    family: NDArray[np.intp]


@lru_cache(maxsize=8)
def library(prior: Prior, occasions: int | None) -> Library:
    """Built at first use, in about a tenth of a second. Incidence data need one for each number of occasions."""
    families = prior.families
    shapes = np.vstack([family.shapes for family in families], dtype=np.float32)
    shapes[shapes < 1e-12] = 0  # Tinier numbers slow the arithmetic.
    family = np.repeat(np.arange(len(families)), [len(item.shapes) for item in families])
    weight = np.array([item.weight / len(item.shapes) for item in families])[family]
    rules = list(dict.fromkeys(item.depth for item in families))
    rule = np.array([rules.index(item.depth) for item in families])[family]

    lowest = GRID[0] + _ALL_DEPTHS[0]
    log_rates = np.arange(lowest, GRID[-1] + _ALL_DEPTHS[1] + 1, SUBSTEP)
    kernel = bin_probabilities(log_rates, occasions).astype(np.float32)
    found = []
    for turn in range(_TURNS):
        depths = np.arange(*(_USUAL_DEPTHS if turn else _ALL_DEPTHS), _TURNS * SUBSTEP) + turn * SUBSTEP
        chances = kernel[:, ((depths[:, None] + GRID - lowest) / SUBSTEP).round().astype(int)].reshape(-1, len(GRID))
        for index, depth_density in enumerate(rules):
            own = np.flatnonzero(rule == index)[turn::_TURNS]
            table = (chances @ shapes[own].T).reshape(len(kernel), -1)
            seen = table[1:].sum(axis=0).reshape(len(depths), -1)
            chance = _weights_of_depths(depth_density(depths[:, None], seen.astype(float)), depths, seen, turn)
            kept = np.flatnonzero(chance > _UNLIKELY)
            at, of = np.divmod(kept, len(own))
            parts = table.take(kept, axis=1), seen.take(kept), chance.take(kept) * weight[own[of]], depths[at], own[of]
            found.append(parts)

    table, seen, chance, depth, shape = (np.concatenate(part, axis=-1) for part in zip(*found, strict=True))
    found.clear()  # Fresh memory is most of the cost, so what follows reuses what it can.
    seen = np.maximum(seen, 1e-30)
    table[1:] /= seen
    order = np.argsort(table[1])
    missed, shares = table[0, order], table[1:].take(order, axis=1)
    log_shares = np.log(np.maximum(shares, 1e-14, out=shares), out=table[1:])
    log_prior, depth = (values.astype(np.float32)[order] for values in (np.log(chance), depth))
    sizes = [item.log_classes for item in families if item.log_classes is not None]
    log_classes = np.vstack(sizes) if len(sizes) == len(families) else None
    return Library(shares, log_shares, log_prior, seen[order], missed, depth, shape[order], shapes, log_classes, family)


def _weights_of_depths(density: Floats, depths: Floats, seen: Singles, turn: int) -> Floats:
    """By depth and shape. A candidate that stands for others, which are left out, takes their weight."""
    chance: Floats = density / density.sum(axis=0)
    if turn:
        chance[(chance < _THINNED) & (seen < 0.5)] *= _THINNING * (turn % _THINNING == 1)
    else:
        chance[depths > _USUAL_DEPTHS[1]] *= _TURNS
        chance[:, ::_THINNING] += _EXTREMES * _TURNS * _THINNING
    return chance
