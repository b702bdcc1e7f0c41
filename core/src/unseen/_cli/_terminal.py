"""Text for people: tables and paragraphs on standard output, diagnostics on standard error."""

import shutil
import sys
import textwrap
from collections.abc import Collection, Sequence
from functools import partial

import click
from rich.cells import cell_len

from .._data._nouns import Words
from .._data._words import printable
from .._loading._registry import Registry, shared_registry

INTERRUPTED = 130  # What a shell reports for a program that Ctrl-C ended.
_GAP = "  "
_wrap = partial(textwrap.wrap, break_on_hyphens=False)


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
    """The terminal's width. None in a pipe or a file, where a line is never broken."""
    return shutil.get_terminal_size().columns if sys.stdout.isatty() else None


def paragraph(text: str, columns: int | None, bullet: str = "") -> list[str]:
    text = printable(worded(text))
    if columns is None:
        return [bullet + text]
    return _wrap(text, min(columns, 100), initial_indent=bullet, subsequent_indent=" " * len(bullet))


def table(
    headings: Sequence[str], rows: Sequence[Sequence[str]], columns: int | None, right: Collection[str] = ()
) -> list[str]:
    """Aligned lines. Only the last column wraps: rich's tables would cut or fold numbers to fit, and are slow."""
    cells = [[printable(cell) for cell in row] for row in (headings, *rows)]
    widths = [max(map(cell_len, column)) for column in zip(*cells, strict=True)]
    indent = sum(widths[:-1]) + len(_GAP) * (len(widths) - 1)
    if columns is not None and columns - indent >= 16:
        widths[-1] = min(widths[-1], columns - indent)
    cells.insert(1, ["-" * size for size in widths])
    lines = []
    for *row, last in cells:
        first, *more = _wrap(last, widths[-1]) if cell_len(last) > widths[-1] else [last]
        padded = []
        for heading, size, cell in zip(headings, widths, [*row, first], strict=True):
            padding = " " * (size - cell_len(cell))
            padded.append(padding + cell if heading in right else cell + padding)
        lines += [_GAP.join(padded).rstrip(), *(" " * indent + line for line in more)]
    return lines
