"""A file as a reader sees it, and the choice of the reader."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import IO, Any, TypeVar

from .. import _specs
from .._errors import DataError, UnseenError, describe, listed
from .._reader import CountTable, Reader
from .._registry import Registry
from .._sample import Sample
from . import _content
from ._cells import Notation
from ._grid import Grid, split
from ._layouts import choose_layout, read_counts, read_frequencies
from ._long import long_roles, read_long
from ._observations import are_observations, read_observations
from ._settings import OF_TABLES, Settings
from ._shape import shape
from ._totals import drop_named_rows, drop_other_totals

Part = Sample | CountTable
Answer = TypeVar("Answer")
TEXT = "text"  # The name of the core's own reader.


class Source:
    """One file, already out of gzip, bzip2 or xz. Only `unseen.read` makes one.

    Attributes:
        name: What messages call the file.
        sheet: The sheet of a workbook that the user chose, by name or number, or None.
    """

    def __init__(self, name: str, content: _content.Content, settings: Settings, registry: Registry) -> None:
        self.name = name
        self.sheet = settings.sheet
        self._content = _content.unpacked(name, content, settings.limit)
        self._settings = settings
        self._registry = registry
        self._notes: list[str] = []
        self._guess: str | None = None
        self._heeded = False

    def open(self) -> IO[bytes]:
        """The bytes, as a new seekable file."""
        return _content.opened(self._content)

    @cached_property
    def head(self) -> bytes:
        """The first 4,096 bytes."""
        with self.open() as file:
            return file.read(4096)

    @cached_property
    def text(self) -> str:
        """The content, decoded, with `\\n` for every line end. Raises DataError if it is not text."""
        text, self._guess = _content.decode(self.name, self._content, self._settings.encoding)
        return text

    @property
    def rows(self) -> Sequence[tuple[int, list[str]]]:
        """The number and the trimmed cells of each line that holds anything. Raises DataError if there are none."""
        return self._grid.rows

    @cached_property
    def preview(self) -> list[list[str]]:
        """The cells of the first 20 rows, without empty ones at their ends. Empty if this is not delimited text."""
        with suppress(DataError):
            rows = [list(row.cells) for row in self._grid.rows[:20]]
            for cells in rows:
                while len(cells) > 1 and not cells[-1]:
                    cells.pop()
            return rows
        return []

    def counts(self, cells: Sequence[str], line: int, column: int = 1) -> list[int]:
        """The counts in cells that lie on this line from this column on, however they are spelled."""
        notation = Notation(self._settings.decimal or ("," if self._delimiter == ";" else "."))
        values: dict[str, Any] = {cell: notation.count(cell) for cell in set(cells)}
        if None in values.values():
            values |= {cell: Notation().count(cell) for cell, value in values.items() if value is None}
            for place, cell in enumerate(cells, column):
                if values[cell] is None:
                    raise self.error(notation.complaint(cell), line, place)
        return list(map(values.__getitem__, cells))

    def note(self, sentence: str) -> None:
        """Tell the user something that was decided, or left out."""
        self._notes.append(sentence)

    def error(self, cause: str, line: int | None = None, column: int | None = None) -> DataError:
        """An error to raise, which names the file and the place."""
        place = "".join(f", {what} {at}" for what, at in (("line", line), ("column", column)) if at is not None)
        return DataError(f"{self.name}{place}: {cause}")

    def check_size(self, size: int) -> None:
        """Refuse the file if what the reader is about to unpack, in bytes, is more than the user allows."""
        if size > self._settings.limit:
            raise _content.too_large(self.name, self._settings.limit)

    def read_table(self, **defaults: Any) -> list[Part]:
        """Read this as plain delimited text. The keywords are those of `unseen.read`, and the user's own win."""
        self._heeded = True
        settings = replace(self._settings, **{k: v for k, v in defaults.items() if getattr(self._settings, k) is None})
        notes: list[str] = []
        try:
            return self._read_table(settings, notes)
        finally:
            self._notes += notes

    def read_part(self, name: str, content: bytes | str, **defaults: Any) -> list[Part]:
        """For a container: read a sheet or member in whatever format it has. The keywords are as for `read_table`."""
        self._heeded = True
        changes = {key: value for key, value in defaults.items() if getattr(self._settings, key) is None}
        settings = self._settings
        if settings.reader is not None and (named := self._named(settings.reader)) and named[0].container:
            changes["reader"] = None
        part = Source(f"{self.name}, {name}", content, replace(settings, sheet=None, **changes), self._registry)
        found = part._read()
        self._notes += part._notes
        return found

    @cached_property
    def _grid(self) -> Grid:
        return split(self.text, self.name, self._settings.mark)

    @property
    def _delimiter(self) -> str | None:
        return self._grid.delimiter if "_grid" in vars(self) else None

    def _read_table(self, settings: Settings, notes: list[str]) -> list[Part]:
        undecided = settings.layout is None and not settings.columns
        if settings.layout == "observations" or (undecided and are_observations(self._grid)):
            return [read_observations(self.name, self.text, settings.header, notes)]
        table = shape(self._grid, settings, notes)
        totalled = drop_named_rows(table)
        if roles := long_roles(table):
            return [read_long(table, roles)]
        if not table.numbers:
            last = table.labels[-1]
            raise table.error(0, last, f"{last.cells[0][:40]!r} is not a number, and no column holds counts.")
        drop_other_totals(table, rows=not totalled)
        table.say_labels()
        layout = settings.layout or choose_layout(table)
        return [*read_frequencies(table)] if layout == "frequencies" else [read_counts(table, layout)]

    def _read(self) -> list[Part]:
        """The samples, by the reader that the user names or that recognises the content."""
        chosen = self._choose()
        found = self.read_table() if chosen is None else self._run(*chosen)
        if chosen is None and self._settings.reader is None and self._settings.layout is None:
            self._notes += filter(None, (self._ask(r, r.hint) for r in self._registry.readers.values()))
        if chosen is None or not chosen[0].container:
            self._notes += [self._guess] if self._guess else []
            self._notes += ["It has no sheets, so --sheet is ignored."] if self.sheet is not None else []
        return found

    def _named(self, spec: _specs.Spec) -> tuple[Reader, Any] | None:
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

    def _ask(self, reader: Reader, question: Callable[["Source"], Answer]) -> Answer | None:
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
        self._notes.insert(0, f"Format: {reader.name}.")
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
                found[i] = replace(part, counts=turned, samples=part.classes, classes=part.samples, occasions=None)
                self.note(f"As asked, the {axis} are taken as the samples instead.")
        if unused:
            self.note(f"This format has no use for {listed([f'--{key}' for key in dict.fromkeys(unused)], 'or')}.")
        return found
