"""A population of known size, by the name of its model."""

from collections.abc import Mapping, Sequence
from os import PathLike
from typing import Any, Literal

import numpy as np

import unseen
from unseen.toolkit import unknown

from . import _models
from ._models import Floats, Model
from ._sampling import Sampler, Sampling
from ._tweedie import PoissonTweedie

Seed = int | np.random.Generator | np.random.SeedSequence | None

MODELS: dict[str, type[Model]] = {
    "equal": _models.Equal,
    "zipf": _models.Zipf,
    "zipf-mandelbrot": _models.ZipfMandelbrot,
    "power-decay": _models.PowerDecay,
    "exponential-decay": _models.ExponentialDecay,
    "broken-stick": _models.BrokenStick,
    "lognormal": _models.Lognormal,
    "gamma": _models.Gamma,
    "negative-binomial": _models.NegativeBinomial,
    "mixture": _models.Mixture,
    "poisson-tweedie": PoissonTweedie,
    "census": _models.Census,
}


class Population:
    """A known number of classes, and a model of their abundances.

    >>> population = Population("zipf", classes=200, exponent=1.2)
    >>> [sample.individuals for sample in population.sample(3, individuals=400)]
    [400, 400, 400]

    A `census` takes `counts`, one for each class or as a Sample, or else a `file` that `unseen.read` can read.
    """

    def __init__(self, model: str, **parameters: Any) -> None:
        self._name, self._model = model, build(model, parameters)

    @property
    def classes(self) -> int:
        """The true number of classes."""
        return self._model.classes

    def abundances(self, rng: Seed = 0) -> Floats:
        """Each class's share of the individuals. A random model draws them."""
        rates: Floats = self._model.rates(_generator(rng), 1)[0]
        return rates / (rates.sum() or 1.0)

    def sample(
        self,
        replicates: int = 1,
        *,
        scheme: Literal["multinomial", "poisson", "binomial"] = "multinomial",
        individuals: int | None = None,
        per_class: float | None = None,
        seen: float | None = None,
        detection: float | None = None,
        occasions: int | None = None,
        chances: Sequence[float] | None = None,
        redraw: bool = True,
        rng: Seed = 0,
    ) -> list[unseen.Sample]:
        """Independent samples. One of `individuals`, `per_class`, `seen`, `detection` and `chances` sets the depth.

        Args:
            scheme: A fixed number of individuals, a Poisson number, or presence on each of some `occasions`.
            individuals: The number of individuals met; its mean, unless the scheme is multinomial.
            per_class: That number divided by the classes.
            seen: The share of classes expected to be seen.
            detection: The mean chance that a class is seen on one occasion.
            chances: That mean chance for each of some unequal occasions. The samples then have capture histories.
            redraw: Whether a random model draws new abundances for each sample.
        """
        if not isinstance(replicates, int | np.integer) or replicates < 0:
            raise unseen.UsageError(f"replicates cannot be {replicates!r}: it should be a whole number, 0 or more.")
        depth = {"individuals": individuals, "per_class": per_class, "seen": seen, "detection": detection}
        keys = {"scheme": scheme, "occasions": occasions, "chances": chances, "redraw": redraw}
        sampling = Sampling.checked(keys | depth)
        generator = _generator(rng)
        sampler = Sampler(self._model, sampling, int(generator.integers(2**53)))
        samples: list[unseen.Sample] = []
        while len(samples) < replicates:
            batch = sampler.draw(generator, min(replicates - len(samples), sampler.most_rows))
            samples += map(batch.sample, range(len(batch))) if isinstance(batch, unseen.Batch) else batch
        return samples

    def __repr__(self) -> str:
        shown = self._model.model_dump(exclude={"counts"})
        return f"Population({self._name!r}, {', '.join(f'{key}={value!r}' for key, value in shown.items())})"


def build(name: object, parameters: Mapping[str, Any]) -> Model:
    if not isinstance(name, str) or name not in MODELS:
        raise unseen.UsageError(unknown("model", name, MODELS))
    if name == "census":
        parameters = _with_counts(dict(parameters))
    return MODELS[name].checked(parameters)


def _with_counts(parameters: dict[str, Any]) -> dict[str, Any]:
    if ("file" in parameters) == ("counts" in parameters):
        raise unseen.UsageError("A census needs either counts or file.")
    if "file" in parameters:
        parameters["counts"] = _read(parameters.pop("file"), parameters.pop("sample", None))
    if isinstance(census := parameters["counts"], unseen.Sample):
        if census.abundant:
            raise unseen.UsageError("A census needs the count of every class, and this one has a lumped tail.")
        if census.observed > _models.MOST_CLASSES:
            raise unseen.UsageError(f"The census has {census.observed} classes. The most is 10^7.")
        parameters["counts"] = [j for j, f in census.frequencies.items() for _ in range(f)]
    return parameters


def _read(file: object, name: object) -> unseen.Sample:
    if not isinstance(file, str | PathLike):
        raise unseen.UsageError(f"file cannot be {file!r}: it should be a path.")
    samples = {str(sample.name): sample for sample in unseen.read(file)}
    if name is None and len(samples) == 1:
        return next(iter(samples.values()))
    if name is None:
        raise unseen.UsageError(f"sample is missing: {file} holds {len(samples)}, such as {next(iter(samples))!r}.")
    if str(name) not in samples:
        raise unseen.UsageError(unknown("sample", name, list(samples)[:20]))
    return samples[str(name)]


def _generator(rng: Seed) -> np.random.Generator:
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError):
        raise unseen.UsageError(f"rng cannot be {rng!r}: it should be a whole number or a numpy Generator.") from None
