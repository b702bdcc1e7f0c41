"""Making the texts of a finished drawing safe to draw, now and whenever the figure is saved."""

from collections.abc import Iterable, Iterator
from typing import Any

from matplotlib.legend import Legend
from matplotlib.text import Text
from matplotlib.ticker import FixedLocator

from . import _fonts


def written(figure: Any) -> dict[Text, str]:
    """What a figure says already, which is its owner's and is left as it is."""
    ticks = (label for axis in _named_axes(figure) for label in axis.get_majorticklabels())
    return {text: text.get_text() for text in (*_texts(figure), *ticks)}


def settle(figure: Any, before: dict[Text, str], *, by_viewer: bool = False) -> str:
    """Keeps each new text from being read as mathematics, and finds fonts for it. Gives what to tell the user.

    Args:
        by_viewer: The text will be drawn by whatever shows the file, so letters that our fonts lack can stay.
    """
    lacking: set[str] = set()
    foreign = []

    def drawable(text: Text) -> str:
        content = text.get_text()
        if before.get(text) == content:
            return content
        if "$" in content:
            text.set(parse_math=False, usetex=False)
        if content.isascii() and content.isprintable():
            return content
        foreign.append(content)
        shown, lost = _fonts.fit(text)
        lacking.update(lost)
        return content if by_viewer else shown

    for text in _texts(figure):
        text.set_text(drawable(text))
    for axis in _named_axes(figure):
        labels = axis.get_majorticklabels()
        if (shown := list(map(drawable, labels))) != [label.get_text() for label in labels]:
            axis.set_ticks(axis.get_majorticklocs(), shown)
    return "" if by_viewer else _fonts.complaints(lacking, foreign)


def _texts(figure: Any) -> Iterator[Text]:
    for owner in (figure, *figure.subfigs, *figure.axes):
        yield from _among(owner.get_children())
    for axes in figure.axes:
        yield from (axes.xaxis.label, axes.yaxis.label)


def _among(artists: Iterable[Any]) -> Iterator[Text]:
    for artist in artists:
        if isinstance(artist, Legend):
            yield from (artist.get_title(), *artist.get_texts())
        elif isinstance(artist, Text):
            yield artist


def _named_axes(figure: Any) -> Iterator[Any]:
    """Those whose ticks may be names."""
    for axes in figure.axes:
        for axis in (axes.xaxis, axes.yaxis):
            if isinstance(axis.get_major_locator(), FixedLocator) or axis.units is not None:
                yield axis
