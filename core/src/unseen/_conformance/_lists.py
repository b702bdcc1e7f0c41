"""Naming checks: in a file of known failures, and to choose which to run."""

import re
from collections.abc import Collection
from pathlib import Path

from .._data._errors import DataError


def matches(pattern: str, text: str) -> bool:
    """Only `*` is special, since the name of a reference case may hold brackets and question marks."""
    first, *rest = pattern.split("*")
    if not rest:
        return text == pattern
    if not text.startswith(first):
        return False
    place = len(first)
    for piece in rest[:-1]:
        if (place := text.find(piece, place)) < 0:
            return False
        place += len(piece)
    return text[place:].endswith(rest[-1])


class KnownFailures:
    """A file with `METHOD: CHECK` on each line. Lines that start with # are comments."""

    def __init__(self, path: Path) -> None:
        try:
            lines = path.read_text("utf-8-sig").splitlines()
        except OSError as error:
            raise DataError(f"{path} cannot be read: {error.strerror}.") from None
        except UnicodeDecodeError:
            raise DataError(f"{path} is not UTF-8 text.") from None
        self._entries: list[tuple[str, str, str]] = []
        self._used: set[str] = set()
        for number, line in enumerate(map(str.strip, lines), 1):
            if not line or line.startswith("#"):
                continue
            place = f"{path}, line {number}"
            if not (parts := re.fullmatch(r"([^\s:]+):\s*(.+)", line)):
                raise DataError(f"{place}: expected METHOD: CHECK, such as 'ace: degenerate data'.")
            self._entries.append((place, parts[1], parts[2]))

    def place(self, method: str, check: str) -> str | None:
        """Where the file lists this check."""
        places = [place for place, who, what in self._entries if matches(who, method) and matches(what, check)]
        self._used.update(places)
        return places[0] if places else None

    def unused(self, unchecked: Collection[str]) -> list[str]:
        """A warning for each line that has matched nothing, unless it is about a method that was left out."""
        return [
            f"{place}: there is no check '{who}: {what}'."
            for place, who, what in self._entries
            if place not in self._used and not any(matches(who, method) for method in unchecked)
        ]
