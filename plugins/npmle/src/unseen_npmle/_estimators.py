"""The two estimators. The numerical modules load at the first fit."""

from typing import Any

import unseen
from unseen import Batch, BatchFit, Context, Fit, Sample

from ._options import LARGEST_CUTOFF, CutoffOptions, FullOptions, PenalizedOptions


class Nonparametric(unseen.Estimator):
    default_se = "bootstrap-multinomial"
    offers = ("model", "mixing")
    # The estimate has a kink wherever a support point comes or goes.
    smooth = False

    def largest_count(self, options: CutoffOptions) -> int:
        return min(options.cutoff, LARGEST_CUTOFF)

    def fit(self, sample: Sample, options: Any, context: Context) -> Fit:
        found = self.fit_batch(Batch.from_samples([sample], cutoff=self.largest_count(options)), options)
        assert found is not None
        assert found.row is not None
        return found.row(0)


class Npmle(Nonparametric):
    """Penalized nonparametric maximum likelihood, for Poisson counts with any distribution of abundances.

    The mixing distribution P maximizes Σ f_j·ln g(j; P) − penalty(θ), where g is the zero-truncated Poisson mixture
    and θ the odds that a class is missed. Then f0 = D·θ, for the D classes seen up to `cutoff` times.
    """

    name = "npmle"
    citation = "Wang and Lindsay (2005), JASA 100, 942–959"

    Options = PenalizedOptions

    def fit_batch(self, batch: Batch, options: PenalizedOptions) -> BatchFit:
        from ._fits import PenalizedFits

        return PenalizedFits(batch, options).batch_fit()


class NpmleFull(Nonparametric):
    """Nonparametric maximum of the full likelihood, with the profile likelihood of the total.

    N and the mixing distribution Q maximize N!/(N − D)!·p(0; Q)^(N − D)·Π p(j; Q)^f_j, where p is the Poisson mixture
    and D classes were seen up to `cutoff` times.
    """

    name = "npmle-full"
    citation = (
        "Norris and Pollock (1998), Environmental and Ecological Statistics 5, 391–402; "
        "computed as in Wang and Lindsay (2005), JASA 100, 942–959"
    )

    Options = FullOptions

    def fit_batch(self, batch: Batch, options: FullOptions) -> BatchFit:
        from ._fits import FullFits

        return FullFits(batch, options).batch_fit()
