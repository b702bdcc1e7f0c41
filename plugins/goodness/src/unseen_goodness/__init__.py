"""Goodness-of-fit tests, for any estimator that offers what they need."""

import unseen

from ._bootstrap import Bootstrap
from ._pearson import Binned, Naive
from ._ratio import Ratio

__all__: list[str] = []


@unseen.hookimpl
def unseen_goodness_tests() -> list[unseen.GoodnessOfFit]:
    return [Naive(), Binned(), Bootstrap(), Ratio()]
