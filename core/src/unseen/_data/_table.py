"""The counts that a study keeps, and where each of its samples lies in them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from ._errors import DataError
from ._records import Records, canonical

_MISSING = frozenset({"", "NA", "N/A", "n/a", "#N/A", "NaN", "nan", "null", "NULL", "<NA>", "NaT"})


def is_missing(value: str) -> bool:
    """Whether a value of the metadata is missing. `None` is not: it is the name of many a level."""
    return value in _MISSING


def as_text(value: object) -> str:
    """A value of the metadata. pandas turns whole numbers into floats wherever one is missing."""
    if isinstance(value, float) and value.is_integer() and abs(value) < 2**53:
        return str(int(value))
    return "" if value is None else str(value)


@dataclass(frozen=True, eq=False)
class Table:
    """One row a sample and one column a class, as an array or a CSR matrix.

    Attributes:
        assemblage: The name of a table that is pooled with no other.
        records: What the cells were added up from, in case a column of those divides the samples.
    """

    cells: Any
    classes: Sequence[str] | None = None
    assemblage: str | None = None
    records: Records | None = None


@dataclass(frozen=True, eq=False)
class Origin:
    """Where a sample came from.

    Attributes:
        source, stem: What messages call its file, and what a pool of that file is called.
        table, row: Its counts, if the file told the classes apart.
        facts: Its metadata.
        by: The column that gave it its group.
        pooled: How many of the samples that were read it holds.
    """

    source: str
    stem: str
    table: Table | None = None
    row: int = 0
    facts: Mapping[str, str] = field(default_factory=dict)
    by: str | None = None
    pooled: int = 1


class Stacked(NamedTuple):
    cells: Any
    classes: Sequence[str] | None


def stacked(origins: Sequence[Origin]) -> Stacked:
    """The rows of these samples as one matrix. Those of different tables are matched by the names of the classes."""
    places: dict[Table, list[int]] = {}
    for place, origin in enumerate(origins):
        assert origin.table is not None
        places.setdefault(origin.table, []).append(place)
    blocks = {table: _rows(table.cells, [origins[place].row for place in own]) for table, own in places.items()}
    if len(blocks) == 1:
        ((table, cells),) = blocks.items()
        return Stacked(cells, table.classes)
    from scipy import sparse

    columns: dict[str, int] = {}
    entries = []
    for table, block in blocks.items():
        if table.classes is None or len(set(table.classes)) < len(table.classes):
            source = origins[places[table][0]].source
            raise DataError(f"{source} does not give each class a name of its own, to match it in the other files.")
        across = np.array([columns.setdefault(canonical(name), len(columns)) for name in table.classes], np.int64)
        found = sparse.coo_array(block)
        entries.append((found.data.astype(np.int64), np.array(places[table])[found.row], across[found.col]))
    counts, down, across = map(np.concatenate, zip(*entries, strict=True))
    return Stacked(sparse.csr_array((counts, (down, across)), shape=(len(origins), len(columns))), list(columns))


def _rows(cells: Any, rows: list[int]) -> Any:
    return cells if rows == list(range(cells.shape[0])) else cells[rows]
