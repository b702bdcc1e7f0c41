"""The most that is read, so that a file too large for the machine is refused at once."""

import re
from dataclasses import dataclass
from typing import Self

from .._data._errors import DataError, UsageError

_RAISE = "If that is right, raise --max-size (max_size= in Python)"


@dataclass(frozen=True)
class Limits:
    """At these, reading takes about a minute and 4 GB at worst.

    Attributes:
        size, text, line: In bytes: what a binary file unpacks to, all of a text, and one line of it.
        held: The cells that a reader may hold as Python strings, at about 35 bytes each.
    """

    size: int = 2 * 10**9
    text: int = 5 * 10**8
    line: int = 10**8
    lines: int = 2 * 10**7
    columns: int = 10**6
    cells: int = 25 * 10**7
    held: int = 5 * 10**7

    @classmethod
    def of(cls, max_size: int | str | None) -> Self:
        """The user's size serves text and binary files alike. The other limits grow with it."""
        if max_size is None:
            return cls()
        size = _bytes(max_size)
        times = max(size / cls.text, 1)
        return cls(size, size, *(int(n * times) for n in (cls.line, cls.lines, cls.columns, cls.cells, cls.held)))

    def check(self, name: str, what: str, number: int, most: int) -> None:
        if number > most:
            enough = -(-number * max(self.text, Limits.text) // most // 10**9)
            raise DataError(f"{name} has {number:,} {what}, and the limit is {most:,}. {_RAISE} to {enough}GB.")


def too_large(subject: str, limit: int) -> DataError:
    size = next((f"{limit / 10**p:g} {unit}" for p, unit in ((9, "GB"), (6, "MB")) if limit >= 10**p), f"{limit} bytes")
    return DataError(f"{subject} more than {size}. {_RAISE}.")


def _bytes(size: int | str) -> int:
    if not (parts := re.fullmatch(r"([0-9]{1,20}(?:\.[0-9]+)?) ?(?:([KMGT])(I?))?B?", str(size).upper())):
        raise UsageError(f"{size!r} is not a size. Write a number of bytes, or 500MB or 8GB.")
    number, prefix, binary = parts.groups()
    return int(float(number) * (1024 if binary else 1000) ** " KMGT".index(prefix or " "))
