"""The two priors: on the shape of the abundance distribution, and on how deeply it was sampled.

A total needs a floor under the rarest class, and a limit to how little was seen. A forecast needs neither.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from . import _real, _textbook
from ._grid import GRID, Floats, Parameters

# Name, shapes, prior weight, and how many shapes stand for the family: more where it has more parameters.
# The weights were set by hand, and then moved toward those with the least error on simulated populations.
_TEXTBOOK = (
    ("equal", _textbook.equal, 0.7, 32),
    ("gamma", _textbook.gamma, 1.2, 128),
    ("near log series", _textbook.near_log_series, 0.45, 64),
    ("lognormal", _textbook.lognormal, 0.9, 96),
    ("inverse Gaussian", _textbook.inverse_gaussian, 1.2, 96),
    ("Zipf–Mandelbrot", _textbook.zipf_mandelbrot, 2.6, 192),
    ("two or three levels", _textbook.points, 0.85, 640),
    ("exponential mixture", _textbook.exponential_mixture, 1, 256),
    ("flexible", _textbook.flexible, 3.3, 576),
    ("very uneven", _textbook.very_uneven, 0.05, 96),
    ("two humps", _textbook.two_humps, 0.7, 256),
)
# The mean and SD of ln(classes) in a textbook population: 95% have from 20 to 40,000.
_TEXTBOOK_CLASSES = (6.8, 1.9)
# The weight of each depth at which next to nothing is missed. Without it, a die rolled 600 times may have 11 sides.
_COMPLETE = 0.004
_CENSUS_SHAPES, _OPEN_SHAPES = 2048, 1536


@dataclass(frozen=True, eq=False)
class Family:
    """Equally likely shapes, each placed so that depth 0 is a typical sample of it.

    Attributes:
        log_classes: For each shape, the mean and SD of ln(classes). None if there is no total.
        depth: The prior density of the log depth, up to a factor, from the depths and the share of classes seen.
    """

    name: str
    weight: float
    shapes: Floats
    log_classes: Floats | None
    depth: Callable[[Floats, Floats], Floats]


@dataclass(frozen=True, eq=False)
class Prior:
    """The weights of the three sorts of family.

    Attributes:
        seen: The prior density of the share of classes seen, for the families that have a total.
        detail: Scales the number of shapes that stand for those families.
        learnt: The distribution of the parameters of the real families, by name.
    """

    textbook: float
    census: float
    open: float
    seen: Callable[[Floats], Floats]
    detail: float
    learnt: Callable[[str], _real.Normals] = _real.Normals.shipped

    @cached_property
    def families(self) -> list[Family]:
        def by_share_seen(depths: Floats, seen: Floats) -> Floats:
            return np.asarray(np.maximum(np.gradient(seen, axis=0), 0) * self.seen(seen) + _COMPLETE * (seen > 0.995))

        found, whole = [], sum(weight for _, _, weight, _ in _TEXTBOOK)
        for name, family, weight, count in _TEXTBOOK:
            shapes = _centred(family(Parameters(max(round(count * self.detail), 16))))
            log_classes = np.tile(_TEXTBOOK_CLASSES, (len(shapes), 1))
            found.append(Family(name, self.textbook * weight / whole, shapes, log_classes, by_share_seen))
        shapes, log_classes = _real.finite_census(
            Parameters(round(_CENSUS_SHAPES * self.detail)), self.learnt("census")
        )
        found.append(Family("finite census", self.census, _centred(shapes), log_classes, by_share_seen))
        if self.open:
            shapes = _real.open_population(Parameters(_OPEN_SHAPES), self.learnt("open"))
            found.append(Family("open population", self.open, shapes, None, _share_of_a_census))
        return found


def _at_least_a_tenth(seen: Floats) -> Floats:
    """Nearly flat above 12%, a tenth as high at 9%, and fading out below 3%."""
    steep, gentle = np.square(np.square(np.square(np.square(np.maximum(seen, 0.02) / 0.11)))), (seen / 0.03) ** 2
    return np.asarray((0.94 * steep / (1 + steep) + 0.06 * gentle / (1 + gentle)) * np.maximum(seen, 0.11) ** -0.12)


def _however_little(seen: Floats) -> Floats:
    return np.asarray(np.maximum(seen, 1e-9) ** -0.5)


def _share_of_a_census(depths: Floats, seen: Floats) -> Floats:
    """A sample is from a thousandth of a typical census to the whole of one, evenly in the logarithm, with tails."""
    return np.broadcast_to(1 / (1 + np.exp(-6 - depths)) / (1 + np.exp(2 * depths)), seen.shape)


def _centred(shapes: Floats) -> Floats:
    """Moves each shape so that its median is 0. What would leave the grid is gathered at its ends."""
    shifts = len(GRID) // 2 - (shapes.cumsum(axis=1) < 0.5).sum(axis=1)
    for shift in set(shifts.tolist()) - {0}:
        rows = np.flatnonzero(shifts == shift)
        moved = np.roll(shapes[rows], shift, axis=1)
        wrapped = slice(None, shift) if shift > 0 else slice(shift, None)
        moved[:, -1 if shift > 0 else 0] += moved[:, wrapped].sum(axis=1)
        moved[:, wrapped] = 0
        shapes[rows] = moved
    return shapes


# The weights balance real censuses against simulated populations.
TOTAL = Prior(textbook=0.43, census=0.57, open=0, seen=_at_least_a_tenth, detail=1.75)
# Incidence data may be of marked animals or people, who differ far less than a census's classes do.
TOTAL_BY_OCCASIONS = replace(TOTAL, textbook=0.7, census=0.3, detail=0.75)
FORECAST = Prior(textbook=0.17, census=0.03, open=0.8, seen=_however_little, detail=0.25)
