"""A file as a reader sees it, and the choice of the reader."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import IO, Any, TypeVar

from .._contract._catalogues import Catalogues
from .._contract._file_format import CountTable, Reader, Source
from .._contract._protocols import Spec
from .._data._errors import DataError, UnseenError, UsageError, describe
from .._data._nouns import Words
from .._data._sample import Sample
from .._data._words import listed
from .._loading import _specs
from . import _content, _frames
from ._account import Account
from ._decoding import Text
from ._limits import too_large
from ._settings import OF_TABLES, Settings
from ._text._cells import Notation
from ._text._grid import Grid, split
from ._text._plain import read_plain

Part = Sample | CountTable
Answer = TypeVar("Answer")
TEXT = "text"  # The name of the core's own reader.


class FileSource(Source):
    def __init__(
        self, name: str, content: _content.Content, settings: Settings, registry: Catalogues, account: Account
    ) -> None:
        self.name = name
        self.sheet = settings.sheet
        self._content = _content.unpacked(name, content, settings.limits)
        self._text = Text(name, self._content, settings.encoding, settings.limits)
        self._settings = settings
        self._registry = registry
        self.account = account
        self._heeded = False

    def open(self) -> IO[bytes]:
        return _content.opened(self._content)

    @cached_property
    def head(self) -> bytes:
        with self.open() as file:
            return file.read(4096)

    @cached_property
    def text(self) -> str:
        return self._text.whole()

    @cached_property
    def rows(self) -> Sequence[tuple[int, list[str]]]:
        return self._grid.whole().rows

    @cached_property
    def preview(self) -> list[list[str]]:
        with suppress(DataError):
            rows = [list(row.cells) for row in self._grid.rows[:20]]
            for cells in rows:
                while len(cells) > 1 and not cells[-1]:
                    cells.pop()
            return rows
        return []

    def stream(self, delimiter: str | None = None, *, quoted: bool = True) -> Iterator[tuple[int, list[str]]]:
        if quoted and delimiter is None:
            return self._grid.stream()
        return split(
            self._text, replace(self._settings, delimiter=delimiter or self._settings.mark).mark, quoted=quoted
        ).stream()

    def counts(self, cells: Sequence[str], line: int, column: int = 1) -> list[int]:
        notation = Notation(self._settings.decimal or ("," if self._delimiter == ";" else "."))
        values: dict[str, Any] = {cell: notation.count(cell) for cell in set(cells)}
        if None in values.values():
            values |= {cell: Notation().count(cell) for cell, value in values.items() if value is None}
            for place, cell in enumerate(cells, column):
                if values[cell] is None:
                    raise self.error(notation.complaint(cell), line, place)
        return list(map(values.__getitem__, cells))

    def note(self, sentence: str) -> None:
        self.account.notes.append(sentence)

    def warn(self, code: str, message: str) -> None:
        self.account.warn(code, message)

    def error(self, cause: str, line: int | None = None, column: int | None = None) -> DataError:
        place = "".join(f", {what} {at}" for what, at in (("line", line), ("column", column)) if at is not None)
        return DataError(f"{self.name}{place}: {cause}")

    def check_size(self, size: int) -> None:
        if size > self._settings.limits.size:
            raise too_large(f"{self.name} unpacks to", self._settings.limits.size)

    def read_table(self, **defaults: Any) -> list[Part]:
        self._heeded = True
        settings = replace(self._settings, **{k: v for k, v in defaults.items() if getattr(self._settings, k) is None})
        return read_plain(self._grid, settings, self.account, ask="layout" not in defaults)

    def read_part(self, name: str, content: Any, **defaults: Any) -> list[Part]:
        self._heeded = True
        changes = {key: value for key, value in defaults.items() if getattr(self._settings, key) is None}
        settings = self._settings
        if settings.reader is not None and (named := self._named(settings.reader)) and named[0].container:
            changes["reader"] = None
        name, settings = f"{self.name}, {name}", replace(settings, sheet=None, **changes)
        account = Account()
        if isinstance(content, bytes | str):
            found = FileSource(name, content, settings, self._registry, account).read()
        else:
            found = read_in_memory(name, content, settings, self._registry, account)
        self.account.extend(account)
        return found

    @cached_property
    def _grid(self) -> Grid:
        return split(self._text, self._settings.mark)

    @property
    def _delimiter(self) -> str | None:
        return self._grid.delimiter if "_grid" in vars(self) else None

    def read(self, *, headed: bool = False) -> list[Part]:
        """The samples, by the reader that the user names or that recognises the content."""
        chosen = self._choose()
        found = self.read_table(header=headed or None) if chosen is None else self._run(*chosen)
        if chosen is None and self._settings.reader is None and self._settings.layout is None:
            self.account.notes += filter(None, (self._ask(r, r.hint) for r in self._registry.readers.values()))
        if chosen is None or not chosen[0].container:
            self.account.notes += [self._text.guess] if self._text.guess else []
            self.account.notes += ["It has no sheets, so --sheet is ignored."] if self.sheet is not None else []
        return found

    def _named(self, spec: Spec) -> tuple[Reader, Any] | None:
        name, options = _specs.split(spec)
        if name == TEXT and not options:
            return None
        reader = self._registry.readers[name]
        return reader, _specs.validated(reader, options)

    def _choose(self) -> tuple[Reader, Any] | None:
        settings = self._settings
        readers = list(self._registry.readers.values())
        named = None if settings.reader is None else self._named(settings.reader)
        if named and named[0].container:
            return named
        # Naming a reader or a layout overrules detection, but a workbook must still be opened.
        if settings.reader is not None or ((settings.layout or settings.columns) and self.preview):
            readers = [reader for reader in readers if reader.container]
        claims = [reader for reader in readers if self._ask(reader, reader.recognises)]
        if len(claims) > 1:
            names = [reader.name for reader in claims]
            raise DataError(
                f"{self.name} could be in the format {listed(names, 'or')}. "
                f"Choose with {listed([f'--reader {name}' for name in names], 'or')} (reader= in Python)."
            )
        # Building the options' validator takes longer than reading a small file.
        return (claims[0], claims[0].Options.model_construct()) if claims else named

    def _ask(self, reader: Reader, question: Callable[[Source], Answer]) -> Answer | None:
        try:
            return question(self)
        except DataError:
            return None
        except Exception as error:
            self.note(f"The reader {reader.name} failed, and was passed over ({describe(error)}).")
            return None

    def _run(self, reader: Reader, options: Any) -> list[Part]:
        try:
            found = list(reader.read(self, options))
        except (UnseenError, MemoryError) as error:
            if isinstance(error, DataError) and not str(error).startswith(self.name):
                raise self.error(str(error)) from None
            raise
        except Exception as error:
            raise self.error(f"it is corrupt, or the reader {reader.name} has a fault ({describe(error)}).") from error
        if not all(isinstance(part, Sample | CountTable) for part in found):
            raise self.error(f"the reader {reader.name} returned something other than a Sample or a CountTable.")
        self.account.words = Words.of(reader.words, self.account.words)
        self.account.notes.insert(0, f"Format: {reader.name}.")
        return found if self._heeded else self._overruled(found)

    def _overruled(self, found: list[Part]) -> list[Part]:
        """Turn a table that the user says runs the other way, and say which settings the format has no use for."""
        settings, axis = self._settings, self._settings.samples_in
        unused = [key for key in OF_TABLES if getattr(settings, key) is not None]
        for i, part in enumerate(found if axis else ()):
            if not isinstance(part, CountTable) or part.samples_in is None:
                unused.append("samples-in")
            elif part.samples_in != axis:
                turned = part.counts.T if hasattr(part.counts, "T") else list(zip(*part.counts, strict=True))
                found[i] = CountTable(turned, samples=part.classes, classes=part.samples, assemblage=part.assemblage)
                self.note(f"As asked, the {axis} are taken as the samples instead.")
        if unused:
            self.note(f"This format has no use for {listed([f'--{key}' for key in dict.fromkeys(unused)], 'or')}.")
        return found


def read_in_memory(name: str, table: Any, settings: Settings, registry: Catalogues, account: Account) -> list[Part]:
    """A table in memory. A frame that is more than counts is read as its file would be."""
    if not _frames.is_table(table):
        raise UsageError(f"read takes a path, an open file or a table, not {type(table).__name__}.")
    table = _frames.as_pandas(table)
    given = [f"{key}=" for key in OF_TABLES if getattr(settings, key) is not None]
    if not given and _frames.is_block(table, settings):
        return _frames.read_block(table, settings, account)
    if not hasattr(table, "to_csv"):
        raise UsageError(f"{listed(given)} can describe a file or a data frame, not an array.")
    text, headed = _frames.as_text(table, settings)
    return FileSource(name, text, settings, registry, account).read(headed=headed)
