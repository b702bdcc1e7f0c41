"""The report's section on capture lists."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

from pydantic import Field, field_validator

from unseen import Caveat, Options, ReportData, ReportPlot, ReportProse, ReportSection, ReportTable, Sample
from unseen.toolkit import listed, rounded

from . import _text

Block = str | Caveat | ReportTable | ReportPlot | ReportProse

_MOST_SAMPLES = 6
# More lists than this get a plot of their sizes, as a table of their overlaps would not fit on the page.
_MOST_COLUMNS = 10
# A survey of more plots than this gets no models: they suit species badly, and would take most of the report's time.
_MOST_PLOTS = 20
_ALIKE = 2  # Models within this of the best AIC fit about as well.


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
    order = 10
    citation = (
        "Cormack (1989), Biometrics 45, 395–413; Rivest and Baillargeon (2007), Biometrics 63, 999–1006; "
        "Cormack (1992), Biometrics 48, 567–576"
    )
    Options = ListsOptions

    def blocks(self, data: ReportData, options: Any) -> Iterator[Block]:
        from ._table import models

        samples, fitted = _with_lists(data.samples), []
        if len(data.samples) > 1 and not options.dependent:
            # In a survey of several groups the plots are replicates, and nobody wants them compared one by one.
            samples = [sample for sample in samples if sample.marked or sample.group is None]
        # The models cannot allow for a finite number of lists or plots.
        finite = any(result.fraction for result in data.results)
        for sample in samples[:_MOST_SAMPLES]:
            where = f"{sample.name}: " if len(data.samples) > 1 else ""
            yield _sizes(sample, where)
            if _modelled(sample) and not finite:
                table = models(sample, dependent=options.dependent, level=data.level)
                yield from (warning for warning in _text.warnings(table) if warning not in sample.warnings)
                if answered := [row for row in table if row["estimate"] is not None]:
                    fitted.append(answered)
                    yield from _models(answered, where, data.level)
        if len(samples) > _MOST_SAMPLES:
            yield f"These are the first {_MOST_SAMPLES} of {len(samples):,} samples. `unseen lists` gives them all."
        if fitted:
            results = _finding(fitted[0], data.level) if len(data.samples) == 1 else ""
            yield ReportProse(results=results, methods=_methods(fitted, options, data.level), citation=self.citation)


def _finding(rows: Sequence[_text.Row], level: float) -> str:
    """Models that fit alike, or tie, are given together: no one of them is the answer."""
    best, *others = close = [row for row in rows if row["delta_aic"] <= _ALIKE]
    poor = all(row["p_value"] is not None and row["p_value"] < 1 - level for row in close)
    if others:
        totals = sorted(row["estimate"] for row in close)
        span = " to ".join(dict.fromkeys(rounded(totals[0], totals[-1], most=0)))
        alike = f"the {len(close)} within {_ALIKE} of the lowest AIC give totals of {span}"
        return f"Of {len(rows)} loglinear models, {alike}{', but fit poorly' * poor}."
    estimate, lower, upper = rounded(best["estimate"], best["lower"], best["upper"], most=1)
    bound = "a lower bound of " * any(warning.code == "lower-bound" for warning in best["warnings"])
    limits = f"{lower} or more" if best["upper"] is None else f"{lower} to {upper}"
    interval = f" ({100 * level:g}% interval {limits})" * (best["lower"] is not None)
    which = f"Of the loglinear models, {_text.label(best)} has the lowest AIC"
    return f"{which} and gives {bound}{estimate}{interval}{', but fits poorly' * poor}."


def _methods(fitted: Sequence[Sequence[_text.Row]], options: Any, level: float) -> str:
    names = listed(dict.fromkeys(_text.label(row) for rows in fitted for row in rows))
    where = f" of each of {len(fitted)} samples" * (len(fitted) > 1)
    pairs = f"the interactions “{options.dependent}”" if options.dependent else "no interactions of particular lists"
    return (
        f"We also fitted loglinear models to the capture histories{where} (Cormack 1989; Rivest and Baillargeon 2007): "
        f"{names}. They took the population to be closed, and had {pairs}. They were compared by AIC, and their "
        f"{100 * level:g}% intervals are from the profile likelihood (Cormack 1992)."
    )


def _with_lists(samples: Sequence[Sample]) -> list[Sample]:
    return [s for s in samples if s.observed and not s.abundant and len(s.occasion_totals or ()) > 1]


def _modelled(sample: Sample) -> bool:
    return sample.marked or len(sample.occasion_totals or ()) <= _MOST_PLOTS


def _sizes(sample: Sample, where: str) -> Block:
    from ._lists import Lists

    lists = Lists.of(sample)
    if len(lists) > _MOST_COLUMNS or lists.histories is None or lists.counts is None or lists.overlaps is None:
        caption = f"{where}The classes that each of the {len(lists):,} occasions recorded, in order"
        if lists.histories is None or lists.counts is None:
            return ReportPlot(partial(_draw_sizes, lists.sizes, None), f"{caption}.")
        return ReportPlot(partial(_draw_sizes, lists.sizes, lists.alone), f"{caption}, and those that no other did.")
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


def _models(rows: Sequence[_text.Row], where: str, level: float) -> Iterator[Block]:
    yield ReportTable(_text.cells(rows, level), f"{where}Loglinear models. {_text.KEY}")
    caption = f"Each model's estimate and interval. Filled points are within {_ALIKE} of the best AIC."
    yield ReportPlot(partial(_draw_models, rows), f"{where}{caption} The dotted line is the number observed.")


def _draw_sizes(sizes: Any, alone: Any, axes: Any) -> None:
    edges = [place + 0.5 for place in range(len(sizes) + 1)]
    axes.stairs(sizes, edges, fill=True, color="C0", alpha=0.4, label="Found")
    if alone is not None:
        axes.stairs(alone, edges, fill=True, color="C0", label="Found by no other")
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
        axes.plot(
            row["estimate"], place, "o", color="C0", markerfacecolor="C0" if row["delta_aic"] <= _ALIKE else "white"
        )
    axes.axvline(rows[0]["observed"], color="grey", linestyle=":")
    axes.set_yticks(range(len(rows)), [_text.label(row) for row in rows])
    axes.set(xlabel="Total", ylim=(len(rows) - 0.5, -0.5))
