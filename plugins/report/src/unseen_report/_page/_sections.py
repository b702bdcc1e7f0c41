"""The sections that plugins add."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from pydantic import ValidationError

from unseen import (
    Caveat,
    Options,
    Registry,
    ReportData,
    ReportPlot,
    ReportSection,
    ReportTable,
    UnseenError,
    UsageError,
)
from unseen.toolkit import listed

from .. import _style, _text
from ._blocks import Notice, Picture, Problem, Table


@dataclass
class Section:
    """A plugin's section, ready for the page. Each block comes with the name of its kind."""

    title: str
    citation: str
    blocks: list[tuple[str, Any]] = field(default_factory=list)
    methods_text: str = ""
    problems: list[Problem] = field(default_factory=list)

    def fail(self, error: Exception) -> None:
        message = f"The section “{self.title}” could not be completed: {_text.described(error)}"
        self.blocks.append(("warning", Notice(message)))
        self.problems.append(Problem(message, 2 if isinstance(error, UnseenError) else 1))


def with_options(registry: Registry, given: Mapping[str, Any]) -> list[tuple[ReportSection, Options]]:
    """Each section with its share of the options. A wrong option is refused before any work."""
    sections = registry.report_sections.values()
    known = sorted({key for section in sections for key in section.Options.model_fields})
    for key in given.keys() - known:
        choices = f"Its sections take {listed(known)}." if known else "No installed section takes any."
        raise UsageError(f"The report has no option {key!r}. {choices}")
    found = []
    for section in sections:
        try:
            found.append(
                (section, section.Options(**{k: given[k] for k in given.keys() & section.Options.model_fields}))
            )
        except ValidationError as error:
            problem = error.errors()[0]
            cause = problem["msg"].removeprefix("Value error, ")
            raise UsageError(": ".join(map(str, [section.name, *problem["loc"][:1], cause]))) from None
    return found


def built(section: ReportSection, options: Options, data: ReportData) -> Section:
    """Whatever the section raises, the blocks before that are kept. A faulty block loses only itself."""
    made = Section(section.title or section.name, section.citation)
    try:
        for block in section.blocks(data, options) or ():
            try:
                made.blocks.append(_converted(block))
            except Exception as error:
                made.fail(error)
        if made.blocks and not made.problems:
            made.methods_text = str(section.methods_text(data, options))
    except Exception as error:
        made.fail(error)
    return made


def _converted(block: object) -> tuple[str, Any]:
    if isinstance(block, str):
        return "text", block
    if isinstance(block, Caveat):
        return "warning", Notice(block.message)
    if isinstance(block, ReportTable):
        return "table", Table.of_records(block.rows, block.caption)
    if isinstance(block, ReportPlot):
        return "picture", Picture.full(_style.Plot("", block.caption, block.draw, height=3.6))
    raise TypeError(f"a block must be text, a Caveat, a ReportTable or a ReportPlot, not {type(block).__name__}")
