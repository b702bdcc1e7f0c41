"""The columns that let classes differ in how easily they are caught. Each is a function of k, the captures."""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from ._lists import Floats, Lists
from ._margins import Margins
from ._newton import Maximum, maximise
from ._sums import Design

Kind = Literal["chao", "poisson", "darroch", "gamma"]

# With more lists than this, dropping Chao's bends one at a time is slow, and a search needs a good start.
_MANY = 20
# A bend is worth adding if its score is more than this many standard deviations, which is rounding.
_LEAST_SCORE = 1e-4


def fit_with(
    margins: Margins, by_count: Floats, start: Floats, *, most: int | None = None, unseen: float | None = None
) -> Maximum:
    lists = margins.lists
    means = np.concatenate([margins.means, lists.frequencies @ by_count / lists.observed])
    return maximise(Design(margins.blocks, by_count, most), means, lists.observed, start, unseen)


def shape(kind: Kind, lists: Lists) -> Floats:
    """The one column of Rivest and Baillargeon's (2007) Poisson, Darroch or gamma model."""
    k = np.arange(len(lists) + 1.0)[:, None]
    if kind == "darroch":
        return k**2 / 2
    if kind == "gamma":
        return np.asarray(np.log(3.5 / (3.5 + k)))
    # 2^k − 1, scaled and capped so that its square is a float. Far beyond the data, a cap changes nothing.
    most = np.flatnonzero(lists.frequencies)[-1]
    return np.asarray(2.0 ** np.minimum(k - most, 300) - 2.0**-most)


def fit_shape(margins: Margins, plain: Maximum, column: Floats) -> Maximum:
    """A model with one column of heterogeneity, from the `plain` fit without it."""
    start = 0.0
    if len(margins.lists) > _MANY:
        # 2^k puts a cliff in the likelihood, where the history of all 1s takes over. Bisection finds its edge.
        log_weights = plain.design.log_weights_by_count(plain.coefficients)[1:]
        excess = column[1:, 0] - margins.lists.frequencies @ column / margins.lists.observed
        low, high = -300.0, 300.0
        for _ in range(70):
            middle = (low + high) / 2
            start = 1e-100 * float(np.sinh(middle))
            tilted = log_weights + start * column[1:, 0]
            low, high = (low, middle) if np.exp(tilted - tilted.max()) @ excess > 0 else (middle, high)
    return fit_with(margins, column, np.append(plain.coefficients, start))


def bends(lists: int, places: Sequence[int]) -> Floats:
    """Chao's columns: each is 0 up to its place, and then rises by 1 with each capture."""
    return np.asarray(np.maximum(np.arange(lists + 1.0)[:, None] - np.array(places, float), 0))


def fit_chao(margins: Margins, plain: Maximum) -> Maximum:
    """Chao's model. No mixture of classes bends downward, so no coefficient of a bend may be negative.

    Args:
        plain: The fit without heterogeneity.
    """
    if len(margins.lists) <= _MANY:
        return _by_dropping(margins, plain)
    return best_bends(margins, plain)


def _by_dropping(margins: Margins, plain: Maximum) -> Maximum:
    """Drop the first negative bend and fit again, until none is negative. That gives Rcapture's numbers."""
    count, width = len(margins.lists), len(margins.means)
    places, most = list(range(2, count)), np.flatnonzero(margins.lists.frequencies)[-1]
    while places:
        # No class lies beyond a bend at `most` or later, so it is steeply negative, and hides those after it.
        within = [place for place in places if place < most]
        cliff = places[len(within)] if places[len(within) :] else None
        found = fit_with(
            margins, bends(count, within), np.append(plain.coefficients, np.zeros(len(within))), most=cliff
        )
        if len(negative := np.flatnonzero(found.coefficients[width:] < 0)):
            del places[negative[0]]
        elif cliff is not None:
            places.remove(cliff)
        else:
            return found
    return plain


def best_bends(margins: Margins, start: Maximum, unseen: float | None = None) -> Maximum:
    """The maximum of Chao's model, by Lawson and Hanson's active set. It takes a fit for each bend that changes.

    Args:
        start: A fit with any bends, none of them negative.
        unseen: If given, the fit is for this number unseen.
    """
    lists, width = margins.lists, len(margins.means)
    every = bends(len(lists), range(len(lists)))
    places = ((start.design.by_count == 0).sum(axis=0) - 1).tolist()
    allowed = start.coefficients
    for _ in range(3 * len(lists)):
        while (found := fit_with(margins, every[:, places], allowed, unseen=unseen)).coefficients[width:].min(
            initial=0
        ) < 0:
            # Go toward the new fit as far as the constraint allows, and drop the bend that reaches zero.
            negative = width + np.flatnonzero(found.coefficients[width:] < 0)
            reach = allowed[negative] / (allowed[negative] - found.coefficients[negative])
            first = int(negative[reach.argmin()])
            allowed = np.delete(allowed + reach.min() * (found.coefficients - allowed), first)
            del places[first - width]
        log_shares = found.design.log_weights_by_count(found.coefficients)
        if unseen is None:
            expected = lists.observed * np.exp(log_shares - found.log_total)
        else:
            expected = (lists.observed + unseen) * np.exp(log_shares - np.logaddexp(0, found.log_total))
        scores = (lists.frequencies - expected) @ every / np.sqrt(1 + (lists.frequencies + expected) @ every**2)
        scores[[0, 1, *places]] = 0
        if not scores.max() > _LEAST_SCORE:
            break
        places.append(int(scores.argmax()))
        allowed = np.append(found.coefficients, 0)
    return found
