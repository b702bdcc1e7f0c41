"""Measures: numbers that describe a population or its samples, by which commands can draw and compare them."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Collection, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import TYPE_CHECKING, Any, Self

from .._data._caveat import Caveat
from ._fit import Status
from ._plain import spec_text
from ._protocols import Method

if TYPE_CHECKING:
    from .._data._sample import Sample
    from .._data._study import Study
    from ._context import Context


@dataclass(frozen=True)
class Measurement:
    """One value of a measure. A number that cannot be had is None.

    Attributes:
        estimate: None unless the status is `ok` or `fallback`. Any status but `ok` needs a warning that explains it.
        size: The individuals, or occasions, of the sample that it is for. None for the population.
        coverage: The share of the population that belongs to the classes in such a sample.
        label: What was measured. The core fills it in.
    """

    estimate: float | None
    _: KW_ONLY
    se: float | None = None
    lower: float | None = None
    upper: float | None = None
    size: float | None = None
    coverage: float | None = None
    status: Status = Status.OK
    warnings: Sequence[Caveat] = ()
    label: str = ""

    @classmethod
    def inapplicable(cls, code: str, message: str) -> Self:
        """No value, because these data cannot support one, with the reason."""
        return cls(None, status=Status.INAPPLICABLE, warnings=(Caveat(code, message),))


class AnyMeasure(Method):
    """What measures of one sample and of two have in common.

    Attributes:
        data: `abundance`, `incidence` or both. It is never shown another kind, nor an empty sample.
    """

    data: Collection[str] = ("abundance",)

    def label(self, options: Any) -> str:
        """Optional: a few words for an axis or a heading."""
        return spec_text(self.name, options.model_dump(mode="json", exclude_defaults=True))


class Measure(AnyMeasure, ABC):
    """A number, such as a diversity, that can be estimated for a sample of another size or for the population."""

    @abstractmethod
    def at_sizes(self, sample: Sample, sizes: Sequence[float], options: Any, context: Context) -> Sequence[Measurement]:
        """One value for each size. A size is 1 or more and need not be whole; infinity is the population."""

    def at_coverages(
        self, sample: Sample, coverages: Sequence[float], options: Any, context: Context
    ) -> Sequence[Measurement]:
        """Optional: one value for each coverage, above 0 and at most 1, with the size that reaches it."""
        reason = f"{self.name} cannot be estimated at a given coverage. Ask for it at a size."
        return [Measurement.inapplicable("no-coverage", reason)] * len(coverages)


class PairMeasure(AnyMeasure, ABC):
    """A number, such as a similarity, that describes two populations together, in whichever order they come."""

    @abstractmethod
    def between(self, pair: Study, options: Any, context: Context) -> Measurement:
        """The value for a Study of two samples of one kind, which has their `counts`."""
