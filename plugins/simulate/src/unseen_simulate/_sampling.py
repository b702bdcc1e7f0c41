"""Drawing samples from a model of abundance."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Literal, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, model_validator

import unseen

from ._models import Floats, Model
from ._settings import Settings

Counts = NDArray[np.int64]

DEPTHS = ("individuals", "per_class", "seen", "detection", "chances")
_MOST_INDIVIDUALS = 1e12
_MOST_CELLS = 2_000_000


class Sampling(Settings):
    scheme: Literal["multinomial", "poisson", "binomial"] = "multinomial"
    individuals: int | None = Field(None, ge=1, le=_MOST_INDIVIDUALS)
    per_class: float | None = Field(None, gt=0)
    seen: float | None = Field(None, gt=0, lt=1)
    detection: float | None = Field(None, gt=0, lt=1)
    occasions: int | None = Field(None, ge=1, le=1_000_000)
    chances: list[Annotated[float, Field(gt=0, lt=1)]] | None = Field(None, min_length=1, max_length=1000)
    redraw: bool = True

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if len(depths := [key for key in DEPTHS if getattr(self, key) is not None]) > 1:
            raise ValueError(f"{depths[0]} and {depths[1]} both set the depth. Give only one")
        if self.scheme == "binomial" and not self.incidence:
            raise ValueError("occasions is missing: the binomial scheme needs it, or chances")
        if self.chances and self.occasions not in (None, len(self.chances)):
            raise ValueError(f"occasions is {self.occasions}, and there are {len(self.chances)} chances")
        for key in ("occasions", "detection", "chances"):
            if self.scheme != "binomial" and getattr(self, key) is not None:
                raise ValueError(f"{key} is only for the binomial scheme, and the scheme is {self.scheme}")
        return self

    @property
    def incidence(self) -> bool:
        return self.occasions is not None or self.chances is not None


@dataclass(frozen=True, eq=False)
class Sampler:
    """A population and a way to sample it. `seed` fixes a random population that is not redrawn."""

    model: Model
    sampling: Sampling
    seed: int

    def __post_init__(self) -> None:
        depth = next((key for key in DEPTHS if getattr(self.sampling, key) is not None), "the population")
        if self.individuals > _MOST_INDIVIDUALS * (1 + 1e-9):
            raise unseen.UsageError(f"{depth} asks for {self.individuals:.3g} individuals. The most is 10^12.")
        if self.sampling.scheme == "multinomial" and round(self.individuals) < 1:
            raise unseen.UsageError(f"{depth} asks for less than one individual.")
        if self._probabilities is None:
            self.model.check_rates()

    @cached_property
    def scale(self) -> float:
        """The factor that turns the model's rates into expected counts."""
        model, sampling = self.model, self.sampling
        if sampling.individuals is not None:
            return sampling.individuals / model.classes / model.mean()
        if sampling.per_class is not None:
            return sampling.per_class / model.mean()
        if sampling.seen is not None:
            return self._scale_that_sees(sampling.seen, "seen")
        if sampling.detection is not None and sampling.occasions is not None:
            return sampling.occasions * self._scale_that_sees(sampling.detection, "detection")
        if sampling.chances is not None:
            return sum(self._efforts)
        if not model.scaled:
            raise unseen.UsageError("The depth is missing. Give individuals, per_class, seen, detection or chances.")
        return 1.0

    @cached_property
    def _efforts(self) -> list[float]:
        """Each occasion's part of the scale, where they have chances of their own."""
        return [self._scale_that_sees(chance, "chances") for chance in self.sampling.chances or ()]

    def _scale_that_sees(self, share: float, key: str) -> float:
        from scipy.optimize import brentq

        def excess(log_scale: float) -> float:
            return 1 - self.model.missed(math.exp(log_scale)) - share

        # By Jensen's inequality no population needs less than an equal one.
        lowest = math.log(-math.log1p(-share) / self.model.mean()) - 1
        highest = math.log(_MOST_INDIVIDUALS / self.model.classes / self.model.mean())
        if excess(highest) < 0:
            most = excess(highest) + share
            raise unseen.UsageError(f"{key} cannot be {share}: 10^12 individuals show only {most:.3g} of the classes.")
        if excess(lowest) >= 0:
            raise unseen.UsageError(f"{key} cannot be {share}: that is too near 0.")
        return math.exp(brentq(excess, lowest, highest, xtol=1e-13))

    @cached_property
    def individuals(self) -> float:
        """The expected number of individuals met."""
        return self.scale * self.model.mean() * self.model.classes

    @cached_property
    def most_rows(self) -> int:
        """How many samples fit in memory together. A Batch has a column for each count that occurs in any of them.

        Counts that differ add up to at least half the square of their number, which bounds the columns.
        """
        classes = self.model.classes
        by_columns = max((_MOST_CELLS / classes) ** (1 / 2), (_MOST_CELLS**2 / (2 * self.individuals + 1)) ** (1 / 3))
        return max(int(min(_MOST_CELLS / classes, by_columns)), 1)

    @cached_property
    def _probabilities(self) -> Floats | None:
        independent = self.sampling.scheme == "poisson" and self.sampling.redraw
        found = self.model.count_probabilities(self.scale) if independent else None
        return found if found is not None and len(found) * self.most_rows <= 10 * _MOST_CELLS else None

    def draw(self, rng: np.random.Generator, rows: int) -> unseen.Batch | list[unseen.Sample]:
        """Up to `most_rows` samples. A Batch cannot hold the histories of unequal occasions."""
        if self.sampling.chances is not None:
            rates = np.broadcast_to(self._rates(rng, rows), (rows, self.model.classes))
            return [self._histories(rng, row) for row in rates]
        if self._probabilities is not None:
            table = rng.multinomial(self.model.classes, self._probabilities, rows)
            return self._batch(np.arange(table.shape[1]), table)
        counts = self.rates_and_counts(rng, rows)[1]
        if counts.max() < counts.shape[1]:
            values = np.arange(counts.max() + 1)
        else:
            values = np.unique(counts)
            counts = values.searchsorted(counts)
        cells = counts + len(values) * np.arange(rows)[:, None]
        return self._batch(values, np.bincount(cells.ravel(), minlength=rows * len(values)).reshape(rows, -1))

    def _rates(self, rng: np.random.Generator, rows: int) -> Floats:
        return (
            self.model.rates(rng, rows)
            if self.sampling.redraw
            else self.model.rates(np.random.default_rng(self.seed), 1)
        )

    def _histories(self, rng: np.random.Generator, rates: Floats) -> unseen.Sample:
        found = np.column_stack([rng.exponential(size=len(rates)) < effort * rates for effort in self._efforts])
        digits = found.view(np.uint8) + np.uint8(ord("0"))
        histories, classes = np.unique(digits.view(f"S{len(self._efforts)}"), return_counts=True)
        return unseen.Sample.from_histories(dict(zip(histories.astype(str).tolist(), classes.tolist(), strict=True)))

    def rates_and_counts(self, rng: np.random.Generator, rows: int) -> tuple[Floats, Counts]:
        """The rate and the count of each class in each sample."""
        rates = self._rates(rng, rows)
        return rates, self._counts(rng, rows, rates)

    def _counts(self, rng: np.random.Generator, rows: int, rates: Floats) -> Counts:
        model, sampling = self.model, self.sampling
        if sampling.scheme == "poisson":
            return rng.poisson(self.scale * rates, (rows, model.classes))
        if sampling.occasions is not None:
            chance = -np.expm1(-self.scale * rates / sampling.occasions)
            return rng.binomial(sampling.occasions, chance, (rows, model.classes))
        totals = rates.sum(axis=1, keepdims=True)
        # A population whose rates are all zero has no individuals to draw.
        individuals = np.where(totals[:, 0] > 0, round(self.individuals), 0)
        return rng.multinomial(individuals, rates / np.where(totals > 0, totals, 1), rows)

    def _batch(self, values: Counts, table: Counts) -> unseen.Batch:
        used = (values > 0) & table.any(axis=0)
        values, table = values[used], table[:, used]
        nothing = np.zeros(len(table))
        occasions = nothing + (self.sampling.occasions or np.nan)
        return unseen.Batch(values, table.astype(float), nothing, nothing + np.inf, nothing + table @ values, occasions)
