"""A study's results, and the lists of what can be studied, as text for people."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from typing import Any

from unseen.cli import Output

from . import _files
from ._design import Design
from ._population import MODELS
from ._study import Row

_COLUMNS = {"mean": "mean", "median": "median", "bias": "bias", "mc_bias": "±", "sd": "SD", "mean_se": "SE"}
_COLUMNS |= {"rmse": "RMSE", "mae": "MAE"}


def results(design: Design, rows: Sequence[Row], output: Output) -> str:
    parts = [output.paragraph(design.title)] if design.title else []
    remaining = iter(rows)
    for cell in design.cells:
        own = list(islice(remaining, len(cell.methods)))
        parts.append(output.paragraph(_heading(cell.columns, own[0]["observed"])))
        parts[-1] += _table(own, output) + "".join(output.paragraph(note, "! ") for note in _notes(own))
    legend = f"{design.replicates} samples in each cell, from seed {design.seed}. "
    legend += "± is the Monte Carlo error of the bias. "
    if design.cells[0].mean_share:
        legend += "The figures are of the errors in the mean share, in ten-thousandths. "
    if any(row["se_method"] for row in rows):
        legend += "SE is the mean estimated SE, and cover the percentage of "
        legend += f"{design.level * 100:g}% intervals that hold the true number. "
    return "\n".join([*parts, output.paragraph(f"{legend}--format csv gives every measure, with its error.")])


def _heading(columns: Mapping[str, Any], observed: float | None) -> str:
    facts = {key: f"{value:g}" if isinstance(value, float) else str(value) for key, value in columns.items()}
    keys = list(facts)
    population, sampling = (
        ", ".join([facts[first], *(f"{key} {facts[key]}" for key in rest)])
        for first, *rest in (keys[: keys.index("scheme")], keys[keys.index("scheme") :])
    )
    return f"{population}; {sampling}" + ("" if observed is None else f": {observed:.1f} seen on average")


def _table(rows: Sequence[Row], output: Output) -> str:
    # One number of decimals for the whole table: enough for two digits of the smallest spread.
    spread = min((row["rmse"] for row in rows if row["rmse"]), default=1)
    decimals = min(max(1 - math.floor(math.log10(spread)), 1), 3)
    columns = {heading: [_figure(row[key], decimals) for row in rows] for key, heading in _COLUMNS.items()}
    columns["cover"] = [_figure(row["coverage"] and 100 * row["coverage"], 1) for row in rows]
    if not any(row["se_method"] for row in rows):
        del columns["SE"], columns["cover"]
    columns["failed"] = [str(row["failures"]) for row in rows]
    columns = {"method": [row["method"] for row in rows], **columns}
    return output.table([dict(zip(columns, cells, strict=True)) for cells in zip(*columns.values(), strict=True)])


def _figure(value: float | None, decimals: int) -> str:
    if value is None:
        return "-"
    return f"{value:z,.{decimals}f}" if abs(value) < 1e8 else f"{value:.2e}"


def _notes(rows: Sequence[Row]) -> Iterator[str]:
    for row in rows:
        if row["failures"]:
            yield f"{row['method']} leaves out {row['failures']} with no estimate. {row['reason']}"
        if row["no_interval"] and row["se_method"]:
            cause = "" if row["failures"] else row["reason"] or ""
            yield f"{row['method']}: cover leaves out {row['no_interval']} with no interval. {cause}".rstrip()


def write_catalogue(output: Output) -> None:
    models = [{"model": name, "parameters": _parameters(model.model_fields)} for name, model in MODELS.items()]
    designs = [{"design": name, "title": _files.read(path)["title"]} for name, path in _files.shipped().items()]
    if output.style == "table":
        output.write(f"{output.table(models)}\n{output.table(designs)}")
    else:
        output.write_rows(models + designs)


def _parameters(fields: Mapping[str, Any]) -> str:
    if "counts" in fields:
        return "counts, or file and sample"
    named = (key if field.is_required() else f"{key}={field.default}" for key, field in fields.items())
    return ", ".join(name for name in named if name != "classes") or "-"
