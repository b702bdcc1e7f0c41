"""Text for people: paragraphs on standard output, diagnostics on standard error."""

import os
import shutil
import sys

import click

from .._data._nouns import Words
from .._data._words import printable
from .._loading._registry import Registry, shared_registry
from ._layout import wrapped

INTERRUPTED = 130  # What a shell reports for a program that Ctrl-C ended.
_USUAL_WIDTH, _WIDEST_PARAGRAPH = 80, 100


def tell(message: str) -> None:
    """One line on standard error."""
    click.echo(printable(worded(message)), err=True)


def speak(words: Words | None) -> None:
    """Put the running command's text for people into these words from now on. What the user typed is kept."""
    meta = click.get_current_context().meta
    meta["unseen.words"] = words and words.keeping(meta.get("unseen.arguments", ()))


def worded(text: str) -> str:
    context = click.get_current_context(silent=True)
    words: Words | None = context.meta.get("unseen.words") if context else None
    return words(text) if words else text


def installed_registry() -> Registry:
    """The installed plugins. Those that are broken are reported, once a run."""
    registry = shared_registry()
    meta = click.get_current_context().meta
    if not meta.get("unseen.reported"):
        meta["unseen.reported"] = True
        for problem in registry.problems:
            tell(f"Warning: {problem}")
    return registry


def width() -> int | None:
    """The terminal's width, or `COLUMNS`. None in a pipe, where a sentence stays on one line for `grep`."""
    return shutil.get_terminal_size().columns if sys.stdout.isatty() or os.environ.get("COLUMNS") else None


def table_width() -> int:
    """A table that is wider than its reader's screen is useless, in a pipe too."""
    return width() or _USUAL_WIDTH


def paragraph(text: str, columns: int | None, bullet: str = "", *, names: str = "") -> list[str]:
    """Our prose in the user's words, and then any `names` of theirs as they are."""
    text = printable(worded(text) + names)
    if columns is None:
        return [bullet + text]
    lines = wrapped(text, min(columns, _WIDEST_PARAGRAPH) - len(bullet))
    return [(" " * len(bullet) if place else bullet) + line for place, line in enumerate(lines)]
