"""Sanathanan's asymptotic variance, for any fit that offers a probability model."""

from dataclasses import replace
from typing import Any

import numpy as np

from unseen import Caveat, Context, Fitted, Interval, SEMethod
from unseen.toolkit import classes_counted

from ._information import Cells

# The smallest eigenvalue of the information's correlation form that rounding cannot have produced.
_SINGULAR = 1e-10
_NO_SE = Caveat(
    "singular-information",
    "The data cannot tell the model's parameters apart (its information matrix is singular), so there is no SE. "
    "Try a simpler model, or the profile likelihood.",
)


class Sanathanan(SEMethod):
    """The asymptotic variance of a likelihood estimate, from the model's Fisher information.

    Barger (section 2.2.2) writes it as N/(a − bᵀI⁻¹b). That subtracts two nearly equal numbers. The same quantity is
    N·f0/K + f0²·gᵀ(K·J)⁻¹g, where J is the information of a class that was seen, and g the gradient of ln(f0/K).
    The first term is the variance if the parameters were known.
    """

    name = "sanathanan"
    citation = "Sanathanan (1972), Annals of Mathematical Statistics 43, 142–152; Barger (2006), section 2.2.2"
    needs = ("model",)

    @np.errstate(all="ignore")
    def interval(self, fitted: Fitted, options: Any, context: Context) -> Interval:
        model, unseen = fitted.fit.model, fitted.unseen
        if model is None or unseen < 1e-9:
            return Interval.from_variance(np.nan, observed=fitted.observed, unseen=unseen, level=context.level)
        counted = classes_counted(fitted.sample, model)
        known = unseen * (counted + unseen) / counted
        details = {"se_lower_bound": np.sqrt(known)}

        gradient, information = Cells(model).information()
        scale = np.sqrt(np.diag(information))
        values, axes = np.linalg.eigh(np.nan_to_num(information / scale / scale[:, None]))
        if not (values > _SINGULAR).all():
            return Interval(warnings=[_NO_SE], details=details)
        variance = known + unseen**2 * (((gradient / scale) @ axes) ** 2 / values).sum() / counted
        found = Interval.from_variance(variance, observed=fitted.observed, unseen=unseen, level=context.level)
        return replace(found, details=details)
