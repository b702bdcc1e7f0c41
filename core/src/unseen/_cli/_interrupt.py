"""Ending a run early without losing what it has done."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import count

from ._output import Output


@contextmanager
def termination_interrupts() -> Iterator[None]:
    """Treat SIGTERM, which a batch queue sends at its time limit, as Ctrl-C."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, signal.SIG_DFL if before is None else before)


def for_partial_results(output: Output) -> Output:
    """Part of a result never replaces an earlier file: `results.csv` then gains `results.partial.csv` beside it."""
    if output.path is None or not output.path.is_file() or not output.path.stat().st_size:
        return output
    names = (f"{output.path.stem}.partial{f'-{n}' * (n > 1)}{output.path.suffix}" for n in count(1))
    return replace(output, path=next(path for name in names if not (path := output.path.with_name(name)).exists()))
