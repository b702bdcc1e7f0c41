"""The parametric bootstrap of the binned χ²."""

from dataclasses import replace
from typing import ClassVar

import numpy as np
from pydantic import Field

import unseen
from unseen import Batch, Context, Fitted, Goodness, GoodnessOfFit, ProbabilityModel, Sample
from unseen.toolkit import classes_counted

from ._cells import bands, shares
from ._pearson import binned

_CHUNK = 50


class BootstrapOptions(unseen.Options):
    replicates: int = Field(199, ge=19, le=1_000_000, description="The samples to draw from the fitted model.")


class Bootstrap(GoodnessOfFit):
    """The binned χ², judged against samples drawn from the fitted model and fitted in the same way.

    So it allows for small samples, for pooling that depends on the fit, and for any choice of model.
    """

    name = "chi2-bootstrap"
    citation = "Stute, González Manteiga and Presedo Quindimil (1993), Metrika 40, 243–256"
    needs = ("model",)
    Options = BootstrapOptions
    check_options: ClassVar = {"replicates": 19}

    def test(self, fitted: Fitted, options: BootstrapOptions, context: Context) -> Goodness:
        model = fitted.fit.model
        found = binned(fitted.sample, model)
        if model is None or found.p_value is None:
            return found
        sizes = [min(_CHUNK, options.replicates - start) for start in range(0, options.replicates, _CHUNK)]
        seeds = context.rng.integers(2**53, size=len(sizes)).tolist()
        batches = (_draw(fitted.sample, model, size, context.rng) for size in sizes)
        scores: list[float] = []
        with unseen.progress(options.replicates, self.name) as advance:
            for chunk in (context.executor.map if context.executor else map)(
                _scores, [fitted] * len(sizes), batches, seeds
            ):
                scores += chunk
                advance(len(chunk))

        usable = np.array(scores)[~np.isnan(scores)]
        details = {"replicates": options.replicates, "failed": options.replicates - len(usable)}
        if 2 * len(usable) < options.replicates:
            reason = f"{details['failed']} of the {options.replicates} replicates gave no fit that could be tested."
            return replace(found, p_value=None, reason=reason, details=details)
        return replace(found, p_value=(1 + np.sum(usable >= _score(found))) / (1 + len(usable)), details=details)


def _score(found: Goodness) -> float:
    """Wilson and Hilferty's normal score, which makes statistics of different degrees of freedom comparable."""
    if found.p_value is None or not found.df:
        return np.nan
    variance = 2 / (9 * found.df)
    statistic = np.inf if found.statistic is None else found.statistic
    return float(((statistic / found.df) ** (1 / 3) - 1 + variance) / np.sqrt(variance))


def _scores(fitted: Fitted, batch: Batch, seed: int) -> list[float]:
    samples = [batch.sample(row) for row in range(len(batch))]
    row = fitted.refit_batch(batch, rng=seed).row
    fits = map(row, range(len(batch))) if row else map(fitted.refit, samples)
    return [_score(binned(sample, fit.model)) for sample, fit in zip(samples, fits, strict=True)]


@np.errstate(all="ignore")
def _draw(sample: Sample, model: ProbabilityModel, size: int, rng: "np.random.Generator") -> Batch:
    """The classes that the likelihood counted are drawn anew. Those that it set aside stay as they are."""
    ends = bands(float(model.cutoff or 1e15))
    probabilities = np.nan_to_num(shares(model, ends))
    used = probabilities > 1e-16
    counts, probabilities = (ends - np.diff(ends, prepend=0) // 2)[used].astype(np.int64), probabilities[used]
    has_tail = model.cutoff is not None and model.tail != "truncated"
    probabilities = np.append(probabilities, max(1 - probabilities.sum(), 0) * has_tail)

    sets_aside = model.cutoff is not None and model.tail != "censored"
    kept = {j: f for j, f in sample.frequencies.items() if sets_aside and j > (model.cutoff or 0)}
    lumped = sample.abundant * sets_aside
    drawn = rng.multinomial(classes_counted(sample, model), probabilities / probabilities.sum(), size)
    classes = np.column_stack([drawn[:, :-1], np.tile(np.array(list(kept.values()), float), (size, 1))])
    counts = np.append(counts, np.array(list(kept), np.int64))
    # A class drawn above the cutoff has no place in a likelihood that ignores the tail.
    abundant = (drawn[:, -1] * (not sets_aside) + lumped).astype(float)
    limit = (sample.lumped_above if sets_aside else model.cutoff) or np.inf
    present = classes.any(axis=0)
    individuals = np.where(abundant > 0, np.nan, classes @ counts)
    occasions = np.full(size, sample.occasions or np.nan)
    return Batch(
        counts[present], classes[:, present], abundant, np.where(abundant > 0, limit, np.inf), individuals, occasions
    )
