"""The report's section on groups."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, Literal

from pydantic import Field

import unseen

_MOST_PLOTS = 4


class Groups(unseen.ReportSection):
    """Regression of richness on the covariates in a file of metadata."""

    name = "compare"
    title = "Do the groups differ?"
    citation = (
        "Willis, Bunge and Whitman (2017), Journal of the Royal Statistical Society C 66, 963–977; "
        "Knapp and Hartung (2003), Statistics in Medicine 22, 2693–2710"
    )

    class Options(unseen.Options):
        metadata: Path | None = Field(None, description="A table of the samples' covariates, to compare groups.")
        formula: str | None = Field(None, description="The covariates to compare by: 'treatment + age'.")
        scale: Literal["natural", "log"] = Field("natural", description="Compare differences, or ratios.")
        depth: Literal["auto", "own"] = Field("auto", description="auto subsamples if depth follows the groups.")

    def blocks(
        self, data: unseen.ReportData, options: Any
    ) -> Iterator[str | unseen.Caveat | unseen.ReportTable | unseen.ReportPlot]:
        if options.formula is None:
            return
        from . import _compare, _responses, _text
        from ._plot import plot

        names = _responses.names_of(sample.name for sample in data.samples)
        samples = [replace(sample, name=name) for sample, name in zip(data.samples, names, strict=True)]
        known = list(map(_responses.from_result, names, data.results))
        own = data.samples.metadata if isinstance(data.samples, unseen.Study) else None
        rows = _compare.covariates(names, own, options.metadata)
        model = _compare.prepare(rows, options.formula, options.scale, "knapp-hartung", None, data.level, data.seed)
        first = data.results[0]
        se = first.se_method and {"name": first.se_method, **first.se_options}
        estimate = _compare.estimating(
            data.method, se=se, rng=data.seed, executor=data.executor, registry=data.registry
        )
        result = _compare.of_samples(model, samples, estimate, options.depth, known)
        yield unseen.ReportTable(_text.coefficients(result), _text.heading(result))
        yield from _text.findings(result)
        yield from _text.warnings(result)
        for column in list(result.samples[0].covariates)[:_MOST_PLOTS]:
            yield unseen.ReportPlot(partial(plot, result, by=column), f"Each sample's richness by {column}.")

    def methods_text(self, data: unseen.ReportData, options: Any) -> str:
        text = (
            f"Richness was regressed on {options.formula}, on the {options.scale} scale, by random-effects "
            "meta-regression fitted by REML (Willis, Bunge and Whitman 2017), with the small-sample correction of "
            "Knapp and Hartung (2003)."
        )
        if options.depth == "auto":
            text += " If depth was confounded with the design, the deeper samples were first subsampled to match."
        return text
