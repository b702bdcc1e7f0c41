"""The report's section on diversity."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

from unseen import Estimate, ReportData, ReportPlot, ReportProse, ReportSection, ReportValues, Sample
from unseen.toolkit import figures

from ._measures import HillNumber

if TYPE_CHECKING:
    from ._diversity import Diversities, Diversity

_MOST_PROFILES = 30  # Each takes about six times as long as a sample's two figures.


class Profiles(ReportSection):
    """Shannon and Simpson diversity, and the profile over the order q."""

    name = "diversity-profiles"
    title = "How diverse is it?"
    order = 20
    citation = HillNumber.citation

    def blocks(self, data: ReportData, options: Any) -> Iterator[str | ReportValues | ReportPlot | ReportProse]:
        from ._plot import plot, profile_orders

        # Beyond richness a lumped tail leaves nothing to show, and marked individuals have no diversity.
        if not any(sample.observed > 1 and not (sample.abundant or sample.marked) for sample in data.samples):
            return
        found = _estimated(data, data.samples, [1, 2])
        shannon, simpson = found[::2], found[1::2]
        if not any(one.estimate for one in found):
            return
        yield (
            "Richness counts every class alike, however rare. Shannon diversity weighs each by its share, and Simpson "
            "diversity favours the common ones. Both are the number of equally common classes that would be as "
            "diverse, and a sample tells them far more closely than it tells richness."
        )
        finite = any(result.fraction for result in data.results)
        caption, prose = _described(data)
        yield ReportValues(
            {
                "Shannon diversity (q = 1)": [(one.estimate, one.lower, one.upper) for one in shannon],
                "Simpson diversity (q = 2)": [(one.estimate, one.lower, one.upper) for one in simpson],
            },
            caption,
            "estimated " * (not _all_counted(data)) + "Shannon diversity (the effective number of classes)",
            [(*one.warnings, *other.warnings) for one, other in zip(shannon, simpson, strict=True)],
        )
        yield prose
        drawn = data.at_most(_MOST_PROFILES)
        drawn[:] = [sample for sample in drawn if sample.observed > 1 and not sample.abundant]
        # The lowest orders would show a second estimate of the whole's richness, beside the method's own.
        orders = [q for q in profile_orders(3, len(drawn)) if q >= 1 or not finite]
        caption = "Diversity by its order. The more steeply it falls, the less even the classes are."
        if len(drawn) < len(data.samples):
            caption += f" It shows {len(drawn)} of the {len(data.samples):,} samples."
        if drawn:
            yield ReportPlot(partial(plot, figures.remember(data.samples, _estimated(data, drawn, orders))), caption)


def _estimated(data: ReportData, samples: Sequence[Sample], orders: Sequence[float]) -> "Diversities":
    """Of each sample's population, or of its finite whole, which is as a sample of the whole's size."""
    from ._diversity import Diversities, diversities

    estimate = partial(diversities, q=orders, method=data.method, level=data.level, registry=data.registry)
    if not any(result.fraction for result in data.results):
        return estimate(samples, executor=data.executor)
    totals = {id(sample): result for sample, result in zip(data.samples, data.results, strict=True)}
    found = Diversities()
    for sample in samples:
        total, size = totals[id(sample)], sample.occasions or sample.individuals or 1
        found.extend(_of_whole(one, total) for one in estimate([sample], size=size / min(total.fraction or 1, 1)))
    return found


def _of_whole(value: "Diversity", total: Estimate) -> "Diversity":
    """The value expected at the whole's size, as one for this very whole, of which the sample is a known part."""
    from ._hill._values import SUPPORTED

    if value.estimate is None or total.estimate is None or total.fraction is None:
        return replace(value, estimate=None, se=None, lower=None, upper=None)
    if total.fraction == 1:
        return replace(value, se=None, lower=None, upper=None, warnings=())
    estimate, share = min(value.estimate, total.estimate), math.sqrt(1 - total.fraction)
    lower, upper = (end and estimate * (end / value.estimate) ** share for end in (value.lower, value.upper))
    # So near the sample, the doubts about an endless population's total have no bearing.
    warnings = () if upper and SUPPORTED * total.fraction >= 1 else value.warnings
    upper = upper and min(upper, total.upper or math.inf)
    return replace(value, estimate=estimate, se=None, lower=lower, upper=upper, warnings=warnings)


def _all_counted(data: ReportData) -> bool:
    return {result.fraction for result in data.results if result.estimate is not None} == {1}


def _described(data: ReportData) -> tuple[str, ReportProse]:
    """The table's caption, and the methods."""
    source = " from the frequencies of presence" * all(sample.occasions for sample in data.samples)
    if _all_counted(data):
        methods = (
            f"Shannon and Simpson diversity were calculated{source} as the Hill numbers of orders 1 and 2 (Chao et al. "
            "2014). The whole was counted, so they are the values observed, and have no interval."
        )
        citation = next(one for one in HillNumber.citation.split("; ") if "(2014)" in one)
        return f"Hill numbers of the whole{source}, as observed.", ReportProse(methods=methods, citation=citation)
    finite = any(result.fraction for result in data.results)
    population = ("the finite whole" if finite else "the population") + source
    total = "lower bound" if any(result.target == "lower-bound" for result in data.results) else "total"
    total += " for an endless population" * finite
    methods = (
        f"Shannon and Simpson diversity were estimated for {population} as the Hill numbers of orders 1 and 2, "
        f"{'extrapolated to the size of the whole, ' * finite}"
        "following Chao, Wang and Jost (2013) and Chao and Jost (2015), except that the unseen classes were "
        f"given beta-distributed shares that agree with the estimated {total}. Their {100 * data.level:g}% "
        "intervals were found on the log scale, from the variance under the bootstrap population of Chao et "
        "al. (2014) and, for Shannon diversity, the interval of that estimate."
    )
    methods += " They were narrowed by the finite-population correction √(1 − F), for the fraction F sampled." * finite
    caption = f"Hill numbers, estimated for {population}. Their intervals are asymptotic, on the log scale."
    return caption, ReportProse(methods=methods, citation=HillNumber.citation)
