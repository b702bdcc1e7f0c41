"""CatchAll's analysis (Bunge et al. 2012): five models at every cutoff, and its rules for choosing among them."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import chdtrc, pdtrc

from unseen import Batch, Caveat, Fit, Interval, Sample

from ._components import MOST_COMPONENTS
from ._every_cutoff import solve_at_every_cutoff
from ._fitting import as_fit
from ._geometric import Geometric, count_grid, split
from ._poisson import Poisson
from ._solution import Solution, solve
from ._tables import Floats, Rows, Tables

_FEWEST = 4
# Each tier: the lowest p-value of the binned test, and the largest SE as a share of the estimate.
_TIERS = ((0.01, 0.5), (0.001, 0.5), (0.001, 1.0))
_GOOD_FIT = 0.01
_HOPELESS = 10  # A statistic this many standard deviations above its mean has no p-value.
_MOST_CUTOFFS = 600


@dataclass(frozen=True)
class Test:
    statistic: float
    df: float

    @property
    def z(self) -> float:
        return (self.statistic - self.df) / (2 * self.df) ** 0.5 if self.df > 0 else np.nan

    @property
    def p(self) -> float:
        return float(chdtrc(self.df, self.statistic)) if self.z < _HOPELESS else np.nan


@dataclass(eq=False)
class Candidate:
    """One model at one cutoff."""

    solution: Solution
    row: int
    total: float
    se: float
    aicc: float
    naive: Test
    _binned: Test | None = None

    @property
    def cutoff(self) -> float:
        return float(self.solution.tables.cutoff[self.row])

    @property
    def binned(self) -> Test:
        self._binned = self._binned or _binned_test(self.solution, self.row)
        return self._binned


@np.errstate(all="ignore")
def catchall(sample: Sample, level: float) -> Fit:
    batch = Batch.from_samples([sample])
    counts = batch.counts.astype(float)
    if len(counts) < _FEWEST:
        message = f"CatchAll's models need {_FEWEST} distinct frequencies. The sample has {len(counts)}."
        return Fit.inapplicable("too-few-frequencies", message)
    cutoffs = counts[_FEWEST - 1 :]
    if len(cutoffs) > _MOST_CUTOFFS:
        cutoffs = cutoffs[np.unique(np.geomspace(1, len(cutoffs), _MOST_CUTOFFS).round().astype(int)) - 1]
    tables = Tables.cut(counts, batch.classes, batch.abundant, cutoffs, "ignore")
    solutions = [solve(Poisson(), tables), *solve_at_every_cutoff(Geometric(MOST_COMPONENTS), tables).chain]
    every = [candidate for solution in solutions for candidate in _candidates(solution, sample.observed)]

    rare = max(counts[counts <= 10], default=10)
    ceiling = 100 * _ace1(sample)
    plausible = sorted((c for c in every if c.total < ceiling and c.aicc > 0), key=lambda c: c.aicc)
    picks, tier = _select(plausible, rare)
    if not picks:
        return Fit.inapplicable("no-model", "None of CatchAll's models gives a finite estimate that can be tested.")
    if best := picks.get("best"):
        picks["max_cutoff"] = [candidate for candidate in every if candidate.solution is best.solution][-1]

    details: dict[str, Any] = {
        "tier": tier,
        "models": {label: _describe(candidate, sample.observed, level) for label, candidate in picks.items()},
        "discounted": _discounted(best, level) if best else None,
    }
    notes = []
    if tier is None:
        message = "Every model fits badly at every cutoff. This is the one that fits least badly: do not rely on it."
        notes.append(Caveat("no-model-fits", message))
    elif best is None:
        message = f"No model passes the unbinned test of fit at {_GOOD_FIT:.0%}, so this is the nearest (model 2a)."
        notes.append(Caveat("no-best-model", message))
    chosen = best or picks["2a"]
    return as_fit(chosen.solution, chosen.row, fallbacks=notes, **details)


def _select(candidates: list[Candidate], rare: float) -> tuple[dict[str, Candidate], int | None]:
    """The best model and the runners-up, and their tier. `candidates` come in order of AICc."""
    for tier, (lowest_p, largest_se) in enumerate(_TIERS, 1):
        precise = [c for c in candidates if c.se <= largest_se * c.total and c.naive.z < _HOPELESS]
        if kept := _first_at_each_cutoff(precise, lambda c, lowest=lowest_p: c.binned.p >= lowest):  # type: ignore[misc]
            good = [c for c in kept if c.naive.p >= _GOOD_FIT]
            picks = {"best": good[-1]} if good else {}
            picks["2a"] = max(reversed(kept), key=lambda c: c.naive.p)
            picks["2b"] = kept[-1]
            picks["2c"] = next((c for c in kept if c.cutoff >= rare), kept[-1])
            return picks, tier
    ranked = sorted(
        (c for c in _first_at_each_cutoff(candidates, lambda c: True) if c.binned.z > 0), key=lambda c: c.binned.z
    )
    return dict(zip(("best", "2a", "2b", "2c"), ranked, strict=False)), None


def _first_at_each_cutoff(candidates: list[Candidate], passes: Callable[[Candidate], bool]) -> list[Candidate]:
    first: dict[int, Candidate] = {}
    for candidate in candidates:
        if candidate.row not in first and passes(candidate):
            first[candidate.row] = candidate
    return [first[row] for row in sorted(first)]


def _candidates(solution: Solution, observed: int) -> Iterator[Candidate]:
    family, tables = solution.family, solution.tables
    # A model of p parameters needs p + 3 distinct frequencies.
    rows = np.flatnonzero(solution.distinct & np.isfinite(solution.unseen) & (tables.cells >= family.size + 3))
    if not len(rows):
        return

    def naive(part: Tables, parameters: Floats) -> tuple[Floats]:
        """Σ(f − E)²/E over every count and the empty tail is Σf²/E − s, which needs only the counts that occur."""
        log_q = family.log_pmf(part.counts, parameters) - family.log_seen(parameters)[:, None]
        ratios = np.where(part.classes > 0, part.classes**2 * np.exp(-log_q), 0)
        return (ratios.sum(axis=1) / part.size - part.size,)

    (statistics,) = tables.apply(naive, solution.maxima.parameters[rows], rows)
    columns = observed + solution.unseen[rows], np.sqrt(_variance(solution, rows)), solution.aicc[rows], statistics
    for row, total, se, aicc, statistic in zip(rows.tolist(), *(column.tolist() for column in columns), strict=True):
        yield Candidate(solution, row, total, se, aicc, Test(statistic, tables.cutoff[row] - family.size))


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
    edges = count_grid(4 * tables.cutoff[row], exact=2048, spacing=0.004)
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
    below = np.append(0, tables.classes[row, :width].cumsum())[
        tables.counts[row, :width].searchsorted(edges[closed], "right")
    ]
    found, wanted = np.diff(below, prepend=0, append=size), np.diff(expected[closed], prepend=0, append=expected[-1])
    return Test(float(np.nansum((found - wanted) ** 2 / wanted)), len(closed) - solution.family.size)


def _ace1(sample: Sample) -> float:
    """ACE-1 at a cutoff of 10, which only caps the estimates. Infinity where it has no value."""
    j, f = np.array([(j, sample.f(j)) for j in range(1, 11)], float).T
    classes, individuals, pairs = f.sum(), j @ f, (j * (j - 1)) @ f
    coverage = 1 - f[0] / individuals
    spread = max(classes * pairs / (coverage * individuals * (individuals - 1)) - 1, 0)
    spread *= 1 + (1 - coverage) * pairs / (coverage * (individuals - 1))
    total = sample.observed - classes + (classes + f[0] * spread) / coverage
    return float(total) if np.isfinite(total) else np.inf


def _limits(observed: float, total: float, se: float, level: float) -> dict[str, float | None]:
    interval = Interval.from_variance(se * se, observed=observed, unseen=total - observed, level=level)
    return {"estimate": total, "se": interval.se, "lower": interval.lower, "upper": interval.upper}


def _describe(candidate: Candidate, observed: int, level: float) -> dict[str, Any]:
    return {
        "model": candidate.solution.family.name,
        "cutoff": int(candidate.cutoff),
        **_limits(observed, candidate.total, candidate.se, level),
        "aicc": candidate.aicc,
        "gof0": candidate.naive.p,
        "gof5": candidate.binned.p,
    }


def _discounted(best: Candidate, level: float) -> dict[str, float | None] | None:
    """The total without the rarest component, for data in which that component may be errors."""
    family, tables, row = best.solution.family, best.solution.tables, best.row
    if family.size == 1:
        return None
    parameters = best.solution.maxima.parameters[row]
    kept, seen_kept = 1 - family.describe(parameters)["weight1"], -np.expm1(split(parameters[None])[1][0, 0])
    size, above = tables.size[row], tables.above[row]
    observed, total = size * seen_kept + above, kept * (size + best.solution.unseen[row]) + above
    return {"observed": observed, **_limits(observed, total, kept * best.se, level)}
