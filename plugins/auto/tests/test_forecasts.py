import numpy as np
import pytest
from scipy import stats

import unseen
from unseen import Populations, Sample

table = Sample.from_frequencies


def drawn(sample):
    return unseen.fit(sample, "auto").populations()


def communities(rng):
    """Abundances in individuals: a forest's log series, a text's power law, and a hump."""
    yield rng.logseries(0.999, 300)
    yield np.minimum(rng.zipf(1.7, 4000), 3000)
    yield rng.poisson(rng.lognormal(3, 1.2, 800))


@pytest.mark.parametrize("fraction", [0.02, 0.1, 0.5])
def test_a_known_fraction_holds_the_whole_and_is_surer_than_the_open_total(fraction):
    rng = np.random.default_rng(1)
    wholes = [whole for _ in range(10) for whole in communities(rng)]
    samples = [Sample.from_counts(rng.multivariate_hypergeometric(w, int(fraction * w.sum()))) for w in wholes]
    truth = np.array([np.count_nonzero(whole) for whole in wholes])
    finite, endless = (
        np.array([[r.estimate, r.lower, r.upper] for r in unseen.estimate_many(samples, fraction=given)]).T
        for given in (fraction, None)
    )
    assert np.mean((finite[1] <= truth) & (truth <= finite[2])) >= 0.86
    if fraction >= 0.1:
        assert np.abs(np.log(finite[0] / truth)).mean() < 0.6 * np.abs(np.log(endless[0] / truth)).mean()


def test_a_column_of_keys_has_no_more_values_than_rows():
    result = unseen.estimate(table({1: 10_000}), population=1_000_000)
    assert 800_000 < result.lower < result.estimate <= result.upper <= 1_000_000
    nearly_all = unseen.estimate(table({1: 100}), population=101)
    assert (nearly_all.lower, nearly_all.upper) == (100, 101)


def test_a_tiny_fraction_says_so():
    sample = unseen.example("butterfly")
    assert "long-extrapolation" in [w.code for w in unseen.estimate(sample, fraction=1e-4).warnings]
    assert not unseen.estimate(sample, fraction=0.01).warnings


@pytest.mark.parametrize("occasions", [None, 30])
def test_in_a_large_sample_the_draws_agree_with_good_and_toulmin(occasions):
    rng = np.random.default_rng(2)
    rates = np.append(rng.lognormal(-1, 1.5, 700_000), rng.gamma(20, 0.2, 100_000))
    counts = rng.poisson(rates) if occasions is None else rng.binomial(occasions, -np.expm1(-rates / occasions))
    populations = drawn(Sample.from_counts(counts, occasions=occasions))
    new = populations.new_classes([1.5])[:, 0]
    assert np.median(new) == pytest.approx(-np.expm1(-0.5 * rates[counts == 0]).sum(), rel=0.02)
    # Plots may differ, and their doubt does not shrink with the number of classes.
    assert (np.std(np.log(new)) < 0.015) == (occasions is None)
    assert np.median(populations.rates_given(3) @ populations.rates) == pytest.approx(rates[counts == 3].mean(), 0.06)


def test_counts_that_no_candidate_fits_still_give_a_forecast_near_good_and_toulmins():
    rng = np.random.default_rng(3)
    counts = np.append(rng.poisson(rng.gamma(1, 0.02, 2_000_000)), rng.poisson(30, 20_000))
    sample = Sample.from_counts(counts)
    new = drawn(sample).new_classes([2])
    assert np.median(new) == pytest.approx(sample.f(1) - sample.f(2) + sample.f(3), rel=0.03)


def test_the_slope_is_that_of_the_singletons_even_for_impossible_counts():
    new = drawn(table({1: 20_000_000, 30: 5_000_000})).new_classes([1.001])
    assert np.median(new) == pytest.approx(20_000, rel=0.01)


def test_plots_of_like_size_give_a_narrower_forecast():
    frequencies = {1: 40, 2: 20, 3: 10, 4: 10, 5: 8}
    alike, unknown, unlike = (
        np.log(drawn(table(frequencies, occasions=5, occasion_totals=totals)).new_classes([2])).std()
        for totals in ([38] * 5, None, [80, 80, 10, 10, 10])
    )
    assert alike < unknown < unlike


def test_realised_counts_are_poisson():
    means = np.array([0, 0.01, 0.7, 5.9, 6.1, 40, 1e6])
    counts = np.sort(Populations.realised(np.tile(means, (500, 1))), axis=0)
    exact = stats.poisson.ppf((np.arange(500)[:, None] + 0.5) / 500, means)
    assert np.abs(counts - exact).max() <= 1
    assert np.mean(counts == exact) > 0.99


@pytest.mark.parametrize("probability", [1e-5, 0.025, 0.5, 0.9, 0.9999])
def test_quantiles_of_draws_reach_into_the_tails(probability):
    values = np.exp(stats.norm.ppf((np.arange(256) + 0.5) / 256))
    assert np.log(Populations.quantile(values, probability)) == pytest.approx(stats.norm.ppf(probability), abs=0.05)


@pytest.mark.parametrize(("members", "fraction"), [(2, 0.05), (2, 0.2), (2, 0.6), (2, 0.95), (5, 0.2)])
def test_a_whole_whose_classes_all_have_a_few_members(members, fraction):
    counts = np.random.default_rng(members).binomial(members, fraction, (8, 50_000))
    results = [unseen.estimate(Sample.from_counts(row[row > 0]), fraction=fraction) for row in counts]
    assert sum(result.lower <= 50_000 <= result.upper for result in results) >= 6
    if fraction >= 0.2:
        assert [result.estimate for result in results] == pytest.approx([50_000] * 8, rel=0.05)


def test_a_finite_whole_that_nothing_fits_says_so():
    sample = table({1: 20, 6: 40, 8: 50, 10: 50, 12: 40, 14: 20})
    assert "poor-fit" in [w.code for w in unseen.estimate(sample, fraction=0.02).warnings]


def test_an_estimate_raised_to_the_assumption_free_limit_keeps_room_above_it():
    result = unseen.estimate(table({1: 185, 2: 9, 15: 20, 18: 30, 21: 30, 25: 20}))
    assert result.details["assumption_free_lower"] <= result.estimate < 0.9 * result.upper
