"""CatchAll's analysis (Bunge et al. 2012): five models at every cutoff, and its rules for choosing among them."""

from typing import Any

import numpy as np

from unseen import Batch, Caveat, Fit, Interval, Sample

from ._candidates import HOPELESS, Candidate, candidates_of
from ._components import MOST_COMPONENTS
from ._cutoffs import Cutoffs
from ._every_cutoff import solve_at_every_cutoff, solve_poisson
from ._fitting import as_fit
from ._geometric import split
from ._nested import Nested

_FEWEST = 4
# Each tier: the lowest p-value of the binned test, and the largest SE as a share of the estimate.
_TIERS = ((0.01, 0.5), (0.001, 0.5), (0.001, 1.0))
_GOOD_FIT = 0.01
_MOST_CUTOFFS = 600


@np.errstate(all="ignore")
def catchall(sample: Sample, level: float) -> Fit:
    batch = Batch.from_samples([sample])
    counts = batch.counts.astype(float)
    if len(counts) < _FEWEST:
        message = f"CatchAll's models need {_FEWEST} distinct frequencies. The sample has {len(counts)}."
        return Fit.inapplicable("too-few-frequencies", message)
    ends = np.arange(_FEWEST, len(counts) + 1)
    if len(ends) > _MOST_CUTOFFS:
        ends = ends[np.unique(np.geomspace(1, len(ends), _MOST_CUTOFFS).round().astype(int)) - 1]
    cutoffs = Cutoffs.of(counts, batch.classes[0], batch.abundant[0], ends)
    solutions = [solve_poisson(cutoffs), *solve_at_every_cutoff(Nested(MOST_COMPONENTS), cutoffs).chain]
    every = [candidate for solution in solutions for candidate in candidates_of(solution, cutoffs, sample.observed)]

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
        precise = [c for c in candidates if c.naive.z < HOPELESS and c.se <= largest_se * c.total]
        if picks := _picks(precise, lowest_p, rare):
            return picks, tier
    first = {candidate.row: candidate for candidate in reversed(candidates)}
    ranked = sorted((c for c in first.values() if c.binned.z > 0), key=lambda c: c.binned.z)
    return dict(zip(("best", "2a", "2b", "2c"), ranked, strict=False)), None


def _picks(candidates: list[Candidate], lowest_p: float, rare: float) -> dict[str, Candidate]:
    """Each cutoff puts forward its first candidate that passes the binned test. That is slow, so it is put off."""
    rivals: dict[int, list[Candidate]] = {}
    for candidate in candidates:
        rivals.setdefault(candidate.row, []).append(candidate)

    def put_forward(candidate: Candidate) -> bool:
        return next((c for c in rivals[candidate.row] if c.binned.p >= lowest_p), None) is candidate

    falling = sorted(candidates, key=lambda c: -c.cutoff)
    preferences = {
        "best": [c for c in falling if c.naive.p >= _GOOD_FIT],
        "2a": sorted(falling, key=lambda c: -c.naive.p),
        "2b": falling,
        "2c": sorted(falling, key=lambda c: (c.cutoff < rare, abs(c.cutoff - rare))),
    }
    return {label: pick for label, order in preferences.items() if (pick := next(filter(put_forward, order), None))}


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
