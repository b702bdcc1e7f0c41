"""Chao's bound for a sample drawn without replacement."""

from typing import Any

import numpy as np

from unseen import Batch, Context, Fit, Sample

from ._closed_form import ClosedForm, Formula, When, factor_left_out, hidden_by_tail, size


class ChaoLin(ClosedForm):
    """Chao's lower bound for a known fraction of a finite whole. With no fraction, the whole is endless.

    f0 = f1²/(2w·f2 + f1·φ/(1 − φ)), with w = n/(n − 1) and φ the fraction.
    """

    name = "chao-lin"
    citation = "Chao and Lin (2012), Biometrics 68, 912–921"
    data = ("abundance", "incidence")
    target = "lower-bound"
    default_se = "analytic"
    offers = ("variance",)

    def largest_count(self, options: Any) -> int:
        return 2

    def formula(self, data: Batch, options: Any) -> Formula:
        return _bound(data, 0)

    def fit_finite(self, sample: Sample, fraction: float, options: Any, context: Context) -> Fit:
        return self._checked(Batch.from_samples([sample]), lambda data: _bound(data, fraction))(0)


def _bound(data: Batch, fraction: float) -> Formula:
    f1, f2, w = data.f(1), data.f(2), 1 / (1 - 1 / size(data))
    divisor = 2 * w * f2 + f1 * fraction / (1 - fraction)
    per_singleton = np.where(f1 > 0, f1 / divisor, 0)
    f0 = f1 * per_singleton
    variance = f0 + f1 * (2 * w * f2 * per_singleton / np.maximum(f1, 1) + 1) ** 2 * per_singleton**2
    variance += 4 * w**2 * f2 * per_singleton**4
    return Formula(
        f0,
        "without replacement" if fraction else "no fraction given",
        variance=variance,
        refusals=[
            hidden_by_tail(data, 2),
            When(size(data) <= 1, "sample-too-small", "The method needs at least two individuals."),
            When(
                (f1 > 0) & (divisor == 0), "too-few-frequencies", "The method needs a fraction, or a class seen twice."
            ),
        ],
        remarks=[factor_left_out(data, True)],
    )
