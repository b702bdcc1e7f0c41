"""Hill numbers with their intervals, or the reason why a sample has none."""

import math
from collections.abc import Sequence
from statistics import NormalDist

import unseen
from unseen import Caveat, Context, Measurement, Sample

from ._counts import Counts, Statistic
from ._curve import Curve

SUPPORTED = 2  # times the sample's size (Chao et al. 2014)
_LONG = Caveat("long-extrapolation", "The size is more than twice the sample's, so the estimate depends on the model.")


def values(
    sample: Sample, targets: Sequence[float], by_coverage: bool, q: float, estimator: str | None, context: Context
) -> list[Measurement]:
    refusal = _refusal(sample, q)
    curve = None if refusal else Curve(Counts.of(sample), q)
    found = []
    for target in targets:
        m = curve.coverage.size_for(target) if curve and by_coverage else target
        if m == math.inf and q == 0 and estimator != "chao":
            total = unseen.estimate(sample, estimator, level=context.level, registry=context.registry)
            fields = {name: getattr(total, name) for name in ("se", "lower", "upper", "status", "warnings")}
            found.append(Measurement(total.estimate, coverage=1, **fields))
        elif curve is None:
            assert refusal
            found.append(refusal)
        else:
            found.append(_value(curve, m, (curve.at_coverage if by_coverage else curve.at_size)(m), context.level))
    return found


def _refusal(sample: Sample, q: float) -> Measurement | None:
    if sample.abundant and (q > 0 or sample.individuals is None or (sample.lumped_above or 0) < 2):
        return Measurement.inapplicable("lumped-tail", "The lumped tail hides counts that this number depends on.")
    if (sample.occasions or sample.individuals) == 1:
        return Measurement.inapplicable("single-unit", "One individual or occasion says nothing of the others.")
    return None


def _value(curve: Curve, m: float, statistic: Statistic | None, level: float) -> Measurement:
    if statistic is None:
        return Measurement.inapplicable("order-too-high", "No class was seen often enough to estimate this order.")
    estimate = max(math.exp(statistic.value), 1)
    se = math.sqrt(curve.resamples.variance(statistic.influence))
    factor = math.exp(min(-NormalDist().inv_cdf((1 - level) / 2) * se, 50))
    return Measurement(
        estimate,
        se=estimate * se,
        lower=max(estimate / factor, 1),
        upper=estimate * factor,
        size=m if m < math.inf else None,
        coverage=1 - curve.coverage.deficit(m),
        warnings=[_LONG] * (SUPPORTED * curve.counts.n < m < math.inf),
    )
