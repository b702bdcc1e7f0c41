"""The choice of one bound from the sequence (section 4.6), and the account of it."""

from typing import Any

import numpy as np

from unseen import Batch, Caveat, Fit, Status

from ._log_ratio import log_ratio
from ._mixing import mixing
from ._options import HIGHEST_ORDER, BoundOptions
from ._sequence import kernel, lower_bounds, run_length

_Z = 1.6448536269514722  # The second rule compares one-sided 95% limits.
_RULES = {"max": ", the largest bound", "best-lower-limit": ", the best lower limit"}
_NOT_CONVEX = Caveat(
    "not-convex",
    "The log-ratio plot bends downwards by more than chance, which no mixture of abundances can cause. "
    "The bounds may not hold for these data.",
)


class Selection:
    """The chosen bound for every row of a batch, and NaN where there is none."""

    def __init__(self, batch: Batch, options: BoundOptions) -> None:
        self._batch, self._options = batch, options
        self._f = f = np.column_stack([batch.f(x) for x in range(1, 2 * HIGHEST_ORDER + 1)])
        self._bounds = bounds = lower_bounds(f, batch.occasions)
        self._totals = batch.observed[:, None] + bounds.unseen
        # Equation 20: the logarithm of a bound is asymptotically normal. Bootstrap limits could not choose an order:
        # a replicate's bounds never fall with it, so the highest would win but for Monte Carlo noise.
        with np.errstate(all="ignore"):
            self._limits = self._totals * np.exp(-_Z * np.sqrt(bounds.variance) / self._totals)

        # S of section 4.3, with the minimum of remark 4. The first order is kept as the last resort.
        self._usable = run_length((f > 0) & (f >= options.min_count))
        # By equation 14 the bounds rise for exactly as long as the matrices are positive definite.
        highest = np.minimum(run_length(bounds.definite), np.maximum(self._usable // 2, 1))
        if options.order == "max":
            self._order = highest
        elif options.order == "best-lower-limit":
            candidates = np.where(np.arange(HIGHEST_ORDER) < highest[:, None], self._limits, -np.inf)
            self._order = np.minimum(candidates.argmax(axis=1) + 1, highest)
        else:
            self._order = np.minimum(options.order, highest)
        chosen = np.arange(len(batch)), np.maximum(self._order - 1, 0)
        self.unseen, self.variance = bounds.unseen[chosen], bounds.variance[chosen]

    def row(self, i: int) -> Fit:
        order, asked = int(self._order[i]), self._options.order
        if not order:
            code, reason = self._obstacle(i, 1)
            return Fit.inapplicable(code, f"{reason}.")
        fallbacks = []
        if self._usable[i] < 2:
            reason = self._obstacle(i, 1)[1]
            fallbacks = [Caveat("below-min-count", f"{reason}. It is given all the same, as there is no lower order.")]
        elif isinstance(asked, int) and order < asked:
            code, reason = self._obstacle(i, order + 1)
            fallbacks = [Caveat(code, f"{reason}. Order {order} is given in place of order {asked}.")]

        details = self._details(i, order)
        remarks = [_NOT_CONVEX] if details["log_ratio"]["shape"] == "not-convex" else []
        if order > 1 and self.variance[i] > self.unseen[i] ** 2:
            message = (
                f"The standard error of order {order} exceeds the number unseen, so this bound may be far too high. "
                "Trust the lower limit, or use order=best-lower-limit."
            )
            remarks.append(Caveat("unstable-order", message))
        return Fit(
            float(self.unseen[i]),
            status=Status.FALLBACK if fallbacks else Status.OK,
            formula=f"order {order}{_RULES.get(str(asked), '')}",
            warnings=fallbacks + remarks,
            details=details,
            variance=float(self.variance[i]),
        )

    def _obstacle(self, i: int, order: int) -> tuple[str, str]:
        """Why this order cannot be used, given that those below it can."""
        f = self._f[i, : 2 * order]
        needs = f"Order {order} needs classes seen each number of times from 1 to {2 * order}"
        if self._batch.occasions[i] < 2 * order:
            return "few-occasions", f"Order {order} needs at least {2 * order} occasions"
        if self._batch.lumped_above[i] < 2 * order:
            return "lumped-tail", f"{needs}, and the lumped tail hides some of them"
        if not f.all():
            return "missing-frequency", f"{needs}, and none was seen {_times(int(f.argmin()) + 1)}"
        if (x := int(self._usable[i]) + 1) <= 2 * order:
            few = f"the number of classes seen {_times(x)}, which is {f[x - 1]:.0f}"
            return "below-min-count", f"Order {order} uses {few} and so below min_count"
        fault = "singular" if np.isnan(self._totals[i, order - 1]) else "not positive definite"
        return "not-positive-definite", f"The Hankel matrix of order {order} is {fault}, so it gives no bound"

    def _details(self, i: int, order: int) -> dict[str, Any]:
        f, occasions, observed = self._f[i], self._batch.occasions[i], self._batch.observed[i]
        h = kernel(np.array([occasions]), len(f))[0]
        moments = f[: 2 * order] / h[: 2 * order]
        found = (mixing(moments, points, observed, occasions) for points in range(order, 0, -1))
        # What each order misses, if the chosen one is taken as the truth.
        missed = np.where(np.arange(HIGHEST_ORDER) < order, self.unseen[i] - self._bounds.unseen[i], np.nan)
        sequence = [
            {
                "order": k + 1,
                "estimate": self._totals[i, k],
                "positive_definite": self._bounds.definite[i, k],
                "smallest_frequency": f[: 2 * k + 2].min(),
                "se": np.sqrt(self._bounds.variance[i, k]),
                "lower_limit": np.maximum(self._limits[i, k], observed),
                "undercount": missed[k] / (observed + self.unseen[i]),
                "unseen_undercount": missed[k] / self.unseen[i],
            }
            for k in range(run_length(f[None] > 0)[0] // 2)
        ]
        return {
            "order": order,
            "kernel": "poisson" if np.isnan(occasions) else "binomial",
            "sequence": sequence,
            "log_ratio": log_ratio(f, h),
            "mixing": next(filter(None, found), None),
        }


def _times(x: int) -> str:
    return {1: "once", 2: "twice"}.get(x, f"{x} times")
