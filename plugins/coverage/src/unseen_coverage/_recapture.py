"""Estimators usual in capture–recapture. They treat the number of captures as Poisson, with or without occasions."""

from typing import Any

import numpy as np

from unseen import Batch

from ._closed_form import ClosedForm, Formula, When, hidden_by_tail


class Zelterman(ClosedForm):
    """Fits a Poisson rate to the classes seen once and twice. High if many are abundant.

    N = K/(1 − exp(−λ)), with λ = 2·f2/f1.
    """

    name = "zelterman"
    citation = "Zelterman (1988), Journal of Statistical Planning and Inference 18, 225–237"
    data = ("abundance", "incidence")

    def largest_count(self, options: Any) -> int:
        return 2

    def formula(self, data: Batch, options: Any) -> Formula:
        f1, f2 = data.f(1), data.f(2)
        rate = 2 * f2 / f1
        message = "The method needs some classes seen once and some seen twice."
        return Formula(
            data.observed / np.expm1(rate),
            "Poisson rate from f1 and f2",
            details={"rate": rate},
            refusals=[hidden_by_tail(data, 2), When((f1 == 0) | (f2 == 0), "too-few-frequencies", message)],
        )


class LanumteangBohning(ClosedForm):
    """Extends Chao's bound with the classes seen three times. Varies widely.

    f0 = 3·f1³·f3/(4·f2³), which carries the logarithm of (j + 1)·f_{j+1}/f_j along a line to j = 0.
    """

    name = "lanumteang-bohning"
    citation = "Lanumteang and Böhning (2011), Computational Statistics and Data Analysis 55, 2302–2311"
    data = ("abundance", "incidence")

    def largest_count(self, options: Any) -> int:
        return 3

    def formula(self, data: Batch, options: Any) -> Formula:
        f1, f2, f3 = map(data.f, (1, 2, 3))
        message = "The method needs some classes seen twice and some seen three times."
        return Formula(
            3 * f1**3 * f3 / (4 * f2**3),
            "from f1, f2 and f3",
            refusals=[hidden_by_tail(data, 3), When((f2 == 0) | (f3 == 0), "too-few-frequencies", message)],
        )
