"""Each sample's estimate and SE, whether it is made here or was made elsewhere."""

import io
import json
import math
import re
import sys
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from numbers import Real
from pathlib import Path
from statistics import fmean
from typing import Any

import unseen
from unseen import DataError, UsageError
from unseen.toolkit import is_missing, listed, read_rows

from ._cells import Record, number
from ._results import Unit

_SE_HEADINGS = ("se", "error", "std_error", "standard_error", "stderr")
_BLANK = b"\xef\xbb\xbf \t\r\n"
_NAME_HEADINGS = ("sample", "sample_names", "sample_id", "id", "name")


@dataclass(frozen=True)
class Response:
    """`observed` is the number of classes seen at the `depth`, which is in `unit`."""

    sample: str
    estimate: float | None
    se: float | None
    method: str | None = None
    depth: int | None = None
    lower_bound: bool = False
    warnings: Sequence[unseen.Caveat] = ()
    observed: float | None = None
    unit: Unit = "individuals"
    group: str | None = None

    def __post_init__(self) -> None:
        for what, value in (("estimate", self.estimate), ("SE", self.se)):
            if value is not None and not (isinstance(value, Real) and (not value or 1e-50 < float(value) < 1e50)):
                raise DataError(f"The {what} of sample {self.sample} must be 0 or from 1e-50 to 1e50, not {value!r}.")


def from_result(name: str, result: unseen.Estimate) -> Response:
    return Response(
        name,
        result.estimate,
        result.se,
        method=result.method,
        depth=result.occasions or result.individuals,
        lower_bound=result.target == "lower-bound",
        warnings=result.warnings,
        observed=result.observed,
        unit="occasions" if result.occasions else "individuals",
        group=result.group,
    )


def from_sample(sample: unseen.Sample) -> Response:
    """The number observed, which stands in until there is an estimate."""
    return Response(
        str(sample.name),
        sample.observed or None,
        None,
        depth=sample.occasions or sample.individuals,
        warnings=sample.warnings if sample.observed else [unseen.Caveat("empty-sample", "Nothing was observed.")],
        observed=sample.observed,
        unit="occasions" if sample.occasions else "individuals",
        group=sample.group,
    )


def averaged(parts: Sequence[Response]) -> Response:
    """The mean over one sample's subsamples. It has an estimate, or a warning, where at least half of them have."""
    answered = [part for part in parts if part.estimate is not None]
    if 2 * len(answered) < len(parts):
        return next(part for part in parts if part.estimate is None)
    codes = Counter(code for part in answered for code in {warning.code for warning in part.warnings})
    warnings = {w.code: w for part in reversed(answered) for w in part.warnings if 2 * codes[w.code] >= len(answered)}
    seen = [part.observed for part in answered if part.observed is not None]
    errors = [part.se for part in answered if part.se is not None]
    return replace(
        answered[0],
        estimate=fmean(part.estimate or 0 for part in answered),
        se=fmean(errors) if errors else None,
        observed=fmean(seen) if seen else None,
        warnings=list(warnings.values()),
    )


def from_pairs(pairs: Mapping[Any, Any]) -> list[Response]:
    found = []
    for name, pair in pairs.items():
        values = list(pair) if isinstance(pair, Iterable) else []
        if len(values) != 2:
            raise UsageError(f"Expected (estimate, SE) for sample {name}, not {pair!r}.")
        estimate, se = (None if isinstance(value, float) and math.isnan(value) else value for value in values)
        found.append(Response(str(name), estimate, se))
    return found


def names_of(names: Iterable[str | None]) -> list[str]:
    found = [str(place) if name is None else name for place, name in enumerate(names, 1)]
    if repeated := [name for name, count in Counter(found).items() if count > 1]:
        raise DataError(
            f"Each sample needs one estimate and a name of its own, but {listed(repeated, most=8)} came twice."
        )
    return found


def holds_estimates(path: str) -> bool:
    """Whether the file starts as a table of estimates does."""
    try:
        if not Path(path).is_file():
            return False
        with open(path, "rb") as file:
            start = file.read(4096)
        if Path(path).suffix.lower() == ".xlsx":
            return are_estimates(read_rows(path)[0])
        if start.lstrip(_BLANK).startswith(b"["):
            return b'"estimate"' in start and b'"se"' in start
        text = start.decode("utf-16" if start.startswith((b"\xff\xfe", b"\xfe\xff")) else "utf-8", "replace")
        return are_estimates(read_rows(io.StringIO("\n".join(text.splitlines()[:2])))[0])
    except (OSError, DataError):
        return False


def are_estimates(headings: Iterable[Any]) -> bool:
    return _columns(dict.fromkeys(map(str, headings), "")) is not None


def rows_in(path: str) -> list[Record]:
    """The rows of a file of estimates, in CSV, JSON or a workbook. They may hold covariates too."""
    try:
        content = sys.stdin.buffer.read() if path == "-" else Path(path).read_bytes()
    except OSError as error:
        raise DataError(f"{path} cannot be read: {error.strerror}.") from None
    if content.lstrip(_BLANK).startswith(b"["):
        return _json_rows(content, path)
    file = io.BytesIO(content)
    file.name = path
    return read_rows(file)


def from_rows(rows: list[Record], source: str, method: Any) -> tuple[list[Response], list[Record]]:
    """The estimates by one method, and their rows."""
    methods = dict.fromkeys(row.get("method", "") for row in rows)
    if method is not None and method not in list(methods):
        raise UsageError(
            f"{source} has no estimates by {method!r}. With estimates, -m only chooses among their methods."
        )
    if method is None and len(methods) > 1:
        raise UsageError(f"{source} has estimates by {listed(methods, most=8)}. Choose one with -m.")
    rows = [row for row in rows if method in (None, row.get("method"))]
    if not rows or (columns := _columns(rows[0])) is None:
        raise DataError(f"{source} needs the columns sample, estimate and se.")

    def value(row: Record, column: str) -> float | None:
        cell = row.get(column, "")
        if number(cell) is None and not is_missing(cell):
            raise DataError(f"{source}, sample {row.get(name)}: the {column} {cell!r} is not a number.")
        return number(cell)

    name, estimate, se = columns
    found = [
        Response(
            row.get(name, ""),
            value(row, estimate),
            value(row, se),
            method=row.get("method") or None,
            depth=int(max(value(row, "occasions") or value(row, "individuals") or 0, 0)) or None,
            lower_bound=row.get("target") == "lower-bound",
            warnings=_warnings(row),
            observed=number(row.get("observed", "")),
            unit="occasions" if value(row, "occasions") else "individuals",
        )
        for row in rows
    ]
    return found, rows


def _warnings(row: Record) -> list[unseen.Caveat]:
    """A file keeps a sample's messages as one text, which is given once, under the first code."""
    if is_missing(row.get("warnings", "")):
        return []
    first, *others = re.findall(r"[\w-]+", row.get("warning_codes", "")) or ["sample-warning"]
    rest = (unseen.Caveat(code, f"The estimate carries the warning {code}.") for code in others)
    return [unseen.Caveat(first, row["warnings"]), *rest]


def _columns(row: Record) -> tuple[str, str, str] | None:
    headings = {heading.lower(): heading for heading in row}
    se = next((headings[heading] for heading in _SE_HEADINGS if heading in headings), None)
    if se is None or "estimate" not in headings:
        return None
    return next((headings[h] for h in _NAME_HEADINGS if h in headings), next(iter(row))), headings["estimate"], se


def _json_rows(text: bytes, source: str) -> list[Record]:
    try:
        items = json.loads(text)
        if any(item.get("format_version", 1) != 1 for item in items):
            raise DataError(f"{source} was written in a later format. Update unseen to read it.")
        for item in items:
            item["warning_codes"] = " ".join(warning["code"] for warning in item.get("warnings", ()))
            item["warnings"] = " ".join(warning["message"] for warning in item.get("warnings", ()))
        return [{key: "" if value is None else str(value) for key, value in item.items()} for item in items]
    except (json.JSONDecodeError, UnicodeError, AttributeError, KeyError, TypeError, RecursionError) as error:
        raise DataError(f"{source} is not a JSON list of estimates: {error}.") from None
