"""Sampling depth that follows the design, and the depth at which to compare instead.

Every estimator's bias changes with depth. Samples of one depth share that bias, so it does not average away, and the
regression would take it for a difference in richness.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import special

from ._design import Design
from ._fit import Floats, projection

# A needless equalising costs some power, and a missed one the level, so both bars are low.
_LEAST_RATIO = 1.02
_SIGNIFICANCE = 0.1
_STRAY = 0.5  # of the lower quartile. With an SD of 0.5 in ln depth, 2% of samples lie below.


@dataclass(frozen=True)
class Confounding:
    terms: list[str]
    ratio: float


def confounding(depths: Floats, design: Design) -> Confounding | None:
    """Whether the design explains ln depth, by an F test of any one term or of all."""
    y, x = np.log(depths), np.column_stack([design.matrix, np.ones(len(depths))])
    fitted, rank = projection(y, x)
    if (ratio := float(np.exp(np.ptp(fitted)))) < _LEAST_RATIO or rank >= len(y):
        return None
    noise = max(np.sum((y - fitted) ** 2) / (len(y) - rank), 1e-12)

    def matters(columns: Sequence[int]) -> bool:
        without, smaller = projection(y, np.delete(x, columns, axis=1))
        df = rank - smaller
        return df > 0 and special.fdtrc(df, len(y) - rank, np.sum((fitted - without) ** 2) / df / noise) < _SIGNIFICANCE

    terms = [term for term, columns in design.terms.items() if matters(columns)]
    if not terms and not matters(range(len(design.columns))):
        return None
    return Confounding(terms or list(design.terms), ratio)


def shared(reached: Floats, design: Design) -> float:
    """The most depth, or coverage, that all samples reach, bar strays. Every level keeps at least half its samples."""
    return _shared(reached, [reached[inside] for _, inside in _levels(design)])


def shallowest_level(reached: Floats, design: Design) -> tuple[str, float] | None:
    """The level that reaches least, where two others would be left; and what the other samples share."""
    levels = [(name, inside) for name, inside in _levels(design) if len(design.levels[name[0]]) > 2]
    if not levels:
        return None
    name, inside = min(levels, key=lambda level: np.median(reached[level[1]]))
    rest = [reached[other & ~inside] for _, other in _levels(design)]
    return " ".join(name), _shared(reached[~inside], [these for these in rest if len(these)])


def _shared(reached: Floats, levels: Sequence[Floats]) -> float:
    without_strays = reached[reached >= _STRAY * np.quantile(reached, 0.25)].min()
    return float(min([without_strays, *(np.quantile(these, 0.5, method="higher") for these in levels)]))


def _levels(design: Design) -> list[tuple[tuple[str, str], NDArray[np.bool_]]]:
    cells = {column: np.array(values, object) for column, values in design.categories.items()}
    return [((column, level), cells[column] == level) for column in cells for level in design.levels[column]]
