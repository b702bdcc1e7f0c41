"""The report's section on sampling effort."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

from pydantic import Field

from unseen import Estimate, Options, ReportData, ReportPlot, ReportProse, ReportSection, ReportValues
from unseen.toolkit import figures, listed

if TYPE_CHECKING:
    from ._results import Curve, Point

Triple = tuple[float | None, float | None, float | None]

_MOST_CURVES = 60
_MOST_SEARCHED = 100  # samples for which to find the size of a coverage, which takes twice as long as a forecast
_TIMES = 2


class CurvesOptions(Options):
    target_coverage: float = Field(0.95, gt=0, lt=1, description="Tell how large a sample this coverage needs.")


class Curves(ReportSection):
    """Accumulation curves, and the effort that a coverage needs."""

    name = "curves"
    title = "Would more sampling find more?"
    order = 30
    citation = (
        "Colwell et al. (2012), Journal of Plant Ecology 5, 3–21; Chao and Jost (2012), Ecology 93, 2533–2547; "
        "Chao et al. (2014), Ecological Monographs 84, 45–67"
    )
    Options = CurvesOptions

    def blocks(self, data: ReportData, options: Any) -> Iterator[str | ReportValues | ReportPlot | ReportProse]:
        from ._curves import curves
        from ._indices import HILL

        # A method that can forecast does so with the options that gave its totals.
        forecasts = data.method and "populations" in data.registry.estimators[data.results[0].method].offers
        settings: dict[str, Any] = {
            "level": data.level,
            "rng": data.seed,
            "executor": data.executor,
            "registry": data.registry,
        }
        curves_of: Callable[..., Sequence[Curve]] = partial(
            curves, method=data.method if forecasts else None, **settings
        )
        # No sample can grow beyond a finite whole.
        fraction = max((min(r.fraction, 1) for r in data.results if r.fraction and r.estimate), default=0)
        times = min(_TIMES, 1 / fraction) if fraction else _TIMES
        # Coverage is that of an endless population, and without singletons it would claim a census.
        covered = not fraction and any(sample.f(1) for sample in data.samples)
        if times == 1:
            return
        grown = curves_of(data.samples, times=times)
        if not any(curve.points[0].estimate for curve in grown):
            yield from dict.fromkeys(warning.message for curve in grown if curve.observed for warning in curve.warnings)
            return

        effort = "twice the effort" if times == _TIMES else f"{times:.3g} times the effort"
        target = f"{100 * options.target_coverage:g}% coverage"
        units = " or ".join(sorted({curve.unit for curve in grown}))
        new = [_less(_limits(curve.points[0]), curve.observed) for curve in grown]
        if fraction:
            new = [_in_whole(own, result, times) for own, result in zip(new, data.results, strict=True)]
        columns = {f"New classes with {effort}": new}
        rest = " A forecast that reaches the whole is its estimated total, less the number observed." * any(
            _reaches_whole(result, times) for result in data.results
        )
        warnings = [curve.warnings for curve in grown]
        caption = f"Forecasts and their intervals are {_source(grown)}.{rest}"
        if searched := covered and len(data.samples) <= _MOST_SEARCHED:
            needed = curves_of(data.samples, coverage=options.target_coverage)
            columns[f"More {units} for {target}"] = [
                _more(curve) if sample.f(1) else (None, None, None)
                for sample, curve in zip(data.samples, needed, strict=True)
            ]
            warnings = [
                (*own, *(replace(w, message=f"For {target}: {w.message}") for w in curve.warnings if w not in own))
                for own, curve in zip(warnings, needed, strict=True)
            ]
            caption += " Coverage is the share of the population that belongs to the classes seen."
        elif covered:
            caption += f" The command unseen curve --coverage gives the effort that {target} needs."
        yield ReportValues(columns, caption, f"number of new classes forecast with {effort}", warnings)

        methods = (
            "Richness was rarefied following Colwell et al. (2012), with its variance under the bootstrap population "
            f"of Chao et al. (2014). Forecasts for {effort}, and their {100 * data.level:g}% intervals, were "
            f"{_source(grown)}.{rest}"
        )
        if covered:
            methods += " Coverage at other sizes followed Chao and Jost (2012)"
            methods += f", and gave the effort needed for {target}." if searched else "."
        groups = [sample.group for sample in data.samples if sample.group is not None]
        # Groups of replicates are compared by the section that tests them.
        comparable = len(set(groups)) == len(groups) and all(s.f(1) for s in data.samples if s.observed)
        if searched and len(data.samples) > 1 and comparable:
            # A forecast's band cannot go below what was seen. To compare populations, the interval must be theirs.
            richness = {"name": HILL, "q": 0, "estimator": data.method if forecasts else None}
            equal = curves_of(
                data.samples, equal="coverage", index=richness if HILL in data.registry.measures else None
            )
            if reached := next((c.points[0].coverage for c in equal if c.points[0].estimate), None):
                at = f"{_percent(reached)} coverage"
                why = "the highest that all reach with twice the effort"
                column = {f"Classes at {at}": [_limits(curve.points[0]) for curve in equal]}
                caption = f"Richness at equal coverage, {why}. Unlike the numbers observed, these can be compared."
                yield ReportValues(column, caption, f"number of classes at an equal {at}")
                methods += f" Richness was also standardised to {at}, {why}."
        citation = "; ".join(source for source in self.citation.split("; ") if covered or "Jost" not in source)
        yield ReportProse(methods=methods, citation=citation)
        yield from _plots(data, curves_of, times, with_coverage=covered)


def _plots(
    data: ReportData, curves_of: Callable[..., Sequence[Curve]], times: float, *, with_coverage: bool
) -> Iterator[ReportPlot]:
    from . import _results
    from ._plot import plot

    steps = [step / 20 for step in range(1, 21)] + [1 + (times - 1) * step / 10 for step in range(1, 11)]
    drawn = curves_of(data.at_most(_MOST_CURVES), times=None if times == _TIMES else steps)
    some = f" It shows {len(drawn)} of the {len(data.samples):,} samples." * (len(drawn) < len(data.samples))
    for unit in sorted({curve.unit for curve in drawn}):
        alike = figures.remember(data.samples, _results.Curves(curve for curve in drawn if curve.unit == unit))
        key = "The dot is the sample, and the dashed line is the forecast. Where it still rises, more would be found."
        yield ReportPlot(partial(plot, alike), f"Classes expected, by the number of {unit}. {key}{some}")
        if with_coverage:
            yield ReportPlot(partial(plot, alike, y="coverage"), f"Coverage, by the number of {unit}.{some}")


def _reaches_whole(result: Estimate, times: float) -> bool:
    """Whether the forecast is of what the result has estimated already. A lower bound is no forecast."""
    return result.target != "lower-bound" and math.isclose(times * (result.fraction or 0), 1)


def _in_whole(new: Triple, result: Estimate, times: float) -> Triple:
    if result.estimate is None:  # As for a sample that is larger than its whole.
        return None, None, None
    total = result.estimate, result.lower, result.upper
    return _less(total, result.observed) if _reaches_whole(result, times) else new


def _source(found: Sequence[Curve]) -> str:
    methods = listed(sorted({f"“{curve.method}”" for curve in found}))
    if any(curve.predictive for curve in found):
        return f"from the posterior predictive distribution of the method {methods}"
    return f"extrapolated with {methods}, following Colwell et al. (2012)"


def _limits(point: Point) -> Triple:
    return point.estimate, point.lower, point.upper


def _less(value: Triple, start: float) -> Triple:
    estimate, lower, upper = (None if x is None else max(x - start, 0) for x in value)
    return estimate, lower, upper


def _more(curve: Curve) -> Triple:
    point = curve.points[0]
    _, lower, upper = _less((None, point.size_lower, point.size_upper), curve.size or 0)
    return (point.more, lower, upper) if upper != 0 else (point.more, None, None)


def _percent(share: float) -> str:
    """With enough digits that only 1 is 100%."""
    return next((text for digits in range(1, 12) if not (text := f"{share:.{digits}%}").startswith("100")), "100%")
