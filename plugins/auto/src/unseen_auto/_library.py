"""The candidate populations: every shape at every depth, each with its prior weight and its expected table."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from ._shapes import FAMILIES, GRID, STEP, Floats, Parameters

Singles = NDArray[np.float32]

# The largest count of each bin. One more bin holds every count above the last.
BINS = np.array([1, 2, 3, 4, 5, 6, 7, 8, 10, 13, 17, 24, 36, 64, 150, 400])

# A little weight is spread evenly over the log depth, for samples that are extremely shallow or deep.
_EXTREMES = 2e-5

# The log of the median class's expected count. Shapes take turns over the sub-steps, so that together they fill the
# gaps between depths. One turn in `_TURNS` goes on to the extremes.
_TURNS, _SUBSTEP = 12, STEP / 4
_DEPTH_STEP = _TURNS * _SUBSTEP
_USUAL, _ALL = (-7.5, 4.5), (-21.0, 12.0)


@dataclass(frozen=True, eq=False)
class Library:
    """One candidate a column, in ascending order of the share of singletons.

    Attributes:
        shares: By bin, the share of the classes seen that are expected there.
        log_odds: ln(unseen/seen).
        family: An index into FAMILIES.
    """

    shares: Singles
    log_shares: Singles
    log_prior: Singles
    log_odds: Singles
    family: NDArray[np.int8]


@lru_cache(maxsize=3)
def library(occasions: int | None) -> Library:
    """Built at first use, in a fraction of a second. Incidence data need one for each number of occasions."""
    shapes = np.vstack([_centred(family.shapes(Parameters(family.count))) for family in FAMILIES])
    family = np.repeat(np.arange(len(FAMILIES), dtype=np.int8), [item.count for item in FAMILIES])
    weight = np.array([item.weight / item.count for item in FAMILIES], np.float32)[family]

    turns = np.where(np.array([item.wide for item in FAMILIES])[family], 0, np.arange(len(shapes)) % _TURNS)

    lowest = GRID[0] + _ALL[0]
    kernel = _bin_probabilities(np.arange(lowest, GRID[-1] + _ALL[1] + _DEPTH_STEP, _SUBSTEP), occasions)
    tables, priors, members = [], [], []
    for turn in range(_TURNS):
        own = turns == turn
        depths = np.arange(*(_USUAL if turn else _ALL), _DEPTH_STEP) + turn * _SUBSTEP
        chances = kernel[:, ((depths[:, None] + GRID - lowest) / _SUBSTEP).round().astype(int)]
        table = (chances.reshape(-1, len(GRID)) @ shapes[own].T).reshape(len(kernel), len(depths), -1)
        seen = table[1:].sum(axis=0)
        prior = np.maximum(np.gradient(seen, axis=0), 0) * _density_of_seen(seen)
        if not turn:
            prior += _EXTREMES * _DEPTH_STEP * _TURNS
        # Unlikely candidates are left to the first turn, but for deep ones: large samples tell those apart finely.
        kept = np.flatnonzero(prior > np.where(seen > 0.5, _EXTREMES / 10, 10 * _EXTREMES * bool(turn)))
        tables.append(table.reshape(len(kernel), -1)[:, kept])
        priors.append((prior * weight[own]).ravel()[kept])
        members.append(np.tile(family[own], len(depths))[kept])

    table = np.hstack(tables)
    seen = table[1:].sum(axis=0)
    order = np.argsort(table[1] / seen, kind="stable")
    log_odds = np.log(np.maximum(table[0] / seen, 1e-30))
    shares = np.maximum(np.take(table[1:] / seen, order, axis=1), 1e-14)
    return Library(shares, np.log(shares), np.log(np.hstack(priors))[order], log_odds[order], np.hstack(members)[order])


def _density_of_seen(seen: Singles) -> Singles:
    """The prior on the share of classes seen: flat above 15%, a tenth as high at 7%, and fading out below 3%."""
    steep, gentle = np.square(np.square(np.square(np.maximum(seen, 0.01) / 0.12))), np.square(seen / 0.03)
    density: Singles = 0.9 * steep / (1 + steep) + 0.1 * gentle / (1 + gentle)
    return density


def _centred(shapes: Floats) -> Singles:
    """Each shape moved so that its median is 0. Negligible weights are dropped, as they slow the arithmetic."""
    middle = len(GRID) // 2
    median = (shapes.cumsum(axis=1) < 0.5).sum(axis=1)
    padded = np.pad(np.where(shapes > 1e-12, shapes, 0).astype(np.float32), ((0, 0), (middle, middle)))
    windows = np.lib.stride_tricks.sliding_window_view(padded, len(GRID), axis=1)
    centred: Singles = windows[np.arange(len(shapes)), median]
    return centred


def _bin_probabilities(log_rates: Floats, occasions: int | None) -> Singles:
    """For a class of each rate: the chance that it is missed, and that it falls in each bin.

    Its count is Poisson. Over T occasions it is binomial, with the chance 1 − exp(−rate/T) on each.
    """
    rates, j = np.exp(log_rates), np.arange(1, BINS[-1] + 1)[:, None]
    with np.errstate(divide="ignore"):
        if occasions is None:
            steps = log_rates - np.log(j)
        else:
            rates = np.minimum(rates, 50.0 * occasions)
            steps = np.log(np.expm1(rates / occasions)) + np.log(np.maximum(float(occasions) + 1 - j, 0) / j)
    chances = np.exp(np.vstack([0 * rates, steps]).cumsum(axis=0) - rates)
    binned = np.add.reduceat(chances, np.append([0, 1], BINS[:-1] + 1))
    rest = 1 - binned.sum(axis=0)
    table = np.vstack([binned, np.where(rest > 1e-9, rest, 0)])
    return np.where(table > 1e-22, table, 0).astype(np.float32)
