"""Tables in memory: numpy arrays, scipy sparse matrices, data frames and `biom.Table`.

pandas, scipy and biom are never imported here: their tables are known by their members.
"""

import io
from collections.abc import Iterable, Sequence
from typing import Any, Literal, cast

import numpy as np

from ._errors import DataError, UsageError, unknown
from ._reading import _headings
from ._sample import Sample
from ._tally import Matrix

Axis = Literal["columns", "rows"]

_UNNAMED = "Unnamed: 0"  # What pandas calls a first column that had no heading.


def is_table(value: object) -> bool:
    if isinstance(value, np.ndarray) and value.dtype.kind == "O" and value.size:
        return not isinstance(value.flat[0], Sample)
    if _is_series(value):
        return not any(isinstance(item, Sample) for item in value[:1])  # type: ignore[index]
    return any(hasattr(value, member) for member in ("__array__", "tocsr", "matrix_data"))


def read_table(
    table: Any, *, samples_in: Axis | None = None, occasions: int | None = None
) -> tuple[list[Sample], list[str]]:
    """The samples of a table, and notes on how it was read."""
    if not is_block(table):
        from ._reading import read

        found = read(table, samples_in=samples_in, occasions=occasions)
        return found, found.notes
    if getattr(table, "ndim", 2) == 1:
        sample = Sample.from_counts(table, occasions=occasions, name=getattr(table, "name", None))
        return [sample], ["Read as one list of counts."]
    axis = samples_in or evident_axis(table) or "columns"
    samples = Sample.from_table(table, samples_in=axis, occasions=occasions)
    note = f"Read as a table of classes by samples, with {len(samples)} samples in {axis}."
    if samples_in is None and evident_axis(table) is None:
        note += ' If they are the rows, pass samples_in="rows".'
    return samples, [note]


def evident_axis(table: Any) -> Axis | None:
    """Which way the samples run, if the table shows it."""
    if hasattr(table, "matrix_data"):
        return "columns"
    if not _is_frame(table):
        return None
    table = _indexed(table)
    down, across = (str(labels.name or "") for labels in (table.index, table.columns))
    if _headings.names_samples(down) != _headings.names_samples(across):
        return "rows" if _headings.names_samples(down) else "columns"
    if _headings.names_kinds(down) != _headings.names_kinds(across):
        return "columns" if _headings.names_kinds(down) else "rows"
    for axis, labels in (("rows", table.columns), ("columns", table.index)):
        first = [str(label) for label in labels[:20]]
        if first and (all(map(_headings.is_sequence, first)) or all(map(_headings.names_one_class, first))):
            return cast(Axis, axis)
    return None


def was_guessed(table: Any, samples: Sequence[Sample]) -> bool:
    """Whether these samples are the table's columns only because nothing showed otherwise."""
    if getattr(table, "ndim", 2) == 1 or evident_axis(table):
        return False
    if not _is_frame(table):
        return True
    headings = [str(heading) for heading in table.columns]
    return not any(map(_headings.names_kinds, headings)) and {sample.name for sample in samples} <= set(headings)


def is_block(table: Any) -> bool:
    """Whether the table is nothing but counts. Any other is read through `as_text`."""
    table = _framed(table)
    return not _is_frame(table) or table.empty or _is_plain(_indexed(table))


def _framed(table: Any) -> Any:
    """A series whose index is more than labels, as a frame."""
    if _is_series(table) and (table.index.nlevels > 1 or _headings.names_times(str(table.index.name or ""))):
        return table.to_frame("count" if table.name is None else table.name)
    return table


def as_text(table: Any) -> io.StringIO:
    """A frame or series as the file that it would be saved as.

    Columns of labels, totals, long tables and frequency tables are then understood just as they are in a file.
    """
    table = _framed(table)
    if _is_frame(table):
        table = table.rename(columns={_UNNAMED: "id"})
    labelled = any(table.index.names) or table.index.dtype.kind not in "iu"
    text = io.StringIO(table.to_csv(index=labelled, na_rep="NA", lineterminator="\n"))
    text.name = "the frame"
    return text


def _is_plain(frame: Any) -> bool:
    """Whether every cell is a number, and no name suggests that some are not the counts of a class in a sample."""
    headings, labels = ([str(name) for name in names.tolist()] for names in (frame.columns, frame.index))
    signs = (_headings.names_labels, _headings.names_covariate, _headings.names_rank, _headings.hints_at_total)
    return (
        all(kind.kind in "iufb" for kind in set(frame.dtypes))
        and not any(sign(heading) for heading in headings for sign in signs)
        and not any(map(_headings.is_total, headings + labels))
        and not _headings.hints_at_total(labels[-1])
        and headings[0] != _UNNAMED
        and not (len(headings) > 1 and any(map(_headings.names_times, headings[:2])))
        and not _headings.names_times(str(frame.index.name or ""))
        and not (len(headings) == 1 and frame.index.nlevels > 1)
    )


def _indexed(frame: Any) -> Any:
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
    labels = words or _headings.names_labels(str(first.name))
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
    if _is_frame(table):
        table = _indexed(table)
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


def _is_frame(table: object) -> bool:
    return hasattr(type(table), "iloc") and hasattr(table, "columns")


def _is_series(table: object) -> bool:
    return hasattr(type(table), "iloc") and not hasattr(table, "columns")
