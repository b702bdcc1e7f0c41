"""Sending a finished text to standard output, or to a file that is replaced whole or not at all."""

import json
import os
import shutil
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import wraps
from pathlib import Path
from typing import Any

import click

from .._contract._plain import plain
from .._data._errors import UsageError
from .._data._numbers import figures
from . import _terminal
from ._formats import csv_text
from ._layout import table
from ._workbook import workbook

_WORKBOOK = "xlsx"
_STYLES = {"json": "json", "csv": "csv", "tsv": "csv", _WORKBOOK: "csv"}
_NOT_WRITTEN = ("xls", "ods", "parquet", "gz")


output_option = click.option(
    "-o", "--output", type=click.Path(dir_okay=False, path_type=Path), metavar="FILE", help="Write to this file."
)


@dataclass(frozen=True)
class Output:
    """Where a command's result goes, and in which `style`: `table`, `json` or `csv`, which a workbook has too."""

    path: Path | None
    style: str

    def beside(self, path: Path) -> "Output":
        """A further file of the same command, styled by its ending. Ask for it before the work is done."""
        if self.path is not None and path.resolve() == self.path.resolve():
            raise UsageError(f"{path} is named for two outputs.")
        return _checked(path, None)

    def write(self, text: str | bytes) -> None:
        """Print the text or bytes, or replace the file, whole or not at all."""
        if isinstance(text, str) and self._ending == _WORKBOOK:
            raise UsageError(f"{self.path} cannot be written: this output is not a table. Give it another ending.")
        write(text, self.path)

    def write_rows(self, rows: Sequence[Mapping[str, Any]]) -> None:
        """Write records in this style. A value may be missing, and text stays text in a spreadsheet."""
        if self.style == "table":
            return self.write(self.table(rows))
        if self.style == "json":
            return self.write(json.dumps(plain(list(rows)), indent=2) + "\n")
        return self.write_cells(_cells(rows))

    def write_tables(self, tables: Mapping[str, Sequence[Mapping[str, Any]]], *, alone: str) -> None:
        """Write a workbook with a named sheet for each table that has records. Other outputs hold the one `alone`."""
        if self._ending == _WORKBOOK:
            self.write(workbook({name: _cells(rows) for name, rows in tables.items() if rows}))
        else:
            self.write_rows(tables[alone])

    def write_cells(self, rows: Iterable[Iterable[Any]]) -> None:
        """Write the headings and then rows of text, numbers and None, as delimited text or a workbook, in any style.

        The rows are taken one at a time, so this suits more than would fit in memory as records.
        """
        if self._ending == _WORKBOOK:
            self.write(workbook({"results": rows}))
        else:
            commas = self.style == "csv" and self._ending != "tsv"
            self.write(csv_text(rows, "," if commas else "\t"))

    def table(self, rows: Sequence[Mapping[str, Any]]) -> str:
        """Records as text for people. An `estimate` is rounded with its `lower`, `upper` and `se`."""
        records = plain(list(rows))
        keys = list(dict.fromkeys(key for record in records for key in record))
        if not keys:
            return ""
        cells = [[shown.get(key, "-") for key in keys] for shown in map(figures, records)]
        headings = list(map(_terminal.worded, keys))
        numeric = headings[:1] if not any(isinstance(record.get(keys[0]), str) for record in records) else ()
        return "\n".join(table(headings, cells, self._table_width, right=numeric)) + "\n"

    def paragraph(self, text: str, bullet: str = "") -> str:
        """Text for people, wrapped to the terminal."""
        return "\n".join(_terminal.paragraph(text, self._width, bullet)) + "\n"

    @property
    def _ending(self) -> str:
        return self.path.suffix.lower().lstrip(".") if self.path else ""

    @property
    def _width(self) -> int | None:
        return None if self.path else _terminal.width()

    @property
    def _table_width(self) -> int | None:
        return None if self.path else _terminal.table_width()


def _cells(rows: Sequence[Mapping[str, Any]]) -> list[list[Any]]:
    records = plain(list(rows))
    keys = list(dict.fromkeys(key for record in records for key in record))
    return [keys, *([record.get(key) for key in keys] for record in records)]


def output_options(command: Callable[..., None]) -> Callable[..., None]:
    """Adds `--format` and `-o`. The command receives them as `output`."""

    @wraps(command)
    def wrapper(style: str | None, output: Path | None, **rest: Any) -> None:
        command(output=_checked(output, style), **rest)

    return click.option(
        "--format",
        "style",
        type=click.Choice(["table", "json", "csv"]),
        help="A table, unless the output file ends in .json, .csv, .tsv or .xlsx.",
    )(output_option(wrapper))


def _checked(path: Path | None, style: str | None) -> Output:
    given = click.get_current_context().params
    check_destination(path, (*given.get("files", ()), *filter(None, [given.get("input_metadata")])))
    ending = path.suffix.lower().lstrip(".") if path else ""
    if ending in _NOT_WRITTEN:
        raise UsageError(f"{path} cannot be written in that format. Name a .xlsx or .csv file.")
    if ending == _WORKBOOK and style not in (None, "csv"):
        raise UsageError(f"{path} is a workbook, so it cannot have --format {style}.")
    return Output(path, style or _STYLES.get(ending, "table"))


def check_destination(path: Path | None, inputs: tuple[str, ...] = ()) -> None:
    """Refuse a destination before the work is done, where that can be foreseen."""
    if path is None:
        return
    # A Path forgets a final slash, so it is looked for in what was typed. That serves plugins' own flags too.
    context = click.get_current_context(silent=True)
    typed = context.meta.get("unseen.arguments", ()) if context else ()
    if any(word.endswith((f"{path.name}/", path.name + os.sep)) for word in typed):
        raise UsageError(f"{path}/ is a folder. Name a file.")
    if not path.parent.is_dir():
        raise UsageError(f"{path} cannot be written: the folder {path.parent} does not exist.")
    if path.is_file() and any(os.path.exists(source) and path.samefile(source) for source in inputs):
        raise UsageError(f"{path} is also an input, and would be overwritten.")


def write(text: str | bytes, path: Path | None) -> None:
    if path is None or str(path) == "-":
        click.echo(text, nl=False, color=True)  # Otherwise click strips what looks like a colour from users' text.
        return
    content = text.encode() if isinstance(text, str) else text
    try:
        if path.exists() and not path.is_file():
            path.write_bytes(content)  # A device or a pipe, which must not be replaced.
        else:
            _replace(path.resolve(), content)
    except OSError as error:
        raise UsageError(f"{path} cannot be written: {error.strerror}.") from None


def _replace(path: Path, content: bytes) -> None:
    draft = path.with_name(f".unseen-{os.urandom(6).hex()}.tmp")
    try:
        with draft.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        if path.exists():
            shutil.copymode(path, draft)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
