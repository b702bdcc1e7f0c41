"""The distribution of the number of classes seen, and the estimators built on it.

Equation numbers throughout are those of Kumphakarm (2016), Statistical Methods for Biodiversity Assessment.
"""

from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

import unseen

from ._estimators import LeastSquares, MaximumLikelihood, PseudoLikelihood

if TYPE_CHECKING:
    from ._accuracy import fisher_information
    from ._approximations import APPROXIMATIONS
    from ._distribution import Distribution
    from ._occupancy import Occupancy

__all__ = ["APPROXIMATIONS", "Distribution", "Occupancy", "fisher_information"]

# Every run of `unseen` imports this module, and these need scipy.
_HOMES = {
    "APPROXIMATIONS": "._approximations",
    "Distribution": "._distribution",
    "Occupancy": "._occupancy",
    "fisher_information": "._accuracy",
}


# There is no __dir__: pluggy 1.5 fetches every name listed there, which would import scipy.
def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HOMES[name], __name__), name)


@unseen.hookimpl
def unseen_estimators() -> list[unseen.Estimator]:
    return [MaximumLikelihood(), PseudoLikelihood(), LeastSquares()]


@unseen.hookimpl
def unseen_references() -> list[Path]:
    return [Path(__file__).with_name("references.json")]
