"""A sample that was drawn without replacement from a finite whole of known size."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import inf
from numbers import Real
from typing import Any

from .._contract._fit import Fit
from .._data._errors import UsageError
from .._data._sample import Sample


@dataclass(frozen=True)
class Whole:
    """The `fraction` that each sample is of its whole, or else the whole's `population` of individuals or occasions."""

    fraction: float | None
    population: float | None

    def fraction_of(self, sample: Sample) -> float | None:
        size = sample.occasions or sample.individuals
        return self.fraction or (size / self.population if size and self.population else None)

    def settled(self, sample: Sample) -> Fit | None:
        """The fit of a sample that leaves a method nothing to do."""
        fraction = self.fraction_of(sample)
        if fraction is None:
            message = "The lumped tail hides the sample's size. Give it with --individuals, or give a fraction."
            return Fit.inapplicable("unknown-size", message)
        if fraction > 1:
            return Fit.inapplicable("population-too-small", self._too_small(sample))
        return Fit(0, formula="the whole was counted") if fraction == 1 else None

    def check(self, samples: Sequence[Sample]) -> None:
        """A population that can hold none of the samples is a wrong call. Otherwise the others go on."""
        if samples and all((self.fraction_of(sample) or 0) > 1 for sample in samples):
            raise UsageError(self._too_small(samples[0]))

    def _too_small(self, sample: Sample) -> str:
        size = f"{sample.occasions:,} occasions" if sample.occasions else f"{sample.individuals:,} individuals"
        return f"A population of {self.population:,.0f} is smaller than the sample, which has {size}."


def whole_of(fraction: Any, population: Any) -> Whole | None:
    if fraction is None and population is None:
        return None
    if fraction is not None and population is not None:
        raise UsageError("Give a fraction or a population, not both.")
    if population is None:
        if isinstance(fraction, bool) or not isinstance(fraction, Real) or not 0 < float(fraction) <= 1:
            raise UsageError(f"The fraction must be above 0 and at most 1, such as 0.1. It was {fraction!r}.")
        return Whole(float(fraction), None)
    if isinstance(population, bool) or not isinstance(population, Real) or not 1 <= float(population) < inf:
        raise UsageError(f"The population must be a number of individuals or occasions. It was {population!r}.")
    return Whole(None, float(population))
