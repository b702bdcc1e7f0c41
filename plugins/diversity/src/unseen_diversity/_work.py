"""Work that is shared out, with a progress bar."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING, TypeVar

import unseen

if TYPE_CHECKING:
    from concurrent.futures import Executor

Task = TypeVar("Task")
Answer = TypeVar("Answer")


def each(
    work: Callable[[Task], Answer], tasks: Sequence[Task], label: str, executor: Executor | None
) -> Iterator[Answer]:
    """The answers, in the order of the tasks."""
    with unseen.progress(len(tasks), label) as advance:
        for answer in (map if executor is None or len(tasks) < 2 else executor.map)(work, tasks):
            advance(1)
            yield answer
