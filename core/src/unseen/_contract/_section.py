"""How a plugin adds a section to the report. It hands over text, tables and plots, and never markup."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import TYPE_CHECKING, Any, ClassVar

from .._data._caveat import Caveat
from .._data._study import Study
from ._protocols import Method

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from .._data._sample import Sample
    from ._catalogues import Catalogues
    from ._protocols import Spec
    from ._results import Estimate

# A number, or an estimate with its lower and upper limits.
Value = float | tuple[float | None, float | None, float | None] | None


@dataclass(frozen=True, kw_only=True)
class ReportData:
    """What a report is about.

    Attributes:
        samples: A Study, with its metadata and its notes on how it was read. It has our words, not the user's: the
            page rewords all text, and must do so only once.
        results: The answer for each sample, in the same order.
        method: The method that gave them, as `estimate` takes it. None is the default.
    """

    samples: Sequence[Sample]
    results: Sequence[Estimate]
    method: Spec | None
    level: float
    seed: int
    registry: Catalogues
    executor: Executor | None = None

    def at_most(self, count: int) -> Study:
        """Samples for a plot that cannot hold all: from each group alike, evenly spaced from shallowest to deepest."""
        groups: dict[str | None, list[int]] = {}
        depths = [sample.occasions or sample.individuals or 0 for sample in self.samples]
        for place in sorted(range(len(depths)), key=depths.__getitem__):
            groups.setdefault(self.samples[place].group, []).append(place)
        turns = [place for row in zip_longest(*groups.values()) for place in row if place is not None][:count]
        chosen = []
        for group, places in groups.items():
            share = sum(self.samples[place].group == group for place in turns)
            chosen += [places[i * (len(places) - 1) // max(share - 1, 1)] for i in range(share)]
        study = Study(self.samples)
        study[:] = [self.samples[place] for place in sorted(chosen)]
        return study


@dataclass(frozen=True)
class ReportTable:
    """Records whose keys are the headings. A cell is text, a number, `(estimate, lower, upper)`, or None."""

    rows: Sequence[Mapping[str, Any]]
    caption: str = ""


@dataclass(frozen=True)
class ReportValues:
    """Under each heading, a value for every sample. In a study the groups' means are shown, and the samples later.

    Attributes:
        finding: What the first column holds, such as "Shannon diversity", if the opening results should tell it.
        warnings: Those of each sample.
    """

    columns: Mapping[str, Sequence[Value]]
    caption: str = ""
    finding: str = ""
    warnings: Sequence[Sequence[Caveat]] = ()


@dataclass(frozen=True, kw_only=True)
class ReportProse:
    """Sentences for a paper: for the opening `results`, and for the `methods` with the `citation` that they use."""

    results: str = ""
    methods: str = ""
    citation: str = ""


@dataclass(frozen=True)
class ReportPlot:
    """`draw` receives a matplotlib Axes in the report's style, once for wide screens and once for narrow ones."""

    draw: Callable[[Any], object]
    caption: str


Block = str | Caveat | ReportTable | ReportValues | ReportPlot | ReportProse


class ReportSection(Method, ABC):
    """A part of the report. Each of its options is a flag of `unseen report`, with its description as the help.

    Attributes:
        title: The heading.
        order: Sections appear by this, lowest first.
    """

    title: ClassVar[str] = ""
    order: ClassVar[int] = 100

    @abstractmethod
    def blocks(self, data: ReportData, options: Any) -> Iterable[Block]:
        """Paragraphs, warnings, tables and plots, in order. With none, the section is left out."""

    def methods_text(self, data: ReportData, options: Any) -> str:
        """Optional: sentences for the methods, which use the `citation`. Asked if it appears with no ReportProse."""
        return ""

    def grouping(self, samples: Study, options: Any) -> str | None:
        """Optional: a column of the metadata by which the options group the samples. Asked if nothing else does."""
        return None
