"""From a path to bytes, and from bytes to text: compression, its limit, and encodings."""

import codecs
import io
import os
import re
import sys
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import IO, Any

from .._data._errors import DataError

File = str | os.PathLike[str] | IO[Any]
# A file on disk stays there until a reader asks for it, since HDF5 and zip are read in pieces.
Content = Path | bytes | str

# Each module, and where its format has which mark.
_PACKED = {"gzip": (0, b"\x1f\x8b"), "bz2": (4, b"1AY&SY"), "lzma": (0, b"\xfd7zXZ\x00")}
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


def opened(content: Content) -> IO[bytes]:
    if isinstance(content, Path):
        return content.open("rb")
    return io.BytesIO(content.encode(errors="replace") if isinstance(content, str) else content)


def too_large(name: str, limit: int) -> DataError:
    size = next((f"{limit / 10**p:g} {unit}" for p, unit in ((9, "GB"), (6, "MB")) if limit >= 10**p), f"{limit} bytes")
    return DataError(f"{name} unpacks to more than {size}. If that is right, raise --max-size (max_size= in Python).")


def unpacked(name: str, content: Content, limit: int) -> Content:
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
                whole = _within(stream, limit)
        except EOFError:
            raise DataError(f"{name} is truncated: its compressed data stop short. Copy it again.") from None
        except MemoryError:
            raise
        except Exception as error:  # Each library has errors of its own.
            raise DataError(f"{name} is corrupt: it cannot be decompressed ({error}).") from None
    if whole is None:
        raise too_large(name, limit)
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


def decode(name: str, content: Content, encoding: str | None) -> tuple[str, str | None]:
    """The text with plain line ends, and a note if its encoding is a guess."""
    note = None
    if not isinstance(content, str):
        with opened(content) as file:
            head = file.read(200)
            for start, kind in _BINARY.items():
                if head.startswith(start):
                    raise DataError(f"{name} is {kind}.")
            file.seek(0)
            content, note = _decoded(name, file.read(), encoding or _evident_encoding(head))
    if "\0" in content:
        line = content.count("\n", 0, content.index("\0")) + 1
        raise DataError(f"{name} is not text, or is corrupt: line {line} holds a zero byte. Save it as CSV in UTF-8.")
    if "\r" in content:
        content = content.replace("\r\n", "\n").replace("\r", "\n")
    return content.replace("\ufeff", "").rstrip("\x1a"), note


def _evident_encoding(head: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if head.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero half of each digit and Latin letter.
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) // 3 > 10 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _decoded(name: str, data: bytes, encoding: str | None) -> tuple[str, str | None]:
    try:
        return data.decode(encoding or "utf-8"), None
    except UnicodeError as error:
        if encoding is not None:
            raise DataError(f"{name} is truncated, or is not in the encoding {encoding}: {error}.") from None
    # Other code pages seldom spell valid UTF-8 by chance.
    lenient = data.decode(errors="surrogateescape")
    strays = re.findall("[\udc80-\udcff]", lenient)
    if len(re.findall("[^\0-\x7f]", lenient)) >= 2 * len(strays):
        line = lenient.count("\n", 0, lenient.index(strays[0])) + 1
        raise DataError(f"{name}, line {line}: a byte here is not UTF-8, as the rest is. Mend it, or give --encoding.")
    with suppress(UnicodeDecodeError):
        return data.decode("cp1252"), "It is not UTF-8, so names are read as Windows-1252; --encoding names another."
    raise DataError(f"{name} is not text in an encoding that can be recognised. Give --encoding, or save it as UTF-8.")
