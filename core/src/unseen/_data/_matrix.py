"""A table in memory as a matrix of counts: numpy arrays, scipy sparse matrices, data frames and `biom.Table`.

pandas, scipy and biom are never imported here: their tables are known by their members.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ._errors import DataError, UsageError
from ._labels import names_labels
from ._words import unknown


@dataclass(frozen=True)
class Matrix:
    """Counts with one row a sample, as an array or a CSR matrix, and the names of the rows and any of the columns."""

    cells: Any
    samples: Sequence[str]
    classes: Sequence[Any] | None


def indexed(frame: Any) -> Any:
    """The frame with a first column of distinct labels as its index, which `read_csv` does only on request."""
    if (
        frame.shape[1] < 3
        or frame.index.dtype.kind not in "iu"
        or any(frame.index.names)
        or not frame.columns.is_unique
    ):
        return frame
    first = frame.iloc[:, 0]
    # A column of counts with one slip of the pen is text too.
    words = first.dtype.kind == "O" and all(isinstance(cell, str) and cell[:1].isalpha() for cell in first.tolist())
    labels = words or names_labels(str(first.name))
    return frame.set_index(first.name) if labels and first.is_unique else frame


def matrix(table: Any, samples_in: str, names: Iterable[Any] | None = None) -> Matrix:
    """The table with one row a sample. The cells are not yet checked."""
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
    if samples is None:
        samples = range(1, cells.shape[0] + 1)
    return Matrix(cells, [str(name) for name in samples], classes)


def _unwrap(table: Any) -> tuple[Any, Sequence[Any] | None, Sequence[Any] | None]:
    """The cells, and any labels of the rows and of the columns."""
    if hasattr(table, "matrix_data"):
        return table.matrix_data, table.ids("observation"), table.ids("sample")
    if is_frame(table):
        table = indexed(table)
        kinds = set(table.dtypes)
        sparse = kinds and all(getattr(kind, "fill_value", None) == 0 for kind in kinds)
        return table.sparse.to_coo() if sparse else _dense(table), table.index, table.columns
    if hasattr(table, "tocsr") or hasattr(table, "mask"):
        return table, None, None
    if hasattr(table, "__array__"):
        return np.asarray(table), None, getattr(table, "columns", None)
    if not isinstance(table, list | tuple):
        raise UsageError(f"Expected a table of counts, not {type(table).__name__}. For a file, use unseen.read.")
    cells = np.array(table, object)  # Any other type could round a large count, or turn every number into text.
    if cells.ndim == 1 and any(isinstance(row, list | tuple | np.ndarray) for row in table):
        raise DataError("The rows of a table must have one length. For each list of counts, use Sample.from_counts.")
    return cells, None, None


def _dense(frame: Any) -> Any:
    """Columns that can hold pandas' NA would come out as Python objects, which are slow."""
    if all(kind.kind == "i" for kind in set(frame.dtypes)) and not frame.isna().to_numpy().any():
        return frame.to_numpy(np.int64)
    return frame.to_numpy()


def is_frame(table: object) -> bool:
    return hasattr(type(table), "iloc") and hasattr(table, "columns")


def is_series(table: object) -> bool:
    return hasattr(type(table), "iloc") and not hasattr(table, "columns")
