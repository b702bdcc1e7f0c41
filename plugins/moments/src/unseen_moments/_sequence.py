"""The lower bounds of every order, for many tables at once. Equation numbers are Mao and Lindsay's (2001)."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

# A pivot counts as zero unless it is a few thousand times its own rounding error.
_SINGULAR = 1e-12


class Bounds(NamedTuple):
    """One row a table, and one column for each order p = 1, 2, ….

    Attributes:
        unseen: The bound for f0. NaN from the first order that lacks a frequency or has a singular matrix.
        variance: The variance of the bound for the total (equation 19), where the matrix is positive definite.
        definite: Whether the Hankel matrix A_p is positive definite. Only then is the number a bound.
    """

    unseen: Floats
    variance: Floats
    definite: NDArray[np.bool_]


def kernel(occasions: Floats, largest: int) -> Floats:
    """h(x) of equation 1 for x = 1…largest: 1/x! where `occasions` is NaN, and C(M, x)/M^x for M occasions.

    Dividing by M^x only changes the unit of the odds λ. No bound depends on that, and it prevents overflow.
    """
    x = np.arange(1, largest + 1)
    trials = np.nan_to_num(occasions, nan=np.inf)[:, None]
    return np.cumprod(np.maximum(1 - (x - 1) / trials, 0) / x, axis=1, dtype=float)


def hankel(moments: Floats, order: int, shift: int) -> Floats:
    """The matrix of μ(i + j + shift) for i, j = 0…order − 1, from μ(1), μ(2), … on the last axis."""
    i = np.arange(order)
    return moments[..., i[:, None] + i + shift - 1]


def run_length(holds: NDArray[np.bool_]) -> NDArray[np.intp]:
    """How many entries of each row hold, before the first that does not."""
    length: NDArray[np.intp] = np.logical_and.accumulate(holds, axis=1).sum(axis=1)
    return length


@np.errstate(all="ignore")
def lower_bounds(f: Floats, occasions: Floats) -> Bounds:
    """f0 ≥ b′A⁻¹b (equation 13), where b = (μ(1), …, μ(p)), A = [μ(i + j)] and μ(x) = f_x/h(x).

    A_p is the leading block of A_(p+1). So one Gram–Schmidt pass gives every order: with q_k′Aq_l = 0 for k ≠ l,
    each order adds the bias correction (q′b)²/(q′Aq) of equation 14, and A stays positive definite while q′Aq > 0.
    """
    rows, orders = len(f), f.shape[1] // 2
    unseen, variance = np.full((2, rows, orders), np.nan)
    definite = np.zeros((rows, orders), bool)
    known = run_length(f > 0)  # S of section 4.3
    top = known.max() // 2
    f = f[:, : 2 * top]
    moments = np.where(np.arange(2 * top) < known[:, None], f / kernel(occasions, 2 * top), np.nan)

    # The moments span many powers of ten, so A is scaled to a unit diagonal.
    scale = np.sqrt(moments[:, 1::2])
    a = hankel(moments, top, 2) / scale[:, :, None] / scale[:, None, :]
    b = moments[:, :top] / scale
    basis = np.tile(np.eye(top), (rows, 1, 1))
    w = np.zeros((rows, top))  # A⁻¹b
    bound, positive = np.zeros(rows), np.ones(rows, bool)
    for k in range(top):
        p = k + 1
        q = basis[:, k, :p]
        aq = (a[:, k:, :p] * q[:, None, :]).sum(axis=2)
        pivot = np.where(np.abs(aq[:, 0]) > _SINGULAR * np.abs(q).sum(axis=1) ** 2, aq[:, 0], np.nan)
        basis[:, p:, :p] -= (aq[:, 1:] / pivot[:, None])[:, :, None] * q[:, None, :]
        qb = (q * b[:, :p]).sum(axis=1)
        w[:, :p] += (qb / pivot)[:, None] * q
        bound, positive = bound + qb**2 / pivot, positive & (pivot > 0)
        unseen[:, k], definite[:, k] = bound, positive
        variance[:, k] = np.where(positive, bound + _noise(w[:, :p] / scale[:, :p], moments, f), np.nan)
    return Bounds(unseen, variance, definite)


def _noise(w: Floats, moments: Floats, f: Floats) -> Floats:
    """Σ (∂f0/∂f_x)²·f_x. The bound is the largest value of 2w′b − w′Aw, so ∂f0/∂μ(x) = 2w_x − Σ w_i·w_(x−i)."""
    p = w.shape[1]
    slopes = np.pad(2 * w, [(0, 0), (0, p)])
    for i in range(p):
        slopes[:, i + 1 : i + 1 + p] -= w[:, i, None] * w
    noise: Floats = ((slopes * moments[:, : 2 * p]) ** 2 / f[:, : 2 * p]).sum(axis=1)
    return noise
