"""Mixtures of exponential abundances, whose counts are mixtures of geometrics (Barger, chapters 2 to 5)."""

from functools import partial

import numpy as np

from ._family import REACH, Family
from ._newton import Maxima, Objective, maximize
from ._special import log_sum, softplus
from ._tables import Floats, Rows, Tables

_LEVEL = 1e-10
_GRID = np.linspace(0, 1, 40)


class Geometric(Family):
    """P(j | seen) = Σ u·θʲ⁻¹/(1 + θ)ʲ: a truncated mixture is a mixture of truncated components (her section 5.2).

    The parameters are each ln θ, ascending, and then ln(u/u_last) for all but the last component.
    """

    largest_cutoff = np.inf

    def __init__(self, components: int) -> None:
        self.components = components
        self.name = "geometric" if components == 1 else f"mixture of {components} geometrics"
        self.size = 2 * components - 1
        self.simpler = type(self)(components - 1) if components > 1 else None

    def log_seen(self, parameters: Floats) -> Floats:
        log_mean, log_share = split(parameters)
        return -softplus(log_sum(log_share - log_mean))

    def log_missed(self, parameters: Floats, effort: float = 1) -> Floats:
        log_mean = split(parameters)[0]
        weights, scaled = self._log_weights(parameters), log_mean + np.log(effort)
        seen = np.exp(weights - softplus(-scaled)).sum(axis=1)
        return np.where(seen < 0.5, np.log1p(-seen), log_sum(weights - softplus(scaled)))

    def log_pmf(self, j: Floats, parameters: Floats) -> Floats:
        log_mean, log_share = split(parameters)
        terms = log_share[..., None] + _log_components(j - 1, 1, log_mean)
        return log_sum(terms, axis=1) + self.log_seen(parameters)[:, None]

    def log_beyond(self, cutoff: Floats, parameters: Floats) -> Floats:
        log_mean, log_share = split(parameters)
        return log_sum(log_share - cutoff[:, None] * softplus(-log_mean)) + self.log_seen(parameters)

    def log_within(self, cutoff: Floats, parameters: Floats) -> Floats:
        log_mean, log_share = split(parameters)
        return log_sum(log_share + _log_kept(cutoff, log_mean)) + self.log_seen(parameters)

    def _log_weights(self, parameters: Floats) -> Floats:
        """ln π: each component's share of all classes, seen or not."""
        log_mean, log_share = split(parameters)
        return log_share + softplus(-log_mean) + self.log_seen(parameters)[:, None]

    def describe(self, parameters: Floats) -> dict[str, float]:
        means, weights = np.exp(parameters[: self.components]), np.exp(self._log_weights(parameters[None])[0])
        named = {"mean": means, "weight": weights}
        return {f"{name}{k}": value for name, values in named.items() for k, value in enumerate(values, 1)}

    def box(self, tables: Tables) -> tuple[Floats, Floats]:
        is_mean = np.arange(self.size) < self.components
        spread = np.log(tables.size)[:, None] + REACH
        lower = np.where(is_mean, np.log(tables.repeated)[:, None] - REACH, -spread)
        return lower, np.where(is_mean, np.log(tables.largest)[:, None] + REACH, spread)

    def maximize(self, tables: Tables, simpler: Maxima | None) -> Maxima:
        maxima = Maxima.none(len(tables), self.size)
        rows = np.arange(len(tables))
        if simpler is None:
            self.climb(tables, rows, np.log(tables.means()[:, :1] - 1 + 1e-12), maxima)
        else:
            self.grow(tables, rows, simpler, maxima)
        return maxima

    def objective(self, tables: Tables, rows: Rows) -> Objective:
        return lambda parameters, live: tables.apply(_derivatives, parameters, rows[live])

    def search(
        self, tables: Tables, rows: Rows, start: Floats, box: tuple[Floats, Floats], to_beat: Floats | None
    ) -> Maxima:
        return maximize(self.objective(tables, rows), start, *box, to_beat)

    def climb(self, tables: Tables, rows: Rows, start: Floats, maxima: Maxima, floor: Floats | None = None) -> None:
        """Improve `maxima` by climbing from each start. A start's shares are of the classes in the likelihood.

        Each table's `floor`, if given, is the value below which a maximum is of no interest.
        """
        if not len(rows):
            return
        lower, upper = (edge[rows] for edge in self.box(tables))
        to_beat = None if floor is None else np.maximum(floor, maxima.value)[rows]
        found = self.search(tables, rows, start, (lower, upper), to_beat)
        log_mean, log_share = split(found.parameters)
        order = np.argsort(log_mean, axis=1)
        log_share = log_share - _log_kept(_truncation(tables)[rows], log_mean)
        found.parameters = join(*(np.take_along_axis(array, order, axis=1) for array in (log_mean, log_share)))
        for edge in (found.at_lower, found.at_upper):
            edge[:, : self.components] = np.take_along_axis(edge, order, axis=1)
            edge[:, self.components :] = False
        if floor is not None:
            found.value[found.value < floor[rows]] = -np.inf
        maxima.improve(rows, found)

    def grow(self, tables: Tables, rows: Rows, simpler: Maxima, maxima: Maxima, floor: Floats | None = None) -> None:
        """Improve `maxima` from the best mixtures of one component fewer.

        The likelihood is concave in the mixing distribution, so if no new component raises it, no mixture of any
        size does (Lindsay 1983) and the row is left. Otherwise a new one is tried in each gap between the old.
        """
        if not len(rows := rows[np.isfinite(simpler.value[rows])]):
            return
        starts, slopes = tables.apply(_insertions, simpler.parameters[rows], rows)
        # By the same argument, no mixture gains more than the steepest slope.
        enough = True if floor is None else slopes[:, -1:] > (floor - simpler.value)[rows, None]
        which, gap = np.nonzero((slopes > _LEVEL) & enough)
        self.climb(tables, rows[which], starts[which, gap], maxima, floor)

    def information(self, j: Floats, weights: Floats, parameters: Floats) -> Floats:
        """The Fisher information of one class that was seen, as a weighted sum over the counts `j`."""
        log_mean, log_share = split(parameters)
        log_q, belongs, slopes = _memberships(j - 1, 1, log_mean, log_share)
        scores = np.concatenate([belongs * slopes, (belongs - np.exp(log_share)[..., None])[:, :-1]], axis=1)
        information: Floats = (scores * (weights * np.exp(log_q))[:, None]) @ scores.transpose(0, 2, 1)
        return information


def split(parameters: Floats) -> tuple[Floats, Floats]:
    """ln θ and ln u."""
    components = (parameters.shape[1] + 1) // 2
    logits = np.zeros((len(parameters), components))
    logits[:, :-1] = parameters[:, components:]
    return parameters[:, :components], logits - log_sum(logits)[:, None]


def join(log_mean: Floats, log_share: Floats) -> Floats:
    return np.concatenate([log_mean, log_share[..., :-1] - log_share[..., -1:]], axis=-1)


def _log_components(passed: Floats, stopped: Floats | int, log_mean: Floats) -> Floats:
    """ln[cᵖᵃˢˢᵉᵈ·(1 − c)ˢᵗᵒᵖᵖᵉᵈ] by row, component and cell, with c = θ/(1 + θ).

    The count j has passed j − 1 and stopped once. A censored tail has passed the cutoff and not stopped.
    """
    stops = stopped if isinstance(stopped, int) else stopped[:, None]
    terms: Floats = passed[:, None] * -softplus(-log_mean)[..., None]
    terms -= stops * softplus(log_mean)[..., None]
    return terms


def _log_kept(cutoff: Floats, log_mean: Floats) -> Floats:
    """Each component's ln P(X ≤ cutoff | seen)."""
    return np.log(-np.expm1(-cutoff[:, None] * softplus(-log_mean)))


def _truncation(tables: Tables) -> Floats:
    return tables.cutoff if tables.tail == "truncated" else np.full(len(tables), np.inf)


def _cells(tables: Tables) -> tuple[Floats, Floats | int, Floats]:
    """What each cell has passed, whether it stopped, and its share of the classes."""
    if not tables.censored.any():
        return tables.counts - 1, 1, tables.classes / tables.size[:, None]
    passed = np.column_stack([tables.counts, tables.largest]) - 1
    stopped = np.column_stack([np.ones_like(tables.counts), np.zeros(len(tables))])
    return passed, stopped, np.column_stack([tables.classes, tables.censored]) / tables.size[:, None]


def _memberships(
    passed: Floats, stopped: Floats | int, log_mean: Floats, log_share: Floats
) -> tuple[Floats, Floats, Floats]:
    """Each cell's log probability; and by component, the chance that a class there is its own, and its score."""
    belongs = _log_components(passed, stopped, log_mean)
    belongs += log_share[..., None]
    peak = belongs.max(axis=1, keepdims=True)
    belongs -= peak
    np.exp(np.maximum(belongs, -200, out=belongs), out=belongs)  # Underflow is slow.
    total = belongs.sum(axis=1, keepdims=True)
    belongs /= total
    c, rest = np.exp(-softplus(-log_mean))[..., None], np.exp(-softplus(log_mean))[..., None]
    slopes = passed[:, None] * rest - (stopped if isinstance(stopped, int) else stopped[:, None]) * c
    return (np.log(total) + peak)[:, 0], belongs, slopes


def _derivatives(tables: Tables, parameters: Floats) -> tuple[Floats, Floats, Floats]:
    """The log-likelihood of a class, with its gradient and Hessian.

    With a truncated tail, each component is renormalised by itself. That is the same model, without the ridge
    along which a flat component's θ and share grow together.
    """
    log_mean, log_share = split(parameters)
    passed, stopped, f = _cells(tables)
    k, share = log_mean.shape[1], np.exp(log_share)
    bend = np.exp(-softplus(log_mean) - softplus(-log_mean))
    if tables.tail == "truncated":
        log_kept = _log_kept(tables.cutoff, log_mean)
        log_q, belongs, slopes = _memberships(passed, stopped, log_mean, log_share - log_kept)
        lost = np.nan_to_num(tables.cutoff, posinf=0)[:, None] * np.expm1(-log_kept)
        rest = np.exp(-softplus(log_mean))
        slopes += (lost * rest)[..., None]
        kept_bend = lost * (np.nan_to_num(tables.cutoff, posinf=0)[:, None] * np.exp(-log_kept) * rest**2 - bend)
    else:
        log_q, belongs, slopes = _memberships(passed, stopped, log_mean, log_share)
        kept_bend = np.zeros_like(bend)

    scores = np.concatenate([belongs * slopes, belongs], axis=1)
    weighted = scores * f[:, None]
    gradient = weighted.sum(axis=2)
    hessian = -(weighted @ scores.transpose(0, 2, 1))
    pulls, members = gradient[:, :k], gradient[:, k:]
    over_cells = partial(np.einsum, "rkj,rkj->rk")
    steps = over_cells(weighted[:, k:], np.broadcast_to((passed + stopped)[:, None], slopes.shape))
    mean, weight = np.arange(k), np.arange(k, 2 * k)
    hessian[:, mean, mean] += over_cells(weighted[:, :k], slopes) - bend * steps + kept_bend * members
    hessian[:, mean, weight] += pulls
    hessian[:, weight, mean] += pulls
    hessian[:, weight, weight] += members - share
    hessian[:, k:, k:] += share[:, :, None] * share[:, None, :]
    members -= share
    return (f * log_q).sum(axis=1), gradient[:, :-1], hessian[:, :-1, :-1]


def _insertions(tables: Tables, parameters: Floats) -> tuple[Floats, Floats]:
    """Starts with one more component, by row and start, and the slope of the likelihood towards each."""
    log_mean, log_share = split(parameters)
    passed, stopped, f = _cells(tables)
    cutoff, old = _truncation(tables), log_mean.shape[1]
    log_share = log_share + _log_kept(cutoff, log_mean)
    log_share -= log_sum(log_share)[:, None]

    def log_cells(log_mean: Floats) -> Floats:
        cells = _log_components(passed, stopped, log_mean)
        return cells - _log_kept(cutoff, log_mean)[..., None] if tables.tail == "truncated" else cells

    low, high = np.log(tables.repeated)[:, None] - 5, np.log(tables.largest)[:, None] + 3
    grid = np.column_stack([low + (high - low) * _GRID, log_mean - 0.1, log_mean + 0.1])
    log_q = log_sum(log_cells(log_mean) + log_share[..., None], axis=1)
    excess = log_cells(grid)
    excess -= log_q[:, None]
    np.expm1(np.clip(excess, -100, 100, out=excess), out=excess)
    slope = (excess @ f[..., None])[..., 0]
    bend = (np.square(excess, out=excess) @ f[..., None])[..., 0]
    step = np.clip(slope / bend, 0.5 / tables.size[:, None], 0.3)
    gain = np.where(slope > _LEVEL, slope**2 / bend, 0)

    gap = (grid[:, None] > log_mean[..., None]).sum(axis=1)
    gains = np.where(gap[:, None] == np.arange(old + 1)[:, None], gain[:, None], 0)
    best = gains.argmax(axis=2)
    new_mean, new_share = (np.take_along_axis(array, best, axis=1)[..., None] for array in (grid, step))
    means = np.concatenate([np.clip(log_mean, low, high)[:, None].repeat(old + 1, axis=1), new_mean], axis=2)
    shares = np.concatenate([log_share[:, None] + np.log1p(-new_share), np.log(new_share)], axis=2)

    # One more start owes nothing to the simpler fit: components spread evenly over the range of the counts.
    even = low + 4 + (high - low - 7.5) * np.linspace(0, 1, old + 1)
    starts = np.concatenate([join(means, shares), join(even, -even / 2)[:, None]], axis=1)
    chosen = np.take_along_axis(slope, best, axis=1) * (gains.max(axis=2) > 0)
    return starts, np.column_stack([chosen, slope.max(axis=1)])
