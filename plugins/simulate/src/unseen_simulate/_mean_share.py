"""Estimators of α_k, the mean share of the population that a class seen k times has: Kumphakarm (2016), section 2.6.

Its true value differs from sample to sample, so what is tabulated is each estimator's error.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

import unseen
from unseen.toolkit import unknown

from ._models import Floats
from ._sampling import Sampler

# The errors are tabulated in ten-thousandths, as in her Tables 2.1 and 2.2.
_SCALE = 10_000


class Tally(NamedTuple):
    """For each sample: the individuals, and the classes seen once, twice, k times and k + 1 times."""

    k: int
    m: Floats
    f1: Floats
    f2: Floats
    fk: Floats
    following: Floats


def _chao_jost(t: Tally) -> Floats:
    """Where f2 = 0 she prints 2·f2 in the denominator; Chao and Jost's bias-corrected form has 2."""
    rare, pairs = (t.m - 1) * np.where(t.f2 > 0, t.f1, np.maximum(t.f1 - 1, 0)), 2 * np.maximum(t.f2, 1)
    coverage: Floats = 1 - t.f1 / t.m * rare / (rare + pairs)
    return coverage * t.k / t.m


ESTIMATORS: dict[str, Callable[[Tally], Floats]] = {
    "crude": lambda t: t.k / t.m,
    "good-turing": lambda t: (t.k + 1) * t.following / (t.m * t.fk),
    "chiu": lambda t: (t.k + 1) * t.following / ((t.m - t.k) * t.fk + (t.k + 1) * t.following),  # 2.12
    "chao-jost-coverage": _chao_jost,
    "good-turing-coverage": lambda t: (1 - t.f1 / t.m) * t.k / t.m,  # 2.27
}


def labelled(given: Any) -> list[tuple[str, str]]:
    """The label and the name of each estimator that one entry of `methods` stands for."""
    if given is None or given == "all":
        return [(name, name) for name in ESTIMATORS]
    entry = dict(given) if isinstance(given, Mapping) else {"name": given}
    name = entry.pop("name", None)
    label = entry.pop("label", name)
    if not isinstance(name, str) or name not in ESTIMATORS:
        raise unseen.UsageError(unknown("estimator of mean_share", name, ESTIMATORS))
    if entry:
        raise unseen.UsageError(f"{name} has no option {next(iter(entry))}.")
    return [(str(label), name)]


def errors(
    sampler: Sampler, rng: np.random.Generator, rows: int, k: int, names: Sequence[str]
) -> tuple[Floats, list[unseen.BatchEstimate]]:
    """The classes seen in each sample, and each estimator's errors."""
    rates, counts = sampler.rates_and_counts(rng, rows)
    f1, f2, fk, following = ((counts == j).sum(axis=1).astype(float) for j in (1, 2, k, k + 1))
    tally = Tally(k, counts.sum(axis=1).astype(float), f1, f2, fk, following)
    with np.errstate(all="ignore"):
        truth = (rates * (counts == k)).sum(axis=1) / rates.sum(axis=1) / fk
        found = [_SCALE * (ESTIMATORS[name](tally) - truth) for name in names]
    reason, none = (
        unseen.Caveat("undefined-share", f"The sample has too few classes with a count of {k}."),
        np.full(rows, np.nan),
    )
    return (counts > 0).sum(axis=1).astype(float), [
        unseen.BatchEstimate(
            estimate=error,
            se=none,
            lower=none,
            upper=none,
            reasons=dict.fromkeys(np.flatnonzero(np.isnan(error)).tolist(), reason),
        )
        for error in found
    ]
