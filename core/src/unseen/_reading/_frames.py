"""Tables in memory: numpy arrays, scipy sparse matrices, data frames and `biom.Table`.

pandas, scipy and biom are never imported here: their tables are known by their members.
"""

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from importlib import import_module
from typing import Any

import numpy as np

from .._contract._file_format import CountTable
from .._data._matrix import indexed, is_frame, is_series, matrix
from .._data._sample import Sample
from .._data._study import Study
from . import _names
from ._account import Account
from ._axis import Sides, find_axis
from ._settings import Axis, Settings
from ._text import _headings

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


def as_pandas(table: Any) -> Any:
    """A frame of polars or Arrow as one of pandas. Any other table is left as it is."""
    if hasattr(table, "to_pandas") and hasattr(table, "schema"):
        columns = table.to_pydict() if hasattr(table, "to_pydict") else table.to_dict(as_series=False)
        with suppress(ImportError):
            return import_module("pandas").DataFrame(columns)
    return table


def read_block(table: Any, settings: Settings, account: Account) -> list[Sample | CountTable]:
    """A table of nothing but counts. A bare array's samples are its columns, whatever its numbers suggest."""
    if getattr(table, "ndim", 2) == 1:
        account.note("Read as one list of counts.")
        if is_series(table) and table.index.dtype.kind == "O" and len(table):
            name = None if table.name is None else [str(table.name)]
            Sample.from_counts(table)  # Its errors are worded for one list.
            return [CountTable(table.to_numpy()[None], samples=name, classes=list(map(str, table.index)))]
        return [Sample.from_counts(table, name=getattr(table, "name", None))]
    axis, reason = settings.samples_in or "columns", ""
    if settings.samples_in is None and not hasattr(table, "matrix_data"):
        if _is_bare(table):
            reason = " If they are the rows, use --samples-in rows."
        else:
            axis, reason = _axis(indexed(table), settings, account)
    found = matrix(table, axis)
    account.note(f"Read as a table of classes by samples, with {len(found.samples)} samples in {axis}.{reason}")
    classes = None if found.classes is None else list(map(str, found.classes))
    return [CountTable(found.cells, samples=found.samples, classes=classes)]


def _is_bare(table: Any) -> bool:
    """Whether it is an array, or a frame with no names."""
    return not is_frame(table) or (_is_unheaded(table) and not _is_labelled(table))


def _is_unheaded(frame: Any) -> bool:
    return frame.columns.dtype.kind in "iu" and list(frame.columns) == list(range(frame.shape[1]))


def _is_labelled(table: Any) -> bool:
    return any(table.index.names) or table.index.dtype.kind not in "iu"


def _axis(frame: Any, settings: Settings, account: Account) -> tuple[Axis, str]:
    down, across = (list(map(str, names.tolist())) for names in (frame.index, frame.columns))
    corner = [str(name) for name in frame.index.names if name is not None]
    sides = Sides(down, across, corner, str(frame.columns.name or ""))
    return find_axis(matrix(frame, "rows").cells, sides, settings, account)


def was_guessed(table: Any, study: Study) -> bool:
    """Whether the way in which this table's samples run is a guess."""
    if any(warning.code == "guessed-axis" for sample in study[:1] for warning in sample.warnings):
        return True
    plain = getattr(table, "ndim", 2) == 2 and not hasattr(table, "matrix_data") and _is_bare(as_pandas(table))
    return plain and len(study) == table.shape[1]


def is_block(table: Any, settings: Settings) -> bool:
    """Whether the table is nothing but counts. Any other is read through `as_text`."""
    table = _framed(table)
    if not is_frame(table) or table.empty:
        return True
    if any(str(heading).casefold() in settings.grouping for heading in table.columns) and settings.grouping:
        return False
    if _is_bare(table):
        return all(kind.kind in "iuf" for kind in set(table.dtypes)) and not _may_be_frequencies(table, settings)
    return _is_plain(table := indexed(table)) and not _has_odd_edge(table)


def _may_be_frequencies(frame: Any, settings: Settings) -> bool:
    if frame.shape[1] != 2 or settings.samples_in is not None:
        return False
    first = frame.iloc[:, 0]
    return bool(first.is_unique and first.isin([1, 2]).sum() == 2 and (first.is_monotonic_increasing or len(first) > 5))


def _framed(table: Any) -> Any:
    """A series whose index is more than labels, as a frame."""
    if is_series(table) and (table.index.nlevels > 1 or _headings.names_times(str(table.index.name or ""))):
        return table.to_frame("count" if table.name is None else table.name)
    return table


def as_text(table: Any, settings: Settings) -> tuple[str, bool]:
    """A frame or series as the file that it would be saved as, and whether that has a header.

    Columns of labels, totals, long tables and frequency tables are then understood just as they are in a file.
    """
    table = _framed(table)
    # pandas numbers the columns of a file that it was told has no header.
    headed = not (is_frame(table) and _is_bare(table)) or bool(settings.header or settings.labels or settings.columns)
    labelled = _is_labelled(table)
    if is_frame(table):
        # The rows of a block of counts keep their numbers as names. A missing word is a blank, and a missing count NA.
        labelled = labelled or (headed and not table.empty and _is_plain(table))
        table = table.rename(columns={_UNNAMED: ""})
        for place in [place for place, kind in enumerate(table.dtypes) if kind.kind == "O"]:
            cells = table.iloc[:, place].astype(object)
            if cells.isna().any() and all(isinstance(cell, str) for cell in cells.dropna()[:100]):
                table.isetitem(place, cells.where(cells.notna(), ""))
    return str(table.to_csv(index=labelled, header=headed, na_rep="NA", lineterminator="\n")), headed


def _is_plain(frame: Any) -> bool:
    """Whether every cell is a number, and nothing suggests that some are not the counts of a class in a sample."""
    headings, labels = ([str(name) for name in names.tolist()] for names in (frame.columns, frame.index))
    signs: tuple[Callable[[str], bool], ...] = (
        _headings.names_labels,
        _headings.names_identifiers,
        _headings.names_covariate,
        _headings.names_rank,
    )
    signs += (_headings.has_unit, _headings.hints_at_covariate)
    return (
        all(kind.kind in "iuf" for kind in set(frame.dtypes))
        and not any(sign(heading) for heading in headings for sign in (*signs, _headings.hints_at_total))
        and not any(map(_headings.is_total, headings + labels))
        and not _headings.hints_at_total(labels[-1])
        and headings[0] != _UNNAMED
        and not (len(headings) > 1 and any(map(_headings.names_times, headings[:2])))
        and not _headings.names_times(str(frame.index.name or ""))
        and not (len(headings) == 1 and frame.index.nlevels > 1)
    )


def _has_odd_edge(frame: Any) -> bool:
    """Whether its first or last column may be a measurement, an id or a total, and needs a file's scrutiny."""
    headings = [str(heading) for heading in frame.columns[[0, -1]]]
    if min(frame.shape) < 3 or _headings.in_series(*headings):
        return False
    edges = [frame.iloc[:, i] for i in (0, -1) if not _names.is_class(headings[i])]
    return any(e.min() > 0 or e.min() < 0 or (e % 1 > 0).any() for e in edges)
