"""The report's section on diversity."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from unseen import ReportData, ReportPlot, ReportProse, ReportSection, ReportValues
from unseen.toolkit import figures

from ._measures import HillNumber

_MOST_PROFILES = 30  # Each takes about six times as long as a sample's two figures.


class Profiles(ReportSection):
    """Shannon and Simpson diversity, and the profile over the order q."""

    name = "diversity-profiles"
    title = "How diverse is it?"
    order = 20
    citation = HillNumber.citation

    def blocks(self, data: ReportData, options: Any) -> Iterator[str | ReportValues | ReportPlot | ReportProse]:
        from ._diversity import diversities
        from ._plot import plot, profile_orders

        # Beyond richness a lumped tail leaves nothing to show, and marked individuals have no diversity.
        if not any(sample.observed > 1 and not (sample.abundant or sample.marked) for sample in data.samples):
            return
        estimate = partial(
            diversities, method=data.method, level=data.level, executor=data.executor, registry=data.registry
        )
        found = estimate(data.samples, [1, 2])
        shannon, simpson = found[::2], found[1::2]
        if not any(one.estimate for one in found):
            return
        yield (
            "Richness counts every class alike, however rare. Shannon diversity weighs each by its share, and Simpson "
            "diversity favours the common ones. Both are the number of equally common classes that would be as "
            "diverse, and a sample tells them far more closely than it tells richness."
        )
        finite = any(result.fraction for result in data.results)
        population = "an endless population with the same shares" if finite else "the population"
        if all(sample.occasions for sample in data.samples):
            population += " from the frequencies of presence"
        yield ReportValues(
            {
                "Shannon diversity (q = 1)": [(one.estimate, one.lower, one.upper) for one in shannon],
                "Simpson diversity (q = 2)": [(one.estimate, one.lower, one.upper) for one in simpson],
            },
            f"Hill numbers, estimated for {population}. Their intervals are asymptotic, on the log scale.",
            "estimated Shannon diversity (the effective number of classes)",
            [(*one.warnings, *other.warnings) for one, other in zip(shannon, simpson, strict=True)],
        )
        yield ReportProse(
            methods=(
                f"Shannon and Simpson diversity were estimated for {population} as the Hill numbers of orders 1 and 2, "
                "following Chao, Wang and Jost (2013) and Chao and Jost (2015), except that the unseen classes were "
                f"given gamma-distributed abundances that agree with the estimated total. Their {100 * data.level:g}% "
                "intervals were found on the log scale, from the variance under the bootstrap population of Chao et "
                "al. (2014) and, for Shannon diversity, the interval of the total."
            ),
            citation=self.citation,
        )
        drawn = data.at_most(_MOST_PROFILES)
        drawn[:] = [sample for sample in drawn if sample.observed > 1 and not sample.abundant]
        # The lowest orders would show the richness of an endless population, beside that of the finite whole.
        orders = [q for q in profile_orders(3, len(drawn)) if q >= 1 or not finite]
        caption = "Diversity by its order. The more steeply it falls, the less even the classes are."
        if len(drawn) < len(data.samples):
            caption += f" It shows {len(drawn)} of the {len(data.samples):,} samples."
        if drawn:
            yield ReportPlot(partial(plot, figures.remember(data.samples, estimate(drawn, orders))), caption)
