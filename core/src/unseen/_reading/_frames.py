"""Tables in memory: numpy arrays, scipy sparse matrices, data frames and `biom.Table`.

pandas, scipy and biom are never imported here: their tables are known by their members.
"""

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any, Literal, cast

import numpy as np

from .._contract._file_format import CountTable
from .._data._matrix import indexed, is_frame, is_series, matrix
from .._data._sample import Sample
from .._data._study import Study
from ._text import _headings

Axis = Literal["columns", "rows"]

TABLE = "the table"
_UNNAMED = "Unnamed: 0"  # What pandas calls a first column that had no heading.


def is_table(value: object) -> bool:
    if isinstance(value, np.ndarray) and value.dtype.kind == "O" and value.size:
        return not isinstance(value.flat[0], Sample)
    if is_series(value):
        return not any(isinstance(item, Sample) for item in value[:1])  # type: ignore[index]
    return any(hasattr(value, member) for member in ("__array__", "tocsr", "matrix_data"))


def as_samples(given: Any) -> Study | None:
    """The samples, if that is what these are."""
    if isinstance(given, Study):
        return given
    if isinstance(given, Sample):
        return Study([given])
    if isinstance(given, Iterable) and not isinstance(given, Mapping) and not is_table(given):
        items = list(given)
        return Study(items) if all(isinstance(item, Sample) for item in items) else None
    return None


def read_block(table: Any, samples_in: Axis | None) -> tuple[list[Sample | CountTable], list[str]]:
    """A table of nothing but counts, and notes on how it was read."""
    if getattr(table, "ndim", 2) == 1:
        sample = Sample.from_counts(table, name=getattr(table, "name", None))
        return [sample], ["Read as one list of counts."]
    axis = samples_in or evident_axis(table) or "columns"
    found = matrix(table, axis)
    note = f"Read as a table of classes by samples, with {len(found.samples)} samples in {axis}."
    if samples_in is None and evident_axis(table) is None:
        note += ' If they are the rows, pass samples_in="rows".'
    classes = None if found.classes is None else list(map(str, found.classes))
    return [CountTable(found.cells, samples=found.samples, classes=classes)], [note]


def evident_axis(table: Any) -> Axis | None:
    """Which way the samples run, if the table shows it."""
    if hasattr(table, "matrix_data"):
        return "columns"
    if not is_frame(table):
        return None
    table = indexed(table)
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
    if not is_frame(table):
        return True
    headings = [str(heading) for heading in table.columns]
    return not any(map(_headings.names_kinds, headings)) and {sample.name for sample in samples} <= set(headings)


def is_block(table: Any, grouping: Collection[str] = ()) -> bool:
    """Whether the table is nothing but counts. Any other is read through `as_text`."""
    table = _framed(table)
    if grouping and is_frame(table) and any(str(heading).casefold() in grouping for heading in table.columns):
        return False
    return not is_frame(table) or table.empty or _is_plain(indexed(table))


def _framed(table: Any) -> Any:
    """A series whose index is more than labels, as a frame."""
    if is_series(table) and (table.index.nlevels > 1 or _headings.names_times(str(table.index.name or ""))):
        return table.to_frame("count" if table.name is None else table.name)
    return table


def as_text(table: Any) -> str:
    """A frame or series as the file that it would be saved as.

    Columns of labels, totals, long tables and frequency tables are then understood just as they are in a file.
    """
    table = _framed(table)
    if is_frame(table):
        table = table.rename(columns={_UNNAMED: "id"})
    labelled = any(table.index.names) or table.index.dtype.kind not in "iu"
    return str(table.to_csv(index=labelled, na_rep="NA", lineterminator="\n"))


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
