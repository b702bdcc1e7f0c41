"""The counts in a table's cells, and the first cell that holds none."""

from collections.abc import Collection

import numpy as np

from ..._data._counts import advice_on_fractions
from ._cells import Notation, is_absent, is_missing, is_present
from ._codes import BLANK, Codes
from ._columns import Column, Table, bands, decoded


def counts_of(table: Table, *, blanks: bool, skip: Collection[tuple[int, int]] = ()) -> Codes:
    """The numbers, one row of the array for each column. An error names the first cell that holds no count.

    With `blanks`, an empty cell is 0. So are the cells whose (row, column) is in `skip`.
    """
    codes = table.codes()
    if not (spellings := table.spellings(codes)):
        return codes.T
    notation = table.notation()
    values = {code: notation.count(cell) for code, cell in spellings.items()}
    values |= _marks(table, codes, spellings)
    _excuse(table, {code: spellings[code] for code, value in values.items() if value is None}, blanks, skip)
    if any(len(cell) > 2 and cell[0] == "0" and not cell.strip("01") for cell in spellings.values()):
        _refuse_histories(table)
    thousands = {".": ",", ",": "."}.get(notation.decimal or "")
    if thousands and (
        grouped := {cell: n for code, cell in spellings.items() if thousands in cell and (n := values[code])}
    ):
        table.account.note(f"{min(grouped)!r} is read as {grouped[min(grouped)]}; --decimal names the decimal mark.")
    return decoded(codes, {code: value or 0 for code, value in values.items()}).T


def _marks(table: Table, codes: Codes, spellings: dict[int, str]) -> dict[int, int]:
    """1 for marks such as X, where only presence was recorded or only presence is needed."""
    present = {code: cell for code, cell in spellings.items() if is_present(cell)}
    if not present or not (table.settings.incidence or (codes.max() <= 1 and _times(codes, present) > 1)):
        return {}
    table.account.note(f"{min(present.values())!r} is read as present.")
    return dict.fromkeys(present, 1) | {code: 0 for code, cell in spellings.items() if is_absent(cell)}


def _times(codes: Codes, wanted: Collection[int]) -> int:
    return sum(int(np.isin(part, list(wanted)).sum()) for part in bands(codes))


def _refuse_histories(table: Table) -> None:
    for column in table.numbers:
        padded = [cell for cell in column.distinct if len(cell) > 2 and cell[0] == "0"]
        if padded and not "".join(column.distinct).strip("01"):
            row = int(column.among(padded).argmax())
            cause = f"{column.cells[row][:40]!r} is a capture history or a label, not a count."
            raise table.error(row, column, f"{cause} Head its column 'ch', or name it with --labels.")


def _excuse(table: Table, bad: dict[int, str], blanks: bool, skip: Collection[tuple[int, int]]) -> None:
    """Note the cells that may be read as 0, and raise at the first that may not."""
    missing, codes = table.settings.missing, table.codes()
    if missing == "zero":
        zeros = {code for code, cell in bad.items() if is_missing(cell)}
    else:
        zeros = bad.keys() & {BLANK} if blanks and missing is None else set()
    faults, top = [], 0
    for part in bands(codes) if bad.keys() - zeros else ():
        places = np.argwhere(np.isin(part, list(bad.keys() - zeros)))[: len(skip) + 1].tolist()
        faults += [(top + row, i) for row, i in places if (top + row, i) not in skip]
        top += len(part)
    if missing != "zero":
        # A line that ends early is how a truncated file ends, so its cells are not merely blank.
        last = max(column.position for column in table.numbers)
        cut = np.flatnonzero(np.isin(table.lines, [line for line, width in table.packed.short.items() if width < last]))
        for row in cut[:1].tolist():
            width = table.packed.short[table.lines[row]]
            faults.append((row, next(i for i, column in enumerate(table.numbers) if column.position > width)))
    if faults:
        row, i = min(faults)
        raise table.error(row, table.numbers[i], _complaint(table, table.notation(), row, table.numbers[i]))
    if zeros:
        what = "Empty cells" if zeros == {BLANK} else "Missing values"
        table.account.note(f"{what} are read as 0: {_times(codes, zeros)} of them.")


def _complaint(table: Table, notation: Notation, row: int, column: Column) -> str:
    cell, height = column.cells[row], len(table.lines)
    complaint = notation.complaint(cell)
    if is_missing(cell):
        if table.packed.short.get(table.lines[row], column.position) < column.position:
            complaint += " The line ends early" + (": is the file truncated?" if row == height - 1 else ".")
        return complaint + " Write 0 for a class that was not seen, or use --missing zero."
    if is_present(cell):
        return complaint + " If it marks a class that was present but not counted, use --incidence."
    if complaint.endswith("not a whole number."):
        sample = column.cells if height > 1 else [other.cells[0] for other in table.numbers]
        numbers = (notation.number(neighbour) for neighbour in sample)
        complaint += " " + advice_on_fractions(float(number) for number in numbers if number is not None)
    if len(table.numbers) > 1 and height > 1 and column.heading:
        complaint += " If this column holds no counts, name it with --labels."
    return complaint
