"""What the core hands to a method beside its data and options."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from . import _guard
from ._batch import Batch
from ._fit import BatchFit, Fit

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from ._protocols import Estimator
    from ._registry import Registry
    from ._sample import Sample


@dataclass(frozen=True)
class Context:
    """The circumstances of one call to a method. The core builds it.

    Attributes:
        level: The confidence level asked for.
        registry: Where to find another plugin's method by name.
        executor: Workers that the method may use, if the caller gave any. Results must not depend on it.
    """

    level: float
    registry: Registry
    executor: Executor | None
    _seed: int
    _stream: str

    @cached_property
    def rng(self) -> np.random.Generator:
        """The only randomness that a method may use. Each stage has its own, so adding a test moves no interval."""
        return np.random.default_rng(np.random.SeedSequence(self._seed, spawn_key=tuple(self._stream.encode())))

    def __getstate__(self) -> dict[str, Any]:
        # An executor does not pickle, and a worker that gave work to its own pool could wait for ever.
        return {**vars(self), "executor": None}


@dataclass(frozen=True, eq=False)
class Fitted:
    """A fit that has an answer, with what it came from and the means to repeat it on other data.

    Attributes:
        observed: The classes that the estimate builds on.
        unseen: The fit's estimate of f0.
    """

    sample: Sample
    fit: Fit
    estimator: Estimator
    options: Any
    observed: int
    unseen: float
    _context: Context

    def refit(self, sample: Sample) -> Fit:
        """Fit another sample with the same estimator, options and random numbers. Never raises."""
        return _guard.fit(self.estimator, sample, self.options, replace(self._context))

    def refit_batch(self, batch: Batch, *, rng: int | None = None) -> BatchFit:
        """`refit` for every row, in one call if the estimator has a batched fit. Never raises.

        With the seed `rng`, each row has random numbers of its own and no executor, as a bootstrap needs.
        """

        def context(row: int) -> Context:
            if rng is None:
                return replace(self._context)
            return replace(self._context, executor=None, _seed=rng, _stream=f"row {row}")

        return _guard.refit_batch(self.estimator, batch, self.options, context)
