"""The moment estimate of the distribution of abundances (remark 8)."""

from typing import Any

import numpy as np

from ._sequence import Floats, hankel


def mixing(moments: Floats, order: int, observed: float, occasions: float) -> dict[str, Any] | None:
    """The p-point distribution Q with the moments μ(1), …, μ(2p), or None if one of its points is not positive.

    The points of ν solve |H − A/λ| = 0, where H = [μ(i + j − 1)], and its masses add up to the bound b′A⁻¹b.
    Then dQ = dν/c(λ), by equation 11. A must be positive definite.
    """
    scale = np.sqrt(moments[1 : 2 * order : 2])
    a, h = (hankel(moments, order, shift) / np.outer(scale, scale) for shift in (2, 1))
    whiten = np.linalg.inv(np.linalg.cholesky(a))
    inverse_rates, vectors = np.linalg.eigh(whiten @ h @ whiten.T)
    masses = (vectors.T @ whiten @ (moments[:order] / scale))[::-1] ** 2
    if inverse_rates[0] <= 1e-12 * inverse_rates[-1] or not masses.all():
        return None
    rates = 1 / inverse_rates[::-1]
    if np.isnan(occasions):
        points, log_c = {"rates": rates}, -rates
    else:
        odds = rates / occasions  # The moments are in units of 1/M.
        points, log_c = {"probabilities": odds / (1 + odds)}, -occasions * np.log1p(odds)
    log_weights = np.log(masses / (observed + masses.sum())) - log_c
    log_mass = np.logaddexp.reduce(log_weights)
    with np.errstate(over="ignore"):
        return {"order": order, **points, "weights": np.exp(log_weights - log_mass), "mass": np.exp(log_mass)}
