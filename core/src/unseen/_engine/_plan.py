"""A caller's request, resolved to methods and options. Every wrong call is refused here, before any work."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any, Literal, TypeVar

from .._contract._catalogues import Catalogue, Catalogues, UnknownMethodError
from .._contract._finite import FiniteEstimator
from .._contract._protocols import Estimator, GoodnessOfFit, Method, Options, SEMethod, Spec, suits
from .._data._caveat import Caveat
from .._data._errors import UsageError
from .._data._sample import DataKind, Sample
from .._data._words import listed
from .._loading import _specs
from ._finite import Whole, whole_of

SESpec = Spec | Literal[False] | None
Aid = TypeVar("Aid", SEMethod, GoodnessOfFit)

_DEFAULT_METHODS = ("auto", "chao1", "chao2")
_NEEDS = {
    "smooth": "an estimate that changes smoothly with the frequencies",
    "variance": "a variance formula of its own",
    "model": "a probability model",
    "histories": "a model of the capture histories",
    "curve": "a fitted ratio curve",
    "posterior": "a posterior distribution",
    "mixing": "a mixing distribution",
    "populations": "a posterior over abundance distributions",
}
_FIRST_PARTY = {
    "method": "No estimator is installed. The package unseen-coverage adds the common ones.",
    "SE method": "No SE method is installed. The package unseen-uncertainty adds them.",
    "goodness-of-fit test": "No goodness-of-fit test is installed. The package unseen-goodness adds them.",
}


@dataclass(frozen=True)
class Plan:
    """Everything that one method needs to turn samples into estimates. It pickles, for workers.

    Attributes:
        no_interval: Why there is no SE method, where the caller wanted one.
        untested: The tests asked for that cannot work with this estimator, each with the reason.
        whole: The finite whole that each sample is part of, if the caller gave one.
    """

    registry: Catalogues
    estimator: Estimator
    options: Options
    level: float
    se: tuple[SEMethod, Options] | None
    no_interval: Caveat | None
    tests: tuple[tuple[GoodnessOfFit, Options], ...]
    untested: Mapping[str, str]
    whole: Whole | None = None

    def fraction_of(self, sample: Sample) -> float | None:
        return self.whole.fraction_of(sample) if self.whole else None

    @property
    def methods(self) -> list[tuple[Method, Options]]:
        """The estimator, any SE method and the tests, each with its options."""
        return [(self.estimator, self.options), *([self.se] if self.se else []), *self.tests]


@dataclass(frozen=True)
class Request:
    """What a call asks of every method in it."""

    registry: Catalogues
    se: SESpec
    gof: Spec | Iterable[Spec] | None
    level: float
    whole: Whole | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.level, Real) or not 0 < self.level < 1:
            raise UsageError(f"The level must lie between 0 and 1, such as 0.95. It was {self.level!r}.")
        object.__setattr__(self, "gof", as_list(self.gof))

    def plans(self, method: Spec | None, kind: DataKind) -> list[Plan]:
        """One plan, or for `all` one for each estimator that takes this kind of data."""
        if method != "all":
            return [self.plan(method, kind, {})]
        fitting = [estimator for estimator in self.registry.estimators.values() if kind in estimator.data]
        fitting = [estimator for estimator in fitting if isinstance(estimator, FiniteEstimator) or not self.whole]
        if not fitting:
            raise UsageError(f"No installed method takes {kind} data{' from a finite whole' * bool(self.whole)}.")
        return [self._plan(estimator, {}, strict=False) for estimator in fitting]

    def plan(self, method: Spec | None, kind: DataKind, keywords: Mapping[str, Any]) -> Plan:
        """Among the options, `fraction` and `population` describe the whole, unless the method has such an option."""
        name, options = _specs.split(self._default(kind) if method is None else method)
        if name == "all":
            raise UsageError(
                "'all' takes no options, and gives several results: pass it alone, to estimate_many or -m."
            )
        for key in options.keys() & keywords.keys():
            raise UsageError(f"{name}: {key} is set twice.")
        estimator, given = self._find(self.registry.estimators, name), {**options, **keywords}
        own = estimator.Options.model_fields
        whole = whole_of(*(None if key in own else given.pop(key, None) for key in ("fraction", "population")))
        request = replace(self, whole=whole) if whole else self
        return request._plan(estimator, given, strict=True)

    def _default(self, kind: DataKind) -> str:
        installed = self.registry.estimators
        for name in _DEFAULT_METHODS:
            if (name in installed and kind in installed[name].data) or name in installed._disputed:
                return name
        if not installed:
            raise UsageError(_FIRST_PARTY[installed.noun])
        raise UsageError(f"No default method is installed for {kind} data. Name one of {listed(installed, 'or')}.")

    def _plan(self, estimator: Estimator, given: Mapping[str, Any], *, strict: bool) -> Plan:
        """Unless `strict`, an SE method or test that cannot work with this estimator is left out, with the reason."""
        options = _specs.validated(estimator, given)
        if self.whole and not isinstance(estimator, FiniteEstimator):
            able = [name for name, other in self.registry.estimators.items() if isinstance(other, FiniteEstimator)]
            advice = f"Use {listed(able, 'or')}." if able else "The package unseen-auto adds a method that can."
            raise UsageError(f"{estimator.name} cannot allow for a fraction or a population. {advice}")
        se, no_interval = self._se(estimator, strict=strict)
        tests, untested = [], {}
        for spec in as_list(self.gof):
            test, test_options, mismatch = self._pair(self.registry.goodness_tests, spec, estimator, strict=strict)
            if mismatch:
                untested[test.name] = mismatch
            else:
                tests.append((test, test_options))
        level = float(self.level)
        return Plan(self.registry, estimator, options, level, se, no_interval, tuple(tests), untested, self.whole)

    def _se(self, estimator: Estimator, *, strict: bool) -> tuple[tuple[SEMethod, Options] | None, Caveat | None]:
        installed = self.registry.se_methods
        spec = self.se
        if spec is False:
            return None, None
        if spec is None:
            if estimator.default_se is None:
                return None, None
            spec, strict = estimator.default_se, False
            if (name := _specs.split(spec)[0]) not in installed:
                cause = f"The SE method {name} is not installed." if installed else _FIRST_PARTY[installed.noun]
                return None, Caveat("no-se-method", f"There is no interval. {cause}")
        method, options, mismatch = self._pair(installed, spec, estimator, strict=strict)
        return (None, Caveat("se-mismatch", mismatch)) if mismatch else ((method, options), None)

    def _pair(
        self, catalogue: Catalogue[Aid], spec: Spec, estimator: Estimator, *, strict: bool
    ) -> tuple[Aid, Options, str | None]:
        name, given = _specs.split(spec)
        method = self._find(catalogue, name)
        options = _specs.validated(method, given)
        if suits(method, estimator):
            return method, options, None
        needs = listed(_NEEDS[need] for need in sorted(method.needs))
        mismatch = f"{name} needs {needs}, which this method does not offer."
        if not strict:
            return method, options, mismatch
        others = [other.name for other in catalogue.values() if suits(other, estimator)]
        partners = [other.name for other in self.registry.estimators.values() if suits(method, other)]
        raise UsageError(
            f"{name} cannot be used with {estimator.name}: it needs {needs}. "
            f"{estimator.name} works with {listed(others) if others else f'no installed {catalogue.noun}'}; "
            f"{name} works with {listed(partners) if partners else 'no installed method'}."
        )

    def _find(self, catalogue: Catalogue[Any], name: str) -> Any:
        try:
            return catalogue[name]
        except UnknownMethodError as error:
            message = (
                str(error) if catalogue else f"There is no {catalogue.noun} {name!r}. {_FIRST_PARTY[catalogue.noun]}"
            )
            if "," in name:
                message += " To name several, repeat the flag, or in Python pass a list."
            if self.registry.problems:
                message += " It may belong to a plugin that could not be loaded."
            raise UsageError(message) from None


def as_list(specs: Any) -> list[Any]:
    """One spec, several or None, as a list."""
    if specs is None:
        return []
    return [specs] if isinstance(specs, str | Mapping) or not isinstance(specs, Iterable) else list(specs)
