"""One behaviour for every collection of results: a frame, a short `repr`, and a table in a notebook."""

from collections.abc import Mapping, Sequence
from html import escape
from importlib import import_module
from typing import Any, ClassVar, Self, SupportsIndex, TypeVar, overload

from .._data._errors import UsageError
from .._data._numbers import figures
from .._data._words import printable

T = TypeVar("T")

_MOST_ROWS, _WIDTH, _WIDEST_CELL = 14, 100, 32
_MOST_HTML_ROWS, _WIDEST_HTML_CELL = 60, 200


class Tabular:
    """Gives `to_frame`, `repr` and a notebook's table to a class that has `to_rows`.

    Attributes:
        _shown: The columns that people are shown, where the rows have them. By default all are.
    """

    _shown: ClassVar[Sequence[str]] = ()

    def to_rows(self) -> list[dict[str, Any]]:
        """One flat dict for each row, all with the same keys. A missing value is None."""
        raise NotImplementedError

    def to_frame(self) -> Any:
        """The rows as a pandas frame."""
        return data_frame(self.to_rows())

    def __repr__(self) -> str:
        caption, cells = self._excerpt(_MOST_ROWS, _WIDEST_CELL)
        lines = [""] * len(cells)
        for column in zip(*cells, strict=True):
            size = max(map(len, column))
            if len(lines[0]) + size > _WIDTH:
                lines[0] += "..."
                break
            lines = [f"{line}{cell:{size}}  " for line, cell in zip(lines, column, strict=True)]
        return "\n".join([caption, *map(str.rstrip, lines)])

    def _repr_html_(self) -> str:
        caption, cells = self._excerpt(_MOST_HTML_ROWS, _WIDEST_HTML_CELL)
        rows = (
            "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in row) + "</tr>"
            for tag, row in zip(["th"] + ["td"] * len(cells), cells, strict=False)
        )
        # These classes keep a notebook from setting text between dollar signs as mathematics.
        opening = '<table class="tex2jax_ignore mathjax_ignore">'
        return f"{opening}<caption>{escape(caption)}</caption>{''.join(rows)}</table>"

    def _excerpt(self, most: int, widest: int) -> tuple[str, list[list[str]]]:
        """A caption, and the headings and cells of the first and last rows. Empty columns are left out."""
        rows = self.to_rows()
        caption = f"{type(self).__name__}: {len(rows):,} row{'s' * (len(rows) != 1)}"
        keys = self._shown or dict.fromkeys(key for row in rows[:1] for key in row)
        keys = [key for key in keys if any(row.get(key) not in (None, "") for row in rows)]
        gap: Mapping[str, Any] = dict.fromkeys(keys, "...")
        shown = rows if len(rows) <= most else [*rows[: most // 2], gap, *rows[-(most // 2) :]]
        cells = [[_cell(row.get(key, "-"), widest) for key in keys] for row in map(figures, shown)]
        return caption, [[_cell(key, widest) for key in keys], *cells] if keys else []


def data_frame(rows_or_columns: Any) -> Any:
    try:
        pandas = import_module("pandas")
    except ImportError:
        raise UsageError("to_frame needs pandas. Install it, or use to_rows, which gives plain dicts.") from None
    return pandas.DataFrame(rows_or_columns)


def _cell(value: str, widest: int) -> str:
    text = printable(value)
    return text if len(text) <= widest else text[: widest - 1] + "…"


class Results(Tabular, list[T]):
    """A list of results whose slices, copies and sums are of the same class. Each item is a dict, or has `to_rows`."""

    def to_rows(self) -> list[dict[str, Any]]:
        """One flat dict for each row. A missing value is None."""
        items: list[Any] = self
        return [dict(row) for item in items for row in ([item] if isinstance(item, Mapping) else item.to_rows())]

    @overload
    def __getitem__(self, index: SupportsIndex) -> T: ...
    @overload
    def __getitem__(self, index: slice) -> Self: ...
    def __getitem__(self, index: SupportsIndex | slice) -> T | Self:
        if isinstance(index, slice):
            part = type(self)(super().__getitem__(index))
            vars(part).update(vars(self))
            return part
        return super().__getitem__(index)

    def __add__(self, other: list[Any]) -> list[Any]:
        joined = super().__add__(other)
        return type(self)(joined) if type(other) is type(self) else joined

    def copy(self) -> Self:
        return self[:]
