"""A method under test, the ways to run it, and the ways that a rule can end."""

import copy
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from .. import _specs
from .._context import Context, Fitted
from .._errors import UsageError
from .._guard import PLUGIN_ERROR, fit
from .._plan import Plan, Request
from .._protocols import Estimator, GoodnessOfFit, Method, SEMethod, suits
from .._registry import Registry
from .._results import Estimate
from .._runner import as_fitted, run
from .._sample import Sample
from ._samples import ORDINARY

SEED = 20_160_901


class BrokenRuleError(Exception):
    """The method broke the rule."""


class NotCheckedError(Exception):
    """The rule cannot be tried on this method, here."""


@dataclass(frozen=True)
class Subject:
    """An estimator is run alone. An SE method or a test is run on installed estimators that suit it."""

    method: Method
    registry: Registry

    def plans(self, options: Mapping[str, Any] | None = None, level: float = 0.95) -> list[Plan]:
        method = self.method
        spec = {"name": method.name, **quick_options(method), **(options or {})}
        if not isinstance(method, SEMethod | GoodnessOfFit):
            return [Request(self.registry, False, (), level).plan(spec, "abundance", {})]
        se, gof = (spec, []) if isinstance(method, SEMethod) else (None, [spec])
        request = Request(self.registry, se or False, gof, level)
        return [request.plan(partner.name, "abundance", {}) for partner in self._partners(method)]

    def varied_plans(self) -> list[Plan]:
        """The plans with default options, and with each option changed to each value that can be listed."""
        plans = self.plans()
        for key, field in self.method.Options.model_fields.items():
            for value in _specs.choices(self.method, key):
                try:
                    plans += self.plans({key: value}) if value != field.default else []
                except UsageError:
                    continue  # This value needs another option to be changed with it.
        return plans

    def _partners(self, method: SEMethod | GoodnessOfFit) -> list[Estimator]:
        """For each kind of data, an estimator that answers, preferring one whose default this method is."""
        suited = [estimator for estimator in self.registry.estimators.values() if suits(method, estimator)]
        suited.sort(key=lambda estimator: estimator.default_se != method.name)
        partners: dict[str, Estimator] = {}
        for sample in ORDINARY:
            for estimator in suited if sample.kind not in partners else ():
                fitted = self.fitted(Subject(estimator, self.registry).plans()[0], sample)
                if fitted and fitted.unseen > 0:
                    partners[sample.kind] = estimator
                    break
        if not partners:
            raise NotCheckedError("No installed estimator offers what it needs.")
        return list({estimator.name: estimator for estimator in partners.values()}.values())

    def context(self, plan: Plan) -> Context:
        return Context(plan.level, self.registry, None, SEED, "fit")

    def fitted(self, plan: Plan, sample: Sample) -> Fitted | None:
        sample = copy.deepcopy(sample)
        result = fit(plan.estimator, sample, plan.options, self.context(plan))
        return as_fitted(plan, sample, result, self.context(plan))

    def complain(self, plan: Plan, sample: Sample, complaint: str) -> BrokenRuleError:
        """An error that says with which options and on which sample."""
        call = " with ".join(
            _specs.join(method.name, options.model_dump(mode="json", exclude_defaults=True))
            for method, options in plan.methods
        )
        return BrokenRuleError(f"{call} on {sample.name!r}: {complaint}")

    def require_no_fault(self, plan: Plan, sample: Sample, result: Estimate) -> None:
        for warning in result.warnings:
            if warning.code == PLUGIN_ERROR and warning.message.startswith(f"{self.method.name} "):
                raise self.complain(plan, sample, warning.message)

    def require_same(
        self,
        plan: Plan,
        samples: Iterable[Sample],
        ones: Iterable[Estimate],
        others: Iterable[Estimate],
        when: str,
        rtol: float = 0,
    ) -> None:
        for sample, one, other in zip(samples, ones, others, strict=True):
            if found := difference(one.model_dump(), other.model_dump(), rtol):
                raise self.complain(plan, sample, f"{when}, {found}.")


def quick_options(method: Method) -> Mapping[str, Any]:
    """What a slow method asks the harness to run it with, such as fewer replicates."""
    return getattr(method, "check_options", {})


def singly(plan: Plan, samples: Iterable[Sample]) -> list[Estimate]:
    """Each sample alone. They are copies, so that a method that changes its input spoils no other check."""
    return [run(plan, [copy.deepcopy(sample)], [SEED])[0] for sample in samples]


def together(plan: Plan, samples: Sequence[Sample]) -> list[Estimate]:
    return run(plan, copy.deepcopy(samples), [SEED] * len(samples))


def difference(one: Any, other: Any, rtol: float, place: str = "") -> str | None:
    """Where two nests of dicts and lists first differ."""
    if isinstance(one, dict) and isinstance(other, dict) and one.keys() == other.keys():
        found = (difference(one[key], other[key], rtol, f"{place}.{key}".lstrip(".")) for key in one)
    elif isinstance(one, list) and isinstance(other, list) and len(one) == len(other):
        found = (difference(a, b, rtol, f"{place}[{i}]") for i, (a, b) in enumerate(zip(one, other, strict=True)))
    elif isinstance(one, float) and isinstance(other, float) and math.isclose(one, other, rel_tol=rtol, abs_tol=rtol):
        return None
    else:
        return None if one == other else f"{place} changed from {one!r} to {other!r}"
    return next(filter(None, found), None)
