"""The sums that the indices need, for every pair of a row of one table and a row of another, as matrix products."""

from collections.abc import Callable
from typing import Any, NamedTuple, Self

import numpy as np

from .._hill._counts import Floats
from ._indices import Pair, Side

# Each sum is over the classes, of a function of the first sample's count times a function of the second's.
_SEEN, _ONCE, _TWICE, _COUNT = range(4)
_FUNCTIONS: tuple[Callable[[Any], Any], ...] = (lambda x: x > 0, lambda x: x == 1, lambda x: x == 2, lambda x: x)
_OF_FIRST = (_ONCE, _SEEN), (_TWICE, _SEEN), (_COUNT, _SEEN), (_COUNT, _ONCE)
_OF_BOTH = (_SEEN, _SEEN), (_ONCE, _ONCE), (_TWICE, _TWICE), (_COUNT, _COUNT)
_PRODUCTS = (*_OF_FIRST, *((b, a) for a, b in _OF_FIRST), *_OF_BOTH)

# For each sample, the rows of `by_class` that pick out its singletons or doubletons.
RARE_ROWS = np.array([[False] * 4 + [product[side] in (_ONCE, _TWICE) for product in _PRODUCTS] for side in (0, 1)])

# Single precision is twice as quick, and adds whole numbers exactly up to here. Only Σxy can pass a sample's total.
_EXACT_IN_SINGLE = 2**24
_COLUMNS = 2048  # that are made dense at a time
_SPARSE_COST = 300  # A sparse product takes about this many times as long for each multiplication.


class Rows(NamedTuple):
    """Some samples: their counts as a CSC array, and for each its individuals or occasions, Σx and Σx²."""

    counts: Any
    own_sums: Floats

    @classmethod
    def of(cls, counts: Any, sizes: Floats) -> Self:
        real = counts.astype(float)
        own_sums = np.array([sizes, real.sum(axis=1), real.power(2).sum(axis=1)])
        return cls(real.astype(np.float32 if own_sums[1].max() < _EXACT_IN_SINGLE else float).tocsc(), own_sums)


def all_pairs(one: Rows, other: Rows) -> Pair:
    tables = one.counts, other.counts
    shape = one.counts.shape[0], other.counts.shape[0]
    overlaps = np.diff(one.counts.indptr).astype(float) * np.diff(other.counts.indptr)
    common = overlaps * _SPARSE_COST > shape[0] * shape[1]
    sums = np.zeros((len(_PRODUCTS), *shape))

    if len(rare := np.flatnonzero(~common & (overlaps > 0))):
        left, right = (
            [type(part)((f(part.data).astype(float), part.indices, part.indptr), part.shape) for f in _FUNCTIONS]
            for part in (table[:, rare] for table in tables)
        )
        sums += [(left[a] @ right[b].T).toarray() for a, b in _PRODUCTS]
    columns = np.flatnonzero(common)
    for start in range(0, len(columns), _COLUMNS):
        parts = (table[:, columns[start : start + _COLUMNS]].toarray() for table in tables)
        left, right = ([f(part).astype(part.dtype, copy=False) for f in _FUNCTIONS] for part in parts)
        sums[:-1] += [left[a] @ right[b].T for a, b in _PRODUCTS[:-1]]
        sums[-1] += left[_COUNT].astype(float) @ right[_COUNT].astype(float).T
    return _pair(one.own_sums[:, :, None], other.own_sums[:, None, :], sums)


def by_class(x: Floats, y: Floats) -> Floats:
    """What each class adds to each sum: Σx, Σx², Σy, Σy², and then the products. `summed` reads them."""
    left, right = ([f(counts) for f in _FUNCTIONS] for counts in (x, y))
    return np.array([x, x * x, y, y * y, *(left[a] * right[b] for a, b in _PRODUCTS)], float)


def summed(sums: Floats, occasions: tuple[int, int] | None) -> Pair:
    n1, n2 = sums[[0, 2]] if occasions is None else np.array(occasions, float)
    return _pair((n1, *sums[:2]), (n2, *sums[2:4]), sums[4:])


def _pair(first: Any, second: Any, products: Floats) -> Pair:
    return Pair(Side(*first, *products[:4]), Side(*second, *products[4:8]), *products[8:])
