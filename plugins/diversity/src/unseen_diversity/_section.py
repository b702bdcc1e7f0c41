"""The report's section on diversity."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import unseen

from ._measures import HillNumber

_MOST_SAMPLES = 60


class Profiles(unseen.ReportSection):
    """Shannon and Simpson diversity, and the profile over the order q."""

    name = "diversity-profiles"
    title = "How diverse is it?"
    citation = HillNumber.citation

    def blocks(
        self, data: unseen.ReportData, options: Any
    ) -> Iterator[str | unseen.Caveat | unseen.ReportTable | unseen.ReportPlot]:
        from . import _text
        from ._diversity import diversities
        from ._plot import plot, profile_orders

        # Beyond richness a lumped tail leaves nothing to show.
        usable = [sample for sample in data.samples if sample.observed > 1 and not sample.abundant]
        samples = usable[:: -(-len(usable) // _MOST_SAMPLES) or 1]
        estimate = partial(diversities, method=data.method, level=data.level, registry=data.registry)
        profiles = estimate(samples, profile_orders(3, len(samples)), executor=data.executor)
        table = [one for one in profiles if one.q in (1, 2)]
        if not any(one.estimate for one in table):
            return
        yield (
            "Richness counts every class alike, however rare. Shannon diversity weighs each by its share, and Simpson "
            "diversity favours the common ones. Both are the number of equally common classes that would be as "
            "diverse, and a sample tells them far more closely than it tells richness."
        )
        if len(samples) < len(data.samples):
            yield (
                f"This section shows {len(samples)} of the {len(data.samples):,} samples. The command unseen diversity "
                "gives them all."
            )
        yield unseen.ReportPlot(
            partial(plot, profiles), "Diversity by its order. The more steeply it falls, the less even the classes are."
        )
        yield unseen.ReportTable(
            _text.rows(table), f"Estimates for the whole population, with {100 * data.level:g}% intervals."
        )
        told = {warning.code for result in data.results for warning in result.warnings}
        yield from (warning for warning in _text.warnings(table) if warning.code not in told)

    def methods_text(self, data: unseen.ReportData, options: Any) -> str:
        return (
            "Hill numbers were estimated following Chao, Wang and Jost (2013) and Chao and Jost (2015), but with the "
            "abundances of the unseen classes drawn from a gamma distribution that agrees with the estimated total."
        )
