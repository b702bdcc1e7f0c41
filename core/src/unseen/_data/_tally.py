"""The frequency tables of all the samples in a matrix of counts, found in a few passes over its cells."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any, NoReturn

import numpy as np
from numpy.typing import NDArray

from ._counts import LARGEST, advice_on_fractions, objection, shown
from ._errors import DataError
from ._matrix import Matrix

Integers = NDArray[np.int64]
# A sample's name; its ascending j above its f_j, as two rows; its classes; and its individuals.
Tally = tuple[str, Integers, int, int]

# Arrays of rows, of j and of f_j, in the order of the rows and then of j.
Frequencies = tuple[Integers, Integers, Integers]

_CELLS = 2**16  # Cells tallied at once: few enough to stay in the processor's cache.
_SAMPLES = 256


def tallies(matrix: Matrix) -> Iterator[Tally]:
    for start in range(0, len(matrix.samples), _SAMPLES):
        block = matrix.cells[start : start + _SAMPLES]
        if not hasattr(block, "indptr") and not _has_gaps(block) and block.dtype.kind in "iuf":
            found = _by_rows(np.asarray(block))
        else:
            found = _by_sorting(*_entries(block))
        if found is None:
            _refuse(matrix, start)
        yield from _by_sample(matrix.samples[start : start + _SAMPLES], *found)


def _by_rows(block: NDArray[Any]) -> Frequencies | None:
    """Each row is sorted, and its runs are measured. None if a cell is not a count."""
    width = block.shape[1]
    if not width:
        return _by_sorting(*_entries(block))
    found, done = [], 0
    for counts in _copied_rows(block):
        if counts is None:
            return None
        counts.sort(axis=1)
        flat = counts.ravel()
        is_new = np.empty(len(flat), bool)
        np.not_equal(flat[1:], flat[:-1], out=is_new[1:])
        is_new[::width] = True
        first = is_new.nonzero()[0]
        found.append((first + done, flat[first]))
        done += len(flat)
    start, j = (np.concatenate(parts, dtype=np.int64) for parts in zip(*found, strict=True))
    seen = j.nonzero()[0]
    return start[seen] // width, j[seen], np.diff(start, append=block.size)[seen]


def _copied_rows(block: NDArray[Any]) -> Iterator[NDArray[Any] | None]:
    """The counts, a few rows at a time, each row together in memory. None where a cell is not a count."""
    height, width = block.shape
    down, across = max(_CELLS // width, 1), _CELLS // height
    if abs(block.strides[0]) >= abs(block.strides[1]):
        yield from (_narrowed(block[top : top + down]) for top in range(0, height, down))
        return
    # Here a row's cells lie far apart, so the block is read in the order of memory, and turned tile by tile.
    turned: NDArray[Any] = np.empty(block.shape, np.int32)
    for left in range(0, width, across):
        if (tile := _narrowed(block[:, left : left + across])) is None:
            yield None
            return
        turned = turned.astype(np.promote_types(turned.dtype, tile.dtype), copy=False)
        turned[:, left : left + across] = tile
    yield from (turned[top : top + down] for top in range(0, height, down))


def _narrowed(tile: NDArray[Any]) -> NDArray[Any] | None:
    """A copy of the counts, in 32 bits if they fit: those sort fastest. None if a cell is not a count."""
    # A negative number sets the sign bit, so one pass finds both that and a large number.
    if tile.dtype.kind in "iu" and 0 <= int(np.bitwise_or.reduce(tile, axis=None)) < 2**31:
        return tile.astype(np.int32)
    if (counts := _as_counts(tile)) is None:
        return None
    return counts.astype(np.int32 if counts.max() < 2**31 else np.int64)


def _by_sorting(rows: Integers, values: Any) -> Frequencies | None:
    """One sort of (row, count) pairs, each packed into an integer. None if a value is not a count."""
    if (counts := _as_counts(values)) is None:
        return None
    span, distinct = int(counts.max(initial=0)) + 1, None
    if span * _SAMPLES > LARGEST:  # Their ranks stand in for counts too large to pack.
        distinct, counts = np.unique(counts, return_inverse=True)
        span = len(distinct)
    keys = rows * span + counts
    pairs, f = np.unique(keys.astype(np.int32) if span * _SAMPLES < 2**31 else keys, return_counts=True)
    row, j = np.divmod(pairs.astype(np.int64), span)
    if distinct is not None:
        j = distinct[j]
    return row[j > 0], j[j > 0], f[j > 0]


def _entries(block: Any) -> tuple[Integers, Any]:
    """The row and the value of each cell that is not plainly zero."""
    if hasattr(block, "indptr"):
        return np.repeat(np.arange(block.shape[0]), np.diff(block.indptr)), block.data
    if _has_gaps(block):
        block = np.where(block.mask, None, block.data)
    cells = np.asarray(block).ravel()
    filled = np.flatnonzero(cells != 0) if cells.dtype.kind in "iuf" else np.arange(cells.size)
    return filled // max(block.shape[1], 1), cells[filled]


def _has_gaps(block: Any) -> bool:
    return bool(np.any(getattr(block, "mask", False)))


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


def _by_sample(names: Sequence[str], row: Integers, j: Integers, f: Integers) -> Iterator[Tally]:
    edges = np.searchsorted(row, np.arange(len(names) + 1))
    exact = np.int64 if int(j.max(initial=0)) * int(f.sum()) <= LARGEST else object
    observed, individuals = (
        np.diff(np.append(0, terms).cumsum()[edges]).tolist() for terms in (f, j.astype(exact) * f)
    )
    pairs = np.array([j, f], np.int64)
    tables = [pairs[:, start:end] for start, end in pairwise(edges.tolist())]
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
                elif "missing" in problem:
                    message += " Write 0 for a class that was not seen: in pandas, with fillna(0)."
                elif isinstance(value, bool | np.bool_):
                    message += " To count presences as 1, convert the table with astype(int)."
                elif isinstance(value, str):
                    message += " If these are labels, pass a pandas frame to unseen.read, which sets them aside."
                raise DataError(message)
    raise DataError(f"A table of counts cannot hold values of the type {matrix.cells.dtype}.")
