"""The plots, by kind."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Any

import unseen
from unseen import Estimate, Registry, Sample, UsageError
from unseen.toolkit import figures, listed

from .. import _style, _text
from .._analysis import Analysis, Request, SESpec, Spec, as_samples, names, split_methods
from .._style import Plot
from . import _counts, _cutoff, _likelihood, _methods, _rank, _ratios, _samples, _seen, _smoothed

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# Each raises a UsageError that says why, where it has nothing to show.
DIAGNOSTICS: dict[str, Callable[[Analysis], Plot]] = {
    "counts": _counts.plot,
    "ratio": _ratios.ratio,
    "log-ratio": _ratios.log_ratio,
    "cutoff": _cutoff.plot,
    "profile": _likelihood.profile,
    "mixing": _likelihood.mixing,
}
# These do not help to judge an estimate, so the report leaves them out.
_ON_REQUEST: dict[str, Callable[[Analysis], Plot]] = {
    "rank": _rank.plot,
    "smoothed": _smoothed.plot,
    "seen": _seen.plot,
}
KINDS = ("methods", *DIAGNOSTICS, *_ON_REQUEST, "samples")
_WIDTH = 6.5  # inches: the text of a printed page


def plot(
    kind: str,
    data: Sample | Estimate | Iterable[Sample] | Iterable[Estimate] | Any,
    methods: Spec | Iterable[Spec] | None = None,
    *,
    axes: Axes | None = None,
    se: SESpec = None,
    level: float = 0.95,
    rng: Any = 0,
    executor: Executor | None = None,
    registry: Registry | None = None,
    by: Any = None,
    words: Any = None,
) -> Figure:
    """Draw one plot, and return its matplotlib figure.

    Args:
        kind: `methods`, `counts`, `ratio`, `log-ratio`, `cutoff`, `profile`, `mixing`, `rank`, `smoothed`, `seen`
            or `samples`.
        data: One sample, or several for `samples`. `methods` and `samples` also take finished estimates.
        methods: Those to show. By default the plot chooses among all that are installed.
        axes: Where to draw, in place of a new figure.
        by: The groups that colour `samples`: a column of the study's metadata, `{sample: group}`, or False. By default
            the samples' own.
        words: What to call classes and individuals, such as `"species,trees"`. By default the study's.

    The other arguments are those of `unseen.estimate_many`. With nothing to show, it raises a UsageError.
    """
    registry = registry or Registry.installed()
    if hasattr(data, "shape") or isinstance(data, Mapping):
        data = as_samples(data, registry)
    key = figures.Key(data, by, words)
    made = prepared(kind, data, methods, se, level, rng, executor, registry, key)
    return _style.figure(made.in_words(key.words), _WIDTH, axes)


def prepared(
    kind: str,
    data: Any,
    methods: Spec | Iterable[Spec] | None,
    se: SESpec,
    level: float,
    rng: Any,
    executor: Executor | None,
    registry: Registry,
    key: figures.Key,
) -> Plot:
    if kind not in KINDS:
        raise UsageError(f"There is no plot {kind!r}. Choose from {listed(KINDS, 'or')}.")
    items = list(data) if isinstance(data, Iterable) and not isinstance(data, Estimate | str) else [data]
    if items and all(isinstance(item, Estimate) for item in items):
        if methods is not None:
            raise UsageError("These estimates are finished, so methods cannot be chosen. Pass the samples instead.")
        return _of_results(kind, items, registry, key)
    samples = as_samples(items, registry)
    named, every = split_methods(methods)
    if kind == "samples":
        specs = [*named, *["all"] * every] or None
        found = unseen.estimate_many(samples, specs, se=se, level=level, rng=rng, executor=executor, registry=registry)
        return _of_results(kind, found, registry, key)
    if len(samples) > 1:
        choices = listed(names(sample.name for sample in samples), most=4)
        raise UsageError(
            f"The {kind} plot shows one sample, and there are {len(samples):,}: {choices}. "
            "Pass one; on the command line, --sample NAME chooses it."
        )
    request = Request(registry, named, every or not named, se, level)
    request.check()
    analysis = Analysis(samples[0], request, rng)
    if kind == "methods":
        return _of_results(kind, [run.result for run in analysis.runs], registry, key)
    try:
        return (DIAGNOSTICS | _ON_REQUEST)[kind](analysis)
    except UsageError as error:
        raise UsageError(f"The {kind} plot cannot be drawn. {error}") from None


def _of_results(kind: str, results: list[Estimate], registry: Registry, key: figures.Key) -> Plot:
    labels = [_text.label(result, registry) for result in results]
    if len({result.level for result in results}) > 1:
        raise UsageError("These estimates have different confidence levels, which one plot cannot show.")
    if kind == "samples":
        return _samples.plot(results, labels, key)
    if kind != "methods":
        raise UsageError(f"The {kind} plot needs the sample itself, not its estimates.")
    if len({result.sample for result in results}) > 1:
        raise UsageError("The methods plot shows one sample, and these estimates are of several.")
    return _methods.plot(results, labels)
