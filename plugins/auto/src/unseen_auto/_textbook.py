"""The textbook families of abundance distributions. Each gives a shape for each row of parameters."""

import numpy as np

from ._grid import GRID, STEP, Floats, Parameters, atoms, density

# Quantiles, evenly spaced in their logit so as to reach far into both tails, and the probability of each.
_QUANTILES = 1 / (1 + np.exp(-np.linspace(-9, 9, 121)))
_MASSES = _QUANTILES * (1 - _QUANTILES)


def equal(p: Parameters) -> Floats:
    return atoms(np.zeros((p.rows, 1)), 1.0)


def gamma(p: Parameters) -> Floats:
    """A third are exponential, which is the broken stick."""
    shape = np.where(p.uniform() < 1 / 3, 1, p.log_uniform(0.25, 8))
    return density(shape * (GRID - np.exp(GRID)))


def near_log_series(p: Parameters) -> Floats:
    """A gamma of very small shape. Its long tail of rare classes runs off the grid, and is gathered at its end."""
    shape, x = p.log_uniform(0.08, 0.3), GRID - GRID[-20]
    masses = np.exp(shape * x - np.exp(x))
    masses[:, :1] /= -np.expm1(-shape * STEP)
    return atoms(GRID, masses)


def lognormal(p: Parameters) -> Floats:
    return density(-((GRID / p.uniform(0.25, 2.6)) ** 2) / 2)


def inverse_gaussian(p: Parameters) -> Floats:
    return density(-GRID / 2 - p.log_uniform(0.04, 6) * np.cosh(GRID))


def zipf_mandelbrot(p: Parameters) -> Floats:
    """Abundance ∝ (rank + offset)^(−exponent), with rank and offset as shares of the classes."""
    return atoms(-p.uniform(0.4, 1.8) * np.log(1 - _QUANTILES + p.log_uniform(1e-4, 0.1)), _MASSES)


def _levels(p: Parameters, closest: float, commonest: float) -> tuple[Floats, Floats]:
    """Two levels of log abundance, or sometimes three, and the share of the classes at each."""
    second, common, third = p.uniform(closest, 3.6), p.uniform(0.05, commonest), p.sometimes(0.35, 0.35)
    levels = np.hstack([0 * second, second, second + p.uniform(0.8, 2.8)])
    return levels, np.hstack([(1 - common) * (1 - third), common * (1 - third), third])


def points(p: Parameters) -> Floats:
    return atoms(*_levels(p, 0.6, 0.9))


def exponential_mixture(p: Parameters) -> Floats:
    levels, shares = _levels(p, 1, 0.7)
    parts = [density(GRID - levels[:, [k]] - np.exp(GRID - levels[:, [k]])) * shares[:, [k]] for k in range(3)]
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
    return atoms(_lambda_quantiles(p, 0.15, 2), _MASSES)


def very_uneven(p: Parameters) -> Floats:
    """The same family, over many orders of magnitude."""
    return atoms(_lambda_quantiles(p, 2, 5.5), _MASSES)


def two_humps(p: Parameters) -> Floats:
    rare, common = _lambda_quantiles(p, 0.05, 1.3), _lambda_quantiles(p, 0.05, 1.3) + p.uniform(0.7, 4)
    share = p.uniform(0.05, 0.7)
    return atoms(np.hstack([rare, common]), np.hstack([(1 - share) * _MASSES, share * _MASSES]))
