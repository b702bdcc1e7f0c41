"""What the template is given."""

import re
from base64 import b64encode
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from numbers import Real
from typing import Any, Self

from matplotlib.axes import Axes
from matplotlib.text import Text

from unseen.toolkit import Words, rounded

from .. import _style, _text

_PIXELS_PER_INCH = 104
_ROUNDED = re.compile(r"<?(-?\d[\d,]*(?:\.\d+)?)(?: to -?[\d,.]+| or more)?")
_TINY = 1e-4  # Below this, a number such as a p-value is written with an exponent.


@dataclass(frozen=True)
class Problem:
    """A part of the report that failed. `status` is the command's exit status."""

    message: str
    status: int = 1


@dataclass(frozen=True)
class Image:
    """An SVG as a data address, so that it can neither run a script nor reach the page. The size is in pixels."""

    source: str
    width: int
    height: int

    @classmethod
    def of(cls, plot: _style.Plot, width: float, words: Words) -> Self:
        def draw(axes: Axes) -> None:
            plot.draw(axes)
            for text in axes.figure.findobj(Text) if words != Words() else ():
                text.set_text(words(text.get_text()))

        source = "data:image/svg+xml;base64," + b64encode(_style.svg(replace(plot, draw=draw), width)).decode()
        return cls(source, round(_PIXELS_PER_INCH * width), round(_PIXELS_PER_INCH * plot.height))


@dataclass(frozen=True)
class Picture:
    """A plot. One that spans the page is drawn again for phones, since its text would shrink too far."""

    title: str
    caption: str
    image: Image
    narrow: Image | None = None

    @classmethod
    def half(cls, plot: _style.Plot, words: Words) -> Self:
        return cls(plot.title, plot.caption, Image.of(plot, _style.HALF, words))

    @classmethod
    def full(cls, plot: _style.Plot, words: Words) -> Self:
        return cls(plot.title, plot.caption, Image.of(plot, _style.WIDE, words), Image.of(plot, _style.NARROW, words))


@dataclass(frozen=True)
class Cell:
    """A cell of a table.

    Attributes:
        value: The number to sort by.
        notes: Shown when the text is clicked.
        link: The id of a part of the page.
        aside: A line of small print below the text.
    """

    text: str
    value: float | None = None
    notes: Sequence[str] = ()
    link: str = ""
    aside: str = ""

    @classmethod
    def of(cls, value: Any) -> Self:
        """Any value of a plugin's: text, a number, or an estimate with its limits."""
        if isinstance(value, tuple) and len(value) == 3 and all(x is None or _is_number(x) for x in value):
            estimate, interval = _text.with_limits(*value)
            return cls(f"{estimate} ({interval})" if interval else estimate, value[0])
        if value is None or (isinstance(value, Real) and value != value):
            return cls(_text.MISSING)
        if not _is_number(value):
            return cls(str(value))
        return cls(f"{value:.3g}" if 0 < abs(value) < _TINY else rounded(float(value))[0], float(value))


def _is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


@dataclass(frozen=True)
class Table:
    headings: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    caption: str = ""

    @property
    def numeric(self) -> list[bool]:
        return [any(cell.value is not None for cell in column) for column in zip(*self.rows, strict=True)]

    @classmethod
    def of_records(cls, records: Sequence[Mapping[str, Any]], caption: str) -> Self:
        keys = list(dict.fromkeys(key for record in records for key in record))
        rows = [[Cell.of(record.get(key)) for key in keys] for record in records]
        # A column of numbers that a plugin has rounded itself is still aligned and sorted as numbers.
        for place in range(1, len(keys)):
            found = [_ROUNDED.fullmatch(row[place].text) for row in rows]
            if all(match or row[place].text in (_text.MISSING, "-") for match, row in zip(found, rows, strict=True)):
                for match, row in zip(found, rows, strict=True):
                    if match and row[place].value is None:
                        row[place] = replace(row[place], value=float(match[1].replace(",", "")))
        return cls([str(key) for key in keys], rows, caption)


@dataclass(frozen=True)
class Notice:
    """A warning, and the samples that it concerns."""

    message: str
    where: str = ""


@dataclass
class Opening:
    """The answer: its sentences, what qualifies it, the figures at a glance, and the warnings."""

    sentence: str
    remarks: list[str] = field(default_factory=list)
    figures: list[tuple[str, str]] = field(default_factory=list)
    warnings: list[Notice] = field(default_factory=list)
