"""The codes of a block of regular lines, found on its bytes. No cell that has been met before becomes a string."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ._codes import BLANK, MOST_DIGITS, Codes, Vocabulary
from ._grid import may_have_comments

_NEWLINE, _ZERO, _POINT = b"\n0."
_SLOT_BITS, _KEY_WORDS = 18, 6  # The words last met are kept by their first 48 bytes, in this many bits of slots.
_MASKS = np.array([2 ** (8 * size) - 1 for size in range(9)], np.uint64)
_MIXER = np.uint64(0x9E3779B97F4A7C15)  # 2^64 over the golden ratio


class _TangledError(Exception):
    """Quotation marks that only a full parser can follow."""


class Scanner:
    """In the columns that are not `named`, `3.0` is 3."""

    def __init__(self, vocabulary: Vocabulary, delimiter: str, width: int, named: Sequence[int]) -> None:
        self._vocabulary, self._delimiter, self._width, self._named = vocabulary, delimiter, width, named
        self._keys = np.zeros((_KEY_WORDS, 2**_SLOT_BITS), np.uint64)
        self._known = np.zeros(2**_SLOT_BITS, np.int64)
        self._lengths = np.zeros(2**_SLOT_BITS, np.int32)

    def codes(self, text: str) -> Codes | None:
        """A row for each line. None unless the lines all have the same cuts, and no comments or tangled quotes."""
        mark, width = self._delimiter, self._width
        if not mark.isascii() or may_have_comments(text) or (mark == " " and "\t" in text):
            return None
        lines = b"\n" + text.rstrip("\n").encode() + b"\n"
        raw = lines + bytes(8 * _KEY_WORDS)
        data = np.frombuffer(raw, np.uint8, len(lines))
        cuts = (data == ord(mark)) | (data == _NEWLINE)
        ends_line = data[1:][cuts[1:]] == _NEWLINE
        span = int(ends_line.argmax()) + 1
        regular = len(ends_line) == span * np.count_nonzero(ends_line) and ends_line[span - 1 :: span].all()
        if span < width or not regular:
            return None
        try:
            codes = self._cells(raw, data, cuts, span).reshape(-1, span)
        except _TangledError:
            return None
        uneven = mark == " " and (codes == BLANK).any()
        return None if uneven or (codes[:, width:] != BLANK).any() else codes[:, :width]

    def _cells(self, raw: bytes, data: Codes, cuts: Codes, span: int) -> Codes:
        """Most cells of a table of counts are one digit. Only the others need their places worked out."""
        digits = data - np.uint8(_ZERO)
        lone = (digits[1:-1] <= 9) & cuts[:-2] & cuts[2:]
        opens, closes = cuts[:-1].copy(), cuts[1:].copy()
        opens[:-1] &= ~lone
        closes[1:] &= ~lone
        codes: Codes = digits[:-1][cuts[1:]].astype(np.int64)
        places, starts = np.flatnonzero(closes[cuts[1:]]), np.flatnonzero(opens) + 1
        lengths = np.flatnonzero(closes) + 1 - starts
        figures = lengths
        if b".0" in raw:
            pointed = (lengths > 2) & (data[starts + lengths - 1] == _ZERO) & (data[starts + lengths - 2] == _POINT)
            figures = lengths - 2 * (pointed & ~np.isin(places % span, self._named))
        values, wordy = _numbers(digits, starts, figures)
        values[lengths == 0] = BLANK
        words = np.flatnonzero(wordy & (lengths > 0))
        values[words] = self._words(raw, starts[words], lengths[words])
        codes[places] = values
        return codes

    def _words(self, raw: bytes, starts: Codes, lengths: Codes) -> Codes:
        """Each is looked up in the slot of its hash, and compared byte for byte."""
        eights = np.ndarray((len(raw) - 7,), "<u8", raw, strides=(1,))
        size = min((int(lengths.max(initial=0)) + 7) // 8, _KEY_WORDS)
        keys = [eights[starts + 8 * i] & _MASKS.take(lengths - 8 * i, mode="clip") for i in range(size)]
        mixed = np.zeros(len(starts), np.uint64)
        for key in reversed(keys):
            mixed = (mixed ^ (mixed >> np.uint64(32)) ^ key) * _MIXER
        slots = (mixed >> np.uint64(64 - _SLOT_BITS)).astype(np.intp)

        def unknown(cells: Any) -> Codes:
            differs: Codes = self._lengths[slots[cells]] != lengths[cells]
            for kept, key in zip(self._keys, keys, strict=False):
                differs |= kept[slots[cells]] != key[cells]
            return differs

        def looked_up(cells: Codes) -> list[int]:
            spans = zip(starts[cells].tolist(), (starts[cells] + lengths[cells]).tolist(), strict=True)
            return [self._code(raw[start:end].decode()) for start, end in spans]

        codes: Codes = self._known[slots]
        new = np.flatnonzero(unknown(slice(None)))
        # The first of the new words to want each slot takes it, which settles its other cells too.
        first = new[lengths[new] <= 8 * _KEY_WORDS]
        first = first[np.unique(slots[first], return_index=True)[1]]
        self._known[slots[first]], self._lengths[slots[first]] = looked_up(first), lengths[first]
        for kept, key in zip(self._keys, keys, strict=False):
            kept[slots[first]] = key[first]
        codes[new] = self._known[slots[new]]
        new = new[unknown(new)]
        codes[new] = looked_up(new)
        return codes

    def _code(self, piece: str) -> int:
        cell = piece.strip()
        if cell.startswith('"'):
            if cell.count('"') != 2 or not cell.endswith('"'):
                raise _TangledError
            cell = cell[1:-1].strip()
        return self._vocabulary[cell]


def _numbers(digits: Codes, starts: Codes, lengths: Codes) -> tuple[Codes, Codes]:
    """The cells as numbers, a decimal place at a time, and which are not plain numbers after all."""
    values = digits[starts].astype(np.int64)
    wordy = (values > 9) | (lengths > MOST_DIGITS) | ((values == 0) & (lengths > 1))
    going, place = np.flatnonzero((lengths > 1) & ~wordy), 1
    while len(going):
        digit = digits[starts[going] + place]
        wordy[going[digit > 9]] = True
        values[going] = 10 * values[going] + digit
        place += 1
        going = going[(lengths[going] > place) & (digit <= 9)]
    return values, wordy
