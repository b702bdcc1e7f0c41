"""How a plugin adds a section to the report. It hands over text, tables and plots, and never markup."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

from ._protocols import Method

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from .._data._caveat import Caveat
    from .._data._sample import Sample
    from ._catalogues import Catalogues
    from ._protocols import Spec
    from ._results import Estimate


@dataclass(frozen=True, kw_only=True)
class ReportData:
    """What a report is about.

    Attributes:
        samples: A Study, with its metadata and its notes on how it was read.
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


@dataclass(frozen=True)
class ReportTable:
    """Records whose keys are the headings. A cell is text, a number, or None."""

    rows: Sequence[Mapping[str, Any]]
    caption: str = ""


@dataclass(frozen=True)
class ReportPlot:
    """`draw` receives a matplotlib Axes in the report's style, once for wide screens and once for narrow ones."""

    draw: Callable[[Any], object]
    caption: str


class ReportSection(Method, ABC):
    """A part of the report. Each of its options is a flag of `unseen report`, with its description as the help.

    Attributes:
        title: The heading.
    """

    title: ClassVar[str] = ""

    @abstractmethod
    def blocks(self, data: ReportData, options: Any) -> Iterable[str | Caveat | ReportTable | ReportPlot]:
        """Paragraphs, warnings, tables and plots, in order. With none, the section is left out."""

    def methods_text(self, data: ReportData, options: Any) -> str:
        """Optional: sentences for the methods paragraph. Asked only if the section appears."""
        return ""
