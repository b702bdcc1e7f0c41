"""Willis and Bunge's (2015) section 5: choose a curve, weight the ratios by it, and choose again."""

from typing import NamedTuple

import numpy as np

from ._models import Attempt, Curve, CurveFit, Family
from ._table import Floats

_MOST_REWEIGHTINGS = 30


class Data(NamedTuple):
    """The unbroken run `f`, which starts at frequency `first`, and the classes that the estimate builds on."""

    f: Floats
    first: int
    observed: float


class Round(NamedTuple):
    """The models tried under one set of weights. The last was accepted, unless `fitted` is None."""

    weights: Floats
    attempts: list[Attempt]
    fitted: CurveFit | None
    unseen: float | None


class Outcome(NamedTuple):
    """The paper's `code`, every round, and the one that gives the answer. Under code 1 none does."""

    code: int
    rounds: list[Round]
    chosen: Round | None
    settled: bool = True


def search(data: Data, family: Family, *, adaptive: bool, as_r: bool = False) -> Outcome:
    """R's program first reweights as if no class were unseen, and later adds f0 but never a predicted f1."""
    j = data.first + np.arange(len(data.f) - 1.0)
    y = data.f[1:] / data.f[:-1]

    def simplest(w: Floats) -> Round:
        attempts = []
        for attempt in family(j, y, w):
            attempts.append(attempt)
            if isinstance(attempt.outcome, CurveFit):
                return Round(w, attempts, attempt.outcome, float(predicted(attempt.outcome.curve, data).sum()))
        return Round(w, attempts, None, None)

    rounds = [simplest(1 / j if adaptive else np.ones_like(j))]
    if not adaptive and rounds[0].fitted:
        return Outcome(3, rounds, rounds[0])
    history: list[float] = []
    while (latest := rounds[-1]).fitted is not None and latest.unseen is not None:
        history.append(latest.unseen)
        tolerance = max(1, 1e-6 * latest.unseen)
        if len(history) > 1 and abs(history[-1] - history[-2]) < tolerance:
            return Outcome(2, rounds, latest)
        # Where two fits have come to alternate, an even number of further rounds would change nothing.
        alternating = len(history) > 2 and len(history) % 2 and abs(history[-1] - history[-3]) < tolerance / 10
        if alternating or len(history) > _MOST_REWEIGHTINGS:
            return Outcome(2, rounds, latest, settled=False)
        curve, added = latest.fitted.curve, latest.unseen
        if as_r:
            added = predicted(curve, data)[-1] if len(history) > 1 else 0
        rounds.append(simplest(1 / ratio_variances(curve.ratio(j), data.observed + added)))
    return Outcome(3, rounds, rounds[0]) if history else Outcome(1, rounds, None)


def ratio_variances(ratios: Floats, classes: float) -> Floats:
    """Equation 5, for zero-truncated Poisson f_j with the parameters C·p_j. The p_j add up to 1 over the run."""
    log_p = np.concatenate([[0], np.log(ratios).cumsum()])
    p = np.exp(log_p - log_p.max())
    rate = classes * p / p.sum()
    mean = rate / -np.expm1(-rate)
    variance = mean * (1 - rate / np.expm1(rate))
    found: Floats = (mean[1:] / mean[:-1]) ** 2 * (variance[:-1] / mean[:-1] ** 2 + variance[1:] / mean[1:] ** 2)
    return found


def predicted(curve: Curve, data: Data) -> Floats:
    """The frequencies below the run, going down: f0 alone, or f1 and then f0."""
    frequencies: Floats = data.f[0] / curve.ratio(_downwards(data)).cumprod()
    return frequencies


def total_variance(curve: Curve, covariance: Floats, data: Data) -> float:
    """Equations 13 and 14. With predicted singletons, f2 stands for f1, and f1 + f0 for f0."""
    j, n = _downwards(data), data.observed
    frequencies = predicted(curve, data)
    gradient = -(curve.gradient(j) / curve.ratio(j)).cumsum(axis=1) @ frequencies
    unseen = frequencies.sum()
    from_curve = max(gradient @ covariance @ gradient, 0)
    return float(n * unseen / (n + unseen) + unseen**2 * (1 / data.f[0] - 1 / n) + from_curve)


def _downwards(data: Data) -> Floats:
    return np.arange(data.first - 1.0, -1, -1)
