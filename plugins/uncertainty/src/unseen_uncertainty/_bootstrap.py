"""The five bootstraps. They differ only in how a replicate's frequency table is drawn."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, ClassVar

from pydantic import Field

import unseen
from unseen import Caveat, Context, Fitted, Interval, SEMethod

if TYPE_CHECKING:
    from ._tables import Scheme

_WANG_LINDSAY = "Wang and Lindsay (2005), JASA 100, 942–959, sections 3 and 6.3"
_FEWEST, _MOST = 20, 1_000_000
# Tables hold their numbers of classes as floats, which count exactly up to here.
_MOST_CLASSES = 2**53
_TOO_MANY = Caveat("too-many-classes", "A bootstrap cannot draw more than 9·10^15 classes, so there is no interval.")
_NO_OCCASIONS = Caveat(
    "se-mismatch",
    "A bootstrap draws frequencies alone, and this estimate rests on the occasions' sizes too. Use the method's own "
    "interval.",
)
_NO_MODEL = Caveat("no-model", "This fit has no probability model to draw from. Try bootstrap-frequencies.")


class BootstrapOptions(unseen.Options):
    replicates: int = Field(200, ge=_FEWEST, le=_MOST, description="How many samples to draw and fit.")
    one_sided: bool = Field(False, description="Give only a lower limit, with all of the error rate below it.")


class Bootstrap(SEMethod):
    """Fits the estimator to drawn tables, and takes Efron's percentile interval."""

    Options: ClassVar[type[unseen.Options]] = BootstrapOptions
    check_options: ClassVar[Mapping[str, Any]] = {"replicates": _FEWEST}

    @abstractmethod
    def scheme(self, fitted: Fitted) -> Scheme:
        """The way to draw tables for this fit."""

    def interval(self, fitted: Fitted, options: BootstrapOptions, context: Context) -> Interval:
        from ._percentile import percentile_interval
        from ._replicates import replicate

        closed = Interval.from_variance(1, observed=fitted.observed, unseen=fitted.unseen, level=context.level)
        if closed.lower is None:
            return closed  # Nothing is unseen, and every replicate would claim a census too.
        if fitted.sample.observed > _MOST_CLASSES:
            return Interval(warnings=[_TOO_MANY])
        if fitted.estimator.unequal_occasions and fitted.sample.occasion_totals:
            return Interval(warnings=[_NO_OCCASIONS])
        if "model" in self.needs and fitted.fit.model is None:
            return Interval(warnings=[_NO_MODEL])
        scheme = self.scheme(fitted)
        totals = replicate(fitted, scheme, options.replicates, context, self.name)
        return percentile_interval(totals, fitted, context.level, one_sided=options.one_sided, remarks=scheme.remarks)


class Multinomial(Bootstrap):
    """Draws a fixed number of individuals from the population that the model describes."""

    name = "bootstrap-multinomial"
    citation = _WANG_LINDSAY
    needs = ("model",)

    def scheme(self, fitted: Fitted) -> Scheme:
        from ._from_model import Individuals

        return Individuals(fitted)


class Poisson(Bootstrap):
    """Draws each class's count from the fitted model, and drops the zeros."""

    name = "bootstrap-poisson"
    citation = _WANG_LINDSAY
    needs = ("model",)

    def scheme(self, fitted: Fitted) -> Scheme:
        from ._from_model import Counts

        return Counts(fitted)


class Naive(Bootstrap):
    """Resamples the classes seen, holding their number fixed. Tends to be too narrow."""

    name = "bootstrap-naive"
    citation = _WANG_LINDSAY

    def scheme(self, fitted: Fitted) -> Scheme:
        from ._from_sample import Resampling

        return Resampling(fitted, unseen=0)


class Hybrid(Bootstrap):
    """Draws how many classes are seen, and resamples that many.

    K* is binomial(N, 1 − P(0)), where the estimate N = K + f0 implies P(0) = f0/N.
    """

    name = "bootstrap-hybrid"
    citation = _WANG_LINDSAY

    def scheme(self, fitted: Fitted) -> Scheme:
        from ._from_sample import Resampling

        return Resampling(fitted, unseen=fitted.unseen)


class Frequencies(Hybrid):
    """Resamples the frequency table, with the estimate of the unseen as one more cell.

    (f0*, f1*, …) is multinomial(N; f0/N, f1/N, …). That factors into the two steps of the hybrid bootstrap.
    """

    name = "bootstrap-frequencies"
    citation = "Mao and Lindsay (2001), Penn State technical report 01-06-15, section 4.5"

    class Options(BootstrapOptions):
        replicates: int = Field(500, ge=_FEWEST, le=_MOST, description="How many samples to draw and fit.")
