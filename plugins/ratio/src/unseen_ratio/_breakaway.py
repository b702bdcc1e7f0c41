"""`breakaway`: a ratio of polynomials through the ratios, extended to zero."""

from unseen import Context, Estimator, Fit, Sample

from ._breakaway_options import BreakawayOptions


class Breakaway(Estimator):
    """A nonlinear curve through the ratios of neighbouring frequencies.

    It fits ratios of polynomials in j to f_{j+1}/f_j, takes the simplest that is positive and finite from zero to
    the cutoff, and gives f0 = f1 divided by its value at zero. If none is, it gives the log-scale `wlrm`.
    """

    name = "breakaway"
    citation = "Willis and Bunge (2015), Biometrics 71, 1042–1049"
    data = ("abundance", "incidence")
    default_se = "analytic"
    # The choice of model makes the estimate jump.
    smooth = False
    offers = ("variance", "curve")
    without_singletons = "breakaway:singletons=predicted"
    Options = BreakawayOptions

    def largest_count(self, options: BreakawayOptions) -> int | None:
        return options.cutoff

    def fit(self, sample: Sample, options: BreakawayOptions, context: Context) -> Fit:
        from ._outcomes import fit

        return fit(sample, options)
