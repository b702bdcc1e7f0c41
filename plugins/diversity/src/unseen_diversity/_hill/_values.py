"""Hill numbers with their intervals, or the reason why a sample has none."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cache, cached_property
from statistics import NormalDist
from typing import Any, NamedTuple

from scipy.special import stdtrit

import unseen
from unseen import Caveat, Context, Estimate, Measurement, Sample
from unseen.toolkit import measure

from ._counts import Counts, Floats, Statistic
from ._coverage import Coverage
from ._curve import Curve
from ._occasions import Occasions
from ._population import Missing
from ._profile import falling, moved
from ._variance import Resamples

SUPPORTED = 2  # times the sample's size (Chao et al. 2014)
# The measure through which the curves plugin offers its forecast.
_FORECAST = "expected-richness"
# From this order up the unseen classes hardly count, and at whole orders the estimate has no need of them.
_FREE_OF_UNSEEN = 2
# Sampling error and the doubt about the total rise together, as both follow the singletons. Of the correlations 0, 0.5
# and 0.8, this gave the best interval scores on simulated and real populations.
_TOGETHER = 0.8
_LUMPED_DOUBT = 0.1  # classes
_WIDEST = 1e4  # times the estimate. An upper limit beyond this shows only that the variance has broken down.

_LONG = Caveat(
    "long-extrapolation", "A size is more than twice the sample's, so the estimate there rests on the model."
)
_ONE_CLASS = Caveat("one-class", "Only one class was seen, so nothing limits from above how diverse the rest may be.")
_NO_LIMIT = Caveat("no-upper-limit", "Too few classes were seen often enough to limit this diversity from above.")
_LUMPED = Measurement.inapplicable("lumped-tail", "The lumped tail hides counts that this number depends on.")
_SINGLE = Measurement.inapplicable("single-unit", "One individual or occasion says nothing of the others.")
_ONE_INDIVIDUAL = Measurement(1.0, se=0.0, lower=1.0, upper=1.0, size=1)
_TOO_HIGH = Measurement.inapplicable(
    "order-too-high", "Diversity of order q rests on the classes seen about q times or more, and too few were."
)


class Value(NamedTuple):
    """A Hill number, and the influence of a class on its logarithm."""

    measurement: Measurement
    influence: Floats | None = None


class Place(NamedTuple):
    """A size, and the coverage there. `richness` is the forecast, where the size came from one."""

    size: float
    coverage: float | None
    richness: Measurement | None = None


class Hill:
    """One sample's Hill numbers, at these sizes or coverages."""

    def __init__(
        self, sample: Sample, targets: Sequence[float], by_coverage: bool, estimator: Any, context: Context
    ) -> None:
        self._sample, self._targets, self._by_coverage = sample, targets, by_coverage
        self._estimator, self._context = estimator, context
        self._z = -NormalDist().inv_cdf((1 - context.level) / 2)
        self._curves: dict[float, Curve] = {}

    def of_order(self, q: float) -> list[Value]:
        if refusal := self._refusal(q):
            return [Value(self._known_anyway(q, target) or refusal) for target in self._targets]
        return [self._on_profile(q, place) for place in self._places]

    def correlation(self, one: Floats | None, other: Floats | None) -> float:
        """Of two statistics with these influences."""
        if one is None or other is None:
            return 0
        a, b, apart = map(self._resamples.variance, (one, other, one - other))
        return min(max((a + b - apart) / (2 * math.sqrt(a * b)), -1), 1) if a * b else 0

    def _refusal(self, q: float) -> Measurement | None:
        sample = self._sample
        if sample.abundant and (q > 0 or sample.individuals is None or (sample.lumped_above or 0) < 2):
            return _LUMPED
        if sample.occasions and sample.abundant and Counts.of(sample).times.max() > sample.occasions:
            return Measurement.inapplicable("impossible-total", "The total is more than the occasions allow.")
        return _SINGLE if (sample.occasions or sample.individuals) == 1 else None

    def _known_anyway(self, q: float, target: float) -> Measurement | None:
        """What needs none of the counts that a sample may lack."""
        if target == (1 if self._by_coverage else math.inf):
            return self._richness if q == 0 else None
        return _ONE_INDIVIDUAL if target == 1 and self._sample.kind == "abundance" else None

    def _curve(self, q: float) -> Curve:
        if q not in self._curves:
            self._curves[q] = Curve(self._coverage, self._resamples.grid, q)
        return self._curves[q]

    @cached_property
    def _coverage(self) -> Coverage:
        counts = Counts.of(self._sample)
        return Coverage(counts, Missing.of(counts))

    @cached_property
    def _resamples(self) -> Resamples:
        counts = self._coverage.counts
        return Resamples(counts, self._coverage.missing.classes, self._coverage.deficit(counts.n))

    @cached_property
    def _places(self) -> list[Place]:
        """Beyond the sample, the default takes sizes and coverages from the forecast, to agree with the curves."""
        coverage, context = self._coverage, self._context
        if self._by_coverage:
            places = [
                Place(coverage.size_for(target, smooth=self._estimator == "chao"), target) for target in self._targets
            ]
        else:
            places = [Place(target, 1 - coverage.deficit(target)) for target in self._targets]
        beyond = [i for i, place in enumerate(places) if coverage.counts.n < place.size < math.inf]
        if beyond and self._forecasts:
            spec = {"name": _FORECAST, "extrapolation": self._estimator}
            asked: Any = {"coverages" if self._by_coverage else "sizes": [self._targets[i] for i in beyond]}
            forecasts = measure(self._sample, spec, level=context.level, registry=context.registry, **asked)
            for i, forecast in zip(beyond, forecasts, strict=True):
                places[i] = Place(forecast.size or math.inf, forecast.coverage, forecast)
        return places

    @property
    def _forecasts(self) -> bool:
        registry, method = self._context.registry, self._estimator
        if _FORECAST not in registry.measures or method is None:
            return _FORECAST in registry.measures
        name = method.partition(":")[0].strip() if isinstance(method, str) else method.get("name")
        return name in registry.estimators and "populations" in registry.estimators[name].offers

    @cached_property
    def _total(self) -> Estimate | None:
        """None where no estimator was named and the usual one is not installed."""
        method, registry = self._estimator, self._context.registry
        if method == "chao":
            method = "chao2" if self._sample.occasions else "chao1"
        try:
            return unseen.estimate(self._sample, method, level=self._context.level, registry=registry)
        except unseen.UsageError:
            if self._estimator in (None, "chao"):
                return None
            raise

    @property
    def _richness(self) -> Measurement | None:
        if (total := self._total) is None:
            return None
        fields = {name: getattr(total, name) for name in ("se", "lower", "upper", "status", "warnings")}
        return Measurement(total.estimate, coverage=1, **fields)

    def _on_profile(self, q: float, place: Place) -> Value:
        """Beyond the sample, the default keeps each order at or below those before it."""
        counts, value = self._coverage.counts, self._value(self._curve(q), place)
        if q == 0 or place.size <= counts.n or self._estimator == "chao" or value.measurement.estimate is None:
            return value

        @cache
        def alone(order: float) -> float | None:
            found = (value if order == q else self._value(self._curve(order), place)).measurement.estimate
            return min(found, alone(0) or found) if found and order and found > self._sample.observed else found

        estimate = falling(q, alone, lambda order: self._curve(order).observed.value, float(counts.times.max()))
        return Value(moved(value.measurement, estimate), value.influence)

    def _value(self, curve: Curve, place: Place) -> Value:
        m, n, q = place.size, curve.counts.n, curve.q
        if place.richness is not None and place.richness.estimate is None:
            return Value(place.richness)
        if self._depends_on_lumped(m):
            return Value((None if self._by_coverage else self._known_anyway(q, m)) or _LUMPED)
        if not self._by_coverage:
            statistic = curve.at_size(m)
        else:
            statistic = curve.at_coverage(self._coverage.size_for(place.coverage or 1) if place.richness else m)
        if statistic is None:
            return Value(_TOO_HIGH)

        if q == 0 and place.richness:
            found = self._for_the_population(place.richness, statistic if self._by_coverage else curve.observed)
        elif q == 0 and m == math.inf and (richness := self._richness):
            found = richness
        else:
            found = self._with_sampling_error(statistic, q, m)
            if m > n and self._estimator != "chao":
                found = self._given_the_total(curve, m, found)
            found = self._within_reason(found, q, m)
        found = replace(found, size=m if m < math.inf else None, coverage=place.coverage)
        return Value(_at_least_one(found), statistic.influence)

    def _for_the_population(self, forecast: Measurement, start: Statistic) -> Measurement:
        """A forecast's band takes the sample as given. The value expected in the population has its error too."""
        estimate, lower, upper = forecast.estimate, forecast.lower, forecast.upper
        if estimate is None or lower is None or upper is None:
            return forecast
        sampling = self._z * self._error(start, 0) * (estimate if self._by_coverage else self._sample.observed)
        down, up = math.hypot(sampling, estimate - lower), math.hypot(sampling, upper - estimate)
        most = math.inf if self._is_uncapped else max(forecast.size or math.inf, estimate)
        lower, upper = self._not_below_own(estimate - down), min(estimate + up, most)
        return replace(forecast, se=(down + up) / (2 * self._z), lower=lower, upper=upper)

    @property
    def _is_uncapped(self) -> bool:
        """m individuals hold at most m classes. But occasions may hold more, and the m of a coverage is in doubt."""
        return self._by_coverage or bool(self._sample.occasions)

    def _not_below_own(self, lower: float) -> float:
        """A lower limit of richness beyond the sample is at least that at the sample's own size or coverage."""
        if lower >= self._sample.observed:
            return lower
        curve = self._curve(0)
        own = (curve.at_coverage(curve.counts.n) if self._by_coverage else None) or curve.observed
        return max(lower, self._sample.observed * (1 - self._z * self._error(own, 0)))

    def _within_reason(self, value: Measurement, q: float, m: float) -> Measurement:
        """The limits cut to what is possible, and the warnings that the size and the sample call for."""
        if value.estimate is None or value.lower is None or value.upper is None:
            return value
        counts, seen = self._coverage.counts, self._sample.observed
        warnings = [*value.warnings, *[_LONG] * (SUPPORTED * counts.n < m < math.inf)]
        lower = value.lower
        if q == 0 and m > counts.n:
            lower = min(max(lower, seen) if m == math.inf else self._not_below_own(lower), value.estimate)
        upper = value.upper if self._is_uncapped else max(min(value.upper, m), value.estimate)
        if (seen == 1 and m > counts.n) or upper > _WIDEST * value.estimate:
            return replace(value, lower=lower, upper=None, warnings=[*warnings, _ONE_CLASS if seen == 1 else _NO_LIMIT])
        return replace(value, lower=lower, upper=upper, warnings=warnings)

    def _depends_on_lumped(self, m: float) -> bool:
        """A class seen j times is missed with a chance of at most (1 − m/n)^j."""
        sample = self._sample
        missed = max(1 - m / self._coverage.counts.n, 0) ** ((sample.lumped_above or 0) + 1)
        return sample.abundant * missed > _LUMPED_DOUBT

    def _with_sampling_error(self, statistic: Statistic, q: float, m: float) -> Measurement:
        estimate = math.exp(min(statistic.value, 600))
        error, symmetric = self._error(statistic, q), q == 0 and m < math.inf
        margin = min(self._z * error, 50)
        lower, upper = (1 - margin, 1 + margin) if symmetric else (math.exp(-margin), math.exp(margin))
        return Measurement(estimate, se=estimate * error, lower=estimate * lower, upper=estimate * upper)

    def _error(self, statistic: Statistic, q: float) -> float:
        """The SE of a logarithm. Richness keeps the band of the curves, and `chao` that of iNEXT."""
        variance = self._resamples.variance(statistic.influence)
        if q > 0 and self._estimator != "chao" and self._occasions is not None:
            variance += self._occasions.covariance(statistic.influence) * self._few_occasions
        return math.sqrt(variance)

    @cached_property
    def _occasions(self) -> Occasions | None:
        histories = self._sample.histories
        return Occasions(histories, self._resamples.grid) if histories else None

    @cached_property
    def _few_occasions(self) -> float:
        """Student's allowance for a variance that the occasions themselves had to tell."""
        return float(stdtrit(max(self._coverage.counts.n - 1, 2), 0.975) / NormalDist().inv_cdf(0.975)) ** 2

    def _given_the_total(self, curve: Curve, m: float, chao: Measurement) -> Measurement:
        """Chao's value, with the unseen classes as many as the estimator says, and with its doubt about them."""
        assert chao.estimate is not None
        assert chao.se is not None
        if curve.q > curve.counts.times.max() and m == math.inf:
            return _TOO_HIGH
        if curve.q >= _FREE_OF_UNSEEN and chao.estimate <= self._sample.observed:
            return chao
        if (total := self._total) is None:
            return chao
        if total.estimate is None:
            return Measurement(None, status=total.status, warnings=total.warnings)
        numbers = total.lower or total.estimate, total.estimate, total.upper or total.estimate
        low_end, middle, high_end = map(curve.population_of, numbers)
        if not (low_end and middle and high_end):
            return _TOO_HIGH
        low, estimate, high = sorted(curve.towards(math.exp(end.value), m) for end in (low_end, middle, high_end))
        error = self._error(middle, curve.q) if m == math.inf else chao.se / chao.estimate
        sampling = self._z * error
        down, up = (
            min(math.sqrt(sampling**2 + doubt**2 + 2 * _TOGETHER * sampling * doubt), 50)
            for doubt in (math.log(estimate / low), math.log(high / estimate))
        )
        estimate = min(estimate, max(total.estimate, 1))
        return Measurement(
            estimate,
            se=estimate * (down + up) / (2 * self._z),
            lower=estimate * math.exp(-down),
            upper=min(estimate * math.exp(up), max(total.upper or math.inf, estimate)),
            status=total.status,
            warnings=total.warnings,
        )


def _at_least_one(value: Measurement) -> Measurement:
    numbers = {name: getattr(value, name) for name in ("estimate", "lower", "upper")}
    raised: dict[str, Any] = {name: 1.0 for name, number in numbers.items() if number is not None and number < 1}
    return replace(value, **raised)
