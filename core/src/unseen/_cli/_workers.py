"""The flags that spread a command's work over local processes or a Dask cluster."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from functools import wraps
from typing import TYPE_CHECKING, Any

import click

from .._errors import UsageError, describe
from ._terminal import tell

if TYPE_CHECKING:
    from concurrent.futures import Executor

_CONNECT_SECONDS = 10


def worker_options(command: Callable[..., None]) -> Callable[..., None]:
    """Adds `--jobs` and `--scheduler`. The command receives `executor`, which is None for one process."""

    @wraps(command)
    def wrapper(jobs: int | None, scheduler: str | None, **rest: Any) -> None:
        if jobs is not None and scheduler is not None:
            raise UsageError("Give --jobs for processes on this machine or --scheduler for a cluster, not both.")
        with _local(jobs) if scheduler is None else _cluster(scheduler) as executor:
            command(executor=executor, **rest)

    jobs = click.option(
        "-j", "--jobs", type=click.IntRange(min=0), metavar="N", help="Work in N processes; 0 is one for each core."
    )
    scheduler = click.option("--scheduler", metavar="ADDRESS", help="Work on the Dask cluster at this address.")
    return jobs(scheduler(wrapper))


def _local(jobs: int | None) -> AbstractContextManager[Executor | None]:
    if jobs in (None, 1):
        return nullcontext()
    from .._workers import Workers

    return Workers(jobs or None)


@contextmanager
def _cluster(address: str) -> Iterator[Executor]:
    if not address.strip():  # Dask would start a cluster of its own.
        raise UsageError("--scheduler needs an address, such as tcp://127.0.0.1:8786.")
    try:
        from importlib import import_module

        distributed = import_module("distributed")
    except ImportError:
        raise UsageError(
            "--scheduler needs Dask. Install unseen with its extra `dask`, or run: pip install distributed"
        ) from None
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except Exception as error:
        raise UsageError(f"No Dask scheduler answers at {address}: {describe(error)}") from None
    with client:
        if not client.nthreads():
            tell(f"The scheduler at {address} has no workers yet. The work starts when one joins.")
        yield client.get_executor(pure=False)
