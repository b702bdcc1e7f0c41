"""A progress bar for slow work."""

import os
import sys
import threading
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
    done = 0
    show: Callable[[int], None] | None = None
    lock = threading.Lock()

    def appear() -> None:
        nonlocal show
        with lock:
            show = bar.enter_context(_bar(total, label))
            show(done)

    def advance(steps: int) -> None:
        nonlocal done
        with lock:
            done += steps
            if show is not None:
                show(done)

    # A timer shows the bar even while the first step is still running.
    timer = threading.Timer(_PATIENCE, appear)
    with ExitStack() as bar:
        bar.callback(_one_bar.release)
        timer.start()
        try:
            yield advance
        finally:
            timer.cancel()
            timer.join()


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
