"""Pearson's χ² for a curve fitted to the ratios of neighbouring frequencies (Kumphakarm, section 4.5.2)."""

from typing import ClassVar, Literal

import numpy as np
from pydantic import Field

import unseen
from unseen import Context, Fitted, Goodness, GoodnessOfFit

from ._pearson import _outcome


class RatioOptions(unseen.Options):
    expected: Literal["one-step", "recursive"] = Field(
        "one-step", description="Whether each fitted ratio multiplies the observed frequency before it, or the fitted."
    )


class Ratio(GoodnessOfFit):
    """Pearson's χ² of the frequencies that a ratio curve predicts. Too ready to reject a true curve."""

    name = "chi2-ratio"
    citation = "Kumphakarm (2016), section 4.5.2 and Table 4.9"
    needs = ("curve",)
    Options = RatioOptions
    expected_advice: ClassVar = {
        "size": "As published, it ignores the noise in the frequency from which each is predicted."
    }

    @np.errstate(all="ignore")
    def test(self, fitted: Fitted, options: RatioOptions, context: Context) -> Goodness:
        sample, curve = fitted.sample, fitted.fit.curve
        if curve is None:
            return Goodness(reason="This fit has no ratio curve.")
        # A fit that builds on fewer classes than were seen has set the singletons aside.
        first = 1 if sample.f(1) and fitted.observed == sample.observed else 2
        j = np.arange(first, curve.cutoff + 1)
        f = np.array([sample.f(count) for count in j.tolist()], float)
        ratios = curve.ratio(j[:-1].astype(float))
        expected = f[:-1] * ratios if options.expected == "one-step" else f[0] * ratios.cumprod()

        # Her section 4.5.2 describes the recursive form. The one-step form gives the p-values of her Table 4.9.
        # A smoothed fit spans gaps, from which one step predicts nothing.
        cells = f[:-1] > 0 if options.expected == "one-step" else np.full(len(ratios), True)
        j, observed, expected = j[1:][cells], f[1:][cells], expected[cells]
        if not (np.isfinite(expected) & (expected > 0)).all():
            return Goodness(reason="The curve does not predict a positive, finite number at every frequency.")
        statistic = float(((observed - expected) ** 2 / expected).sum())
        details = {"j": j, "observed": observed, "expected": expected}
        # The first frequency is a cell too, which is fitted exactly.
        return _outcome(statistic, len(j) + 1, len(curve.parameters), details)
