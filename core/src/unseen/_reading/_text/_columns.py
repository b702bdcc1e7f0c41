"""A table of text, sorted into columns of labels and columns of numbers."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ..._data._errors import DataError
from ..._data._records import Coded
from ..._data._words import listed, unknown
from .._account import Account, Role
from .._settings import Settings
from ._cells import Notation, is_missing, is_text
from ._codes import BLANK, Cells, Codes, tallied
from ._packing import Packed

_MOST_NAMED = 8


@dataclass(eq=False)
class Column:
    """`plain` says that every cell is blank or a whole number, so that none need be looked at."""

    position: int
    heading: str | None
    cells: Cells
    plain: bool = False

    def __str__(self) -> str:
        return f"column {self.position}" + (f" ({self.heading[:30]!r})" if self.heading else "")

    @property
    def name(self) -> str:
        return self.heading or ""

    @property
    def argument(self) -> str:
        """What names it in a flag."""
        usable = self.name and self.name != "none" and not self.name.isdecimal() and not set(self.name) & set(",+='\n")
        return self.name if usable and self.name[0] != "-" else str(self.position)

    @cached_property
    def tally(self) -> dict[str, int]:
        """How often each cell occurs."""
        codes, times = tallied(self.cells.codes)
        return dict(zip(self.cells.spelled(codes), times.tolist(), strict=True))

    @property
    def distinct(self) -> Collection[str]:
        return self.tally.keys()

    @cached_property
    def repeats(self) -> bool:
        return len(set(top := self.cells.codes[:100].tolist())) < len(top) or len(self.tally) < len(self.cells)

    @cached_property
    def words(self) -> dict[str, int]:
        """The cells that are text, and how often each occurs."""
        return {} if self.plain else {cell: times for cell, times in self.tally.items() if is_text(cell)}

    @cached_property
    def present(self) -> int:
        """The number of cells that are not missing."""
        if self.plain:
            return int(np.count_nonzero(self.cells.codes != BLANK))
        return sum(times for cell, times in self.tally.items() if not is_missing(cell))

    @property
    def holds_text(self) -> bool:
        """Whether most cells are words. The rest may be numbers, as some ids and some words are."""
        return 2 * sum(self.words.values()) > self.present if self.words else False

    def among(self, cells: Iterable[str]) -> NDArray[np.bool_]:
        """The rows that hold one of these."""
        if not (wanted := self.tally.keys() & cells):
            return np.zeros(len(self.cells), bool)
        return np.isin(self.cells.codes, tallied(self.cells.codes)[0][[cell in wanted for cell in self.tally]])

    @cached_property
    def coded(self) -> Coded:
        codes, levels = Coded.ranked(self.cells.codes)
        return Coded(codes, self.cells.spelled(levels))


def combinations(columns: Sequence[Column]) -> int:
    """How many different rows these columns have."""
    if len(columns) == 1:
        return len(columns[0].tally)
    codes = joint_codes(columns)
    if (size := int(codes.max()) + 1) > 16 * len(codes):
        return len(tallied(codes)[0])
    seen = np.zeros(size, bool)
    seen[codes] = True
    return int(np.count_nonzero(seen))


def joint_codes(columns: Sequence[Column]) -> Codes:
    """Equal wherever all these columns are."""
    codes = columns[0].coded.codes.astype(np.int64)
    for place, column in enumerate(columns[1:]):
        codes = Coded.ranked(codes)[0].astype(np.int64) if place else codes
        codes *= len(column.coded.levels)
        codes += column.coded.codes
    return codes


def joint_names(columns: Sequence[Column]) -> Coded:
    """Each row's cells in these columns, as one name."""
    if len(columns) == 1:
        return columns[0].coded
    codes = Coded.ranked(joint_codes(columns))[0]
    first = np.unique(codes, return_index=True)[1]
    parts = (column.cells.spelled(column.cells.codes[first]) for column in columns)
    return Coded(codes, [" ".join(part).strip() for part in zip(*parts, strict=True)])


def described(columns: Sequence[Column]) -> dict[str, Column]:
    """The columns under their names as metadata."""
    return {column.heading or f"column {column.position}": column for column in columns}


def named(columns: Sequence[Column]) -> str:
    return listed(columns, most=_MOST_NAMED)


@dataclass
class Table:
    """Each column lies in `labels`, in `numbers`, or in neither if it is empty or holds totals.

    Attributes:
        reasons: By position, what a column of numbers that is not counted holds instead.
        about: Rows that describe the columns, each with a cell for every position.
    """

    source: str
    settings: Settings
    delimiter: str
    account: Account
    packed: Packed
    labels: list[Column] = field(default_factory=list)
    numbers: list[Column] = field(default_factory=list)
    reasons: dict[int, str] = field(default_factory=dict)
    about: dict[str, Sequence[str]] = field(default_factory=dict)
    aside: list[Column] = field(default_factory=list)

    @property
    def lines(self) -> Codes:
        return self.packed.lines

    @property
    def columns(self) -> list[Column]:
        return sorted([*self.labels, *self.numbers], key=lambda column: column.position)

    def column(self, position: int, heading: str | None, plain: bool = False) -> Column:
        return Column(position, heading, Cells(self.packed.codes[:, position - 1], self.packed.vocabulary.words), plain)

    def error(self, row: int, column: Column, cause: str) -> DataError:
        return DataError(f"{self.source}, line {self.lines[row]}, {column}: {cause}")

    def find(self, name: str | int, columns: Sequence[Column]) -> Column:
        """The column with this heading, or else at this position."""
        for matches in (
            lambda column: column.heading == name,
            lambda column: isinstance(name, str) and column.name.casefold() == name.casefold(),
            lambda column: str(column.position) == str(name),
        ):
            for column in filter(matches, columns):
                return column
        known = [column.heading or str(column.position) for column in columns[:30]]
        raise DataError(f"{self.source}: {unknown('column', name, known)}")

    def drop_rows(self, rows: Sequence[int] | NDArray[np.intp]) -> None:
        packed, kept = self.packed, np.delete(np.arange(len(self.lines)), rows)
        run = slice(kept[0], kept[-1] + 1) if len(kept) and kept[-1] - kept[0] == len(kept) - 1 else kept
        packed.codes, packed.lines = packed.codes[run], packed.lines[run]
        for column in (*self.labels, *self.numbers):
            self.refresh(column)

    def refresh(self, column: Column) -> None:
        """Forget what was known of a column whose cells have changed."""
        fresh = vars(self.column(column.position, column.heading, column.plain))
        vars(column).clear()
        vars(column).update(fresh)

    def set_aside(self, columns: Collection[Column], reason: str, *, label: bool = True) -> None:
        """Stop counting these columns of numbers, since they hold `reason`."""
        self.numbers = [column for column in self.numbers if column not in columns]
        (self.labels if label else self.aside).extend(columns)
        self.reasons |= {column.position: reason for column in columns}

    def codes(self, columns: Sequence[Column] | None = None) -> Codes:
        """The cells of the numbers, or of these columns. It may be a view."""
        places = [column.position - 1 for column in (self.numbers if columns is None else columns)]
        if places and places == list(range(places[0], places[-1] + 1)):
            return self.packed.codes[:, places[0] : places[-1] + 1]
        return self.packed.codes.take(places, axis=1)

    def spellings(self, codes: Codes) -> dict[int, str]:
        """The cells that are not plain numbers, by their codes."""
        if codes.min(initial=0) >= 0:
            return {}
        found = {code for part in bands(codes) for code in tallied(part[part < BLANK])[0].tolist()}
        found |= {BLANK} if any((part == BLANK).any() for part in bands(codes)) else set()
        return {code: self.packed.vocabulary.words[~code] for code in found}

    def notation(self, columns: Sequence[Column] | None = None) -> Notation:
        if self.settings.decimal is not None:
            return Notation(self.settings.decimal)
        codes = self.codes(columns)
        return Notation.of([*self.spellings(codes).values(), *["1"] * int(codes.max(initial=0) > 0)], self.delimiter)

    def values(self, columns: Sequence[Column] | None = None) -> Codes:
        """The counts of the numbers, or of these columns, with 0 for any cell that holds none. It may be a view."""
        codes = self.codes(columns)
        if not (spellings := self.spellings(codes)):
            return codes
        notation = self.notation(columns)
        return decoded(codes, {code: notation.count(cell) or 0 for code, cell in spellings.items()})

    def say_roles(self, roles: dict[Column, str]) -> None:
        """Keep each column's role, for `unseen inspect`. Those not named here are left out."""
        for column in sorted({*self.labels, *self.numbers, *self.aside, *roles}, key=lambda column: column.position):
            role = roles.get(column) or ": ".join(filter(None, ["not counted", self.reasons.get(column.position)]))
            first = column.cells[:3] if column.position < 500 else ()
            self.account.roles.append(Role(column.position, column.heading, role, first))


def bands(codes: Codes) -> list[Codes]:
    """A few rows at a time, so that no temporary array is as large as the table."""
    step = max(2**20 // max(codes.shape[1], 1), 1)
    return [codes[start : start + step] for start in range(0, len(codes), step)]


def decoded(codes: Codes, values: dict[int, int]) -> Codes:
    """A copy with these values for the negative codes."""
    lookup = np.zeros(-min(values), np.int64)
    lookup[[~code for code in values]] = list(values.values())
    found = codes.astype(np.int64 if lookup.max() >= 2**31 else codes.dtype)
    for part in bands(found):
        odd = part < 0
        part[odd] = lookup[~part[odd]]
    return found
