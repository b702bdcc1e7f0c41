"""How much individuals differ in their log odds of capture. This file is the whole assumption about them."""

from functools import cache

import numpy as np

from .._grid import GRID, Floats, Parameters, atoms, density

# The SD of the log odds is log-normal. 95% of it lies between 0.2 and 1.9. Wider, and two lists would say next
# to nothing. Narrower missed the known totals of real experiments more often.
_MEDIAN_SD, _SPREAD = 0.65, 0.55
_WIDEST = 3.5


def _sds(p: Parameters) -> Floats:
    return np.minimum(_MEDIAN_SD * np.exp(_SPREAD * p.normal(1)), _WIDEST)


def _alike(p: Parameters) -> Floats:
    return atoms(np.zeros((p.rows, 1)), 1.0)


def _normal(p: Parameters) -> Floats:
    return density(-((GRID / _sds(p)) ** 2) / 2)


def _gamma(p: Parameters) -> Floats:
    """The odds are gamma, with a long tail of those who are hard to catch. The shape gives about that SD."""
    sds = _sds(p)
    return density((1 / sds**2 + 0.3 / sds) * (GRID - np.exp(GRID)))


def _two_groups(p: Parameters) -> Floats:
    """Some are much harder to catch than the rest, as are those whom no register is meant for."""
    gap, share = p.uniform(0.5, 4.5), p.uniform(0.25, 0.85)
    return atoms(np.hstack([-share * gap, (1 - share) * gap]), np.hstack([1 - share, share]))


# Each family has a share of the shapes that is its prior weight.
FAMILIES = {"alike": (_alike, 112), "normal": (_normal, 128), "gamma": (_gamma, 64), "two groups": (_two_groups, 96)}


@cache
def shapes() -> Floats:
    return np.vstack([family(Parameters(rows)) for family, rows in FAMILIES.values()])


@cache
def spreads() -> Floats:
    """The SD of the log odds, for each shape."""
    return np.asarray(np.sqrt(np.maximum(shapes() @ GRID**2 - (shapes() @ GRID) ** 2, 0)))
