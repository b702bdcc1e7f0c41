"""The estimators, their interval and their test of fit. The numerical work is imported on use."""

from __future__ import annotations

from typing import Any, ClassVar, Literal

from pydantic import Field, field_validator

import unseen
from unseen import Context, Fit, Fitted, Goodness, Interval, Sample


class ListEstimator(unseen.Estimator):
    """What the estimators share."""

    data = ("incidence",)
    default_se = "profile-lists"
    smooth = False
    offers = ("variance", "histories")
    unequal_occasions = True


class Chapman(ListEstimator):
    """Two independent lists of any sizes: Petersen's estimate, without most of its bias."""

    name = "chapman"
    citation = "Chapman (1951), University of California Publications in Statistics 1, 131–160"

    def fit(self, sample: Sample, options: Any, context: Context) -> Fit:
        from ._fits import chapman

        return chapman(sample)


class LoglinearOptions(unseen.Options):
    model: Literal["M0", "Mt", "Mh", "Mth"] | None = Field(
        None, description="With t each list has its own size, and with h classes differ. Mth, or Mt for two lists."
    )
    heterogeneity: Literal["chao", "poisson", "darroch", "gamma"] = Field(
        "chao", description="How classes differ, in Mh and Mth. chao gives a lower bound, and gamma the most."
    )
    dependent: tuple[tuple[str, str], ...] = Field(
        (), description="Pairs of lists that depend on each other, by name or number: 1*2+2*3."
    )

    @field_validator("dependent", mode="before")
    @classmethod
    def _pairs(cls, given: Any) -> Any:
        from ._pairs import parse

        return parse(given)


class Loglinear(ListEstimator):
    """Loglinear models of capture histories: lists of any sizes, classes that differ, and dependent lists."""

    name = "loglinear"
    citation = "Cormack (1989), Biometrics 45, 395–413; Rivest and Baillargeon (2007), Biometrics 63, 999–1006"
    Options: ClassVar[type[unseen.Options]] = LoglinearOptions

    def fit(self, sample: Sample, options: LoglinearOptions, context: Context) -> Fit:
        from ._fits import Fitter

        return Fitter(sample, options.dependent).fit(options.model, options.heterogeneity)


class ProfileLists(unseen.SEMethod):
    """The totals that a likelihood-ratio test does not reject, for a model of capture histories.

    The SE is the estimator's own.
    """

    name = "profile-lists"
    citation = "Cormack (1992), Biometrics 48, 567–576"
    needs = ("histories",)

    def interval(self, fitted: Fitted, options: Any, context: Context) -> Interval:
        from ._profile import interval

        return interval(fitted.fit, fitted.observed, context.level)


class HistoriesTest(unseen.GoodnessOfFit):
    """The deviance of the capture histories, or where they are sparse, a test of how many lists each class is on."""

    name = "chi2-lists"
    citation = "Cormack (1989), Biometrics 45, 395–413"
    needs = ("histories",)

    def test(self, fitted: Fitted, options: Any, context: Context) -> Goodness:
        from ._fits import goodness

        return goodness(fitted.fit, fitted.sample)
