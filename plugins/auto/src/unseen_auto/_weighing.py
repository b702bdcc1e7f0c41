"""Bayes' rule over a library: how well each candidate population explains a sample."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ._counts import BINS, lumped
from ._grid import Floats
from ._library import Library

# No shape is exactly right. The number of classes in a bin may miss its expectation by this share, over and above
# sampling noise: little among the rare classes, and more among the abundant, which say less about the unseen.
MISFIT = np.linspace(0.03, 0.3, len(BINS) + 1)
# So that a population of an unusual size is not ruled out, this much prior density of ln(classes) is flat.
_ANY_SIZE = 0.015
# Candidates this far below the best, in log posterior, are left out. If more than _ENOUGH remain, they are thinned.
_NEGLIGIBLE, _ENOUGH = 11, 20_000


@dataclass(frozen=True, eq=False)
class Weights:
    """The candidates that matter, and their posterior probabilities.

    Attributes:
        deviance: The lowest of any candidate, which is near the number of bins if some candidate fits.
    """

    candidates: NDArray[np.intp]
    probabilities: Floats
    deviance: float


def weigh(f: Floats, library: Library) -> Weights:
    """The log-likelihood is multinomial, with each bin's weight the share of its variance that is sampling noise.

    With f classes in a bin and q expected, that is Σ w·f·ln q − Σ w·f · ln Σ w·q, where w = 1/(1 + f·misfit²).
    """
    near = _near(library, f)
    shares, log_shares = library.shares[:, near], library.log_shares[:, near]
    if len(f) < len(shares):
        shares = lumped(shares, len(f))
        log_shares = np.log(shares)
    w = 1 / (1 + f * MISFIT[: len(f)] ** 2)
    counted, used = w * f, np.flatnonzero(f)[-1] + 1
    log_likelihood = counted[:used].astype(np.float32) @ log_shares[:used]
    log_likelihood -= np.float32(counted.sum()) * np.log(w.astype(np.float32) @ shares)

    deviance = 2 * float(counted[f > 0] @ np.log(f[f > 0] / counted.sum()) - log_likelihood.max())
    # If even the best fits badly, the misfit is larger than was allowed for, and the evidence is worth less.
    log_posterior = log_likelihood / np.float32(max(deviance / len(BINS), 1)) + library.log_prior[near]
    peak = log_posterior.max()
    kept = np.flatnonzero(log_posterior > peak - _NEGLIGIBLE)
    kept = kept[:: len(kept) // _ENOUGH + 1]
    candidates = near.start + kept
    probabilities = np.exp(log_posterior[kept] - peak) * _density_of_size(library, candidates, f.sum())
    return Weights(candidates, probabilities / probabilities.sum(), deviance)


def _density_of_size(library: Library, candidates: NDArray[np.intp], observed: float) -> Floats:
    """The prior density of the ln(classes) that each candidate implies."""
    if library.log_classes is None:
        return np.ones(len(candidates))
    mean, sd = np.take(library.log_classes, library.shape[candidates], axis=0).T
    score = (np.log(observed) - np.log(library.seen[candidates]) - mean) / sd
    return np.asarray(np.exp(-np.minimum(score**2 / 2, 30)) / (np.sqrt(2 * np.pi) * sd) + _ANY_SIZE)


def _near(library: Library, f: Floats) -> slice:
    """The candidates whose share of singletons is within five SDs of the sample's. The others would weigh nothing."""
    size, share = f.sum(), f[0] / f.sum()
    reach = 2.5 * np.sqrt(1 / size + 2 * MISFIT[0] ** 2 * share * (1 - share))
    angles = np.clip(np.arcsin(np.sqrt(share)) + np.array([-reach, reach]), 0, np.pi / 2)
    first, last = library.shares[0].searchsorted((np.sin(angles) ** 2).astype(np.float32))
    return slice(max(first - 500, 0), last + 500)
