"""What every method that works on a ProbabilityModel needs."""

import numpy as np

from .._data._batch import Floats
from .._data._sample import Sample
from ._fit import ProbabilityModel


def count_grid(top: float, exact: int = 128, spacing: float = 0.05) -> Floats:
    """Every count up to `exact`, and then whole numbers about `spacing` apart in their logarithm, up to `top`.

    Work on this grid does not grow with the largest count.

    >>> count_grid(1000, exact=3, spacing=2).tolist()
    [1.0, 2.0, 3.0, 21.0, 144.0, 1000.0]
    """
    top = np.floor(top)
    far = np.geomspace(exact, top, int(np.log(top / exact) / spacing) + 2).round() if top > exact else np.empty(0)
    return np.unique(np.concatenate([np.arange(1.0, min(top, exact) + 1), far]))


def classes_counted(sample: Sample, model: ProbabilityModel) -> int:
    """The classes that entered the model's likelihood. Those above its cutoff did so only if it censored them."""
    if model.cutoff is None or model.tail == "censored":
        return sample.observed
    return sum(f for j, f in sample.frequencies.items() if j <= model.cutoff)
