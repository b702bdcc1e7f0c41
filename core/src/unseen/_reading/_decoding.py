"""From bytes to text, a block of lines at a time: encodings, line ends, and the limits on text."""

import codecs
import io
import re
from collections.abc import Iterator
from functools import cached_property, partial
from itertools import chain
from pathlib import Path
from typing import NamedTuple

import numpy as np

from .._data._errors import DataError
from ._content import Content, opened, size_of
from ._limits import Limits, too_large

_BINARY = {
    b"PK\x03\x04": "a zip archive or a workbook, which no installed reader takes. Unpack it, or export it as CSV",
    b"\x89HDF": "HDF5, which no installed reader takes. Export it as CSV",
    b"\xd0\xcf\x11\xe0": "an old or password-protected Office file. Save it as .xlsx without a password, or as CSV",
    b"\x28\xb5\x2f\xfd": "compressed with Zstandard. Unpack it first",
    b"\x1f\x8b": "compressed twice. Unpack it first",
    b"X\n\x00\x00\x00": "an R object. Export it with write.csv",
    b"RDX2\n": "an R workspace. Export the table with write.csv",
    b"RDX3\n": "an R workspace. Export the table with write.csv",
    b"%PDF": "a PDF document, not a table",
}
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
BLOCK = 2**18  # bytes; the arrays made from one stay in the processor's cache
_GUESS = "It is not UTF-8, so names are read as Windows-1252; --encoding names another."


class Block(NamedTuple):
    """Whole lines, without the last one's end, and the number of the first."""

    line: int
    text: str


class Text:
    """A file's text. Every line ends in `\\n`, whatever the file has.

    Attributes:
        guess: A note, once the text has been looked at, if its encoding is a guess.
    """

    def __init__(self, name: str, content: Content, encoding: str | None, limits: Limits) -> None:
        self.name, self.limits, self.size = name, limits, size_of(content)
        self.guess: str | None = None
        self._content, self._given = content, encoding

    def whole(self) -> str:
        return "\n".join(block.text for block in self.blocks())

    def blocks(self) -> Iterator[Block]:
        """At least one. Raises DataError if this is not text."""
        line, begun = 1, list[str]()
        for piece in self._pieces():
            if "\0" in piece:
                line += piece.count("\n", 0, piece.index("\0"))
                raise DataError(
                    f"{self.name} is not text, or is corrupt: line {line} holds a zero byte. Save it as CSV in UTF-8."
                )
            lines, end, rest = piece.replace("\ufeff", "").rpartition("\n")
            if end:
                yield Block(line, "".join([*begun, lines]))
                line, begun = line + _line_ends(lines.encode()) + 1, []
            begun.append(rest)
        yield Block(line, "".join(begun).rstrip("\x1a"))

    @cached_property
    def lines(self) -> int:
        """At least as many as there are. A file past the limits is refused here, before any slower work."""
        if isinstance(self._content, Path) and self.size > self.limits.text:
            raise too_large(f"{self.name} holds", self.limits.text)
        lines, begun, longest = 1, 0, 0
        for chunk in self._chunks():
            lines += _line_ends(chunk) + (chunk.count(b"\r") - chunk.count(b"\r\n") if b"\r" in chunk else 0)
            end = max(chunk.rfind(b"\n"), chunk.rfind(b"\r"))
            begun = begun + len(chunk) if end < 0 else len(chunk) - end
            longest = max(longest, begun)
        self.limits.check(self.name, "bytes in one line", longest, self.limits.line)
        self.limits.check(self.name, "lines", lines - 1, self.limits.lines)
        return lines

    def _chunks(self) -> Iterator[bytes]:
        with opened(self._content) as file:
            yield from iter(partial(file.read, BLOCK), b"")

    def _pieces(self) -> Iterator[str]:
        encoding = self._encoding
        decoder = io.IncrementalNewlineDecoder(codecs.getincrementaldecoder(encoding)(), translate=True)
        try:
            yield from map(decoder.decode, self._chunks())
            yield decoder.decode(b"", final=True)
        except UnicodeError as error:
            if self.guess:
                cause = "is not text in an encoding that can be recognised. Give --encoding, or save it as UTF-8"
            else:
                cause = f"is truncated, or is not in the encoding {encoding}: {error}"
            raise DataError(f"{self.name} {cause}.") from None

    @cached_property
    def _encoding(self) -> str:
        head = b"" if isinstance(self._content, str) else next(self._chunks(), b"")[:200]
        for start, kind in _BINARY.items():
            if head.startswith(start):
                raise DataError(f"{self.name} is {kind}.")
        assert self.lines
        if isinstance(self._content, str):
            return "utf-8"
        if evident := self._given or _evident_encoding(head):
            return evident
        return "latin-1" if b"\0" in head else self._likeliest()  # Any encoding will do to find a zero byte.

    def _likeliest(self) -> str:
        """Other code pages seldom spell valid UTF-8 by chance."""
        decoder = codecs.getincrementaldecoder("utf-8")("surrogateescape")
        strays = accents = first = 0
        line = 1
        for chunk in chain(self._chunks(), [b""]):
            if not chunk.isascii() or decoder.getstate()[0]:
                text = decoder.decode(chunk, final=not chunk)
                accents += len(text) - len(text.encode("ascii", "ignore"))
                if found := re.search("[\udc80-\udcff]", text):
                    strays += len(text) - len(text.encode("utf-8", "ignore").decode())
                    first = first or line + text.count("\n", 0, found.start())
            line += _line_ends(chunk)
        if not strays:
            return "utf-8"
        if accents >= 2 * strays:
            raise DataError(
                f"{self.name}, line {first}: a byte here is not UTF-8, as the rest is. Mend it, or give --encoding."
            )
        self.guess = _GUESS
        return "cp1252"


def _line_ends(chunk: bytes) -> int:
    return int(np.count_nonzero(np.frombuffer(chunk, np.uint8) == ord("\n")))


def _evident_encoding(head: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if head.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero half of each digit and Latin letter.
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) // 3 > 10 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None
