"""OpenDocument spreadsheets. calamine reads them without their merged cells and errors, so this reads the XML."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any
from xml.etree import ElementTree

import unseen

from .._zip import archive
from ._sheets import UNCALCULATED, Cells, Sheet, check_extent, check_unpacked

_TABLE, _OFFICE, _TEXT, _STYLE = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("table", "office", "text", "style")
)
_CELLS = (f"{_TABLE}table-cell", f"{_TABLE}covered-table-cell")


@contextmanager
def opened(source: unseen.Source, megabytes: int) -> Iterator[list[Sheet]]:
    with archive(source) as found:
        check_unpacked(source, found, megabytes)
        manifest = "META-INF/manifest.xml"
        if manifest in found.namelist() and b"encryption-data" in found.read(manifest):
            raise source.error("it has a password. Save it without one.")
        try:
            with found.open("content.xml") as file:
                sheets = list(_sheets(source, ElementTree.iterparse(file, ("start", "end"))))
        except unseen.DataError:
            raise
        except (ElementTree.ParseError, KeyError, ValueError) as error:
            raise source.error(f"it is corrupt, or is not a spreadsheet ({error}).") from None
    yield sheets


def _sheets(source: unseen.Source, events: Iterator[tuple[str, Any]]) -> Iterator[Sheet]:
    hidden: set[str] = set()
    title, cells, height, width, earlier = "", Cells([]), 0, 0, 0
    for event, element in events:
        tag = element.tag
        if event == "start":
            if tag == f"{_TABLE}table":
                earlier += len(cells.rows) * width
                title, cells, height, width = element.get(f"{_TABLE}name", ""), Cells([]), 0, 0
        elif tag == f"{_TABLE}table-row":
            # Empty rows and cells are repeated to the edge of the sheet, and only counted here.
            repeats = int(element.get(f"{_TABLE}number-rows-repeated", 1))
            if row := _row(source, title, element, height, cells):
                width = max(width, len(row))
                check_extent(source, title, height + repeats, width)
                source.check_size(16 * (earlier + (height + repeats) * width))
                cells.rows += [[] for _ in range(height - len(cells.rows))] + [row.copy() for _ in range(repeats)]
            height += repeats
            element.clear()
        elif tag == f"{_TABLE}table":
            yield Sheet(
                title, element.get(f"{_TABLE}style-name") not in hidden, partial(Cells, cells.rows, cells.merged)
            )
        elif tag == f"{_STYLE}style" and any(child.get(f"{_TABLE}display") == "false" for child in element):
            hidden.add(element.get(f"{_STYLE}name"))


def _row(source: unseen.Source, title: str, element: Any, top: int, cells: Cells) -> list[Any]:
    row: list[Any] = []
    left = 0
    for cell in element:
        if cell.tag not in _CELLS:
            continue
        repeats = int(cell.get(f"{_TABLE}number-columns-repeated", 1))
        if (value := _value(cell)) != "":
            check_extent(source, title, top + 1, left + repeats)
            row += [""] * (left - len(row)) + [value] * repeats
            down, across = (int(cell.get(f"{_TABLE}number-{way}-spanned", 1)) for way in ("rows", "columns"))
            if down * across > 1:
                cells.merged.append((top, left, top + down - 1, left + across - 1))
        left += repeats
    return row


def _value(cell: Any) -> Any:
    kind = cell.get(f"{_OFFICE}value-type")
    shown = " ".join(map(_shown, cell.findall(f"{_TEXT}p")))
    # An error is shown as #DIV/0! or Err:502, whatever value is stored with it.
    if f"{_TABLE}formula" in cell.attrib and shown.startswith(("#", "Err:")):
        return shown if shown.startswith("#") else "#VALUE!"
    if kind in ("float", "percentage", "currency"):
        return float(cell.attrib[f"{_OFFICE}value"])
    if kind == "boolean":
        return cell.get(f"{_OFFICE}boolean-value") == "true"
    if kind == "date":
        return cell.get(f"{_OFFICE}date-value", shown).replace("T", " ")
    if kind is None and f"{_TABLE}formula" in cell.attrib and not len(cell):
        return UNCALCULATED
    return shown or cell.get(f"{_OFFICE}string-value", "")


def _shown(paragraph: Any) -> str:
    """Further spaces, tabs and line breaks are elements of their own."""
    parts = (
        (" " if child.tag in (f"{_TEXT}s", f"{_TEXT}tab", f"{_TEXT}line-break") else _shown(child)) + (child.tail or "")
        for child in paragraph
    )
    return str(paragraph.text or "") + "".join(parts)
