"""What a curve holds."""

from dataclasses import dataclass
from typing import Any, Literal

import unseen
from unseen.toolkit import Results, Tabular

Part = Literal["rarefied", "observed", "extrapolated"]


@dataclass(frozen=True, kw_only=True)
class Point:
    """The classes expected in a sample of this `size`, and its `coverage`. A number that cannot be had is None.

    Attributes:
        more: At a target coverage, the individuals or occasions to add to the sample. 0 if it has enough.
        size_lower, size_upper: At a target coverage, the interval of the size.
    """

    size: float | None
    part: Part | None = None
    estimate: float | None = None
    lower: float | None = None
    upper: float | None = None
    coverage: float | None = None
    coverage_lower: float | None = None
    coverage_upper: float | None = None
    size_lower: float | None = None
    size_upper: float | None = None
    more: int | None = None


_SHOWN = ("sample", "size", "part", "estimate", "lower", "upper", "coverage", "warning_codes")


@dataclass(frozen=True, kw_only=True, repr=False)
class Curve(Tabular):
    """One sample's curve. Where points have no estimate, a warning says why.

    Attributes:
        size: The sample's own size, in its `unit`.
        method: What the extrapolation rests on.
    """

    _shown = _SHOWN

    sample: str | None
    observed: int
    size: int | None
    unit: Literal["individuals", "occasions"]
    method: str
    level: float
    points: tuple[Point, ...]
    warnings: tuple[unseen.Caveat, ...]

    def to_rows(self) -> list[dict[str, Any]]:
        """One flat dict for each point."""
        facts = {"unit": self.unit, "method": self.method, "level": self.level}
        codes = " ".join(warning.code for warning in self.warnings)
        return [{"sample": self.sample, **vars(point), **facts, "warning_codes": codes} for point in self.points]


class Curves(Results[Curve]):
    """A list of curves that also gives their points as one tidy table."""

    _shown = _SHOWN
