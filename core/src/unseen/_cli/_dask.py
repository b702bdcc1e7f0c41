"""The connection behind `--scheduler`."""

import logging
import warnings
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager, suppress
from importlib import import_module

from .._data._errors import UsageError
from .._engine._cluster import Cluster, worker_wait
from . import _terminal
from ._terminal import tell

_CONNECT_SECONDS = 10
# A lost scheduler would hold up the closing for as long as Dask tries to reach it again.
_CLOSE_SECONDS = 2


@contextmanager
def cluster(address: str) -> Iterator[Executor]:
    if not address.strip():  # Dask would start a cluster of its own.
        raise UsageError("--scheduler needs an address, such as tcp://127.0.0.1:8786.")
    try:
        distributed = import_module("distributed")
    except ImportError:
        raise UsageError(
            "--scheduler needs Dask. Install unseen with its extra `dask`, or run: pip install distributed"
        ) from None
    wait = worker_wait()
    # Dask logs a lost connection with a traceback, even as the process ends. `Cluster` says it in a sentence.
    for name in ("distributed", "distributed.client", "tornado", "tornado.application", "asyncio"):
        logging.getLogger(name).setLevel(logging.CRITICAL + 1)
    try:
        with warnings.catch_warnings(record=True) as said:
            warnings.simplefilter("always")
            client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except ValueError as error:
        raise UsageError(f"{address} is no address of a scheduler, such as tcp://127.0.0.1:8786: {error}") from None
    except Exception:
        raise UsageError(f"No Dask scheduler answers at {address}. Is it running, and is that its port?") from None
    try:
        with suppress(Exception):  # If the scheduler has gone already, `Cluster` says so.
            if not client.nthreads():
                tell(f"The scheduler at {address} has no workers yet. Waiting up to {wait:g} s for one.")
        registry = _terminal.installed_registry()
        executor = Cluster(client, registry=registry, on_loss=lambda reason: tell(f"Warning: {reason}"))
        if any(warning.category.__name__ == "VersionMismatchWarning" for warning in said):
            tell("Warning: The cluster has other versions of Python, Dask or numpy, so its results may differ or fail.")
        try:
            yield executor
        finally:
            executor.shutdown(cancel_futures=True)
    finally:
        with suppress(Exception):
            client.close(timeout=_CLOSE_SECONDS)
