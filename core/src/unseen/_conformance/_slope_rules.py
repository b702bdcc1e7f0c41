"""Advice for estimators that are declared smooth: are their slopes those that the delta method needs?"""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from .._contract._context import Fitted
from .._data._batch import Batch, Floats
from ._simulation import Population
from ._subject import NotCheckedError, Subject
from ._trial import Installed

# In classes, added to frequencies of a hundred or so. Rounding hides the first, and a formula is straight over both.
_SMALL_STEP, _LARGE_STEP = 2.0**-7, 2.0
_COARSE_STEP = 32.0  # For an estimate that no small step moves, as it may be rounded to tens.
# How far the two slopes may differ: by a share of the larger, and by an amount too small to move an SE.
_SLOPE_SHARE, _SLOPE_AMOUNT = 0.3, 0.02
# The factor by which holding `individuals` fixed may change the SE. Small-sample factors change it by under 1%.
_MOST_CHANGE = 1.15


def smoothness(subject: Subject) -> None:
    """A small step in a frequency moves the estimate in proportion to a large one.

    A choice of order or a `max` makes a jump here and there, so only what is wrong on every sample counts.
    """
    (plan,) = subject.plans()
    for fits in _fits(subject, (2, 2.5, 3)):
        slopes = list(map(_near_and_far, fits))
        for j in slopes[0][0]:
            if all(j in near and _differ(near[j], far[j]) for near, far in slopes):
                small, large = (by_count[j] for by_count in slopes[0])
                raise subject.complain(
                    plan,
                    fits[0].sample,
                    f"the number unseen changes by {large:.3g} for each class added to f{j}, but at the rate of "
                    f"{small:.3g} for a fraction of a class, so the delta method gets no SE or a wrong one. Do not "
                    "round, or declare smooth = False.",
                )


def _near_and_far(fitted: Fitted) -> tuple[dict[int, float], dict[int, float]]:
    """The slopes of the number unseen, since the 1 that each class adds to the total would hide the loss of one."""
    near = _slopes(fitted, _SMALL_STEP, 3, of_total=False)
    flat = not any(near.values())
    return near, _slopes(fitted, _COARSE_STEP if flat else _LARGE_STEP, 3, of_total=False)


def _differ(one: float, other: float) -> bool:
    return abs(one - other) > _SLOPE_SHARE * max(abs(one), abs(other)) + _SLOPE_AMOUNT


def individuals(subject: Subject) -> None:
    """The SE does not depend on whether `Sample.individuals` follows the frequencies, which it does not in a slope."""
    (plan,) = subject.plans()
    for fitted in (fitted for fits in _fits(subject, (0.3, 1, 3)) for fitted in fits):
        table = Batch.from_samples([fitted.sample] * 2)
        alone, more = _totals(fitted, replace(table, individuals=table.individuals + _SMALL_STEP * np.arange(2)))
        if alone == more:
            continue
        fixed, free = (_delta_se(fitted, _slopes(fitted, _SMALL_STEP, follow=follow)) for follow in (False, True))
        if fixed > _MOST_CHANGE * free or free > _MOST_CHANGE * fixed:
            raise subject.complain(
                plan,
                fitted.sample,
                f"it reads `individuals`, which the delta method holds fixed, and so gets an SE of {fixed:.3g} where "
                f"{free:.3g} is right. Add n up instead: sum(j * f for j, f in sample.frequencies.items()).",
            )


def _fits(subject: Subject, depths: tuple[float, ...]) -> Iterator[list[Fitted]]:
    """For each kind of data, the fits of a simulated sample at each depth."""
    (plan,) = subject.plans()
    tried = False
    for occasions in Installed(subject, plan).designs():
        samples = (Population("gamma", depth, occasions).draw(subject.seed, n) for n, depth in enumerate(depths))
        if fits := [fitted for sample in samples if (fitted := subject.fitted(plan, sample))]:
            tried = True
            yield fits
    if not tried:
        raise NotCheckedError("It gave no answer on the simulated samples.")


def _slopes(
    fitted: Fitted, step: float, most: int | None = None, *, follow: bool = False, of_total: bool = True
) -> dict[int, float]:
    """The slope of the total, or the unseen, in the first frequencies, or NaN. `individuals` may `follow` them."""
    counts = list(fitted.sample.frequencies)[:most]
    table = Batch.from_samples([fitted.sample] * (1 + len(counts)))
    steps = step * np.eye(len(table), len(table.counts), -1)
    moved = replace(table, classes=table.classes + steps, individuals=table.individuals + follow * steps @ table.counts)
    totals = _totals(fitted, moved) if of_total else fitted.refit_batch(moved).unseen
    return dict(zip(counts, ((totals[1:] - totals[0]) / step).tolist(), strict=True))


def _totals(fitted: Fitted, table: Batch) -> Floats:
    fits = fitted.refit_batch(table)
    return fits.unseen + (table.observed if fits.observed is None else fits.observed)


def _delta_se(fitted: Fitted, slopes: dict[int, float]) -> float:
    """With multinomial frequencies: var = Σ s²f − (Σ s·f)²/N."""
    first, second = (sum(slope**power * fitted.sample.f(j) for j, slope in slopes.items()) for power in (1, 2))
    return math.sqrt(max(second - first**2 / (fitted.observed + fitted.unseen), 0))
