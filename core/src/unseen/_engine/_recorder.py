"""Writing up a fit, its interval and its tests as an Estimate."""

from typing import Any

from .._contract._fit import Fit, Status
from .._contract._results import Estimate, Goodness, Interval
from .._data._caveat import Caveat
from .._data._diagnostics import LARGE_SE, below_the_limit, diagnose
from .._data._errors import UsageError
from .._data._occasions import unequal_occasions
from .._data._sample import Sample
from .._loading import _specs
from ._plan import Plan

_FIELDS = set(Estimate.model_fields)


def builds_on(sample: Sample, fit: Fit) -> int:
    """The observed classes that the fit trusts."""
    return sample.observed if fit.observed is None else round(fit.observed)


class Recorder:
    """Writes up the results of one plan."""

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self._singleton_free = [e.without_singletons for e in plan.registry.estimators.values() if e.without_singletons]
        self._allow_for_sizes = [e.name for e in plan.registry.estimators.values() if e.unequal_occasions]
        self._options = plan.options.model_dump(mode="json")
        self._trusts_singletons = not _ignores_singletons(plan)
        self._claims_the_total = plan.estimator.target == "total" and self._trusts_singletons and not plan.whole
        self._se_options = plan.se[1].model_dump(mode="json") if plan.se else {}
        self._gof_options = {test.name: options.model_dump(mode="json") for test, options in plan.tests}
        self._versions = plan.registry._versions_of(method for method, _ in plan.methods)

    def __call__(
        self, sample: Sample, seed: int, fit: Fit, interval: Interval, outcomes: dict[str, Goodness | Caveat]
    ) -> Estimate:
        plan, observed = self._plan, builds_on(sample, fit)
        estimate = None if fit.unseen is None else observed + float(fit.unseen)
        se, lower, upper = interval.se, interval.lower, interval.upper
        fraction = plan.fraction_of(sample)
        warnings = [*sample.warnings, *self._of_the_data(sample, fraction)]
        if upper is not None and self._claims_the_total and observed == sample.observed:
            warnings += below_the_limit(sample, upper, plan.level)
        if sample.occasion_totals and not plan.estimator.unequal_occasions:
            warnings += unequal_occasions(sample, fit.unseen, self._allow_for_sizes)
        warnings += [*fit.warnings, *interval.warnings]
        if se and estimate is not None and se > estimate and all(w.code != LARGE_SE.code for w in warnings):
            warnings.append(LARGE_SE)
        gof = self._tests(outcomes, warnings) if plan.tests or plan.untested else {}
        return _trusted(
            {
                "format_version": 1,
                "sample": sample.name,
                "method": plan.estimator.name,
                "status": fit.status if type(fit.status) is Status else Status(fit.status),
                "observed": observed,
                "estimate": estimate,
                "se": None if se is None else float(se),
                "lower": None if lower is None else float(lower),
                "upper": None if upper is None else float(upper),
                "level": plan.level,
                "target": plan.estimator.target,
                "formula": fit.formula,
                "warnings": warnings,
                "details": {**fit.details, "interval": interval.details} if interval.details else {**fit.details},
                "gof": gof,
                "options": self._options.copy(),
                "se_method": plan.se[0].name if plan.se else None,
                "se_options": self._se_options.copy(),
                "gof_options": {name: options.copy() for name, options in self._gof_options.items()} if gof else {},
                "seed": seed,
                "versions": self._versions.copy(),
                "individuals": sample.individuals,
                "occasions": sample.occasions,
                "group": sample.group,
                "fraction": fraction if fraction and fraction <= 1 else None,
            }
        )

    def _of_the_data(self, sample: Sample, fraction: float | None) -> list[Caveat]:
        if fraction == 1:
            return []
        finite = fraction is not None
        return diagnose(sample, self._singleton_free, trusts_singletons=self._trusts_singletons, finite=finite)

    def _tests(self, outcomes: dict[str, Goodness | Caveat], warnings: list[Caveat]) -> dict[str, Goodness]:
        """Every test asked for. The fault of one joins the warnings."""
        gof = {name: Goodness(reason=reason) for name, reason in self._plan.untested.items()}
        for test, _ in self._plan.tests:
            outcome = outcomes.get(test.name, Goodness(reason="There is no fit to test."))
            if isinstance(outcome, Caveat):
                warnings.append(outcome)
                outcome = Goodness(reason=outcome.message)
            gof[test.name] = outcome
        return gof


def _ignores_singletons(plan: Plan) -> bool:
    """Whether the plan has the options that the estimator's `without_singletons` names."""
    if not plan.estimator.without_singletons:
        return False
    try:
        given = _specs.split(plan.estimator.without_singletons)[1]
        wanted = _specs.validated(plan.estimator, given)
    except UsageError:
        return False
    return all(getattr(plan.options, key, None) == getattr(wanted, key, None) for key in given)


def _trusted(fields: dict[str, Any]) -> Estimate:
    """As unpickling makes one. `_guard` has checked the values, and pydantic would take longer than most fits."""
    result = object.__new__(Estimate)
    result.__setstate__(
        {
            "__dict__": fields,
            "__pydantic_fields_set__": _FIELDS,
            "__pydantic_extra__": None,
            "__pydantic_private__": None,
        }
    )
    return result
