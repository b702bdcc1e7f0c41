"""The flags that spread a command's work over local processes or a Dask cluster."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from functools import wraps
from typing import TYPE_CHECKING, Any

import click

from .._data._errors import UsageError
from .._engine._workers import Workers

if TYPE_CHECKING:
    from concurrent.futures import Executor


def worker_options(command: Callable[..., None]) -> Callable[..., None]:
    """Adds `--jobs` and `--scheduler`. The command receives `executor`, which is None for one process."""

    @wraps(command)
    def wrapper(jobs: int | None, scheduler: str | None, **rest: Any) -> None:
        if jobs is not None and scheduler is not None:
            raise UsageError("Give --jobs for processes on this machine or --scheduler for a cluster, not both.")
        with _executor(jobs, scheduler) as executor:
            command(executor=executor, **rest)

    jobs = click.option(
        "-j", "--jobs", type=click.IntRange(min=0), metavar="N", help="Work in N processes; 0 is one for each core."
    )
    scheduler = click.option("--scheduler", metavar="ADDRESS", help="Work on the Dask cluster at this address.")
    return jobs(scheduler(wrapper))


def _executor(jobs: int | None, scheduler: str | None) -> AbstractContextManager[Executor | None]:
    if scheduler is not None:
        from ._dask import cluster

        return cluster(scheduler)
    return nullcontext() if jobs in (None, 1) else Workers(jobs or None)
