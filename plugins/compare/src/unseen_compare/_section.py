"""The report's section on groups."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, Literal

from pydantic import Field

import unseen


class Groups(unseen.ReportSection):
    """Regression of richness on the covariates in a file of metadata."""

    name = "compare"
    title = "Do the groups differ?"
    citation = "Willis, Bunge and Whitman (2017), Journal of the Royal Statistical Society C 66, 963–977"

    class Options(unseen.Options):
        metadata: Path | None = Field(None, description="A table of the samples' covariates, to compare groups.")
        formula: str | None = Field(None, description="The covariates to compare by: 'treatment + (1|subject)'.")
        scale: Literal["natural", "log"] = Field("natural", description="Compare differences, or ratios.")
        depth: Literal["auto", "own"] = Field("auto", description="auto subsamples if depth follows the groups.")

    def blocks(
        self, data: unseen.ReportData, options: Any
    ) -> Iterator[str | unseen.Caveat | unseen.ReportTable | unseen.ReportPlot]:
        if options.formula is None:
            return
        from . import _compare, _counts, _responses, _text
        from ._plot import panels, plot

        names = _responses.names_of(sample.name for sample in data.samples)
        samples = [replace(sample, name=name) for sample, name in zip(data.samples, names, strict=True)]
        own = data.samples.metadata if isinstance(data.samples, unseen.Study) else None
        rows = _compare.covariates(names, own, options.metadata)
        model = _compare.prepare(rows, options.formula, options.scale, "robust", None, data.level, data.seed)
        first = data.results[0]
        se = {"name": first.se_method, **first.se_options} if first.se_method else None
        request = _counts.Request(
            depth=options.depth, method=data.method, se=se, executor=data.executor, registry=data.registry
        )
        result = _counts.of_samples(model, request, samples, list(map(_responses.from_result, names, data.results)))
        yield from _text.blocks(result)
        for by in panels(result):
            yield unseen.ReportPlot(partial(plot, result, by=by), f"Each sample's richness by {by or 'group'}.")

    def methods_text(self, data: unseen.ReportData, options: Any) -> str:
        fitted = "a linear mixed model fitted by REML" if "|" in options.formula else "least squares"
        text = (
            f"Estimated richness was regressed on {options.formula}, on the {options.scale} scale, by {fitted}, with "
            "bias-reduced sandwich (CR2) standard errors and Satterthwaite's degrees of freedom. The p-values of "
            "pairwise contrasts were adjusted by Holm's method."
        )
        if options.depth == "auto":
            text += (
                " If depth was confounded with the design, each deeper sample's estimate was the mean over balanced "
                "subsamples of one common depth."
            )
        return text
