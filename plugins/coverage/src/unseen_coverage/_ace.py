"""Estimators that work on the rare classes, those seen up to a cutoff, and add the others back."""

from abc import abstractmethod

import numpy as np
from pydantic import Field

import unseen
from unseen import Batch

from ._closed_form import ClosedForm, Floats, Formula, When, hidden_by_tail, no_repeats, total

_RARE = "cutoff {cutoff}"


class Rare:
    """Sums over the rare classes: `classes` = Σ f_j, `individuals` = Σ j·f_j and `pairs` = Σ j(j − 1)·f_j."""

    def __init__(self, data: Batch, cutoff: int) -> None:
        j = np.where(data.counts <= cutoff, data.counts, 0.0)
        self.f1, self.f2, self.occasions = data.f(1), data.f(2), data.occasions
        self.classes = total(data, j > 0)
        self.individuals = total(data, j)
        self.pairs = total(data, j * (j - 1))


class FromRareClasses(ClosedForm):
    class Options(unseen.Options):
        cutoff: int = Field(
            10, ge=2, le=1_000_000_000, description="Classes seen more often are set aside, and added back."
        )

    @abstractmethod
    def from_rare(self, rare: Rare) -> Formula: ...

    def largest_count(self, options: Options) -> int:
        return options.cutoff

    def formula(self, data: Batch, options: Options) -> Formula:
        rare = Rare(data, options.cutoff)
        found = self.from_rare(rare)
        none_rare = f"No class is rare (seen up to {options.cutoff} times), and the method works only from those."
        lowered = "The lumped tail starts below the cutoff, so the cutoff is lowered to the last known frequency."
        found.details["cutoff"] = np.minimum(data.lumped_above, options.cutoff).astype(np.int64)
        found.refusals = [
            hidden_by_tail(data, 2),
            When(rare.classes == 0, "no-rare-classes", none_rare),
            *found.refusals,
        ]
        found.fallbacks = [When(data.lumped_above < options.cutoff, "cutoff-lowered", lowered)]
        return found


def _coverage_estimate(rare: Rare, deficit: Floats, cv_squared: Floats) -> Formula:
    """N = S/C + f1·γ²/C over the rare classes, where the deficit is 1 − C and γ is the CV of their abundances."""
    return Formula(
        (rare.classes * deficit + rare.f1 * cv_squared) / (1 - deficit),
        _RARE,
        details={"rare_coverage": 1 - deficit, "cv": np.sqrt(cv_squared)},
        refusals=[no_repeats(rare.pairs == 0, "rare class")],
    )


class Ace(FromRareClasses):
    """Abundance-based coverage estimator, which allows for unequal abundances.

    C = 1 − f1/n and γ² = max(S/C · Σ j(j − 1)·f_j / (n(n − 1)) − 1, 0), with S rare classes of n individuals.
    """

    name = "ace"
    citation = "Chao and Lee (1992), JASA 87, 210–217"

    def cv_squared(self, rare: Rare, coverage: Floats) -> Floats:
        n = rare.individuals
        return np.maximum(rare.classes / coverage * rare.pairs / (n * (n - 1)) - 1, 0)

    def from_rare(self, rare: Rare) -> Formula:
        deficit = rare.f1 / rare.individuals
        return _coverage_estimate(rare, deficit, self.cv_squared(rare, 1 - deficit))


class Ace1(Ace):
    """ACE with a larger allowance, for very unequal abundances.

    γ² is multiplied by 1 + (1 − C)·Σ j(j − 1)·f_j / (C(n − 1)).
    """

    name = "ace1"

    def cv_squared(self, rare: Rare, coverage: Floats) -> Floats:
        correction = 1 + (1 - coverage) * rare.pairs / (coverage * (rare.individuals - 1))
        return super().cv_squared(rare, coverage) * correction


class Ice(FromRareClasses):
    """Incidence-based coverage estimator, which allows for unequal chances of detection.

    With U = Σ j·f_j over T occasions, C = 1 − f1/U · (T − 1)f1/((T − 1)f1 + 2·f2), and
    γ² = max(S/C · T/(T − 1) · Σ j(j − 1)·f_j / (U(U − 1)) − 1, 0). If f2 = 0, f1 − 1 and 1 replace f1 and f2 in
    the second fraction of C.
    """

    name = "ice"
    citation = "Lee and Chao (1994), Biometrics 50, 88–97; coverage as in Chao and Jost (2012), Ecology 93, 2533–2547"
    data = ("incidence",)
    rounds = 1

    def from_rare(self, rare: Rare) -> Formula:
        t, u = rare.occasions, rare.individuals
        f1 = np.where(rare.f2 > 0, rare.f1, np.maximum(rare.f1 - 1, 0))
        f2 = np.where(rare.f2 > 0, rare.f2, 1)
        deficit = rare.f1 / u * (t - 1) * f1 / ((t - 1) * f1 + 2 * f2)
        concentration = t / (t - 1) * rare.pairs / (u * (u - 1))
        found = _coverage_estimate(rare, deficit, np.zeros_like(u))
        for _ in range(self.rounds):
            cv_squared = np.maximum((rare.classes + found.unseen) * concentration - 1, 0)
            found = _coverage_estimate(rare, deficit, cv_squared)
        return found


class Ice1(Ice):
    """ICE with a larger allowance, for very unequal chances of detection.

    γ² is computed again, with ICE's estimate for the rare classes in place of S/C.
    """

    name = "ice1"
    rounds = 2


class ChaoBunge(FromRareClasses):
    """Estimates the share of classes seen twice or more. Assumes gamma abundances.

    N = (S − f1)/θ over the rare classes, with θ = 1 − f1·Σ j²·f_j / n².
    """

    name = "chao-bunge"
    citation = "Chao and Bunge (2002), Biometrics 58, 531–539"

    def from_rare(self, rare: Rare) -> Formula:
        n = rare.individuals
        rest = rare.f1 * (rare.pairs + n) / n**2
        unseen = (rare.classes * rest - rare.f1) / (1 - rest)
        negative = "The formula gives a negative or infinite number: the abundances are too unequal for it."
        below = "The formula gives fewer classes than were observed."
        return Formula(
            unseen,
            _RARE,
            details={"repeated_share": 1 - rest},
            refusals=[When(rest >= 1, "negative-estimate", negative), When(unseen < 0, "below-observed", below)],
        )
