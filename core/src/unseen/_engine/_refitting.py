"""Fitting other data as a sample was fitted, for bootstraps and derivatives."""

from dataclasses import dataclass, replace
from typing import Any

from .._contract._context import Context
from .._contract._fit import BatchFit, Fit
from .._contract._protocols import Estimator
from .._data._batch import Batch
from .._data._sample import Sample
from . import _guard


@dataclass(frozen=True)
class Refitter:
    """Each fit gets a copy of the context, which starts its random numbers again."""

    estimator: Estimator
    options: Any
    context: Context
    fraction: float | None = None

    def sample(self, sample: Sample) -> Fit:
        return _guard.fit(self.estimator, sample, self.options, replace(self.context), self.fraction)

    def batch(self, batch: Batch, rng: int | None = None) -> BatchFit:
        def context(row: int) -> Context:
            if rng is None:
                return replace(self.context)
            return replace(self.context, executor=None, _seed=rng, _stream=f"row {row}")

        return _guard.refit_batch(self.estimator, batch, self.options, context, self.fraction)
