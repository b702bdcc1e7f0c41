"""What one cell says: a count, a lumped tail, a missing value or a name."""

import re
from decimal import Decimal

from .._counts import objection

_NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]{1,9})?")
_WITH_SEPARATORS = re.compile(r"[+-]?[0-9]+([.,'\u2019 \u00a0\u202f][0-9]+)+")
_TAIL = re.compile(r"(?P<least>[0-9]{1,18}) ?\+|(?:>=|≥) ?(?P<from>[0-9]{1,18})|> ?(?P<above>[0-9]{1,18})")
_MISSING = {"", "na", "n/a", "#n/a", "nan", "null", "none", "-", ".", "?"}


def is_numeric(cell: str) -> bool:
    """Whether the cell was meant as a number, even if it is no valid count."""
    return bool(_NUMBER.fullmatch(cell) or _WITH_SEPARATORS.fullmatch(cell) or _TAIL.fullmatch(cell))


def is_text(cell: str) -> bool:
    return cell.lower() not in _MISSING and not is_numeric(cell)


def number(cell: str) -> Decimal | None:
    return Decimal(cell) if _NUMBER.fullmatch(cell) else None


def count(cell: str) -> int | None:
    """The cell as a count, or None if it is not one."""
    if len(cell) < 19 and cell.isascii() and cell.isdigit():
        return int(cell)
    value = number(cell)
    return None if value is None or objection(value) else int(value)


def complaint(cell: str) -> str:
    """Why the cell is not a count."""
    shown = repr(cell if len(cell) <= 40 else cell[:37] + "...")
    if cell.lower() in _MISSING:
        return f"the value is missing{f' ({shown})' if cell else ''}. Write 0 for a class that was not seen."
    if (value := number(cell)) is not None:
        return f"{shown} {objection(value)}."
    if _WITH_SEPARATORS.fullmatch(cell):
        return f"{shown} is not a plain whole number. Write counts without thousands separators or decimal commas."
    if _TAIL.fullmatch(cell):
        return f"{shown} is not a number. A lumped tail belongs in the first column of a frequency table."
    return f"{shown} is not a number."


def lumped_above(cell: str) -> int | None:
    """For `25+`, `>=25` or `>24`, the count that the tail exceeds: 24."""
    if not (tail := _TAIL.fullmatch(cell)):
        return None
    return int(tail["above"]) if tail["above"] else max(int(tail["least"] or tail["from"]) - 1, 0)
