"""Sending a finished text to standard output, or to a file that is replaced whole or not at all."""

import os
import shutil
from pathlib import Path

import click

from .._errors import UsageError

output_option = click.option(
    "-o", "--output", type=click.Path(dir_okay=False, path_type=Path), metavar="FILE", help="Write to this file."
)


def check_destination(path: Path | None, inputs: tuple[str, ...] = ()) -> None:
    """Refuse a destination before the work is done, where that can be foreseen."""
    if path is None:
        return
    if not path.parent.is_dir():
        raise UsageError(f"{path} cannot be written: the folder {path.parent} does not exist.")
    if path.is_file() and any(os.path.exists(source) and path.samefile(source) for source in inputs):
        raise UsageError(f"{path} is also an input, and would be overwritten.")


def write(text: str, path: Path | None) -> None:
    if path is None or str(path) == "-":
        click.echo(text, nl=False, color=True)  # Otherwise click strips what looks like a colour from users' text.
        return
    try:
        if path.exists() and not path.is_file():
            path.write_text(text, "utf-8")  # A device or a pipe, which must not be replaced.
        else:
            _replace(path.resolve(), text)
    except OSError as error:
        raise UsageError(f"{path} cannot be written: {error.strerror}.") from None


def _replace(path: Path, text: str) -> None:
    draft = path.with_name(f".unseen-{os.urandom(6).hex()}.tmp")
    try:
        with draft.open("x", encoding="utf-8", newline="") as file:
            file.write(text)
            file.flush()
            os.fsync(file.fileno())
        if path.exists():
            shutil.copymode(path, draft)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
