"""The asymptotic variance of a likelihood estimate, for any fit that offers a probability model."""

from abc import abstractmethod
from dataclasses import replace
from typing import Any

import numpy as np

from unseen import Caveat, Context, Estimate, Fitted, Interval, SEMethod

from ._information import Cells, Floats, second_slopes, slopes
from ._likelihood import SampleLikelihood
from ._profile import Profile

# Past this variance of ln(f0/K), the quadratic that stands for the log-likelihood fails within the interval.
_NEARLY_SINGULAR = 1.0
_NO_SE = Caveat(
    "singular-information",
    "The data cannot tell the model's parameters apart (its information matrix is singular), so there is no SE. "
    "Try a simpler model, or the profile likelihood.",
)
_PROFILE_USED = Caveat(
    "profile-interval",
    "The data barely fix the number unseen under this model (its information matrix is nearly singular), so an SE "
    "would mislead. The interval is the profile likelihood's.",
)


class Asymptotic(SEMethod):
    """var(N) = N·f0/K + f0²·gᵀI⁻¹g, where I is the sample's information and g the gradient of ln(f0/K).

    The first term is the variance if the parameters were known.

    Attributes:
        singular: The smallest eigenvalue of the information's correlation form that rounding cannot have produced.
    """

    needs = ("model",)
    singular: float

    @abstractmethod
    def information(self, likelihood: SampleLikelihood) -> tuple[Floats, Floats]:
        """g and I."""

    @np.errstate(all="ignore")
    def interval(self, fitted: Fitted, options: Any, context: Context) -> Interval:
        if fitted.fit.model is None or fitted.unseen < 1e-9:
            return Interval.from_variance(np.nan, observed=fitted.observed, unseen=fitted.unseen, level=context.level)
        likelihood = SampleLikelihood(fitted, fitted.fit.model)
        return self._given(self._variance_of_log_odds(likelihood), likelihood, fitted, context)

    def _variance_of_log_odds(self, likelihood: SampleLikelihood) -> float:
        """Infinity where the information is singular."""
        gradient, information = self.information(likelihood)
        scale = np.sqrt(np.diag(information))
        values, axes = np.linalg.eigh(np.nan_to_num(information / scale / scale[:, None]))
        return float((((gradient / scale) @ axes) ** 2 / values).sum()) if (values > self.singular).all() else np.inf

    def _given(self, of_log_odds: float, likelihood: SampleLikelihood, fitted: Fitted, context: Context) -> Interval:
        unseen = fitted.unseen
        known = unseen * (likelihood.scaled_up + unseen) / likelihood.scaled_up
        found = Interval(warnings=[_NO_SE])
        if of_log_odds != np.inf:
            variance = known + unseen**2 * of_log_odds
            found = Interval.from_variance(variance, observed=fitted.observed, unseen=unseen, level=context.level)
        return replace(
            found, warnings=[*likelihood.warnings, *found.warnings], details={"se_lower_bound": np.sqrt(known)}
        )


class Sanathanan(Asymptotic):
    """The asymptotic variance of a likelihood estimate, from the model's Fisher information.

    Barger (section 2.2.2) writes it as N/(a − bᵀI⁻¹b). That subtracts two nearly equal numbers. The same quantity is
    N·f0/K + f0²·gᵀ(K·J)⁻¹g, where J is the information of a class that was seen, and g the gradient of ln(f0/K).
    """

    name = "sanathanan"
    citation = "Sanathanan (1972), Annals of Mathematical Statistics 43, 142–152; Barger (2006), section 2.2.2"
    singular = 1e-10

    def information(self, likelihood: SampleLikelihood) -> tuple[Floats, Floats]:
        gradient, of_one_class = Cells(likelihood.model).information()
        return gradient, likelihood.counted * of_one_class


class ObservedInformation(Asymptotic):
    """The asymptotic variance of a likelihood estimate, from the curvature of the log-likelihood at the fit.

    It is aᵀJ⁻¹a + K·P0/(1 − P0)², where J is the observed information and a the gradient of N = K/(1 − P0).
    """

    name = "observed-information"
    citation = "Kumphakarm (2016), PhD thesis, University of Kent, equation 3.5"
    singular = 1e-7  # Second differences keep fewer digits than first.

    def information(self, likelihood: SampleLikelihood) -> tuple[Floats, Floats]:
        parameters = np.asarray(likelihood.model.parameters, float)
        return slopes(likelihood.log_odds, parameters), -second_slopes(likelihood.conditional, parameters)


class Likelihood(Sanathanan):
    """Sanathanan's interval, or the profile likelihood's where the information is nearly singular.

    That is where it leaves ln(f0/K) an SD above 1.
    """

    name = "likelihood"
    citation = (
        "Sanathanan (1972), Annals of Mathematical Statistics 43, 142–152; Cormack (1992), Biometrics 48, 567–576"
    )

    def summary_for(self, result: Estimate) -> str:
        if _PROFILE_USED in result.warnings:
            return "The profile likelihood's interval, since the information matrix was nearly singular"
        return "Sanathanan's asymptotic variance, with a log-normal interval"

    def _given(self, of_log_odds: float, likelihood: SampleLikelihood, fitted: Fitted, context: Context) -> Interval:
        asymptotic = super()._given(of_log_odds, likelihood, fitted, context)
        if not of_log_odds > _NEARLY_SINGULAR:
            return asymptotic
        profile = Profile().interval(fitted, None, context)
        if profile.lower is None:
            return asymptotic
        details = {**asymptotic.details, "asymptotic_se": asymptotic.se, **profile.details}
        return replace(profile, warnings=[_PROFILE_USED, *profile.warnings], details=details)
