"""Estimates for programs and spreadsheets."""

import csv
import io
import json
from collections.abc import Iterable, Sequence
from typing import Any

from .._contract._estimates import COLUMNS, DEPTHS, Estimates
from .._contract._results import Estimate


def as_json(results: Sequence[Estimate]) -> str:
    return json.dumps([result.model_dump(mode="json") for result in results], indent=2, allow_nan=False) + "\n"


def as_csv(results: Sequence[Estimate], delimiter: str) -> str:
    rows = Estimates(results).to_rows()
    return csv_text([rows[0] if rows else (*COLUMNS, *DEPTHS), *(row.values() for row in rows)], delimiter)


def csv_text(rows: Iterable[Iterable[Any]], delimiter: str) -> str:
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, lineterminator="\n").writerows(map(_inert, row) for row in rows)
    return text.getvalue()


def _inert(cell: Any) -> Any:
    """A spreadsheet runs text that starts like a formula, unless an apostrophe comes first."""
    if not isinstance(cell, str):
        return cell
    cell = cell.replace("\r", " ")  # The writer would not quote it, and it would start a new row.
    return f"'{cell}" if cell.lstrip(" ").startswith(("=", "+", "-", "@", "\t")) else cell
