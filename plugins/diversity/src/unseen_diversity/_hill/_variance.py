"""The variance that iNEXT's bootstrap would find (Chao et al. 2014, appendix G), calculated with no draws."""

import numpy as np

from ._counts import Counts, Floats

# A class expected up to this often is given its whole distribution. For the others, three counts serve.
_RARE = 12
_RARE_REACH = 36


class Resamples:
    """Samples from a population like the one seen, in which `missing` equal classes hold the share `deficit`.

    Attributes:
        grid: The counts at which `variance` needs a statistic's influence. It starts with those observed.
    """

    def __init__(self, counts: Counts, missing: float, deficit: float) -> None:
        n, means, classes = counts.n, counts.times, counts.classes
        if missing and deficit:
            lacking = counts.total * deficit
            missed = (1 - means / n) ** n
            means = means * np.maximum(1 - lacking * missed / (classes @ (means * missed)), 1e-9)
            classes, means = np.append(np.ceil(missing), classes), np.append(lacking / np.ceil(missing), means)
        rare = means <= _RARE
        means, self._classes = (np.append(values[rare], values[~rare]) for values in (means, classes))
        chances = np.minimum(means / n, 1 - 1e-12)
        self._spreads = means * (1 - chances)
        self._means, self._fixed_total, self._rare = means, not counts.incidence, int(rare.sum())

        small = np.arange(min(n, _RARE_REACH) + 1)
        odds = (chances / (1 - chances))[: self._rare, None]
        log_weights = np.zeros((self._rare, len(small)))
        log_weights[:, 1:] = np.cumsum(np.log(odds * (n - small[:-1]) / small[1:]), axis=1)
        weights = np.exp(log_weights - log_weights.max(axis=1, keepdims=True))
        self._weights = weights / weights.sum(axis=1, keepdims=True)
        self._deviations = small - (self._weights @ small)[:, None]

        centres = np.minimum(np.round(means[self._rare :]), n - 1)
        self._steps = np.maximum(np.minimum(np.round(np.sqrt(3 * self._spreads[self._rare :])), n - centres), 1)
        self._small = slice(len(counts.times), len(counts.times) + len(small))
        self.grid = np.concatenate([counts.times, small, centres - self._steps, centres, centres + self._steps])

    def variance(self, influence: Floats) -> float:
        """Each class adds a part that is linear in its count, and a rest."""
        centred = influence[self._small] - (self._weights @ influence[self._small])[:, None]
        spreads = (self._weights * self._deviations**2).sum(axis=1)
        slopes = (self._weights * self._deviations * centred).sum(axis=1) / np.maximum(spreads, 1e-300)
        rests = (self._weights * (centred - slopes[:, None] * self._deviations) ** 2).sum(axis=1)

        below, middle, above = influence[self._small.stop :].reshape(3, -1)
        slopes = np.append(slopes, (above - below) / (2 * self._steps))
        rests = np.append(rests, ((above - 2 * middle + below) / self._steps**2 * self._spreads[self._rare :]) ** 2 / 2)
        if not self._fixed_total:
            return float(self._classes @ (self._spreads * slopes**2 + rests))
        # One class's gain is the others' loss, so a slope that all share moves nothing.
        shares = self._classes * self._means
        return float(shares @ (slopes - shares @ slopes / shares.sum()) ** 2 + self._classes @ rests)
