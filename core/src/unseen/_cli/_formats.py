"""Estimates for programs and spreadsheets."""

import csv
import io
import json
from collections.abc import Iterable, Sequence
from typing import Any

from .. import _specs
from .._results import Estimate

_COLUMNS = (
    *("sample", "method", "status", "observed", "estimate", "se", "lower", "upper", "level", "target", "formula"),
    *("options", "se_method", "seed", "warning_codes", "warnings"),
)


def as_json(results: Sequence[Estimate]) -> str:
    return json.dumps([result.model_dump(mode="json") for result in results], indent=2, allow_nan=False) + "\n"


def as_csv(results: Sequence[Estimate]) -> str:
    tests = dict.fromkeys(name for result in results for name in result.gof)
    facts = [(test, fact) for test in tests for fact in ("statistic", "df", "p_value")]
    rows: list[Sequence[Any]] = [[*_COLUMNS, *(f"{test}_{fact}" for test, fact in facts)]]
    for result in results:
        cells = vars(result) | {
            "options": _specs.join("", result.options).lstrip(":"),
            "se_method": result.se_method and _specs.join(result.se_method, result.se_options),
            "warning_codes": " ".join(warning.code for warning in result.warnings),
            "warnings": " ".join(warning.message for warning in result.warnings),
        }
        rows.append([*(cells[key] for key in _COLUMNS), *(getattr(result.gof[test], fact) for test, fact in facts)])
    return csv_text(rows)


def csv_text(rows: Iterable[Iterable[Any]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(_inert, row) for row in rows)
    return text.getvalue()


def _inert(cell: Any) -> Any:
    """A spreadsheet runs text that starts like a formula, unless an apostrophe comes first."""
    if not isinstance(cell, str):
        return cell
    cell = cell.replace("\r", " ")  # The writer would not quote it, and it would start a new row.
    return f"'{cell}" if cell.lstrip(" ").startswith(("=", "+", "-", "@", "\t")) else cell
