"""The log-ratio plot (section 3.1): straight if all classes are equally common, and convex for any other mixture."""

from statistics import NormalDist
from typing import Any

import numpy as np

from ._sequence import Floats

_SIGNIFICANCE = 0.05
# The logarithm of a smaller frequency is too far from normal to test.
_FEWEST_CLASSES = 5


def log_ratio(f: Floats, h: Floats) -> dict[str, Any]:
    """H(x) = ln f_x − ln h(x) − x·ln λ0 (equation 7) where f_x > 0, and its shape. f_1 and f_2 must be positive.

    λ0 only tilts the plot. It is chosen to make H(1) = H(2), which is then the logarithm of the first bound.
    """
    f = np.where(f > 0, f, np.nan)
    x = np.arange(1, len(f) + 1)
    log_moments = np.log(f / h)
    values = log_moments - x * (log_moments[1] - log_moments[0])

    # Each ln f_x has a variance of about 1/f_x. Bonferroni's rule shares the error rate among the bends.
    tested = np.where(f >= _FEWEST_CLASSES, f, np.nan)
    z = np.diff(values, 2) / np.sqrt(1 / tested[:-2] + 4 / tested[1:-1] + 1 / tested[2:])
    shape = None
    if bends := int(np.isfinite(z).sum()):
        critical = -NormalDist().inv_cdf(_SIGNIFICANCE / 2 / bends)
        shape = "not-convex" if np.nanmin(z) < -critical else "convex" if np.nanmax(z) > critical else "linear"
    seen = f > 0
    return {"counts": x[seen], "values": values[seen], "se": 1 / np.sqrt(f[seen]), "shape": shape}
