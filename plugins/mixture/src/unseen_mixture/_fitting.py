"""From samples to Fits: the cutoff that applies, the model to report, and what to warn of."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from unseen import Batch, BatchFit, Caveat, Fit, Status

from ._family import Family
from ._newton import MOST_STEPS
from ._solution import Solution, solve
from ._tables import Floats, Rows, Tables, Tail


@dataclass(frozen=True, eq=False)
class Model:
    """A fitted family, as SE methods and tests see it. A parameter that ran to its limit is held there."""

    family: Family
    fitted: Floats
    free: Rows
    cutoff: int | None
    tail: Literal["censored", "truncated", "ignore"]

    @property
    def parameters(self) -> Floats:
        return self.fitted[self.free]

    def log_pmf(self, counts: Floats, parameters: Floats) -> Floats:
        counts, whole = np.asarray(counts, float), self.fitted.copy()
        whole[self.free] = parameters
        if not counts.size:
            return counts
        with np.errstate(all="ignore"):
            terms = self.family.log_pmf(np.maximum(counts, 1).reshape(1, -1), whole[None]).reshape(counts.shape)
            return np.where(counts > 0, terms, self.family.log_missed(whole[None])[0])

    def log_missed(self, effort: float) -> float:
        with np.errstate(all="ignore"):
            return float(self.family.log_missed(self.fitted[None], effort)[0])


def cut(batch: Batch, family: Family, cutoff: int | None, tail: Tail) -> Tables:
    """The tables at this cutoff, or at a lower one where a lumped tail or the bound on the work requires it."""
    wanted = np.minimum(batch.lumped_above, min(cutoff or np.inf, family.largest_count))
    tables = Tables.from_batch(batch, wanted, tail)
    summed = (tables.censored > 0) | ((tail == "truncated") & np.isfinite(wanted))
    allowed = np.where(summed, np.minimum(wanted, family.largest_cutoff), wanted)
    return tables if (allowed == wanted).all() else Tables.from_batch(batch, allowed, tail)


@np.errstate(all="ignore")
def fit_family(batch: Batch, family: Family, cutoff: int | None, tail: Tail) -> BatchFit:
    solution = solve(family, cut(batch, family, cutoff, tail))
    chain = solution.chain
    chosen = np.max([level * member.distinct for level, member in enumerate(chain)], axis=0)
    enough = solution.tables.cells > family.size

    def row(index: int) -> Fit:
        if not enough[index]:
            return too_few(family, solution.tables, index)
        member = chain[chosen[index]]
        notes = lowered(batch, solution.tables, cutoff, index)
        if member is not solution:
            message = f"The {family.name} collapses to the {member.family.name}, which fits as well and was used."
            notes.append(Caveat("collapsed", message))
        return as_fit(member, index, fallbacks=notes)

    return BatchFit(np.where(enough, finite_unseen(chain, chosen), np.nan), row=row)


def finite_unseen(chain: Sequence[Solution], chosen: Rows) -> Floats:
    unseen: Floats = np.choose(chosen, [member.unseen for member in chain])
    return np.where(np.isfinite(unseen), unseen, np.nan)


def too_few(family: Family, tables: Tables, row: int) -> Fit:
    where = f" up to the cutoff of {tables.cutoff[row]:.0f}" if tables.above[row] else ""
    tail = ", counting those above it as one" if tables.censored[row] else ""
    return Fit.inapplicable(
        "too-few-frequencies",
        f"The {family.name} model needs {family.size + 1} distinct frequencies. "
        f"The sample has {tables.cells[row]}{where}{tail}.",
    )


def lowered(batch: Batch, tables: Tables, asked: int | None, row: int) -> list[Caveat]:
    """The warning, if the cutoff is lower than the one asked for and that left classes out."""
    used = tables.cutoff[row]
    if not tables.above[row] or used == asked:
        return []
    if used < batch.lumped_above[row]:
        return [Caveat("cutoff-lowered", f"The cutoff was lowered to {used:.0f}, the most that this model computes.")]
    message = f"Counts above {used:.0f} are lumped together, so the cutoff was lowered to that."
    return [] if asked is None else [Caveat("cutoff-lowered", message)]


@np.errstate(all="ignore")
def as_fit(solution: Solution, row: int, *, fallbacks: Sequence[Caveat] = (), **details: Any) -> Fit:
    """One row's Fit. Any `fallbacks` say why it is not quite what was asked for."""
    family, tables, maxima = solution.family, solution.tables, solution.maxima
    unseen, parameters = solution.unseen[row], maxima.parameters[row]
    cutoff = int(tables.cutoff[row]) if np.isfinite(tables.cutoff[row]) else None
    formula = family.name
    if cutoff and (tables.above[row] or cutoff != family.largest_count):
        formula += f", cutoff {cutoff}"
    if not np.isfinite(unseen):
        return replace(_endless(family) if unseen > 0 else _unfinished(family), formula=formula)

    held = maxima.at_lower[row] | maxima.at_upper[row]
    model = Model(
        family, parameters, np.flatnonzero(~held), cutoff, "ignore" if tables.tail == "scaled" else tables.tail
    )
    warnings = [*fallbacks, *_doubts(solution, row)]
    if held.any():
        message = f"A parameter of the {family.name} ran to the end of its range, and is treated as fixed there."
        warnings.append(Caveat("parameter-at-limit", message))
    facts = {
        "model": family.name,
        "cutoff": cutoff,
        "parameters": family.describe(parameters),
        "missed": np.exp(family.log_missed(parameters[None])[0]),
        "log_likelihood": solution.log_likelihood[row],
        "aicc": solution.aicc[row],
        "bic": solution.bic[row],
    }
    status = Status.FALLBACK if fallbacks else Status.OK
    return Fit(
        unseen, status=status, formula=formula, warnings=warnings, details=facts | details, model=model, mixing=model
    )


def _doubts(solution: Solution, row: int) -> list[Caveat]:
    """The estimate extrapolates from the singletons, so a model that misses those cannot be believed."""
    family, tables, parameters = solution.family, solution.tables[np.array([row])], solution.maxima.parameters[[row]]
    log_share = family.log_pmf(np.ones((1, 1)), parameters)[0] - family.log_counted(tables, parameters)
    expected, found = (tables.size * np.exp(log_share)).item(), tables.classes[tables.counts == 1].sum()
    if abs(found - expected) > max(3 * np.sqrt(expected + 1), 0.05 * found):
        message = (
            f"The fitted {family.name} expects {expected:.0f} singletons where there are {found:.0f}, so its estimate "
            f"is likely to be too {'low' if expected < found else 'high'}. Try a lower cutoff or another model."
        )
        return [Caveat("poor-fit", message)]
    return []


def _endless(family: Family) -> Fit:
    message = (
        f"The likelihood of the {family.name} keeps rising as ever rarer classes are added, so it gives no finite "
        "estimate. Try another cutoff or model, or a lower bound."
    )
    return Fit(None, status=Status.BOUNDARY, warnings=[Caveat("infinite-estimate", message)])


def _unfinished(family: Family) -> Fit:
    message = f"The fit of the {family.name} had not settled after {MOST_STEPS} steps. Try another cutoff or model."
    return Fit(None, status=Status.FAILED, warnings=[Caveat("no-convergence", message)])
