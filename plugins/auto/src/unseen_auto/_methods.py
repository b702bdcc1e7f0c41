"""The estimator `auto`, and the interval that goes with it."""

from __future__ import annotations

import math
from statistics import NormalDist
from typing import TYPE_CHECKING, Any

import numpy as np

from unseen import Caveat, Context, Estimator, Fit, Fitted, Interval, Sample, SEMethod

if TYPE_CHECKING:
    from ._library import Library

ASSUMPTION = (
    "The rarest classes continue the pattern of those that were seen, in one of the ways that common abundance "
    "distributions allow, and it is unlikely that fewer than about a tenth of all classes were seen."
)
# About three times the number of bins, which a sample from any candidate all but never reaches.
_WORST_DEVIANCE = 50
_DOUBT = 0.25
_FEW_SEEN = 0.15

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


class Auto(Estimator):
    """An average over many abundance distributions, with an interval that includes doubt about which is right."""

    name = "auto"
    citation = "Bayesian model averaging: Hoeting et al. (1999), Statistical Science 14, 382–417"
    data = ("abundance", "incidence")
    default_se = "posterior"
    smooth = False
    offers = ("posterior",)

    def fit(self, sample: Sample, options: Any, context: Context) -> Fit:
        from ._library import library

        if sample.occasions == 1:
            return Fit.inapplicable("one-occasion", "One occasion cannot show how often a class is missed.")
        if sample.lumped_above == 0:
            return Fit.inapplicable("no-rare-classes", "Every class is in the lumped tail, so no count is known.")
        return average(sample, library(sample.occasions), context.level)


def average(sample: Sample, library: Library, level: float) -> Fit:
    from ._posterior import Unseen
    from ._shapes import FAMILIES
    from ._weighing import MISFIT, weigh

    weights = weigh(sample, library)
    # Where no candidate fits, some could promise fewer unseen than any population allows.
    floor = math.log(max(_assumption_free_lower(sample, 0.999) / sample.observed - 1, 1e-30))
    log_odds = np.maximum(library.log_odds[weights.candidates].astype(float), floor)
    probabilities = weights.probabilities
    if weights.deviance > _WORST_DEVIANCE:
        # Nor can the candidates then vouch for a lower limit, so some weight is spread down to that floor.
        centre = float(probabilities @ log_odds)
        spread = np.linspace(max(floor, centre - 5), centre, 100)
        log_odds = np.append(log_odds, spread)
        probabilities = np.append((1 - _DOUBT) * probabilities, np.full(len(spread), _DOUBT / len(spread)))
    posterior = Unseen.mixed(log_odds, probabilities, sample.observed, MISFIT[0])
    warnings = []
    if sample.observed < _FEW_SEEN * (sample.observed + posterior.quantile(0.75)):
        warnings.append(_PRIOR_DRIVEN)
    if weights.deviance > _WORST_DEVIANCE:
        warnings.append(_POOR_FIT)
    by_family = np.bincount(library.family[weights.candidates], weights.probabilities, len(FAMILIES))
    details = {
        "assumption": ASSUMPTION,
        "assumption_free_lower": _assumption_free_lower(sample, level),
        "families": {family.name: round(float(share), 2) for family, share in zip(FAMILIES, by_family, strict=True)},
    }
    return Fit(
        posterior.quantile(0.5), formula="model average", warnings=warnings, details=details, posterior=posterior
    )


def _assumption_free_lower(sample: Sample, level: float) -> float:
    """The one-sided lower limit of Chao's bound f1²/2f2, which holds for any abundances. It is bias-corrected."""
    f1, f2 = sample.f(1), sample.f(2) + 1
    if f1 < 2 or sample.lumped_above == 1:
        return float(sample.observed)
    bound = (1 - 1 / sample.occasions if sample.occasions else 1) * f1 * (f1 - 1) / (2 * f2)
    spread = math.sqrt(math.log1p(1 / bound + 4 / f1 + 1 / f2))
    return sample.observed + bound * math.exp(-NormalDist().inv_cdf(level) * spread)


class Credible(SEMethod):
    """The central interval of a fit's posterior distribution.

    The posterior has a long upper tail, on which its variance would hang. So the SE is that of a normal distribution
    with a 95% interval as wide.
    """

    name = "posterior"
    citation = "Gelman, Carlin, Stern, Dunson, Vehtari and Rubin (2013), Bayesian Data Analysis, section 2.3"
    needs = ("posterior",)

    def interval(self, fitted: Fitted, options: Any, context: Context) -> Interval:
        if (posterior := fitted.fit.posterior) is None:
            return Interval(warnings=[Caveat("no-posterior", "This fit has no posterior, so there is no interval.")])

        def limits(level: float) -> tuple[float, float]:
            lower, upper = posterior.quantile((1 - level) / 2), posterior.quantile((1 + level) / 2)
            # No sample proves that nothing was missed.
            return lower, max(upper, lower + 1)

        lower, upper = limits(context.level)
        usual = limits(0.95)
        se = (usual[1] - usual[0]) / (2 * NormalDist().inv_cdf(0.975))
        return Interval(se=se, lower=fitted.observed + lower, upper=fitted.observed + upper)
