"""From a sample to a Fit, with the status and the warnings that its lists call for."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

from unseen import Caveat, Fit, Goodness, Sample
from unseen.toolkit import unequal_occasions

from ._heterogeneity import Kind
from ._lists import Lists, NoAnswerError, Pair, Screened, screen
from ._model import Family, Model
from ._pairs import Named, locate

_TWO_LISTS = Caveat(
    "two-lists",
    "Two lists cannot tell a larger total from classes that differ in how easily they are caught, or from lists that "
    "depend on each other. The estimate and its interval assume neither, and both usually make it too low.",
)
_LOWER_BOUND = Caveat(
    "lower-bound",
    "With heterogeneity=chao the estimate is a lower bound: the true total may be higher, even above the interval. It "
    "may be lower if being on one list keeps a class off another.",
)
_DEPENDENT = Caveat(
    "dependent-lists",
    "Some lists overlap more, or less, than their sizes and differences between classes explain, so they depend on "
    "each other. The estimate may be too high or too low, and is no lower bound. Name the pairs as dependent.",
)
# With more lists than this, most histories are too rare to test. Independent lists fail once in 200 samples.
_MOST_TESTED, _CLEAR = 6, 0.005
# With fewer classes in common, Chapman's estimate may be well below the total.
_LEAST_OVERLAP = 7


class Fitter:
    """Fits models to one sample, and shares what they have in common."""

    def __init__(self, sample: Sample, dependent: Named = ()) -> None:
        self._sample, self._dependent = sample, dependent
        self._families: dict[bool, Family] = {}
        self._models: dict[tuple[bool, Kind | None], Model] = {}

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

    @cached_property
    def _seem_dependent(self) -> bool:
        """Whether even Mth chao, which allows any sizes and any heterogeneity, is rejected with the pairs named."""
        from scipy.special import chdtrc

        if 2 < len(self.screened.lists) <= _MOST_TESTED:
            with suppress(NoAnswerError):
                model = self._model(True, "chao")
                return bool(model.deviance and chdtrc(model.df, model.deviance) < _CLEAR)
        return False

    @cached_property
    def _pairs(self) -> Sequence[Pair]:
        return locate(self._dependent, self._given, self.screened.lists)

    def _model(self, own_sizes: bool, kind: Kind | None) -> Model:
        if own_sizes not in self._families:
            self._families[own_sizes] = Family(self.screened.lists, own_sizes, self._pairs)
        if (own_sizes, kind) not in self._models:
            self._models[own_sizes, kind] = self._families[own_sizes].fit(kind)
        return self._models[own_sizes, kind]

    def fit(self, name: str | None, heterogeneity: Kind) -> Fit:
        warnings: tuple[Caveat, ...] = ()
        try:
            lists, warnings = self.screened.lists, self.screened.warnings
            name = name or ("Mth" if len(lists) > 2 else "Mt")
            own_sizes, kind = "t" in name, heterogeneity if "h" in name else None
            pairs, model = self._pairs, self._model(own_sizes, kind)
        except NoAnswerError as refusal:
            return Fit(None, status=refusal.status, warnings=(*warnings, refusal.reason))
        if len(lists) == 2:
            warnings += (_TWO_LISTS,)
        if not own_sizes:
            warnings += self._if_taken_as_equal
        if self._seem_dependent:
            warnings += (_DEPENDENT,)
        elif kind == "chao":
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
        cause = "The model leaves no degree of freedom"
        if basis != "deviance":
            cause = (
                "The histories are too sparse or unknown, and the numbers of classes on one, two or more lists "
                "leave no degree of freedom"
            )
        return Goodness(df=0, reason=f"{cause}, so the fit cannot be tested.")
    return Goodness(statistic=statistic, df=df, p_value=float(chdtrc(df, statistic)), details={"basis": basis})
