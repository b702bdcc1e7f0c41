"""The exact distribution of K. Equations 6.1 and 6.4 alternate in sign and cancel, so neither is summed as it stands.

Each function returns the first value of K that it covers, and the probabilities from there on.
"""

import math

import numpy as np
from numpy.typing import NDArray
from scipy import special

from unseen import UsageError

from ._moments import Moments, Population
from ._special import Floats

Complexes = NDArray[np.complex128]

_MOST_POINTS, _MOST_GROUPS, _AT_ONCE = 30_000_000, 100_000, 2**16


def by_recurrence(classes: int, individuals: int) -> tuple[int, Floats]:
    """Equal abundances, one individual at a time: with k classes seen, the next is new with probability 1 − k/N."""
    k = np.arange(min(classes, individuals) + 2.0)
    old, new = k / classes, (classes - k) / classes
    pmf = np.zeros(len(k))
    pmf[1], first, end = 1, 1, 2
    for _ in range(individuals - 1):
        moving = pmf[first:end] * new[first:end]
        pmf[first:end] *= old[first:end]
        pmf[first + 1 : end + 1] += moving
        # Only the values that a float can hold are carried on.
        end += bool(pmf[end] > 1e-305)
        first += bool(pmf[first] < 1e-305)
    return first, pmf[first:end]


def by_inversion(population: Population, individuals: int) -> tuple[int, Floats]:
    """Any abundances, to within about 1e-14.

    If the sample size is Poisson with mean M, the classes are independent, and K and the sample size have the
    generating function Π (a + z·(exp(λ(t − 1)) − a)), with λ = Mp and a = exp(−λ). The coefficient of z^K·t^M is
    P(K | M) up to a constant, and a Fourier sum over |z| = |t| = 1 extracts it.
    """
    moments = Moments(population, np.array([float(individuals)]))
    mean, largest = moments.seen[0], min(round(population.total), individuals)
    if moments.unseen[0] < 1e-17:
        return largest, np.ones(1)
    # Both variables have under e^-40 of their mass further from the mean than this, so nothing wraps around.
    reach, turns = 9 * math.sqrt(moments.variance[0]) + 30, math.ceil(9 * math.sqrt(individuals) + 30)
    first, last = max(math.floor(mean - reach), 1), min(math.ceil(mean + reach), largest)
    width = last - first + 1
    if turns * (width // 2 + 1) > _MOST_POINTS or len(population.p) > _MOST_GROUPS:
        raise UsageError("The exact probabilities are out of reach at this size. Use an approximation, such as altham.")

    z = np.exp(2j * np.pi * np.arange(width // 2 + 1) / width)
    steps = np.arange(turns) - turns // 2
    sums = np.zeros(len(z), complex)
    for part in np.array_split(steps, math.ceil(turns * len(z) / 2**20)):
        values = _generating_function(population, individuals, 2 * np.pi * part / turns, z)
        sums += np.exp(-2j * np.pi * (part * (individuals % turns) % turns) / turns) @ values
    pmf = np.roll(np.fft.irfft(sums.conj(), width), -first) / sums[0].real
    pmf[pmf < max(-4 * pmf.min(), 4e-16)] = 0
    return first, pmf / pmf.sum()


def _generating_function(population: Population, individuals: int, angles: Floats, z: Complexes) -> Complexes:
    """Its value for each t = exp(i·angle) and each z.

    No factor exceeds 1 in size, so a point is dropped once its product is negligible. The common classes go first,
    and soon leave few points.
    """
    ranked = np.argsort(-population.p)
    rates, classes = individuals * population.p[ranked, None], population.classes[ranked, None]
    shift = np.expm1(1j * angles)
    row, column = np.divmod(np.arange(len(angles) * len(z)), len(z))
    product, done = np.ones(len(row), complex), 0
    while done < len(rates) and len(row):
        part = slice(done, done + max(_AT_ONCE // len(row), 1))
        live = np.flatnonzero(np.bincount(row))
        hit = -np.expm1(-rates[part])
        excess = z[column] * (np.expm1(rates[part] * shift[live]) + hit)[:, live.searchsorted(row)] - hit
        if (classes[part] == 1).all():
            product *= (1 + excess).prod(axis=0)
        else:  # A power of 1 + excess would multiply its rounding error by the size of the group.
            logarithm = special.log1p(excess)
            product *= np.exp((classes[part] * logarithm.real).sum(0) + 1j * (classes[part] * logarithm.imag).sum(0))
        kept = np.abs(product) > 1e-19
        row, column, product, done = row[kept], column[kept], product[kept], part.stop
    values = np.zeros((len(angles), len(z)), complex)
    values[row, column] = product
    return values
