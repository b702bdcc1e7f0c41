"""A Dask cluster as an executor that never waits in silence."""

from __future__ import annotations

import inspect
import os
import pickle
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future, InvalidStateError
from contextlib import suppress
from functools import cache, partial
from importlib import import_module
from typing import Any, TypeVar

from .._contract._catalogues import Catalogues
from .._data._errors import UnseenError, UsageError
from .._data._words import listed
from .._loading._registry import resolve_registry
from . import _census

T = TypeVar("T")

_WAIT_VARIABLE = "UNSEEN_WORKER_WAIT"
# Seconds without a worker before giving up. Dask's nanny replaces a dead one in two or three.
_WAIT = 20.0
# Seconds for the scheduler to answer. One that is taking in thousands of tasks is silent for several.
_SILENCE = 60.0
_POLL = 0.25
_LOST = "The connection to the Dask scheduler was lost."


class ClusterError(UnseenError, BrokenExecutor):
    """A cluster that can do no more work."""


class Cluster(Executor):
    """An executor on a Dask `client`, which stays the caller's to close.

    It first checks that the workers have the same `unseen` and plugins as this process, or those of `registry`, and
    raises UnseenError if not. If no worker is left, or the scheduler is lost, its tasks fail with the reason, which
    `on_loss` is told too; `map` then does the rest in this process. Other keywords go to `client.submit`.
    """

    def __init__(
        self,
        client: Any,
        *,
        registry: Catalogues | None = None,
        on_loss: Callable[[str], object] = lambda reason: None,
        **placement: Any,
    ) -> None:
        self._client, self._on_loss, self._placement = client, on_loss, placement | {"pure": False}
        points = getattr(resolve_registry(registry), "_entry_points", {}).values()
        self._packages = {"unseen": "unseen"} | {p.module: p.dist.name if p.dist else p.module for p in points}
        self._expected = _installed(tuple(self._packages))
        self._wait = worker_wait()
        self._lock = threading.Lock()
        self._pending: set[Future[Any]] = set()
        self._watching = self._shut = False
        self._broken: str | None = None

        since = time.monotonic()
        while not self._workers():
            if self._out_of_patience(since):
                raise ClusterError(f"The Dask scheduler has no workers. {self._how_to_wait}")
            time.sleep(_POLL)
        # Where the caller confines the tasks, the other workers may be anything. An unfit one shows at its first task.
        if not placement.keys() & {"workers", "resources"} and (problem := self._unfit_workers()):
            raise ClusterError(problem)

    def submit(self, fn: Callable[..., T], /, *args: Any, **kwargs: Any) -> Future[T]:
        # Dask's own executor fails a task if its worker dies just as the result is being fetched.
        dumps = import_module("distributed.protocol.pickle").dumps
        sealed = pickle.dumps(_RunOnLoading(self._expected, dumps(partial(fn, *args, **kwargs))))
        local: Future[T] = Future()
        with self._lock:
            if self._shut:
                raise RuntimeError("cannot schedule new futures after shutdown")
            if self._broken:
                raise ClusterError(self._broken)
            self._pending.add(local)
            if not self._watching:
                self._watching = True
                threading.Thread(target=self._watch, name="unseen-cluster", daemon=True).start()
        local.add_done_callback(self._forget)
        try:
            remote = self._client.submit(pickle.loads, sealed, key=f"unseen-{os.urandom(16).hex()}", **self._placement)
        except Exception:
            if self._client.status == "running":
                local.cancel()
                raise
            self._stop(_LOST)
        else:
            local.add_done_callback(lambda _: remote.release())
            remote.add_done_callback(partial(self._relay, local))
        return local

    def map(self, fn: Callable[..., T], *iterables: Iterable[Any], **keywords: Any) -> Iterator[T]:
        """An exception would throw away the results that have come, so what a lost cluster leaves is done here."""
        calls = [partial(fn, *arguments) for arguments in zip(*iterables, strict=False)]
        futures: list[Future[T]] = []
        with suppress(ClusterError):
            for call in calls:
                futures.append(self.submit(call))

        def results() -> Iterator[T]:
            try:
                for number, call in enumerate(calls):
                    timeout = keywords.get("timeout")
                    lost = number >= len(futures) or isinstance(futures[number].exception(timeout), ClusterError)
                    yield call() if lost else futures[number].result()
            finally:
                for future in futures:
                    future.cancel()

        return results()

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        with self._lock:
            self._shut, pending = True, list(self._pending)
        for future in pending if cancel_futures else ():
            future.cancel()
        for future in pending if wait else ():
            with suppress(CancelledError):
                future.exception()

    def _forget(self, local: Future[Any]) -> None:
        with self._lock:
            self._pending.discard(local)

    def _relay(self, local: Future[Any], remote: Any) -> None:
        """Runs in Dask's one thread for callbacks, which Python waits for at exit, so it must never wait for ever."""
        patience = 1.0
        while not local.done():
            try:
                result = remote.result(timeout=patience)
            except BaseException as error:
                if isinstance(error, TimeoutError) and remote.status != "error":
                    patience *= 2  # The result is large, or died with its worker and is being computed again.
                    continue
                error = self._explained(error, remote)
                with suppress(InvalidStateError):
                    local.set_exception(error)
            else:
                with suppress(InvalidStateError):
                    local.set_result(result)

    def _explained(self, error: BaseException, remote: Any) -> BaseException:
        """Our words for an error that is the cluster's, and not the task's own."""
        try:
            if self._broken:
                return ClusterError(self._broken)
            if remote.status != "error" or isinstance(error, CancelledError):
                self._workers()
                return UnseenError("The Dask cluster cancelled the task, or could not send its result.")
            if isinstance(error, ImportError) and (problem := self._unfit_workers()):
                raise ClusterError(problem)
        except ClusterError as loss:
            self._stop(str(loss))
            return loss
        if type(error).__name__ == "KilledWorker":
            return UnseenError("Each Dask worker that took this task died.")
        return error

    def _watch(self) -> None:
        """Dask holds a task for ever if no worker is there to take it."""
        since = time.monotonic()
        while True:
            time.sleep(_POLL)
            with self._lock:
                if not self._pending:
                    self._watching = False
                    return
            try:
                if self._workers():
                    since = time.monotonic()
                elif self._out_of_patience(since):
                    self._stop(f"No Dask workers remain. {self._how_to_wait}")
            except ClusterError as loss:
                self._stop(str(loss))

    def _stop(self, reason: str) -> None:
        with self._lock:
            first, pending = not self._broken, list(self._pending)
            self._broken = reason = self._broken or reason
        if first:
            self._on_loss(reason)
        for future in pending:
            with suppress(InvalidStateError):
                future.set_exception(ClusterError(reason))

    def _workers(self) -> int:
        if self._client.status != "running":
            raise ClusterError(_LOST)
        try:
            return len(self._client.sync(self._client.scheduler.ncores, callback_timeout=_SILENCE))
        except (Exception, CancelledError):
            raise ClusterError(_LOST) from None

    def _out_of_patience(self, since: float) -> bool:
        """A cluster that the caller's own process scales may be waiting in a batch queue, which can take hours."""
        own = self._client.cluster
        if getattr(own, "_adaptive", None) or getattr(own, "requested", None):
            return False
        return time.monotonic() - since >= self._wait

    @property
    def _how_to_wait(self) -> str:
        return (
            f"None joined in {self._wait:g} s. Start some with `dask worker`, or set {_WAIT_VARIABLE} to wait longer."
        )

    def _unfit_workers(self) -> str | None:
        """What is wrong with the first of them, and how to mend it."""
        # As source for `eval`, which needs neither our modules nor our version of Python to be unpickled.
        source = inspect.getsource(_census)
        question = f"(lambda scope: exec({source!r}, scope) or scope['census']({list(self._packages)!r}))({{}})"
        try:
            answers = self._client.run(eval, question, {}, on_error="ignore", callback_timeout=_SILENCE)
        except (Exception, CancelledError):
            raise ClusterError(_LOST) from None
        unfit = {address: found for address, found in sorted(answers.items()) if found != self._expected}
        if not unfit:
            return None
        address, found = next(iter(unfit.items()))
        others = f" {len(unfit)} of the {len(answers)} workers are unfit." if len(answers) > 1 else ""
        return f"The Dask worker at {address} {_shortfall(found, self._expected, self._packages)}{others}"


def _shortfall(found: Mapping[str, str], expected: Mapping[str, str], packages: Mapping[str, str]) -> str:
    wrong = [module for module in expected if found[module] != expected[module]]
    wanted = listed(list(dict.fromkeys(f"{packages[module]} {expected[module]}".strip() for module in wrong)))
    first = wrong[0]
    name, answer = first if packages[first] == "unseen" else packages[first], found[first]
    if answer.startswith("!"):
        fault = f"cannot import {name} ({answer[1:]})" if answer[1:] else f"lacks {name}"
    else:
        fault = f"has {name} {answer}, not {expected[first]}"
    return (
        f"{fault}. Install {wanted} in its environment, from the folder or git URL that you used here "
        "(pip install PATH), and restart it."
    )


@cache
def _installed(modules: tuple[str, ...]) -> dict[str, str]:
    return _census.census(modules)


class _RunOnLoading:
    """To Dask the task is `pickle.loads` of some bytes, which any process can take.

    So the scheduler needs no `unseen`, a worker that lacks it gives an error where Dask would hang, and Dask cannot
    take the lists and dataclasses among the arguments apart.
    """

    def __init__(self, expected: dict[str, str], call: bytes) -> None:
        self._arguments = expected, call

    def __reduce__(self) -> tuple[Any, ...]:
        return _run, self._arguments


def _run(expected: dict[str, str], call: bytes) -> Any:
    if _installed(tuple(expected)) != expected:  # It joined after the workers were checked.
        raise ImportError("This worker has other versions of unseen or its plugins.")
    return pickle.loads(call)()


def worker_wait() -> float:
    text = os.environ.get(_WAIT_VARIABLE, "").strip()
    with suppress(ValueError):
        if (seconds := float(text or _WAIT)) >= 0:
            return seconds
    raise UsageError(f"{_WAIT_VARIABLE} must be a number of seconds, such as 600. It is {text!r}.")


def guarded(executor: Any, registry: Catalogues) -> Executor | None:
    """A Dask client, or its own executor, as a Cluster. Any other executor is left as it is."""
    kinds = {kind.__name__ for kind in type(executor).__mro__ if kind.__module__.startswith("distributed.")}
    if "ClientExecutor" in kinds:
        return Cluster(executor._client, registry=registry, **executor._kwargs)
    found: Executor | None = Cluster(executor, registry=registry) if "Client" in kinds else executor
    return found
