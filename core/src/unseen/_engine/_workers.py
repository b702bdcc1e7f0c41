"""Local worker processes that outlive the death of one of their number."""

from __future__ import annotations

import os
import pickle
import signal
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Executor, Future
from contextlib import contextmanager, suppress
from numbers import Integral
from typing import Any, TypeVar

from .._data._errors import UnseenError, UsageError, describe

T = TypeVar("T")

_THREAD_LIMITS = (
    *("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"),
    *("BLIS_NUM_THREADS", "VECLIB_MAXIMUM_THREADS", "NUMBA_NUM_THREADS"),
)
_CANNOT_START = 'Worker processes cannot start. A script must keep its work under `if __name__ == "__main__":`.'
_starting = threading.Lock()


class WorkerDiedError(UnseenError):
    """A task whose process ended before it answered."""


class Workers(Executor):
    """An executor of `jobs` local processes, by default one for each core. Use it in a `with` block.

    Unlike in a ProcessPoolExecutor, a process that dies is replaced and its task is tried once more; each process
    keeps its linear algebra to one thread; and an exception or Ctrl-C in the block stops the processes at once.
    """

    def __init__(self, jobs: int | None = None) -> None:
        from concurrent.futures import ThreadPoolExecutor
        from multiprocessing import current_process

        if getattr(current_process(), "_inheriting", False):  # A new worker is importing the caller's script.
            raise SystemExit(_CANNOT_START)
        if jobs is not None and (not isinstance(jobs, Integral) or int(jobs) < 1):
            raise UsageError(f"The number of jobs must be a whole number, 1 or more. It was {jobs!r}.")
        # Each thread hands tasks to a process of its own, so a death is laid at the door of one task.
        self._threads = ThreadPoolExecutor(jobs or cores(), "unseen-worker")
        self._processes: dict[int, _Process] = {}
        self._broken: str | None = None

    def submit(self, fn: Callable[..., T], /, *args: Any, **kwargs: Any) -> Future[T]:
        return self._threads.submit(self._call, (fn, args, kwargs))

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        self._threads.shutdown(wait=False, cancel_futures=cancel_futures)
        if wait:
            self._close()
        else:
            threading.Thread(target=self._close).start()

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        if kind is not None:
            self._abandon()
        self.shutdown()

    def _abandon(self) -> None:
        self._threads.shutdown(wait=False, cancel_futures=True)
        with _starting:
            self._broken = "The workers were stopped."
            for process in list(self._processes.values()):
                process.kill()

    def _close(self) -> None:
        self._threads.shutdown()
        with _starting:
            while self._processes:
                self._processes.popitem()[1].close()

    def _call(self, task: tuple[Any, ...]) -> Any:
        message, thread = pickle.dumps(task), threading.get_ident()
        for _ in range(2):
            if thread not in self._processes:
                with _starting:
                    if self._broken:
                        raise BrokenExecutor(self._broken)
                    self._processes[thread] = _Process()
            try:
                answer = self._processes[thread].ask(message)
            except (EOFError, OSError):
                with _starting:
                    dead = self._processes.pop(thread)
                    ending = dead.close()
            else:
                result, error = pickle.loads(answer)
                if error is not None:
                    raise error
                return result
        if not dead.started:
            self._broken = self._broken or _CANNOT_START
            raise BrokenExecutor(self._broken)
        raise WorkerDiedError(f"Two processes in turn died at this task, the second {ending}.")


def cores() -> int:
    """The cores that this process may use, which in a container or a batch queue are fewer than the machine's."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class _Process:
    def __init__(self) -> None:
        from multiprocessing import get_context

        context = get_context("spawn")  # A fork would inherit the parent's BLAS threads, and any lock that they hold.
        self._pipe, theirs = context.Pipe()
        self._process = context.Process(target=_serve, args=(theirs,), daemon=True)
        with theirs, _inheritance():
            self._process.start()
        self.started = False

    def ask(self, message: bytes) -> bytes:
        if not self.started:
            self._pipe.recv_bytes()
            self.started = True
        self._pipe.send_bytes(message)
        return self._pipe.recv_bytes()

    def kill(self) -> None:
        self._process.kill()

    def close(self) -> str:
        """End the process, and say how it ended."""
        self._pipe.close()
        self._process.join(timeout=1)
        self._process.kill()
        self._process.join()
        code = self._process.exitcode or 0
        return f"by signal {-code}" if code < 0 else f"with exit status {code}"


@contextmanager
def _inheritance() -> Iterator[None]:
    """What a process must have before its first import: limits on threads, and deafness to Ctrl-C."""
    if hasattr(signal, "pthread_sigmask"):
        from multiprocessing import resource_tracker

        resource_tracker.ensure_running()  # Starting it would lift the mask.
        signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    before = {name: os.environ.get(name) for name in _THREAD_LIMITS}
    os.environ.update(dict.fromkeys(_THREAD_LIMITS, "1"))
    try:
        yield
    finally:
        for name, value in before.items():
            if value is None:
                del os.environ[name]
            else:
                os.environ[name] = value


def _serve(pipe: Any) -> None:
    """A worker's life: answer tasks until the parent closes the pipe, or dies."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    with suppress(EOFError, OSError):
        pipe.send_bytes(b"started")
        while True:
            pipe.send_bytes(_answer(pipe.recv_bytes()))


def _answer(message: bytes) -> bytes:
    try:
        function, args, kwargs = pickle.loads(message)
        return pickle.dumps((function(*args, **kwargs), None))
    except Exception as error:
        try:
            return pickle.dumps((None, error))
        except Exception:
            return pickle.dumps((None, RuntimeError(describe(error))))
