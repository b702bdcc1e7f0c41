"""BIOM 1: JSON whose `data` holds either [row, column, value] triples or whole rows."""

import json
import re
from typing import Any

import numpy as np
from scipy import sparse

import unseen

_LARGE = 2**20  # characters; the size of a piece too
_TO_SPACES = bytes.maketrans(b"[],", b"   ")
_TAKEN = "\0taken"


def read(source: unseen.Source) -> unseen.CountTable:
    document = _parsed_in_pieces(source.text) if len(source.text) > _LARGE else None
    try:
        document = document or json.loads(source.text)
    except json.JSONDecodeError as error:
        state = "truncated" if error.pos >= len(text := source.text.rstrip()) or text[-1] != "}" else "corrupt"
        raise source.error(f"it is {state}, and is not valid JSON ({error.msg}).", error.lineno, error.colno) from None
    for key in ("rows", "columns", "data", "matrix_type"):
        if not isinstance(document, dict) or document.get(key) is None:
            raise source.error(f"it is JSON, but not a BIOM table: it has no {key!r}.")
    classes, samples = (_names(source, document, axis) for axis in ("rows", "columns"))
    shape = len(classes), len(samples)
    if document.get("shape", list(shape)) != list(shape):
        raise source.error(f"its shape is {document['shape']}, but it names {shape[0]} rows and {shape[1]} columns.")
    if document["matrix_type"] not in ("sparse", "dense"):
        raise source.error(f"its matrix_type is {document['matrix_type']!r}, and must be 'sparse' or 'dense'.")
    is_sparse = document["matrix_type"] == "sparse"
    cells = _array(source, document.pop("data"), 3 if is_sparse else shape[1])
    if not is_sparse and len(cells) != shape[0]:
        raise source.error(f"its data have {len(cells)} rows, but it names {shape[0]}.")
    counts = _from_triples(source, cells, shape) if is_sparse else cells.T
    return unseen.CountTable(counts, samples=samples, classes=classes, samples_in="columns")


def _names(source: unseen.Source, document: dict[str, Any], axis: str) -> list[str]:
    try:
        # R's biomformat puts a lone value in a list.
        return [str(item["id"][0] if isinstance(item["id"], list) else item["id"]) for item in document[axis]]
    except (TypeError, LookupError):
        raise source.error(f"each of its {axis} needs an 'id'.") from None


def _array(source: unseen.Source, data: Any, width: int) -> Any:
    if not isinstance(data, np.ndarray):
        rows = isinstance(data, list) and all(isinstance(row, list) and len(row) == width for row in data)
        if rows and {type(value) for row in data for value in row} <= {int, float}:
            data = np.array(data).reshape(len(data), width)
    if not isinstance(data, np.ndarray) or data.shape[1] != width or data.dtype.kind not in "iuf":
        raise source.error(f"each entry of its data must be a list of {width} numbers.")
    return data


def _from_triples(source: unseen.Source, triples: Any, shape: tuple[int, int]) -> Any:
    for axis, size in enumerate(shape):
        places = triples[:, axis]
        whole = places.dtype.kind != "f" or places == np.floor(places)
        if (bad := np.flatnonzero(~((places >= 0) & (places < size) & whole))).size:
            raise source.error(
                f"entry {bad[0] + 1} of its data lies outside its {shape[0]} rows and {shape[1]} columns."
            )
    rows, columns = triples[:, 0].astype(np.int32), triples[:, 1].astype(np.int32)
    values = triples[:, 2].astype(np.promote_types(triples.dtype, np.int64))
    counts = sparse.csr_array((values, (columns, rows)), shape=shape[::-1])
    if counts.nnz < len(triples):
        source.note(f"Entries that repeat a row and column are added to it: {len(triples) - counts.nnz} of them.")
    return counts


def _parsed_in_pieces(text: str) -> dict[str, Any] | None:
    """The document with its data as an array, or None if they are not plain rows of numbers.

    As Python lists, ten million triples would take more than a gigabyte.
    """
    opening = re.search(r'"data"\s*:\s*(\[)\s*\[', text)
    closing = opening and re.compile(r"\]\s*\]").search(text, opening.end())
    if not opening or not closing:
        return None
    start, end = opening.end(), closing.start()
    between = re.compile(r"\]\s*,\s*\[")
    try:
        document = json.loads(text[: opening.start(1)] + json.dumps(_TAKEN) + text[closing.end() :])
        if not isinstance(document, dict) or document.get("data") != _TAKEN:
            return None
        pieces = []
        while start < end:
            cut = between.search(text, start + _LARGE, end)
            pieces.append(_piece(text[start : cut.start() if cut else end]))
            start = cut.end() if cut else end
        return document | {"data": np.concatenate(pieces)}
    except ValueError:
        return None


def _piece(text: str) -> Any:
    """The rows in `1,2,3],[4,5,6.0`. Whole numbers are parsed as such, which is ten times as fast as floats."""
    plain = (text + "]").encode().replace(b".0]", b"]")
    plain = plain.replace(b".0,", b",") if b"." in plain else plain
    marks = plain.translate(None, b"0123456789 \t\n") + b",["
    row = marks[: marks.index(b"]")] + b"],["
    height, width = len(marks) // len(row), len(row) - 2
    if marks == row * height and not row[:-3].strip(b","):
        numbers = np.fromstring(plain.translate(_TO_SPACES), np.int64, sep=" ")
        if numbers.size == height * width > 1 and (largest := numbers.max()) < 10**18:
            return numbers.astype(np.int32 if largest < 2**31 else np.int64).reshape(height, width)
    rows = np.array(json.loads(f"[[{text}]]"))
    if rows.ndim != 2 or rows.dtype.kind not in "iuf":
        raise ValueError("These are not rows of numbers.")
    return rows
