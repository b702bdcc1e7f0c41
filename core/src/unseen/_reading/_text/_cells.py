"""What one cell says: a count, a lumped tail, a missing value or a name."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from decimal import Decimal

from ..._data._counts import objection

_NUMBER = re.compile(r"[+-]?(\d+(\.\d*)?|\.\d+)([eE][+-]?\d{1,9})?")
_WITH_SEPARATORS = re.compile(r"[+-]?\d+([.,'\u2019 \u00a0\u2009\u202f]\d+)+([eE][+-]?\d{1,9})?")
_TAIL = re.compile(r"(?P<least>[0-9]{1,18})(?: ?\+| or more)|(?:>=|≥) ?(?P<from>[0-9]{1,18})|> ?(?P<above>[0-9]{1,18})")
# Threes, or the lakhs and crores of 12,34,567.
_GROUPED = r"([+-]?[1-9]\d{0,2}([.,'\u2019 \u00a0\u2009\u202f])(?:\d{3}\2)*\d{3}|[1-9]\d?(?:,\d\d)+,\d{3})([.,]\d+)?"
_SPREADSHEET_ERROR = r"#[A-Z/0]+[!?]"
_MISSING = {"", "na", "n/a", "#n/a", "<na>", "nan", "null", "none", "-", "–", "—", ".", "?"}
_TICKS = {"x", "×", "✓", "✔", "+", "*"}
_YES, _NO = {"true", "t", "yes", "y", "present", "p"}, {"false", "f", "no", "n", "absent", "a"}
_OTHER_MARK = {".": ",", ",": "."}


def is_numeric(cell: str) -> bool:
    """Whether the cell was meant as a number, even if it is no valid count."""
    return bool(
        cell.isdecimal() or _NUMBER.fullmatch(cell) or _WITH_SEPARATORS.fullmatch(cell) or _TAIL.fullmatch(cell)
    )


def is_missing(cell: str) -> bool:
    return cell.lower() in _MISSING


def is_tick(cell: str) -> bool:
    return cell.lower() in _TICKS


def is_present(cell: str) -> bool:
    """`X`, `yes`, `TRUE`: a class that was there, in unknown numbers."""
    return is_tick(cell) or cell.lower() in _YES


def is_absent(cell: str) -> bool:
    """What stands for absence where `is_present` stands for presence."""
    return cell.lower() in _NO or cell in ("-", "–", "—", ".")


def is_text(cell: str) -> bool:
    return not (is_missing(cell) or is_numeric(cell) or _is_spreadsheet_error(cell) or cell.lower() in ("inf", "-inf"))


def _is_spreadsheet_error(cell: str) -> bool:
    return cell.startswith("#") and bool(re.fullmatch(_SPREADSHEET_ERROR, cell))


def lumped_above(cell: str) -> int | None:
    """For `25+`, `25 or more`, `>=25` or `>24`, the count that the tail exceeds: 24."""
    if not (tail := _TAIL.fullmatch(cell)):
        return None
    return int(tail["above"]) if tail["above"] else max(int(tail["least"] or tail["from"]) - 1, 0)


@dataclass(frozen=True)
class Notation:
    """How a file writes numbers. With no decimal mark, the file does not show whether `1.234` is above a thousand."""

    decimal: str | None = None

    @classmethod
    def of(cls, cells: Collection[str], delimiter: str) -> "Notation":
        """The notation that the cells show, or that goes with the delimiter."""
        marked = [cell for cell in cells if ("." in cell or "," in cell) and is_numeric(cell)]
        if not marked:
            return cls()
        fitting = [mark for mark in ".," if all(cls(mark).number(cell) is not None for cell in marked)]
        if len(fitting) < 2:
            return cls(*fitting)
        # What is left looks like 1,234 or 1.000. A program that writes 1 as 1.000 does not write 12 as 12.
        if not any(cell.isdecimal() and cell.strip("0") for cell in cells):
            endings = {cell[-4:] for cell in marked}
            return cls(endings.pop()[0]) if endings in ({".000"}, {",000"}) else cls()
        # Semicolons divide cells where the comma is the decimal mark.
        usual = "," if delimiter == ";" else "."
        return cls() if any(usual in cell for cell in marked) else cls(usual)

    def number(self, cell: str) -> Decimal | None:
        if cell.isdecimal():
            return Decimal(cell)
        if self.decimal is None:
            readings = {Notation(mark).number(cell) for mark in ".,"} - {None}
            return readings.pop() if len(readings) == 1 else None
        grouped = re.fullmatch(_GROUPED, cell)
        if grouped and self.decimal not in grouped[1] and (grouped[3] or self.decimal)[0] == self.decimal:
            cell = cell.replace(grouped[2] or ",", "")
        if _OTHER_MARK[self.decimal] in cell or not _NUMBER.fullmatch(plain := cell.replace(",", ".")):
            return None
        return Decimal(plain)

    def count(self, cell: str) -> int | None:
        """The cell as a count, or None if it is not one."""
        if len(cell) < 19 and cell.isdecimal():
            return int(cell)
        value = self.number(cell)
        return None if value is None or objection(value) else int(value)

    def complaint(self, cell: str) -> str:
        """Why the cell is not a count."""
        shown = repr(cell if len(cell) <= 40 else cell[:37] + "...")
        if is_missing(cell):
            return f"the value is missing{f' ({shown})' if cell else ''}."
        if (value := self.number(cell)) is not None:
            return f"{shown} {objection(value)}."
        if _is_spreadsheet_error(cell):
            return f"{shown} is not a number: the formula here has no value. Mend it, recalculate and save again."
        if _TAIL.fullmatch(cell):
            return f"{shown} is not a number. A lumped tail belongs in the first column of a frequency table."
        readings = {mark: value for mark in ".," if (value := Notation(mark).number(cell)) is not None}
        if self.decimal is None and readings:
            small, large = sorted(readings, key=readings.__getitem__)
            return (
                f"{shown} could mean {readings[small].normalize():f} or {readings[large]}, and a count is a whole "
                f"number. For thousands separators use --decimal '{large}', and otherwise --decimal '{small}'."
            )
        return f"{shown} is not a number" + (f" with the decimal mark {self.decimal!r}." if readings else ".")
