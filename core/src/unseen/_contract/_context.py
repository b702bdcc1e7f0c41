"""What the core hands to a method beside its data and options."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from .._data._batch import Batch
from ._fit import BatchFit, Fit

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from .._data._sample import Sample
    from ._catalogues import Catalogues
    from ._protocols import Estimator


@dataclass(frozen=True)
class Context:
    """The circumstances of one call to a method. The core builds it.

    Attributes:
        level: The confidence level asked for.
        registry: Where to find another plugin's method by name.
        executor: Workers that the method may use, if the caller gave any. Results must not depend on it.
    """

    level: float
    registry: Catalogues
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
    _refit: Callable[[Sample], Fit]
    _refit_batch: Callable[[Batch, int | None], BatchFit]

    def refit(self, sample: Sample) -> Fit:
        """Fit another sample with the same estimator, options and random numbers. Never raises."""
        return self._refit(sample)

    def refit_batch(self, batch: Batch, *, rng: int | None = None) -> BatchFit:
        """`refit` for every row, in one call if the estimator has a batched fit. Never raises.

        With the seed `rng`, each row has random numbers of its own and no executor, as a bootstrap needs.
        """
        return self._refit_batch(batch, rng)
