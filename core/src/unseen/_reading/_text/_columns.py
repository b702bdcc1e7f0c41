"""A table of text, sorted into columns of labels and columns of numbers, and the counts in its cells."""

from collections.abc import Container, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from ..._data._counts import advice_on_fractions
from ..._data._errors import DataError
from ..._data._words import listed, unknown
from .._settings import Settings
from ._cells import Notation, is_missing


@dataclass(eq=False)
class Column:
    position: int
    heading: str | None
    cells: Sequence[str]

    def __str__(self) -> str:
        return f"column {self.position}" + (f" ({self.heading[:30]!r})" if self.heading else "")

    @cached_property
    def distinct(self) -> set[str]:
        return set(self.cells)

    @property
    def repeats(self) -> bool:
        return len(self.distinct) < len(self.cells)


def described(columns: Sequence[Column]) -> dict[str, Sequence[str]]:
    """The columns as metadata."""
    return {column.heading or f"column {column.position}": column.cells for column in columns}


@dataclass
class Table:
    """`short` has the width of each line that ends early."""

    source: str
    settings: Settings
    delimiter: str
    notes: list[str]
    lines: list[int]
    short: dict[int, int]
    labels: list[Column] = field(default_factory=list)
    numbers: list[Column] = field(default_factory=list)

    def error(self, row: int, column: Column, cause: str) -> DataError:
        return DataError(f"{self.source}, line {self.lines[row]}, {column}: {cause}")

    def find(self, name: str | int, columns: Sequence[Column]) -> Column:
        """The column with this heading, or else at this position."""
        for matches in (
            lambda column: column.heading == name,
            lambda column: isinstance(name, str) and (column.heading or "").casefold() == name.casefold(),
            lambda column: str(column.position) == str(name),
        ):
            for column in filter(matches, columns):
                return column
        known = [column.heading or str(column.position) for column in columns[:30]]
        raise DataError(f"{self.source}: {unknown('column', name, known)}")

    def drop_rows(self, rows: Container[int]) -> None:
        def kept(cells: Sequence[str]) -> list[str]:
            return [cell for row, cell in enumerate(cells) if row not in rows]

        self.lines = [line for row, line in enumerate(self.lines) if row not in rows]
        for columns in (self.labels, self.numbers):
            columns[:] = [Column(column.position, column.heading, kept(column.cells)) for column in columns]

    def say_labels(self) -> None:
        if self.labels:
            names = [*map(str, self.labels[:8]), *([f"{len(self.labels) - 8} more"] if self.labels[8:] else [])]
            self.notes.append(f"Labels, not counts: {listed(names)}.")

    @cached_property
    def notation(self) -> Notation:
        if self.settings.decimal is not None:
            return Notation(self.settings.decimal)
        return Notation.of(set().union(*(column.distinct for column in self.numbers)), self.delimiter)

    def counts(self, *, blanks: bool, skip: Container[tuple[int, int]] = ()) -> NDArray[np.int64]:
        """The numbers, one row of the array for each column. An error names the first cell that holds no count.

        With `blanks`, an empty cell is 0. So are the cells whose (row, column) is in `skip`.
        """
        distinct = set().union(*(column.distinct for column in self.numbers))
        values = {cell: self.notation.count(cell) for cell in distinct}
        bad = {cell for cell, value in values.items() if value is None}
        if bad:
            self._excuse(bad, blanks, skip)
            values |= dict.fromkeys(bad, 0)
        if any(len(cell) > 2 and cell[0] == "0" and not cell.strip("01") for cell in distinct):
            self._refuse_histories()
        thousands = {".": ",", ",": "."}.get(self.notation.decimal or "")
        if thousands and (grouped := [cell for cell in distinct if thousands in cell and values[cell]]):
            self._say(f"{min(grouped)!r} is read as {values[min(grouped)]}; --decimal names the decimal mark.")
        cells = chain.from_iterable(column.cells for column in self.numbers)
        return np.fromiter(map(values.__getitem__, cells), np.int64).reshape(len(self.numbers), -1)

    def _refuse_histories(self) -> None:
        for column in self.numbers:
            padded = [row for row, cell in enumerate(column.cells) if len(cell) > 2 and cell[0] == "0"]
            if padded and not "".join(column.distinct).strip("01"):
                cause = f"{column.cells[padded[0]][:40]!r} is a capture history or a label, not a count."
                raise self.error(padded[0], column, f"{cause} Head its column 'ch', or name it with --labels.")

    def _excuse(self, bad: set[str], blanks: bool, skip: Container[tuple[int, int]]) -> None:
        """Note the cells that may be read as 0, and raise at the first that may not."""
        missing = self.settings.missing
        if missing == "zero":
            zeros = set(filter(is_missing, bad))
        else:
            zeros = bad & {""} if blanks and missing is None else set()
        faults = [
            (row, i) for i, column in enumerate(self.numbers) for row in self._first_fault(column, i, bad - zeros, skip)
        ]
        if missing != "zero":
            # A line that ends early is how a truncated file ends, so its cells are not merely blank.
            for row, line in enumerate(self.lines if self.short else ()):
                if line in self.short and self.short[line] < self.numbers[-1].position:
                    faults.append((row, next(i for i, c in enumerate(self.numbers) if c.position > self.short[line])))
                    break
        if faults:
            row, i = min(faults)
            raise self.error(row, self.numbers[i], self._complaint(row, self.numbers[i]))
        if zeros:
            cells = sum(column.cells.count(zero) for zero in zeros for column in self.numbers)
            self._say(f"{'Empty cells' if zeros == {''} else 'Missing values'} are read as 0: {cells} of them.")

    @staticmethod
    def _first_fault(column: Column, i: int, bad: set[str], skip: Container[tuple[int, int]]) -> list[int]:
        rows = (row for row, cell in enumerate(column.cells) if cell in bad and (row, i) not in skip)
        row = None if bad.isdisjoint(column.distinct) else next(rows, None)
        return [] if row is None else [row]

    def _complaint(self, row: int, column: Column) -> str:
        cell = column.cells[row]
        complaint = self.notation.complaint(cell)
        if is_missing(cell):
            if self.short.get(self.lines[row], column.position) < column.position:
                complaint += " The line ends early" + (
                    ": is the file truncated?" if row == len(self.lines) - 1 else "."
                )
            return complaint + " Write 0 for a class that was not seen, or use --missing zero."
        if complaint.endswith("not a whole number."):
            sample = column.cells if len(self.lines) > 1 else [other.cells[0] for other in self.numbers]
            numbers = (self.notation.number(neighbour) for neighbour in sample)
            complaint += " " + advice_on_fractions(float(number) for number in numbers if number is not None)
        if len(self.numbers) > 1 and len(self.lines) > 1 and column.heading:
            complaint += " If this column holds no counts, name it with --labels."
        return complaint

    def _say(self, note: str) -> None:
        if note not in self.notes:
            self.notes.append(note)
