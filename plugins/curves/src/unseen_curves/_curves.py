"""`curve` and `curves`."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from itertools import product
from numbers import Integral, Real
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

import unseen
from unseen import UsageError
from unseen.toolkit import as_sample, as_study, figures

from . import _caveats
from ._indices import Index, curves_of
from ._methods import Method, Spec
from ._request import Request
from ._results import AGAIN, Curve, Curves, Point
from ._table import Table

if TYPE_CHECKING:
    from concurrent.futures import Executor

MOST_POINTS = 1000
LARGEST_SIZE, HIGHEST_COVERAGE = 1e30, 1 - 1e-12
_MOST_TIMES_SEEN = 100


def curve(sample: unseen.Sample | Any, sizes: Iterable[float] | float | None = None, **options: Any) -> Curve:
    """One sample's curve. The options are those of `curves`."""
    first, *others = curves([as_sample(sample)], sizes, **options)
    if others:
        raise UsageError("curve gives one curve. For several orders or indices, use curves.")
    return first


def curves(
    samples: Iterable[unseen.Sample] | Any,
    sizes: Iterable[float] | float | None = None,
    *,
    times: Iterable[float] | float | None = None,
    coverage: Iterable[float] | float | None = None,
    equal: Literal["size", "coverage"] | None = None,
    points: int = 40,
    to: float | None = None,
    at_least: int = 1,
    q: Iterable[float] | float | None = None,
    index: Iterable[Spec] | Spec | None = None,
    method: Spec | None = None,
    level: float = 0.95,
    replicates: int = 200,
    rng: int | np.random.Generator | None = 0,
    executor: Executor | None = None,
    registry: unseen.Catalogues | None = None,
) -> Curves:
    """Rarefy and extrapolate each sample. One that has no curve gets empty points and a warning.

    Args:
        samples: Abundance or incidence data, as `unseen.estimate_many` takes them.
        sizes: The numbers of individuals, or occasions, at which to estimate.
        times: Instead, these multiples of each sample's own size.
        coverage: Instead, the coverages at which to estimate. Each point then tells the size needed.
        equal: Instead, one point at the largest size or coverage that every sample supports.
        points, to: Otherwise this many sizes, up to `to` or else twice the sample's size.
        at_least: Count only the classes seen this many times or more.
        q, index: Instead of richness, a curve for each Hill number of these orders, and each of these measures.
        method: How to extrapolate: `auto`, or where that is not installed `chao`, which is iNEXT's way. Or
            `rational-function`, `pitman-yor`, `good-toulmin`, or an estimator that offers a mixing distribution.
        level: The confidence level of the bands.
        replicates, rng: For the bootstrap that methods other than `auto` and `chao` need.
        executor: Workers to share the samples.
        registry: The methods to choose from.
    """
    samples = as_study(samples, registry=registry)
    asked = {"sizes": sizes, "times": times, "coverage": coverage, "equal": equal, "to": to}
    if len(given := [name for name, value in asked.items() if value is not None]) > 1:
        raise UsageError(f"Give only one of {' and '.join(given)}.")
    if not isinstance(level, Real) or not 0 < level < 1:
        raise UsageError(f"The level must lie between 0 and 1, such as 0.95. It was {level!r}.")
    seed = int(np.random.default_rng(rng).integers(2**53)) if isinstance(rng, np.random.Generator | None) else rng
    at_least, seed = _whole("at_least", at_least, 1, _MOST_TIMES_SEEN), _whole("The seed", seed, 0, 2**63)
    to_coverage = coverage is not None or equal == "coverage"
    request = Request(
        sizes=_sizes(sizes),
        times=_numbers(times, 1e-30, 1e12, "times must be a number above 0, and at most 1e12"),
        coverages=_numbers(coverage, 1e-300, HIGHEST_COVERAGE, "A coverage must lie between 0 and 1, such as 0.95"),
        points=_whole("points", points, 3, MOST_POINTS),
        to=None if to is None else _sizes([to])[0],
        method=Method.named(method, at_least, seed, registry, to_coverage=to_coverage),
        level=level,
        replicates=_whole("replicates", replicates, 20, 100_000),
    )
    indices = Index.asked(_numbers(q, 0, 1e300, "An order q must be a number, 0 or more"), index, request)
    if equal is not None:
        request = _at_equal(request, samples, equal)
    work = partial(curves_of, request=request, indices=indices)
    if len(samples) == 1:
        found = Curves(work(samples[0]))
    else:
        found = Curves()
        with unseen.progress(len(samples), "Curves") as advance:
            for result in (map if executor is None else executor.map)(work, samples):
                found.extend(result)
                advance(1)
    alike = partial(curves, at_least=at_least, method=method, level=level, replicates=replicates, rng=seed)
    each = [{"index": one.spec} if one.q is None else {"q": one.q} for one in indices] or [{}]
    for made, (sample, own) in zip(found, product(samples, each), strict=True):
        vars(made)[AGAIN] = partial(alike, [sample], registry=registry, **own)
    return figures.remember(samples, found)


def at_its_coverages(curve: Curve) -> list[Point]:
    """The curve's points again, with the intervals that hold at a fixed coverage. Few curves need them, so they wait.

    There are none if the method cannot give them, or if the curve is not as `curves` made it.
    """
    reached = {point.coverage or 0 for point in curve.points if point.estimate is not None}
    wanted = sorted(coverage for coverage in reached if 0 < coverage <= HIGHEST_COVERAGE)
    if (again := vars(curve).get(AGAIN)) is None or not wanted:
        return []
    try:
        return list(again(coverage=wanted)[0].points)
    except UsageError:
        return []


def _at_equal(request: Request, samples: list[unseen.Sample], equal: str) -> Request:
    """The least that any sample reaches when it is doubled."""
    if equal not in ("size", "coverage"):
        raise UsageError(f"equal must be 'size' or 'coverage', not {equal!r}.")
    usable = [Table.of(sample) for sample in samples if not _caveats.refusal(sample, request.method.at_least)]
    if not usable:
        return request
    if equal == "size":
        if len({table.incidence for table in usable}) > 1:
            raise UsageError("Individuals and occasions are not the same size. Compare these at equal coverage.")
        return replace(request, sizes=(_caveats.SUPPORTED * min(table.n for table in usable),))
    each = [request.accumulation(table, request.method.extend(table)) for table in usable]
    deficit = max(one.deficit(np.array([_caveats.SUPPORTED * one.table.n]))[0] for one in each)
    return replace(request, coverages=(1 - float(deficit),))


def _sizes(given: Any) -> tuple[float, ...]:
    return _numbers(given, 1, LARGEST_SIZE, "A size must be a number from 1 to 1e30")


def _numbers(given: Any, least: float, most: float, rule: str) -> tuple[float, ...]:
    if given is None:
        return ()
    values = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    if not 0 < len(values) <= MOST_POINTS:
        raise UsageError(f"A curve has from 1 to {MOST_POINTS} points, and {len(values)} were asked for.")
    for value in values:
        if not isinstance(value, Real) or value < least or not value <= most:
            raise UsageError(f"{rule}. It was {value!r}.")
    return tuple(map(float, values))


def _whole(name: str, value: Any, least: int, most: int) -> int:
    if not isinstance(value, Integral) or not least <= int(value) <= most:
        raise UsageError(f"{name} must be a whole number from {least} to {most}. It was {value!r}.")
    return int(value)
