"""Zip archives, which several formats are."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import unseen

from ._common import Found

if TYPE_CHECKING:
    from zipfile import ZipFile

ZIP = b"PK\x03\x04"


def members(source: unseen.Source) -> list[str] | None:
    """The names in a zip archive; none if the file is something else, and None if it is a broken archive."""
    if not source.head.startswith(ZIP):
        return []
    from zipfile import BadZipFile, ZipFile

    try:
        with source.open() as file, ZipFile(file) as found:
            return found.namelist()
    except BadZipFile:
        return None


@contextmanager
def archive(source: unseen.Source) -> Iterator[ZipFile]:
    """The zip archive. Damage that shows while it is open becomes an error that names the file."""
    import zlib
    from zipfile import BadZipFile, ZipFile

    if not source.head.startswith(ZIP):
        raise source.error("it is not a zip archive, as a file of this format is.")
    with source.open() as file:
        try:
            found = ZipFile(file)
        except BadZipFile:
            raise source.error("it is truncated or corrupt: the index at the end of the archive is missing.") from None
        if any(member.header_offset < 0 for member in found.infolist()):
            raise source.error("it is corrupt: some of its bytes are missing.")
        if any(member.flag_bits & 1 for member in found.infolist()):
            raise source.error("it has a password. Save it without one.")
        try:
            with found:
                yield found
        except (BadZipFile, zlib.error, EOFError) as error:
            raise source.error(f"it is corrupt: it cannot be decompressed ({error}).") from None


def _contents(names: list[str]) -> list[str]:
    """Without folders, what macOS adds, and the description that comes with a Darwin Core table."""
    return [name for name in names if not re.search(r"(?i)/$|^__MACOSX/|(^|/)(\.DS_Store|eml\.xml)$", name)]


class Zipped(unseen.Reader):
    """A zip archive of one text table, as eBird and GBIF send their downloads."""

    name = "zip"
    citation = "The zip format, as Python's zipfile reads it"
    container = True

    def recognises(self, source: unseen.Source) -> bool:
        names = _contents(members(source) or [])
        return len(names) == 1 and names[0].lower().endswith((".csv", ".tsv", ".txt"))

    def read(self, source: unseen.Source, options: Any) -> Found:
        with archive(source) as found:
            names = _contents(found.namelist())
            if len(names) != 1:
                raise source.error(f"it holds {len(names)} files. Unpack it, and give those to read.")
            source.check_size(found.getinfo(names[0]).file_size)
            content = found.read(names[0])
        return source.read_part(names[0], content)
