"""The estimators and their options. The numerical modules need scipy, so each is imported when it is first used."""

from __future__ import annotations

from abc import abstractmethod
from typing import TYPE_CHECKING, Any, ClassVar, Literal

from pydantic import Field

import unseen
from unseen import Batch, BatchFit, Context, Fit, Sample

if TYPE_CHECKING:
    from ._family import Family

_KUMPHAKARM = "Kumphakarm (2016), PhD thesis, University of Kent"


class TailOptions(unseen.Options):
    cutoff: int | None = Field(None, ge=1, le=2**53, description="The largest count to model. None models them all.")
    tail: Literal["censored", "truncated", "ignore", "scaled"] = Field(
        "censored",
        description="The classes above the cutoff: use how many there are, renormalise without them, or drop them "
        "without renormalising, as CatchAll does. `scaled` fits as `ignore` does, and gives K/(1 − P0) for all K "
        "classes seen, as Kumphakarm does.",
    )


class Parametric(unseen.Estimator):
    """Zero-truncated maximum likelihood for one family."""

    Options: ClassVar[type[unseen.Options]] = TailOptions
    default_se = "likelihood"
    offers = ("model", "mixing")

    @abstractmethod
    def family(self, options: Any) -> Family: ...

    def fit(self, sample: Sample, options: Any, context: Context) -> Fit:
        return _only_row(self.fit_batch(Batch.from_samples([sample]), options))

    def fit_batch(self, batch: Batch, options: Any) -> BatchFit | None:
        from ._fitting import fit_family

        return fit_family(batch, self.family(options), options.cutoff, options.tail)

    def largest_count(self, options: TailOptions) -> int | None:
        return options.cutoff


def _only_row(fits: BatchFit | None) -> Fit:
    assert fits is not None
    assert fits.row is not None
    return fits.row(0)


class Poisson(Parametric):
    """Every class equally abundant. Too low wherever they are not."""

    name = "poisson"
    citation = f"David and Johnson (1952), Biometrics 8, 275–285; {_KUMPHAKARM}, chapter 3"

    def family(self, options: TailOptions) -> Family:
        from ._poisson import Poisson

        return Poisson()


class NegativeBinomial(Parametric):
    """Gamma-distributed abundances."""

    name = "negative-binomial"
    citation = f"Fisher, Corbet and Williams (1943), Journal of Animal Ecology 12, 42–58; {_KUMPHAKARM}, chapter 3"

    def family(self, options: TailOptions) -> Family:
        from ._tweedie import NegativeBinomial

        return NegativeBinomial()


class PoissonInverseGaussian(Parametric):
    """Inverse Gaussian abundances, which have a longer tail than the gamma."""

    name = "poisson-inverse-gaussian"
    citation = "Ord and Whitmore (1986), Communications in Statistics: Theory and Methods 15, 853–871"

    def family(self, options: TailOptions) -> Family:
        from ._tweedie import InverseGaussian

        return InverseGaussian()


class PoissonLognormal(Parametric):
    """Lognormal abundances."""

    name = "poisson-lognormal"
    citation = "Bulmer (1974), Biometrics 30, 101–110"

    def family(self, options: TailOptions) -> Family:
        from ._lognormal import Lognormal

        return Lognormal()


class TweedieOptions(TailOptions):
    a: float | None = Field(
        None, ge=-49, lt=1, description="Fixes the family: −1 is Pólya–Aeppli, 0 negative binomial. None estimates it."
    )


class PoissonTweedie(Parametric):
    """Tweedie abundances: three parameters, with the gamma and the inverse Gaussian as special cases."""

    name = "poisson-tweedie"
    citation = f"El-Shaarawi, Zhu and Joe (2011), Environmetrics 22, 152–164; {_KUMPHAKARM}, section 4.2"
    Options = TweedieOptions

    def family(self, options: TweedieOptions) -> Family:
        from ._tweedie import Tweedie

        return Tweedie(options.a)


class MixtureOptions(TailOptions):
    components: Literal[1, 2, 3, 4, "auto"] = Field("auto", description="How many exponential components to mix.")
    criterion: Literal["aicc", "bic", "lrt"] = Field(
        "aicc", description="How `auto` chooses. `lrt` is the bootstrap likelihood-ratio test, at 5%."
    )
    replicates: int = Field(99, ge=19, le=10_000, description="The samples drawn for each likelihood-ratio test.")


class GeometricMixture(Parametric):
    """Abundances from a mixture of one to four exponential distributions."""

    name = "geometric-mixture"
    citation = "Barger (2006), MS thesis, Cornell University"
    Options = MixtureOptions
    check_options: ClassVar = {"replicates": 19}

    def family(self, options: MixtureOptions) -> Family:
        from ._geometric import Geometric

        return Geometric(int(options.components))

    def fit(self, sample: Sample, options: MixtureOptions, context: Context) -> Fit:
        from ._components import by_bootstrap

        batch = Batch.from_samples([sample])
        fits = self.fit_batch(batch, options)
        return _only_row(fits or by_bootstrap(batch, options.cutoff, options.tail, options.replicates, context.rng))

    def fit_batch(self, batch: Batch, options: MixtureOptions) -> BatchFit | None:
        from ._components import by_criterion

        if options.components != "auto":
            return super().fit_batch(batch, options)
        if options.criterion == "lrt":
            return None
        return by_criterion(batch, options.cutoff, options.tail, options.criterion)


class CatchAll(unseen.Estimator):
    """The Poisson and geometric mixtures at every cutoff, chosen among by CatchAll's rules."""

    name = "catchall"
    citation = "Bunge, Woodard, Böhning, Foster, Connolly and Allen (2012), Bioinformatics 28, 1045–1047"
    default_se = "sanathanan"
    smooth = False
    offers = ("model", "mixing")

    def fit(self, sample: Sample, options: Any, context: Context) -> Fit:
        from ._catchall import catchall

        return catchall(sample, context.level)
