"""`mao-lindsay`: its options, and its place among the estimators."""

from typing import Annotated, Literal

from pydantic import Field

import unseen
from unseen import Batch, BatchFit, Context, Fit, Sample

HIGHEST_ORDER = 15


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

    class Options(unseen.Options):
        order: Annotated[int, Field(ge=1, le=HIGHEST_ORDER)] | Literal["max", "best-lower-limit"] = Field(
            "best-lower-limit",
            description="The order, or the last before the bounds fall, or that with the best lower limit.",
        )
        min_count: int = Field(
            0, ge=0, lt=2**63, description="Use only frequencies that at least this many classes had."
        )

    def largest_count(self, options: Options) -> int:
        return 2 * HIGHEST_ORDER

    def fit(self, sample: Sample, options: Options, context: Context) -> Fit:
        from ._selection import Selection

        return Selection(Batch.from_samples([sample], cutoff=self.largest_count(options)), options).row(0)

    def fit_batch(self, batch: Batch, options: Options) -> BatchFit:
        from ._selection import Selection

        found = Selection(batch, options)
        return BatchFit(found.unseen, variance=found.variance, row=found.row)
