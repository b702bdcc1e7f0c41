"""Occasions of unequal size. Two captures of a class are then rarer than equal occasions would make them."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ._caveat import Caveat
from ._sample import Sample
from ._words import listed

# Equal occasions pass this normal score once in a thousand samples.
_CLEAR = 3.09
# The difference matters if it inflates Chao's bound on the unseen, and the total, by these shares.
_OF_THE_UNSEEN, _OF_THE_TOTAL = 0.1, 0.03
_ENOUGH_DOUBLETONS = 5


def singleton_shares(sample: Sample) -> NDArray[np.float64] | None:
    """Each occasion's share of the singletons, or None if the sample does not know its occasions' sizes.

    Without histories they are expected shares: the odds of capture, where classes are alike.
    """
    if not sample.occasion_totals or not sample.f(1):
        return None
    if sample.histories:
        found = np.zeros(len(sample.occasion_totals))
        for history, classes in sample.histories.items():
            if history.count("1") == 1:
                found[history.index("1")] = classes
    else:
        sizes = np.array(sample.occasion_totals, float) / sample.observed
        low, high = 0.0, 1.0
        for _ in range(40):
            seen = (low + high) / 2
            low, high = (seen, high) if -np.expm1(np.log1p(-seen * sizes).sum()) > seen else (low, seen)
        found = sizes / (1 - seen * sizes)
    return np.asarray(found / found.sum())


def apart(sample: Sample) -> tuple[float, float]:
    """The chance that two singletons come from different occasions, and the variance that it adds to ln(f1²).

    It is the factor in Chao's bound f1²/2f2: 1 for abundances, and 1 − 1/T for equal occasions. The bound then holds
    for occasions of any sizes, so long as a class that is easier to find on one is no harder to find on another.
    """
    f1, shares = sample.f(1), singleton_shares(sample)
    if shares is None or f1 < 2:
        return 1 - 1 / sample.occasions if sample.occasions else 1, 0
    if (chance := 1 - float(shares @ shares)) < 1e-12:
        return 0, 0
    variance = 4 / f1 * (float(shares @ (1 - shares) ** 2) / chance**2 - 1)
    return chance * (f1 / (f1 - 1) if sample.histories else 1), variance


def unequal_occasions(sample: Sample, unseen: float | None, others: Sequence[str]) -> list[Caveat]:
    """The warning for an estimate that took the occasions as equal. `others` names the methods that do not."""
    sizes = sample.occasion_totals
    if not sizes or not unseen or not _clearly_unequal(sample, sizes):
        return []
    excess = _excess(sample, sizes)
    if excess < _OF_THE_UNSEEN or excess * unseen < _OF_THE_TOTAL * (sample.observed + unseen):
        return []
    remedy = f"Use a method that allows for it: {listed(others, 'or')}."
    message = (
        f"The occasions differ in size, from {min(sizes):,} to {max(sizes):,} classes, and this method takes them as "
        "equal. It reads the few repeats as a sign of many unseen, so the estimate tends to be too high, even if it is "
        f"called a lower bound. {remedy if others else 'The package unseen-lists adds methods that allow for it.'}"
    )
    return [Caveat("unequal-occasions", message)]


def lopsided(sample: Sample) -> bool:
    """Whether the occasions' sizes explain much of the lack of repeats, with enough repeats to show it."""
    sizes = sample.occasion_totals
    if not sizes or sample.f(1) < 2 or sample.f(2) < _ENOUGH_DOUBLETONS:
        return False
    return _clearly_unequal(sample, sizes) and _excess(sample, sizes) >= _OF_THE_UNSEEN


def _excess(sample: Sample, sizes: Sequence[int]) -> float:
    """The share of Chao's bound on the unseen that comes of taking the occasions as equal."""
    return 1 - apart(sample)[0] / (1 - 1 / len(sizes))


def _clearly_unequal(sample: Sample, sizes: Sequence[int]) -> bool:
    """Cochran's Q, as a normal score by Wilson and Hilferty's cube root."""
    count, df = len(sizes), len(sizes) - 1
    if not (mixed := sum(f * k * (count - k) for k, f in sample.frequencies.items())):
        return False
    q = df * (count * sum(size**2 for size in sizes) - sum(sizes) ** 2) / mixed
    return math.cbrt(q / df) > 1 - 2 / (9 * df) + _CLEAR * math.sqrt(2 / (9 * df))
