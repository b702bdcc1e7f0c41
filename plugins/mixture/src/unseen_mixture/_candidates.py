"""One of CatchAll's models at one cutoff: its estimate, its SE and its two tests of fit."""

from dataclasses import dataclass
from functools import cached_property, lru_cache, partial
from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc, pdtrc

from unseen.toolkit import count_grid

from ._cutoffs import Cutoffs, in_blocks
from ._geometric import Geometric, split
from ._nested import Nested
from ._solution import Solution
from ._tables import Floats, Rows

HOPELESS = 10  # A statistic this many standard deviations above its mean has no p-value.
_EXACT = 1024


class Test(NamedTuple):
    """A χ² statistic, how many standard deviations it lies above its mean, and its p-value."""

    statistic: float
    df: float
    z: float
    p: float

    @classmethod
    def of(cls, statistic: float, df: float) -> "Test":
        z = (statistic - df) / (2 * df) ** 0.5 if df > 0 else np.nan
        return cls(statistic, df, z, float(chdtrc(df, statistic)) if z < HOPELESS else np.nan)


@dataclass(eq=False)
class Candidate:
    """One model at one cutoff. What few candidates need is worked out on demand."""

    solution: Solution
    cutoffs: Cutoffs
    row: int
    cutoff: float
    total: float
    aicc: float
    naive: Test

    @cached_property
    def se(self) -> float:
        return float(np.sqrt(_variance(self.solution, np.array([self.row]))[0]))

    @cached_property
    def binned(self) -> Test:
        return _binned_test(self.solution, self.cutoffs, self.row)


def candidates_of(solution: Solution, cutoffs: Cutoffs, observed: int) -> list[Candidate]:
    family, tables = solution.family, solution.tables
    # A model of p parameters needs p + 3 distinct frequencies.
    rows = np.flatnonzero(solution.distinct & np.isfinite(solution.unseen) & (tables.cells >= family.size + 3))
    if not len(rows):
        return []
    tests = map(
        Test.of, _naive_statistics(solution, cutoffs, rows).tolist(), (tables.cutoff[rows] - family.size).tolist()
    )
    columns = rows, tables.cutoff[rows], observed + solution.unseen[rows], solution.aicc[rows]
    found = list(map(partial(Candidate, solution, cutoffs), *(column.tolist() for column in columns), tests))
    # The selection asks for the SE of each that has a p-value.
    if hopeful := [candidate for candidate in found if candidate.naive.z < HOPELESS]:
        errors = np.sqrt(_variance(solution, np.array([candidate.row for candidate in hopeful])))
        for candidate, se in zip(hopeful, errors.tolist(), strict=True):
            candidate.se = se
    return found


def _naive_statistics(solution: Solution, cutoffs: Cutoffs, rows: Rows) -> Floats:
    """GOF0: Σ(f − E)²/E over every count and the empty tail is Σf²/E − s, which needs only the counts that occur."""
    family, parameters, ends = solution.family, solution.maxima.parameters[rows], cutoffs.ends[rows]

    def sums(run: slice, width: int) -> tuple[Floats]:
        counts, own = cutoffs.counts[:width], parameters[run]
        if isinstance(family, Nested):
            log_q = family.log_shares(counts, own)
        else:
            log_q = family.log_pmf(counts[None], own) - family.log_seen(own)[:, None]
        inverse = np.exp(-log_q, where=np.arange(width) < ends[run, None], out=np.zeros_like(log_q))
        return (inverse @ cutoffs.classes[:width] ** 2,)

    size = solution.tables.size[rows]
    return in_blocks(sums, ends)[0] / size - size


def _variance(solution: Solution, rows: Rows) -> Floats:
    """Sanathanan's, from analytic scores. NaN where the information is singular."""
    family, parameters = solution.family, solution.maxima.parameters[rows]
    size, unseen = solution.tables.size[rows], solution.unseen[rows]
    if not isinstance(family, Geometric):
        rate = np.exp(parameters[:, 0])
        poisson: Floats = (size + unseen) / (np.expm1(rate) - rate)
        return poisson
    log_mean, log_share = split(parameters)
    j = count_grid(50 + 40 * np.exp(log_mean.max()))
    weights = np.gradient(j)
    information = np.concatenate(
        [family.information(j[None], weights, part) for part in np.array_split(parameters, len(rows) // 32 + 1)]
    )
    # The gradient of ln f0, where f0 = s·Σu/θ.
    parts = np.exp(log_share - log_mean) * (size / unseen)[:, None]
    gradient = np.column_stack([-parts, (parts - np.exp(log_share))[:, :-1]])
    scale = np.sqrt(np.einsum("rpp->rp", information))
    values, axes = np.linalg.eigh(np.nan_to_num(information / scale[:, :, None] / scale[:, None, :]))
    spread = (np.einsum("rp,rpq->rq", gradient / scale, axes) ** 2 / values).sum(axis=1)
    return np.where(values[:, 0] > 1e-10, (unseen * (size + unseen) + unseen**2 * spread) / size, np.nan)


@lru_cache(maxsize=1)  # The models of one cutoff are tested in turn.
def _edges(top: float) -> Floats:
    return np.arange(1, top + 1) if top <= _EXACT else count_grid(top, exact=_EXACT, spacing=0.005)


def _binned_test(solution: Solution, cutoffs: Cutoffs, row: int) -> Test:
    """GOF5: the counts up to four times the cutoff, pooled from the left until a bin and the rest each expect 5."""
    tables, parameters = solution.tables, solution.maxima.parameters[row : row + 1]
    size = tables.size[row]
    top = 4 * tables.cutoff[row]
    edges = _edges(top)
    if isinstance(solution.family, Nested):
        beyond = solution.family.shares_beyond(edges, parameters)
    else:
        rate = np.exp(parameters[0, 0])
        beyond = pdtrc(edges, rate) / -np.expm1(-rate)
    expected = size * (1 - beyond)

    last = int(expected.searchsorted(size - 5, "right"))
    following = expected.searchsorted(expected[:last] + 5).tolist()
    closed, end = [], int(expected.searchsorted(5))
    while end < last:
        closed.append(end)
        end = following[end] if following[end] > end else end + 1
    within = cutoffs.ends[row]
    closed_at = np.array(closed, np.intp)
    sums = np.zeros((2, len(closed) + 2))
    sums[0, 1:-1] = cutoffs.cumulative[cutoffs.counts[:within].searchsorted(edges[closed_at], "right")]
    sums[1, 1:-1] = expected[closed_at]
    sums[:, -1] = size, expected[-1]
    found, wanted = sums[:, 1:] - sums[:, :-1]
    terms = (found - wanted) ** 2 / wanted
    statistic, df = float(terms[~np.isnan(terms)].sum()), len(closed) - solution.family.size
    return Test.of(statistic, df)
