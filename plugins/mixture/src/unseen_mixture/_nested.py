"""The geometric mixtures' likelihood for one sample at many cutoffs, where `catchall` spends its time."""

import numpy as np

from ._family import REACH
from ._geometric import Geometric, split
from ._newton import Maxima, Objective, maximize
from ._special import softplus
from ._tables import Floats, Rows, Tables

# Rows times counts in one pass: few enough to stay in the processor's cache.
_BLOCK = 6000
# A component whose ln θ is this far below the log share of classes seen twice or more gives little but singletons.
_FADING = 2.0


class Nested(Geometric):
    """For tables that are one sample at ascending cutoffs, with the tail ignored. They share their counts."""

    def log_shares(self, counts: Floats, parameters: Floats) -> Floats:
        """ln P(j | seen), for each row of parameters and the same counts."""
        log_mean, log_share = split(parameters)
        terms, slowest = _decayed(softplus(-log_mean), counts - 1)
        first = np.exp(log_share - softplus(log_mean))
        shares: Floats = np.log((first[:, None] @ terms)[:, 0]) - slowest * (counts - 1)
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
        passed, classes = tables.counts[-1] - 1, tables.classes[-1]
        widths, sizes = tables.widths[rows], tables.size[rows]
        mean_passed = (classes * passed).cumsum()[widths - 1] / sizes
        shares = tables.classes[rows, : widths.max()] / sizes[:, None]
        roots = np.sqrt(shares)

        def block(parameters: Floats, live: Rows, width: int) -> tuple[Floats, ...]:
            return _derivatives(
                parameters, passed[:width], shares[live, :width], roots[live, :width], mean_passed[live]
            )

        def derivatives(parameters: Floats, live: Rows) -> tuple[Floats, ...]:
            # The rows come in order of cutoff, so a block's last is its widest.
            parts, end = [], len(live)
            while end:
                width = widths[live[end - 1]]
                start = max(end - _BLOCK // width - 1, 0)
                parts.append(block(parameters[start:end], live[start:end], width))
                end = start
            return parts[0] if len(parts) == 1 else tuple(map(np.concatenate, zip(*parts[::-1], strict=True)))

        return derivatives


def _derivatives(
    parameters: Floats, passed: Floats, shares: Floats, roots: Floats, mean_passed: Floats
) -> tuple[Floats, Floats, Floats]:
    """The log-likelihood of a class, with its gradient and Hessian.

    A component's score is linear in the count: (j − 1)·(1 − c) − c, with c = θ/(1 + θ). So every sum over the counts
    is an entry of one matrix, the products of the memberships b and of b·(j − 1).
    """
    rows, k = len(parameters), (parameters.shape[1] + 1) // 2
    natural = np.ones((rows, 2 * k))
    np.exp(parameters, out=natural[:, :-1])
    mean, weight = natural[:, :k], natural[:, k:]
    weight = weight / weight.sum(axis=1, keepdims=True)
    rest = 1 / (1 + mean)
    c, first, decay = mean * rest, weight * rest, np.log1p(1 / mean)

    terms, slowest = _decayed(decay, passed)
    total = first[:, None] @ terms
    value = np.einsum("rj,rj->r", shares, np.log(total[:, 0])) - slowest[:, 0] * mean_passed
    columns = np.empty((rows, 2 * k, len(passed)))
    np.multiply(terms, roots[:, None] / total, out=columns[:, k:])
    np.multiply(columns[:, k:], passed, out=columns[:, :k])
    products = columns @ columns.transpose(0, 2, 1)

    # The memberships of a count add up to 1, which gives each component's Σb·(j − 1)ⁿ for n = 0, 1 and 2.
    sums = (products.reshape(rows, 4 * k, k) @ first[:, :, None]).reshape(rows, 2, k, 2) * first[:, None, :, None]
    members, ones, squares = sums[:, 1, :, 1], sums[:, 0, :, 1], sums[:, 0, :, 0]
    pulls = rest * ones - c * members
    to_scores = np.zeros((rows, 2 * k, 2 * k))
    _diagonal(to_scores, 0, 0)[:] = first * rest
    _diagonal(to_scores, 0, k)[:] = -first * c
    _diagonal(to_scores, k, k)[:] = first
    hessian = -(to_scores @ products @ to_scores.transpose(0, 2, 1))
    surplus = members - weight
    hessian[:, k:, k:] += weight[:, :, None] * weight[:, None]
    _diagonal(hessian, 0, 0)[:] += rest * (rest * squares - c * (2 * ones + members)) - c * pulls
    _diagonal(hessian, 0, k)[:] += pulls
    _diagonal(hessian, k, 0)[:] += pulls
    _diagonal(hessian, k, k)[:] += surplus
    return value, np.concatenate([pulls, surplus[:, :-1]], axis=1), hessian[:, :-1, :-1]


def _decayed(decay: Floats, passed: Floats) -> tuple[Floats, Floats]:
    """Each component's cʲ⁻¹ beside that of the slowest to decay, so that no count's sum underflows; and that decay."""
    slowest = decay.min(axis=1, keepdims=True)
    terms = (slowest - decay)[:, :, None] * passed
    return np.exp(np.maximum(terms, -200, out=terms), out=terms), slowest


def _diagonal(matrices: Floats, row: int, column: int) -> Floats:
    """A view of the diagonal of the quarter that starts at this row and column."""
    size = matrices.shape[1]
    start = row * size + column
    return matrices.reshape(len(matrices), -1)[:, start : start + size // 2 * (size + 1) : size + 1]
