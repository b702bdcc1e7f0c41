"""Cells that were merged downward, of which only the first is saved."""

import numpy as np

from ._codes import BLANK
from ._columns import Column, Table


def fill_down(table: Table, column: Column) -> None:
    """Fill the blanks below each name, if no name is ever written twice running: then each heads a run of rows."""
    codes = column.cells.codes
    written = np.flatnonzero(codes != BLANK)
    if len(written) == len(codes) or codes[0] == BLANK or (np.diff(codes[written]) == 0).any():
        return
    # One name that was forgotten among many is not a merged cell.
    if 4 * (len(codes) - len(written)) >= len(codes):
        table.account.note(f"The blanks in {column} take the name above them: {len(codes) - len(written)} of them.")
        codes[:] = np.repeat(codes[written], np.diff(written, append=len(codes)))
        table.refresh(column)
