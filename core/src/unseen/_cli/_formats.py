"""Estimates for programs and spreadsheets."""

import csv
import io
import json
from collections.abc import Iterable, Sequence
from functools import cache
from typing import Any

from .._contract._estimates import COLUMNS, DEPTHS, Estimates
from .._contract._results import Estimate


def as_json(results: Sequence[Estimate]) -> str:
    return json.dumps([result.model_dump(mode="json") for result in results], indent=2, allow_nan=False) + "\n"


def as_cells(results: Sequence[Estimate]) -> list[Iterable[Any]]:
    rows = Estimates(results).to_rows()
    return [rows[0] if rows else (*COLUMNS, *DEPTHS), *(row.values() for row in rows)]


def csv_text(rows: Iterable[Iterable[Any]], delimiter: str) -> str:
    text, inert = io.StringIO(), cache(_inert)
    writer = csv.writer(text, delimiter=delimiter, lineterminator="\n")
    writer.writerows([inert(cell) if isinstance(cell, str) else cell for cell in row] for row in rows)
    return text.getvalue()


def _inert(cell: str) -> str:
    """A spreadsheet runs text that starts like a formula, unless an apostrophe comes first."""
    cell = cell.replace("\r", " ")  # The writer would not quote it, and it would start a new row.
    return f"'{cell}" if cell.lstrip(" ").startswith(("=", "+", "-", "@", "\t")) else cell
