"""From an R object to samples."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

import unseen

from .._common import Found, is_whole
from .._handover import read_frame
from . import _packages
from ._choosing import are_presences, kind_of
from ._frames import columns_of, labelled, row_names, to_pandas
from ._objects import Object

_DENSE = 10**7  # cells; a sparse matrix up to this size is expanded, so that the core can weigh its axis
_AS_TEXT = 10**5  # A longer vector is nothing but counts.
_INCIDENCE = "--reader r:data=incidence"


def read(source: unseen.Source, name: str, found: Object, data: str | None) -> Found:
    kind, name = kind_of(found), name or "the object"
    if kind == "phyloseq":
        return [_packages.phyloseq(source, found)]
    if kind == "experiment":
        return [_packages.experiment(source, found)]
    if kind == "captures":
        return _packages.captures(source, found)
    if kind == "sparse":
        return _sparse(source, name, found)
    if kind == "list":
        return _list(source, found, data)
    if kind == "labels":
        return _labels(source, name, found)
    if data == "incidence":
        return _incidence(source, found)
    if kind == "vector":
        return _vector(source, name, found.texts(), _names(found), found)
    frame = to_pandas(source, found)
    # One column without names for its rows is a vector, as SpadeR keeps its data.
    if frame.shape[1] == 1 and frame.dtypes.iloc[0].kind in "iuf" and _are_numbered(frame.index):
        column = found if kind == "matrix" else columns_of(found)[0][1]
        return _vector(source, name, column.texts(), None, column)
    return read_frame(source, name, frame)


def _are_numbered(rows: Any) -> bool:
    return rows.dtype.kind == "i" or all(name == str(number) for number, name in enumerate(rows, 1))


def _names(vector: Object) -> list[str] | None:
    return vector["names"].texts() or vector.names_along(0)


def _vector(source: unseen.Source, name: str, cells: list[str], names: list[str] | None, vector: Object) -> Found:
    if names is None and len(cells) <= _AS_TEXT:
        # As text, it is offered to the readers of SpadeR's and iNEXT's layouts too.
        return _unnamed(source.read_part(name, "".join(f"{cell or 'NA'}\n" for cell in cells)))
    if names and vector.inherits("table") and all(map(is_whole, names)):
        # table(counts) is a frequency table and table(ids) is not, which the core tells apart or asks.
        return _unnamed(source.read_part(name, "".join(f"{a},{b}\n" for a, b in zip(names, cells, strict=True))))
    source.note("It is one list of counts.")
    return [unseen.CountTable(vector.numbers()[None], classes=names)]


def _unnamed(parts: list[unseen.Sample | unseen.CountTable]) -> Found:
    """A lone sample takes the file's name."""
    return [_called(parts[0], None)] if len(parts) == 1 and _size(parts[0]) == 1 else parts


def _size(part: unseen.Sample | unseen.CountTable) -> int:
    return 1 if isinstance(part, unseen.Sample) or part.samples is None else len(part.samples)


def _called(part: unseen.Sample | unseen.CountTable, name: str | None) -> unseen.Sample | unseen.CountTable:
    if isinstance(part, unseen.Sample):
        return replace(part, name=name)
    if _size(part) == 1:
        return replace(part, samples=None if name is None else [name])
    return replace(part, samples=[f"{name}:{sample}" for sample in part.samples or ()])


def _labels(source: unseen.Source, name: str, found: Object) -> Found:
    labels = list(filter(None, found.texts()))
    if labels and not "".join(labels).strip("01") and len(set(map(len, labels))) == 1 < len(labels[0]):
        source.note(f"The capture histories have {len(labels[0])} occasions.")
        return [unseen.Sample.from_histories(Counter(labels))]
    source.note(f"Each element of {name} is one individual, and names its class.")
    if len(labels) < len(found):
        source.note(f"Missing names are left out: {len(found) - len(labels):,}.")
    return [unseen.CountTable.from_records(None, labels)]


def _sparse(source: unseen.Source, name: str, found: Object) -> Found:
    cells = _packages.sparse_matrix(source, found)
    if cells.shape[0] * cells.shape[1] <= _DENSE:
        return read_frame(source, name, labelled(cells.toarray(), found))
    source.note("Its columns are taken as the samples, as in Bioconductor; --samples-in rows overrules that.")
    return [
        unseen.CountTable(cells.T, samples=found.names_along(1), classes=found.names_along(0), samples_in="columns")
    ]


def _list(source: unseen.Source, found: Object, data: str | None) -> Iterator[unseen.Sample | unseen.CountTable]:
    items = found.items()
    vectors = all(item.is_numeric and len(item.shape) == 1 for _, item in items)
    source.note(f"Each of the list's {len(items)} elements is read by itself.")
    if data is None and not vectors and are_presences(found):
        data = "incidence"
        source.warn(
            "guessed-axis",
            "Each matrix of 0 and 1 was taken as classes in rows by sampling units in columns, as in iNEXT. "
            f"{_INCIDENCE} confirms that; otherwise transpose them in R.",
        )
    if data is None and vectors and all(len(item) > 2 and item.value[0] == item.value.max() > 1 for _, item in items):
        source.warn(
            "guessed-layout",
            "Each vector starts with its largest number, which was taken as a count. If it is the number of sampling "
            f"units, as in iNEXT, use {_INCIDENCE}; data=abundance confirms that it is not.",
        )
    for name, item in items:
        if data == "incidence":
            parts = _incidence(source, item)
        elif vectors:
            parts = [unseen.CountTable(item.numbers()[None], classes=_names(item))]
        else:
            parts = read(source, name, item, data)
        yield from (_called(part, name) for part in parts)


def _incidence(source: unseen.Source, found: Object) -> Found:
    """iNEXT's incidence_raw, or its incidence_freq in a vector or in each column."""
    samples: list[str] | None
    if kind_of(found) == "frame" and all(column.is_numeric for _, column in columns_of(found)):
        cells, classes = np.array([column.numbers() for _, column in columns_of(found)]).T, row_names(found)
        samples = [name for name, _ in columns_of(found)]
    elif found.is_numeric and len(found):
        cells, classes, samples = found.matrix().reshape(found.shape[0], -1), _names(found), found.names_along(1)
    else:
        raise source.error("incidence data must be numbers only, with any names of classes as row names.")
    if cells.shape[1] > 1 and are_presences(found):
        return [unseen.CountTable(cells.sum(axis=1)[None], classes=classes, occasions=cells.shape[1])]
    units = source.counts([str(number) for number in cells[0].tolist()], 1)
    return [
        unseen.CountTable(
            cells[1:].T,
            samples=samples if cells.shape[1] > 1 else None,
            classes=classes and classes[1:],
            occasions=units,
        )
    ]
