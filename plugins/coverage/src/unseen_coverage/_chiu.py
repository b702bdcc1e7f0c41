"""Chiu's moment estimator for gamma-distributed abundances."""

from typing import Any

import numpy as np

from unseen import Batch

from ._closed_form import ClosedForm, Formula, When, hidden_by_tail


class Chiu(ClosedForm):
    """Raises Chao's bound by up to half, as a gamma–Poisson model of the classes seen 1 to 3 times implies.

    f0 = (2 − a)·f1²/(2·f2), where a = 2·f2²/(3·f1·f3), kept between ½ and 1.
    """

    name = "chiu"
    citation = "Chiu (2023), PeerJ 11, e14540"

    def largest_count(self, options: Any) -> int:
        return 3

    def formula(self, data: Batch, options: Any) -> Formula:
        f1, f2, f3 = map(data.f, (1, 2, 3))
        bound = np.where(f2 > 0, f1**2 / (2 * f2), f1 * np.maximum(f1 - 1, 0) / 2)
        a = np.where(f1 * f3 > 0, np.clip(2 * f2**2 / (3 * f1 * f3), 0.5, 1), 1)
        message = "No class was seen exactly twice, so Chao's bound takes its bias-corrected form."
        return Formula(
            bound * (2 - a),
            "gamma–Poisson moments",
            details={"a": a},
            refusals=[hidden_by_tail(data, 3)],
            fallbacks=[When((f2 == 0) & (f1 > 0), "no-doubletons", message)],
        )
