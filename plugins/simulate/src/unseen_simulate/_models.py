"""Models of abundance: Kumphakarm (2016), section 2.3, and the mixtures of Wang and Lindsay (2005), section 4.2.

A model gives each class a rate λ. Sampling multiplies every rate by one factor, which sets the depth.
"""

import math
from abc import ABC, abstractmethod
from functools import cached_property
from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, model_validator

from ._settings import Settings

Floats = NDArray[np.float64]
Amount = Annotated[float, Field(ge=0, le=1e15)]
MOST_CLASSES = 10_000_000


class Model(Settings, ABC):
    """Attributes:
    random: Whether the rates are drawn from a distribution.
    scaled: Whether the rates are expected counts as they stand, so that no depth is needed.
    """

    random: ClassVar[bool] = True
    scaled: ClassVar[bool] = False

    classes: int = Field(ge=1, le=MOST_CLASSES)

    @abstractmethod
    def rates(self, rng: np.random.Generator, rows: int) -> Floats:
        """A population in each row. A model that is not random gives only one."""

    @abstractmethod
    def mean(self) -> float:
        """E[λ]."""

    @abstractmethod
    def missed(self, scale: float) -> float:
        """E[exp(−scale·λ)]: the share of classes that Poisson sampling misses."""

    def count_probabilities(self, scale: float) -> Floats | None:
        """P(0), P(1), … of a class's count under Poisson sampling, where that is quicker than drawing rates."""
        return None

    def check_rates(self) -> None:
        """Raises UsageError if `rates` cannot be drawn."""


class Fixed(Model):
    random = False

    @abstractmethod
    def by_rank(self, rank: Floats) -> Floats: ...

    @cached_property
    def _rates(self) -> Floats:
        return self.by_rank(np.arange(1.0, self.classes + 1))

    def rates(self, rng: np.random.Generator, rows: int) -> Floats:
        return self._rates[None, :]

    def mean(self) -> float:
        return float(self._rates.mean())

    def missed(self, scale: float) -> float:
        return float(np.exp(-scale * self._rates).mean())


class Equal(Fixed):
    def by_rank(self, rank: Floats) -> Floats:
        return np.ones_like(rank)


class Zipf(Fixed):
    exponent: Amount = 1.0

    def by_rank(self, rank: Floats) -> Floats:
        return rank**-self.exponent


class PowerDecay(Zipf):
    exponent: Amount = 1.2


class ZipfMandelbrot(Zipf):
    offset: float = Field(gt=-1)

    def by_rank(self, rank: Floats) -> Floats:
        return super().by_rank((rank + self.offset) / (1 + self.offset))


class ExponentialDecay(Fixed):
    decay: Amount

    def by_rank(self, rank: Floats) -> Floats:
        return np.exp(-self.decay * (rank - 1))


class Census(Fixed):
    """The user's own abundances. A class with a count of zero is not in the population."""

    scaled = True

    classes: int = Field(0, ge=0, le=MOST_CLASSES)
    counts: tuple[Amount, ...]

    @model_validator(mode="after")
    def _count_classes(self) -> Self:
        if not (present := sum(count > 0 for count in self.counts)):
            raise ValueError("counts holds no class")
        if self.classes not in (0, present):
            raise ValueError(f"classes is {self.classes}, but the census holds {present}. Leave classes out")
        object.__setattr__(self, "classes", present)
        return self

    def by_rank(self, rank: Floats) -> Floats:
        return np.sort(self.counts)[::-1][: self.classes]


class Gamma(Model):
    shape: float = Field(ge=0.01, le=1e9)

    def rates(self, rng: np.random.Generator, rows: int) -> Floats:
        return rng.gamma(self.shape, 1 / self.shape, (rows, self.classes))

    def mean(self) -> float:
        return 1.0

    def missed(self, scale: float) -> float:
        return math.exp(-self.shape * math.log1p(scale / self.shape))


class BrokenStick(Gamma):
    """Exponential rates, whose shares are Dirichlet(1, …, 1)."""

    shape: ClassVar[float] = 1.0  # type: ignore[misc]


class Lognormal(Model):
    sigma: float = Field(1.0, ge=0, le=6)

    def rates(self, rng: np.random.Generator, rows: int) -> Floats:
        return rng.lognormal(-(self.sigma**2) / 2, self.sigma, (rows, self.classes))

    def mean(self) -> float:
        return 1.0

    def missed(self, scale: float) -> float:
        z = np.linspace(-9, 9, 721)
        rates = np.exp(self.sigma * z - self.sigma**2 / 2)
        return float(np.average(np.exp(-scale * rates), weights=np.exp(-(z**2) / 2)))


class NegativeBinomial(Model):
    """A class's rate is the number of trials needed for `successes`, each of this `probability`."""

    successes: int = Field(4, ge=1, le=1_000_000)
    probability: float = Field(0.04, ge=1e-9, le=1)

    def rates(self, rng: np.random.Generator, rows: int) -> Floats:
        failures = rng.negative_binomial(self.successes, self.probability, (rows, self.classes))
        return (failures + self.successes).astype(float)

    def mean(self) -> float:
        return self.successes / self.probability

    def missed(self, scale: float) -> float:
        p, t = self.probability, math.exp(-scale)
        return (p * t / (1 - (1 - p) * t)) ** self.successes


class Mixture(Model):
    """Each class falls in a component at random. Its rate is that component's mean, or exponential about it."""

    scaled = True

    means: tuple[Annotated[float, Field(gt=0, le=1e15)], ...] = Field(min_length=1)
    weights: tuple[Amount, ...]
    components: Literal["point", "exponential"] = "point"

    @model_validator(mode="after")
    def _weights_match(self) -> Self:
        if len(self.weights) != len(self.means):
            raise ValueError(f"weights has {len(self.weights)} entries, and means has {len(self.means)}")
        if not math.isclose(sum(self.weights), 1, abs_tol=1e-3):
            raise ValueError(f"weights adds up to {sum(self.weights):g}, not 1")
        return self

    def rates(self, rng: np.random.Generator, rows: int) -> Floats:
        means: Any = rng.choice(self.means, (rows, self.classes), p=np.divide(self.weights, sum(self.weights)))
        return np.asarray(means if self.components == "point" else rng.exponential(means))

    def mean(self) -> float:
        return float(np.average(self.means, weights=self.weights))

    def missed(self, scale: float) -> float:
        means = scale * np.array(self.means)
        each = np.exp(-means) if self.components == "point" else 1 / (1 + means)
        return float(np.average(each, weights=self.weights))
