"""How far a sample is from a fitted model, as a statistic that is chi-squared if the model is right."""

import numpy as np

from unseen import Sample

from ._lists import Floats, Lists
from ._margins import Margins
from ._newton import Maximum

# The deviance is near chi-squared if there are at most so many lists, and Cochran's rule holds for the histories:
# none is expected less than once, and at most a fifth less than five times.
_MOST_LISTS, _ENOUGH, _SPARSE_SHARE = 10, 5, 0.2


def misfit(sample: Sample, margins: Margins, fit: Maximum, expected: Floats) -> tuple[float, int, str]:
    """The deviance of the histories, or where they are too sparse for that, Pearson's statistic of their margins."""
    places = margins.lists.places
    if sample.histories is None:
        frequencies = np.bincount(list(sample.frequencies), list(sample.frequencies.values()), len(expected))
        return *_of_frequencies(frequencies.astype(float), expected, fit), "frequencies"
    lists = Lists.of(sample)
    if len(places) < len(lists):
        lists = lists.without([place for place in lists.places if place not in places])
    if len(lists) <= _MOST_LISTS and lists.histories is not None and lists.counts is not None:
        every = np.arange(1, 2 ** len(lists))[:, None] >> np.arange(len(lists)) & 1
        cells = _expected(every.astype(float), margins, fit)
        df = len(cells) - 1 - len(fit.coefficients)
        if not df or (cells.min() >= 1 and np.mean(cells < _ENOUGH) <= _SPARSE_SHARE):
            deviance = 2 * float(lists.counts @ np.log(lists.counts / _expected(lists.histories, margins, fit)))
            return max(deviance, 0), df, "deviance"
    statistic, df = _of_frequencies(lists.frequencies, expected, fit)
    if margins.own_sizes or margins.pairs:
        return statistic, df, "frequencies"
    return statistic + _cochran(lists), df + len(lists) - 1, "frequencies and sizes"


def _expected(histories: Floats, margins: Margins, fit: Maximum) -> Floats:
    k = histories.sum(axis=1)
    pairs = [histories[:, a] * histories[:, b] for a, b in margins.pairs]
    captures = histories @ np.eye(max(margins.columns) + 1)[margins.columns]
    columns = np.column_stack([captures, *pairs, fit.design.by_count[k.astype(int)]])
    return np.asarray(margins.lists.observed * np.exp(columns @ fit.coefficients - fit.log_total))


def _of_frequencies(frequencies: Floats, expected: Floats, fit: Maximum) -> tuple[float, int]:
    """Pearson's statistic for the classes on k lists, with neighbouring k pooled until enough are expected."""
    starts, pooled = [1], 0.0
    for k in range(1, len(expected) - 1):
        pooled += expected[k]
        if pooled >= _ENOUGH and expected[k + 1 :].sum() >= _ENOUGH:
            starts.append(k + 1)
            pooled = 0
    # The fit has matched their number, their mean, and one more moment for each column of heterogeneity.
    df = len(starts) - 2 - fit.design.by_count.shape[1]
    if df < 1:
        return 0.0, 0
    seen, due = np.add.reduceat(frequencies, starts), np.add.reduceat(expected, starts)
    return float(((seen - due) ** 2 / due).sum()), df


def _cochran(lists: Lists) -> float:
    """Cochran's Q for equal lists. It is conditional on the frequencies, and so independent of their statistic."""
    count, k = len(lists), np.arange(len(lists) + 1)
    return float(count**2 * (count - 1) * lists.sizes.var() / (lists.frequencies @ (k * (count - k))))
