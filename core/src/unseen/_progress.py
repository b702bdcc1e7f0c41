"""A progress bar for slow work."""

import os
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

_PATIENCE = 1.0  # seconds
_one_bar = threading.Lock()


@contextmanager
def progress(total: int, label: str) -> Iterator[Callable[[int], None]]:
    """Gives a function to call with the number of steps just finished.

    A bar appears on standard error only if that is a terminal and the work has taken a second. Work inside other
    work, or on a worker, shows none. The environment variable UNSEEN_PROGRESS=0 turns every bar off.
    """
    if not _wanted() or not _one_bar.acquire(blocking=False):
        yield lambda steps: None
        return
    start, done = time.monotonic(), 0
    show: Callable[[int], None] | None = None

    def advance(steps: int) -> None:
        nonlocal done, show
        done += steps
        if show is None and done < total and time.monotonic() - start > _PATIENCE:
            show = stack.enter_context(_bar(total, label))
        if show is not None:
            show(done)

    with ExitStack() as stack:
        stack.callback(_one_bar.release)
        yield advance


def _wanted() -> bool:
    if os.environ.get("UNSEEN_PROGRESS") == "0" or sys.stderr is None or not sys.stderr.isatty():
        return False
    from multiprocessing import parent_process

    return threading.current_thread() is threading.main_thread() and parent_process() is None


@contextmanager
def _bar(total: int, label: str) -> Iterator[Callable[[int], None]]:
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeRemainingColumn

    columns = TextColumn("{task.description}", markup=False), BarColumn(), MofNCompleteColumn(), TimeRemainingColumn()
    with Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(label, total=total)
        yield lambda done: bar.update(task, completed=done)
