"""What a fitted probability model says about its own parameters."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from unseen import ProbabilityModel
from unseen.toolkit import count_grid

Floats = NDArray[np.float64]

_EXACT = 256
# Beyond the exact counts, each stands for its neighbours. The scores are smooth there.
_SPACING = 0.02


def counts_up_to(top: float) -> tuple[Floats, Floats]:
    """Counts from 1, and the weights that turn a sum over them into one over every count up to `top`."""
    j = count_grid(top, _EXACT, _SPACING)
    padded = np.concatenate([[0], j, [top + 1]])
    return j, (padded[2:] - padded[:-2]) / 2


def slopes(function: Callable[[Floats], Floats | float], parameters: Floats, size: float = 1e-4) -> Floats:
    """Central differences, one row a parameter."""
    steps = size * np.eye(len(parameters))
    return np.array([(function(parameters + step) - function(parameters - step)) / (2 * size) for step in steps])


def second_slopes(function: Callable[[Floats], float], parameters: Floats, size: float = 1e-3) -> Floats:
    """The Hessian, by central differences."""
    rows = slopes(lambda point: slopes(function, point, size), parameters, size)
    return rows.reshape(len(parameters), len(parameters))


class Cells:
    """The outcomes that the likelihood tells apart for a class that was seen: single counts, and maybe the rest."""

    def __init__(self, model: ProbabilityModel) -> None:
        self._model = model
        self._truncated = model.tail == "truncated" and model.cutoff is not None
        # Barger's likelihood drops the classes above the cutoff, but its information is that of all counts.
        top = 1e15 if model.cutoff is None or model.tail == "ignore" else float(model.cutoff)
        for end in (min(top, _EXACT), top):
            j, weights = counts_up_to(end)
            log_pmf = model.log_pmf(np.append(0, j), model.parameters)
            shares = weights * np.exp(log_pmf[1:]) / -np.expm1(log_pmf[0])
            if not shares.sum() < 1 - 1e-10:
                break
        used = shares > 1e-16 * np.nanmax(shares)
        self._j, self._weights = np.append(0, j[used]), weights[used]
        self._has_rest = not self._truncated and (top < 1e15 or np.isnan(shares).any()) and np.nansum(shares) < 1 - 1e-9

    def log_odds_and_shares(self, parameters: Floats) -> Floats:
        """ln(unseen/counted), and then the log probability of each outcome."""
        log_pmf = self._model.log_pmf(self._j, parameters)
        terms = log_pmf[1:] + np.log(self._weights)
        counted = np.logaddexp.reduce(terms) if self._truncated else np.log(-np.expm1(log_pmf[0]))
        rest = [np.log1p(-np.exp(terms - counted).sum())] if self._has_rest else []
        return np.concatenate([[log_pmf[0] - counted], terms - counted, rest])

    def information(self) -> tuple[Floats, Floats]:
        """The gradient of ln(unseen/counted), and the Fisher information of one counted class."""
        parameters = np.asarray(self._model.parameters, float)
        shares = np.exp(self.log_odds_and_shares(parameters)[1:])
        scores = slopes(self.log_odds_and_shares, parameters).reshape(len(parameters), len(shares) + 1)
        return scores[:, 0], (scores[:, 1:] * shares) @ scores[:, 1:].T
