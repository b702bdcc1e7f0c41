"""The methods that a plot or a report draws on. Each is run on a sample only when something asks for it."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

import unseen
from unseen import Estimate, Estimator, FiniteEstimator, Fit, Registry, Sample, UsageError
from unseen.toolkit import as_study

from . import _text

Spec = str | Mapping[str, Any]
SESpec = Spec | Literal[False] | None


@dataclass(frozen=True)
class Request:
    """What the caller asked for.

    Attributes:
        named: The methods asked for by name. They get the SE method `se`, and the others their default.
        every: Whether all the other methods that suit a sample join them.
        bootstrap: Whether those others get an interval that needs resampling.
        whole: The `fraction` or `population`, if the samples are of a finite whole.
    """

    registry: Registry
    named: tuple[Spec, ...]
    every: bool
    se: SESpec
    level: float
    bootstrap: bool = True
    whole: Mapping[str, Any] = field(default_factory=dict)

    @property
    def main(self) -> Spec | None:
        """The method that gives the answer. None is the default."""
        return self.named[0] if self.named else None

    def check(self) -> None:
        """Refuse a wrong call before any work."""
        unseen.estimate_many([], self.named or None, se=self.se, level=self.level, registry=self.registry, **self.whole)

    def can_run(self, estimator: Estimator, kind: str) -> bool:
        return kind in estimator.data and (not self.whole or isinstance(estimator, FiniteEstimator))

    def resamples(self, estimator: Estimator) -> bool:
        """Whether its default interval is a bootstrap, which is any SE method with the option `replicates`."""
        name, installed = name_of(estimator.default_se or ""), self.registry.se_methods
        return name in installed and "replicates" in installed[name].Options.model_fields


def split_methods(methods: Spec | Iterable[Spec] | None) -> tuple[tuple[Spec, ...], bool]:
    """The methods named, and whether `all` was among them."""
    given = [] if methods is None else [methods] if isinstance(methods, str | Mapping) else list(methods)
    named = [spec for place, spec in enumerate(given) if spec != "all" and spec not in given[:place]]
    return tuple(named), "all" in given


def name_of(spec: Spec) -> str:
    return spec.partition(":")[0].strip() if isinstance(spec, str) else str(spec["name"])


def as_samples(given: Any, registry: Registry) -> unseen.Study:
    if not (samples := as_study(given, registry=registry)):
        raise UsageError("Expected a Sample or a list of them, as unseen.read and unseen.example give.")
    return samples


def names(given: Iterable[str | None]) -> list[str]:
    return [name if name and name.strip() else f"Sample {place}" for place, name in enumerate(given, 1)]


class Run:
    """One method on one sample."""

    def __init__(self, analysis: "Analysis", spec: Spec, *, named: bool) -> None:
        self._analysis, self._spec, self.named = analysis, spec, named
        request = analysis.request
        self.estimator = request.registry.estimators[name_of(spec)]
        self.resamples = request.resamples(self.estimator)
        self.interval_withheld = self.resamples and not (named or request.bootstrap or request.se is False)

    @cached_property
    def result(self) -> Estimate:
        """With its interval."""
        se = self._analysis.request.se
        if not self.named and se is not False:
            se = False if self.interval_withheld else None
        return self._estimate(self._spec, se)

    @cached_property
    def point(self) -> Estimate:
        """With no need of an interval, which may be slow."""
        return self.result if "result" in vars(self) else self._estimate(self._spec, False)

    @cached_property
    def fit(self) -> Fit:
        analysis, request = self._analysis, self._analysis.request
        return unseen.fit(
            analysis.sample, self._spec, level=request.level, rng=analysis.seed, registry=request.registry
        )

    @cached_property
    def label(self) -> str:
        return _text.label(self.point, self._analysis.request.registry)

    def again(self, se: SESpec, **options: Any) -> Estimate:
        """With another SE method, or other options."""
        return self._estimate({**self.point.options, **options, "name": self.estimator.name}, se)

    def _estimate(self, spec: Spec, se: SESpec) -> Estimate:
        analysis, request = self._analysis, self._analysis.request
        return unseen.estimate(
            analysis.sample,
            spec,
            se=se,
            level=request.level,
            rng=analysis.seed,
            registry=request.registry,
            **request.whole,
        )


class Analysis:
    """A sample and its runs. The first run gives the answer, which the caller may have found already."""

    def __init__(self, sample: Sample, request: Request, seed: Any, answer: Estimate | None = None) -> None:
        self.sample, self.request = sample, request
        probe = answer or unseen.estimate(sample, request.main, se=False, rng=seed, registry=request.registry)
        self.seed = probe.seed
        specs = request.named or (probe.method,)
        self.runs = [Run(self, spec, named=True) for spec in specs]
        if answer is not None:
            self.runs[0].result = answer
        if request.every:
            self.runs += [
                Run(self, name, named=False)
                for name, estimator in request.registry.estimators.items()
                if request.can_run(estimator, sample.kind) and name not in specs
            ]

    def preferring(self, preferred: Sequence[str]) -> Iterator[Run]:
        """The runs that were asked for, then those of the preferred methods, then the rest."""
        order = {name: place for place, name in enumerate(preferred)}
        return iter(sorted(self.runs, key=lambda run: -1 if run.named else order.get(run.estimator.name, len(order))))

    def most(self, usual: int) -> int:
        """How many methods a plot may show: all that were asked for."""
        return max(usual, len(self.request.named))
