"""The frequency tables of all the samples in a matrix of counts, found in a few passes over its cells.

pandas, scipy and biom are never imported here: their tables are known by their members.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any, NoReturn

import numpy as np
from numpy.typing import NDArray

from ._counts import LARGEST, advice_on_fractions, objection, shown
from ._errors import DataError, UsageError, unknown

Integers = NDArray[np.int64]
# A sample's name, its {j: f_j}, its classes and its individuals.
Tally = tuple[str, dict[int, int], int, int]

_CELLS = 2**18  # Cells tallied at once: few enough to stay in the processor's cache.


@dataclass(frozen=True)
class _Matrix:
    """Counts with one row a sample, as an array or a CSR matrix."""

    cells: Any
    samples: Sequence[str]
    classes: Sequence[Any] | None


def tally_table(table: Any, samples_in: str, names: Iterable[Any] | None) -> Iterator[Tally]:
    matrix = _matrix(table, samples_in, names)
    size = max(1, _CELLS * len(matrix.samples) // max(matrix.cells.size, 1))
    for start in range(0, len(matrix.samples), size):
        block = matrix.cells[start : start + size]
        rows, values = _entries(block)
        counts = _as_counts(values)
        if counts is None:
            _refuse(matrix, start)
        yield from _tallies(matrix.samples[start : start + size], rows, counts)


def _matrix(table: Any, samples_in: str, names: Iterable[Any] | None) -> _Matrix:
    if samples_in not in ("columns", "rows"):
        raise UsageError(unknown("axis", samples_in, ("columns", "rows")))
    cells, classes, samples = _unwrap(table)
    if cells.ndim != 2:
        advice = " For one sample, use Sample.from_counts." * (cells.ndim == 1)
        raise DataError(f"A table has two dimensions; this one has shape {cells.shape}.{advice}")
    if samples_in == "columns":
        cells = cells.T
    else:
        classes, samples = samples, classes
    if hasattr(cells, "tocsr"):
        if not getattr(cells, "has_canonical_format", True):  # Repeated entries add up, and must not overflow.
            cells = cells.astype(np.promote_types(cells.dtype, np.int64)).tocsr()
            cells.sum_duplicates()
        cells = cells.tocsr()
    if names is not None:
        samples = [names] if isinstance(names, str) else list(names)
        if len(samples) != cells.shape[0]:
            raise UsageError(f"There are {len(samples)} names for the {cells.shape[0]} samples in the {samples_in}.")
    return _Matrix(
        cells, [str(name) for name in (range(1, cells.shape[0] + 1) if samples is None else samples)], classes
    )


def _unwrap(table: Any) -> tuple[Any, Sequence[Any] | None, Sequence[Any] | None]:
    """The cells, and any labels of the rows and of the columns."""
    if hasattr(table, "matrix_data"):
        return table.matrix_data, table.ids("observation"), table.ids("sample")
    if hasattr(table, "iloc") and hasattr(table, "columns"):
        return _frame_cells(table), table.index, table.columns
    if hasattr(table, "tocsr") or np.ma.isMaskedArray(table):
        return table, None, None
    if hasattr(table, "__array__"):
        return np.asarray(table), None, getattr(table, "columns", None)
    if not isinstance(table, list | tuple):
        raise UsageError(f"Expected a table of counts, not {type(table).__name__}. For a file, use unseen.read.")
    cells = np.array(table, object)  # Any other type could round a large count, or turn every number into text.
    if cells.ndim == 1 and any(isinstance(row, list | tuple | np.ndarray) for row in table):
        raise DataError("The rows of a table must have one length. For each list of counts, use Sample.from_counts.")
    return cells, None, None


def _frame_cells(frame: Any) -> Any:
    kinds = set(frame.dtypes)
    if kinds and all(getattr(kind, "fill_value", None) == 0 for kind in kinds):
        return frame.sparse.to_coo()
    return frame.to_numpy()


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


def _tallies(names: Sequence[str], rows: Integers, counts: Integers) -> Iterator[Tally]:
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


def _refuse(matrix: _Matrix, start: int) -> NoReturn:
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
                raise DataError(message)
    raise DataError(f"A table of counts cannot hold values of the type {matrix.cells.dtype}.")
