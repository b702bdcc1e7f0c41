"""The geometric mixtures' likelihood for one sample at many cutoffs, where `catchall` spends its time."""

from functools import cache

import numpy as np

from ._cutoffs import in_blocks
from ._family import REACH
from ._geometric import Geometric
from ._newton import Maxima, Objective, maximize
from ._tables import Floats, Rows, Tables

# A component whose ln θ is this far below the log share of classes seen twice or more gives little but singletons.
_FADING = 2.0


class Nested(Geometric):
    """For tables that are one sample at ascending cutoffs, with the tail ignored. They share their counts."""

    def log_shares(self, counts: Floats, parameters: Floats) -> Floats:
        """ln P(j | seen), for each row of parameters and the same counts."""
        rest, _, weight, decay = _natural(parameters)
        terms, slowest = _decayed(decay, counts - 1)
        terms *= (weight * rest)[:, :, None]
        shares: Floats = np.log(terms.sum(axis=0)) - slowest[:, None] * (counts - 1)
        return shares

    def shares_beyond(self, counts: Floats, parameters: Floats) -> Floats:
        """P(X > j | seen), for a single row of parameters."""
        _, _, weight, decay = _natural(parameters)
        shares: Floats = weight[:, 0] @ np.exp(np.maximum(-decay * counts, -200.0))
        return shares

    def search(
        self, tables: Tables, rows: Rows, start: Floats, box: tuple[Floats, Floats], to_beat: Floats | None
    ) -> Maxima:
        """With so many starts the slowest sets the time, so none may creep to the edge, or after a better one."""
        k = self.components
        return maximize(
            self.objective(tables, rows),
            start,
            *box,
            to_beat,
            rivals=rows if (rows[1:] == rows[:-1]).any() else None,
            place=lambda parameters: np.sort(parameters[:, :k], axis=1),
            fading=np.where(np.arange(self.size) < k, box[0] + REACH - _FADING, -np.inf),
        )

    def objective(self, tables: Tables, rows: Rows) -> Objective:
        passed, widths = tables.counts[-1] - 1, tables.widths[rows]
        shares = tables.classes[rows, : widths.max()] / tables.size[rows, None]

        def derivatives(parameters: Floats, live: Rows) -> tuple[Floats, ...]:
            return in_blocks(
                lambda run, width: _derivatives(
                    parameters[run], passed[:width], shares.take(live[run], axis=0)[:, :width]
                ),
                widths[live],
            )

        return derivatives


def _natural(parameters: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """By component and row: 1 − c and c = θ/(1 + θ), the share u, and −ln c."""
    k = (parameters.shape[1] + 1) // 2
    natural = np.empty((2 * k, len(parameters)))
    natural[-1] = 1
    np.exp(parameters.T, out=natural[:-1])
    mean, weight = natural[:k], natural[k:]
    rest = np.reciprocal(mean + 1.0)
    return rest, mean * rest, weight / np.add.reduce(weight), np.log1p(np.reciprocal(mean))


def _decayed(decay: Floats, passed: Floats) -> tuple[Floats, Floats]:
    """Each component's cʲ⁻¹ beside that of the slowest to decay, so that no count's sum underflows; and that decay."""
    slowest = np.minimum.reduce(decay)
    terms = (slowest - decay)[:, :, None] * passed
    return np.exp(np.maximum(terms, -200.0, out=terms), out=terms), slowest


def _derivatives(parameters: Floats, passed: Floats, shares: Floats) -> tuple[Floats, Floats, Floats]:
    """The log-likelihood of a class, with its gradient and Hessian.

    A component's score s is linear in the count: (j − 1)·(1 − c) − c. So with its memberships b, every sum over the
    counts is an entry of one matrix: the products of b·s and b with each other, with 1 and with j − 1.
    """
    rest, c, weight, decay = _natural(parameters)
    k, rows = rest.shape
    terms, slowest = _decayed(decay, passed)
    terms *= (weight * rest)[:, :, None]
    total = np.add.reduce(terms)
    columns = np.empty((2 * k + 3, rows, len(passed)))
    scores, belongs = columns[:k], np.divide(terms, total, out=columns[k : 2 * k])
    np.multiply(rest[:, :, None], passed, out=scores)
    scores -= c[:, :, None]
    scores *= belongs
    columns[-3], columns[-2] = 1, passed
    np.log(total, out=columns[-1])
    products = (columns[:-2] * shares).transpose(1, 0, 2) @ columns.transpose(1, 2, 0)

    sums, moments = products[:, :, -3:-1].T.copy()
    pulls, members = sums[:k], sums[k:-1]
    bends = rest * (moments[:k] - c * (moments[k:-1] + members)) - c * pulls
    members -= weight
    size = 2 * k - 1
    hessian = (np.concatenate([bends, sums[:size]]).T @ _diagonals(k)).reshape(rows, size, size)
    hessian -= products[:, :size, :size]
    hessian[:, k:, k:] += weight[:-1].T[:, :, None] * weight[:-1].T[:, None]
    return products[:, -1, -1] - slowest * moments[-1], sums[:size].T, hessian


@cache
def _diagonals(k: int) -> Floats:
    """Puts the means' bends, and then the gradient, on the diagonals of the Hessian's quarters where they belong."""
    places, each = np.zeros((3 * k, 2 * k, 2 * k)), np.arange(k)
    places[each, each, each] = places[2 * k + each, k + each, k + each] = 1
    places[k + each, each, k + each] = places[k + each, k + each, each] = 1
    return places[:-1, :-1, :-1].reshape(3 * k - 1, -1)
