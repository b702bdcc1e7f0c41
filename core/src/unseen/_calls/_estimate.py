"""`estimate` and `estimate_many`."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from contextlib import nullcontext
from itertools import accumulate
from typing import TYPE_CHECKING, Any, Literal

from .._contract._catalogues import Catalogues
from .._contract._estimates import Estimates, Interrupted
from .._contract._progress import progress
from .._contract._protocols import Spec
from .._contract._results import Estimate
from .._data._sample import DataKind, Sample
from .._data._study import Study
from .._engine._cluster import guarded
from .._engine._finite import whole_of
from .._engine._plan import Plan, Request, SESpec, as_list
from .._engine._runner import run
from .._engine._schedule import Task, cut, run_here, run_on_workers
from .._figures import remember
from .._loading._registry import resolve_registry
from ._arguments import SEEDS, Seed, as_sample, as_study, seed_of

if TYPE_CHECKING:
    from concurrent.futures import Executor


def estimate(
    sample: Sample | Any,
    method: Spec | None = None,
    *,
    se: SESpec = None,
    gof: Spec | Iterable[Spec] | None = (),
    level: float = 0.95,
    rng: Seed = 0,
    executor: Executor | None = None,
    registry: Catalogues | None = None,
    **options: Any,
) -> Estimate:
    """Estimate how many classes the population holds.

    Args:
        sample: From `read`, `example`, `Sample.from_counts` or `Sample.from_frequencies`; or a Study or
            a frame that holds one sample.
        method: An estimator's name. The default is `auto`, or without it `chao1` (`chao2` for incidence data).
        se: An SE method's name, or `{"name": ..., option: value}`. None is the estimator's default, and False
            gives no interval.
        gof: Goodness-of-fit tests, named in the same way.
        level: The confidence level.
        rng: A seed, or a generator to draw one from. None draws a fresh one. The result records it.
        executor: Workers for a method that can use them.
        registry: The methods to choose from. The default holds the installed plugins.
        **options: The estimator's options. For a sample drawn without replacement from a finite whole, also the
            `fraction` of it that was drawn, or its `population` of individuals or occasions.

    Data that the method cannot use give a result with a status and a warning. A wrong call raises UnseenError.
    """
    request = Request(resolve_registry(registry), se, gof, level)
    sample = as_sample(sample, registry=request.registry)
    plan = request.plan(method, sample.kind, options)
    if plan.whole:
        plan.whole.check([sample])
    return run(plan, [sample], [seed_of(rng)], guarded(executor, request.registry))[0]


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
    registry: Catalogues | None = None,
    fraction: float | None = None,
    population: float | None = None,
) -> Estimates:
    """Apply each method to each sample. The results come in one list, by sample and then by method.

    `samples` may be a dict of names to lists of counts, or a table as `read` takes. `samples_in` says which way a
    table's samples run; where nothing shows that, they are the columns, and a UserWarning says so.

    A method is a name, `"ace:cutoff=12"` or `{"name": "ace", "cutoff": 12}`; `"all"` is every method that takes
    the sample's kind of data. Each sample has its own seed, derived from `rng` and its position, so the results
    are the same with any executor or none. The other arguments are those of `estimate`.

    Ctrl-C raises `Interrupted`, which holds the results that were finished.
    """
    request = Request(resolve_registry(registry), se, gof, level, whole_of(fraction, population))
    specs = [None] if methods is None else as_list(methods)
    root = seed_of(rng)
    is_study, samples = isinstance(samples, Study), as_study(samples, samples_in, registry=request.registry)
    if request.whole:
        request.whole.check(samples)
    # With no samples, a wrong call is still refused.
    kinds: set[DataKind] = {sample.kind for sample in samples} if samples else {"abundance"}
    plans = {kind: [plan for spec in specs for plan in request.plans(spec, kind)] for kind in sorted(kinds)}
    tasks = _tasks(plans, samples, root)
    total = sum(len(task.places) for task in tasks)
    done: dict[int, Estimate] = {}
    executor = guarded(executor, request.registry)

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
    found = Estimates(map(done.__getitem__, range(total)))
    return remember(samples, found) if is_study else found


def _tasks(plans: Mapping[DataKind, list[Plan]], samples: list[Sample], root: int) -> list[Task]:
    """The work in the order of its results, so that an interrupted run leaves whole samples."""
    kinds, seeds = [sample.kind for sample in samples], _spawn(root, len(samples))
    firsts = list(accumulate((len(plans[kind]) for kind in kinds), initial=0))
    tasks = []
    for kind in plans:
        own = [i for i, found in enumerate(kinds) if found == kind]
        for offset, plan in enumerate(plans[kind]):
            tasks += cut(plan, [(firsts[i] + offset, samples[i], seeds[i]) for i in own])
    return sorted(tasks, key=lambda task: task.places[0])


def _spawn(root: int, count: int) -> list[int]:
    """A seed for each sample. The first keeps the root, so that one sample gives the same through either function."""
    if count < 2:
        return [root] * count
    from hashlib import blake2b

    digests = (blake2b(f"{root}/{position}".encode(), digest_size=8).digest() for position in range(1, count))
    return [root, *(int.from_bytes(digest) % SEEDS for digest in digests)]
