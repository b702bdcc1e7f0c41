"""Standard errors and intervals, for any estimator that offers what they need."""

from pathlib import Path

import unseen

from ._analytic import Analytic
from ._bootstrap import Frequencies, Hybrid, Multinomial, Naive, Poisson
from ._delta import Delta
from ._profile import Profile
from ._sanathanan import Sanathanan

__all__: list[str] = []


@unseen.hookimpl
def unseen_se_methods() -> list[unseen.SEMethod]:
    return [Analytic(), Delta(), Sanathanan(), Profile(), Multinomial(), Poisson(), Naive(), Hybrid(), Frequencies()]


@unseen.hookimpl
def unseen_references() -> list[Path]:
    return [Path(__file__).with_name("bootstrap_references.json")]
