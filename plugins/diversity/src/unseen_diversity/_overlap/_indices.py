"""Shared classes (Pan, Chao and Foissner 2009), and similarities (Chao, Chazdon, Colwell and Shen 2005).

Every formula takes arrays, with an entry for each pair of samples.
"""

from typing import NamedTuple

import numpy as np

from .._hill._counts import Floats

SIMILARITIES = ("chao-jaccard", "chao-sorensen", "morisita")


class Side(NamedTuple):
    """One sample of a pair, with counts x.

    Attributes:
        n, total, squares: Its individuals or occasions, Σx, and Σx².
        singletons, doubletons: The shared classes that it saw once, and twice.
        in_shared: Σx over the shared classes.
        in_barely_shared: Σx over the classes that the other sample saw once.
    """

    n: Floats
    total: Floats
    squares: Floats
    singletons: Floats
    doubletons: Floats
    in_shared: Floats
    in_barely_shared: Floats


class Pair(NamedTuple):
    """The classes that both samples saw at all, saw once, and saw twice; and the sum of the products of counts."""

    first: Side
    second: Side
    observed: Floats
    singletons: Floats
    doubletons: Floats
    products: Floats


def shared_classes(pair: Pair) -> Floats:
    """A lower bound, as Chao1 is. Where no class is a doubleton in both, all three terms are bias-corrected."""
    corrected = pair.doubletons < 0.5

    def unseen(seen: Side | Pair) -> Floats:
        return seen.singletons * (seen.singletons - corrected) / (seen.doubletons + corrected) / 2

    k1, k2 = 1 - 1 / pair.first.n, 1 - 1 / pair.second.n
    return pair.observed + k1 * unseen(pair.first) + k2 * unseen(pair.second) + k1 * k2 * unseen(pair) / 2


def shared_share(own: Side, other: Side) -> Floats:
    """The share of a population that belongs to shared classes, seen as such or not. It may come out above 1."""
    missed = (1 - 1 / other.n) * other.singletons / (2 * np.where(other.doubletons < 0.5, 1, other.doubletons))
    return np.asarray((own.in_shared + missed * own.in_barely_shared) / own.total)


def sorensen(u: Floats, v: Floats) -> Floats:
    return np.asarray(2 * u * v / np.maximum(u + v, 1e-300))


def jaccard(sorensen: Floats) -> Floats:
    """uv/(u + v − uv), from 2uv/(u + v)."""
    return sorensen / (2 - sorensen)


def morisita(pair: Pair, *, by_occasion: bool = False) -> Floats:
    """NaN if no class was seen twice in either sample. It may come out above 1.

    Incidences are taken as if they were individuals, as SpadeR takes them, which overstates the index where occasions
    are few. `by_occasion` corrects that.
    """
    within = sum(
        (side.squares - side.total) / side.total**2 / (1 - 1 / (side.n if by_occasion else side.total))
        for side in (pair.first, pair.second)
    )
    between = 2 * pair.products / (pair.first.total * pair.second.total)
    return np.where(between > 0, between / np.where(within > 0, within, np.nan), 0)


def estimates(pair: Pair) -> dict[str, Floats]:
    """Each index by name. NaN where a sample has fewer than two individuals or occasions."""
    with np.errstate(divide="ignore", invalid="ignore"):
        u, v = (np.minimum(shared_share(*sides), 1) for sides in (pair[:2], pair[1::-1]))
        found = shared_classes(pair), jaccard(sorensen(u, v)), sorensen(u, v), np.minimum(morisita(pair), 1)
    usable = (np.minimum(pair.first.n, pair.second.n) > 1) & (np.minimum(pair.first.total, pair.second.total) > 0)
    return {name: np.where(usable, x, np.nan) for name, x in zip(("shared", *SIMILARITIES), found, strict=True)}
