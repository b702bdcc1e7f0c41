"""Excel workbooks. A sheet is read as the text that it would be saved as, so it can hold any layout."""

import csv
import io
import threading
import warnings
from collections.abc import Iterator
from contextlib import closing
from typing import Any

import unseen

from ._common import Found, archive, is_whole, members

_FEW = 3  # A sheet with fewer numbers is taken for notes, if another has more.
_FILTERS = threading.Lock()  # Two threads that save and restore the warning filters could leave the wrong ones.


class Excel(unseen.Reader):
    """An Excel workbook (.xlsx or .xlsm). --sheet chooses the sheet."""

    name = "excel"
    citation = "ECMA-376, as read by openpyxl"
    container = True

    def recognises(self, source: unseen.Source) -> bool:
        names = members(source)
        if names is None:
            return source.head[30:].startswith((b"[Content_Types]", b"docProps/", b"_rels/", b"xl/"))
        return "xl/workbook.xml" in names

    def read(self, source: unseen.Source, options: Any) -> Found:
        with archive(source) as found, _FILTERS, warnings.catch_warnings():
            source.check_size(sum(member.file_size for member in found.infolist()))
            # openpyxl passes over a sheet that it cannot find, and another would be read in its place.
            if damaged := found.testzip():
                raise source.error(f"it is corrupt: its part {damaged!r} is damaged.")
            # openpyxl remarks on styles and extensions that it would not write back.
            warnings.filterwarnings("ignore", module="openpyxl")
            title, rows = _chosen_sheet(source)
        text = io.StringIO()
        width = max(map(len, rows), default=0)
        csv.writer(text, delimiter="\t", lineterminator="\n").writerows(
            row + [""] * (width - len(row)) if row else () for row in rows
        )
        # Text pasted into one column has a delimiter of its own.
        return source.read_part(f"sheet {title!r}", text.getvalue(), delimiter="tab" if width > 1 else None)


def _chosen_sheet(source: unseen.Source) -> tuple[str, list[list[str]]]:
    from openpyxl import load_workbook  # type: ignore[import-untyped]

    with (
        source.open() as one,
        source.open() as other,
        closing(load_workbook(one, read_only=True, data_only=True, keep_links=False)) as values,
        closing(load_workbook(other, read_only=True, keep_links=False)) as formulas,
    ):
        titles = [sheet.title for sheet in values.worksheets]
        if source.sheet is not None:
            title = _named(source, titles)
        else:
            title = _only([sheet for sheet in values.worksheets if sheet.sheet_state == "visible"], source)
        others = ", ".join(repr(other) for other in titles if other != title)
        source.note(f"The sheet is {title!r}" + (f", and not {others}; --sheet chooses." if others else "."))
        return title, _cells(values[title], formulas[title])


def _named(source: unseen.Source, titles: list[str]) -> str:
    for keys in (titles, [title.casefold() for title in titles], [str(i) for i in range(1, len(titles) + 1)]):
        for key, title in zip(keys, titles, strict=True):
            if key in (source.sheet, str(source.sheet).casefold()):
                return title
    raise source.error(f"it has no sheet {source.sheet!r}. Choose from {', '.join(map(repr, titles))}.")


def _only(sheets: list[Any], source: unseen.Source) -> str:
    """The one sheet with data. Trying each would pick a sheet of notes whenever the data had a fault."""
    weights = {sheet.title: _weight(sheet) for sheet in sheets}
    if not any(weights.values()):
        raise source.error("its sheets are empty.")
    heaviest: list[str] = [title for title, weight in weights.items() if weight == max(weights.values())]
    if len(heaviest) > 1:
        choices = ", ".join(map(repr, heaviest))
        raise source.error(f"it has data on the sheets {choices}. Choose with --sheet (sheet= in Python).")
    return heaviest[0]


def _weight(sheet: Any) -> int:
    """0 for an empty sheet, 2 for one with numbers or with many rows, and 1 for a few notes."""
    numbers = lines = 0
    for row in _rows(sheet, values_only=True):
        lines += any(value is not None for value in row)
        numbers += sum(is_whole(_text(value)) for value in row if value is not None)
        if numbers >= _FEW or lines > 50:
            return 2
    return int(lines > 0)


def _rows(sheet: Any, *, values_only: bool = False) -> Iterator[Any]:
    sheet.reset_dimensions()  # Some programs state the wrong ones, which would hide cells.
    yield from sheet.iter_rows(values_only=values_only)


def _cells(values: Any, formulas: Any) -> list[list[str]]:
    rows, blanks = [], set()
    for i, cells in enumerate(_rows(values)):
        rows.append([_text(cell.value) for cell in cells])
        blanks |= {(i, j) for j, cell in enumerate(cells) if cell.value is None and _is_stored_number(cell)}
    # A formula that was never calculated has no value, and must not pass for an empty cell.
    for i, cells in enumerate(_rows(formulas, values_only=True) if blanks else ()):
        for j, formula in enumerate(cells):
            if formula is not None and (i, j) in blanks:
                rows[i][j] = "#UNCALCULATED!"
    for row in rows:
        while row and not row[-1]:
            row.pop()
    return rows


def _is_stored_number(cell: Any) -> bool:
    return cell.data_type == "n" and hasattr(cell, "row")


def _text(value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(int(value))
    if isinstance(value, float):
        text = str(int(value)) if value.is_integer() else repr(value)
        return text + "0" if text[-4:-3] == "." else text  # 1.234 is not a thousand here.
    return " ".join(str(value).removesuffix(" 00:00:00").replace("\t", " ").splitlines())
