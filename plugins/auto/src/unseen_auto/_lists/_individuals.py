"""The total of marked animals or people, and the populations from which their forecasts are read."""

import math
from functools import partial

import numpy as np

from unseen import Fit, Populations, Sample
from unseen.toolkit import assumption_free_lower

from .._counts import BINS, binned
from .._draws import DRAWS
from .._grid import GRID, STEP, Floats, Parameters, shared_out
from .._library import SUBSTEP, Library
from .._posterior import Unseen
from .._weighing import Weights, weigh
from ._cautions import cautions, dependence
from ._occasions import Occasions
from ._prior import FAMILIES, shapes, spreads

ASSUMPTION = (
    "Marked animals or people differ only moderately in how easily they are caught, and being on one list "
    "does not change the chance of being on another."
)
# The number unseen may miss its candidate's expectation by this share, as for other samples.
_UNSEEN_MISFIT = 0.1
# The depths tried, about that of individuals who are alike. Shapes take turns over the sub-steps between them.
_DEPTHS: Floats = STEP * np.arange(-45.0, 26.0)
_TURNS = round(STEP / SUBSTEP)


def total(sample: Sample, level: float) -> Fit:
    occasions = Occasions.of(sample)
    built = _library(sample, occasions)
    weights = weigh(binned(sample), built)
    odds = built.missed[weights.candidates].astype(float) / built.seen[weights.candidates]
    unexplained = dependence(sample, occasions)
    misfit = math.sqrt(_UNSEEN_MISFIT**2 + _variance_of_sizes(sample, occasions) + unexplained**2)
    limit = assumption_free_lower(sample, level)
    posterior = Unseen.mixed(np.log(np.maximum(odds, 1e-30)), weights.probabilities, sample.observed, misfit)
    posterior = posterior.raised(0, limit - sample.observed)
    shares = np.bincount(built.family[built.shape[weights.candidates]], weights.probabilities, len(FAMILIES))
    return Fit(
        posterior.quantile(0.5),
        formula="model average for captures",
        warnings=cautions(sample, weights.deviance, unexplained),
        details={
            "assumption": ASSUMPTION,
            "assumption_free_lower": limit,
            "spread": round(float(weights.probabilities @ spreads()[built.shape[weights.candidates]]), 2),
            "families": dict(zip(FAMILIES, shares.round(2).tolist(), strict=True)),
        },
        posterior=posterior,
        populations=partial(_populations, sample, occasions, built, weights, misfit),
    )


def _library(sample: Sample, occasions: Occasions) -> Library:
    """Every shape at every depth that this sample makes plausible. The prior on the share seen is flat."""
    depths = occasions.depth_if_alike(sample) + _DEPTHS
    x = depths[0] + GRID[0] + SUBSTEP * np.arange(_TURNS * (len(depths) + len(GRID)))
    firsts = np.append([0, 1], BINS + 1)
    kernel = np.zeros((len(firsts), len(x)), np.float32)
    reached = firsts[firsts <= len(occasions)]
    chances = np.add.reduceat(occasions.counts(x), reached)
    kernel[: len(reached)] = np.where(chances > 1e-22, chances, 0)

    every = np.where(shapes() > 1e-12, shapes(), 0).astype(np.float32)
    turn = np.arange(len(every)) % _TURNS
    places = _TURNS * (np.arange(len(depths))[:, None] + np.arange(len(GRID)))
    table = np.zeros((len(kernel), len(depths), len(every)), np.float32)
    for own in range(_TURNS):
        table[: len(reached), :, own::_TURNS] = kernel[: len(reached), places + own] @ every[own::_TURNS].T
    seen = np.maximum(table[1:].sum(axis=0), 1e-30)
    # Where nearly all are seen, the fall in the share missed is the more precise.
    chance = np.where(seen < 0.5, np.gradient(seen, axis=0), -np.gradient(table[0], axis=0)).clip(1e-8)

    order = np.argsort((table[1] / seen).ravel(), kind="stable")
    depth, shape = np.divmod(order, len(every))
    shares = np.maximum(table[1:, depth, shape] / seen[depth, shape], 1e-14)
    family = np.repeat(np.arange(len(FAMILIES)), [rows for _, rows in FAMILIES.values()])
    return Library(
        shares=shares,
        log_shares=np.log(shares),
        log_prior=np.log(chance[depth, shape]),
        seen=seen[depth, shape],
        missed=table[0, depth, shape],
        depth=(depths[depth] + SUBSTEP * turn[shape]).astype(np.float32),
        shape=shape,
        shapes=every,
        log_classes=None,
        family=family,
    )


def _variance_of_sizes(sample: Sample, occasions: Occasions) -> float:
    """What the error of the β adds to the variance of ln(unseen), which is about proportional to 1 − Σβ².

    They are known about as well as from the singletons and the repeats together, bar those found every time.
    """
    shares = np.exp(occasions.log_odds)
    informative = 1 + sum(f * min(k, len(occasions) - k) for k, f in sample.frequencies.items())
    variance = 4 * (shares**3).sum() - 4 * (shares**2).sum() ** 2
    return min(float(variance / (1 - shares @ shares) ** 2 / informative), 1)


def _populations(sample: Sample, occasions: Occasions, built: Library, weights: Weights, misfit: float) -> Populations:
    """A further sample is of lists like these, on which each individual keeps its own odds."""
    order = np.argsort(built.missed[weights.candidates] / built.seen[weights.candidates])
    picks = weights.probabilities[order].cumsum().searchsorted((np.arange(DRAWS) + 0.5) / DRAWS)
    chosen = weights.candidates[order[picks]]
    sd = math.sqrt(math.log1p(misfit**2 + 1 / sample.observed))
    sizes = sample.observed / built.seen[chosen, None].astype(float) * np.exp(sd * Parameters(DRAWS).normal(1))
    x = GRID + built.depth[chosen, None]
    # Rates are interpolated in x, and then the classes shared out on a grid of log rates.
    knots = np.arange(x.min(), x.max() + STEP, STEP / 2)
    log_rates = np.interp(x, knots, np.log(occasions.rates(knots)))
    grid = np.arange(log_rates.min(), log_rates.max() + 2 * STEP, STEP)
    classes = shared_out(log_rates, sizes * built.shapes[built.shape[chosen]], grid)
    return Populations(np.exp(grid), classes, sample.occasions)
