"""Numerical derivatives of an estimate with respect to the frequencies.

An estimator is a black box. It may be noisy (an optimiser's tolerance), have kinks (a `max`), or jump (a choice of
order), and a plain difference across a jump gives a huge, meaningless slope. So each derivative is taken on both
sides at two step sizes, and believed only as far as they agree.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from unseen import Batch, Fitted

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]

# Steps as shares of f_j. The first is wide, to drown noise; the others are for slopes that change within it.
# All are powers of two, so that sums of frequencies stay exact.
_STEPS = (2.0**-8, 2.0**-14, 2.0**-20)
_OFFSETS = np.array([1, 0.5, -0.5, -1])
# How far two readings of a slope may differ, as a share of the standard error that the difference would change.
_SMOOTH, _STEADY = 0.001, 0.02
_MOST_CELLS = 2_000_000


class Surface:
    """U, the classes that an estimator adds to the K seen, as a function of each sample's frequencies.

    There is one entry for each f_j > 0 of each sample, and one for its lumped tail: `f` holds their values.
    An f_j of zero has no variance, and so needs no derivative.
    """

    def __init__(self, fits: Sequence[Fitted]) -> None:
        self._refit = fits[0].refit_batch
        cutoff = fits[0].estimator.largest_count(fits[0].options)
        self._batch = Batch.from_samples([fitted.sample for fitted in fits], cutoff=cutoff)
        self._table = np.column_stack([self._batch.classes, self._batch.abundant])
        self._sample, self._column = np.nonzero(self._table)
        self.f: Floats = self._table[self._sample, self._column]
        self.added: Floats = np.array([fitted.observed - fitted.sample.observed + fitted.unseen for fitted in fits])
        self._unseen = np.array([fitted.unseen for fitted in fits])

    def by_sample(self, values: Floats) -> Floats:
        """The sum of each sample's entries."""
        return np.bincount(self._sample, values, len(self._table)).astype(float)

    def slopes(self) -> Floats:
        """∂U/∂f for each entry; NaN where there is none to be had."""
        with np.errstate(all="ignore"):
            slopes = np.full(len(self.f), np.nan)
            one_sided = slopes.copy()
            pending = np.arange(len(self.f))
            spread = None
            for step in _STEPS:
                ahead, half_ahead, half_behind, behind = self._differences(pending, step)
                # Richardson's extrapolation, on each side and across both.
                sides = np.array([2 * half_ahead - ahead, 2 * half_behind - behind])
                central = (2 * (half_ahead + half_behind) - (ahead + behind) / 2) / 3
                if spread is None:
                    gentler = np.nan_to_num(np.fmin(*np.abs([ahead, behind])))
                    spread = np.sqrt(1 + self._unseen + self.by_sample(gentler**2 * self.f))[self._sample]
                unit = spread[pending] / np.sqrt(self.f[pending])

                steady = np.abs([ahead - half_ahead, behind - half_behind]) <= _STEADY * unit
                smooth = steady.all(axis=0) & (np.abs(sides[0] - sides[1]) <= _SMOOTH * unit)
                slopes[pending[smooth]] = central[smooth]
                # At a kink both sides are steady, and their mean serves. At a jump only one is.
                mean = np.where(steady, sides, 0).sum(axis=0) / steady.sum(axis=0)
                one_sided[pending] = np.where(np.isnan(one_sided[pending]), mean, one_sided[pending])
                if not len(pending := pending[~smooth]):
                    break
            slopes[pending] = one_sided[pending]
        return np.where(self._rounded()[self._sample], np.nan, slopes)

    def _differences(self, entries: Indices, share: float) -> Floats:
        """The slope to each of the four offsets, for each entry."""
        steps = (_OFFSETS[:, None] * share * 2.0 ** np.floor(np.log2(self.f[entries]))).ravel()
        samples, columns = np.tile(self._sample[entries], 4), np.tile(self._column[entries], 4)
        values = np.empty(len(steps))
        rows = max(_MOST_CELLS // self._table.shape[1], 1)
        for start in range(0, len(steps), rows):
            part = slice(start, start + rows)
            table = self._table[samples[part]]
            table[np.arange(len(table)), columns[part]] += steps[part]
            values[part] = self._evaluate(samples[part], table)
        slopes: Floats = (values - self.added[samples]) / steps
        return slopes.reshape(4, -1)

    def _rounded(self) -> NDArray[np.bool_]:
        """Which estimates are whole and ignore a nudge to every frequency: their slopes of zero mean nothing."""
        rounded = np.zeros(len(self._table), bool)
        if len(whole := np.flatnonzero((self._unseen == np.round(self._unseen)) & (self._unseen > 0))):
            uneven = 1 / np.sqrt(np.append(self._batch.counts, 0) + np.pi)
            table = self._table[whole]
            nudge = np.where(table > 0, np.maximum(2.0**-16, table * 2.0**-40), 0) * uneven
            rounded[whole] = self._evaluate(whole, table + nudge) == self.added[whole]
        return rounded

    def _evaluate(self, samples: Indices, table: Floats) -> Floats:
        base = self._batch
        batch = Batch(
            base.counts,
            table[:, :-1],
            table[:, -1],
            base.lumped_above[samples],
            base.individuals[samples],
            base.occasions[samples],
        )
        fits = self._refit(batch)
        return fits.unseen if fits.observed is None else fits.unseen + (fits.observed - batch.observed)
