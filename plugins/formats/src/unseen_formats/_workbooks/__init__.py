"""Workbooks. A sheet is read as the text that it would be saved as, so it can hold any layout."""

from pydantic import Field

import unseen

from .._common import Found, has_suffix
from .._zip import members

_OLE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
_ODS = b"application/vnd.oasis.opendocument.spreadsheet"


def _form(source: unseen.Source) -> str | None:
    if source.head.startswith(_OLE):
        return "xls"
    names = members(source)
    if names is None:
        first = source.head[30:].startswith((b"[Content_Types]", b"docProps/", b"_rels/", b"xl/"))
        return "xlsx" if first else "ods" if _ODS in source.head[:200] else None
    if "content.xml" in names:
        return "ods" if _ODS in source.head[:200] or has_suffix(source, "ods") else None
    return "xlsx" if "xl/workbook.xml" in names else "xlsb" if "xl/workbook.bin" in names else None


class Excel(unseen.Reader):
    """A workbook (.xlsx, .xlsm, .xlsb, .xls or .ods). --sheet chooses the sheet."""

    name = "excel"
    citation = "Workbooks as calamine and xlrd read them, and files that LibreOffice wrote"
    container = True

    class Options(unseen.Options):
        megabytes: int = Field(200, ge=1, description="The most that the workbook may unpack to.")

    def recognises(self, source: unseen.Source) -> bool:
        return _form(source) is not None

    def read(self, source: unseen.Source, options: Options) -> Found:
        from . import _ods, _office, _sheets, _xls

        form = _form(source) or "xlsx"
        if form == "xls":
            book = _xls.opened(source)
        else:
            book = (_ods if form == "ods" else _office).opened(source, options.megabytes)
        with book as sheets:
            title, sheet = _sheets.choose(source, sheets)
        text, width = _sheets.as_text(source, sheet)
        # Text pasted into one column has a delimiter of its own.
        return source.read_part(f"sheet {title!r}", text, delimiter="tab" if width > 1 else None)
