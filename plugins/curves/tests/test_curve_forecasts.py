"""Forecasts against the larger samples that they foretell, and the published methods against other programs."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from scipy import stats

import unseen
from unseen import Sample
from unseen_curves import curve, curves
from unseen_curves._published import PitmanYor
from unseen_curves._table import Table

BEETLES = unseen.example("beetles-second-growth")
SPIDERS = Sample.from_counts([46, 22, 17, 15, 15, 9, 8, 6, 6, 4, 2, 2, 2, 2, *[1] * 12])


def estimates(found):
    return [point.estimate for point in found.points]


def codes(found):
    return {warning.code for warning in found.warnings}


def rates(rng, each):
    """Expected counts in a sample, for three kinds of population."""
    for _ in range(each):
        yield rng.lognormal(-1, 1.8, 1500)
        yield 300 / np.arange(1, 30_000) ** 1.1
        yield rng.gamma(0.3, 8, 600)


@pytest.mark.parametrize(("occasions", "at_least"), [(None, 1), (None, 3), (10, 1), (10, 2)])
def test_the_band_holds_what_the_larger_sample_shows(occasions, at_least):
    rng, held, errors = np.random.default_rng(0), [], []

    def draw(rate, times):
        return rng.binomial(times * occasions, -np.expm1(-rate / occasions)) if occasions else rng.poisson(times * rate)

    for rate in rates(rng, 12):
        first = draw(rate, 1)
        larger = first + draw(rate, 7)
        size = 8 * occasions if occasions else larger.sum()
        (point,) = curve(Sample.from_counts(first, occasions=occasions), size, at_least=at_least).points
        truth = (larger >= at_least).sum()
        held.append(point.lower <= truth <= point.upper)
        errors.append(abs(np.log(point.estimate / truth)))
    assert np.mean(held) >= 0.88
    assert np.mean(errors) < 0.08


@pytest.mark.parametrize("times", [2, 5])
def test_the_size_for_a_coverage_holds_the_true_size(times):
    rng, held = np.random.default_rng(1), []
    for rate in rates(rng, 12):
        shares, n = rate / rate.sum(), round(rate.sum())
        target = 1 - shares @ (1 - shares) ** (times * n)
        (point,) = curve(Sample.from_counts(rng.multinomial(n, shares)), coverage=target).points
        held.append(point.size_lower <= times * n <= point.size_upper)
    assert np.mean(held) >= 0.88


def test_a_finite_whole_is_the_same_forecast():
    (point,) = curve(BEETLES, times=10).points
    whole = unseen.estimate(BEETLES, fraction=0.1)
    assert (whole.lower, whole.upper) == pytest.approx((point.lower, point.upper), abs=1)
    assert whole.estimate == pytest.approx(point.estimate, rel=0.02)


def test_a_forecast_that_goes_too_far_or_passes_the_total_says_so():
    assert codes(curve(BEETLES, times=10)) == set()
    assert codes(curve(BEETLES, times=1000)) == {"long-extrapolation", "forecast-above-total"}


def test_without_auto_the_default_is_chao():
    found = curve(BEETLES, 1952, registry=unseen.Registry())
    assert (found, found.method, found.predictive) == (curve(BEETLES, 1952, method="chao"), "chao1", False)


def test_the_chance_of_a_new_class_is_the_curves_slope():
    first, second = curve(BEETLES, [1500, 1501]).points
    assert first.chance_new == pytest.approx(1 - first.coverage)
    assert first.chance_new == pytest.approx(second.estimate - first.estimate, rel=0.1)


def test_the_classes_seen_twice_are_the_mean_of_every_subsample():
    def twice(part):
        return sum(part.count(name) >= 2 for name in set(part))

    means = [np.mean([twice(part) for part in combinations("aaaabbbccde", m)]) for m in range(1, 12)]
    assert estimates(curve(Sample.from_counts([4, 3, 2, 1, 1]), range(1, 12), at_least=2)) == pytest.approx(means)


def test_a_long_table_is_shortened_at_little_cost():
    rng = np.random.default_rng(2)
    counts = np.ceil(rng.lognormal(7, 2, 5000)).astype(int)
    sample, n = Sample.from_counts(counts), counts.sum()
    assert len(sample.frequencies) > 1000
    for at_least in (1, 4):
        exact = [stats.binom.sf(at_least - 1, counts, m / n).sum() for m in (20_000, n // 100)]
        assert estimates(curve(sample, [20_000, n // 100], at_least=at_least)) == pytest.approx(exact, rel=5e-5)


def test_what_the_reading_guessed_and_the_group_come_with_the_curve():
    guess = unseen.Caveat("guessed-axis", "The columns were taken as the samples.")
    (found,) = curves([replace(BEETLES, warnings=(guess,), group="wet")], 100)
    assert (found.warnings, found.to_rows()[0]["group"]) == ((guess,), "wet")


@pytest.mark.parametrize(
    ("sample", "at_least", "times", "preseqr"),
    [
        (SPIDERS, 1, [2, 10, 100], [33.8, 44.47368421, 47.87535411]),
        (SPIDERS, 3, [2, 10], [16.562, 37.7287141]),
        (BEETLES, 1, [2, 10, 100], [186.6666667, 254.5454545, 277.2277228]),
        (unseen.example("microbial-99"), 1, [2, 10, 100], [2144.527907, 6718.317679, 23807.11963]),
        (unseen.example("tomato"), 1, [2, 10, 100], [3057.547108, 7420.663924, 11440.89078]),
        (unseen.example("tomato"), 3, [2, 10], [375.3066349, 2902.650213]),
    ],
)
def test_the_rational_function_against_preseqr_4(sample, at_least, times, preseqr):
    found = curve(sample, times=times, at_least=at_least, method="rational-function", replicates=20)
    assert estimates(found) == pytest.approx(preseqr, rel=1e-4)


def test_pitman_yor_against_bnpvegan():
    fit = PitmanYor.of(Table.of(SPIDERS), 1)
    assert (fit.theta, fit.sigma) == pytest.approx((3.898, 0.2664), rel=5e-4)
    (point,) = curve(SPIDERS, times=2, method="pitman-yor", replicates=20).points
    assert point.lower < point.estimate == pytest.approx(34.106, abs=1e-3)


def test_good_and_toulmin_by_hand():
    sample = Sample.from_frequencies({1: 40, 2: 12, 3: 6, 5: 2})
    # At s = 2 there are ⌈½·log₃(92·4)⌉ = 3 trials with the chance ½, so P(L ≥ j) is 7/8, 1/2 and 1/8.
    smoothed = 2 * 7 / 8 * 40 - 4 / 2 * 12 + 8 / 8 * 6
    found = curve(sample, times=[2, 3], method="good-toulmin", replicates=20)
    assert estimates(found) == pytest.approx([60 + 40 - 12 + 6 + 2, 60 + smoothed])


@pytest.mark.parametrize("method", ["rational-function", "pitman-yor"])
def test_a_published_method_with_no_fit_says_so(method):
    found = curve(Sample.from_frequencies({1: 30}), [10, 60], method=method)
    assert (estimates(found), "no-extrapolation" in codes(found)) == ([pytest.approx(10), None], True)
