"""Rows as an Excel workbook, in which text stays text."""

import io
import math
from collections.abc import Iterable, Mapping
from typing import Any

from .._data._errors import UsageError
from ._terminal import worded

_MOST_ROWS, _MOST_COLUMNS, _LONGEST_TEXT = 1_048_576, 16_384, 32_767  # Excel's limits.
_LARGEST_INTEGER = 10**15  # Excel keeps 15 digits.
_NARROWEST, _WIDEST = 10, 40
_PROSE = "warnings"  # A workbook is read by people, so this column is in their words.


def workbook(sheets: Mapping[str, Iterable[Iterable[Any]]]) -> bytes:
    """The rows of each sheet, by its name. The first row is the headings, which stay in view."""
    import xlsxwriter

    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        bold = book.add_format({"bold": True})
        for name, rows in sheets.items():
            _fill(book.add_worksheet(name), rows, bold)
    return file.getvalue()


def _fill(sheet: Any, rows: Iterable[Iterable[Any]], bold: Any) -> None:
    widths: dict[int, int] = {}
    prose = None
    for row, cells in enumerate(rows):
        for column, cell in enumerate(cells):
            if row >= _MOST_ROWS or column >= _MOST_COLUMNS:
                raise UsageError("The table is larger than a worksheet can be. Write a .csv file.")
            if isinstance(cell, bool):
                sheet.write_boolean(row, column, cell)
            elif _is_number(cell):
                sheet.write_number(row, column, cell)
            elif cell is not None and (text := str(cell)):
                prose = column if not row and text == _PROSE else prose
                _write_text(sheet, row, column, worded(text) if column == prose else text, None if row else bold)
                widths[column] = max(widths.get(column, _NARROWEST), min(len(text) + 2, _WIDEST))
    for column, width in widths.items():
        sheet.set_column(column, column, width)
    sheet.freeze_panes(1, 0)


def _is_number(cell: Any) -> bool:
    return abs(cell) < _LARGEST_INTEGER if isinstance(cell, int) else isinstance(cell, float) and math.isfinite(cell)


def _write_text(sheet: Any, row: int, column: int, text: str, style: Any) -> None:
    if len(text) > _LONGEST_TEXT:
        raise UsageError(f"Row {row + 1}, column {column + 1} is longer than a worksheet's cell. Write a .csv file.")
    if text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter would take this for its own markup.
        sheet.write_rich_string(row, column, text[0], text[1], text[2:])
    else:
        sheet.write_string(row, column, text, style)
