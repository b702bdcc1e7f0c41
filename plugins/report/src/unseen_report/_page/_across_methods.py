"""How the methods compare across many samples."""

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

import unseen
from unseen import Estimate, Estimator, Sample

from .. import _text
from .._analysis import Request, Spec, name_of
from ._blocks import Cell, Table

_FEWEST_TO_RANK = 5


@dataclass(frozen=True)
class Column:
    """One method's results for all the samples."""

    label: str
    results: Sequence[Estimate]
    named: bool


def other_columns(
    request: Request, samples: Sequence[Sample], main: str, seed: int, executor: Executor | None, *, slow: bool
) -> list[Column]:
    """The methods after the first. Unless `slow`, those not named are the formulas, which fit no model."""

    def column(spec: Spec, *, named: bool) -> Column:
        results = unseen.estimate_many(
            samples,
            spec,
            se=request.se if named else False,
            level=request.level,
            rng=seed,
            executor=executor,
            registry=request.registry,
            **request.whole,
        )
        return Column(_text.label(results[0], request.registry), results, named)

    columns = [column(spec, named=True) for spec in request.named[1:]]
    kinds = {sample.kind for sample in samples}
    for name, estimator in request.registry.estimators.items() if request.every else ():
        new = name != main and name not in map(name_of, request.named)
        if new and any(request.can_run(estimator, kind) for kind in kinds) and (slow or _is_formula(estimator)):
            columns.append(column(name, named=False))
    return columns


def _is_formula(estimator: Estimator) -> bool:
    return estimator.smooth and set(estimator.offers) <= {"variance"}


def methods_table(columns: Sequence[Column], request: Request, *, formulas_only: bool) -> Table:
    main, *_ = totals = [np.array([result.estimate for result in column.results], float) for column in columns]
    rows = []
    for column, found in zip(columns, totals, strict=True):
        answered, both = np.isfinite(found), np.isfinite(found + main) & (main > 0)
        middle = float(np.median(found[answered])) if answered.any() else None
        ratio = float(np.median(found[both] / main[both])) if both.any() else None
        agreement = _rank_correlation(found[both], main[both])
        rows.append(
            [
                Cell(column.label, aside=request.registry.estimators[column.results[0].method].summary),
                Cell(_text.MISSING if middle is None else _text.whole(middle), middle),
                *(Cell(_text.MISSING if x is None else f"{x:,.2f}", x) for x in (ratio, agreement)),
                Cell(_text.whole(answered.sum()), int(answered.sum())),
            ]
        )
    rows[1:] = sorted(rows[1:], key=lambda row: row[2].value or np.inf)
    headings = ["Method", "Median estimate", "Ratio", "Rank agreement", "Samples answered"]
    caption = f"Ratio is the median of each method's estimate divided by that of {columns[0].label}."
    if any(row[3].value is not None for row in rows):
        caption += " Rank agreement is Spearman's correlation: 1 means that the two put the samples in the same order."
    else:
        del headings[3]
        rows = [row[:3] + row[4:] for row in rows]
    if formulas_only:
        caption += " Methods that fit a model take longer: -m all adds them."
    return Table(headings, rows, caption)


def _rank_correlation(a: NDArray[np.float64], b: NDArray[np.float64]) -> float | None:
    if len(a) < _FEWEST_TO_RANK or not np.ptp(a) or not np.ptp(b):
        return None
    # Ties share the mean of their ranks.
    ranks = [np.searchsorted(np.sort(x), x, "left") + np.searchsorted(np.sort(x), x, "right") for x in (a, b)]
    return float(np.corrcoef(ranks)[0, 1])
