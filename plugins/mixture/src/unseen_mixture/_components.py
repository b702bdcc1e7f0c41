"""How many geometric components the data support (Barger, section 5.3)."""

from typing import Any

import numpy as np

from unseen import Batch, BatchFit, Caveat, Fit
from unseen.toolkit import count_grid

from ._fitting import as_fit, cut, finite_unseen, lowered, too_few
from ._geometric import Geometric
from ._solution import Solution, solve
from ._tables import Floats, Rows, Tables, Tail

MOST_COMPONENTS = 4
_SIGNIFICANCE = 0.05


@np.errstate(all="ignore")
def by_criterion(batch: Batch, cutoff: int | None, tail: Tail, criterion: str) -> BatchFit:
    """The mixture with the lowest AICc or BIC, among those that have a finite estimate."""
    chain = _fit_all(batch, cutoff, tail)
    scores = np.array([np.where(member.distinct, getattr(member, criterion), np.inf) for member in chain])
    finite = np.array([np.isfinite(member.unseen) for member in chain])
    chosen = np.where(finite, scores, np.inf).argmin(axis=0)
    return _report(batch, cutoff, chain, chosen, scores.argmin(axis=0), [])


@np.errstate(all="ignore")
def by_bootstrap(batch: Batch, cutoff: int | None, tail: Tail, replicates: int, rng: np.random.Generator) -> BatchFit:
    """For one sample: add components while the bootstrap likelihood-ratio test rejects the simpler mixture."""
    chain = _fit_all(batch, cutoff, tail)
    p_values: list[float] = []
    preferred = 0
    while preferred + 1 < len(chain) and chain[preferred + 1].distinct[0]:
        larger = chain[preferred + 1]
        simulated = _likelihood_ratio(solve(larger.family, _draw(chain[preferred], replicates, rng)))
        p_values.append((1 + np.sum(simulated >= _likelihood_ratio(larger)[0])) / (1 + replicates))
        if p_values[-1] > _SIGNIFICANCE:
            break
        preferred += 1
    chosen = max((k for k in range(preferred + 1) if np.isfinite(chain[k].unseen[0])), default=0)
    return _report(batch, cutoff, chain, np.array([chosen]), np.array([preferred]), p_values)


def _fit_all(batch: Batch, cutoff: int | None, tail: Tail) -> list[Solution]:
    family = Geometric(MOST_COMPONENTS)
    return solve(family, cut(batch, family, cutoff, tail)).chain


def _likelihood_ratio(larger: Solution) -> Floats:
    """Her equation 5.1. It is 0 where the extra component gains nothing."""
    return np.where(larger.distinct, 2 * larger.tables.size * larger.gain, 0)


def _draw(null: Solution, replicates: int, rng: np.random.Generator) -> Tables:
    """Tables from a fitted mixture. Large counts are drawn in narrow bands, so the work is free of their size."""
    family, tables, parameters = null.family, null.tables, null.maxima.parameters
    top = min(tables.cutoff[0], 50 + 50 * np.exp(parameters[0, : (family.size + 1) // 2].max()))
    counts = count_grid(top)
    edges = np.concatenate([[0], np.floor((counts[1:] + counts[:-1]) / 2), counts[-1:]])
    beyond = np.exp(family.log_beyond(edges, parameters.repeat(len(edges), axis=0)) - family.log_seen(parameters))
    shares = np.append(
        np.maximum(-np.diff(beyond), 0), beyond[-1] * (tables.tail != "truncated" and top == tables.cutoff[0])
    )
    drawn = rng.multinomial(round(tables.size[0]), shares / shares.sum(), replicates).astype(float)
    return Tables.cut(counts, drawn[:, :-1], drawn[:, -1], tables.cutoff.repeat(replicates), tables.tail)


def _report(
    batch: Batch, cutoff: int | None, chain: list[Solution], chosen: Rows, preferred: Rows, p_values: list[float]
) -> BatchFit:
    tables = chain[0].tables

    @np.errstate(all="ignore")
    def row(index: int) -> Fit:
        if tables.cells[index] < 2:
            return too_few(chain[0].family, tables, index)
        notes = lowered(batch, tables, cutoff, index)
        if preferred[index] != chosen[index]:
            message = (
                f"The {chain[preferred[index]].family.name} fits best, but has no finite estimate. The "
                f"{chain[chosen[index]].family.name} was used, and may fall well short."
            )
            notes.append(Caveat("infinite-estimate", message))
        candidates: list[dict[str, Any]] = [
            {
                "components": k + 1,
                "estimate": batch.observed[index] + member.unseen[index],
                "log_likelihood": member.log_likelihood[index],
                "aicc": member.aicc[index],
                "bic": member.bic[index],
                **({"p_value": p_values[k - 1]} if 0 < k <= len(p_values) else {}),
            }
            for k, member in enumerate(chain)
            if member.distinct[index]
        ]
        return as_fit(chain[chosen[index]], index, fallbacks=notes, candidates=candidates)

    return BatchFit(finite_unseen(chain, chosen), row=row)
