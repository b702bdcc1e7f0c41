"""What all kinds of workbook share: their limits, the choice of a sheet, and its cells as text."""

import csv
import io
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple
from zipfile import ZipFile

import unseen

from .._common import is_whole

MOST_CELLS = 20_000_000  # From A1 to the last cell with a value. At the most, they take about 2 GB.
UNCALCULATED = "#UNCALCULATED!"  # A formula that has no value must not pass for an empty cell.

_FEW = 3  # A sheet with fewer numbers is taken for notes, if another has more.
_AS_CSV = "Save the sheet as CSV, which can be far larger"


@dataclass
class Cells:
    """`merged` holds the first row and column of each merged range and the last, from 0."""

    rows: list[list[Any]]
    merged: list[tuple[int, int, int, int]] = field(default_factory=list)

    def put(self, row: int, column: int, value: Any) -> None:
        self.rows += [[] for _ in range(row + 1 - len(self.rows))]
        self.rows[row] += [""] * (column + 1 - len(self.rows[row]))
        self.rows[row][column] = value


class Sheet(NamedTuple):
    title: str
    visible: bool
    load: Callable[[], Cells]


def check_unpacked(source: unseen.Source, found: ZipFile, megabytes: int) -> None:
    size = sum(member.file_size for member in found.infolist())
    source.check_size(size)
    if size > megabytes * 10**6:
        raise source.error(
            f"it unpacks to {size / 10**6:,.0f} MB, and the limit for a workbook is {megabytes:,} MB. {_AS_CSV}, or "
            f"use --reader excel:megabytes={size // 10**6 + 1}."
        )


def check_extent(source: unseen.Source, title: str, rows: int, columns: int) -> None:
    if rows * columns > MOST_CELLS:
        raise source.error(
            f"sheet {title!r} reaches row {rows:,} and column {columns:,}, and the limit is {MOST_CELLS:,} cells. "
            f"{_AS_CSV}, or delete any stray cell."
        )


def choose(source: unseen.Source, sheets: Sequence[Sheet]) -> tuple[str, Cells]:
    titles = [sheet.title for sheet in sheets]
    if source.sheet is not None:
        title = _named(source, titles)
        cells = sheets[titles.index(title)].load()
    else:
        title, cells = _only(source, [sheet for sheet in sheets if sheet.visible])
    others = ", ".join(repr(other) for other in titles if other != title)
    source.note(f"The sheet is {title!r}" + (f", and not {others}; --sheet chooses." if others else "."))
    return title, cells


def _named(source: unseen.Source, titles: list[str]) -> str:
    for keys in (titles, [title.casefold() for title in titles], [str(i) for i in range(1, len(titles) + 1)]):
        for key, title in zip(keys, titles, strict=True):
            if key in (source.sheet, str(source.sheet).casefold()):
                return title
    raise source.error(f"it has no sheet {source.sheet!r}. Choose from {', '.join(map(repr, titles))}.")


def _only(source: unseen.Source, sheets: list[Sheet]) -> tuple[str, Cells]:
    """The one sheet with data. Trying each would pick a sheet of notes whenever the data had a fault."""
    weights: dict[str, int] = {}
    best = Cells([])
    for sheet in sheets:
        cells = sheet.load()
        if (weight := _weight(cells)) > max(weights.values(), default=0):
            best = cells
        weights[sheet.title] = weight
    if not any(weights.values()):
        raise source.error("its sheets are empty.")
    heaviest = [title for title, weight in weights.items() if weight == max(weights.values())]
    if len(heaviest) > 1:
        choices = ", ".join(map(repr, heaviest))
        raise source.error(f"it has data on the sheets {choices}. Choose with --sheet (sheet= in Python).")
    return heaviest[0], best


def _weight(cells: Cells) -> int:
    """0 for an empty sheet, 2 for one with numbers or with many rows, and 1 for a few notes."""
    numbers = lines = 0
    for row in cells.rows:
        filled = [value for value in row if value != ""]
        lines += bool(filled)
        numbers += sum(is_whole(_text(value)) for value in filled)
        if numbers >= _FEW or lines > 50:
            return 2
    return int(lines > 0)


def as_text(source: unseen.Source, cells: Cells) -> tuple[str, int]:
    """The sheet with tabs between its cells, and how many columns it has."""
    if filled := _fill_merged(cells):
        source.note(f"Merged cells each take the value shown in them: {filled:,} ranges.")
    numbers = _Numbers()
    rows = cells.rows
    for i, row in enumerate(rows):
        while row and row[-1] == "":
            row.pop()
        rows[i] = [numbers[value] if type(value) is float else "" if value == "" else _text(value) for value in row]
    width = max(map(len, rows), default=0)
    text = io.StringIO()
    csv.writer(text, delimiter="\t", lineterminator="\n").writerows(
        row + [""] * (width - len(row)) if row else () for row in rows
    )
    return text.getvalue(), width


def _fill_merged(cells: Cells) -> int:
    """Only a range's first cell holds its value. A title across the table, alone in its row, stays one cell."""
    rows, filled = cells.rows, 0
    width = max(map(len, rows), default=0)
    for top, left, bottom, right in cells.merged:
        value = rows[top][left] if top < len(rows) and left < len(rows[top]) else ""
        if value == "" or (right > left and not any(cell != "" for cell in rows[top][:left] + rows[top][right + 1 :])):
            continue
        filled += 1
        for row in range(top, min(bottom + 1, len(rows))):
            for column in range(left, min(right + 1, width)):
                cells.put(row, column, value)
    return filled


class _Numbers(dict[float, str]):
    """Counts recur, so each is spelled once."""

    def __missing__(self, value: float) -> str:
        return self.setdefault(value, _text(value))


def _text(value: Any) -> str:
    if isinstance(value, bool):
        return "TRUE" if value else "FALSE"
    if isinstance(value, float):
        text = str(int(value)) if value.is_integer() else repr(value)
        return text + "0" if text[-4:-3] == "." else text  # 1.234 is not a thousand here.
    return " ".join(str(value).removesuffix(" 00:00:00").replace("\t", " ").splitlines())
