"""The likelihood of a sample's counts under a fitted probability model."""

import math

import numpy as np

from unseen import Caveat, Fitted, ProbabilityModel
from unseen.toolkit import classes_counted

from ._information import Floats, counts_up_to

_PENALTY_IGNORED = Caveat(
    "penalty-ignored",
    "The estimate maximises a penalized likelihood, and this interval ignores the penalty, so it can be far too wide "
    "or off centre. A bootstrap repeats the penalized fit.",
)


def classes_scaled_up(fitted: Fitted, model: ProbabilityModel) -> int:
    """The classes that stand for the unseen: those that the likelihood counted, or all if N is K/(1 − P0)."""
    counted = classes_counted(fitted.sample, model)
    if model.tail != "ignore" or counted >= fitted.observed:
        return counted
    with np.errstate(all="ignore"):
        odds = 1 / np.expm1(-model.log_pmf(np.zeros(1), model.parameters)[0])
    return fitted.observed if math.isclose(fitted.unseen, fitted.observed * odds, rel_tol=1e-9) else counted


class SampleLikelihood:
    """A sample as the model's likelihood takes them.

    Attributes:
        counted: The classes that entered the likelihood.
        scaled_up: The classes that stand for the unseen.
        warnings: What any interval from this likelihood should say.
    """

    def __init__(self, fitted: Fitted, model: ProbabilityModel) -> None:
        self.model, self.counted = model, classes_counted(fitted.sample, model)
        self.scaled_up = classes_scaled_up(fitted, model)
        self.warnings = [_PENALTY_IGNORED] if getattr(model, "penalized", False) else []
        table = {j: f for j, f in fitted.sample.frequencies.items() if model.cutoff is None or j <= model.cutoff}
        self._f = np.array(list(table.values()), float)
        self._censored = self.counted - self._f.sum() if model.tail == "censored" else 0
        self._truncated = model.tail == "truncated" and model.cutoff is not None
        summed = model.cutoff if self._truncated or self._censored > 0.5 else None
        grid, self._weights = counts_up_to(summed) if summed else (np.empty(0), np.empty(0))
        self._j = np.concatenate([[0], np.array(list(table), float), grid])

    def full(self, unseen: float, parameters: Floats) -> float:
        """The log-likelihood with this many classes unseen, but for the ways to choose them."""
        total, log_missed, log_counted = self._terms(parameters)
        total += unseen * log_missed
        if self._truncated:
            total -= (unseen + self.counted) * np.logaddexp(log_missed, log_counted)
        return float(total)

    def conditional(self, parameters: Floats) -> float:
        """The log-likelihood given the number of classes counted: Kumphakarm's equation 3.3."""
        total, _, log_counted = self._terms(parameters)
        return total - self.counted * log_counted

    def log_odds(self, parameters: Floats) -> float:
        """ln(unseen/counted)."""
        _, log_missed, log_counted = self._terms(parameters)
        return log_missed - log_counted

    def _terms(self, parameters: Floats) -> tuple[float, float, float]:
        """The sum of the counted classes' log probabilities, ln P(0), and ln P(a class is counted)."""
        log_pmf = self.model.log_pmf(self._j, parameters)
        total, seen = self._f @ log_pmf[1 : len(self._f) + 1], -np.expm1(log_pmf[0])
        within = self._weights @ np.exp(log_pmf[len(self._f) + 1 :])
        if len(self._weights) and not self._truncated:
            total += self._censored * np.log(seen - within)
        return total, log_pmf[0], float(np.log(within if self._truncated else seen))
