"""Tables drawn from a fitted probability model (Wang and Lindsay, section 3)."""

from dataclasses import replace

import numpy as np

from unseen import Batch, Caveat, Fitted

from ._likelihood import classes_scaled_up
from ._occupancy import occupancy
from ._population import Population, population
from ._tables import MOST_TRIALS, Floats, Integers, Scheme, draw_seen, spread

# Counts above this are drawn as a lumped tail, so that the work does not grow with the largest count.
_LARGEST_COUNT = 512
# A tail that expects fewer classes than this is left out.
_NEGLIGIBLE = 1e-4
_LEAST_KEPT = 1e-6

_INDEPENDENT = "so each class's count was drawn from the model instead, as in bootstrap-poisson."
_INCIDENCE = Caveat("independent-draws", f"Incidence data have no individuals to draw, {_INDEPENDENT}")
_NO_POPULATION = Caveat("independent-draws", f"No population of Poisson rates matches the model, {_INDEPENDENT}")


class Counts(Scheme):
    """Each of N classes gets an independent count from the model.

    Classes above the cutoff are part of the model only if its likelihood censored them. Otherwise they were set
    aside, and join every table as they are.
    """

    def __init__(self, fitted: Fitted) -> None:
        sample, model = fitted.sample, fitted.fit.model
        assert model is not None
        limits = (fitted.estimator.largest_count(fitted.options), sample.lumped_above)
        lumping = min((limit for limit in limits if limit is not None), default=None)
        cutoff = min((limit for limit in (model.cutoff, sample.lumped_above) if limit is not None), default=None)
        aside_above = np.inf if cutoff is None or model.tail == "censored" else cutoff
        largest = min(limit for limit in (lumping, sample.occasions, _LARGEST_COUNT) if limit is not None)

        with np.errstate(all="ignore"):
            log_pmf = model.log_pmf(np.arange(largest + 1.0), model.parameters)
            if model.tail == "truncated" and aside_above <= largest:
                log_pmf = _within_reach(log_pmf, int(aside_above))
        pmf = np.exp(log_pmf)
        if not 0 < pmf.sum() <= 1 + 1e-6:
            raise ValueError(f"the probabilities of the model of {fitted.estimator.name} add up to {pmf.sum()}")
        beyond = 0 if largest == sample.occasions else max(-np.expm1(log_pmf[0]) - pmf[1:].sum(), 0)

        set_aside = sum(f for j, f in sample.frequencies.items() if j > aside_above)
        set_aside += sample.abundant if aside_above < np.inf else 0
        unseen = fitted.unseen
        if (scaled_up := classes_scaled_up(fitted, model)) > fitted.observed - set_aside:
            unseen *= (fitted.observed - set_aside) / scaled_up  # The rest belong with the classes set aside.
        self._modelled = fitted.observed + unseen - set_aside
        # A truncated model says nothing above its cutoff: its draws there are discarded.
        self._kept = int(min(aside_above, largest + 1)) if model.tail == "truncated" else largest + 1
        chances = np.append(pmf, beyond)
        self._size = self._modelled / chances[: self._kept + 1].sum()

        # The expected numbers of classes seen 0, 1, … times, and in the tail.
        expected = self._size * chances
        if expected[-1] < _NEGLIGIBLE:
            largest = max(int((expected[::-1].cumsum() >= _NEGLIGIBLE).sum()) - 1, 1)
            expected = np.append(expected[: largest + 1], 0)
        else:
            lumping = largest
        self._expected: Floats = expected

        like = Batch.from_samples([sample], cutoff=lumping)
        counts = np.union1d(np.arange(1, largest + 1), like.counts)
        classes = np.zeros((1, len(counts)))
        classes[0, counts.searchsorted(like.counts)] = like.classes[0]
        self.like = replace(like, counts=counts, classes=classes)
        self.lumped_above = np.inf if lumping is None else lumping
        listed = np.where(counts > aside_above, classes[0], 0)
        self._aside = np.append(listed, set_aside - listed.sum()).astype(np.int64)

    def draw(self, rng: np.random.Generator, size: int) -> tuple[Integers, Floats]:
        seen, rounding = self._seen(rng, size)
        discarded = seen[:, self._kept :].sum(axis=1)
        seen[:, self._kept :] = 0
        tables = np.tile(self._aside, (size, 1))
        tables[:, : seen.shape[1] - 1] += seen[:, :-1]
        tables[:, -1] += seen[:, -1]
        return tables, self._size - self._modelled + rounding - discarded

    def _seen(self, rng: np.random.Generator, size: int) -> tuple[Integers, Floats]:
        """The classes seen once, twice, …, and in the tail; and what rounding added to the population."""
        return draw_seen(rng, size, self._expected[1:], self._size)


def _within_reach(log_pmf: Floats, cutoff: int) -> Floats:
    """A truncated model that lies almost wholly above its cutoff, made conditional on the counts that it describes.

    Otherwise the classes to be drawn and discarded would be beyond counting.
    """
    log_kept = np.logaddexp.reduce(log_pmf[: cutoff + 1])
    if log_kept > np.log(_LEAST_KEPT):
        return log_pmf
    return np.where(np.arange(len(log_pmf)) <= cutoff, log_pmf - log_kept, -np.inf)


class Individuals(Counts):
    """N·π_g classes have the rate λ_g, and each individual falls in a class with a chance proportional to its rate."""

    def __init__(self, fitted: Fitted) -> None:
        super().__init__(fitted)
        self._population: Population | None = None
        if fitted.sample.occasions is not None:
            self.remarks = [_INCIDENCE]
        elif self._size < MOST_TRIALS and (found := population(self._expected)):
            self._population = found
        else:
            self.remarks = [_NO_POPULATION]

    def _seen(self, rng: np.random.Generator, size: int) -> tuple[Integers, Floats]:
        if self._population is None:
            return super()._seen(rng, size)
        rates, classes, abundant = self._population
        largest = len(self._expected) - 2
        seen = np.zeros((size, largest + 1), np.int64)
        seen[:, -1] = abundant
        if individuals := round(float(rates @ classes)):
            shares = spread(rng, np.full(size, individuals), rates * classes)
            for group, share in zip(classes.tolist(), shares.T, strict=True):
                seen += occupancy(rng, share, group, largest)[:, 1:]
        if not self._expected[-1]:
            # The tables have no lumped tail, and one class in many thousands of them would fall there.
            seen[:, -2] += seen[:, -1]
            seen[:, -1] = 0
        return seen, np.full(size, round(self._size) - self._size)
