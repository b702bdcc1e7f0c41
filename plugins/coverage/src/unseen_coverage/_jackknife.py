"""Burnham and Overton's jackknife of orders 1 to 5, and their choice among them."""

from typing import Annotated, Literal

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

import unseen
from unseen import Batch

from ._closed_form import ClosedForm, Floats, Formula, When, factor_left_out, hidden_by_tail, inverse_size, size

Order = Annotated[int, Field(ge=1, le=5)]
_CRITICAL = 1.959963984540054


def coefficients(order: int, u: Floats) -> Floats:
    """The c_j of f0 = Σ c_j·f_j for j = 1…order, one row for each u = 1/t, with t individuals or occasions.

    The jackknife's alternating sum cancels badly for large t. It equals
    c_j = (−1)^(j+1) · h_j(t − j, …, t − order) / (t(t − 1)…(t − j + 1)), where h_j is the complete homogeneous
    polynomial of degree j. As t grows that tends to the binomial coefficients of Kumphakarm's equation 2.21.
    """
    result = np.empty((len(u), order))
    h = [np.ones(len(u)), *(np.zeros(len(u)) for _ in range(order))]
    for j in range(order, 0, -1):
        for degree in range(1, j + 1):
            h[degree] = h[degree] + (1 - j * u) * h[degree - 1]
        result[:, j - 1] = (-1) ** (j + 1) * h[j]
    return result / np.cumprod(1 - np.arange(order) * u[:, None], axis=1)


class Jackknife(ClosedForm):
    """Removes the bias of the observed count, one order at a time.

    `auto` takes the first order that the next does not exceed at the 5% level, with no interpolation.
    """

    name = "jackknife"
    citation = "Burnham and Overton (1978), Biometrika 65, 625–633"
    data = ("abundance", "incidence")

    class Options(unseen.Options):
        order: Order | Literal["auto"] = Field("auto", description="The order, or a sequence of tests to choose it.")
        max_order: Order = Field(5, description="The highest order that `auto` may choose.")
        small_sample: bool = Field(
            True, description="Use the exact coefficients for this many individuals or occasions."
        )

    def largest_count(self, options: Options) -> int:
        return options.max_order if options.order == "auto" else options.order

    def formula(self, data: Batch, options: Options) -> Formula:
        highest = self.largest_count(options)
        orders = np.arange(1, highest + 1)
        u = inverse_size(data, options.small_sample)
        f = np.stack([data.f(j) for j in orders.tolist()], axis=1)[:, None, :]
        c = np.zeros((len(data), highest, highest))  # By row, order and frequency.
        for order in orders.tolist():
            c[:, order - 1, :order] = coefficients(order, u)
        unseen = (c * f).sum(axis=2)

        lowest = 1 if options.order == "auto" else highest
        chosen = np.full(len(data), highest)
        fallbacks: list[When] = []
        if options.order == "auto":
            usable = (orders < size(data)[:, None]) & (orders <= data.lumped_above[:, None])
            chosen = _choose(data, np.diff(c, axis=1), f, usable)
            hidden = "The lumped tail hides the frequencies that higher orders need, so the tests stop early."
            fallbacks = [When((chosen == data.lumped_above) & (chosen < highest), "lumped-tail", hidden)]
        found = unseen[np.arange(len(data)), chosen - 1]
        too_small = f"Order {lowest} needs more than {lowest} individuals or occasions."
        negative = "At this order the formula gives fewer classes than were observed. Use a lower order."
        return Formula(
            found,
            "order {order}" + (", chosen by tests" if options.order == "auto" else ""),
            details={"order": chosen, "small_sample": u > 0},
            refusals=[
                hidden_by_tail(data, lowest),
                When(size(data) <= lowest, "sample-too-small", too_small),
                When(found < 0, "below-observed", negative),
            ],
            fallbacks=fallbacks,
            remarks=[factor_left_out(data, options.small_sample)],
        )


def _choose(data: Batch, steps: Floats, f: Floats, usable: NDArray[np.bool_]) -> NDArray[np.int_]:
    """Climb while the next order is significantly higher: T = Σ b·f/√var, var = K/(K − 1)·(Σ b²f − (Σ b·f)²/K).

    Each order removes a negative bias, so a fall shows noise or even abundances, and is no reason to go on.
    """
    k = data.observed[:, None]
    rise = (steps * f).sum(axis=2)
    variance = k / (k - 1) * ((steps**2 * f).sum(axis=2) - rise**2 / k)
    climbs = (rise > 0) & (rise**2 > _CRITICAL**2 * variance) & usable[:, 1:]
    chosen: NDArray[np.int_] = 1 + np.cumprod(climbs, axis=1).sum(axis=1)
    return chosen
