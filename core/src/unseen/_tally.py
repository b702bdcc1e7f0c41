"""The frequency tables of all the samples in a matrix of counts, found in a few passes over its cells."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any, NoReturn

import numpy as np
from numpy.typing import NDArray

from ._counts import LARGEST, advice_on_fractions, objection, shown
from ._errors import DataError

Integers = NDArray[np.int64]
# A sample's name, its {j: f_j}, its classes and its individuals.
Tally = tuple[str, dict[int, int], int, int]

_CELLS = 2**18  # Cells tallied at once: few enough to stay in the processor's cache.


@dataclass(frozen=True)
class Matrix:
    """Counts with one row a sample, as an array or a CSR matrix, and the names of the rows and any of the columns."""

    cells: Any
    samples: Sequence[str]
    classes: Sequence[Any] | None


def tallies(matrix: Matrix) -> Iterator[Tally]:
    size = max(1, _CELLS * len(matrix.samples) // max(matrix.cells.size, 1))
    for start in range(0, len(matrix.samples), size):
        block = matrix.cells[start : start + size]
        rows, values = _entries(block)
        counts = _as_counts(values)
        if counts is None:
            _refuse(matrix, start)
        yield from _tally_block(matrix.samples[start : start + size], rows, counts)


def _entries(block: Any) -> tuple[Integers, Any]:
    """The row and the value of each cell that is not plainly zero."""
    if hasattr(block, "indptr"):
        return np.repeat(np.arange(block.shape[0]), np.diff(block.indptr)), block.data
    if np.ma.is_masked(block):
        block = np.where(block.mask, None, block.data)
    cells = np.asarray(block).ravel()
    filled = np.flatnonzero(cells != 0) if cells.dtype.kind in "iuf" else np.arange(cells.size)
    return filled // max(block.shape[1], 1), cells[filled]


def _as_counts(values: Any) -> Integers | None:
    """The values as integers, or None if any is not a count."""
    if not values.size:
        return np.zeros(0, np.int64)
    if values.dtype.kind not in "iuf":
        items = values.tolist()
        plain = set(map(type, items)) == {int} and min(items) >= 0 and max(items) <= LARGEST
        valid = values.dtype.kind == "O" and (plain or not any(map(objection, items)))
        return np.fromiter(map(int, items), np.int64, len(items)) if valid else None
    if not 0 <= values.min().item() <= values.max().item() <= LARGEST:
        return None
    counts: Integers = values.astype(np.int64, copy=False)
    return None if values.dtype.kind == "f" and (counts != values).any() else counts


def _tally_block(names: Sequence[str], rows: Integers, counts: Integers) -> Iterator[Tally]:
    """One sort of (row, count) pairs, each packed into an integer, gives every row's frequencies in order."""
    span, distinct = int(counts.max(initial=0)) + 1, None
    if span * len(names) > LARGEST:  # Their ranks stand in for counts too large to pack.
        distinct, counts = np.unique(counts, return_inverse=True)
        span = len(distinct)
    keys = rows * span + counts
    pairs, f = np.unique(keys.astype(np.int32) if span * len(names) < 2**31 else keys, return_counts=True)
    row, j = np.divmod(pairs.astype(np.int64), span)
    if distinct is not None:
        j = distinct[j]
    row, j, f = row[j > 0], j[j > 0], f[j > 0]

    edges = np.searchsorted(row, np.arange(len(names) + 1))
    exact = np.int64 if int(j.max(initial=0)) * len(counts) <= LARGEST else object
    observed, individuals = (
        np.diff(np.append(0, terms).cumsum()[edges]).tolist() for terms in (f, j.astype(exact) * f)
    )
    entries = zip(j.tolist(), f.tolist(), strict=True)
    tables = (dict(islice(entries, length)) for length in np.diff(edges).tolist())
    return zip(names, tables, observed, individuals, strict=True)


def _refuse(matrix: Matrix, start: int) -> NoReturn:
    """Name the first cell, from this sample on, that is not a count."""
    for row in range(start, len(matrix.samples)):
        line = matrix.cells[row : row + 1]
        if _as_counts(_entries(line)[1]) is not None:
            continue
        values = list(line.toarray()[0] if hasattr(line, "indptr") else line.ravel())
        for column, value in enumerate(values):
            if problem := objection(value):
                label = column + 1 if matrix.classes is None else repr(str(matrix.classes[column]))
                message = f"Sample {matrix.samples[row]!r}, class {label}: the count ({shown(value)}) {problem}."
                if "whole" in problem:
                    message += " " + advice_on_fractions(values)
                elif isinstance(value, str):
                    message += " If these are labels, pass a pandas frame to unseen.read, which sets them aside."
                raise DataError(message)
    raise DataError(f"A table of counts cannot hold values of the type {matrix.cells.dtype}.")
