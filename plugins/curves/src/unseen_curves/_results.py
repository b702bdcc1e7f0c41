"""What a curve holds."""

from dataclasses import dataclass
from typing import Any, Literal

import unseen
from unseen.toolkit import Results, Tabular

Part = Literal["rarefied", "observed", "extrapolated"]
AGAIN = "_again"  # Where a curve keeps the call that made it. It is no field, so it is neither compared nor stored.


@dataclass(frozen=True, kw_only=True)
class Point:
    """The classes expected in a sample of this `size`, and its `coverage`. A number that cannot be had is None.

    Attributes:
        chance_new: That the next individual is of a new class, or that the next occasion finds one.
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
    chance_new: float | None = None


_SHOWN = ("sample", "group", "index", "size", "part", "estimate", "lower", "upper", "coverage", "warning_codes")


@dataclass(frozen=True, kw_only=True, repr=False)
class Curve(Tabular):
    """One sample's curve. Where points have no estimate, a warning says why.

    Attributes:
        size: The sample's own size, in its `unit`.
        method: What the extrapolation rests on.
        at_least: The times that a class must be seen to be counted.
        missed, chance_new: At the sample's own size, 1 − coverage and the chance of a new class next.
        predictive: Whether the bands beyond the sample are for what it will show when it has grown. Otherwise they
            hold the sampling error of the method's number.
        index, q: Where they were asked for, what the points estimate in place of richness, and its order.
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
    at_least: int = 1
    missed: float | None = None
    chance_new: float | None = None
    predictive: bool = False
    group: str | None = None
    index: str | None = None
    q: float | None = None

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != AGAIN}

    def to_rows(self) -> list[dict[str, Any]]:
        """One flat dict for each point."""
        facts: dict[str, Any] = {"unit": self.unit, "method": self.method, "level": self.level}
        codes = " ".join(warning.code for warning in self.warnings)
        facts |= {"warning_codes": codes, "at_least": self.at_least}
        facts |= {} if self.group is None else {"group": self.group}
        facts |= {} if self.index is None else {"index": self.index, "q": self.q}
        return [{"sample": self.sample, **vars(point), **facts} for point in self.points]


class Curves(Results[Curve]):
    """A list of curves that also gives their points as one tidy table."""

    _shown = _SHOWN
