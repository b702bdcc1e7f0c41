"""Excel's workbooks before 2007. xlrd reads them, since calamine gives an error as an empty cell."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import unseen

from ._sheets import Cells, Sheet


@contextmanager
def opened(source: unseen.Source) -> Iterator[list[Sheet]]:
    import xlrd  # type: ignore[import-untyped]

    with source.open() as file:
        content = file.read()
    source.check_size(len(content))
    try:
        book = xlrd.open_workbook(file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO())
    except Exception as error:  # On a damaged file, xlrd raises whatever its parsing runs into.
        if "encrypted" in str(error) or "EncryptedPackage".encode("utf-16-le") in content:
            raise source.error("it has a password. Save it without one.") from None
        raise source.error(f"it is truncated or corrupt, or is an Office file but no workbook ({error}).") from None
    yield [Sheet(sheet.name, not sheet.visibility, partial(_load, sheet, book.datemode)) for sheet in book.sheets()]


def _load(sheet: Any, datemode: int) -> Cells:
    import xlrd

    def value(kind: int, stored: Any) -> Any:
        if kind == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code.get(stored, "#VALUE!")
        if kind == xlrd.XL_CELL_DATE:
            try:
                return xlrd.xldate_as_datetime(stored, datemode)
            except OverflowError:
                return "#VALUE!"
        return bool(stored) if kind == xlrd.XL_CELL_BOOLEAN else stored

    rows = [list(map(value, sheet.row_types(i), sheet.row_values(i))) for i in range(sheet.nrows)]
    return Cells(rows, [(top, left, below - 1, beyond - 1) for top, below, left, beyond in sheet.merged_cells])
