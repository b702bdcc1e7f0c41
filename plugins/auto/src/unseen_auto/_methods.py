"""The estimator `auto`, and the interval that goes with it."""

from statistics import NormalDist
from typing import Any, ClassVar, Literal

from pydantic import Field

from unseen import Caveat, Context, Estimate, Estimator, Fit, Fitted, Interval, Options, Sample, SEMethod


class AutoOptions(Options):
    classes: Literal["individuals", "species"] | None = Field(
        None,
        description="What the occasions found. Capture histories are taken for individuals, and tables for species.",
    )


class Auto(Estimator):
    """An average over many abundance distributions, with an interval that includes doubt about which is right."""

    name = "auto"
    citation = "The package unseen's own method, described in its manual"
    data = ("abundance", "incidence")
    default_se = "posterior"
    smooth = False
    offers = ("posterior", "populations")
    unequal_occasions = True
    Options: ClassVar[type[Options]] = AutoOptions
    expected_advice: ClassVar = {"spread": "Its SE includes doubt about the model, and so exceeds the sampling noise."}

    def summary_for(self, result: Estimate) -> str:
        if result.fraction is not None:
            return "The posterior median of the classes that the whole would show, from a Bayesian average over models"
        if "spread" in result.details:
            return (
                "The posterior median of a Bayesian average over capture models, in which each occasion has its own "
                "effect and the classes are alike or differ in their odds of capture"
            )
        return (
            f"The posterior median of a Bayesian average over mixed-{'binomial' if result.occasions else 'Poisson'} "
            "models, whose prior combines common abundance distributions with shapes fitted to published censuses"
        )

    def fit(self, sample: Sample, options: Any, context: Context) -> Fit:
        from . import _lists
        from ._totals import total

        if sample.occasion_totals and not sample.abundant:
            return _refusal(sample) or _lists.total(sample, context.level, options.classes)
        return _refusal(sample) or total(sample, context.level)

    def fit_finite(self, sample: Sample, fraction: float, options: Any, context: Context) -> Fit:
        from . import _lists
        from ._totals import finite_total

        if sample.occasion_totals and not sample.abundant:
            return _refusal(sample) or _lists.finite_total(sample, fraction, options.classes)
        return _refusal(sample) or finite_total(sample, fraction)


def _refusal(sample: Sample) -> Fit | None:
    if sample.occasions == 1:
        return Fit.inapplicable("one-occasion", "One occasion cannot show how often a class is missed.")
    if sample.lumped_above == 0:
        return Fit.inapplicable("no-rare-classes", "Every class is in the lumped tail, so no count is known.")
    return None


class Credible(SEMethod):
    """The central interval of a fit's posterior distribution.

    The posterior has a long upper tail, on which its variance would hang. So the SE is that of a normal distribution
    with a 95% interval as wide.
    """

    name = "posterior"
    citation = "Gelman, Carlin, Stern, Dunson, Vehtari and Rubin (2013), Bayesian Data Analysis, section 2.3"
    needs = ("posterior",)

    def summary_for(self, result: Estimate) -> str:
        return "The central credible interval of the posterior distribution"

    def interval(self, fitted: Fitted, options: Any, context: Context) -> Interval:
        if (posterior := fitted.fit.posterior) is None:
            return Interval(warnings=[Caveat("no-posterior", "This fit has no posterior, so there is no interval.")])

        def limits(level: float) -> tuple[float, float]:
            lower, upper = posterior.quantile((1 - level) / 2), posterior.quantile((1 + level) / 2)
            # No sample proves that nothing was missed, or just how much. But a finite whole may have room for no more.
            if lower and lower == posterior.quantile(1 - 1e-9):
                return max(lower - 1, 0), lower
            return lower, max(upper, lower + 1)

        lower, upper = limits(context.level)
        usual = limits(0.95)
        se = (usual[1] - usual[0]) / (2 * NormalDist().inv_cdf(0.975))
        return Interval(se=se, lower=fitted.observed + lower, upper=fitted.observed + upper)
