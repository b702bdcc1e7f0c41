"""The sections that plugins add."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from pydantic import ValidationError

from unseen import (
    Caveat,
    Options,
    Registry,
    ReportData,
    ReportPlot,
    ReportProse,
    ReportSection,
    ReportTable,
    ReportValues,
    Study,
    UnseenError,
    UsageError,
    read,
)
from unseen.toolkit import Words, listed

from .. import _style, _text
from . import _values
from ._blocks import Notice, Picture, Problem, Table
from ._design import Design


@dataclass
class Section:
    """A plugin's section, ready for the page. Each block comes with the name of its kind.

    Attributes:
        findings: Sentences for the opening results, made from its values.
        later: Its tables of single samples, each with a name, which come after all the groups.
    """

    title: str
    blocks: list[tuple[str, Any]] = field(default_factory=list)
    prose: list[ReportProse] = field(default_factory=list)
    findings: list[str] = field(default_factory=list)
    later: list[tuple[str, Table]] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)

    def fail(self, error: Exception) -> None:
        message = f"The section “{self.title}” could not be completed: {_text.described(error)}"
        self.blocks.append(("warning", Notice(message)))
        self.problems.append(Problem(message, 2 if isinstance(error, UnseenError) else 1))


def with_options(registry: Registry, given: Mapping[str, Any]) -> list[tuple[ReportSection, Options]]:
    """Each section with its share of the options. A wrong option is refused before any work."""
    sections = sorted(registry.report_sections.values(), key=lambda section: section.order)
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


def grouped(samples: Study, sections: Sequence[tuple[ReportSection, Options]], registry: Registry) -> Study:
    """The samples in the groups that a section's options imply, if they have none."""
    for section, options in sections if len(samples) > 1 and not any(sample.group for sample in samples) else ():
        # The section meets the same fault again when it is built, and it is reported then.
        with suppress(Exception):
            if by := section.grouping(samples, options):
                return read(samples, by=by, registry=registry)
    return samples


def built(section: ReportSection, options: Options, data: ReportData, design: Design, words: Words) -> Section:
    """Whatever the section raises, the blocks before that are kept. A faulty block loses only itself."""
    made = Section(section.title or section.name)
    try:
        for block in section.blocks(data, options) or ():
            try:
                _add(made, block, data, design, words)
            except Exception as error:
                made.fail(error)
        if made.blocks and not (made.prose or made.problems):
            text = str(section.methods_text(data, options))
            made.prose.append(ReportProse(methods=text, citation=section.citation))
    except Exception as error:
        made.fail(error)
    return made


def _add(made: Section, block: object, data: ReportData, design: Design, words: Words) -> None:
    if isinstance(block, str):
        made.blocks.append(("text", block))
    elif isinstance(block, Caveat):
        made.blocks.append(("warning", Notice(block.message)))
    elif isinstance(block, ReportTable):
        made.blocks.append(("table", Table.of_records(block.rows, block.caption)))
    elif isinstance(block, ReportValues):
        _add_values(made, block, data, design)
    elif isinstance(block, ReportPlot):
        made.blocks.append(("picture", Picture.full(_style.Plot("", block.caption, block.draw, height=3.6), words)))
    elif isinstance(block, ReportProse):
        made.prose.append(ReportProse(**{key: str(text) for key, text in vars(block).items()}))
    else:
        raise TypeError(f"a block must be text, a Caveat, or one of the Report classes, not {type(block).__name__}")


def _add_values(made: Section, block: ReportValues, data: ReportData, design: Design) -> None:
    if {len(values) for values in (*block.columns.values(), block.warnings or data.samples)} != {len(data.samples)}:
        raise ValueError(f"each column needs a value for each of the {len(data.samples):,} samples")
    level = _text.level(data.level)
    each = _values.of_samples(design, block.columns, block.caption, level)
    made.blocks.append(("table", _values.of_groups(design, block.columns, block.caption) if design.groups else each))
    made.later += [("; ".join(map(str, block.columns)), each)] * bool(design.groups)
    if block.finding:
        made.findings.append(_values.told(design, block.finding, next(iter(block.columns.values())), level))
    # What the estimates warn of stands at the top of the page.
    told = [{warning.code for warning in result.warnings} for result in data.results]
    new = [[w for w in own if w.code not in codes] for own, codes in zip(block.warnings, told, strict=False)]
    made.blocks += [("warning", notice) for notice in design.notices(new)]
