"""Fitting a bootstrap's tables, here or on workers.

Every table is drawn by the caller, and the chunks and their seeds do not depend on the workers. So neither does
the result.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from unseen import Batch, Context, Estimator, Fit, Fitted, progress

from ._tables import Floats, Integers, Scheme

if TYPE_CHECKING:
    from concurrent.futures import Executor, Future

Job = tuple[Fitted, Batch, int]

# The tables held at once, as rows and as cells.
_MOST_ROWS, _MOST_CELLS = 2000, 500_000


def replicate(fitted: Fitted, scheme: Scheme, replicates: int, context: Context, label: str) -> Floats:
    """The estimate of the total from each replicate, and NaN where there is none."""
    # The rows in one call: enough to repay a batched fit, and few enough to share among workers.
    batched = type(fitted.estimator).fit_batch is not Estimator.fit_batch
    chunk = min(max(replicates // 4, 50), 250) if batched else 10
    block = min(max(_MOST_CELLS // (len(scheme.like.counts) + 1), 1), _MOST_ROWS)
    # A refit has no use for the model, which need not pickle.
    fitted = replace(fitted, fit=Fit(fitted.unseen))
    totals = []
    with progress(replicates, label) as advance:
        for start in range(0, replicates, block):
            tables, excess = scheme.draw(context.rng, min(block, replicates - start))
            distinct, which = _distinct(tables)
            copies = np.bincount(which)
            # An empty table has no estimate, and would make the estimator fit the others one at a time.
            rows = np.flatnonzero(distinct.any(axis=1))
            advance(len(tables) - int(copies[rows].sum()))
            parts = [rows[first : first + chunk] for first in range(0, len(rows), chunk)]
            jobs = [(fitted, scheme.batch(distinct[part]), int(context.rng.integers(2**53))) for part in parts]
            found = np.full(len(distinct), np.nan)
            for part, values in zip(parts, _run(jobs, context.executor), strict=True):
                found[part] = values
                advance(int(copies[part].sum()))
            totals.append(found[which] - excess)
    return np.concatenate(totals)


def _distinct(tables: Integers) -> tuple[Integers, Integers]:
    """The different tables, and which of them each row is. Small samples repeat themselves."""
    numbers: dict[bytes, int] = {}
    which = np.array([numbers.setdefault(table.tobytes(), len(numbers)) for table in tables])
    return tables[np.unique(which, return_index=True)[1]], which


def _totals(fitted: Fitted, batch: Batch, seed: int) -> Floats:
    fits = fitted.refit_batch(batch, rng=seed)
    return fits.unseen + (batch.observed if fits.observed is None else fits.observed)


def _run(jobs: Sequence[Job], executor: Executor | None) -> Iterator[Floats]:
    """Each job's totals, in order. A job that the workers refuse or lose is done here."""
    futures: dict[int, Future[Floats]] = {}
    try:
        if executor is not None and len(jobs) > 1:
            with suppress(Exception):
                for number, job in enumerate(jobs):
                    futures[number] = executor.submit(_totals, *job)
        for number, job in enumerate(jobs):
            done = number in futures and futures[number].exception() is None
            yield futures[number].result() if done else _totals(*job)
    finally:
        for future in futures.values():
            future.cancel()
