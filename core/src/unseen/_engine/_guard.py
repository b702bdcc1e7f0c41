"""Every call into a plugin's method, with its answer held to the public contract.

A method that raises, or returns what the contract forbids, yields a warning with the code `plugin-error` and no
number. The conformance harness looks for the same code.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import chain
from numbers import Real
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from .._contract._fit import ANSWERED, BatchFit, Fit, FitTable, Status
from .._contract._plain import plain
from .._contract._results import Goodness, Interval
from .._data._caveat import Caveat
from .._data._errors import PluginError, describe

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from .._contract._context import Context, Fitted
    from .._contract._finite import FiniteEstimator
    from .._contract._protocols import Estimator, GoodnessOfFit, Method, SEMethod
    from .._data._batch import Batch, Floats
    from .._data._sample import Sample

PLUGIN_ERROR = "plugin-error"
_FAULTS = (Exception, SystemExit)
_STATUSES = tuple(Status)
_NUMBERS = (float, Real)
_ATOMS = (str, int, bool, type(None))
_WRONG_KIND = {
    "abundance": "This method needs incidence data: on how many occasions each class was seen, and the number of "
    "occasions. These are counts of individuals.",
    "incidence": "This method needs counts of individuals. These are incidence data, collected over occasions.",
    "histories": "This method needs a file of capture histories: lines such as `0110 25`, which say on which lists "
    "each class was found. These are counts of individuals. If they were misread, use --reader histories.",
}


def refusal(estimator: Estimator, sample: Sample) -> Fit | None:
    """The fit of a sample that the estimator is never shown."""
    if not sample.observed:
        return Fit.inapplicable("empty-sample", "Nothing was observed, so nothing can be estimated.")
    if sample.kind not in estimator.data:
        kind = "histories" if "histories" in estimator.offers else sample.kind
        return Fit.inapplicable("wrong-data-kind", _WRONG_KIND[kind])
    return None


def shown(estimator: Estimator, batch: Batch) -> NDArray[np.bool_]:
    """The rows that have no `refusal`."""
    right_kind = np.where(np.isnan(batch.occasions), "abundance" in estimator.data, "incidence" in estimator.data)
    return right_kind & (batch.observed > 0)


def fit(estimator: Estimator, sample: Sample, options: Any, context: Context, fraction: float | None = None) -> Fit:
    def call() -> Fit:
        if fraction is None:
            return estimator.fit(sample, options, context)
        return cast("FiniteEstimator", estimator).fit_finite(sample, fraction, options, context)

    return refusal(estimator, sample) or checked_fit(estimator, sample, call)


def checked_fit(estimator: Estimator, sample: Sample, call: Callable[[], Fit]) -> Fit:
    try:
        result = call()
        _require(isinstance(result, Fit), "it returned {.__name__}, not a Fit", type(result))
        _require(result.status in _STATUSES, "{!r} is not a status", result.status)
        _require(isinstance(result.formula, str), "its formula is not text")
        _check_warnings(result.warnings)
        if not result.warnings:
            _require(result.status == Status.OK, "no warning explains its status {}", result.status)
        if result.status in ANSWERED:
            _require(_within(result.unseen, 0), "it gave {} unseen classes", result.unseen)
        else:
            _require(result.unseen is None, "it gave a number with the status {}", result.status)
        if (trusted := result.observed) is not None:
            _require(_within(trusted, 0, float(sample.observed)), "it builds on {} observed classes", trusted)
        return result if _is_plain(result.details) else replace(result, details=plain(dict(result.details)))
    except _FAULTS as error:
        return Fit(None, status=Status.FAILED, warnings=(fault(estimator, error),))


def fit_batch(estimator: Estimator, batch: Batch, options: Any) -> BatchFit | None:
    """The batched fit, or None if the rows must be fitted one at a time, which finds the one at fault."""
    if not shown(estimator, batch).all():
        return None
    try:
        result = estimator.fit_batch(batch, options)
        if result is None or result.unseen.shape != (len(batch),):
            return None
        valid = np.isfinite(result.unseen) & (result.unseen >= 0)
        return replace(result, unseen=np.where(valid, result.unseen, np.nan))
    except _FAULTS:
        return None


def ordinary(batch: Batch, fits: BatchFit) -> tuple[NDArray[np.bool_], list[str], list[dict[str, Any]]] | None:
    """The rows of a FitTable that `checked_fit` would pass as they are, and every row's formula and details."""
    if not isinstance(fits.row, FitTable):
        return None
    try:
        rows, formulas, columns = fits.row.ordinary()
        rows = (rows & ~np.isnan(fits.unseen)).astype(bool).reshape(len(batch))
        if fits.observed is not None:
            rows &= (fits.observed >= 0) & (fits.observed <= batch.observed)
        _require(len(formulas) == len(batch) and set(map(type, chain(formulas, columns))) <= {str}, "it is not text")
        details: list[dict[str, Any]] = [{} for _ in formulas]
        for key, column in columns.items():
            _require(column.ndim == 1 and column.dtype.kind in "biufU", "its details are not plain")
            if column.dtype.kind == "f":
                rows &= np.isfinite(column)
            for own, value in zip(details, column.tolist(), strict=True):
                own[key] = value
        return rows, list(formulas), details
    except _FAULTS:
        return None


def reason(fits: BatchFit, row: int) -> Caveat | None:
    """Why a row has no answer, if the batched fit can say."""
    try:
        if fits.row is None or (found := fits.row(row)).status in ANSWERED:
            return None
        _check_warnings(found.warnings)
        return found.warnings[-1]
    except _FAULTS:
        return None


def refit_batch(
    estimator: Estimator, batch: Batch, options: Any, context: Callable[[int], Context], fraction: float | None = None
) -> BatchFit:
    """Every row's fit: in one call if possible, and otherwise one at a time, each in the context given for its row."""
    if fraction is None and (together := fit_batch(estimator, batch, options)) is not None:
        return together
    fits = [fit(estimator, batch.sample(row), options, context(row), fraction) for row in range(len(batch))]
    trusted = np.array([found.observed for found in fits], float)
    return BatchFit(
        np.array([found.unseen for found in fits], float),
        observed=np.where(np.isnan(trusted), batch.observed, trusted),
        variance=np.array([found.variance for found in fits], float),
        row=fits.__getitem__,
    )


def variances(
    method: SEMethod, batch: Batch, fits: BatchFit, refit: Callable[[Batch], BatchFit], options: Any
) -> Floats | None:
    """The batched variances, or None if the rows must be taken one at a time."""
    try:
        found = method.variance_batch(batch, fits, refit, options)
        return None if found is None or found.shape != (len(batch),) else found.astype(float)
    except _FAULTS:
        return None


def largest_count(estimator: Estimator, options: Any) -> int | None:
    try:
        largest = estimator.largest_count(options)
        return None if largest is None else int(largest)
    except _FAULTS:
        return None


def intervals(method: SEMethod, fits: Sequence[Fitted], options: Any, contexts: Sequence[Context]) -> list[Interval]:
    try:
        if len(fits) > 1 and (together := method.interval_batch(fits, options, contexts[0].level)) is not None:
            return [_checked_interval(found, fitted) for found, fitted in zip(together, fits, strict=True)]
    except _FAULTS:
        pass  # One at a time, only the sample at fault loses its interval.
    return [interval(method, fitted, options, context) for fitted, context in zip(fits, contexts, strict=True)]


def interval(method: SEMethod, fitted: Fitted, options: Any, context: Context) -> Interval:
    try:
        return _checked_interval(method.interval(fitted, options, context), fitted)
    except _FAULTS as error:
        return Interval(warnings=(fault(method, error),))


def _checked_interval(result: Interval, fitted: Fitted) -> Interval:
    _require(isinstance(result, Interval), "it returned {.__name__}, not an Interval", type(result))
    _check_warnings(result.warnings)
    se, lower, upper, observed = result.se, result.lower, result.upper, fitted.observed
    _require(se is None or _within(se, 0), "it gave an SE of {}", se)
    if lower is None:
        _require(upper is None, "it gave an upper limit without a lower one")
        _require(bool(result.warnings), "it gave no interval and no reason")
    else:
        _require(_within(lower, float(observed)), "it gave a lower limit of {} for {} observed", lower, observed)
        _require(upper is None or _within(upper, lower), "it gave the limits {} to {}", lower, upper)
    return replace(result, details=plain(dict(result.details))) if result.details != {} else result


def test(method: GoodnessOfFit, fitted: Fitted, options: Any, context: Context) -> Goodness | Caveat:
    try:
        result = method.test(fitted, options, context)
        _require(isinstance(result, Goodness), "it returned {.__name__}, not a Goodness", type(result))
        _require(result.statistic is None or _within(result.statistic), "it gave the statistic {}", result.statistic)
        _require(result.df is None or _within(result.df, 0), "it gave {} degrees of freedom", result.df)
        if result.p_value is None:
            _require(bool(result.reason), "it gave no p-value and no reason")
        else:
            _require(_within(result.p_value, 0, 1), "it gave a p-value of {}", result.p_value)
        return Goodness(**plain(vars(result)))
    except _FAULTS as error:
        return fault(method, error)


def fault(method: Method, error: BaseException) -> Caveat:
    return Caveat(PLUGIN_ERROR, f"{method.name} has a fault: {describe(error).rstrip('.')}.")


def _is_plain(details: Any) -> bool:
    """Whether `plain` would change nothing, in the usual case of a few numbers and words."""
    if type(details) is not dict:
        return False
    for key, value in details.items():
        if type(key) is not str or not (type(value) in _ATOMS or (type(value) is float and math.isfinite(value))):
            return False
    return True


def _check_warnings(warnings: Sequence[Caveat]) -> None:
    if not isinstance(warnings, (list, tuple)) or (warnings and not all(map(_is_caveat, warnings))):
        raise PluginError("its warnings are not a list of Caveat")


def _is_caveat(item: Any) -> bool:
    return isinstance(item, Caveat) and isinstance(item.code, str) and isinstance(item.message, str)


def _within(value: Any, lowest: float = -math.inf, highest: float = math.inf) -> bool:
    return isinstance(value, _NUMBERS) and math.isfinite(value) and lowest <= float(value) <= highest


def _require(condition: bool, complaint: str, *facts: Any) -> None:
    """The complaint is worded only if it is made: these checks run for every sample of a table."""
    if not condition:
        raise PluginError(complaint.format(*facts))
