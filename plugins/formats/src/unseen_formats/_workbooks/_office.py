"""Excel's zipped workbooks, .xlsx and .xlsb, whose values calamine reads.

It gives an error or a formula without a value as an empty cell, which would count as 0. And it lays a sheet out in
full, however far away a stray cell lies. So each sheet is surveyed first.
"""

import posixpath
import re
import struct
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from typing import IO, Any
from xml.etree import ElementTree
from zipfile import ZipFile

import unseen

from .._zip import archive
from ._sheets import UNCALCULATED, Cells, Sheet, check_extent, check_unpacked

_PIECE = 2**22
_FILLED = rb"""<(?:\w+:)?c\s[^>]*?\br=["']%s["'][^>]*+(?<!/)>"""
_COLUMNS, _ROWS = re.compile(_FILLED % rb"([A-Z]+)\d+"), re.compile(_FILLED % rb"[A-Z]+(\d+)")
# A cell need not give its place, and then follows the one before.
_CELL, _UNPLACED = re.compile(rb"<(?:\w+:)?c[\s>/]"), re.compile(rb"<(?:\w+:)?c(?:>|\s(?![^>]*\br=))")
_ERROR = re.compile(rb"""<(?:\w+:)?c(\s[^>]*?\bt=["']e["'][^>]*+)(?<!/)>(.*?)</(?:\w+:)?c>""", re.S)
_FORMULA = re.compile(rb"<(?:\w+:)?c(\s[^>]*+|)(?<!/)>\s*(<(?:\w+:)?f[\s>/].*?)</(?:\w+:)?c>", re.S)
_VALUE = re.compile(rb"<(?:\w+:)?v(?:\s[^>]*)?>([^<]+)<")
_MERGED = re.compile(rb"""mergeCell\s[^>]*?ref=["']([A-Z]+)(\d+):([A-Z]+)(\d+)""")

# The records of .xlsb: a row, the cells with a value, the two kinds with an error, a merged range and a sheet's name.
_ROW, _VALUES, _ERRORS, _MERGE, _SHEET = 0, range(2, 12), (3, 11), 176, 156


@dataclass
class _Survey:
    rows: int = 0
    columns: int = 0
    faults: dict[tuple[int, int], str] = field(default_factory=dict)
    merged: list[tuple[int, int, int, int]] = field(default_factory=list)


@contextmanager
def opened(source: unseen.Source, megabytes: int) -> Iterator[list[Sheet]]:
    import python_calamine as calamine

    with archive(source) as found, source.open() as file:
        check_unpacked(source, found, megabytes)
        if damaged := found.testzip():
            raise source.error(f"it is corrupt: its part {damaged!r} is damaged.")
        try:
            parts = _parts(found)
            book = calamine.load_workbook(file)
            yield [
                Sheet(
                    about.name,
                    about.visible == calamine.SheetVisibleEnum.Visible,
                    partial(_load, source, found, book, about.name, part),
                )
                for about, part in zip(book.sheets_metadata, parts, strict=True)
                if about.typ == calamine.SheetTypeEnum.WorkSheet
            ]
        except (calamine.CalamineError, ElementTree.ParseError, KeyError, IndexError, struct.error) as error:
            raise source.error(f"it is corrupt, or is not a workbook ({error}).") from None


def _parts(found: ZipFile) -> list[str]:
    """Where in the archive each sheet is, in the workbook's order."""
    book = "workbook.bin" if "xl/workbook.bin" in found.namelist() else "workbook.xml"
    links = ElementTree.fromstring(found.read(f"xl/_rels/{book}.rels"))
    targets = {link.get("Id"): posixpath.join("/xl", link.get("Target", "")) for link in links}
    content = found.read(f"xl/{book}")
    if book.endswith("xml"):
        sheets = ElementTree.fromstring(content).iterfind("{*}sheets/{*}sheet")
        ids = [next((value for name, value in sheet.items() if name.endswith("}id")), "") for sheet in sheets]
    else:
        starts = [at + 12 for kind, at in _records(content) if kind == _SHEET]
        ids = [content[at:][: 2 * content[at - 4]].decode("utf-16-le", errors="replace") for at in starts]
    names = {name.lower(): name for name in found.namelist()}
    return [names.get(posixpath.normpath(targets.get(each, "")).lstrip("/").lower(), "") for each in ids]


def _load(source: unseen.Source, found: ZipFile, book: Any, title: str, part: str) -> Cells:
    if not part:
        raise source.error(f"it is corrupt: sheet {title!r} is missing.")
    with found.open(part) as file:
        survey = _survey_binary(file.read()) if part.endswith(".bin") else _survey_xml(source, file)
    check_extent(source, title, survey.rows, survey.columns)
    sheet = book.get_sheet_by_name(title)
    cells = Cells(sheet.to_python(skip_empty_area=False) if sheet.start else [], survey.merged)
    for (row, column), fault in survey.faults.items():
        cells.put(row, column, fault)
    return cells


def _column(letters: bytes) -> int:
    """From 0."""
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters))) - 1


def _survey_xml(source: unseen.Source, file: IO[bytes]) -> _Survey:
    survey, rest = _Survey(), b""
    while piece := rest + (fresh := file.read(_PIECE)):
        end = max((cut.end() for cut in re.finditer(rb"</(\w+:)?row>", piece)), default=0) if fresh else len(piece)
        piece, rest = piece[:end], piece[end:]
        survey.columns = max([survey.columns, *(_column(letters) + 1 for letters in set(_COLUMNS.findall(piece)))])
        survey.rows = max([survey.rows, *map(int, set(_ROWS.findall(piece)))])
        if _UNPLACED.search(piece):
            rows = re.split(rb"</(?:\w+:)?row>", piece)
            survey.rows += len(rows) - 1
            survey.columns = max(survey.columns, *(len(_CELL.findall(row)) for row in rows))
        for left, top, right, bottom in _MERGED.findall(piece):
            survey.merged.append((int(top) - 1, _column(left), int(bottom) - 1, _column(right)))
        for attributes, fault in _faults(piece):
            if not (place := re.search(rb"""\br=["']([A-Z]+)(\d+)""", attributes)):
                raise source.error(f"a cell holds {fault}, and not a value.")
            survey.faults[int(place[2]) - 1, _column(place[1])] = fault
    return survey


def _faults(piece: bytes) -> Iterator[tuple[bytes, str]]:
    """The attributes of each cell with an error, or with a formula that was never calculated, and its text."""
    if b'"e"' in piece or b"'e'" in piece:
        for attributes, content in _ERROR.findall(piece):
            yield attributes, value[1].decode(errors="replace") if (value := _VALUE.search(content)) else "#VALUE!"
    if b"<f" in piece or b":f" in piece:
        for attributes, content in _FORMULA.findall(piece):
            # The value of a formula of the type `str` may be an empty text.
            if not _VALUE.search(content) and not re.search(rb"""\bt=["'](str|inlineStr|e)["']""", attributes):
                yield attributes, UNCALCULATED


def _records(content: bytes) -> Iterator[tuple[int, int]]:
    """The kind of each record, and where its fields start. The kind and the size come first, seven bits to a byte."""
    at = 0
    while at < len(content):
        numbers = []
        for _ in ("kind", "size"):
            number = shift = 0
            while content[at] > 127 and shift < 21:
                number, shift, at = number | (content[at] & 127) << shift, shift + 7, at + 1
            numbers.append(number | content[at] << shift)
            at += 1
        yield numbers[0], at
        at += numbers[1]


def _survey_binary(content: bytes) -> _Survey:
    survey, row = _Survey(), 0
    for kind, at in _records(content):
        if kind == _ROW:
            (row,) = struct.unpack_from("<I", content, at)
        elif kind in _VALUES:
            (column,) = struct.unpack_from("<I", content, at)
            survey.rows, survey.columns = max(survey.rows, row + 1), max(survey.columns, column + 1)
            if kind in _ERRORS:
                survey.faults[row, column] = "#N/A" if content[at + 8] == 42 else "#VALUE!"
        elif kind == _MERGE:
            top, bottom, left, right = struct.unpack_from("<4I", content, at)
            survey.merged.append((top, left, bottom, right))
    return survey
