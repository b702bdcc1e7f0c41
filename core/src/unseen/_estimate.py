"""`estimate` and `estimate_many`."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from numbers import Integral
from typing import TYPE_CHECKING, Any

import numpy as np

from ._errors import UsageError, describe
from ._fit import Caveat, Fit, Status
from ._plan import Plan, Request, SESpec, as_list
from ._registry import Registry, resolve_registry
from ._results import Estimate, Interval
from ._runner import Recorder, run
from ._sample import DataKind, Sample
from ._specs import Spec

if TYPE_CHECKING:
    from concurrent.futures import Executor

    Seed = int | np.random.Generator | np.random.SeedSequence | None

# Seeds that we derive stay exact in any program that reads JSON numbers as doubles.
_SEEDS = 2**53
_LARGEST_CHUNK = 256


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
    samples: Iterable[Sample],
    methods: Spec | Iterable[Spec] | None = None,
    *,
    se: SESpec = None,
    gof: Spec | Iterable[Spec] | None = (),
    level: float = 0.95,
    rng: Seed = 0,
    executor: Executor | None = None,
    registry: Registry | None = None,
) -> list[Estimate]:
    """Apply each method to each sample. The results come in one list, by sample and then by method.

    A method is a name, `"ace:cutoff=12"` or `{"name": "ace", "cutoff": 12}`; `"all"` is every method that takes
    the sample's kind of data. Each sample has its own seed, derived from `rng` and its position, so the results
    are the same with any executor or none. The other arguments are those of `estimate`.
    """
    request = Request(resolve_registry(registry), se, gof, level)
    samples = [_checked(sample) for sample in as_list(samples)]
    specs = [None] if methods is None else as_list(methods)
    root = _seed(rng)
    seeds = [_spawn(root, position) for position in range(len(samples))]

    chunks: list[tuple[Plan, list[int]]] = []
    # With no samples, a wrong call is still refused.
    kinds: set[DataKind] = {sample.kind for sample in samples} if samples else {"abundance"}
    for kind in sorted(kinds):
        rows = [row for row, sample in enumerate(samples) if sample.kind == kind]
        # Enough chunks to keep workers busy, at a size that does not depend on how many there are.
        size = min(max(len(rows) // 16, 1), _LARGEST_CHUNK)
        for plan in (plan for spec in specs for plan in request.plans(spec, kind)):
            chunks += [(plan, rows[start : start + size]) for start in range(0, len(rows), size)]

    jobs = [(plan, [samples[row] for row in rows], [seeds[row] for row in rows]) for plan, rows in chunks]
    done = [run(*job) for job in jobs] if executor is None else _distribute(jobs, executor)
    by_sample: list[list[Estimate]] = [[] for _ in samples]
    for (_, rows), results in zip(chunks, done, strict=True):
        for row, result in zip(rows, results, strict=True):
            by_sample[row].append(result)
    return [result for results in by_sample for result in results]


def _distribute(jobs: list[tuple[Plan, list[Sample], list[int]]], executor: Executor) -> list[list[Estimate]]:
    """Run the jobs on workers. One that is lost gives `failed` results, and the others are kept."""
    from concurrent.futures import BrokenExecutor, Future

    futures: list[Future[list[Estimate]]] = []
    try:
        for job in jobs:
            try:
                futures.append(executor.submit(run, *job))
            except BrokenExecutor as error:
                futures.append(Future())
                futures[-1].set_exception(error)
        return [
            future.result() if (lost := future.exception()) is None else _failures(*job, lost)
            for job, future in zip(jobs, futures, strict=True)
        ]
    finally:
        for future in futures:
            future.cancel()


def _failures(plan: Plan, samples: list[Sample], seeds: list[int], error: BaseException) -> list[Estimate]:
    warning = Caveat("worker-error", f"The worker gave no result: {describe(error)}")
    fit, record = Fit(None, status=Status.FAILED, warnings=(warning,)), Recorder(plan)
    return [record(sample, seed, fit, Interval(), {}) for sample, seed in zip(samples, seeds, strict=True)]


def _checked(sample: object) -> Sample:
    if isinstance(sample, Sample):
        return sample
    if isinstance(sample, list) and sample and isinstance(sample[0], Sample):
        raise UsageError("Expected one Sample, not a list of them. Pick one, or pass the list to estimate_many.")
    maker = "from_frequencies" if isinstance(sample, Mapping) else "from_counts"
    raise UsageError(f"Expected a Sample, not {type(sample).__name__}. Use unseen.read or unseen.Sample.{maker}.")


def _seed(rng: Seed) -> int:
    if isinstance(rng, int | Integral) and int(rng) >= 0:
        return int(rng)
    if rng is None or isinstance(rng, np.random.Generator | np.random.SeedSequence):
        return int(np.random.default_rng(rng).integers(_SEEDS))
    raise UsageError(f"The seed must be a whole number, 0 or more, or a numpy Generator. It was {rng!r}.")


def _spawn(root: int, position: int) -> int:
    """A sample's seed. The first keeps the root, so that one sample gives the same through either function."""
    if position == 0:
        return root
    from hashlib import blake2b

    return int.from_bytes(blake2b(f"{root}/{position}".encode(), digest_size=8).digest()) % _SEEDS
