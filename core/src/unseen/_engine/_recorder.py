"""Writing up a fit, its interval and its tests as an Estimate."""

from collections.abc import Sequence
from typing import Any

from pydantic import BaseModel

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
_set = object.__setattr__
_set_given, _set_extra, _set_private = (
    vars(BaseModel)[f"__pydantic_{slot}__"].__set__ for slot in ("fields_set", "extra", "private")
)
# The SE, the lower limit and the upper.
Limits = tuple[float | None, float | None, float | None]


def builds_on(sample: Sample, fit: Fit) -> int:
    """The observed classes that the fit trusts."""
    return sample.observed if fit.observed is None else round(fit.observed)


class Recorder:
    """Writes up the results of one plan."""

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        estimators = list(plan.registry.estimators.values())
        self._singleton_free = [e.without_singletons for e in estimators if e.without_singletons]
        self._allow_for_sizes = [e.name for e in estimators if e.unequal_occasions]
        self._options = plan.options.model_dump(mode="json")
        self._trusts_singletons = not _ignores_singletons(plan)
        self.claims_the_total = plan.estimator.target == "total" and self._trusts_singletons and not plan.whole
        self._se_options = plan.se[1].model_dump(mode="json") if plan.se else {}
        self._gof_options = {test.name: options.model_dump(mode="json") for test, options in plan.tests}
        self._versions = plan.registry._versions_of(method for method, _ in plan.methods)
        self._shared = dict.fromkeys(Estimate.model_fields) | {
            "format_version": 1,
            "method": plan.estimator.name,
            "status": Status.OK,
            "level": plan.level,
            "target": plan.estimator.target,
            "se_method": plan.se[0].name if plan.se else None,
        }

    def __call__(
        self, sample: Sample, seed: int, fit: Fit, interval: Interval, outcomes: dict[str, Goodness | Caveat]
    ) -> Estimate:
        plan, observed = self._plan, builds_on(sample, fit)
        unseen, se, lower, upper = (
            None if number is None else float(number)
            for number in (fit.unseen, interval.se, interval.lower, interval.upper)
        )
        warnings = self.warnings(sample, observed, unseen, (se, lower, upper), [*fit.warnings, *interval.warnings])
        details = {**fit.details, "interval": interval.details} if interval.details else {**fit.details}
        result = self.ordinary(sample, seed, observed, unseen, (se, lower, upper), fit.formula, details, warnings)
        fields = vars(result)
        fields["status"] = Status(fit.status)
        if plan.tests or plan.untested:
            fields["gof"] = self._tests(outcomes, warnings)
            fields["gof_options"] = {name: options.copy() for name, options in self._gof_options.items()}
        if (fraction := plan.fraction_of(sample)) and fraction <= 1:
            fields["fraction"] = fraction
        return result

    def ordinary(
        self,
        sample: Sample,
        seed: int,
        observed: int,
        unseen: float | None,
        limits: Limits,
        formula: str,
        details: dict[str, Any],
        warnings: list[Caveat],
    ) -> Estimate:
        """A result with the status `ok`, no tests and no finite whole. It keeps the details and warnings given."""
        fields = self._shared.copy()
        fields["sample"] = sample.name
        fields["observed"] = observed
        fields["estimate"] = None if unseen is None else observed + unseen
        fields["se"], fields["lower"], fields["upper"] = limits
        fields["formula"] = formula
        fields["warnings"] = warnings
        fields["details"] = details
        fields["gof"] = {}
        fields["options"] = self._options.copy()
        fields["se_options"] = self._se_options.copy()
        fields["gof_options"] = {}
        fields["seed"] = seed
        fields["versions"] = self._versions.copy()
        fields["individuals"] = sample.individuals
        fields["occasions"] = sample.occasions
        fields["group"] = sample.group
        # As unpickling makes one. `_guard` has checked the values, and pydantic would take longer than most fits.
        result = object.__new__(Estimate)
        _set(result, "__dict__", fields)
        _set_given(result, _FIELDS)
        _set_extra(result, None)
        _set_private(result, None)
        return result

    def warnings(
        self, sample: Sample, observed: int, unseen: float | None, limits: Limits, of_methods: Sequence[Caveat] = ()
    ) -> list[Caveat]:
        plan, (se, _, upper) = self._plan, limits
        warnings = [*sample.warnings, *self._of_the_data(sample, plan.fraction_of(sample))]
        if upper is not None and self.claims_the_total and observed == sample.observed:
            warnings += below_the_limit(sample, upper, plan.level)
        if sample.occasion_totals and not plan.estimator.unequal_occasions:
            warnings += unequal_occasions(sample, unseen, self._allow_for_sizes)
        warnings += of_methods
        if se and unseen is not None and se > observed + unseen and all(w.code != LARGE_SE.code for w in warnings):
            warnings.append(LARGE_SE)
        return warnings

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
