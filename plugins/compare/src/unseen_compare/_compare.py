"""`compare`."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from numbers import Integral, Real
from typing import TYPE_CHECKING, Any, Literal, get_args

import numpy as np

import unseen
from unseen import UsageError
from unseen.toolkit import as_study, read_metadata, read_rows

from . import _caveats, _depth, _formula, _responses
from ._cells import Record
from ._responses import Response
from ._results import Comparison, Correction, Scale
from ._study import Model, Study

if TYPE_CHECKING:
    from concurrent.futures import Executor

    Estimating = Callable[[Sequence[unseen.Sample]], list[Response]]

Depth = Literal["auto", "own"]


def compare(
    data: Any,
    metadata: Any,
    formula: str,
    *,
    method: str | Mapping[str, Any] | None = None,
    se: str | Mapping[str, Any] | None = None,
    scale: Scale = "natural",
    correction: Correction = "knapp-hartung",
    reference: Mapping[str, Any] | None = None,
    depth: Depth = "auto",
    id_column: str | None = None,
    level: float = 0.95,
    rng: int | np.random.Generator | None = 0,
    executor: Executor | None = None,
    registry: unseen.Catalogues | None = None,
) -> Comparison:
    """Regress richness on covariates, allowing for each estimate's error and for variation between samples.

    Args:
        data: Samples, or a table of counts, which are estimated here. Or their estimates: as Estimates, as the frame
            or file that those were written to, or as `{sample: (estimate, SE)}`.
        metadata: As `unseen.read` takes it. It adds to the columns that `data` has, and may be None if those suffice.
        formula: The covariates, such as `"treatment + age"`.
        method, se: How to estimate samples, as in `unseen.estimate`.
        scale: `log` compares ratios of richness instead of differences.
        correction: For few samples. `none` gives normal and χ² tests.
        reference: `{column: level}`, for the level with which the others are compared. The default sorts first.
        depth: Where depth is confounded with the design, `auto` subsamples the deeper samples and `own` only warns.
        id_column: The metadata's column of sample names. The default is the one that holds most of them.
        level: The confidence level.
        rng, executor, registry: As in `unseen.estimate_many`.

    A sample that cannot be used is listed in `excluded`. A design that cannot be estimated raises DataError.
    """
    own: Any = None
    if _is_table_of_estimates(data):
        path = os.fspath(data) if isinstance(data, str | os.PathLike) else None
        table = read_rows(data) if path is None else _responses.rows_in(path)
        data, table = _responses.from_rows(table, path or "The frame", method)
        own, method = {response.sample: row for response, row in zip(data, table, strict=True)}, None
    items = _items(data, registry)
    if isinstance(items, unseen.Study):
        own = items.metadata
    samples = [item for item in items if isinstance(item, unseen.Sample)]
    if not samples and (method is not None or se is not None):
        raise UsageError("method and se say how to estimate samples, and these are estimates already.")
    names = _responses.names_of(item.name if isinstance(item, unseen.Sample) else item.sample for item in items)
    model = prepare(covariates(names, own, metadata, id_column), formula, scale, correction, reference, level, rng)
    _choice("depth", depth, Depth)
    if not samples:
        given = zip(names, items, strict=True)
        return of_responses(model, [x if isinstance(x, Response) else _responses.from_result(n, x) for n, x in given])
    estimate = estimating(method, se=se, rng=model.seed, executor=executor, registry=registry)
    return of_samples(model, [replace(s, name=name) for s, name in zip(samples, names, strict=True)], estimate, depth)


def covariates(
    names: Sequence[str], own: Mapping[str, Record] | None, metadata: Any, id_column: str | None = None
) -> Mapping[str, Record]:
    """Each sample's row of the metadata, over the columns that came with the data."""
    if metadata is None:
        if not own:
            raise UsageError("Name the table of the samples' covariates with --metadata (metadata in Python).")
        return own
    rows = read_metadata(metadata, dict.fromkeys(names), id_column)
    return {name: {**(own or {}).get(name, {}), **row} for name, row in rows.items()}


def prepare(
    rows: Mapping[str, Record],
    formula: str,
    scale: Scale,
    correction: Correction,
    reference: Mapping[str, Any] | None,
    level: float,
    rng: Any,
) -> Model:
    """All that can be checked before any sample is estimated."""
    _choice("scale", scale, Scale)
    _choice("correction", correction, Correction)
    if not isinstance(level, Real) or not 0 < level < 1:
        raise UsageError(f"The level must lie between 0 and 1, such as 0.95. It was {level!r}.")
    if not isinstance(reference, Mapping | None):
        raise UsageError(f"reference must be a mapping such as {{'treatment': 'control'}}, not {reference!r}.")
    if isinstance(rng, np.random.Generator | None):
        rng = np.random.default_rng(rng).integers(2**53)
    if not isinstance(rng, Integral) or int(rng) < 0:
        raise UsageError(f"The seed must be a whole number, 0 or more. It was {rng!r}.")
    return Model(
        formula=formula,
        terms=_formula.parse(formula, dict.fromkeys(column for row in rows.values() for column in row)),
        metadata=rows,
        reference={column: str(value) for column, value in (reference or {}).items()},
        scale=scale,
        correction=correction,
        level=level,
        seed=int(rng),
    )


def estimating(method: str | Mapping[str, Any] | None, **settings: Any) -> Estimating:
    if method == "all":
        raise UsageError("A comparison needs one method, not all.")

    def estimate(samples: Sequence[unseen.Sample]) -> list[Response]:
        results = unseen.estimate_many(samples, method, **settings)
        pairs = zip(samples, results, strict=True)
        return [_responses.from_result(str(sample.name), result) for sample, result in pairs]

    return estimate


def of_responses(model: Model, responses: Sequence[Response]) -> Comparison:
    study = Study(model, responses)
    found = study.confounding()
    return study.fit([_caveats.confounded(found, subsampled=False)] if found else [])


def of_samples(
    model: Model,
    samples: Sequence[unseen.Sample],
    estimate: Estimating,
    depth: Depth,
    known: Sequence[Response] = (),
) -> Comparison:
    """Only the samples that the metadata places are estimated, and those that are `known` are not estimated again."""
    if len({sample.kind for sample in samples}) > 1:
        raise UsageError("Abundances and incidence data cannot be compared in one regression.")
    named = {str(sample.name): sample for sample in samples}
    # Until it is estimated, the number observed stands in, so that a bad design is refused before the work.
    responses = {
        name: Response(name, sample.observed, None, depth=_depth.depth_of(sample))
        if sample.observed
        else Response(name, None, None, warnings=[unseen.Caveat("empty-sample", "Nothing was observed.")])
        for name, sample in named.items()
    }
    draft = Study(model, list(responses.values()))
    chosen = [named[response.sample] for response in draft.used]
    found = draft.confounding() if depth == "auto" and not any(sample.abundant for sample in chosen) else None
    if found:
        rng = np.random.default_rng(model.seed)
        chosen = [_depth.thinned(sample, keep, rng) for sample, keep in zip(chosen, found.keep, strict=True)]
    unchanged = {str(sample.name) for sample in chosen if sample is named[str(sample.name)]}
    ready = {response.sample: response for response in known if response.sample in unchanged}
    fresh = estimate([sample for sample in chosen if sample.name not in ready])
    responses |= ready | {response.sample: response for response in fresh}
    if not found:
        return of_responses(model, list(responses.values()))
    notes = [_caveats.confounded(found, subsampled=True)]
    if any(not named[str(sample.name)].f(1) for sample in chosen if sample.name not in unchanged):
        notes.append(_caveats.FILTERED)
    return Study(model, list(responses.values())).fit(notes, subsampled=True)


def _is_table_of_estimates(data: Any) -> bool:
    return isinstance(data, str | os.PathLike) or _responses.are_estimates(getattr(data, "columns", ()))


def _items(data: Any, registry: unseen.Catalogues | None) -> list[Any]:
    if isinstance(data, Mapping):
        items: list[Any] = _responses.from_pairs(data)
    elif isinstance(data, unseen.Study) or (hasattr(data, "shape") and len(data.shape) == 2):
        items = as_study(data, registry=registry)
    else:
        items = list(data) if isinstance(data, Iterable) else []
    if not items or not any(
        all(isinstance(x, kind) for x in items) for kind in (unseen.Sample, unseen.Estimate, Response)
    ):
        raise UsageError("Expected a list of Samples, a list of Estimates, a frame, or {sample: (estimate, SE)}.")
    return items


def _choice(name: str, value: Any, choices: Any) -> None:
    if value not in get_args(choices):
        raise UsageError(f"{name} must be {' or '.join(map(repr, get_args(choices)))}, not {value!r}.")
