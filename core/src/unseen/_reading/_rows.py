"""Tables that hold no counts, such as metadata, as rows of text."""

import csv
import io
import re
from collections.abc import Mapping
from typing import Any

from .._contract._catalogues import Catalogues
from .._data._errors import DataError, UsageError
from .._data._matrix import is_frame
from .._data._table import as_text
from . import _content
from ._account import Account
from ._settings import Settings
from ._source import FileSource, Part

Row = dict[str, str]

_DECIMAL_COMMA = re.compile(r"[-+]?\d+,\d+")


def rows_of(table: Any, registry: Catalogues) -> tuple[str, list[Row]]:
    """What messages call the table, and its rows, all with the same keys."""
    if _content.is_file(table):
        name, content = _content.fetch(table)
        return name, _RowSource(name, content, Settings(), registry, Account()).table()
    if is_frame(table):
        # Row numbers could pass for the names of samples that have none, so they come last.
        index = str(table.index.name or "index")
        given = [{**row, index: row.get(index, name)} for name, row in table.astype(object).iterrows()]
    elif hasattr(table, "to_dicts") or hasattr(table, "to_pylist"):  # polars and Arrow
        given = table.to_dicts() if hasattr(table, "to_dicts") else table.to_pylist()
    elif isinstance(table, Mapping) and all(isinstance(row, Mapping) for row in table.values()):
        given = [{"sample" if row.get("sample", name) == name else "": name, **row} for name, row in table.items()]
    elif isinstance(table, list | tuple) and all(isinstance(row, Mapping) for row in table):
        given = list(table)
    else:
        raise UsageError("The metadata must be a path, a data frame, a list of records or {sample: {column: value}}.")
    columns = dict.fromkeys(column for row in given for column in row)
    return "The metadata", [{str(column): as_text(row.get(column)) for column in columns} for row in given]


class _RowSource(FileSource):
    """A file of text; or a workbook or the like, whose reader hands over the sheet."""

    _found: list[Row] | None = None

    def table(self) -> list[Row]:
        for reader in self._registry.readers.values():
            if reader.container and self._ask(reader, reader.recognises):
                self._run(reader, reader.Options())
                if self._found is None:
                    raise self.error("it holds no table with a row for each sample.")
                return self._found
        return _of_text(self.text, self.name)

    def read_part(self, name: str, content: Any, **defaults: Any) -> list[Part]:
        if isinstance(content, bytes | str):
            self._found = _RowSource(f"{self.name}, {name}", content, Settings(), self._registry, Account()).table()
        else:
            self._found = rows_of(content, self._registry)[1]
        return []


def _of_text(text: str, source: str) -> list[Row]:
    """The rows under a line of headings. It takes the files of spreadsheets, R, pandas and QIIME 2."""
    lines = io.StringIO(text, newline=None).readlines()
    delimiter, skipped = _start(lines)
    reader = csv.reader(lines[skipped:], delimiter=delimiter, skipinitialspace=True, strict=True)
    try:
        rows = [(skipped + reader.line_num, [_cell(cell, delimiter) for cell in row]) for row in reader]
    except csv.Error as error:
        raise DataError(f"{source}, line {skipped + reader.line_num}: {error}.") from None
    rows = [(line, row) for line, row in rows if any(row)]
    body = [(line, row) for line, row in rows[1:] if not row[0].startswith("#q2:") and not _comment(row)]
    if not body:
        raise DataError(f"{source} needs a line of headings, and then a line for each sample.")
    # A title has one cell, above a table of several.
    while len(body) > 1 and sum(map(bool, rows[0][1])) == 1 and rows[0][1][0] and all(body[0][1][1:] or [""]):
        rows[0] = body.pop(0)
    headings = rows[0][1]
    if all(len(row) == len(headings) + 1 for _, row in body) and any(row[-1] for _, row in body):
        headings = ["", *headings]  # R gives its row names no heading.
    headings = [heading or f"column {place}" for place, heading in enumerate(headings, 1)]
    if repeated := [heading for place, heading in enumerate(headings) if heading in headings[:place]]:
        raise DataError(f"{source} has two columns named {repeated[0]!r}.")
    for line, row in body:
        if any(row[len(headings) :]):
            raise DataError(f"{source}, line {line}: there are {len(row)} cells under {len(headings)} headings.")
    return [dict(zip(headings, row + [""] * len(headings), strict=False)) for _, row in body]


def _start(lines: list[str]) -> tuple[str, int]:
    """The delimiter, and how many lines of comment come before the headings."""
    for place, line in enumerate(lines):
        if re.fullmatch(r"sep=.\s*", line):
            return line[4], place + 1
        if line.strip() and not (
            line.startswith("#") and not re.match(r"# ?(sample|otu|id)[ _-]?\w*[\t,;]", line, re.I)
        ):
            bare = re.sub(r'"[^"]*"', "", line)
            return "\t" if "\t" in bare else max(",;", key=bare.count) if {",", ";"} & set(bare) else " ", place
    return ",", len(lines)


def _comment(row: list[str]) -> bool:
    return row[0].startswith("#") and not any(row[1:])


def _cell(cell: str, delimiter: str) -> str:
    cell = cell.strip()
    if delimiter == ";" and _DECIMAL_COMMA.fullmatch(cell):
        return cell.replace(",", ".")
    return cell[1:] if re.match(r"'[=+\-@]", cell) else cell  # as `unseen estimate` guards a name from spreadsheets
