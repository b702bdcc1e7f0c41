"""What a valid count is, in the same words for files and for Python values."""

from collections import Counter
from collections.abc import Iterable, Mapping
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np

from ._errors import DataError

LARGEST = 2**63 - 1


def objection(value: object) -> str | None:
    """Why a value is not a count, as the end of a sentence, or None if it is one."""
    if value is None or value is np.ma.masked or type(value).__name__ == "NAType":
        return "is missing"
    if isinstance(value, bool) or not isinstance(value, Real | Decimal):
        return "is not a number"
    number: Any = value
    if number != number:
        return "is missing"
    if number < 0:
        return "is negative, and a count cannot be"
    if number > LARGEST:
        return "is too large to be a count"
    if number != int(number):
        return "is not a whole number"
    return None


def advice_on_fractions(values: Iterable[Any]) -> str:
    """What to tell someone whose counts are not whole."""
    numbers = [float(value) for value in values if isinstance(value, Real | Decimal)]
    if max(numbers) <= 1:
        return "These look like proportions, and raw counts are needed."
    if abs(sum(numbers) - 100) < 0.5:
        return "These look like percentages, and raw counts are needed."
    return "Raw counts are needed, not scaled or normalised ones: nothing is rounded."


def whole(value: Any, what: str) -> int:
    """The value as an int, or an error that calls it `what`."""
    if type(value) is int and 0 <= value <= LARGEST:
        return value
    if problem := objection(value):
        raise DataError(f"{what} ({shown(value)}) {problem}.")
    return int(value)


def tally(counts: Iterable[Any] | Mapping[Any, Any]) -> dict[int, int]:
    """How many classes had each count."""
    values: Any = counts.values() if isinstance(counts, Mapping) else counts
    if isinstance(values, str | bytes) or not isinstance(values, Iterable):
        raise DataError(f"Counts must be a sequence of numbers, not {type(counts).__name__}.")
    if hasattr(values, "__array__") and not hasattr(values, "mask"):
        values = np.asarray(values)
        if values.ndim != 1:
            raise DataError(f"One sample's counts have one dimension; these have shape {values.shape}.")
        if values.dtype.kind in "iuf":
            distinct, classes = np.unique(values[values != 0], return_counts=True)
            if np.all((distinct > 0) & (distinct < LARGEST) & (distinct == np.floor(distinct))):
                return dict(zip(distinct.astype(np.int64).tolist(), classes.tolist(), strict=True))
    values = list(values)
    if set(map(type, values)) == {int} and min(values) >= 0 and max(values) <= LARGEST:
        return Counter(values)
    for position, value in enumerate(values, 1):
        if problem := objection(value):
            message = f"Count {position} of {len(values)} ({shown(value)}) {problem}."
            if "whole" in problem:
                message += " " + advice_on_fractions(values)
            raise DataError(message)
    return Counter(map(int, values))


def shown(value: object) -> str:
    return repr(str(value)) if isinstance(value, str) else str(value)
