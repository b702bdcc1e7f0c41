"""One run of `unseen simulate`: the design, its checkpoint, and the output."""

import os
from concurrent.futures import Executor
from pathlib import Path
from typing import Any

import click

import unseen
from unseen.cli import Output, tell

from . import _display, _files, _flags, _study
from ._checkpoint import Checkpoint
from ._design import Design, at, digest, resolve


def main(
    design: str | None,
    checkpoint: Path | None,
    listing: bool,
    show: bool,
    output: Output,
    executor: Executor | None,
    **flags: Any,
) -> None:
    if listing:
        return _display.write_catalogue(output)
    if show:
        if design is None:
            raise unseen.UsageError("--show needs a design. `unseen simulate --list` names them.")
        return output.write(_files.text(_files.locate(design)))

    given = _flags.apply({} if design is None else _files.read(design), flags)
    with at(design):
        resolved = resolve(given, None)
    inputs = [file for table in _files.as_list(given["population"]) for file in _files.as_list(table.get("file", []))]
    _protect(output.path, [*inputs, design and _files.locate(design), checkpoint])

    if missing := {method.missing_se for cell in resolved.cells for method in cell.methods if method.missing_se}:
        names = " or ".join(sorted(missing))
        tell(f"Warning: Some methods have no intervals, since {names} is not installed. unseen-uncertainty adds it.")

    kept = _passing_checkpoint(resolved, output) if checkpoint is None else Checkpoint(checkpoint)
    if finished := _finished(resolved, kept):
        tell(f"Resuming from {kept.path}: {finished} of {len(resolved.cells)} cells are finished.")
    try:
        rows = _study.run(resolved, kept, executor, None)
    except KeyboardInterrupt:
        tell("Interrupted.")
        _leave(resolved, kept, temporary=checkpoint is None)
        raise click.exceptions.Exit(130) from None

    if output.style == "table":
        output.write(_display.results(resolved, rows, output))
    else:
        output.write_rows([{"format_version": 1, **row} for row in rows] if output.style == "json" else rows)
    if faults := dict.fromkeys(row["reason"] for row in rows if row["reason_code"] in _study.FAULTS):
        tell(f"Warning: {next(iter(faults))}")
        _leave(resolved, kept, temporary=checkpoint is None)
        raise click.exceptions.Exit(1)
    if checkpoint is None and kept.path is not None:
        kept.path.unlink(missing_ok=True)
    return None


def _protect(destination: Path | None, others: list[Any]) -> None:
    for other in filter(None, others):
        if destination is not None and os.path.realpath(destination) == os.path.realpath(other):
            raise unseen.UsageError(f"{destination} is also an input or the checkpoint, and would be overwritten.")


def _passing_checkpoint(design: Design, output: Output) -> Checkpoint:
    """One that lasts until the study ends, beside the output or in this folder. The study can do without it."""
    keys = [design.key(cell, method) for cell in design.cells for method in cell.methods]
    path = Path(f"unseen-{digest(keys) % 16**8:08x}.checkpoint")
    if output.path is not None and str(output.path) != "-" and (output.path.is_file() or not output.path.exists()):
        path = output.path.with_name(f"{output.path.name}.checkpoint")
    try:
        return Checkpoint(path)
    except unseen.UsageError as error:
        tell(f"Warning: {error} This study cannot be resumed unless --checkpoint names another file.")
        return Checkpoint(None)


def _finished(design: Design, kept: Checkpoint) -> int:
    return sum(all(design.key(cell, method) in kept.results for method in cell.methods) for cell in design.cells)


def _leave(design: Design, kept: Checkpoint, *, temporary: bool) -> None:
    if kept.path is not None and kept.results:
        finished = f"{_finished(design, kept)} of {len(design.cells)} cells are finished"
        tell(f"{finished}, and kept in {kept.path}. The same command resumes the study.")
    elif kept.path is not None and temporary:
        kept.path.unlink(missing_ok=True)
