"""`compare`."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from numbers import Integral, Real
from typing import TYPE_CHECKING, Any, get_args

import numpy as np

import unseen
from unseen import UsageError
from unseen.toolkit import as_study, figures, listed, read_metadata, read_rows

from . import _caveats, _formula, _responses
from ._cells import Record
from ._counts import Depth, Request, Spec, at_own_depths, of_samples
from ._responses import Response
from ._results import Comparison, Correction, Scale, Standard
from ._study import Model, Study

if TYPE_CHECKING:
    from concurrent.futures import Executor


def compare(
    data: Any,
    metadata: Any,
    formula: str,
    *,
    measure: Standard = "total",
    q: float = 0,
    index: Spec | None = None,
    method: Spec | None = None,
    se: Spec | None = None,
    scale: Scale = "natural",
    correction: Correction = "robust",
    reference: Mapping[str, Any] | None = None,
    depth: Depth = "auto",
    coverage: float | None = None,
    id_column: str | None = None,
    level: float = 0.95,
    rng: int | np.random.Generator | None = 0,
    executor: Executor | None = None,
    registry: unseen.Catalogues | None = None,
) -> Comparison:
    """Regress each sample's richness, or its diversity, on covariates.

    Args:
        data: Samples, or a table of counts, which are estimated here. Or their estimates: as Estimates, as the frame
            or file that those were written to, or as `{sample: (estimate, SE)}`.
        metadata: As `unseen.read` takes it. It adds to the columns that `data` has, and may be None if those suffice.
        formula: The covariates, such as `"treatment + age + (1|subject)"`.
        measure: The estimated `total`, or what the samples reach at `equal-coverage` or `equal-size`.
        q, index: The order of a Hill number, where 0 is richness; or else the name of any registered measure.
        method, se: How to estimate the total richness, as in `unseen.estimate`.
        scale: `log` compares ratios instead of differences.
        correction: `robust` lets each group have its own spread. The others weight the estimates by their errors, as
            `betta` does: `knapp-hartung` with t and F tests, and `none` with normal and χ² tests.
        reference: `{column: level}`, for the level with which the others are compared. The default sorts first.
        depth: Where depth is confounded with the design, `auto` subsamples the deeper samples and `own` only warns. A
            number is the depth at which to compare, and shallower samples are left out.
        coverage: Likewise, for `equal-coverage`. The default is the most that the samples share.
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
    names = _responses.names_of(item.name if isinstance(item, unseen.Sample) else item.sample for item in items)
    model = prepare(covariates(names, own, metadata, id_column), formula, scale, correction, reference, level, rng)
    request = requested(measure, q, index, depth, coverage, method=method, se=se, executor=executor, registry=registry)
    given = list(zip(names, items, strict=True))
    if isinstance(items[0], unseen.Sample):
        samples = [replace(sample, name=name) for name, sample in given]
        result = of_samples(model, request, samples)
        if result.at_equal_coverage:
            figures.remember(items, result.at_equal_coverage)
        return figures.remember(items, result)
    if method is not None or se is not None:
        raise UsageError("method and se say how to estimate samples, and these are estimates already.")
    if measure != "total" or request.index is not None or isinstance(request.depth, int):
        raise UsageError("Choosing a measure, an index or a depth needs the counts, and these are estimates already.")
    study = Study(model, [x if isinstance(x, Response) else _responses.from_result(name, x) for name, x in given])
    notes = at_own_depths(study)
    if study.design.terms:
        notes.append(_caveats.evenness_unknown("That needs the counts."))
    return figures.remember(data, study.comparison(notes))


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
        text=formula,
        formula=_formula.parse(formula, dict.fromkeys(column for row in rows.values() for column in row)),
        metadata=rows,
        reference={column: str(value) for column, value in (reference or {}).items()},
        scale=scale,
        correction=correction,
        level=level,
        seed=int(rng),
    )


def requested(measure: Standard, q: Any, index: Spec | None, depth: Any, coverage: Any, **estimating: Any) -> Request:
    _choice("measure", measure, Standard)
    if isinstance(depth, Integral) and int(depth) > 1:
        depth = int(depth)
    elif depth not in ("auto", "own"):
        raise UsageError(f"depth must be 'auto', 'own' or a whole number above 1, not {depth!r}.")
    if not isinstance(q, Real) or not 0 <= float(q) < np.inf:
        raise UsageError(f"q must be a number, 0 or more. It was {q!r}.")
    if q and index is not None:
        raise UsageError("Give only one of q and index.")
    index = {"name": "hill-number", "q": float(q)} if q else index
    if coverage is not None and not (isinstance(coverage, Real) and 0 < float(coverage) < 1):
        raise UsageError(f"The coverage must lie between 0 and 1, such as 0.95. It was {coverage!r}.")
    if coverage is not None and measure != "equal-coverage":
        raise UsageError("A coverage goes with the measure equal-coverage.")
    if (measure == "equal-coverage" and isinstance(depth, int)) or (measure, depth) == ("equal-size", "own"):
        raise UsageError(f"The measure {measure} cannot be taken at the depth {depth}. Leave one of them out.")
    coverage = None if coverage is None else float(coverage)
    request = Request(measure=measure, index=index, depth=depth, coverage=coverage, **estimating)
    if request.method == "all":
        raise UsageError("A comparison needs one method, not all.")
    if (measure != "total" or index is not None) and (request.method is not None or request.se is not None):
        raise UsageError("method and se say how to estimate the total richness. Leave them out with any other measure.")
    return request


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
        raise UsageError(f"{name} must be {listed(map(repr, get_args(choices)), 'or')}, not {value!r}.")
