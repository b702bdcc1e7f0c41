"""Running a design, and its table of results."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

import unseen
from unseen.toolkit import Results

from . import _files
from ._blocks import WORKER_ERROR, Outcome, divide, run_all
from ._checkpoint import Checkpoint
from ._design import Cell, Design, at, resolve
from ._measures import measure
from ._sampling import Sampling

Row = dict[str, Any]

# What these replicates lack says nothing about the method, so their row is not kept as finished.
FAULTS = (WORKER_ERROR, "plugin-error")


class Simulation(Results[Row]):
    """A list of rows, one for each population, depth and method."""

    _shown = (
        "population",
        "classes",
        "individuals",
        "occasions",
        "chances",
        "method",
        "mean",
        "bias",
        "rmse",
        "coverage",
    )


def simulate(
    design: str | PathLike[str] | Mapping[str, Any] | None = None,
    *,
    executor: Executor | None = None,
    checkpoint: str | PathLike[str] | None = None,
    registry: unseen.Catalogues | None = None,
    **keys: Any,
) -> Simulation:
    """Run a simulation study. Gives one dictionary for each population, depth and method, all with the same keys.

    Args:
        design: A TOML file, the name of a shipped design, or a mapping with a design's keys.
        executor: Workers to share the replicates. The results are the same with any or none.
        checkpoint: A file that keeps each cell as it is finished. Cells that it holds already are not run again.
        registry: The methods to choose from. The default holds the installed plugins.
        **keys: Keys of a design, which replace those of `design`.

    An invalid design raises UnseenError before any work.
    """
    if design is None or isinstance(design, Mapping):
        source, given = "", dict(design or {})
    elif isinstance(design, str | PathLike):
        source, given = str(design), _files.read(design)
    else:
        raise unseen.UsageError(f"A design is a path, a name or a mapping, not {type(design).__name__}.")
    with at(source):
        resolved = resolve(given | keys, registry)
    return Simulation(run(resolved, Checkpoint(None if checkpoint is None else Path(checkpoint)), executor, registry))


def unfinished(design: Design, kept: Checkpoint) -> list[Cell]:
    """The cells that have work left, each with only the methods that it lacks."""
    cells = (
        replace(cell, methods=lacking)
        for cell in design.cells
        if (lacking := tuple(method for method in cell.methods if design.key(cell, method) not in kept.results))
    )
    return list({cell.seed: cell for cell in cells}.values())


def run(design: Design, kept: Checkpoint, executor: Executor | None, registry: unseen.Catalogues | None) -> list[Row]:
    cells = unfinished(design, kept)
    blocks = (block for cell in cells for block in divide(cell, design.replicates, design.level, registry))
    outcomes: dict[int, dict[int, Outcome]] = defaultdict(dict)
    done: Counter[int] = Counter()
    results = dict(kept.results)
    with (
        unseen.progress(len(cells) * design.replicates, "Simulating") as advance,
        closing(run_all(blocks, executor)) as finished,
    ):
        for block, outcome in finished:
            cell = block.cell
            outcomes[cell.seed][block.start] = outcome
            done[cell.seed] += block.rows
            if done[cell.seed] == design.replicates:
                in_order = [outcome for _, outcome in sorted(outcomes.pop(cell.seed).items())]
                new = {design.key(cell, method): _result(cell, i, in_order) for i, method in enumerate(cell.methods)}
                kept.keep({key: result for key, result in new.items() if result["reason_code"] not in FAULTS})
                results |= new
            advance(block.rows)
    return _table(design, results)


def _result(cell: Cell, method: int, outcomes: Sequence[Outcome]) -> Row:
    parts = [outcome.estimates[method] for outcome in outcomes]
    arrays = (np.concatenate([getattr(part, name) for part in parts]) for name in ("estimate", "se", "lower", "upper"))
    observed = np.concatenate([outcome.observed for outcome in outcomes])
    observed = observed[~np.isnan(observed)]

    reasons = [reason for part in parts for reason in part.reasons.values()]
    often = Counter(reason.code for reason in reasons)
    reason = max(reasons, key=lambda reason: (reason.code in FAULTS, often[reason.code]), default=None)
    return {
        "observed": float(observed.mean()) if len(observed) else None,
        **measure(0 if cell.mean_share else cell.sampler.model.classes, *arrays),
        "reason_code": reason and reason.code,
        "reason": reason and reason.message,
    }


def _table(design: Design, results: Mapping[str, Row]) -> list[Row]:
    factors = dict.fromkeys(key for cell in design.cells for key in cell.columns)
    # The population's columns come first, however late a model brings a new one.
    factors = dict.fromkeys(sorted(factors, key=lambda key: key in Sampling.model_fields))
    common = {"level": design.level, "seed": design.seed, "replicates": design.replicates}
    return [
        {**factors, **cell.columns, "method": method.label, "se_method": method.se_method, **common}
        | results[design.key(cell, method)]
        for cell in design.cells
        for method in cell.methods
    ]
