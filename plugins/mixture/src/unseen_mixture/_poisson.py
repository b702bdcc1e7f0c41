"""Every class equally abundant."""

import numpy as np
from scipy.special import pdtrc

from ._family import REACH, Family
from ._special import log_poisson
from ._tables import Floats, Tables


class Poisson(Family):
    """P(j) = λʲ·e^(−λ)/j!. The parameter is ln λ."""

    name = "Poisson"
    size = 1

    def log_pmf(self, j: Floats, parameters: Floats) -> Floats:
        return log_poisson(j, parameters)

    def log_missed(self, parameters: Floats, effort: float = 1) -> Floats:
        return -effort * np.exp(parameters[:, 0])

    def log_beyond(self, cutoff: Floats, parameters: Floats) -> Floats:
        rate = parameters[:, 0]
        beyond: Floats = np.maximum(np.log(pdtrc(cutoff, np.exp(rate))), log_poisson(cutoff + 1, rate))
        return beyond

    def describe(self, parameters: Floats) -> dict[str, float]:
        return {"rate": np.exp(parameters[0])}

    def box(self, tables: Tables) -> tuple[Floats, Floats]:
        return np.log(tables.repeated)[:, None] - REACH, np.log(tables.largest)[:, None] + REACH

    def starts(self, means: Floats) -> Floats:
        return np.asarray(np.log(means[:, :1] - np.array([0, 0.5, 0.9, 0.999]))[:, None, :, None])
