"""The mean of each group, and the difference between each pair."""

from collections.abc import Callable, Iterator, Sequence
from itertools import combinations
from statistics import fmean

import numpy as np

from ._design import Design
from ._fit import Fit, Floats
from ._results import Mean, Pair

MOST_GROUPS = 40  # More are blocks or subjects, which nobody wants compared pair by pair.


def means(
    design: Design, fit: Fit, level: float, observed: Sequence[float | None], in_classes: Callable[[float], float]
) -> list[Mean]:
    """For each set of crossed categories, and for all of them together."""
    subjects = next(iter(design.subjects.values()), None)
    everything = [tuple(design.levels)] if design.levels or not design.terms else []
    found = []
    for columns in dict.fromkeys([*_crossings(design), *everything]):
        for levels, inside in _groups(design, columns):
            mean = fit.combination(design.average_row(levels))
            lower, upper = (max(in_classes(limit), 0) for limit in mean.limits(level))
            seen = [count for i in inside if (count := observed[i]) is not None]
            found.append(
                Mean(
                    levels=levels,
                    samples=len(inside),
                    subjects=None if subjects is None else len(set(subjects[inside])),
                    observed=fmean(seen) if len(seen) == len(inside) else None,
                    mean=in_classes(mean.estimate),
                    lower=lower,
                    upper=upper,
                )
            )
    return found


def pairs(design: Design, fit: Fit, level: float) -> list[Pair]:
    found = []
    for columns in _crossings(design):
        groups = [(levels, design.average_row(levels)) for levels, _ in _groups(design, columns)]
        family = [(b, a, fit.combination(y - x)) for (a, x), (b, y) in combinations(groups, 2) if (y != x).any()]
        adjusted = holm(np.array([difference.p_value for *_, difference in family]))
        for (first, second, difference), p in zip(family, adjusted, strict=True):
            lower, upper = difference.limits(level)
            facts = {"lower": lower, "upper": upper, "p_value": difference.p_value, "adjusted_p_value": p}
            found.append(Pair(first=first, second=second, **vars(difference), **facts))
    return found


def holm(p: Floats) -> Floats:
    order, adjusted = np.argsort(p), np.empty_like(p)
    adjusted[order] = np.minimum(np.maximum.accumulate(p[order] * np.arange(len(p), 0, -1)), 1)
    return adjusted


def _crossings(design: Design) -> list[tuple[str, ...]]:
    """The categories of each term, unless another term crosses them with more."""
    sets = [{factor.column for factor in term} & design.levels.keys() for term in design.formula.terms]
    widest = [these for these in sets if these and not any(these < other for other in sets)]
    return list(dict.fromkeys(tuple(column for column in design.levels if column in these) for these in widest))


def _groups(design: Design, columns: Sequence[str]) -> Iterator[tuple[dict[str, str], list[int]]]:
    """Each combination of levels that occurs, in the levels' order, with its samples."""
    members: dict[tuple[str, ...], list[int]] = {}
    for i in range(len(design.matrix)):
        members.setdefault(tuple(design.categories[column][i] for column in columns), []).append(i)
    if len(members) <= MOST_GROUPS:
        for key in sorted(
            members, key=lambda key: [design.levels[c].index(x) for c, x in zip(columns, key, strict=True)]
        ):
            yield dict(zip(columns, key, strict=True)), members[key]
