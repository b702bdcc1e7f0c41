"""From a sample to a Fit, with the status and the warnings that its lists call for."""

from dataclasses import replace
from functools import cached_property

from unseen import Caveat, Fit, Goodness, Sample
from unseen.toolkit import unequal_occasions

from ._heterogeneity import Kind
from ._lists import Lists, NoAnswerError, Screened, screen
from ._model import Family
from ._pairs import Named, locate

_TWO_LISTS = Caveat(
    "two-lists",
    "Two lists cannot tell a larger total from classes that differ in how easily they are caught, or from lists that "
    "depend on each other. The estimate and its interval assume neither, and both usually make it too low.",
)
_LOWER_BOUND = Caveat(
    "lower-bound",
    "With heterogeneity=chao the estimate is a lower bound: the true total may be higher, even above the interval.",
)
# With fewer classes in common, Chapman's estimate may be well below the total.
_LEAST_OVERLAP = 7


class Fitter:
    """Fits models to one sample, and shares what they have in common."""

    def __init__(self, sample: Sample, dependent: Named = ()) -> None:
        self._sample, self._dependent = sample, dependent
        self._families: dict[bool, Family] = {}

    @cached_property
    def _given(self) -> Lists:
        return Lists.of(self._sample)

    @cached_property
    def screened(self) -> Screened:
        return screen(self._given)

    @cached_property
    def _if_taken_as_equal(self) -> tuple[Caveat, ...]:
        roughly_unseen = self._sample.f(1) ** 2 / (2 * self._sample.f(2) + 2)
        return tuple(unequal_occasions(self._sample, roughly_unseen, ["loglinear with the model Mt or Mth"]))

    def fit(self, name: str | None, heterogeneity: Kind) -> Fit:
        warnings: tuple[Caveat, ...] = ()
        try:
            lists, warnings = self.screened.lists, self.screened.warnings
            name = name or ("Mth" if len(lists) > 2 else "Mt")
            pairs = locate(self._dependent, self._given, lists)
            own_sizes, kind = "t" in name, heterogeneity if "h" in name else None
            if own_sizes not in self._families:
                self._families[own_sizes] = Family(lists, own_sizes, pairs)
            model = self._families[own_sizes].fit(kind)
        except NoAnswerError as refusal:
            return Fit(None, status=refusal.status, warnings=(*warnings, refusal.reason))
        if len(lists) == 2:
            warnings += (_TWO_LISTS,)
        if not own_sizes:
            warnings += self._if_taken_as_equal
        if kind == "chao":
            warnings += (_LOWER_BOUND,)
        terms = [f"{name} {kind}" if kind else name, *(f"{lists.names[a]}*{lists.names[b]}" for a, b in pairs)]
        return Fit(
            model.unseen,
            status=self.screened.status,
            formula=" + ".join(terms),
            warnings=warnings,
            details=model.criteria(),
            variance=model.variance,
            histories=model,
        )


def chapman(sample: Sample) -> Fit:
    """N = (n1 + 1)(n2 + 1)/(m + 1) − 1, with Seber's variance. Its likelihood is that of Mt."""
    if (count := sum(map(bool, sample.occasion_totals or ()))) > 2:
        return Fit.inapplicable("too-many-lists", f"This method takes two lists, and there are {count}. Use loglinear.")
    fitter = Fitter(sample)
    if (fit := fitter.fit("Mt", "chao")).unseen is None:
        return fit
    (n1, n2), m = fitter.screened.lists.sizes.tolist(), sample.f(2)
    unseen = (n1 - m) * (n2 - m) / (m + 1)
    variance = unseen * (n1 + 1) * (n2 + 1) / ((m + 1) * (m + 2))
    warnings = list(fit.warnings)
    if m < _LEAST_OVERLAP:
        warnings.append(Caveat("small-overlap", f"The lists have only {m} in common, so the estimate tends to be low."))
    return replace(fit, unseen=unseen, variance=variance, formula="Chapman", warnings=warnings)


def goodness(fit: Fit, sample: Sample) -> Goodness:
    from scipy.special import chdtrc

    if fit.histories is None:
        return Goodness(reason="This fit has no model of the histories.")
    statistic, df, basis = fit.histories.misfit(sample)
    if df < 1:
        return Goodness(df=0, reason="The model leaves no degree of freedom in these data, so it cannot be tested.")
    return Goodness(statistic=statistic, df=df, p_value=float(chdtrc(df, statistic)), details={"basis": basis})
