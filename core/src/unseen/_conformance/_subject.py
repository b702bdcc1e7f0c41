"""A method under test, the ways to run it, and the ways that a rule can end."""

import copy
import math
import zlib
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

from .._contract._catalogues import Catalogues
from .._contract._context import Context, Fitted
from .._contract._fit import Fit
from .._contract._plain import spec_text
from .._contract._protocols import Estimator, GoodnessOfFit, Method, SEMethod, suits
from .._contract._results import Estimate
from .._data._errors import UsageError
from .._data._sample import Sample
from .._engine._guard import PLUGIN_ERROR, fit
from .._engine._plan import Plan, Request
from .._engine._runner import as_fitted, run
from .._loading import _specs
from ._memory import remembering, with_members
from ._samples import ORDINARY

SEED = 20_160_901


class BrokenRuleError(Exception):
    """The method broke the rule."""


class NotCheckedError(Exception):
    """The rule cannot be tried on this method, here."""


class Subject:
    """An estimator is run alone. An SE method or a test is run on installed estimators that suit it."""

    def __init__(self, method: Method, registry: Catalogues, seed: int = SEED) -> None:
        self.method = method
        self.seed = seed  # Of the simulated samples.
        self._installed = registry
        self._first: dict[Hashable, Estimate] = {}
        self._second: dict[Hashable, tuple[Estimate, str | None]] = {}

    @cached_property
    def registry(self) -> Catalogues:
        """Each subject has a memory of its own, so that a method that damages a fit spoils no other's checks."""
        return remembering(self._installed)

    def plans(self, options: Mapping[str, Any] | None = None, level: float = 0.95) -> list[Plan]:
        method = self.method
        spec = {**_quickly(method), **(options or {})}
        if not isinstance(method, SEMethod | GoodnessOfFit):
            return [Request(self.registry, False, (), level).plan(spec, "abundance", {})]
        se, gof = (spec, []) if isinstance(method, SEMethod) else (None, [spec])
        request = Request(self.registry, se or False, gof, level)
        return [request.plan(_quickly(partner), "abundance", {}) for partner in self._partners(method)]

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
        """For each kind of data, an estimator that answers.

        Best is one whose default this method is. Next is one with a batched fit, which is quick to resample and also
        tries the method's own batched forms.
        """
        suited = [estimator for estimator in self.registry.estimators.values() if suits(method, estimator)]
        suited.sort(key=lambda other: (other.default_se != method.name, not overrides(other, Estimator, "fit_batch")))
        request = Request(self.registry, False, (), 0.95)
        partners: dict[str, Estimator] = {}
        for sample in ORDINARY:
            for estimator in suited if sample.kind not in partners else ():
                fitted = self.fitted(request.plan(_quickly(estimator), "abundance", {}), sample)
                if fitted and fitted.unseen > 0:
                    partners[sample.kind] = estimator
                    break
        if not partners:
            raise NotCheckedError("No installed estimator offers what it needs.")
        return list({estimator.name: estimator for estimator in partners.values()}.values())

    def singly(self, plan: Plan, samples: Iterable[Sample]) -> list[Estimate]:
        """The first result of each sample by itself, which all rules share."""
        results = []
        for sample in samples:
            if (key := _key(plan, sample)) not in self._first:
                self._first[key] = together(plan, [sample])[0]
            results.append(self._first[key])
        return results

    def once(self, plan: Plan, sample: Sample) -> Estimate:
        """The result for a simulated sample. Each has a seed of its own, so that resampling errs afresh on each."""
        return run(plan, [copy.deepcopy(sample)], [self.seed + zlib.crc32(repr(sample.to_dict()).encode())])[0]

    def again(self, plan: Plan, sample: Sample) -> tuple[Estimate, str | None]:
        """The result of a second run, and which of its inputs that changed."""
        if (key := _key(plan, sample)) not in self._second:
            options = [options for _, options in plan.methods]
            before, given = copy.deepcopy(options), copy.deepcopy(sample)
            (result,) = run(self.afresh(plan), [given], [SEED])
            self._second[key] = result, "sample" if given != sample else "options" if options != before else None
        return self._second[key]

    def afresh(self, plan: Plan) -> Plan:
        """The plan in which the method under test really runs. Its partners are not on trial, and may remember."""
        if not isinstance(self.method, Estimator):
            return plan
        return replace(plan, estimator=with_members(plan.estimator, fit=self.method.fit))

    def context(self, plan: Plan) -> Context:
        return Context(plan.level, self.registry, None, SEED, "fit")

    def fitted(self, plan: Plan, sample: Sample, *, faultless: bool = False) -> Fitted | None:
        """None if there is no answer. With `faultless`, an exception in the method on trial is a complaint."""
        sample = copy.deepcopy(sample)
        result = fit(plan.estimator, sample, plan.options, self.context(plan))
        if faultless:
            self.require_no_fault(plan, sample, result, self.method)
        return as_fitted(plan, sample, result, self.context(plan))

    def complain(self, plan: Plan, sample: Sample, complaint: str) -> BrokenRuleError:
        """An error that says with which options and on which sample."""
        return BrokenRuleError(f"{call_text(plan)} on {sample.name!r}: {complaint}")

    def require_no_fault(self, plan: Plan, sample: Sample, result: Estimate | Fit, method: Method) -> None:
        for warning in result.warnings:
            if warning.code == PLUGIN_ERROR and warning.message.startswith(f"{method.name} "):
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


def call_text(plan: Plan) -> str:
    return " with ".join(
        spec_text(method.name, options.model_dump(mode="json", exclude_defaults=True))
        for method, options in plan.methods
    )


def _quickly(method: Method) -> dict[str, Any]:
    return {"name": method.name, **method.check_options}


def _key(plan: Plan, sample: Sample) -> Hashable:
    return sample, plan.level, *((method.name, options.model_dump_json()) for method, options in plan.methods)


def overrides(method: Method, base: type[Method], *members: str) -> bool:
    """Whether the method has any of these optional members of its protocol."""
    return any(getattr(type(method), member) is not getattr(base, member) for member in members)


def together(plan: Plan, samples: Sequence[Sample]) -> list[Estimate]:
    """The samples in one call. They are copies, so that a method that changes its input spoils no other check."""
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
