"""Pairs as a table, or as a distance matrix."""

import json
import re
from collections import Counter
from collections.abc import Iterator
from itertools import chain, islice
from typing import Any

import numpy as np

from unseen import DataError
from unseen.cli import Output, tell
from unseen.toolkit import listed

from . import _text
from ._pairs import Shared

_ALIGNED_TOGETHER = 20_000  # rows


def write_pairs(found: Shared, output: Output, intervals: bool) -> None:
    """Row by row, since half a million pairs fit in memory as text but not as records."""
    concerns = _text.Concerns(len(found))
    facts = {"level": found.level, "format_version": 1} if intervals else {"format_version": 1}
    keys = [*found._keys(), *facts]

    def rows() -> Iterator[list[Any]]:
        for cells, warnings in found._rows():
            if warnings:
                concerns.add(f"{cells[0]} with {cells[1]}", warnings)
            yield [*cells, *facts.values()]

    records = (dict(zip(keys, cells, strict=True)) for cells in rows())
    if output.style == "table":
        shown = (_text.pair_row(record, found) for record in records)
        tables = map(output.table, iter(lambda: list(islice(shown, _ALIGNED_TOGETHER)), []))
        text = "\n".join([*tables, output.paragraph(_text.pair_explanation(found, intervals))])
        output.write(text + "".join(output.paragraph(warning.message, "! ") for warning in concerns.warnings("pairs")))
        return
    if output.style == "json":
        output.write("[\n  " + ",\n  ".join(map(json.dumps, records)) + "\n]\n")
    else:
        output.write_cells(chain([keys], rows()))
    for warning in concerns.warnings("pairs"):
        tell(f"Warning: {warning}")


def write_matrix(found: Shared, output: Output) -> None:
    """Tab-separated unless CSV was asked for. Readers refuse a missing distance, so a sample may be left out."""
    (index,) = found.indices
    if repeated := [name for name, count in Counter(found.samples).items() if count > 1]:
        raise DataError(
            f"A distance matrix needs a name of its own for each sample, unlike {listed(repeated, most=3)}."
        )
    distances = found.distances(index)
    missing = np.isnan(distances)
    kept = np.ones(len(distances), bool)
    while (lacking := (missing & kept).sum(axis=1) * kept).any():
        kept[lacking.argmax()] = False
    if kept.sum() < 2:
        raise DataError(f"No two samples have a {index} distance. Without --matrix, the table says why.")
    if left_out := [name for name, keep in zip(found.samples, kept, strict=True) if not keep]:
        tell(f"Warning: The matrix leaves out {listed(left_out, most=5)}, for want of a distance. The table says why.")
    concerns = _text.Concerns(len(found.samples))
    for name, sample in zip(found.samples, found._samples, strict=True):
        concerns.add(name, sample.warnings)
    for warning in concerns.warnings("samples"):
        tell(f"Warning: {warning}")

    given = [name for name, keep in zip(found.samples, kept, strict=True) if keep]
    names = given if output.path and output.path.suffix.lower() == ".xlsx" else list(map(_unquoted, given))
    if changed := [f"{name!r} as {cell}" for name, cell in zip(given, names, strict=True) if cell != name]:
        tell(f"Warning: To keep them text, the matrix writes {listed(changed, most=3)}. Match that in the metadata.")
    rows = ([name, *row[kept].tolist()] for name, row in zip(names, distances[kept], strict=True))
    output.write_cells(chain([["", *names]], rows))


def _unquoted(name: str) -> str:
    """A matrix's readers know no quoting and take # for a comment, and a spreadsheet would run a formula."""
    return re.sub(r"^(?= *[#=+@-])", "'", re.sub(r"[\t\r\n]", " ", name).replace('"', "'"))
