"""Cells as integers: a plain whole number stands for itself, and any other cell is a negative code.

A cell then takes four bytes, not a Python string.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any, overload

import numpy as np
from numpy.typing import NDArray

Codes = NDArray[Any]

BLANK = -1
MOST_DIGITS = 18  # that cannot overflow


class Vocabulary(dict[str, int]):
    """The code of each cell. `words[~code]` is the cell of a negative code."""

    def __init__(self) -> None:
        super().__init__({"": BLANK})
        self.words = [""]

    def __missing__(self, cell: str) -> int:
        if len(cell) <= MOST_DIGITS and cell.isdecimal() and cell.isascii() and (cell[0] != "0" or cell == "0"):
            code = int(cell)
            if code > 10**5:  # Large numbers seldom come twice.
                return code
        else:
            code = ~len(self.words)
            self.words.append(cell)
        self[cell] = code
        return code


@dataclass(frozen=True, eq=False)
class Cells(Sequence[str]):
    """One column's cells, made into text only when asked for."""

    codes: Codes
    words: list[str]

    def __len__(self) -> int:
        return len(self.codes)

    @overload
    def __getitem__(self, index: int) -> str: ...
    @overload
    def __getitem__(self, index: slice) -> list[str]: ...
    def __getitem__(self, index: int | slice) -> str | list[str]:
        return self.spelled(self.codes[index]) if isinstance(index, slice) else self.spelled(self.codes[[index]])[0]

    def __iter__(self) -> Iterator[str]:
        return chain.from_iterable(self[start : start + 2**12] for start in range(0, len(self), 2**12))

    def spelled(self, codes: Codes) -> list[str]:
        words = self.words
        return [words[~code] if code < 0 else str(code) for code in codes.tolist()]


def tallied(codes: Codes) -> tuple[Codes, Codes]:
    """The different codes, ascending, and how often each occurs."""
    low, high = (int(codes.min()), int(codes.max())) if len(codes) else (0, 0)
    if high - low > len(codes):
        distinct, times = np.unique(codes, return_counts=True)
        return distinct, times
    times = np.bincount(codes - low)
    return np.flatnonzero(times) + low, times[times > 0]
