"""A table's rows as one array of codes."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._contract._progress import progress
from ..._data._errors import DataError
from ._cells import is_text
from ._codes import BLANK, Codes, Vocabulary
from ._grid import Grid, Row
from ._scanning import Scanner


@dataclass(eq=False)
class Packed:
    """The rows of a table.

    Attributes:
        lines: The number of each row's line.
        short: The width of each line that ends early.
    """

    width: int
    codes: Codes
    lines: NDArray[np.int32]
    vocabulary: Vocabulary = field(default_factory=Vocabulary)
    short: dict[int, int] = field(default_factory=dict)
    _height: int = 0

    def _add(self, codes: Codes, lines: Any) -> None:
        if codes.size and codes.max() > np.iinfo(self.codes.dtype).max:
            self.codes = self.codes.astype(np.int64)
        rows = slice(self._height, self._height + len(codes))
        self.codes[rows], self.lines[rows], self._height = codes, lines, rows.stop

    def _add_rows(self, rows: Sequence[Row], source: str) -> None:
        cells: list[str] = []
        for row in rows:
            if len(row.cells) < self.width:
                self.short[row.line] = len(row.cells)
            check_width(source, row, self.width)
            cells += row.cells[: self.width] + [""] * (self.width - len(row.cells))
        codes = np.fromiter(map(self.vocabulary.__getitem__, cells), np.int64, len(cells))
        self._add(codes.reshape(-1, self.width), [row.line for row in rows])


def check_width(source: str, row: Row, width: int) -> None:
    if any(row.cells[width:]):
        raise DataError(
            f"{source}, line {row.line}, column {width + 1}: this line has more values than the others, "
            f"which have {width}."
        )


def pack(grid: Grid, body: Sequence[Row], width: int) -> Packed:
    """The `body`, which ends the top of the grid, and all below it."""
    text = grid.text
    height = text.lines if grid.rest else len(body)
    text.limits.check(grid.source, "cells", height * width, text.limits.cells)
    packed = Packed(width, np.empty((height, width), np.int32 if grid.rest else np.int64), np.empty(height, np.int32))
    packed._add_rows(body, grid.source)
    if grid.rest:
        # Where there are words at the top, `3.0` may be a name.
        named = [i for i, cell in enumerate(body[-1].cells) if i == 0 or is_text(cell)]
        scanner, blocks = Scanner(packed.vocabulary, grid.delimiter, width, named), grid.rest()
        done = 0
        with progress(height, "Reading") as advance:
            for block in blocks:
                found = scanner.codes(block.text) if grid.splitter.quoted else None
                if found is None:
                    packed._add_rows(grid.splitter.rows(block, blocks), grid.source)
                else:
                    filled = (
                        np.flatnonzero((found != BLANK).any(axis=1)) if BLANK in found[:, 0] else np.arange(len(found))
                    )
                    packed._add(found if len(filled) == len(found) else found[filled], block.line + filled)
                advance(block.line - done)
                done = block.line
    packed.codes, packed.lines = packed.codes[: packed._height], packed.lines[: packed._height]
    return packed
