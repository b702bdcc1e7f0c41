"""A Darwin Core archive: tables in a zip file, and a meta.xml that says what their columns are."""

import csv
import io
import re
from collections.abc import Collection, Iterator
from typing import IO
from xml.etree import ElementTree
from zipfile import ZipFile

import unseen

from ._columns import Columns, collect
from ._common import Row
from ._zip import archive

_LINK = "archive link"  # The heading given to `id` and `coreid`.
_LINK_KEY = "archivelink"
_OCCURRENCES = ("Occurrence", "SimpleDarwinRecord")
_LONGEST_META = 2**22  # bytes, far more than one with every term


def occurrences(source: unseen.Source, wanted: Collection[str]) -> Columns:
    """The occurrences, each with the terms of its event or taxon. An event that found nothing has a row of line 0."""
    with archive(source) as found:
        meta = next((name for name in found.namelist() if re.fullmatch(r"([^/]+/)?meta\.xml", name)), None)
        if meta is None or found.getinfo(meta).file_size > _LONGEST_META:
            raise source.error("it has no usable meta.xml, so it is not a Darwin Core archive.")
        try:
            root = ElementTree.fromstring(found.read(meta).lstrip())
        except ElementTree.ParseError as error:
            raise source.error(f"its meta.xml is corrupt ({error}).") from None
        core = root.find("{*}core")
        tables = [] if core is None else [core, *root.findall("{*}extension")]
        table = next((table for table in tables if _row_type(table) in _OCCURRENCES), None)
        if core is None or table is None:
            kinds = ", ".join(map(_row_type, tables)) or "nothing"
            raise source.error(f"it has no table of occurrences; its meta.xml describes {kinds}.")
        folder = meta.removesuffix("meta.xml")
        if table is core:
            return _read(source, found, folder, table, wanted)
        records, cores = (_read(source, found, folder, each, {*wanted, _LINK_KEY}) for each in (table, core))
    return _joined(records, cores, _row_type(core))


def _row_type(table: ElementTree.Element) -> str:
    return table.get("rowType", "").rpartition("/")[2]


def _read(
    source: unseen.Source, found: ZipFile, folder: str, table: ElementTree.Element, wanted: Collection[str]
) -> Columns:
    # A location may be a web address too, which is never fetched.
    names = [folder + (each.text or "").strip().removeprefix("./") for each in table.iterfind("{*}files/{*}location")]
    if not names or not set(names) <= set(found.namelist()):
        raise source.error(f"it lacks the table {', '.join(names)}, which its meta.xml names.")
    source.check_size(sum(found.getinfo(name).file_size for name in names))
    fields = [field for tag in ("id", "coreid", "coreId", "field") for field in table.findall("{*}" + tag)]
    header = [field.get("term", _LINK).rpartition("/")[2] for field in fields]
    try:
        places = [(int(field.get("index", -1)), field.get("default", "")) for field in fields]
        skipped = int(table.get("ignoreHeaderLines") or 0)
    except ValueError:
        raise source.error("its meta.xml is corrupt: an index is not a number.") from None
    width = max((place + 1 for place, _ in places), default=0)

    def rows() -> Iterator[Row]:
        for name in names:
            with found.open(name) as file:
                for line, cells in _lines(source, name, file, table):
                    if line <= skipped or not any(cells):
                        continue
                    if len(cells) < width:
                        raise source.error(f"line {line} of {name} has {len(cells)} fields, and should have {width}.")
                    yield line, [(cells[place].strip() if place >= 0 else "") or default for place, default in places]

    return collect(source, header, rows(), wanted)


def _lines(source: unseen.Source, name: str, file: IO[bytes], table: ElementTree.Element) -> Iterator[Row]:
    delimiter = table.get("fieldsTerminatedBy", ",").replace("\\t", "\t")
    # The guide's default is a quotation mark, but tables with tabs are written without.
    quote = table.get("fieldsEnclosedBy", "" if delimiter == "\t" else '"')
    encoding = re.sub("(?i)^utf-?8$", "utf-8-sig", table.get("encoding") or "utf-8")
    try:
        newline = "" if quote or table.get("linesTerminatedBy") == "\\r" else "\n"
        with io.TextIOWrapper(file, encoding, newline=newline) as text:
            if quote:
                reader = csv.reader(text, delimiter=delimiter, quotechar=quote)
                yield from ((reader.line_num, cells) for cells in reader)
            else:
                yield from enumerate((line.rstrip("\r\n").split(delimiter) for line in text), 1)
    except (UnicodeError, LookupError, csv.Error, TypeError, ValueError) as error:
        raise source.error(f"{name} is not written as its meta.xml says ({error}).") from None


def _joined(records: Columns, cores: Columns, kind: str) -> Columns:
    source = records.source
    ids, links = cores.get(_LINK_KEY), records.get(_LINK_KEY)
    places = {name: row for row, name in enumerate(ids) if name}
    if orphans := [line for line, link in zip(records.lines, links, strict=True) if link not in places]:
        raise source.error(f"line {orphans[0]} of its occurrences belongs to no {kind.lower()} in the archive.")
    rows = [places[link] for link in links]
    if kind == "Event":
        if not cores.filled("eventid"):
            cores.cells["eventid"], cores.header["eventid"] = ids, (0, "eventID")
        # An event that holds others is a survey or a site, and not a visit that found nothing.
        used, parents, events = set(links), set(cores.get("parenteventid")), cores.cells["eventid"]
        if empty := [row for name, row in places.items() if name not in used and events[row] not in parents]:
            source.note(f"Events with no occurrence are kept as empty: {len(empty):,}.")
            rows += empty
    padding = [""] * (len(rows) - len(links))
    cells = {term: column + padding for term, column in records.cells.items()}
    for term, column in cores.cells.items():
        own = cells.get(term, [""] * len(rows))
        cells[term] = [cell or column[row] for cell, row in zip(own, rows, strict=True)]
    return Columns(source, cores.header | records.header, cells, [*records.lines, *[0] * len(padding)])
