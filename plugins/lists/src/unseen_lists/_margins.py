"""The part of a loglinear model that describes the lists: their sizes, and the pairs that depend on each other."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from unseen.toolkit import listed

from ._lists import Floats, Lists, NoAnswerError, Pair
from ._sums import Block

# Up to this many patterns, listing them all is quicker than the chain over blocks. Its blocks are smaller.
_LISTED, _BLOCK = 1024, 64
# The work doubles with each list in one web of dependent pairs, and grows as the cube of the number of lists.
_MOST_LINKED, _MOST_LISTS = 14, 1000
# Among more lists than this, it pays to fit those of one size as one. By symmetry their coefficients are equal.
_MANY = 10


@dataclass(frozen=True, eq=False)
class Margins:
    """The columns that count captures, and then one for each pair.

    Attributes:
        columns: For each list, the column that counts its captures.
        means: Those of the columns, over the classes observed.
    """

    lists: Lists
    own_sizes: bool
    pairs: Sequence[Pair]
    columns: list[int]
    blocks: Sequence[Block]
    means: Floats

    @classmethod
    def of(cls, lists: Lists, own_sizes: bool, pairs: Sequence[Pair]) -> Self:
        webs = _webs(pairs)
        _require_feasible(lists, webs)
        linked = {i for web in webs for i in web}
        if not own_sizes:
            columns = [0] * len(lists)
        elif len(lists) <= _MANY:
            columns = list(range(len(lists)))
        else:
            keys = [-i if i in linked else size for i, size in enumerate(lists.sizes.tolist())]
            columns = np.unique(keys, return_inverse=True)[1].tolist()
        totals = np.bincount(columns, lists.sizes).astype(float)
        if pairs:
            if lists.overlaps is None:
                raise NoAnswerError("no-histories", "This sample knows its lists' sizes, but not their overlaps.")
            totals = np.append(totals, [lists.overlaps[pair] for pair in pairs])

        if own_sizes and len(lists) <= _MANY:
            blocks = [_patterns(range(len(lists)), columns, pairs, len(totals))]
        else:
            alike = Counter(column for i, column in enumerate(columns) if i not in linked)
            blocks = [_patterns(web, columns, pairs, len(totals)) for web in webs]
            blocks = _packed(blocks + [_interchangeable(n, column, len(totals)) for column, n in alike.items()])
        return cls(lists, own_sizes, pairs, columns, blocks, totals / lists.observed)

    @property
    def parameters(self) -> int:
        return (len(self.lists) if self.own_sizes else 1) + len(self.pairs)

    def start(self) -> Floats:
        """Independent lists, at the total for which the expected pairs of captures are those seen."""
        sizes, k = self.lists.sizes, np.arange(len(self.lists) + 1)
        total = max((sizes.sum() ** 2 - sizes @ sizes) / (self.lists.frequencies @ (k * (k - 1))), self.lists.observed)
        chances = np.bincount(self.columns, sizes) / np.bincount(self.columns) / total
        return np.append(np.log(chances / (1 - chances)), np.zeros(len(self.pairs)))


def _webs(pairs: Sequence[Pair]) -> list[list[int]]:
    """The sets of lists that the pairs link."""
    webs: list[set[int]] = []
    for pair in map(set, pairs):
        webs = [web for web in webs if not web & pair] + [pair.union(*(web for web in webs if web & pair))]
    return [sorted(web) for web in webs]


def _require_feasible(lists: Lists, webs: Sequence[Sequence[int]]) -> None:
    if len(lists) > _MOST_LISTS:
        raise NoAnswerError("too-many-lists", f"There are {len(lists):,} lists, and the most is {_MOST_LISTS:,}.")
    for web in webs:
        if len(web) > _MOST_LINKED:
            names = listed((lists.names[i] for i in web), most=3)
            raise NoAnswerError("too-many-lists", f"The dependent pairs link {names}. The most is {_MOST_LINKED}.")


def _patterns(members: Sequence[int], columns: Sequence[int], pairs: Sequence[Pair], width: int) -> Block:
    on = np.arange(2 ** len(members))[:, None] >> np.arange(len(members)) & 1
    values = on @ np.eye(width)[[columns[i] for i in members]]
    for column, (a, b) in enumerate(pairs, width - len(pairs)):
        if a in members:
            values[:, column] = on[:, members.index(a)] * on[:, members.index(b)]
    return Block(on.sum(axis=1), np.zeros(len(on)), values)


def _interchangeable(count: int, column: int, width: int) -> Block:
    k = np.arange(count + 1)
    values = np.zeros((count + 1, width))
    values[:, column] = k
    return Block(k, np.append(0, np.log((count - k[:-1]) / k[1:]).cumsum()), values)


def _packed(blocks: Sequence[Block]) -> list[Block]:
    most = _LISTED if math.prod(map(len, blocks)) <= _LISTED else _BLOCK
    packed = [blocks[0]]
    for block in blocks[1:]:
        packed[-1:] = [packed[-1].times(block)] if len(packed[-1]) * len(block) <= most else [packed[-1], block]
    return packed
