"""Tweedie rates, whose Poisson counts are Poisson–Tweedie: Kumphakarm (2016), section 4.2."""

import math
from typing import Any

import numpy as np
from pydantic import Field

import unseen

from ._models import Floats, Model

_LONGEST = 2**16
_MOST_PIECES = 1000


class PoissonTweedie(Model):
    """Counts of mean `mu` and variance `dispersion`·`mu`. The `index` is her a.

    The rates have the Laplace transform exp(k/a·(1 − (1 + θs)^a)), with θ = (D − 1)/(1 − a) and k = μ/θ. At
    s = 1 − t that is her equation 4.2. Below a = 0, some classes have a rate of zero.
    """

    scaled = True

    mu: float = Field(ge=1e-9, le=1e9)
    dispersion: float = Field(ge=1.000001, le=1e9)
    index: float = Field(ge=-1000, le=0.99)

    @property
    def _theta(self) -> float:
        return (self.dispersion - 1) / (1 - self.index)

    def _log_laplace(self, s: Any) -> Any:
        a, log = self.index, np.log1p(self._theta * s)
        return -self.mu / self._theta * (np.expm1(a * log) / a if a else log)

    def mean(self) -> float:
        return self.mu

    def missed(self, scale: float) -> float:
        return math.exp(self._log_laplace(scale))

    def count_probabilities(self, scale: float) -> Floats | None:
        """The generating function's Fourier coefficients, as far as Chernoff's bound leaves a chance of e⁻³⁶."""
        beyond_one = np.geomspace(1e-6, 0.99, 50) / (self._theta * scale)
        with np.errstate(over="ignore"):
            reach = np.min((36 + self._log_laplace(-scale * beyond_one)) / np.log1p(beyond_one))
        if reach > _LONGEST:
            return None
        length = int(reach) + 2
        circle = np.exp(2j * np.pi * np.arange(length) / length)
        found = np.maximum(np.fft.fft(np.exp(self._log_laplace(scale * (1 - circle)))).real, 0)
        return np.asarray(found / found.sum())

    def check_rates(self) -> None:
        if self.index > 0 and self.mu / self._theta / self.index > _MOST_PIECES:
            raise unseen.UsageError(
                "index is so near 0, or dispersion so near 1, that the abundances would take too long to draw. "
                "Use Poisson sampling with redraw, or index 0."
            )

    def rates(self, rng: np.random.Generator, rows: int) -> Floats:
        self.check_rates()
        a, k, size = self.index, self.mu / self._theta, (rows, self.classes)
        if a == 0:
            return rng.gamma(k, self._theta, size)
        if a < 0:
            return rng.gamma(-a * rng.poisson(min(k / -a, 1e18), size), self._theta)
        pieces = math.ceil(k / a)
        total = sum(_tilted_stable(rng, a, k / a / pieces, rows * self.classes) for _ in range(pieces))
        return np.reshape(self._theta * total, size)


def _tilted_stable(rng: np.random.Generator, a: float, weight: float, size: int) -> Floats:
    """Draws with the Laplace transform exp(weight·(1 − (1 + s)^a)): Kanter's stable x, kept with chance e⁻ˣ.

    With a weight of at most 1, each round keeps 1/e or more, so that after 200 none is left.
    """
    found, pending = np.zeros(size), np.arange(size)
    for _ in range(200):
        u = np.pi * (1 - rng.random(len(pending)))
        first, second = rng.exponential(size=(2, len(pending)))
        with np.errstate(over="ignore", divide="ignore"):
            x = np.sin(a * u) * np.exp((np.log(weight / np.sin(u)) + (1 - a) * np.log(np.sin((1 - a) * u) / first)) / a)
        found[pending] = x
        if not len(pending := pending[x > second]):
            break
    return found
