"""The measures that this plugin registers, for any command to use."""

from collections.abc import Sequence
from typing import Any, Self

from pydantic import Field, model_validator

import unseen
from unseen import Context, Measurement, Sample, Study

from ._names import PAIR_LABELS, Form, PairIndex, label, order


class HillNumber(unseen.Measure):
    """The effective number of classes: richness at q = 0, Shannon diversity at 1, and Simpson diversity at 2."""

    name = "hill-number"
    citation = (
        "Chao, Wang and Jost (2013), Methods in Ecology and Evolution 4, 1091–1100; Chao et al. (2014), Ecological "
        "Monographs 84, 45–67; Chao and Jost (2015), Methods in Ecology and Evolution 6, 873–882"
    )
    data = ("abundance", "incidence")

    class Options(unseen.Options):
        q: float = Field(1, ge=0, description="The order. The higher it is, the less the rare classes count.")
        form: Form = Field(
            "hill",
            description="The Hill number D; or ln D at q = 1, 1 − 1/D at q = 2, (D − 1)/(richness − 1), or "
            "ln D/ln richness at q = 1.",
        )
        estimator: str | dict[str, Any] | None = Field(
            None, description="The estimator of the total, if not the default; or chao, for iNEXT's numbers."
        )

        @model_validator(mode="after")
        def _has_meaning(self) -> Self:
            if self.form == "evenness" and self.q == 0:
                raise ValueError("evenness needs an order q above 0")
            return self

    def at_sizes(self, sample: Sample, sizes: Sequence[float], options: Any, context: Context) -> list[Measurement]:
        return _values(sample, sizes, False, options, context)

    def at_coverages(
        self, sample: Sample, coverages: Sequence[float], options: Any, context: Context
    ) -> list[Measurement]:
        return _values(sample, coverages, True, options, context)

    def label(self, options: Any) -> str:
        return label(options.form, options.q)


def _values(
    sample: Sample, targets: Sequence[float], by_coverage: bool, options: Any, context: Context
) -> list[Measurement]:
    from ._hill._forms import values
    from ._hill._values import Hill

    hill = Hill(sample, targets, by_coverage, options.estimator, context)
    return values(hill, options.form, order(options.form, options.q))


class ChaoOverlap(unseen.PairMeasure):
    """The classes that two populations share, or their similarity, allowing for shared classes that were missed."""

    name = "chao-overlap"
    citation = (
        "Chao, Chazdon, Colwell and Shen (2005), Ecology Letters 8, 148–159; Pan, Chao and Foissner (2009), Journal of "
        "Agricultural, Biological, and Environmental Statistics 14, 452–468"
    )
    data = ("abundance", "incidence")

    class Options(unseen.Options):
        index: PairIndex = Field("shared", description="A lower bound for the classes shared, or a similarity.")

    def between(self, pair: Study, options: Any, context: Context) -> Measurement:
        from ._shared import measurement

        return measurement(pair, options.index, context.level)

    def label(self, options: Any) -> str:
        return PAIR_LABELS[options.index]
