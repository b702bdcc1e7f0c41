"""Surveys of species: the counts that the same effort would have given, had it been spread evenly."""

from dataclasses import replace

import numpy as np

from unseen import Sample

from .._grid import Floats
from ._occasions import Occasions, frequencies

_X: Floats = np.arange(-12, 14, 0.25)
# The mixture starts as a bell, which is all that few occasions leave it. In simulations, an SD of 1.2 corrected too
# much, and a flat start too little.
_START_SD, _START_ELSEWHERE = 2.0, 1e-4
# Enough for the mixture to follow the counts. Its finer shape has little bearing on the result.
_STEPS = 60
# Occasions that change the chance of a repeat by less than this share are as good as equal.
_NEGLIGIBLE = 0.003


def evened(sample: Sample) -> Sample:
    """The same classes, with the counts of equal occasions on which each class is as likely to be missed altogether.

    So the unseen are the same too. A rough mixture is fitted to the counts, and gives their distribution under either
    kind of occasions. Each class keeps its place in that distribution.
    """
    sizes = np.array(sample.occasion_totals or (), float)
    if np.count_nonzero(sizes) < 2 or sample.abundant or sizes.var() / sizes.mean() ** 2 < _NEGLIGIBLE * len(sizes):
        return sample
    occasions = Occasions.of(sample)
    f = frequencies(sample, len(occasions))[1:]
    unequal = _given_seen(occasions.counts(_X))
    # Their rates are the same if on each occasion −ln of the chance of a miss is 1/T of the whole.
    each = occasions.rates(_X) / len(sizes)
    equal = _given_seen(Occasions.having(np.zeros(len(sizes))).counts(each + np.log(-np.expm1(-each) * len(sizes))))

    weights = np.exp(-(((_X - occasions.depth_if_alike(sample)) / _START_SD) ** 2) / 2) + _START_ELSEWHERE
    for _ in range(_STEPS):
        weights *= (f / f.sum() / (unequal @ weights)) @ unequal
    below = np.interp((equal @ weights).cumsum(), np.append(0, (unequal @ weights).cumsum()), np.append(0, f.cumsum()))
    below[-1] = f.sum()
    table = {k: int(classes) for k, classes in enumerate(np.diff(below.round(), prepend=0), 1)}
    # The sizes stay, as the forecasts read from them how much the plots differ.
    return replace(Sample.from_frequencies(table, occasions=len(sizes)), occasion_totals=sample.occasion_totals)


def _given_seen(chances: Floats) -> Floats:
    return np.asarray(chances[1:] / chances[1:].sum(axis=0))
