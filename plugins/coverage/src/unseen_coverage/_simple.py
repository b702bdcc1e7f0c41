"""The observed count, and two direct corrections of it. Equation numbers are Kumphakarm's (2016)."""

from typing import Any, ClassVar, Literal

import numpy as np
from pydantic import Field

import unseen
from unseen import Batch, Caveat, Context, Fit, Sample

from ._closed_form import ClosedForm, Formula, When, hidden_by_tail, no_repeats, size, total, unknown_individuals

# Above this count, the chance that a class like it was missed is below 1e-17.
_NEVER_MISSED = 40


class Observed(unseen.Estimator):
    """The classes seen, with nothing added: the baseline."""

    name = "observed"
    citation = "Kumphakarm (2016), Statistical Methods for Biodiversity Assessment, section 2.2"
    data = ("abundance", "incidence")
    target = "lower-bound"
    default_se = None

    def fit(self, sample: Sample, options: Any, context: Context) -> Fit:
        warning = Caveat("observed-only", "This counts only what was seen, so it has no interval.")
        return Fit(0.0, formula="nothing added", warnings=[warning])

    def fit_batch(self, batch: Batch, options: Any) -> unseen.BatchFit:
        return unseen.BatchFit(np.zeros(len(batch)))


class GoodTuring(ClosedForm):
    """Scales the observed count by the sample coverage. Assumes equal abundances.

    N = K/C with C = 1 − f1/M, or K + f1 (equation 2.3).
    """

    name = "good-turing"
    citation = "Good (1953), Biometrika 40, 237–264; Kumphakarm (2016), section 2.4.1"
    default_se = "analytic"
    offers = ("variance",)

    class Options(unseen.Options):
        form: Literal["coverage", "singletons"] = Field("coverage", description="K/(1 − f1/M), or K + f1.")

    def formula(self, data: Batch, options: Options) -> Formula:
        f1, k, j = data.f(1), data.observed, data.counts.astype(float)
        # Added up where it can be, because the delta method holds `individuals` fixed.
        m = np.where(data.abundant > 0, data.individuals, total(data, j))
        if options.form == "singletons":
            return Formula(f1, "observed + singletons", variance=2 * f1, refusals=[hidden_by_tail(data, 1)])

        unseen = k * f1 / (m - f1)
        # The delta method with M = Σ j·f_j free to vary. Holding M fixed while K and f1 vary would overstate the
        # variance several times over at low coverage. Lumped classes are taken at their mean count.
        squares = total(data, j**2) + np.where(data.abundant > 0, (m - total(data, j)) ** 2 / data.abundant, 0)
        odds, per_individual = f1 / (m - f1), unseen / (m - f1)
        repeats = (k - f1) * odds**2 - 2 * odds * per_individual * (m - f1) + per_individual**2 * (squares - f1)
        variance = unseen + f1 * (odds + k / (m - f1)) ** 2 + repeats
        return Formula(
            unseen,
            "observed / coverage",
            variance=variance,
            details={"coverage": 1 - f1 / m},
            refusals=[hidden_by_tail(data, 1), unknown_individuals(data), no_repeats(f1 >= m)],
        )


class HorvitzThompson(ClosedForm):
    """Weights each class by its chance of being seen. Tends to be low.

    N = Σ f_j / (1 − (1 − j/M)^M), equation 2.26.
    """

    name = "horvitz-thompson"
    citation = "Horvitz and Thompson (1952), JASA 47, 663–685; Kumphakarm (2016), equation 2.26"
    expected_advice: ClassVar = {
        "accuracy": "It takes each class's count for its abundance, and so finds half of the unseen at best."
    }

    def largest_count(self, options: Any) -> int:
        return _NEVER_MISSED

    def formula(self, data: Batch, options: Any) -> Formula:
        j, m = data.counts, size(data)[:, None]
        missed = np.exp(np.where(np.isinf(m), -j, m * np.log1p(-np.minimum(j / m, 1))))
        unseen = total(data, np.where(j <= _NEVER_MISSED, missed / (1 - missed), 0))
        most_from_tail = data.abundant / np.expm1(data.lumped_above + 1)
        message = "The lumped tail holds classes rare enough to matter, and this method needs their counts."
        return Formula(
            unseen, "inverse chance of being seen", refusals=[When(most_from_tail > 0.01, "lumped-tail", message)]
        )
