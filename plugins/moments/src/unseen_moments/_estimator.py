"""`mao-lindsay`: its place among the estimators."""

import unseen
from unseen import Batch, BatchFit, Context, Fit, Sample

from ._options import HIGHEST_ORDER, BoundOptions


class MaoLindsay(unseen.Estimator):
    """A rising sequence of lower bounds from the moments of the abundances. The first is Chao's.

    Order p uses f_1…f_2p. The kernel is Poisson, or binomial where the sample has occasions.
    """

    name = "mao-lindsay"
    citation = "Mao and Lindsay (2001), Penn State technical report 01-06-15"
    data = ("abundance", "incidence")
    target = "lower-bound"
    default_se = "bootstrap-frequencies"
    offers = ("variance",)

    Options = BoundOptions

    def largest_count(self, options: BoundOptions) -> int:
        return 2 * HIGHEST_ORDER

    def fit(self, sample: Sample, options: BoundOptions, context: Context) -> Fit:
        from ._selection import Selection

        return Selection(Batch.from_samples([sample], cutoff=self.largest_count(options)), options).row(0)

    def fit_batch(self, batch: Batch, options: BoundOptions) -> BatchFit:
        from ._selection import Selection

        found = Selection(batch, options)
        return BatchFit(found.unseen, variance=found.variance, row=found.row)
