"""What the template is given."""

from base64 import b64encode
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Real
from typing import Any, Self

from .. import _style, _text

_PIXELS_PER_INCH = 104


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
    def of(cls, plot: _style.Plot, width: float) -> Self:
        source = "data:image/svg+xml;base64," + b64encode(_style.svg(plot, width)).decode()
        return cls(source, round(_PIXELS_PER_INCH * width), round(_PIXELS_PER_INCH * plot.height))


@dataclass(frozen=True)
class Picture:
    """A plot. One that spans the page is drawn again for phones, since its text would shrink too far."""

    title: str
    caption: str
    image: Image
    narrow: Image | None = None

    @classmethod
    def half(cls, plot: _style.Plot) -> Self:
        return cls(plot.title, plot.caption, Image.of(plot, _style.HALF))

    @classmethod
    def full(cls, plot: _style.Plot) -> Self:
        return cls(plot.title, plot.caption, Image.of(plot, _style.WIDE), Image.of(plot, _style.NARROW))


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
        rows = [[_cell(record.get(key)) for key in keys] for record in records]
        return cls([str(key) for key in keys], rows, caption)


def _cell(value: Any) -> Cell:
    sortable = isinstance(value, Real) and not isinstance(value, bool) and value == value
    return Cell(_text.cell(value), float(value) if sortable else None)


@dataclass(frozen=True)
class Notice:
    """A warning, and the samples that it concerns."""

    message: str
    where: str = ""


@dataclass
class Opening:
    """The answer: a sentence, what qualifies it, the figures at a glance, and the warnings."""

    sentence: str
    remarks: list[str] = field(default_factory=list)
    figures: list[tuple[str, str]] = field(default_factory=list)
    warnings: list[Notice] = field(default_factory=list)
