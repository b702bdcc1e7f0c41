"""Names as labels, and the legend that holds them."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import zip_longest
from typing import Any
from unicodedata import category, east_asian_width

from .._data._words import printable
from ._pens import Pen

SIZE = 8.5  # points
_JOINERS = "\u200c\u200d"  # Invisible, but part of the spelling in Persian and in emoji.
# In ems: a letter of DejaVu Sans, a little above its mean; an entry's sample and gaps; and a row.
_LETTER, _AROUND, _ROW = 0.58, 3.5, 1.5
_ROWS_ALLOWED_FOR = 2  # by the height that a figure is given

Entry = tuple[Any, str]


def shortened(text: str, most: int = 32) -> str:
    """A name as a label of about this many columns. It keeps both ends, since that is where samples' names differ."""
    text = "".join(c if c in _JOINERS else printable(c) for c in text)
    if (columns := _columns(text)) <= most:
        return text
    kept = most * len(text) // columns
    return f"{text[: kept // 2]}…{text[len(text) - (kept - 1) // 2 :]}"


def _columns(text: str) -> int:
    return sum(2 if east_asian_width(c) in "WF" else category(c) not in ("Mn", "Cf") for c in text)


def legend(where: Any, entries: Sequence[Entry] | None = None, *, title: str = "", notes: Sequence[Entry] = ()) -> None:
    """A legend above an Axes, or above all the panels of a Figure, in as many columns as fit.

    Args:
        entries: Each a Pen or an artist, and its label. By default the artists that have labels.
        notes: Further entries that explain the marks. They begin a new row.
    """
    from matplotlib.lines import Line2D

    if entries is None:
        entries = list(zip(*where.get_legend_handles_labels(), strict=True))
    if not entries and not notes:
        return
    figure = where.figure
    whole = where is figure
    inches = where.bbox.width / figure.dpi - (0.2 if whole else _beside(where))
    rows = _rows(list(entries), list(notes), inches * 72 / SIZE)
    blank = (Line2D([], [], linestyle=""), "")
    cells = [cell for column in zip_longest(*rows, fillvalue=blank) for cell in column]
    handles = [Line2D([], [], color=h.colour, marker=h.marker) if isinstance(h, Pen) else h for h, _ in cells]
    place = {"loc": "outside upper center"} if whole else {"loc": "lower left", "bbox_to_anchor": (0, 1.02)}
    made = where.legend(
        handles,
        [""] * len(cells),  # matplotlib would drop a label that begins with an underscore.
        ncols=max(map(len, rows)),
        title=shortened(title, 45) or None,
        title_fontproperties={"size": SIZE, "weight": "bold"},
        alignment="left",
        fontsize=SIZE,
        frameon=False,
        borderpad=0,
        borderaxespad=0.5 * whole,
        columnspacing=1.2,
        handlelength=1.8,
        handletextpad=0.5,
        labelspacing=0.4,
        **place,
    )
    for text, (_, label) in zip(made.get_texts(), cells, strict=True):
        text.set_text(label)
    if hasattr(figure, "make_room"):
        figure.make_room(max(len(rows) + bool(title) - _ROWS_ALLOWED_FOR, 0) * _ROW * SIZE / 72)


def _beside(axes: Any) -> float:
    """The inches that names on the y axis will take from the plot, beyond those that numbers do."""
    from matplotlib.ticker import FixedLocator

    if not isinstance(axes.yaxis.get_major_locator(), FixedLocator):
        return 0
    longest = max((_columns(label.get_text()) for label in axes.get_yticklabels()), default=0)
    return max(longest - 8, 0) * _LETTER * 9 / 72


def _rows(entries: list[Entry], notes: list[Entry], ems: float) -> list[list[Entry]]:
    """The fewest rows that fit the width, filled as evenly as they can be."""

    def width(rows: list[list[Entry]]) -> float:
        columns = zip_longest(*rows, fillvalue=(None, ""))
        return sum(_AROUND + _LETTER * max(_columns(label) for _, label in column) for column in columns)

    if len(entries) < 2 and width([entries + notes]) <= ems:
        return [entries + notes]
    layouts = [
        [part[start : start + across] for part in (entries, notes) for start in range(0, len(part), across)]
        for across in range(1, max(len(entries), len(notes)) + 1)
    ]
    return min((rows for rows in layouts if rows is layouts[0] or width(rows) <= ems), key=len)
