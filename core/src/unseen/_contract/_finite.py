"""What an estimator adds in order to take `fraction` and `population`."""

from typing import Any, Protocol, runtime_checkable

from .._data._sample import Sample
from ._context import Context
from ._fit import Fit


@runtime_checkable
class FiniteEstimator(Protocol):
    """An estimator that also takes a sample drawn without replacement from a finite whole. No other is run on one."""

    def fit_finite(self, sample: Sample, fraction: float, options: Any, context: Context) -> Fit:
        """As `fit`, for the classes of a whole of which the sample is this `fraction`, above 0 and below 1."""
