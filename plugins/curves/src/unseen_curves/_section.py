"""The report's section on sampling effort."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from pydantic import Field

import unseen

_MOST_SAMPLES = 60


class Curves(unseen.ReportSection):
    """Accumulation curves, and the effort that a coverage needs."""

    name = "curves"
    title = "Would more sampling find more?"
    citation = (
        "Colwell et al. (2012), Journal of Plant Ecology 5, 3–21; Chao and Jost (2012), Ecology 93, 2533–2547; "
        "Chao et al. (2014), Ecological Monographs 84, 45–67"
    )

    class Options(unseen.Options):
        target_coverage: float = Field(0.95, gt=0, lt=1, description="Tell how large a sample this coverage needs.")

    def blocks(
        self, data: unseen.ReportData, options: Any
    ) -> Iterator[str | unseen.Caveat | unseen.ReportTable | unseen.ReportPlot]:
        from . import _text
        from ._curves import curves
        from ._plot import plot

        samples = list(data.samples)
        if len(samples) > _MOST_SAMPLES:
            samples.sort(key=lambda sample: sample.occasions or sample.individuals or 0)
            samples = [samples[i * (len(samples) - 1) // (_MOST_SAMPLES - 1)] for i in range(_MOST_SAMPLES)]
            yield (
                f"This section shows {_MOST_SAMPLES} of the {len(data.samples):,} samples, evenly spaced from the "
                "smallest to the largest. The command unseen curve gives them all."
            )
        curves_at = partial(curves, samples, level=data.level, registry=data.registry)
        whole = curves_at()
        if not any(point.estimate for curve in whole for point in curve.points):
            yield from _text.warnings(whole)
            return
        yield (
            "A curve that is still rising means that more sampling would find more classes. Coverage is the share of "
            "the population that belongs to the classes seen."
        )
        for unit in sorted({curve.unit for curve in whole}):
            alike = [curve for curve in whole if curve.unit == unit]
            key = "The dot is the sample, and the dashed line is extrapolated."
            yield unseen.ReportPlot(partial(plot, alike), f"Classes expected, by the number of {unit}. {key}")
            yield unseen.ReportPlot(partial(plot, alike, y="coverage"), f"Coverage, by the number of {unit}.")
        needed = curves_at(coverage=options.target_coverage)
        yield unseen.ReportTable(
            _text.rows(needed, by_coverage=True),
            f"The size that a coverage of {100 * options.target_coverage:g}% needs, how much more that is than was "
            "sampled, and the classes expected there.",
        )
        if len(samples) > 1:
            yield unseen.ReportTable(
                _text.rows(curves_at(equal="coverage"), by_coverage=True),
                "Classes expected at equal coverage: the highest that every sample reaches at twice its size.",
            )
        yield from dict.fromkeys([*_text.warnings(whole), *_text.warnings(needed)])

    def methods_text(self, data: unseen.ReportData, options: Any) -> str:
        from ._methods import Method

        forecasts = Method.named(None, 1, 0, data.registry, to_coverage=True).forecasts
        text = (
            f"Richness and sample coverage were rarefied{'' if forecasts else ' and extrapolated'} following Colwell "
            f"et al. (2012) and Chao and Jost (2012), with {100 * data.level:g}% bands from the variance under the "
            "bootstrap population of Chao et al. (2014)."
        )
        forecast = " They were extrapolated with the posterior predictive distribution of the method auto."
        return text + forecast * forecasts
