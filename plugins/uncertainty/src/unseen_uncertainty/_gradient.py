"""Numerical derivatives of an estimate with respect to the frequencies.

An estimator is a black box. It may be noisy (an optimiser's tolerance), have kinks (a `max`), or jump (a choice of
order), and a plain difference across a jump gives a huge, meaningless slope. So each derivative is taken on both
sides at two step sizes, and believed only as far as they agree.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from unseen import Batch, BatchFit

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
Refit = Callable[[Batch], BatchFit]

# Steps as shares of f_j. The first is wide, to drown noise; the others are for slopes that change within it.
# All are powers of two, so that sums of frequencies stay exact.
_STEPS = (2.0**-8, 2.0**-14, 2.0**-20)
_OFFSETS = np.array([1, 0.5, -0.5, -1])
# How far two readings of a slope may differ, as a share of the standard error that the difference would change.
_SMOOTH, _STEADY = 0.001, 0.02
# Cells of perturbed tables in one call: few enough to stay in the processor's cache, unless the tables are wide.
_CELLS, _MOST_CELLS, _FEWEST_ROWS = 100_000, 2_000_000, 4096
_WIDE, _ALL = 64, slice(None)


class Surface:
    """U, the classes that an estimator adds to the K seen, as a function of each sample's frequencies.

    There is one entry for each f_j > 0 of each sample, and one for its lumped tail: `f` holds their values.
    An f_j of zero has no variance, and so needs no derivative.

    A `hopeful` surface first tries one narrow step to each side, which is all that a formula needs, at half the
    cost. An optimiser that stops early could pass that test with a wrong slope.
    """

    def __init__(self, batch: Batch, fit: BatchFit, refit: Refit, *, hopeful: bool) -> None:
        self._batch, self._unseen, self._refit, self._hopeful = batch, fit.unseen, refit, hopeful
        # One row a frequency, so that each f_j of the perturbed tables lies together in memory.
        self._table = np.vstack([batch.classes.T, batch.abundant])
        self._sample, self._column = np.nonzero(self._table.T)
        self.f: Floats = self._table[self._column, self._sample]
        self.added = _added(batch, fit)
        self.totals: Floats = batch.observed + self.added

    def by_sample(self, values: Floats) -> Floats:
        """The sum of each sample's entries."""
        return np.bincount(self._sample, values, len(self._batch)).astype(float)

    def slopes(self) -> Floats:
        """∂U/∂f for each entry; NaN where there is none to be had."""
        with np.errstate(all="ignore"):
            slopes = self._quick_slopes() if self._hopeful else np.full(len(self.f), np.nan)
            if len(doubtful := np.flatnonzero(np.isnan(self.by_sample(slopes))[self._sample])):
                slopes[doubtful] = self._careful_slopes(doubtful)
        return np.where(self._rounded()[self._sample], np.nan, slopes)

    def _quick_slopes(self) -> Floats:
        entries = np.arange(len(self.f))
        ahead, behind = self._differences(entries, _STEPS[1] * _OFFSETS[[0, -1]])
        smooth = np.abs(ahead - behind) <= _SMOOTH * self._units(entries, ahead, behind)
        return np.where(smooth, (ahead + behind) / 2, np.nan)

    def _careful_slopes(self, entries: Indices) -> Floats:
        """For all the entries of some samples."""
        slopes = np.full(len(entries), np.nan)
        one_sided = slopes.copy()
        pending = np.arange(len(entries))
        units = None
        for step in _STEPS:
            ahead, half_ahead, half_behind, behind = self._differences(entries[pending], step * _OFFSETS)
            # Richardson's extrapolation, on each side and across both.
            sides = np.array([2 * half_ahead - ahead, 2 * half_behind - behind])
            central = (2 * (half_ahead + half_behind) - (ahead + behind) / 2) / 3
            if units is None:
                units = self._units(entries, ahead, behind)

            steady = np.abs([ahead - half_ahead, behind - half_behind]) <= _STEADY * units[pending]
            smooth = steady.all(axis=0) & (np.abs(sides[0] - sides[1]) <= _SMOOTH * units[pending])
            slopes[pending[smooth]] = central[smooth]
            # At a kink both sides are steady, and their mean serves. At a jump only one is.
            mean = np.where(steady, sides, 0).sum(axis=0) / steady.sum(axis=0)
            one_sided[pending] = np.where(np.isnan(one_sided[pending]), mean, one_sided[pending])
            if not len(pending := pending[~smooth]):
                break
        slopes[pending] = one_sided[pending]
        return slopes

    def _units(self, entries: Indices, ahead: Floats, behind: Floats) -> Floats:
        """The slope at which each entry alone would give its sample's whole standard error, roughly."""
        samples, f = self._sample[entries], self.f[entries]
        gentler = np.nan_to_num(np.fmin(np.abs(ahead), np.abs(behind)))
        variances = 1 + self._unseen + np.bincount(samples, gentler**2 * f, len(self._batch))
        units: Floats = np.sqrt(variances[samples] / f)
        return units

    def _differences(self, entries: Indices, shares: Floats) -> Floats:
        """The slope of each entry, to a step of each of these shares of it."""
        steps = (shares[:, None] * np.ldexp(0.5, np.frexp(self.f[entries])[1])).ravel()
        samples, columns = np.tile(self._sample[entries], len(shares)), np.tile(self._column[entries], len(shares))
        values = np.empty(len(steps))
        width = len(self._table)
        rows = max(_CELLS // width, min(_FEWEST_ROWS, _MOST_CELLS // width), 1)
        for start in range(0, len(steps), rows):
            part = slice(start, start + rows)
            used = self._used(samples[part])
            table = self._table[used].take(samples[part], axis=1)
            place = columns[part] if isinstance(used, slice) else used.searchsorted(columns[part])
            table[place, np.arange(len(place))] += steps[part]
            values[part] = self._evaluate(samples[part], table, used)
        slopes: Floats = (values - self.added[samples]) / steps
        return slopes.reshape(len(shares), -1)

    def _used(self, samples: Indices) -> Indices | slice:
        """The frequencies that these samples have, and the tail. Deep samples share few of their large counts."""
        if len(self._table) < _WIDE:
            return _ALL
        return np.flatnonzero(np.append(self._table[:-1, np.unique(samples)].any(axis=1), True))

    def _rounded(self) -> NDArray[np.bool_]:
        """Which estimates are whole and ignore a nudge to every frequency: their slopes of zero mean nothing."""
        rounded = np.zeros(len(self._batch), bool)
        if len(whole := np.flatnonzero((self._unseen == np.round(self._unseen)) & (self._unseen > 0))):
            uneven = 1 / np.sqrt(np.append(self._batch.counts, 0) + np.pi)[:, None]
            table = self._table[:, whole]
            nudge = np.where(table > 0, np.maximum(2.0**-16, table * 2.0**-40), 0) * uneven
            rounded[whole] = self._evaluate(whole, table + nudge) == self.added[whole]
        return rounded

    def _evaluate(self, samples: Indices, table: Floats, used: Indices | slice = _ALL) -> Floats:
        base = self._batch
        batch = Batch(
            base.counts if isinstance(used, slice) else base.counts[used[:-1]],
            table[:-1].T,
            table[-1],
            base.lumped_above[samples],
            base.individuals[samples],
            base.occasions[samples],
        )
        return _added(batch, self._refit(batch))


def _added(batch: Batch, fit: BatchFit) -> Floats:
    return fit.unseen if fit.observed is None else fit.unseen + (fit.observed - batch.observed)
