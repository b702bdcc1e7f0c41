"""Standard errors and intervals, for any estimator that offers what they need."""

from pathlib import Path

import unseen

from ._analytic import Analytic
from ._asymptotic import Likelihood, ObservedInformation, Sanathanan
from ._bootstrap import Frequencies, Hybrid, Multinomial, Naive, Poisson
from ._delta import Delta
from ._profile import Profile

__all__: list[str] = []


@unseen.hookimpl
def unseen_se_methods() -> list[unseen.SEMethod]:
    of_a_likelihood = Likelihood(), Sanathanan(), ObservedInformation(), Profile()
    return [Analytic(), Delta(), *of_a_likelihood, Multinomial(), Poisson(), Naive(), Hybrid(), Frequencies()]


@unseen.hookimpl
def unseen_references() -> list[Path]:
    return [Path(__file__).with_name("bootstrap_references.json")]
