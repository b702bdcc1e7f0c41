"""The report's section on capture lists."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

from pydantic import Field, field_validator

from unseen import Caveat, Options, ReportData, ReportPlot, ReportSection, ReportTable, Sample

from . import _text

Block = str | Caveat | ReportTable | ReportPlot

_MOST_SAMPLES = 6
# More lists than this get a plot of their sizes, as a table of their overlaps would not fit on the page.
_MOST_COLUMNS = 10
# A survey of more plots than this gets no models: they suit species badly, and would take most of the report's time.
_MOST_PLOTS = 20


class ListsOptions(Options):
    dependent: str | None = Field(None, description="Capture lists that depend on each other: '1*2+2*3'.")

    @field_validator("dependent")
    @classmethod
    def _pairs(cls, given: str | None) -> str | None:
        from ._pairs import parse

        parse(given)
        return given


class ListsSection(ReportSection):
    """The sizes and overlaps of capture lists, and the loglinear models side by side."""

    name = "lists"
    title = "How do the lists compare?"
    citation = "Cormack (1989), Biometrics 45, 395–413; Rivest and Baillargeon (2007), Biometrics 63, 999–1006"
    Options = ListsOptions

    def blocks(self, data: ReportData, options: Any) -> Iterator[Block]:
        samples = _with_lists(data.samples)
        for sample in samples[:_MOST_SAMPLES]:
            where = f"{sample.name}: " if len(data.samples) > 1 else ""
            yield _sizes(sample, where)
            if _modelled(sample):
                yield from _models(sample, where, options.dependent, data.level)
        if len(samples) > _MOST_SAMPLES:
            yield f"These are the first {_MOST_SAMPLES} of {len(samples):,} samples. `unseen lists` gives them all."

    def methods_text(self, data: ReportData, options: Any) -> str:
        if not any(map(_modelled, _with_lists(data.samples)[:_MOST_SAMPLES])):
            return ""
        return (
            "Loglinear models of the capture histories (Cormack 1989; Rivest and Baillargeon 2007) were compared by "
            "AIC, with profile-likelihood intervals."
        )


def _with_lists(samples: Sequence[Sample]) -> list[Sample]:
    return [s for s in samples if s.observed and not s.abundant and len(s.occasion_totals or ()) > 1]


def _modelled(sample: Sample) -> bool:
    return sample.marked or len(sample.occasion_totals or ()) <= _MOST_PLOTS


def _sizes(sample: Sample, where: str) -> Block:
    from ._lists import Lists

    lists = Lists.of(sample)
    if len(lists) > _MOST_COLUMNS or lists.histories is None or lists.counts is None or lists.overlaps is None:
        caption = f"{where}The classes found on each of the {len(lists):,} occasions, in order"
        if lists.histories is None or lists.counts is None:
            return ReportPlot(partial(_draw_sizes, lists.sizes, None), f"{caption}.")
        return ReportPlot(partial(_draw_sizes, lists.sizes, lists.alone), f"{caption}, and those found on no other.")
    rows = [
        {
            "List": name if sample.occasion_names is None else f"{i + 1}. {name}",
            "Size": int(lists.sizes[i]),
            "On no other": int(lists.alone[i]),
            **{f"Also on {j + 1}": None if i == j else int(lists.overlaps[i, j]) for j in range(len(lists))},
        }
        for i, name in enumerate(lists.names)
    ]
    return ReportTable(rows, f"{where}The size of each list, and how many of its classes are on each other list.")


def _models(sample: Sample, where: str, dependent: str | None, level: float) -> Iterator[Block]:
    from ._table import models

    table = models(sample, dependent=dependent, level=level)
    yield from (warning for warning in _text.warnings(table) if warning not in sample.warnings)
    if answered := [row for row in table if row["estimate"] is not None]:
        yield ReportTable(_text.cells(table, level), f"{where}Loglinear models. {_text.KEY}")
        caption = "Each model's estimate and interval. Filled points are within 2 of the best AIC."
        yield ReportPlot(partial(_draw_models, answered), f"{where}{caption} The dotted line is the number observed.")


def _draw_sizes(sizes: Any, alone: Any, axes: Any) -> None:
    edges = [place + 0.5 for place in range(len(sizes) + 1)]
    axes.stairs(sizes, edges, fill=True, color="C0", alpha=0.4, label="Found")
    if alone is not None:
        axes.stairs(alone, edges, fill=True, color="C0", label="On no other")
        axes.margins(y=0.25)
        axes.legend(ncols=2, loc="upper right")
    axes.locator_params(integer=True)
    axes.set(xlabel="Occasion", ylabel="Classes")


def _draw_models(rows: Sequence[_text.Row], axes: Any) -> None:
    # One vast interval must not squeeze the others to a point.
    edge = min(max(row["upper"] or 2 * row["estimate"] for row in rows), 3 * max(row["estimate"] for row in rows))
    for place, row in enumerate(rows):
        axes.hlines(place, row["lower"], min(row["upper"] or edge, edge), color="C0")
        if row["upper"] is None or row["upper"] > edge:
            axes.plot(edge, place, ">", color="C0")
        axes.plot(row["estimate"], place, "o", color="C0", markerfacecolor="C0" if row["delta_aic"] <= 2 else "white")
    axes.axvline(rows[0]["observed"], color="grey", linestyle=":")
    axes.set_yticks(range(len(rows)), [_text.label(row) for row in rows])
    axes.set(xlabel="Total", ylim=(len(rows) - 0.5, -0.5))
