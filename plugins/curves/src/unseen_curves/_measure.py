"""The curve of richness as a measure, so that other plugins can give the same numbers."""

from collections.abc import Sequence
from statistics import NormalDist
from typing import Any

from pydantic import Field

import unseen
from unseen import Context, Measurement, Sample

from ._section import Curves

_BEYOND_REACH = Measurement.inapplicable(
    "beyond-reach", "A curve is of samples. For the population, estimate its total."
)


class ExpectedRichness(unseen.Measure):
    """The classes expected in a sample of a given size or coverage, as `unseen curve` gives them."""

    name = "expected-richness"
    citation = Curves.citation
    data = ("abundance", "incidence")

    class Options(unseen.Options):
        extrapolation: str | dict[str, Any] | None = Field(
            None, description="The method, as `unseen curve -m` takes it."
        )

    def at_sizes(self, sample: Sample, sizes: Sequence[float], options: Any, context: Context) -> list[Measurement]:
        from ._curves import LARGEST_SIZE

        return _values(sample, "sizes", sizes, LARGEST_SIZE, options, context)

    def at_coverages(
        self, sample: Sample, coverages: Sequence[float], options: Any, context: Context
    ) -> list[Measurement]:
        from ._curves import HIGHEST_COVERAGE

        return _values(sample, "coverage", coverages, HIGHEST_COVERAGE, options, context)

    def label(self, options: Any) -> str:
        return "Classes"


def _values(
    sample: Sample, kind: str, targets: Sequence[float], most: float, options: Any, context: Context
) -> list[Measurement]:
    """The SE is that of a normal distribution with a band as wide."""
    from ._curves import MOST_POINTS, curve

    found = {}
    within = [target for target in targets if target <= most]
    widths = -2 * NormalDist().inv_cdf((1 - context.level) / 2)
    for start in range(0, len(within), MOST_POINTS):
        asked: dict[str, Any] = {kind: within[start : start + MOST_POINTS], "method": options.extrapolation}
        drawn = curve(sample, level=context.level, registry=context.registry, **asked)
        for target, point in zip(asked[kind], drawn.points, strict=True):
            found[target] = Measurement(
                point.estimate,
                se=None if point.lower is None or point.upper is None else (point.upper - point.lower) / widths,
                **{name: getattr(point, name) for name in ("lower", "upper", "size", "coverage")},
                status=unseen.Status.INAPPLICABLE if point.estimate is None else unseen.Status.OK,
                warnings=drawn.warnings,
            )
    return [found.get(target, _BEYOND_REACH) for target in targets]
