"""`estimate` and `estimate_many`."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Mapping, Sequence
from contextlib import nullcontext
from numbers import Integral
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from ._errors import DataError, UsageError
from ._estimates import Estimates, Interrupted
from ._plan import Plan, Request, SESpec, as_list
from ._progress import progress
from ._registry import Registry, resolve_registry
from ._results import Estimate
from ._runner import run
from ._sample import DataKind, Sample
from ._schedule import Task, cut, run_here, run_on_workers
from ._specs import Spec

if TYPE_CHECKING:
    from concurrent.futures import Executor

    Seed = int | np.random.Generator | np.random.SeedSequence | None

# Seeds that we derive stay exact in any program that reads JSON numbers as doubles.
_SEEDS = 2**53


def estimate(
    sample: Sample,
    method: Spec | None = None,
    *,
    se: SESpec = None,
    gof: Spec | Iterable[Spec] | None = (),
    level: float = 0.95,
    rng: Seed = 0,
    executor: Executor | None = None,
    registry: Registry | None = None,
    **options: Any,
) -> Estimate:
    """Estimate how many classes the population holds.

    Args:
        sample: From `read`, `example`, `Sample.from_counts` or `Sample.from_frequencies`.
        method: An estimator's name. The default is `auto`, or without it `chao1` (`chao2` for incidence data).
        se: An SE method's name, or `{"name": ..., option: value}`. None is the estimator's default, and False
            gives no interval.
        gof: Goodness-of-fit tests, named in the same way.
        level: The confidence level.
        rng: A seed, or a generator to draw one from. None draws a fresh one. The result records it.
        executor: Workers for a method that can use them.
        registry: The methods to choose from. The default holds the installed plugins.
        **options: The estimator's options.

    Data that the method cannot use give a result with a status and a warning. A wrong call raises UnseenError.
    """
    request = Request(resolve_registry(registry), se, gof, level)
    plan = request.plan(method, _checked(sample).kind, options)
    return run(plan, [sample], [_seed(rng)], executor)[0]


def estimate_many(
    samples: Iterable[Sample] | Any,
    methods: Spec | Iterable[Spec] | None = None,
    *,
    samples_in: Literal["columns", "rows"] | None = None,
    se: SESpec = None,
    gof: Spec | Iterable[Spec] | None = (),
    level: float = 0.95,
    rng: Seed = 0,
    executor: Executor | None = None,
    registry: Registry | None = None,
) -> Estimates:
    """Apply each method to each sample. The results come in one list, by sample and then by method.

    `samples` may be a dict of names to lists of counts, or a table as `read` takes. `samples_in` says which way a
    table's samples run; where nothing shows that, they are the columns, and a UserWarning says so.

    A method is a name, `"ace:cutoff=12"` or `{"name": "ace", "cutoff": 12}`; `"all"` is every method that takes
    the sample's kind of data. Each sample has its own seed, derived from `rng` and its position, so the results
    are the same with any executor or none. The other arguments are those of `estimate`.

    Ctrl-C raises `Interrupted`, which holds the results that were finished.
    """
    request = Request(resolve_registry(registry), se, gof, level)
    specs = [None] if methods is None else as_list(methods)
    root = _seed(rng)
    samples = _samples(samples, samples_in)
    # With no samples, a wrong call is still refused.
    kinds: set[DataKind] = {sample.kind for sample in samples} if samples else {"abundance"}
    plans = {kind: [plan for spec in specs for plan in request.plans(spec, kind)] for kind in sorted(kinds)}
    tasks = _tasks(plans, samples, root)
    total = sum(len(task.places) for task in tasks)
    done: dict[int, Estimate] = {}

    # A lone sample leaves the workers and the progress bar to its methods, whose bootstraps can use them.
    alone = len(samples) == 1
    try:
        with nullcontext(lambda steps: None) if alone else progress(total, "Estimating") as advance:

            def keep(places: Sequence[int], results: Sequence[Estimate]) -> None:
                done.update(zip(places, results, strict=True))
                advance(len(results))

            if executor is None or alone:
                run_here(tasks, keep, executor)
            else:
                run_on_workers(tasks, keep, executor)
    except KeyboardInterrupt:
        raise Interrupted((done[place] for place in sorted(done)), total) from None
    return Estimates(done[place] for place in range(total))


def _tasks(plans: Mapping[DataKind, list[Plan]], samples: list[Sample], root: int) -> list[Task]:
    """The work in the order of its results, so that an interrupted run leaves whole samples."""
    work: dict[DataKind, list[tuple[int, Sample, int]]] = {kind: [] for kind in plans}
    place = 0
    for sample, seed in zip(samples, _spawn(root, len(samples)), strict=True):
        kind = sample.kind
        work[kind].append((place, sample, seed))
        place += len(plans[kind])
    tasks = [
        task
        for kind in plans
        for offset, plan in enumerate(plans[kind])
        for task in cut(plan, [(first + offset, sample, seed) for first, sample, seed in work[kind]])
    ]
    return sorted(tasks, key=lambda task: task.places[0])


def _samples(given: Any, samples_in: Literal["columns", "rows"] | None) -> list[Sample]:
    from . import _tables

    if isinstance(given, Mapping) and given and all(isinstance(c, list | tuple) or np.ndim(c) for c in given.values()):
        return [_named(name, counts) for name, counts in given.items()]
    if not _tables.is_table(given):
        items = as_list(given)
        if not items or not isinstance(items[0], list | tuple | np.ndarray):
            if samples_in is not None:
                raise UsageError("samples_in describes a table of counts, and this is not one.")
            return [_checked(item) for item in items]
        if any(isinstance(item, Sample) for item in items[0]):
            raise UsageError("Expected one list of samples, not a list of lists. Join them first.")
        if samples_in is None:
            raise UsageError('For lists of counts, pass samples_in="rows" if each is a sample, or else "columns".')
        return Sample.from_table(items, samples_in=samples_in)
    samples, _ = _tables.read_table(given, samples_in=samples_in)
    if samples_in is None and _tables.was_guessed(given, samples):
        warnings.warn(
            f'The {len(samples):,} columns were taken as the samples. Pass samples_in="columns" to confirm that, or '
            'samples_in="rows" if the samples are the rows.',
            stacklevel=3,
        )
    return samples


def _named(name: object, counts: Iterable[Any]) -> Sample:
    try:
        return Sample.from_counts(counts, name=str(name))
    except DataError as error:
        raise DataError(f"Sample {str(name)!r}: {error}") from None


def _checked(sample: object) -> Sample:
    if isinstance(sample, Sample):
        return sample
    if isinstance(sample, list) and sample and isinstance(sample[0], Sample):
        raise UsageError("Expected one Sample, not a list of them. Pick one, or pass the list to estimate_many.")
    if getattr(sample, "ndim", 1) == 2 or hasattr(sample, "matrix_data"):
        raise UsageError("Expected one Sample, not a table of them. Pass the table to estimate_many.")
    maker = "from_frequencies" if isinstance(sample, Mapping) else "from_counts"
    raise UsageError(f"Expected a Sample, not {type(sample).__name__}. Use unseen.read or unseen.Sample.{maker}.")


def _seed(rng: Seed) -> int:
    if isinstance(rng, int | Integral) and int(rng) >= 0:
        return int(rng)
    if rng is None or isinstance(rng, np.random.Generator | np.random.SeedSequence):
        return int(np.random.default_rng(rng).integers(_SEEDS))
    raise UsageError(f"The seed must be a whole number, 0 or more, or a numpy Generator. It was {rng!r}.")


def _spawn(root: int, count: int) -> list[int]:
    """A seed for each sample. The first keeps the root, so that one sample gives the same through either function."""
    if count < 2:
        return [root] * count
    from hashlib import blake2b

    digests = (blake2b(f"{root}/{position}".encode(), digest_size=8).digest() for position in range(1, count))
    return [root, *(int.from_bytes(digest) % _SEEDS for digest in digests)]
