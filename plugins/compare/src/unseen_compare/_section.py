"""The report's section on groups."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

from pydantic import Field

from unseen import (
    Caveat,
    Options,
    ReportData,
    ReportPlot,
    ReportProse,
    ReportSection,
    ReportTable,
    Study,
    UnseenError,
    UsageError,
)
from unseen.toolkit import figures, is_missing

if TYPE_CHECKING:
    from ._results import Comparison


class GroupsOptions(Options):
    metadata: Path | None = Field(None, description="A table of the samples' covariates, to compare groups.")
    formula: str | None = Field(None, description="What to compare by, if not --by alone: 'treatment + (1|subject)'.")
    scale: Literal["natural", "log"] = Field("natural", description="Compare differences, or ratios.")
    depth: Literal["auto", "own"] | Annotated[int, Field(gt=1)] = Field(
        "auto", description="auto subsamples if depth follows the groups, own never does, and a number is the depth."
    )


class Groups(ReportSection):
    """Regression of richness on the samples' groups, or on the covariates of a formula."""

    name = "compare"
    title = "Do the groups differ?"
    order = 40
    citation = "Bell and McCaffrey (2002), Survey Methodology 28, 169–181"
    Options = GroupsOptions

    def grouping(self, samples: Study, options: Any) -> str | None:
        """The formula's first category."""
        if options.formula is None:
            return None
        from . import _cells, _formula

        rows = samples.metadata.values()
        for factor in _formula.parse(options.formula, {column for row in rows for column in row}).factors:
            cells = [row[factor.column] for row in rows if not is_missing(row.get(factor.column, ""))]
            if factor.function == "C" or (factor.function is None and all(_cells.number(x) is None for x in cells)):
                return factor.column
        return None

    def blocks(self, data: ReportData, options: Any) -> Iterator[str | Caveat | ReportTable | ReportPlot | ReportProse]:
        groups = [sample.group for sample in data.samples if sample.group is not None]
        if options.formula is None and len(set(groups)) < 2:
            return
        if options.formula is None and len(set(groups)) == len(groups):
            yield from _untested(pooled=isinstance(data.samples, Study) and max(data.samples.pooled) > 1)
            return
        from . import _paper
        from ._caveats import NO_SINGLETONS
        from ._plot import panels, plot

        try:
            result = _compared(data, options)
        except UnseenError as error:
            if options.formula is not None:
                raise
            # Nobody asked for this comparison, so its refusal is no error.
            yield Caveat("not-compared", f"The groups could not be compared. {error}")
            yield ReportProse(results="The groups could not be compared.")
            return
        # Coverage is that of an endless population, and without singletons it only looks complete.
        if (beside := result.at_equal_coverage) and (NO_SINGLETONS in beside.warnings or _finite(data)):
            result = result.model_copy(update={"at_equal_coverage": None})
        told = {warning.code for estimate in data.results for warning in estimate.warnings}
        # For groups alone, the means and their differences are all that the coefficients would say.
        yield from _paper.blocks(result, told, coefficients=options.formula is not None)
        yield _paper.prose(result, self.citation, chosen_depth=isinstance(options.depth, int))
        for by in panels(result):
            caption = f"Each sample's estimate by {by or 'group'}, and the fitted mean."
            yield ReportPlot(partial(plot, result, by=by), caption)


def _finite(data: ReportData) -> bool:
    return any(result.fraction for result in data.results)


def _untested(*, pooled: bool) -> Iterator[str | ReportProse]:
    why = "Each group is one pool of its samples" if pooled else "Each group has one sample"
    yield (
        f"{why}, so nothing shows how replicates vary, and there is no test. Intervals that do not overlap are no "
        "substitute for one." + " With --by alone, the report tests the means per sample." * pooled
    )
    yield ReportProse(results=f"{why}, so their differences were not tested.")


def _compared(data: ReportData, options: Any) -> Comparison:
    from . import _compare, _counts, _formula, _responses

    names = _responses.names_of(sample.name for sample in data.samples)
    samples = [replace(sample, name=name) for sample, name in zip(data.samples, names, strict=True)]
    study = Study(data.samples)
    if (formula := options.formula) is not None:
        rows = _compare.covariates(names, study.metadata, options.metadata)
    else:
        by, own = (study.by or "group").replace("`", "'"), study.metadata
        rows = {str(s.name): {**own.get(str(s.name), {}), by: s.group} for s in samples if s.group is not None}
        formula = _formula.quoted(by)
    model = _compare.prepare(rows, formula, options.scale, "robust", None, data.level, data.seed)
    if options.formula is None:  # Groups are categories even if they are numbers, and nobody typed C() to say so.
        model = replace(model, text=by, formula=_formula.Formula(((), (_formula.Factor(by, by, "C"),))))
    depth = options.depth
    if _finite(data):
        # A subsample would be estimated as if its population were endless.
        if isinstance(depth, int):
            raise UsageError("Samples of a finite whole are compared as they are. Leave out --depth.")
        depth = "own"
    first = data.results[0]
    se = {"name": first.se_method, **first.se_options} if first.se_method else None
    request = _counts.Request(depth=depth, method=data.method, se=se, executor=data.executor, registry=data.registry)
    known = list(map(_responses.from_result, names, data.results))
    return figures.remember(data.samples, _counts.of_samples(model, request, samples, known))
