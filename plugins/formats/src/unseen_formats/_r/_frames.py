"""R's data frames and matrices as those of pandas, for the core to read as it does any other."""

from typing import Any

import numpy as np

import unseen

from ._objects import ATOMIC, NA_INTEGER, Object


def columns_of(frame: Object) -> list[tuple[str, Object]]:
    """The plain columns of a data.frame, of phyloseq's sample_data, or of Bioconductor's DataFrame."""
    items = frame["listData"].items() if "listData" in frame.attributes else frame.items()
    return [(name, item) for name, item in items if item.type in ATOMIC and len(item) == item.shape[0]]


def row_names(frame: Object) -> list[str] | None:
    """None for the numbers that R gives by itself, which it stores as NA and their count."""
    names = frame["rownames"] if "listData" in frame.attributes else frame["row.names"]
    if names.type == "integer" and NA_INTEGER in names.value[:1]:
        return None
    return names.texts() or None


def to_pandas(source: unseen.Source, found: Object) -> Any:
    import pandas as pd  # type: ignore[import-untyped]

    if found.is_numeric:
        return labelled(found.matrix(), found)
    columns = columns_of(found)
    if others := len(found.items() or found["listData"].items()) - len(columns):
        source.note(f"Columns that hold lists or matrices are left out: {others}.")
    if not columns or not len(columns[0][1]):
        raise source.error("the data frame is empty.")
    cells = {i: _cells(item) for i, (_, item) in enumerate(columns)}
    names = row_names(found)
    # Numbers left over from taking a subset of records are no names.
    if found["row.names"].type == "integer" and not all(item.is_numeric for _, item in columns):
        names = None
    return pd.DataFrame(cells, index=names).set_axis([name for name, _ in columns], axis=1)


def _cells(column: Object) -> Any:
    if column.type == "logical" and NA_INTEGER not in column.value:
        return column.value.astype(bool)
    return column.numbers() if column.is_numeric and column.type != "logical" else np.array(column.texts(), object)


def labelled(cells: Any, matrix: Object) -> Any:
    """The cells under the matrix's names. Those of its dimensions, as in table(site, species), show the axis."""
    import pandas as pd

    frame = pd.DataFrame(cells, index=matrix.names_along(0), columns=matrix.names_along(1))
    if matrix.names_along(1) is None:
        frame.columns = [f"V{i}" for i in range(1, cells.shape[1] + 1)]
    down, across = matrix["dimnames"]["names"].texts() or ["", ""]
    return frame.rename_axis(index=down or None, columns=across or None)
