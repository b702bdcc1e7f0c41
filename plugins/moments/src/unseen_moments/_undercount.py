"""How far the bounds fall short of the truth, for a known distribution of counts (section 4.4)."""

from collections.abc import Iterable
from numbers import Integral

import numpy as np

from unseen import DataError

from ._sequence import lower_bounds

# Double precision gives out well before this order.
_MOST_ORDERS = 40


def undercounts(probabilities: Iterable[float], *, occasions: int | None = None) -> list[dict[str, float]]:
    """The share of the classes that the bound of each order would leave uncounted, however large the population.

    Args:
        probabilities: P(0), P(1), …, P(2p) of a Poisson mixture, or of a binomial mixture with `occasions`.
        occasions: The number of trials of a binomial mixture.

    Returns:
        For each `order`, its `undercount` P(0) − μ_p as a share of all classes, and its `unseen_undercount`
        1 − μ_p/P(0). The list ends early where the mixture's points are used up, or double precision is.

    >>> [round(row["unseen_undercount"], 3) for row in undercounts([0.5 ** (j + 1) for j in range(7)])]
    [0.5, 0.333, 0.25]
    """
    try:
        pmf = np.fromiter(probabilities, float)
    except (TypeError, ValueError):
        raise DataError("The probabilities must be a list of numbers: P(0), P(1), P(2) and so on.") from None
    if len(pmf) < 3 or not (pmf[:3] > 0).all():
        raise DataError("The first order needs P(0), P(1) and P(2), all positive.")
    if not ((pmf >= 0).all() and pmf.sum() <= 1 + 1e-9):
        raise DataError("The probabilities must be numbers from 0 to 1 that add up to at most 1.")
    if occasions is not None and not (isinstance(occasions, Integral) and occasions >= np.flatnonzero(pmf)[-1]):
        raise DataError(f"occasions must be a whole number, no less than the largest count. It was {occasions!r}.")

    bounds = lower_bounds(pmf[None, 1 : 2 * _MOST_ORDERS + 1], np.array([occasions], float))
    shares = 1 - bounds.unseen[bounds.definite] / pmf[0]
    if (shares < -1e-4).any():
        kind = "Poisson" if occasions is None else "binomial"
        raise DataError(f"These are not the probabilities of a {kind} mixture: P(0) is below its own lower bound.")
    return [
        {"order": order, "undercount": share * float(pmf[0]), "unseen_undercount": share}
        for order, share in enumerate(np.maximum(shares, 0).tolist(), 1)
    ]
