"""Samples from files.

`_source` unpacks a file and finds its reader, and `_study` chooses and pools the samples. Delimited text that no
reader claims is split by `_grid`; `_header`, `_shape` and `_totals` find the table in it; `_layouts`, `_long` and
`_observations` read the counts.
"""

import os
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from .. import _specs
from .._errors import DataError, UsageError, listed
from .._reader import CountTable
from .._registry import Registry, resolve_registry
from .._sample import Sample
from . import _content, _study
from ._content import File
from ._settings import MAX_SIZE, OF_TABLES, Axis, Layout, Settings
from ._source import Part, Source

# What a file is called, what a lone sample in it is called, what it holds, and how it was read.
Loaded = tuple[str, str, list[Part], list[str]]


class Samples(list[Sample]):
    """The samples of a file. `notes` says how the file was read, and what was left out."""

    def __init__(self, samples: Iterable[Sample] = (), notes: Iterable[str] = ()) -> None:
        super().__init__(samples)
        self.notes = list(notes)


def read(
    path: File | Sequence[File] | Any,
    *,
    reader: _specs.Spec | None = None,
    layout: Layout | None = None,
    samples_in: Axis | None = None,
    header: bool | None = None,
    labels: str | int | Sequence[str | int] | None = None,
    columns: Mapping[str, str | int] | None = None,
    missing: Literal["zero", "refuse"] | None = None,
    totals: bool | None = None,
    sheet: str | int | None = None,
    delimiter: str | None = None,
    decimal: Literal[".", ","] | None = None,
    encoding: str | None = None,
    max_size: int | str = MAX_SIZE,
    occasions: int | None = None,
    individuals: int | None = None,
    samples: str | Iterable[str] | None = None,
    pool: bool = False,
    incidence: bool = False,
    registry: Registry | None = None,
) -> Samples:
    """Read the samples in a file. Its format and layout are found from the content; keywords settle what is ambiguous.

    Args:
        path: A path, an open file, `"-"` for standard input, a list of these, or a table in memory.
        reader: The format, with any options: `"kraken:rank=G"`. `"text"` is plain delimited text.
        layout: What delimited text holds.
        samples_in: Which way the samples run.
        header: Whether the first row holds names.
        labels: The columns that hold no counts, by heading or by position from 1.
        columns: For a long table, the columns of the `sample`, the `class` and the `count`.
        missing: Whether empty cells and NA are 0, or are refused. By default only a table's empty cells are 0.
        totals: Whether a last row or column that adds up holds totals. False also keeps one named `total`.
        sheet: The sheet of a workbook, by name or by position from 1.
        delimiter, decimal, encoding: How the text is written.
        max_size: The most that a compressed file may unpack to: bytes, or text such as `"8GB"`.
        occasions: For incidence data, the number of occasions that each count is out of.
        individuals: The total of all counts, where a lumped tail hides it.
        samples: The names of the samples to keep. `*` and `?` are wildcards.
        pool: Add the samples up into one.
        incidence: Make one sample of incidence data, with each sample as an occasion.
        registry: Where the readers are found. The default has those of the installed plugins.

    Raises DataError, with the line and column, for a file that is not valid or has two plausible readings.
    """
    settings = Settings(
        reader=reader,
        layout=layout,
        samples_in=samples_in,
        header=header,
        labels=[labels] if isinstance(labels, str | int) else labels,
        columns=columns,
        missing=missing,
        totals=totals,
        sheet=sheet,
        delimiter=delimiter,
        decimal=decimal,
        encoding=encoding,
        max_size=max_size,
    )
    chosen = None if samples is None else [samples] if isinstance(samples, str) else list(map(str, samples))
    study = Study(settings, resolve_registry(registry), occasions, individuals, chosen, pool, incidence)
    several = isinstance(path, list | tuple) and all(map(_is_file, path))
    notes = []
    files: Any = path if several else [path]
    for file in files:
        source, found = study.add(file)
        notes += [f"{source}: {' '.join(found)}"] if several else found
    result = study.samples()
    return Samples(result, notes + result.notes)


def _is_file(path: object) -> bool:
    return isinstance(path, str | os.PathLike) or hasattr(path, "read")


@dataclass
class Study:
    """Gathers files one by one, so that the command line can report a bad one and go on."""

    settings: Settings
    registry: Registry
    occasions: int | None = None
    individuals: int | None = None
    chosen: Sequence[str] | None = None
    pool: bool = False
    incidence: bool = False
    _groups: list[_study.Group] = field(default_factory=list)

    def __post_init__(self) -> None:
        if self.incidence and (self.pool or self.occasions is not None):
            other = "--pool adds their counts up" if self.pool else "--occasions is for counts that are so already"
            raise UsageError(f"--incidence turns samples into occasions, and {other}. Choose one.")
        if self.chosen is not None and not self.chosen:
            raise UsageError("The list of samples to keep is empty.")

    def add(self, file: Any) -> tuple[str, list[str]]:
        """Read a file or a table in memory. Gives what it is called, and how it was read."""
        if _is_file(file):
            return self._add(file)
        from ._wording import in_python_terms

        header_lines = getattr(getattr(file, "columns", None), "nlevels", 1)
        try:
            name, notes = self._add(file)
        except (DataError, UsageError) as error:
            raise type(error)(in_python_terms(str(error), header_lines)) from None
        return name, [in_python_terms(note, header_lines) for note in notes if note != "Line 1 is the header."]

    def _add(self, file: Any) -> tuple[str, list[str]]:
        try:
            name, stem, parts, notes = self._load(file, self.settings) if _is_file(file) else self._load_table(file)
            groups = [_study.group(name, stem, part) for part in parts]
        except MemoryError:
            raise DataError(f"{getattr(file, 'name', file)} is too large for this computer's memory.") from None
        names = Counter(sample.name for group in groups for sample in group.samples)
        if not names:
            raise DataError(f"{name} holds no samples.")
        if names.total() > len(names):
            notes.append("{!r} names {} samples.".format(*names.most_common(1)[0]))
        if self.chosen is None:
            self._describe(groups)
        if not (self.pool or self.incidence):
            if self.occasions is None and _holds_presences(groups):
                notes.append("Every count is 0 or 1. If the samples are occasions or plots, use --incidence.")
            for group in groups:
                group.table = None
        self._groups += groups
        return name, notes

    def samples(self) -> Samples:
        groups, notes = self._groups, list[str]()
        if not groups:
            return Samples()
        _study.distinguish(groups)
        if self.chosen is not None:
            total = sum(len(group.samples) for group in groups)
            groups = _study.choose(groups, self.chosen)
            self._describe(groups)
            notes.append(f"Chosen: {sum(len(group.samples) for group in groups)} of {total} samples.")
        if self.pool or self.incidence:
            combined = _study.combine(groups, self.incidence, notes)
            return Samples(combined, notes)
        return Samples((sample for group in groups for sample in group.samples), notes)

    def _load(self, file: File, settings: Settings) -> Loaded:
        name, content = _content.fetch(file)
        source = Source(name, content, settings, self.registry)
        return name, _content.stem(name), source._read(), source._notes

    def _load_table(self, table: Any) -> Loaded:
        from .. import _tables

        if not _tables.is_table(table):
            raise UsageError(f"read takes a path, an open file or a table, not {type(table).__name__}.")
        headed = replace(self.settings, header=True) if self.settings.header is None else self.settings
        if not _tables.is_block(table):
            return self._load(_tables.as_text(table), headed)
        if unused := [f"{key}=" for key in OF_TABLES if getattr(self.settings, key) is not None]:
            if not hasattr(table, "to_csv"):
                raise UsageError(f"{listed(unused)} can describe a file or a data frame, not an array.")
            return self._load(_tables.as_text(table), headed)
        axis = self.settings.samples_in
        if getattr(table, "ndim", 2) == 1 or not (self.pool or self.incidence):
            samples, notes = _tables.read_table(table, samples_in=axis)
            return "the table", "table", [*samples], notes
        axis = axis or _tables.evident_axis(table) or "columns"
        matrix = _tables.matrix(table, axis)
        part = CountTable(matrix.cells, samples=matrix.samples)
        return "the table", "table", [part], [f"Read as a table of classes by samples, with the samples in {axis}."]

    def _describe(self, groups: list[_study.Group]) -> None:
        count = sum(len(group.samples) for group in groups)
        if self.individuals is not None and count > 1:
            raise UsageError(
                f"{groups[0].source} holds {count} samples, and one number of individuals cannot serve them all."
            )
        for group in groups:
            group.samples = [_study.described(group.source, s, self.occasions, self.individuals) for s in group.samples]


def _holds_presences(groups: list[_study.Group]) -> bool:
    samples = [sample for group in groups for sample in group.samples]
    return len(samples) > 1 and all(s.occasions is None and s.individuals == s.observed for s in samples)
