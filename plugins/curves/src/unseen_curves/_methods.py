"""The methods that `-m` names: the plugin's own, and any estimator that offers populations or a mixing distribution."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Self

import unseen
from unseen import Caveat, UsageError
from unseen.toolkit import listed, unknown

from . import _caveats
from ._extrapolation import Chao, Extrapolation, Mixed, Unextended, own_deficit
from ._forecast import Forecast
from ._published import GoodToulmin, PitmanYor, RationalFunction
from ._table import Table

Spec = str | Mapping[str, Any]


@dataclass(frozen=True)
class _Own:
    """What one of the plugin's own methods can do.

    Attributes:
        takes_tail, takes_at_least: Whether it can use a lumped tail, and count classes seen more than once.
        steady: Whether its coverage only rises, as the search for a target needs.
    """

    of: Callable[[Table, int], Extrapolation | None]
    takes_tail: bool = True
    takes_at_least: bool = False
    steady: bool = True


_OWN = {
    "chao": _Own(lambda table, at_least: Chao.of(table)),
    "rational-function": _Own(RationalFunction.of, takes_at_least=True),
    "pitman-yor": _Own(PitmanYor.of, takes_tail=False),
    "good-toulmin": _Own(GoodToulmin.of, takes_tail=False, steady=False),
}


@dataclass(frozen=True)
class Extended:
    """A method's answer for one sample.

    Attributes:
        beyond: None if it has no answer.
        total: The total of the estimator behind it.
    """

    beyond: Extrapolation | None
    warnings: tuple[Caveat, ...] = ()
    total: float | None = None


@dataclass(frozen=True)
class Method:
    """A method that is known to be able to do what was asked. `estimator` is None for the plugin's own."""

    name: str
    estimator: Spec | None
    forecasts: bool
    at_least: int
    seed: int
    registry: unseen.Catalogues | None

    @classmethod
    def named(
        cls, spec: Spec | None, at_least: int, seed: int, registry: unseen.Catalogues | None, *, to_coverage: bool
    ) -> Self:
        installed = unseen.estimators() if registry is None else registry.estimators
        drawing = [name for name, estimator in installed.items() if "populations" in estimator.offers]
        mixing = [name for name, estimator in installed.items() if "mixing" in estimator.offers]
        if spec is None:
            spec = "auto" if "auto" in drawing else "chao"
        if not isinstance(spec, str | Mapping):
            raise UsageError(f"A method is a name, such as 'chao'. It was {spec!r}.")
        name = (spec.partition(":")[0] if isinstance(spec, str) else str(spec.get("name"))).strip()
        able = [*drawing, *_OWN, *mixing]
        # An estimator that can extrapolate keeps its name, even if one of the plugin's own has the same.
        own = None if name in drawing + mixing else _OWN.get(name)
        if own and spec not in (name, {"name": name}):
            raise UsageError(f"{name} has no options.")
        if name not in able:
            known = f"{name} cannot extrapolate." if name in installed else unknown("method", name, able)
            raise UsageError(f"{known} Choose from {listed(able, 'or')}." if name in installed else known)
        if not own:
            unseen.fit(unseen.Sample.from_counts([]), spec, registry=registry)  # Refuses a wrong option.
        counting = [*drawing, *(key for key, item in _OWN.items() if item.takes_at_least)]
        if at_least > 1 and name not in counting:
            raise UsageError(f"{name} cannot count the classes seen {at_least} times. Use {listed(counting, 'or')}.")
        if own and to_coverage and not own.steady:
            raise UsageError(f"The coverage of {name} need not rise steadily, so it cannot find the size for a target.")
        return cls(name, None if own else spec, name in drawing, at_least, seed, registry)

    @property
    def is_chao(self) -> bool:
        return self.name == "chao" and self.estimator is None

    def unextended(self, table: Table) -> Extrapolation:
        """What serves up to the sample's own size, with no fit."""
        return Chao.of(table) if self.is_chao else Unextended(own_deficit(table))

    def extend(self, table: Table) -> Extended:
        if self.estimator is None:
            own = _OWN[self.name]
            if table.sample.abundant and not own.takes_tail:
                return Extended(None, (_caveats.no_extrapolation(f"{self.name} needs the counts that are lumped"),))
            beyond = own.of(table, self.at_least)
            return Extended(beyond, () if beyond else (_caveats.no_extrapolation(f"{self.name} has no fit"),))
        fit = unseen.fit(table.sample, self.estimator, rng=self.seed, registry=self.registry)
        if fit.unseen is not None and fit.populations is not None and self.forecasts:
            # A forecast does not rest on what the total must assume.
            warnings = tuple(warning for warning in fit.warnings if warning.code != "assumption-driven")
            forecast = Forecast(table, fit.populations(), self.at_least)
            return Extended(forecast, warnings, table.sample.observed + fit.unseen)
        if fit.unseen is not None and fit.mixing is not None:
            return Extended(Mixed(table.n, fit.unseen, fit.mixing, own_deficit(table)), tuple(fit.warnings))
        return Extended(None, (*fit.warnings, _caveats.no_extrapolation(f"{self.name} gave no distribution")))
