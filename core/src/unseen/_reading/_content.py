"""From a path to bytes, out of any compression."""

import io
import os
import sys
from importlib import import_module
from pathlib import Path
from typing import IO, Any

from .._data._errors import DataError
from ._limits import Limits, too_large

File = str | os.PathLike[str] | IO[Any]
# A file on disk stays there until a reader asks for it, since HDF5 and zip are read in pieces.
Content = Path | bytes | str

# Each module, and where its format has which mark.
_PACKED = {"gzip": (0, b"\x1f\x8b"), "bz2": (4, b"1AY&SY"), "lzma": (0, b"\xfd7zXZ\x00")}
_CHUNK = 2**16  # Larger pieces are slower, since each needs fresh pages of memory.
_KEPT = 2**26  # Beyond this, the size is only counted, so that refusing a file takes little memory.


def is_file(path: object) -> bool:
    return isinstance(path, str | os.PathLike) or hasattr(path, "read")


def fetch(path: File) -> tuple[str, Content]:
    """What messages call the file, and its content."""
    if isinstance(path, str) and path == "-":
        return "standard input", getattr(sys.stdin, "buffer", sys.stdin).read()
    if hasattr(path, "read"):
        name = str(getattr(path, "name", "input"))
        try:
            return name, path.read()
        except (OSError, EOFError, UnicodeError) as error:
            raise DataError(f"{name} cannot be read: {error}. Pass its path, or open it in binary mode.") from None
    # A name that is not valid UTF-8 could not be printed or stored.
    name = os.fsencode(path).decode(errors="replace")
    try:
        with Path(path).open("rb") as file:
            return name, Path(path) if os.fstat(file.fileno()).st_size > _CHUNK and file.seekable() else file.read()
    except OSError as error:
        raise DataError(f"{name} cannot be read: {error.strerror}.") from None


def stem(name: str) -> str:
    """What a lone sample in the file is called."""
    path = Path("stdin" if name == "standard input" else name)
    return Path(path.stem).stem if path.suffix.lower() in (".gz", ".bz2", ".xz") else path.stem


def size_of(content: Content) -> int:
    return content.stat().st_size if isinstance(content, Path) else len(content)


def opened(content: Content) -> IO[bytes]:
    if isinstance(content, Path):
        return content.open("rb")
    return io.BytesIO(content.encode(errors="replace") if isinstance(content, str) else content)


def unpacked(name: str, content: Content, limits: Limits) -> Content:
    """The content, out of gzip, bzip2 or xz if it is in one of them."""
    if isinstance(content, str):
        return content
    with opened(content) as file:
        head = file.read(10)
        module = next((module for module, (at, mark) in _PACKED.items() if head.startswith(mark, at)), None)
        if module is None:
            return content
        file.seek(0)
        try:
            with import_module(module).open(file) as stream:
                limit = limits.size if b"\0\0" in stream.read(200) else limits.text
                stream.seek(0)
                whole = _within(stream, limit)
        except EOFError:
            raise DataError(f"{name} is truncated: its compressed data stop short. Copy it again.") from None
        except MemoryError:
            raise
        except Exception as error:  # Each library has errors of its own.
            raise DataError(f"{name} is corrupt: it cannot be decompressed ({error}).") from None
    if whole is None:
        raise too_large(f"{name} unpacks to", limit)
    return whole


def _within(stream: IO[bytes], limit: int) -> bytes | None:
    kept, size = io.BytesIO(), 0
    while chunk := stream.read(_CHUNK):
        size += len(chunk)
        if size > limit:
            return None
        if size <= _KEPT:
            kept.write(chunk)
    if size > _KEPT:
        stream.seek(kept.tell())
        while chunk := stream.read(_CHUNK):
            kept.write(chunk)
    return kept.getvalue()
