"""The prior on the shape of the abundance distribution. This file is the method's whole assumption about it.

A shape is a distribution of x = ln(abundance) on GRID. Its position is irrelevant, since the depth has its own prior.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

STEP = 0.1
GRID = STEP * np.arange(-140, 141)

# Quantiles, evenly spaced in their logit so as to reach far into both tails, and the probability of each.
_QUANTILES = 1 / (1 + np.exp(-np.linspace(-9, 9, 121)))
_MASSES = _QUANTILES * (1 - _QUANTILES)


class Parameters:
    """Columns of parameters that fill their ranges evenly. A Kronecker sequence needs no seed, and never changes."""

    def __init__(self, count: int) -> None:
        self.count = count
        self._primes = iter((2, 3, 5, 7, 11, 13, 17, 19, 23, 29))

    def uniform(self, low: float = 0, high: float = 1) -> Floats:
        spread: Floats = (np.arange(self.count)[:, None] + 0.5) * np.sqrt(next(self._primes)) % 1
        return low + (high - low) * spread

    def log_uniform(self, low: float, high: float) -> Floats:
        return np.exp(self.uniform(np.log(low), np.log(high)))

    def sometimes(self, chance: float, high: float) -> Floats:
        """Uniform up to `high` with this chance, and otherwise 0."""
        return high * np.maximum(self.uniform(1 - 1 / chance, 1), 0)


def _density(log_density: Floats) -> Floats:
    weights: Floats = np.exp(np.maximum(log_density - log_density.max(axis=1, keepdims=True), -60))
    weights /= weights.sum(axis=1, keepdims=True)
    return weights


def _atoms(x: Floats, masses: Floats | float) -> Floats:
    """Masses at the points x, each shared between its two neighbours on the grid."""
    x, masses = np.broadcast_arrays(x, masses)
    place = np.clip((x - GRID[0]) / STEP, 0, len(GRID) - 1.001)
    left = place.astype(int)
    share, cell = place - left, left + len(GRID) * np.arange(len(x))[:, None]
    size = len(x) * len(GRID)
    weights = np.bincount(cell.ravel(), (masses * (1 - share)).ravel(), size)
    weights += np.bincount(cell.ravel() + 1, (masses * share).ravel(), size)
    shapes: Floats = weights.reshape(len(x), -1) / masses.sum(axis=1, keepdims=True)
    return shapes


def equal(p: Parameters) -> Floats:
    return _atoms(np.zeros((p.count, 1)), 1.0)


def gamma(p: Parameters) -> Floats:
    """A third are exponential, which is the broken stick."""
    shape = np.where(p.uniform() < 1 / 3, 1, p.log_uniform(0.25, 8))
    return _density(shape * (GRID - np.exp(GRID)))


def lognormal(p: Parameters) -> Floats:
    return _density(-((GRID / p.uniform(0.25, 2.6)) ** 2) / 2)


def inverse_gaussian(p: Parameters) -> Floats:
    return _density(-GRID / 2 - p.log_uniform(0.04, 6) * np.cosh(GRID))


def zipf_mandelbrot(p: Parameters) -> Floats:
    """Abundance ∝ (rank + offset)^(−exponent), with rank and offset as shares of the classes."""
    return _atoms(-p.uniform(0.4, 1.8) * np.log(1 - _QUANTILES + p.log_uniform(1e-4, 0.1)), _MASSES)


def _levels(p: Parameters, closest: float, commonest: float) -> tuple[Floats, Floats]:
    """Two levels of log abundance, or sometimes three, and the share of the classes at each."""
    second, common, third = p.uniform(closest, 3.6), p.uniform(0.05, commonest), p.sometimes(0.35, 0.35)
    levels = np.hstack([0 * second, second, second + p.uniform(0.8, 2.8)])
    return levels, np.hstack([(1 - common) * (1 - third), common * (1 - third), third])


def points(p: Parameters) -> Floats:
    return _atoms(*_levels(p, 0.6, 0.9))


def exponential_mixture(p: Parameters) -> Floats:
    levels, shares = _levels(p, 1, 0.7)
    parts = [_density(GRID - levels[:, [k]] - np.exp(GRID - levels[:, [k]])) * shares[:, [k]] for k in range(3)]
    return np.asarray(sum(parts))


def _lambda_quantiles(p: Parameters, narrowest: float, widest: float) -> Floats:
    """Tukey's generalised lambda, (uᵃ − 1)/a − ((1 − u)ᵇ − 1)/b, scaled by its central 69%.

    Each exponent shapes one tail of x: 0 is exponential (a power law in abundance), 0.14 normal, and 1 a hard end.
    """
    rare, common = 1e-3 + 1.2 * p.uniform() ** 2, 1e-3 + p.uniform() ** 2
    x = np.expm1(rare * np.log(_QUANTILES)) / rare - np.expm1(common * np.log1p(-_QUANTILES)) / common
    middle = len(_QUANTILES) // 2
    scaled: Floats = (x - x[:, [middle]]) / (x[:, [middle + 11]] - x[:, [middle - 11]])
    return 2 * p.uniform(narrowest, widest) * scaled


def flexible(p: Parameters) -> Floats:
    return _atoms(_lambda_quantiles(p, 0.15, 2), _MASSES)


def very_uneven(p: Parameters) -> Floats:
    """The same family, over many orders of magnitude."""
    return _atoms(_lambda_quantiles(p, 2, 5.5), _MASSES)


def two_humps(p: Parameters) -> Floats:
    rare, common = _lambda_quantiles(p, 0.05, 1.3), _lambda_quantiles(p, 0.05, 1.3) + p.uniform(0.7, 4)
    share = p.uniform(0.05, 0.7)
    return _atoms(np.hstack([rare, common]), np.hstack([(1 - share) * _MASSES, share * _MASSES]))


def census(p: Parameters) -> Floats:
    """A finite population, in which a class has 1, 2, 3… members: the log series, with any power and some curvature.

    Half have extra classes of one member, as names, words and sequences often do.
    """
    members = np.unique(np.exp(np.arange(0, 13, 0.1)).round())
    x = np.log(members)
    log_density = -p.uniform(0.4, 2.6) * x - (0.7 * p.uniform() ** 2 * x) ** 2 / 2 - members / p.log_uniform(5, 1e5)
    log_density[:, :1] += p.sometimes(0.5, 1.2)
    return _atoms(x, _density(log_density + np.log(np.gradient(members))))


@dataclass(frozen=True)
class Family:
    """`weight` is the family's prior weight. `count` shapes stand for it, more where it has more parameters.

    A `wide` family needs a wider range of depths than the others.
    """

    name: str
    shapes: Callable[[Parameters], Floats]
    weight: float
    count: int
    wide: bool = False


FAMILIES = (
    Family("equal", equal, 0.7, 48),
    Family("gamma", gamma, 1.2, 256),
    Family("lognormal", lognormal, 0.6, 192),
    Family("inverse Gaussian", inverse_gaussian, 1.2, 192),
    Family("Zipf–Mandelbrot", zipf_mandelbrot, 1.2, 400),
    Family("two or three levels", points, 1, 1680),
    Family("exponential mixture", exponential_mixture, 1.2, 512),
    Family("flexible", flexible, 3, 1408),
    Family("very uneven", very_uneven, 0.05, 240, wide=True),
    Family("two humps", two_humps, 0.8, 640),
    Family("finite census", census, 1, 900),
)
