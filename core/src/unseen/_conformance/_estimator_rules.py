"""The rules for estimators alone: they do what they declare."""

import math
from dataclasses import replace

import numpy as np

from .._contract._context import Fitted
from .._contract._fit import BatchFit
from .._data._batch import Batch, Floats
from .._data._errors import describe
from .._data._sample import Sample
from .._engine import _guard
from .._engine._plan import Plan, Request
from . import _shared_rules
from ._samples import DEGENERATE, ORDINARY
from ._shared_rules import BATCH_TOLERANCE
from ._subject import BrokenRuleError, NotCheckedError, Subject


def batch(subject: Subject) -> None:
    """As for every method; and `fit_batch`, and a table lumped at `largest_count`, agree with `fit`."""
    for plan in subject.varied_plans():
        estimator = plan.estimator
        for kind in estimator.data:
            samples = [sample for sample in ORDINARY + DEGENERATE if sample.kind == kind and sample.observed]
            alone = [subject.fitted(plan, sample) for sample in samples]
            for cutoff in dict.fromkeys([None, estimator.largest_count(plan.options)]):
                table = Batch.from_samples(samples, cutoff=cutoff)
                try:
                    together = estimator.fit_batch(table, plan.options)
                except Exception as error:
                    raise BrokenRuleError(f"fit_batch raised {describe(error)}") from None
                if together is not None:
                    _compare(subject, plan, samples, alone, together, "fit_batch")
                elif cutoff is not None:
                    lumped = [
                        subject.fitted(plan, replace(table.sample(row), name=s.name)) for row, s in enumerate(samples)
                    ]
                    unseen = np.array([fitted.unseen if fitted else np.nan for fitted in lumped])
                    _compare(subject, plan, samples, alone, BatchFit(unseen), f"a table lumped above {cutoff}")
    _shared_rules.batch(subject)
    if (plan := with_default_se(subject)).se:
        _shared_rules.on_arrays(subject, plan)


def _compare(
    subject: Subject, plan: Plan, samples: list[Sample], alone: list[Fitted | None], together: BatchFit, source: str
) -> None:
    if np.shape(together.unseen) != (len(samples),):
        raise BrokenRuleError(f"{source} gave the shape {np.shape(together.unseen)} for {len(samples)} rows.")
    arrays: dict[str, Floats | None] = {name: getattr(together, name) for name in ("unseen", "observed", "variance")}
    for row, (sample, fitted) in enumerate(zip(samples, alone, strict=True)):
        expected: dict[str, float | None] = {"unseen": math.nan}
        if fitted:
            expected = {"unseen": fitted.unseen, "observed": fitted.observed, "variance": fitted.fit.variance}
        for name, value in expected.items():
            if value is None or (array := arrays[name]) is None:
                continue
            if not np.isclose(array[row], value, BATCH_TOLERANCE, BATCH_TOLERANCE, equal_nan=True):
                raise subject.complain(plan, sample, f"{name} is {value} from fit, but {array[row]} from {source}.")


def capabilities(subject: Subject) -> None:
    """Its fits carry what it says that it offers, and a smooth estimator takes fractional frequencies."""
    for plan in subject.varied_plans():
        for sample in ORDINARY:
            if sample.histories and not plan.estimator.unequal_occasions:
                continue  # A few lists are no ordinary table of frequencies, and may call for a fallback.
            if (fitted := subject.fitted(plan, sample)) and (complaint := _unkept_promise(fitted)):
                raise subject.complain(plan, sample, complaint)


def _unkept_promise(fitted: Fitted) -> str | None:
    fit = fitted.fit
    for capability in fitted.estimator.offers:
        if capability != "smooth" and getattr(fit, capability) is None:
            return f"it offers {capability!r}, but its fit has none."
    if fit.variance is not None and not 0 <= fit.variance < math.inf:
        return f"its variance is {fit.variance}."
    if fit.model is not None:
        pmf = np.exp(fit.model.log_pmf(np.arange(200.0), fit.model.parameters))
        if not 0 < pmf.sum() <= 1 + 1e-6:
            return f"the probabilities of its model add up to {pmf.sum()}."
    if fit.curve is not None and not np.isfinite(fit.curve.ratio(np.arange(1.0, fit.curve.cutoff))).all():
        return "its curve is not finite below its cutoff."
    if fit.posterior is not None:
        quantiles = [0, *map(fit.posterior.quantile, (0.025, 0.5, 0.975))]
        if not (np.diff(quantiles) >= 0).all():
            return f"the quantiles of its posterior are {quantiles[1:]}."
    if fit.mixing is not None:
        missed = [0, *map(fit.mixing.log_missed, (0.5, 1, 2))]
        if not (np.diff(missed) <= 0).all():
            return f"its mixing distribution does not miss fewer classes with more effort: {missed[1:]}."
    if fitted.estimator.smooth:
        table = Batch.from_samples([fitted.sample])
        for warning in fitted.refit(replace(table, classes=table.classes + 0.001).sample(0)).warnings:
            if warning.code == _guard.PLUGIN_ERROR:
                return f"it fails on fractional frequencies, so it should declare smooth = False. {warning.message}"
    return None


def default_interval(subject: Subject) -> None:
    """Its default SE method can work with it, and keeps the contract on its fits."""
    plan = with_default_se(subject)
    if plan.no_interval:
        missing = plan.no_interval.code == "no-se-method"
        raise (NotCheckedError if missing else BrokenRuleError)(plan.no_interval.message)
    samples = ORDINARY + DEGENERATE
    for sample, result in zip(samples, subject.singly(plan, samples), strict=True):
        if plan.se:
            subject.require_no_fault(plan, sample, result, plan.se[0])


def with_default_se(subject: Subject) -> Plan:
    plan = Request(subject.registry, None, (), 0.95).plan(
        subject.method.name, "abundance", subject.method.check_options
    )
    if not plan.se:
        return plan
    method, options = plan.se
    return replace(plan, se=(method, options.model_copy(update=method.check_options)))


RULES = {"batch": batch, "capabilities": capabilities, "default interval": default_interval}
