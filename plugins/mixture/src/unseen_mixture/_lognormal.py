"""Lognormal abundances (Bulmer 1974)."""

import numpy as np
from scipy.special import wrightomega

from ._family import Family
from ._poisson import Poisson
from ._special import log_poisson, log_sum
from ._tables import Floats, Tables

# Each integrand is followed until it has fallen to e^(−_DROP) of its peak.
_DROP = 25.0
_NODES = np.linspace(0, 1, 64)
_NORMAL = np.linspace(-8, 8, 257)
_LOG_ROOT = np.log(2 * np.pi) / 2


class Lognormal(Family):
    """P(j) = ∫ Poisson(j | eˣ)·Normal(x | μ, σ²) dx. The parameters are μ/(1 + σ²) and ln σ.

    Where the counts follow a power law, the likelihood rises along a ridge on which μ/σ² is constant.
    With that as a parameter, the ridge is straight.
    """

    name = "Poisson–lognormal"
    size = 2
    simpler = Poisson()

    def _normal(self, parameters: Floats) -> tuple[Floats, Floats]:
        sigma = np.exp(parameters[:, 1:])
        return parameters[:, :1] * (1 + sigma**2), sigma

    def log_pmf(self, j: Floats, parameters: Floats) -> Floats:
        """The trapezoid rule between the integrand's own ends. Gauss–Hermite fails here, as it is very skewed."""
        mu, sigma = self._normal(parameters)
        variance = sigma**2
        argument = np.log(variance) + mu + j * variance
        omega = wrightomega(argument)
        # At the mode the rate is ω/σ². Of the two forms of its logarithm, each is exact where the other cancels.
        mode = np.where(omega < 1, mu + j * variance - omega, np.log(omega / variance))
        rate = np.exp(mode)

        def fall(d: Floats, rate: Floats, variance: Floats) -> Floats:
            return rate * (np.expm1(d) - d) + d * d / (2 * variance)

        reach = 2 * _DROP / rate
        left = -np.minimum(np.sqrt(2 * _DROP * variance), reach / 2 + np.sqrt(reach))
        right = np.minimum(np.sqrt(2 * _DROP / (rate + 1 / variance)), np.log(4 + reach))
        left -= (fall(left, rate, variance) - _DROP) / (rate * np.expm1(left) + left / variance)
        width = right - left
        area = np.exp(-fall(left[..., None] + width[..., None] * _NODES, rate[..., None], variance[..., None])).sum(-1)
        peak = log_poisson(j, mode) - (mode - mu) ** 2 / (2 * variance) - np.log(sigma) - _LOG_ROOT
        terms: Floats = peak + np.log(area * width * _NODES[1])
        return terms

    def log_missed(self, parameters: Floats, effort: float = 1) -> Floats:
        mu, sigma = self._normal(parameters)
        mu = mu + np.log(effort)
        # The nodes are centred where the classes that are seen come from.
        z = np.clip(-mu / sigma, 0, sigma) + _NORMAL
        rates, weights = np.exp(mu + sigma * z), -z * z / 2 - _LOG_ROOT + np.log(_NORMAL[1] - _NORMAL[0])
        seen = (-np.expm1(-rates) * np.exp(weights)).sum(axis=1)
        return np.where(seen < 0.5, np.log1p(-seen), log_sum(weights - rates))

    def describe(self, parameters: Floats) -> dict[str, float]:
        mu, sigma = self._normal(parameters[None])
        return {"meanlog": mu.item(), "sdlog": sigma.item()}

    def box(self, tables: Tables) -> tuple[Floats, Floats]:
        ones = np.ones(len(tables))
        lower = np.column_stack([np.log(tables.repeated) - 8, -6 * ones])
        return lower, np.column_stack([np.log(tables.largest) + 4, np.log(12) * ones])

    def starts(self, means: Floats) -> Floats:
        sigma = np.array([0.3, 0.8, 1.5, 3])[:, None]
        mu = np.log(means[:, 1, None, None] - 0.999) + np.array([0.5, -0.3, -1.5]) * np.maximum(sigma, 1)
        return np.stack(np.broadcast_arrays(mu / (1 + sigma**2), np.log(sigma)), axis=-1).reshape(len(means), 1, -1, 2)
