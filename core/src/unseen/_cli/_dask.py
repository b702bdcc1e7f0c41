"""A Dask cluster as an executor."""

from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Executor, Future
from contextlib import contextmanager
from functools import partial
from importlib import import_module
from typing import Any, TypeVar

from .._data._errors import UnseenError, UsageError, describe
from ._terminal import tell

T = TypeVar("T")

_CONNECT_SECONDS = 10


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
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except Exception as error:
        raise UsageError(f"No Dask scheduler answers at {address}: {describe(error)}") from None
    with client:
        if not client.nthreads():
            tell(f"The scheduler at {address} has no workers yet. The work starts when one joins.")
        yield _Cluster(client)


class _Cluster(Executor):
    """Dask's own executor fails a task if its worker dies just as the result is being fetched."""

    def __init__(self, client: Any) -> None:
        self._client = client

    def submit(self, fn: Callable[..., T], /, *args: Any, **kwargs: Any) -> Future[T]:
        local: Future[T] = Future()
        remote = self._client.submit(_Call(partial(fn, *args, **kwargs)), pure=False)

        def relay(_: object) -> None:
            if local.set_running_or_notify_cancel():
                try:
                    local.set_result(remote.result())
                except CancelledError:
                    local.set_exception(UnseenError("The scheduler was lost, or it cancelled the task."))
                except BaseException as error:
                    local.set_exception(error)

        local.add_done_callback(lambda _: remote.release())
        remote.add_done_callback(relay)
        return local


class _Call:
    """Hides the arguments from Dask, which would take lists and dataclasses apart, and names the task."""

    def __init__(self, call: Callable[[], Any]) -> None:
        self._call, self.__name__ = call, "unseen"

    def __call__(self) -> Any:
        return self._call()
