"""Each sample's covariates, as text."""

import os
from collections import Counter
from collections.abc import Collection, Mapping
from typing import Any

from unseen import DataError, UsageError

from ._records import Record, missing, records, text_of
from ._words import listed


def covariates(metadata: Any, names: Collection[str], id_column: str | None) -> dict[str, Record]:
    """By sample name. Unless it is given, the column of names is the first that holds most of them."""
    rows, source = _rows(metadata), metadata if isinstance(metadata, str | os.PathLike) else "The metadata"
    columns = list(dict.fromkeys(column for row in rows for column in row))
    rows = [{column: row.get(column, "") for column in columns} for row in rows]
    if not rows:
        raise DataError(f"{source} has no rows.")
    if id_column is None:
        id_column = max(columns, key=lambda column: len({row[column] for row in rows}.intersection(names)))
    elif id_column not in columns:
        raise UsageError(f"{source} has no column {id_column!r}. It has {listed(columns, 30)}.")
    uses = Counter(row[id_column] for row in rows if row[id_column] in names or not missing(row[id_column]))
    if uses.keys().isdisjoint(names):
        raise DataError(
            f"{source} names none of the samples. They are {listed(names, 3)}, and its column {id_column!r} holds "
            f"{listed(uses, 3)}."
        )
    if repeated := [name for name, count in uses.items() if count > 1 and name in names]:
        raise DataError(f"{source} has more than one row for {listed(repeated)}, in its column {id_column!r}.")
    return {row[id_column]: row for row in rows if row[id_column] in uses}


def _rows(metadata: Any) -> list[Record]:
    if isinstance(metadata, str | os.PathLike):
        return records(text_of(os.fspath(metadata)), os.fspath(metadata))
    if hasattr(metadata, "iterrows"):
        # Row numbers could pass for the names of samples that have none, so they come last.
        frame = metadata.astype(object)
        return [_text({**row, frame.index.name or "index": name}) for name, row in frame.iterrows()]
    if isinstance(metadata, Mapping) and all(isinstance(row, Mapping) for row in metadata.values()):
        return [_text({"sample": name, **row}) for name, row in metadata.items()]
    if isinstance(metadata, list | tuple) and all(isinstance(row, Mapping) for row in metadata):
        return [_text(row) for row in metadata]
    raise UsageError("The metadata must be a path, a pandas frame, a list of records or {sample: {column: value}}.")


def _text(row: Mapping[Any, Any]) -> Record:
    return {str(column): "" if value is None else str(value) for column, value in row.items()}
