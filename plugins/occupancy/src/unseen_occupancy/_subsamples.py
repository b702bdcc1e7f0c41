"""The data sets D_1 … D_m of section 7.2.2, and the classes seen in each."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise

import numpy as np
from numpy.typing import NDArray

from unseen import Sample

from ._likelihoods import Counts
from ._special import Floats, log_excess, stirling

_PROPORTIONS = {"non2": (1, 2, 3, 4), "non3": (1, 1, 2, 3, 3)}


@dataclass(frozen=True)
class Layout:
    """Consecutive blocks of the individuals. A subsample is one block or, if `nested`, the blocks up to one.

    Attributes:
        shuffles: How many orders the counts are averaged over. Infinity stands for all of them.
    """

    blocks: tuple[int, ...]
    nested: bool
    shuffles: float = 1

    @property
    def sizes(self) -> Floats:
        return np.array(list(accumulate(self.blocks)) if self.nested else self.blocks, float)

    @property
    def shared(self) -> Floats:
        """The individuals that two subsamples of one order have in common."""
        return np.minimum.outer(self.sizes, self.sizes) if self.nested else np.diag(self.sizes)

    @property
    def shared_by_chance(self) -> Floats:
        """The same for subsamples of two independent shuffles, on average."""
        return np.outer(self.sizes, self.sizes / float(sum(self.blocks)))


def proportions(scheme: str, subsamples: int) -> Sequence[int]:
    return _PROPORTIONS.get(scheme, (1,) * subsamples)


def split(individuals: int, parts: Sequence[int]) -> tuple[int, ...]:
    """Whole blocks in these proportions, that leave no individual out."""
    ends = [individuals * part // sum(parts) for part in accumulate(parts, initial=0)]
    return tuple(end - start for start, end in pairwise(ends))


def in_order(order: Sequence[int], layout: Layout) -> Counts:
    return _count(np.array(order), _block_of_each(layout)[None, :], layout)


def shuffled(sample: Sample, layout: Layout, rng: np.random.Generator) -> Counts:
    """The mean over random orders. Dealing out the places at random is the same as shuffling the individuals."""
    counts = np.repeat(list(sample.frequencies), list(sample.frequencies.values()))
    places = np.tile(_block_of_each(layout), (int(layout.shuffles), 1))
    return _count(np.repeat(np.arange(len(counts)), counts), rng.permuted(places, axis=1), layout)


def rarefied(sample: Sample, layout: Layout) -> Counts:
    """The mean over all orders: a class of j individuals is missed with probability C(M − j, m)/C(M, m)."""
    j, f = np.array(list(sample.frequencies.items()), float).T
    total, m = float(sum(layout.blocks)), layout.sizes[:, None]
    possible = j <= total - m
    left = np.where(possible, total - m, total)
    log_missed = j * np.log(left / total) + _log_falling(left, j) - _log_falling(total, j)
    hit = np.where(possible, -np.expm1(np.minimum(log_missed, 0)), 1)
    repeats = np.where(j > 1, np.maximum(j * m / total - hit, 0), 0) @ f
    return Counts(layout.sizes, hit @ f, repeats)


def _log_falling(n: float | Floats, j: Floats) -> Floats:
    """ln of n(n − 1)…(n − j + 1)/n^j."""
    share = j / n
    entropy = np.where(share < 1, (1 - share) * log_excess(np.minimum(share, 1 - 1e-16)), 0) - share * share
    return n * entropy + stirling(n) - stirling(n - j)


def _block_of_each(layout: Layout) -> NDArray[np.int64]:
    return np.repeat(np.arange(len(layout.blocks)), layout.blocks)


def _count(classes: NDArray[np.int64], blocks: NDArray[np.int64], layout: Layout) -> Counts:
    """Each individual has a class, and in each row a block."""
    m = len(layout.blocks)
    pairs = np.sort(classes * m + blocks, axis=1)
    # A class counts in its first block if the subsamples are nested, and otherwise once in each of its blocks.
    new = np.diff(pairs // m if layout.nested else pairs, axis=1, prepend=-1) > 0
    found = np.bincount(pairs[new] % m, minlength=m)
    seen = (found.cumsum() if layout.nested else found) / len(blocks)
    return Counts(layout.sizes, seen, layout.sizes - seen)
