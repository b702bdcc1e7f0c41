"""The total of an open population, and of a finite whole."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from unseen import Caveat, Fit, Populations, Sample
from unseen.toolkit import assumption_free_lower

from ._counts import binned
from ._draws import populations
from ._library import library
from ._members import allowing_for_few_members
from ._posterior import Forecast, Unseen
from ._priors import FORECAST, TOTAL, TOTAL_BY_OCCASIONS, Prior
from ._weighing import weigh

ASSUMPTION = (
    "The rarest classes continue the pattern of those that were seen, as they do in real censuses and in common "
    "abundance distributions, and it is unlikely that fewer than about a tenth of all classes were seen."
)
FINITE_ASSUMPTION = "The sample was drawn at random, without replacement, from a whole of the size given."

# The number unseen may miss its candidate's expectation by this share. Less covered too little on real censuses.
# Plots differ, so T of them add the second number over √T.
_UNSEEN_MISFIT, _PLOT_MISFIT = 0.1, 0.6
# About three times the number of bins, which a sample from any candidate all but never reaches.
_WORST_DEVIANCE = 50
_DOUBT = 0.25
_FEW_SEEN = 0.17
# Forecasts were tested on real data up to this many times the sample.
_FURTHEST_TESTED = 100

_POOR_FIT = Caveat(
    "poor-fit",
    "No abundance distribution that the method knows fits these counts, so its interval may be too narrow. Look for "
    "errors among the singletons, filtering, or samples that were pooled or rescaled.",
)
_PRIOR_DRIVEN = Caveat(
    "assumption-driven",
    "These data say little about the unseen. The estimate and the upper limit rest mostly on the assumption that "
    "at least about a tenth of the classes were seen, and the true number could be far higher.",
)
_TINY_FRACTION = Caveat(
    "long-extrapolation",
    f"The whole is more than {_FURTHEST_TESTED} times the sample. So far out, the answer rests more on what "
    "populations are usually like than on these data.",
)


def total(sample: Sample, level: float, prior: Prior | None = None, *, evened: Sample | None = None) -> Fit:
    """`evened` is the sample as equal occasions would have shown it."""
    prior = prior or (TOTAL_BY_OCCASIONS if sample.occasions else TOTAL)
    built = library(prior, sample.occasions)
    weights = weigh(binned(evened or sample), built)
    odds = built.missed[weights.candidates].astype(float) / built.seen[weights.candidates]
    # Where no candidate fits, some could promise fewer unseen than any population allows.
    floor = max(assumption_free_lower(sample, 0.999) / sample.observed - 1, 1e-30)
    log_odds, probabilities = np.log(np.maximum(odds, floor)), weights.probabilities
    if poor := weights.deviance > _WORST_DEVIANCE:
        # Nor can the candidates then vouch for a lower limit, so some weight is spread down to that floor.
        centre = float(probabilities @ log_odds)
        spread = np.linspace(max(math.log(floor), centre - 5), centre, 100)
        log_odds = np.append(log_odds, spread)
        probabilities = np.append((1 - _DOUBT) * probabilities, np.full(len(spread), _DOUBT / len(spread)))
    limit = assumption_free_lower(sample, level)
    misfit = math.hypot(_UNSEEN_MISFIT, _PLOT_MISFIT / math.sqrt(sample.occasions or math.inf))
    posterior = Unseen.mixed(log_odds, probabilities, sample.observed, misfit)
    posterior = posterior.raised(floor * sample.observed, limit - sample.observed)
    few_seen = sample.observed < _FEW_SEEN * (sample.observed + posterior.quantile(0.75))
    names = [family.name for family in prior.families]
    shares = np.bincount(built.family[built.shape[weights.candidates]], weights.probabilities, len(names))
    return Fit(
        posterior.quantile(0.5),
        formula="model average",
        warnings=[_PRIOR_DRIVEN] * few_seen + [_POOR_FIT] * poor,
        details={
            "assumption": ASSUMPTION,
            "assumption_free_lower": limit,
            "families": dict(zip(names, shares.round(2).tolist(), strict=True)),
        },
        posterior=posterior,
        populations=partial(populations, evened or sample),
    )


def finite_total(sample: Sample, fraction: float, drawn: Populations | None = None) -> Fit:
    """The rest of the whole is just a further sample, so the total is a forecast."""
    times = min(1 / fraction, 1e30)
    far = times > _FURTHEST_TESTED * (1 + 1e-9)
    poor = not drawn and weigh(binned(sample), library(FORECAST, sample.occasions)).deviance > _WORST_DEVIANCE
    drawn = drawn or populations(sample)
    means, binomial = allowing_for_few_members(drawn.new_classes([times])[:, 0], sample, 1 / times)
    # Each individual left holds at most one new class.
    left = sample.individuals * (times - 1) if sample.individuals and not sample.occasions else math.inf
    posterior = Forecast(drawn.realised(means[:, None])[:, 0], float(np.ceil(left - 1e-6)))
    return Fit(
        posterior.quantile(0.5),
        formula="binomial mixture" if binomial else "forecast of the whole",
        warnings=[_TINY_FRACTION] * far + [_POOR_FIT] * (poor and not binomial),
        details={"assumption": FINITE_ASSUMPTION},
        posterior=posterior,
        populations=partial(replace, drawn),
    )
