"""Hill numbers, as a measure that any command can use."""

from collections.abc import Sequence
from typing import Any

from pydantic import Field

import unseen
from unseen import Context, Measurement, Sample

_NAMES = {0: "Richness", 1: "Shannon diversity", 2: "Simpson diversity"}


class HillNumber(unseen.Measure):
    """The effective number of classes: richness at q = 0, exp(entropy) at 1, and 1/Simpson's index at 2."""

    name = "hill-number"
    citation = (
        "Chao, Wang and Jost (2013), Methods in Ecology and Evolution 4, 1091–1100; Chao et al. (2014), Ecological "
        "Monographs 84, 45–67; Chao and Jost (2015), Methods in Ecology and Evolution 6, 873–882"
    )
    data = ("abundance", "incidence")

    class Options(unseen.Options):
        q: float = Field(1, ge=0, description="The order. The higher it is, the less the rare classes count.")
        estimator: str | None = Field(
            None, description="The estimator of the total, if not the default; or chao, for iNEXT's numbers."
        )

    def at_sizes(self, sample: Sample, sizes: Sequence[float], options: Any, context: Context) -> list[Measurement]:
        from ._hill._values import values

        return values(sample, sizes, False, options.q, options.estimator, context)

    def at_coverages(
        self, sample: Sample, coverages: Sequence[float], options: Any, context: Context
    ) -> list[Measurement]:
        from ._hill._values import values

        return values(sample, coverages, True, options.q, options.estimator, context)

    def label(self, options: Any) -> str:
        return f"{_NAMES.get(options.q, 'Diversity')} (q = {options.q:g})"
