"""`fraction` and `population`."""

import math

import pytest

import unseen
from unseen import Fit, Sample

SAMPLE = Sample.from_frequencies({1: 10, 2: 5, 4: 5}, name="pond")


class Plain(unseen.Estimator):
    """As many again as the singletons."""

    name, data, default_se = "plain", ("abundance", "incidence"), None

    def fit(self, sample, options, context):
        return Fit(sample.f(1))


class Finite(Plain):
    """The singletons recur in each further sample."""

    name = "finite"

    def fit_finite(self, sample, fraction, options, context):
        return Fit(sample.f(1) * (1 / fraction - 1))


class Own(Plain):
    """It has options of the same names."""

    name = "own"

    class Options(unseen.Options):
        fraction: float | None = 3
        population: str = ""

    def fit(self, sample, options, context):
        return Fit((options.fraction or 0) + len(options.population))


class Refit(unseen.SEMethod):
    """Its SE is what a refit leaves unseen."""

    name = "refit"

    def interval(self, fitted, options, context):
        again = fitted.refit(fitted.sample).unseen + fitted.refit_batch(unseen.Batch.from_samples([SAMPLE])).unseen[0]
        return unseen.Interval(se=again / 2, lower=fitted.observed)


class Plugin:
    @unseen.hookimpl
    def unseen_estimators(self):
        return [Plain(), Finite(), Own()]

    @unseen.hookimpl
    def unseen_se_methods(self):
        return [Refit()]


@pytest.fixture
def registry():
    registry = unseen.Registry()
    registry.add_plugin(Plugin())
    return registry


def test_a_population_is_a_fraction_of_individuals_or_of_occasions(registry):
    plots = Sample.from_frequencies({1: 10, 2: 5, 4: 5}, occasions=8)
    results = unseen.estimate_many([SAMPLE, plots], "all", population=80, registry=registry)
    assert [(r.method, r.fraction, r.unseen) for r in results] == [("finite", 0.5, 10), ("finite", 0.1, 90)]
    assert unseen.fit(SAMPLE, "finite", fraction=0.25, registry=registry).unseen == 30


def test_refits_keep_the_fraction(registry):
    assert unseen.estimate(SAMPLE, "finite", fraction=0.25, se="refit", registry=registry).se == 30


@pytest.mark.parametrize("whole", [{"fraction": 1}, {"population": 4}])
def test_the_whole_is_what_was_observed(registry, whole):
    result = unseen.estimate(Sample.from_counts([2, 2]), "finite", se="refit", registry=registry, **whole)
    assert (result.estimate, result.lower, result.upper, result.se, result.warnings) == (2, 2, 2, 0, [])


@pytest.mark.parametrize(
    ("whole", "message"),
    [
        *(({"fraction": wrong}, "above 0 and at most 1") for wrong in (0, -0.1, 1.01, 10, math.nan, "half", True)),
        *(({"population": wrong}, "number of individuals") for wrong in (0, math.inf, "many")),
        ({"population": 39}, "39 is smaller than the sample, which has 40 individuals"),
        ({"population": 100, "fraction": 0.4}, "not both"),
    ],
)
def test_an_impossible_whole_is_an_error(registry, whole, message):
    for call in (unseen.estimate, unseen.fit, unseen.estimate_many):
        with pytest.raises(unseen.UsageError, match=message):
            call(SAMPLE, "finite", registry=registry, **whole)


def test_one_sample_that_does_not_fit_the_whole_stops_no_other(registry):
    samples = [SAMPLE, Sample.from_counts([1, 4]), Sample.from_frequencies({1: 2}, abundant=3)]
    large, small, lumped = unseen.estimate_many(samples, "finite", population=10, registry=registry)
    assert (large.warnings[-1].code, small.estimate, lumped.warnings[-1].code) == (
        "population-too-small",
        3,
        "unknown-size",
    )


def test_a_method_that_cannot_allow_for_it_names_one_that_can(registry):
    with pytest.raises(unseen.UsageError, match=r"plain cannot allow for a fraction.*Use finite"):
        unseen.estimate(SAMPLE, "plain", fraction=0.5, registry=registry)


def test_a_methods_own_options_of_those_names_stay_its_own(registry):
    assert unseen.estimate(SAMPLE, "own", fraction=7, population="ab", registry=registry).unseen == 9
    assert unseen.estimate(SAMPLE, "own", fraction=None, registry=registry).unseen == 0
    assert unseen.estimate(SAMPLE, "own:fraction=5", registry=registry).fraction is None


def test_rows_have_a_fraction_only_if_one_was_given(registry):
    plain = unseen.estimate_many([SAMPLE], "finite", registry=registry)
    finite = unseen.estimate_many([SAMPLE], "finite", population=80, registry=registry)
    assert "fraction" not in plain.to_rows()[0]
    assert [row["fraction"] for row in unseen.Estimates([*plain, *finite]).to_rows()] == [None, 0.5]
