"""Cutting many estimates into tasks, and carrying them out here or on workers."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from .._contract._fit import Fit, FitTable, Status
from .._contract._protocols import SEMethod
from .._contract._results import Estimate, Interval
from .._data._batch import Batch
from .._data._caveat import Caveat
from .._data._errors import UnseenError, describe
from .._data._sample import Sample
from . import _guard
from ._plan import Plan
from ._recorder import Recorder
from ._runner import run
from ._workers import WorkerDiedError

if TYPE_CHECKING:
    from concurrent.futures import Executor, Future

WORKER_ERROR = "worker-error"
_LARGEST_BATCH = 512
_LARGEST_PARCEL = 16
_HOPELESS = 8  # Samples of one plan that are lost one by one, with none answered, before the rest are given up.

# Where a result belongs in the list of all of them.
Place = int
Keep = Callable[[Sequence[Place], Sequence[Estimate]], None]


class Task:
    """One plan on some samples, fitted `together` or one by one. Not a dataclass, which Dask would take apart."""

    def __init__(self, plan: Plan, work: Sequence[tuple[Place, Sample, int]], *, together: bool) -> None:
        self.plan, self.together, self.retried = plan, together, False
        self.places, self.samples, self.seeds = zip(*work, strict=True)

    def __call__(self, executor: Executor | None = None) -> list[Estimate]:
        if self.together:
            return run(self.plan, self.samples, self.seeds, executor)
        work = zip(self.samples, self.seeds, strict=True)
        return [run(self.plan, [sample], [seed], executor)[0] for sample, seed in work]

    def singly(self) -> list[Task]:
        work = zip(self.places, self.samples, self.seeds, strict=True)
        return [Task(self.plan, [one], together=False) for one in work]

    def lost(self, error: BaseException) -> list[Estimate]:
        warning = Caveat(WORKER_ERROR, f"The worker gave no result. {describe(error).rstrip('.')}.")
        fit, record = Fit(None, status=Status.FAILED, warnings=(warning,)), Recorder(self.plan)
        return [record(s, seed, fit, Interval(), {}) for s, seed in zip(self.samples, self.seeds, strict=True)]


def cut(plan: Plan, work: Sequence[tuple[Place, Sample, int]]) -> list[Task]:
    """Large tasks where arrays make light of them; else small ones, which share out evenly and lose little.

    The cuts never depend on the workers, so neither can the last digit of a batched fit.
    """
    fits = _fits_on_arrays(plan, work[0][1]) if len(work) > 1 else None
    together = fits is not None
    if isinstance(fits, FitTable):  # Too light to be worth sharing out in smaller parts.
        size = _LARGEST_BATCH
    elif together:
        size = min(max((len(work) + 7) // 8, 8), _LARGEST_BATCH)
    else:
        size = min(len(work) // 256 + 1, _LARGEST_PARCEL)
    return [Task(plan, work[start : start + size], together=together) for start in range(0, len(work), size)]


def _fits_on_arrays(plan: Plan, like: Sample) -> Callable[[int], Fit] | None:
    """The rows of a trial batch, if the whole plan works on arrays."""
    forms = ("variance_batch", "interval_batch")
    if plan.tests or (plan.se and all(getattr(type(plan.se[0]), f) is getattr(SEMethod, f) for f in forms)):
        return None
    probe = replace(Sample.from_frequencies({1: 8, 2: 4}), occasions=like.occasions and max(like.occasions, 2))
    found = _guard.fit_batch(plan.estimator, Batch.from_samples([probe]), plan.options)
    return None if found is None else found.row


def run_here(tasks: Sequence[Task], keep: Keep, executor: Executor | None) -> None:
    """Run the tasks in this process. The methods may use the executor for work of their own."""
    for task in tasks:
        for step in [task] if task.together else task.singly():
            keep(step.places, step(executor))


def run_on_workers(tasks: Sequence[Task], keep: Keep, executor: Executor) -> None:
    """A task that is lost is sent again, and then sample by sample, so that only a sample at fault is `failed`."""
    from queue import SimpleQueue

    pending: dict[Future[list[Estimate]], Task] = {}
    finished: SimpleQueue[Future[list[Estimate]]] = SimpleQueue()
    answered: set[int] = set()
    losses: Counter[int] = Counter()

    def send(task: Task) -> None:
        try:
            future = executor.submit(task)
        except Exception as error:
            if type(error) is RuntimeError:  # A wrong call: the executor is shut down, or a script lacks its guard.
                raise
            keep(task.places, task.lost(error))
        else:
            pending[future] = task
            future.add_done_callback(finished.put)

    def collect(future: Future[list[Estimate]], task: Task) -> None:
        error = UnseenError("The task was cancelled.") if future.cancelled() else future.exception()
        if error is None:
            keep(task.places, future.result())
            answered.add(id(task.plan))
        elif not task.retried and not isinstance(error, WorkerDiedError):  # `Workers` has tried twice already.
            task.retried = True
            send(task)
        elif len(task.samples) > 1:
            for part in task.singly():
                send(part)
        else:
            keep(task.places, task.lost(error))
            losses[id(task.plan)] += 1
            if losses[id(task.plan)] >= _HOPELESS and id(task.plan) not in answered:
                for other, doomed in list(pending.items()):
                    if doomed.plan is task.plan and other.cancel():
                        keep(doomed.places, doomed.lost(error))
                        del pending[other]

    try:
        for task in tasks:
            send(task)
        while pending:
            if (future := finished.get()) in pending:
                collect(future, pending.pop(future))
    finally:
        # After Ctrl-C, what has arrived is kept and the rest is called off.
        for future, task in pending.items():
            if not future.cancel() and future.done() and future.exception() is None:
                keep(task.places, future.result())
