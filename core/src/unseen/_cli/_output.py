"""Sending a finished text to standard output, or to a file that is replaced whole or not at all."""

import json
import os
import shutil
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import wraps
from pathlib import Path
from typing import Any

import click

from .._contract._plain import plain
from .._data._errors import UsageError
from . import _terminal
from ._formats import csv_text

_STYLES = {"json": "json", "csv": "csv", "tsv": "csv"}
_NOT_WRITTEN = ("xlsx", "xls", "ods", "parquet", "gz")


class _Destination(click.Path):
    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        if isinstance(value, str) and value.endswith(("/", os.sep)):  # A Path would forget that.
            self.fail(f"{value!r} is a folder. Name a file.", param, ctx)
        return super().convert(value, param, ctx)


output_option = click.option(
    "-o", "--output", type=_Destination(dir_okay=False, path_type=Path), metavar="FILE", help="Write to this file."
)


@dataclass(frozen=True)
class Output:
    """Where a command's result goes, and in which `style`: `table`, `json` or `csv`."""

    path: Path | None
    style: str

    def beside(self, path: Path) -> "Output":
        """A further file of the same command, styled by its ending. Ask for it before the work is done."""
        if self.path is not None and path.resolve() == self.path.resolve():
            raise UsageError(f"{path} is named for two outputs.")
        return _checked(path, None)

    def write(self, text: str | bytes) -> None:
        """Print the text or bytes, or replace the file, whole or not at all."""
        write(text, self.path)

    def write_rows(self, rows: Sequence[Mapping[str, Any]]) -> None:
        """Write records in this style. A value may be missing, and text stays text in a spreadsheet."""
        records = plain(list(rows))
        keys = list(dict.fromkeys(key for record in records for key in record))
        if self.style == "json":
            self.write(json.dumps(records, indent=2) + "\n")
        elif self.style == "csv":
            self.write(csv_text([keys, *([record.get(key) for key in keys] for record in records)], self._delimiter))
        else:
            self.write(self.table(records))

    def table(self, rows: Sequence[Mapping[str, Any]]) -> str:
        """Records as aligned text for people, with numbers on the right."""
        records = plain(list(rows))
        keys = list(dict.fromkeys(key for record in records for key in record))
        if not keys:
            return ""
        cells = [[_shown(record.get(key)) for key in keys] for record in records]
        numeric = [key for key in keys if not any(isinstance(record.get(key), str) for record in records)]
        return "\n".join(_terminal.table(keys, cells, self._width, right=numeric)) + "\n"

    def paragraph(self, text: str, bullet: str = "") -> str:
        """Text for people, wrapped to the terminal."""
        return "\n".join(_terminal.paragraph(text, self._width, bullet)) + "\n"

    @property
    def _delimiter(self) -> str:
        return "\t" if self.path and self.path.suffix.lower() == ".tsv" else ","

    @property
    def _width(self) -> int | None:
        return None if self.path else _terminal.width()


def _shown(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.1f}" if 100 <= abs(value) < 1e12 else f"{value:.4g}"
    return "-" if value is None else str(value)


def output_options(command: Callable[..., None]) -> Callable[..., None]:
    """Adds `--format` and `-o`. The command receives them as `output`."""

    @wraps(command)
    def wrapper(style: str | None, output: Path | None, **rest: Any) -> None:
        command(output=_checked(output, style), **rest)

    return click.option(
        "--format",
        "style",
        type=click.Choice(["table", "json", "csv"]),
        help="A table, unless the output file ends in .json, .csv or .tsv.",
    )(output_option(wrapper))


def _checked(path: Path | None, style: str | None) -> Output:
    given = click.get_current_context().params
    check_destination(path, (*given.get("files", ()), *filter(None, [given.get("input_metadata")])))
    ending = path.suffix.lower().lstrip(".") if path else ""
    if ending in _NOT_WRITTEN:
        raise UsageError(f"{path} cannot be written in that format. Name a .csv file, which spreadsheets open too.")
    return Output(path, style or _STYLES.get(ending, "table"))


def check_destination(path: Path | None, inputs: tuple[str, ...] = ()) -> None:
    """Refuse a destination before the work is done, where that can be foreseen."""
    if path is None:
        return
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
