"""The indices that are made from Hill numbers."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from unseen import Measurement, Sample

from ._counts import Counts
from ._subsamples import rarefied
from ._values import Hill

# Each is a rising function of a Hill number, with its derivative.
_SCALES: dict[str, tuple[Callable[[float], float], Callable[[float], float]]] = {
    "hill": (lambda d: d, lambda d: 1),
    "shannon": (math.log, lambda d: 1 / d),
    "simpson": (lambda d: 1 - 1 / d, lambda d: 1 / d / d),
    "evenness": (lambda d: d - 1, lambda d: 1),
    "pielou": (math.log, lambda d: 1 / d),
}
# These are divided by the same function of richness.
_RATIOS = ("evenness", "pielou")
_ONE = 1 + 1e-9

_NO_EVENNESS = Measurement.inapplicable("one-class", "Evenness needs more than one class.")


def values(hill: Hill, form: str, q: float) -> list[Measurement]:
    found = hill.of_order(q)
    if form not in _RATIOS:
        return [_scaled(value.measurement, form) for value in found]
    return [
        _ratio(top.measurement, bottom.measurement, hill.correlation(top.influence, bottom.influence), form)
        for top, bottom in zip(found, hill.of_order(0), strict=True)
    ]


def observed(sample: Sample, form: str, q: float) -> float | None:
    """The index of the sample's own proportions."""
    if not sample.observed or (sample.abundant and q > 0) or (form in _RATIOS and sample.observed == 1):
        return None
    scale, number = _SCALES[form][0], float(sample.observed)
    if q > 0 and sample.observed > 1:
        counts = Counts.of(sample)
        number = float(np.clip(math.exp(rarefied(counts, counts.times, q, counts.n).value), 1, number))
    return scale(number) / scale(sample.observed) if form in _RATIOS else scale(number)


def _scaled(value: Measurement, form: str) -> Measurement:
    if value.estimate is None:
        return value
    scale, slope = _SCALES[form]
    lower, upper = (None if limit is None else scale(limit) for limit in (value.lower, value.upper))
    se = None if value.se is None else value.se * slope(value.estimate)
    return replace(value, estimate=scale(value.estimate), se=se, lower=lower, upper=upper)


def _ratio(top: Measurement, bottom: Measurement, correlation: float, form: str) -> Measurement:
    """Each limit combines, on the log scale, the margins of the two numbers that lead its way."""
    if top.estimate is None or bottom.estimate is None:
        return top if top.estimate is None else bottom
    if bottom.estimate < _ONE:
        return _NO_EVENNESS
    scale = _SCALES[form][0]

    def margin(value: Measurement, limit: float | None) -> float:
        if limit is None or value.estimate is None:
            return math.nan
        return abs(math.log(scale(max(limit, _ONE)) / scale(max(value.estimate, _ONE))))

    def combined(a: float, b: float) -> float:
        return math.sqrt(abs(a * a + b * b - 2 * correlation * a * b))

    estimate = min(scale(top.estimate) / scale(bottom.estimate), 1)
    down = combined(margin(top, top.lower), margin(bottom, bottom.upper))
    up = combined(margin(top, top.upper), margin(bottom, bottom.lower))
    errors = [(part.se or 0) / max(part.estimate or 0, 1e-9) for part in (_scaled(top, form), _scaled(bottom, form))]
    found = replace(top, estimate=estimate, warnings=tuple(dict.fromkeys([*top.warnings, *bottom.warnings])))
    if math.isnan(down + up):
        return replace(found, se=None, lower=None, upper=None)
    return replace(
        found, se=estimate * combined(*errors), lower=estimate * math.exp(-down), upper=min(estimate * math.exp(up), 1)
    )
