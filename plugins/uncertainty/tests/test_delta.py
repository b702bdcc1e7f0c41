"""The delta method on estimators that it has never met."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize

import unseen
import unseen.testing
from unseen import Fit, Sample

TREES = unseen.example("trees-old-growth")


class Stranger(unseen.Estimator):
    """Any function of a sample."""

    name = "stranger"

    def __init__(self, formula, variance=None):
        self.formula, self.variance = formula, variance
        self.offers = ("variance",) if variance else ()

    def fit(self, sample, options, context):
        return Fit(self.formula(sample), variance=self.variance and self.variance(sample))


def registry_with(estimator):
    registry = unseen.Registry.installed(only=["uncertainty"])
    registry.add(estimator)
    return registry


def estimate(formula, sample=TREES):
    return unseen.estimate(sample, "stranger", registry=registry_with(Stranger(formula)))


def double_sum(sample, total, gradient):
    """The SE as the papers write it. `gradient` holds ∂f0/∂f_j."""
    f = np.array([*sample.frequencies.values(), sample.abundant], float)
    g = 1 + np.array([gradient.get(j, 0) for j in [*sample.frequencies, "tail"]])
    return math.sqrt(g @ (np.diag(f) - np.outer(f, f) / total) @ g)


@given(st.integers(1, 10**12), st.integers(1, 10**9), st.integers(0, 10**15))
def test_it_gives_chaos_variance_at_any_scale(f1, f2, common):
    result = estimate(lambda s: s.f(1) ** 2 / (2 * s.f(2)), Sample.from_frequencies({1: f1, 2: f2, 50: common}))
    r = f1 / f2
    if result.se is None:
        assert f1 * r / 2 < 1e-9
    else:
        assert result.se**2 == pytest.approx(f2 * (r**2 / 2 + r**3 + r**4 / 4), rel=1e-6)


def test_every_frequency_and_the_lumped_tail_count():
    sample = unseen.example("butterfly")
    result = estimate(lambda s: s.observed / 10 + math.sqrt(s.f(20)), sample)
    gradient = dict.fromkeys([*sample.frequencies, "tail"], 0.1) | {20: 0.1 + 0.5 / math.sqrt(10)}
    assert result.se == pytest.approx(double_sum(sample, result.estimate, gradient), rel=1e-8)


def test_the_number_of_individuals_is_held_fixed():
    result = estimate(lambda s: s.f(1) * 1000 / s.individuals)
    assert result.se == pytest.approx(double_sum(TREES, result.estimate, {1: 1000 / 943}))


def poisson(sample, tolerance):
    """The zero-truncated Poisson likelihood, maximised numerically."""
    k, m = sample.observed, sum(j * f for j, f in sample.frequencies.items())
    rate = optimize.minimize_scalar(
        lambda x: k * math.log(math.expm1(x)) - m * math.log(x), bounds=(1e-3, 20), options={"xatol": tolerance}
    ).x
    return k / math.expm1(rate)


@pytest.mark.parametrize("tolerance", [1e-8, 1e-5])
def test_an_optimisers_noise_does_not_spoil_it(tolerance):
    sample = Sample.from_frequencies({1: 368, 2: 184, 3: 61, 4: 15, 5: 3, 6: 1})
    result = estimate(lambda s: poisson(s, tolerance), sample)
    rate = math.log1p(sample.observed / result.unseen)
    assert result.se == pytest.approx(math.sqrt(result.estimate / (math.expm1(rate) - rate)), rel=0.01)


@pytest.mark.parametrize(
    "formula",
    [
        lambda s: s.f(1) + 100 * (s.f(2) < 30),
        lambda s: s.f(1) + 100 * (s.f(2) > 30),
        lambda s: s.f(1) + 100 * (s.f(2) > 30.04),
        lambda s: s.f(1) if s.f(2) >= 30 else 1 / 0,
    ],
)
def test_a_jump_beside_the_data_is_not_taken_for_a_slope(formula):
    assert estimate(formula).se == pytest.approx(math.sqrt(2 * 46))


def test_a_kink_takes_the_mean_of_its_slopes():
    result = estimate(lambda s: 5.5 + 2 * max(s.f(2) - 30, 0))
    assert result.se == pytest.approx(double_sum(TREES, result.estimate, {2: 1}))


@pytest.mark.parametrize(
    "formula",
    [
        lambda s: round(s.f(1) ** 2 / s.f(2)),
        lambda s: int(s.f(1) * 1.3),
        lambda s: len(range(s.f(1))),
        lambda s: s.f(1) + 100 * (s.f(2) == 30),
    ],
)
def test_what_has_no_derivative_gets_no_interval(formula):
    result = estimate(formula)
    assert (result.status, result.se, result.lower) == ("ok", None, None)
    assert [warning.code for warning in result.warnings] == ["not-smooth"]


def test_a_random_estimator_is_differenced_with_the_same_draws():
    class Noisy(Stranger):
        def fit(self, sample, options, context):
            return Fit(sample.f(1) * context.rng.uniform(1, 2))

    samples = [TREES, TREES, unseen.example("tomato")] * 16
    results = unseen.estimate_many(samples, "stranger", registry=registry_with(Noisy(None)))
    for sample, result in zip(samples, results, strict=True):
        assert result.se == pytest.approx(double_sum(sample, result.estimate, {1: result.unseen / sample.f(1)}))


def test_an_estimator_that_is_not_smooth_is_refused():
    rough = Stranger(len)
    rough.smooth = False
    with pytest.raises(unseen.UsageError, match="changes smoothly"):
        unseen.estimate(TREES, "stranger", se="delta", registry=registry_with(rough))


def singletons(sample):
    return sample.f(1)


def test_analytic_uses_the_estimators_variance():
    registry = registry_with(Stranger(singletons, variance=singletons))
    assert unseen.estimate(TREES, "stranger", se="analytic", registry=registry).se == math.sqrt(46)


class BatchedStranger(Stranger):
    def fit_batch(self, batch, options):
        return unseen.BatchFit(self.formula(batch))


@pytest.mark.parametrize("kind", [Stranger, BatchedStranger])
def test_conformance(kind):
    outcomes = unseen.testing.check("analytic", "delta", registry=registry_with(kind(singletons, singletons)))
    assert {outcome.check for outcome in outcomes if outcome.status != "passed"} == {"reference"}
