"""R's serialization format, versions 2 and 3. Code is stepped over, and no length is believed before it is checked."""

import re
import struct
from typing import Any

import numpy as np

import unseen

from ._objects import NA_INTEGER, NULL, Object

# The codes of R's types, and of the format's own markers.
_SYMBOL, _PAIRLIST, _ENVIRONMENT, _CHARS, _STRINGS, _BYTECODE, _POINTER, _WEAK, _RAW, _S4 = (
    1,
    2,
    4,
    9,
    16,
    21,
    22,
    23,
    24,
    25,
)
_CELLS = {_PAIRLIST, 3, 5, 6, 17}  # pairlists, closures, promises, calls and dots
_BUILT_IN = {7, 8}
_NUMBERS = {10: ("logical", "i4"), 13: ("integer", "i4"), 14: ("double", "f8")}
_COMPLEX = 15
_LISTS = {19, 20}
_ALTREP, _NIL, _REFERENCE = 238, 254, 255
_SINGLETONS = {241, 242, 250, 251, 252, 253}  # the standard environments, and missing or unbound values
_NAMED_ENVIRONMENTS = {247, 248, 249}
_CODE_CELLS, _CODE_CELLS_WITH_ATTRIBUTES, _CODE_REFERENCE, _CODE_DEFINITION = {2, 6}, {239, 240}, 243, 244
_HAS_ATTRIBUTES, _HAS_TAG, _LATIN_1 = 1 << 9, 1 << 10, 1 << 14

_OBJECT_BYTES = 200  # About what a string or an element of a list takes, on its way to a table.


class _CorruptError(Exception):
    pass


class _Binary:
    def __init__(self, data: bytes, at: int, order: str) -> None:
        self._data, self._at, self._order = data, at, order
        self._integer = struct.Struct(f"{order}i").unpack_from

    def integer(self) -> int:
        self._at += 4
        return self._integer(self._data, self._at - 4)[0]  # type: ignore[no-any-return]

    def chars(self, size: int) -> bytes:
        self._at += size
        if self._at > len(self._data):
            raise EOFError
        return self._data[self._at - size : self._at]

    def array(self, kind: str, size: int) -> Any:
        if (end := self._at + size * np.dtype(kind).itemsize) > len(self._data):
            raise EOFError
        values, self._at = np.frombuffer(self._data, self._order + kind, size, self._at), end
        return values.astype(kind)


class _Ascii:
    """A line for each number, and for each string with its odd characters escaped as in C."""

    def __init__(self, data: bytes, at: int) -> None:
        self._lines = re.compile(rb"([^\r\n]*)\r?\n").finditer(data, at)

    def _line(self) -> bytes:
        if (line := next(self._lines, None)) is None:
            raise EOFError
        return line[1]

    def integer(self) -> int:
        line = self._line()
        return NA_INTEGER if line == b"NA" else int(line)

    def chars(self, size: int) -> bytes:
        return self._line().replace(b"\\?", b"?").decode("unicode_escape").encode("latin-1")

    def array(self, kind: str, size: int) -> Any:
        if kind == "i4":
            return np.array([self.integer() for _ in range(size)], kind)
        lines = (self._line().decode().replace("NA", "nan") for _ in range(size))
        if kind == "u1":
            return np.array([int(line, 16) for line in lines], kind)
        return np.array([float.fromhex(line) if "x" in line else float(line) for line in lines])


class _Parser:
    def __init__(self, source: unseen.Source, stream: _Binary | _Ascii) -> None:
        self._source, self._stream = source, stream
        self._references: list[Object] = []
        self._size = 0

    def _spend(self, size: int) -> None:
        self._size += size
        self._source.check_size(self._size)

    def _length(self, each: int) -> int:
        length = self._stream.integer()
        if length == -1:
            length = (self._stream.integer() << 32) + self._stream.integer() % 2**32
        if length < 0:
            raise _CorruptError("a length is negative")
        self._spend(length * each)
        return length

    def item(self, flags: int | None = None) -> Object:
        flags = self._stream.integer() if flags is None else flags
        code = flags & 255
        if code == _NIL:
            return NULL
        if code in _SINGLETONS:
            return Object()
        if code == _REFERENCE:
            return self._references[(flags >> 8 or self._stream.integer()) - 1]
        if code in _CELLS:
            return self._cells(flags)
        if code == _ALTREP:
            return self._compact(self.item(), self.item(), self.item())
        if code in (_SYMBOL, _ENVIRONMENT, *_NAMED_ENVIRONMENTS):
            return self._referable(code)
        found = self._vector(code)
        if flags & _HAS_ATTRIBUTES:
            found.attributes = dict(self.item().items())
        return found

    def _string(self) -> str | None:
        flags, size = self._stream.integer(), self._stream.integer()
        if flags & 255 != _CHARS or size < -1:
            raise _CorruptError("a string is not where it should be")
        if size == -1:
            return None
        text = self._stream.chars(size)
        try:
            return text.decode("latin-1" if flags & _LATIN_1 else "utf-8")
        except UnicodeDecodeError:
            return text.decode("cp1252", errors="replace")

    def _vector(self, code: int) -> Object:
        if code in _NUMBERS:
            name, kind = _NUMBERS[code]
            return Object(name, self._stream.array(kind, self._length(8)))
        if code == _STRINGS:
            return Object("character", [self._string() for _ in range(self._length(_OBJECT_BYTES // 2))])
        if code in _LISTS:
            return Object("list", [self.item() for _ in range(self._length(_OBJECT_BYTES))])
        found = Object("S4" if code == _S4 else "other")
        if code == _COMPLEX:
            self._stream.array("f8", 2 * self._length(16))
        elif code == _RAW:
            self._stream.array("u1", self._length(1))
        elif code in _BUILT_IN:
            self._stream.chars(self._length(1))
        elif code == _BYTECODE:
            self._stream.integer()
            self._skip_bytecode()
        elif code in (_POINTER, _WEAK):
            self._references.append(found)
            for _ in range(2 * (code == _POINTER)):
                self.item()
        elif code != _S4:
            raise _CorruptError(f"it has an object of the unknown type {code}")
        return found

    def _referable(self, code: int) -> Object:
        """A symbol or an environment. Each is written once, and later by its number."""
        self._references.append(found := Object())
        if code == _SYMBOL:
            found.type, found.value = "symbol", self._string()
            return found
        self._stream.integer()
        if code == _ENVIRONMENT:
            for _ in ("enclosure", "frame", "hash table", "attributes"):
                self.item()
        else:
            for _ in range(self._length(_OBJECT_BYTES)):
                self._string()
        return found

    def _cells(self, flags: int) -> Object:
        """A pairlist as a list with names. A call or a function is a chain of such cells too, and is dropped."""
        kept, names, items = flags & 255 == _PAIRLIST, [], []
        while flags & 255 in _CELLS:
            self._spend(_OBJECT_BYTES)
            if flags & _HAS_ATTRIBUTES:
                self.item()
            tag = self.item() if flags & _HAS_TAG else NULL
            names.append(tag.value if tag.type == "symbol" else "")
            items.append(self.item())
            flags = self._stream.integer()
        self.item(flags)
        return Object("list", items, {"names": Object("character", names)}) if kept else Object()

    def _compact(self, info: Object, state: Object, attributes: Object) -> Object:
        """A vector that R keeps in a form of its own, such as 1:n (ALTREP)."""
        kind = info.value[0].value
        if kind in ("compact_intseq", "compact_realseq"):
            length, start, step = state.value.tolist()
            self._spend(8 * max(int(length), 0))
            values = np.arange(int(length), dtype=np.int32 if kind == "compact_intseq" else float)
            values *= int(step)
            values += int(start)
            found = Object("integer" if kind == "compact_intseq" else "double", values)
        elif kind == "deferred_string":
            self._spend(_OBJECT_BYTES * len(state.value[0]))
            found = Object("character", state.value[0].texts())
        elif kind.startswith("wrap_"):
            found = Object(state.value[0].type, state.value[0].value)
        else:
            found = Object()
        found.attributes = dict(attributes.items())
        return found

    def _skip_bytecode(self) -> None:
        self.item()
        for _ in range(self._stream.integer()):
            code = self._stream.integer()
            if code == _BYTECODE:
                self._skip_bytecode()
            else:
                self._skip_call(code)

    def _skip_call(self, code: int) -> None:
        """A constant of compiled code, in which calls are written so that they can share their parts."""
        while code in (*_CODE_CELLS, *_CODE_CELLS_WITH_ATTRIBUTES, _CODE_DEFINITION):
            if code == _CODE_DEFINITION:
                self._stream.integer()
                code = self._stream.integer()
            if code in _CODE_CELLS_WITH_ATTRIBUTES:
                self.item()
            self.item()
            self._skip_call(self._stream.integer())
            code = self._stream.integer()
        if code == _CODE_REFERENCE:
            self._stream.integer()
        else:
            self.item()


def parse(source: unseen.Source) -> dict[str, Object]:
    """The objects of a workspace by name, or the one of an .rds under an empty name."""
    with source.open() as file:
        source.check_size(file.seek(0, 2))
        file.seek(0)
        data = file.read()
    start = data.index(b"\n") + 1 if data.startswith(b"RD") else 0
    form, at = data[start : start + 1], data.find(b"\n", start) + 1
    stream = _Ascii(data, at) if form == b"A" else _Binary(data, at, ">" if form == b"X" else "<")
    try:
        version, _, _ = stream.integer(), stream.integer(), stream.integer()
        if version == 3:
            stream.chars(max(stream.integer(), 0))  # the writer's encoding
        found = _Parser(source, stream).item()
        return dict(found.items()) if start else {"": found}
    except (EOFError, struct.error):
        raise source.error("it is truncated: it ends within an object.") from None
    except RecursionError:
        raise source.error("its objects are nested too deeply. Save the table alone with saveRDS.") from None
    except unseen.DataError:
        raise
    except (_CorruptError, ValueError, LookupError, TypeError, AttributeError, OverflowError) as error:
        raise source.error(f"it is corrupt ({error}).") from None
