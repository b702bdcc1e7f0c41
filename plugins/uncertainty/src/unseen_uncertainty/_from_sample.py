"""Tables drawn from the sample's own frequencies."""

import numpy as np

from unseen import Batch, Fitted

from ._tables import Floats, Integers, Scheme, draw_seen


class Resampling(Scheme):
    """Draws with replacement from the classes seen and `unseen` more, and keeps those that were seen.

    Classes that the estimator distrusts are no part of the population. They are taken to be the rarest, and arise
    independently of the rest.
    """

    def __init__(self, fitted: Fitted, *, unseen: float) -> None:
        self.like = Batch.from_samples([fitted.sample], cutoff=fitted.estimator.largest_count(fitted.options))
        self.lumped_above = self.like.lumped_above[0]
        f = np.append(self.like.classes[0], self.like.abundant)
        self._spurious = np.diff(np.minimum(f.cumsum(), fitted.sample.observed - fitted.observed), prepend=0)
        self._trusted = f - self._spurious
        self._population = fitted.observed + unseen

    def draw(self, rng: np.random.Generator, size: int) -> tuple[Integers, Floats]:
        tables, rounding = draw_seen(rng, size, self._trusted, self._population)
        if self._spurious.any():
            tables += rng.poisson(self._spurious, tables.shape)
        return tables, rounding
