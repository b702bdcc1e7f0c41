"""The three estimators of chapter 7. Their numerical work is imported only when one is fitted."""

import math
from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

import unseen
from unseen import Batch, BatchFit, Context, Fit, Sample

from ._options import AbundanceOptions, SubsampleOptions

_THESIS = "Kumphakarm (2016), Statistical Methods for Biodiversity Assessment"


class _Occupancy(unseen.Estimator):
    default_se = "analytic"
    offers = ("variance",)
    # The delta method lets K vary as if classes were seen independently. With M fixed it varies far less.
    smooth = False


class MaximumLikelihood(_Occupancy):
    """The N under which the number of classes seen is likeliest, for given abundances.

    With equal abundances N solves M/N = Σ 1/j over j = N − K + 1 … N (equation 7.13).
    """

    name = "occupancy-mle"
    citation = f"Lewontin and Prout (1956), Biometrics 12, 211–223; {_THESIS}, section 7.4"

    class Options(AbundanceOptions):
        likelihood: Literal["auto", "exact", "poisson-binomial", "altham"] = Field(
            "auto", description="The distribution of the classes seen. auto: exact for equal abundances, else altham."
        )
        distribution: bool = Field(
            False, description="Put the distribution of the classes seen, at the estimate, in `details`."
        )

    def fit(self, sample: Sample, options: Options, context: Context) -> Fit:
        from ._fitting import whole_sample

        singletons = None if sample.lumped_above == 0 else sample.f(1)
        return whole_sample(
            sample.observed, sample.individuals, singletons, options.likelihood, options, options.distribution
        )

    def fit_batch(self, batch: Batch, options: Options) -> BatchFit | None:
        from ._fitting import whole_sample

        if (batch.individuals > 2**53).any():
            return None  # The number of repeats, M − K, would be rounded.
        singletons = np.where(batch.lumped_above == 0, np.nan, batch.f(1))
        rows = [
            (round(k), None if math.isnan(m) else round(m), None if math.isnan(f1) else round(f1))
            for k, m, f1 in np.column_stack([batch.observed, batch.individuals, singletons]).tolist()
        ]
        fitted = {row: whole_sample(*row, options.likelihood, options, options.distribution) for row in set(rows)}
        fits = [fitted[row] for row in rows]
        return BatchFit(
            np.array([fit.unseen for fit in fits], float),
            variance=np.array([fit.variance for fit in fits], float),
            row=fits.__getitem__,
        )

    def largest_count(self, options: Options) -> int:
        return 1


class PseudoLikelihood(_Occupancy):
    """Hidaka's pseudo-likelihood of the classes seen in subsamples. It can estimate a shape as well as N.

    It maximises Σ ln P(K_r | M_r, N, shape), as if the subsamples were independent (equation 7.2).
    """

    name = "occupancy-pseudo"
    citation = f"Hidaka (2014), Biometrika 101, 999–1002; {_THESIS}, section 7.2"

    class Options(SubsampleOptions):
        likelihood: Literal["poisson-binomial", "altham", "exact"] = Field(
            "poisson-binomial", description="The distribution of the classes seen. exact needs equal abundances."
        )

        @model_validator(mode="after")
        def _can_be_exact(self) -> Self:
            if self.likelihood == "exact" and self.abundance != "equal":
                raise ValueError("likelihood=exact needs equal abundances here. altham comes closest to it.")
            return self

    def fit(self, sample: Sample, options: Options, context: Context) -> Fit:
        from ._fitting import subsamples

        return subsamples(sample, options.likelihood, options, context)


class LeastSquares(_Occupancy):
    """Fits the expected accumulation curve to subsamples. It can estimate a shape as well as N.

    It minimises Σ (K_r − E(K_r))² (equation 7.9), or the same for the new classes K_r − K_r−1 (equation 7.10).
    """

    name = "occupancy-ls"
    citation = f"{_THESIS}, section 7.3"

    class Options(SubsampleOptions):
        criterion: Literal["cumulative", "increments"] = Field(
            "cumulative", description="Fit the classes in each subsample, or the new classes that each adds."
        )

        @model_validator(mode="after")
        def _has_increments(self) -> Self:
            if self.criterion == "increments" and self.scheme != "overlapping":
                raise ValueError("criterion=increments needs scheme=overlapping, whose subsamples grow.")
            return self

    def fit(self, sample: Sample, options: Options, context: Context) -> Fit:
        from ._fitting import subsamples

        return subsamples(sample, options.criterion, options, context)
