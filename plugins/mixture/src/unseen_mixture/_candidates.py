"""One of CatchAll's models at one cutoff: its estimate, its SE and its two tests of fit."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import chdtrc, pdtrc

from unseen.toolkit import count_grid

from ._geometric import Geometric, split
from ._nested import Nested
from ._solution import Solution
from ._tables import Floats, Rows, Tables

HOPELESS = 10  # A statistic this many standard deviations above its mean has no p-value.
_EXACT = 1024


@dataclass
class Test:
    statistic: float
    df: float

    @property
    def z(self) -> float:
        return (self.statistic - self.df) / (2 * self.df) ** 0.5 if self.df > 0 else np.nan

    @cached_property
    def p(self) -> float:
        return float(chdtrc(self.df, self.statistic)) if self.z < HOPELESS else np.nan


@dataclass(eq=False)
class Candidate:
    """One model at one cutoff."""

    solution: Solution
    row: int
    cutoff: float
    total: float
    se: float
    aicc: float
    naive: Test

    @cached_property
    def binned(self) -> Test:
        return _binned_test(self.solution, self.row)


def candidates_of(solution: Solution, observed: int) -> Iterator[Candidate]:
    family, tables = solution.family, solution.tables
    # A model of p parameters needs p + 3 distinct frequencies.
    rows = np.flatnonzero(solution.distinct & np.isfinite(solution.unseen) & (tables.cells >= family.size + 3))
    if not len(rows):
        return

    def naive(part: Tables, parameters: Floats) -> tuple[Floats]:
        """Σ(f − E)²/E over every count and the empty tail is Σf²/E − s, which needs only the counts that occur."""
        counts = tables.counts[-1, : part.counts.shape[1]]
        if isinstance(family, Nested):
            log_q = family.log_shares(counts, parameters)
        else:
            log_q = family.log_pmf(counts[None], parameters) - family.log_seen(parameters)[:, None]
        ratios = np.where(part.classes > 0, part.classes**2 * np.exp(-log_q), 0)
        return (ratios.sum(axis=1) / part.size - part.size,)

    (statistics,) = tables.apply(naive, solution.maxima.parameters[rows], rows)
    columns = observed + solution.unseen[rows], np.sqrt(_variance(solution, rows)), solution.aicc[rows], statistics
    lists = (column.tolist() for column in (rows, tables.cutoff[rows], *columns))
    for row, cutoff, total, se, aicc, statistic in zip(*lists, strict=True):
        yield Candidate(solution, row, cutoff, total, se, aicc, Test(statistic, cutoff - family.size))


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


def _binned_test(solution: Solution, row: int) -> Test:
    """GOF5: the counts up to four times the cutoff, pooled from the left until a bin and the rest each expect 5."""
    tables, parameters = solution.tables, solution.maxima.parameters[[row]]
    size = tables.size[row]
    top = 4 * tables.cutoff[row]
    edges = np.arange(1, top + 1) if top <= _EXACT else count_grid(top, exact=_EXACT, spacing=0.005)
    if isinstance(solution.family, Geometric):
        log_mean, log_share = split(parameters)
        beyond = np.exp(log_share[0]) @ np.exp(np.maximum(-np.logaddexp(0, -log_mean.T) * edges, -200))
    else:
        rate = np.exp(parameters[0, 0])
        beyond = pdtrc(edges, rate) / -np.expm1(-rate)
    expected = size * (1 - beyond)

    last = expected.searchsorted(size - 5, "right")
    following = expected.searchsorted(expected[:last] + 5).tolist()
    closed, end = [], int(expected.searchsorted(5))
    while end < last:
        closed.append(end)
        end = max(following[end], end + 1)
    width = tables.widths[row]
    below = np.concatenate([[0], tables.classes[row, :width].cumsum()])
    sums = np.zeros((2, len(closed) + 2))
    sums[:, 1:-1] = below[tables.counts[row, :width].searchsorted(edges[closed], "right")], expected[closed]
    sums[:, -1] = size, expected[-1]
    found, wanted = sums[:, 1:] - sums[:, :-1]
    terms = (found - wanted) ** 2 / wanted
    return Test(float(terms[~np.isnan(terms)].sum()), len(closed) - solution.family.size)
