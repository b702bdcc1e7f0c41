"""The population from which Chao et al. (2014, appendix G) bootstrap, and the counts that it would give."""

from dataclasses import dataclass
from typing import Self

import numpy as np

import unseen

from ._extrapolation import Chao
from ._table import Floats, Table

_NODES = 48
_MOST_UNSEEN = 1e15  # More classes, sharing the same total, would give the same samples.


@dataclass(frozen=True, eq=False)
class Assemblage:
    """Each of `classes[g]` classes is seen `counts[g, k]` times with probability `chances[g, k]`."""

    table: Table
    classes: Floats
    counts: Floats
    chances: Floats

    @classmethod
    def of(cls, table: Table) -> Self:
        """The rare classes give up the share that coverage lacks, and the unseen ones divide it equally."""
        table = table.for_bands
        chao, n = Chao.of(table), table.n
        classes, means = table.f, table.j
        if chao.unseen:
            lacking = table.total * chao(np.array([n]))[1][0]
            with np.errstate(divide="ignore"):
                missed = np.exp(n * np.log1p(-table.j / n))
            means = means * np.maximum(1 - lacking * missed / (classes @ (means * missed)), 1e-9)
            f0 = min(np.ceil(chao.unseen), _MOST_UNSEEN)
            classes, means = np.append(classes, f0), np.append(means, lacking / f0)
        return cls(table, classes, *_distributions(means[:, None], n if table.incidence else np.inf))

    def variances(self, terms: Floats) -> Floats:
        """The variances of sums over the classes. For each sum, the term for each of `counts` is given."""
        weights = (self.classes[:, None] * self.chances).ravel()
        counts = (self.counts - (self.chances * self.counts).sum(axis=1, keepdims=True)).ravel()
        terms = (terms - np.einsum("sgk,gk->sg", terms, self.chances)[:, :, None]).reshape(len(terms), -1)
        if not self.table.incidence:
            # Poisson counts with a fixed total are multinomial, so what the total explains is taken out.
            terms -= np.outer(terms @ (weights * counts) / (weights @ counts**2), counts)
        return np.asarray(terms**2 @ weights)

    def draw(self, rng: np.random.Generator) -> unseen.Sample:
        """A sample of about the same size, lumped as the original is."""
        drawn = rng.multinomial(np.minimum(self.classes, 2.0**62).astype(np.int64), self.chances)
        counts, places = np.unique(np.minimum(self.counts[drawn > 0], 2.0**62), return_inverse=True)
        rows = {int(j): int(f) for j, f in zip(counts, np.bincount(places, drawn[drawn > 0]), strict=True)}
        original = self.table.sample
        listed = {j: f for j, f in rows.items() if j <= (original.lumped_above or j)}
        abundant = sum(rows.values()) - sum(listed.values())
        return unseen.Sample.from_frequencies(
            listed,
            abundant=abundant,
            lumped_above=original.lumped_above,
            individuals=sum(j * f for j, f in rows.items()) if abundant else None,
            occasions=original.occasions,
        )


def _distributions(means: Floats, trials: float) -> tuple[Floats, Floats]:
    """Binomial counts, or Poisson with infinite trials. A wide distribution is taken at every few counts."""
    chance = np.minimum(means / trials, 1 - 1e-12)
    reach = 6 * np.sqrt(means * (1 - chance)) + 6
    stride = np.ceil(2 * reach / _NODES)
    counts = np.maximum(np.floor(means - reach), 0) + stride * np.arange(_NODES)
    # P(x)/P(x − 1), at the middle of each stride.
    x = counts[:, 1:] - (stride - 1) / 2
    log_ratio = np.log(means / x * np.maximum(1 - (x - 1) / trials, 1e-300) / (1 - chance))
    log_chances = np.pad(np.cumsum(stride * log_ratio, axis=1), ((0, 0), (1, 0)))
    chances = np.exp(log_chances - log_chances.max(axis=1, keepdims=True))
    return np.minimum(counts, trials), chances / chances.sum(axis=1, keepdims=True)
