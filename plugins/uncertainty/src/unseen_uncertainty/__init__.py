"""Standard errors and intervals, for any estimator that offers what they need."""

import unseen

from ._analytic import Analytic
from ._bootstrap import Frequencies, Hybrid, Multinomial, Naive, Poisson
from ._delta import Delta

__all__: list[str] = []


@unseen.hookimpl
def unseen_se_methods() -> list[unseen.SEMethod]:
    return [Analytic(), Delta(), Multinomial(), Poisson(), Naive(), Hybrid(), Frequencies()]
