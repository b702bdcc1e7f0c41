"""Hill numbers against published values, against second ways of computing them, and by their properties."""

import math
from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import unseen
import unseen.testing
from unseen import Sample
from unseen_diversity import diversities, diversity
from unseen_diversity._hill import _counts

# Sackett et al. (2011), as in Chao et al. (2014).
SPIDERS = Sample.from_counts([46, 22, 17, 15, 15, 9, 8, 6, 6, 4, 2, 2, 2, 2] + [1] * 12)
ORDERS = (0, 0.5, 1, 1.5, 2, 3)


@unseen.testing.parametrize_with_checks("hill-number")
def test_conformance(check):
    check()


def hill(weights, q, classes=1):
    shares = np.asarray(weights) / np.sum(classes * np.asarray(weights))
    if q == 1:
        return math.exp(-np.sum(classes * shares * np.log(shares)))
    return np.sum(classes * shares**q) ** (1 / (1 - q))


def estimates(sample, q=ORDERS, **options):
    return [one.estimate for one in diversities([sample], q, **options)]


@pytest.mark.parametrize(
    ("size", "expected"),
    [
        (100, [20.45943, 14.95995, 11.26655, 9.01372, 7.62756, 6.10290]),
        (336, [34.73073, 20.37195, 13.01697, 9.71515, 8.00391, 6.39087]),
        (None, [43.89286, 23.66351, 13.82625, 9.95675, 8.17483, 6.47852]),
    ],
)
def test_chao_gives_inexts_numbers(size, expected):
    assert estimates(SPIDERS, size=size, method="chao") == pytest.approx(expected, abs=2e-5)


@pytest.mark.parametrize("q", ORDERS)
def test_rarefaction_is_that_of_all_subsamples(q):
    counts = [np.bincount(chosen) for chosen in combinations([0, 0, 0, 0, 0, 1, 1, 1, 2, 2, 3, 4], 5)]
    expected = hill(np.concatenate([x[x > 0] for x in counts]), q, 1 / len(counts))
    assert diversity(Sample.from_counts([5, 3, 2, 1, 1]), q, size=5).estimate == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("size", [3, 700, 20_000, 49_990])
@pytest.mark.parametrize("q", [0.3, 1, 2, 4.5, 30])
def test_common_classes_are_rarefied_as_by_the_whole_distribution(q, size):
    counts = [30_000, 15_000, 4000, 800, 150, 45, 3, 1, 1]
    k = np.arange(1, size + 1)
    pmf = np.exp([stats.hypergeom.logpmf(k, 50_000, x, size) for x in counts]).sum(axis=0)
    assert diversity(Sample.from_counts(counts), q, size=size).estimate == pytest.approx(hill(k, q, pmf), rel=1e-5)


@pytest.mark.parametrize("q", [0.4, 1, 1.5])
def test_the_asymptote_equals_the_papers_sum_over_every_size(q):
    """The series of Chao and Jost (2015), in exact fractions."""
    counts, n, f1, f2 = [9, 5, 2, 2, 1, 1, 1], 21, 3, 2
    stays = 1 - 2 * f2 / ((n - 1) * f1 + 2 * f2)
    missed = [float(sum(Fraction(x * math.comb(n - x, k), n * math.comb(n - 1, k)) for x in counts)) for k in range(n)]
    missed += [f1 / n * stays**k for k in range(1, 2000)]
    k = np.arange(1, len(missed))
    expected = math.exp(missed[1:] @ (1 / k)) if q == 1 else (1 + missed[1:] @ np.cumprod((k - q) / k)) ** (1 / (1 - q))
    assert diversity(Sample.from_counts(counts), q, method="chao").estimate == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("individuals", [10**6, 10**9, 10**14])
@pytest.mark.parametrize("method", [None, "chao"])
def test_a_huge_sample_gives_its_population(individuals, method):
    shares = np.random.default_rng(0).dirichlet(np.full(300, 2))
    sample = Sample.from_counts([*np.random.default_rng(1).multinomial(individuals, shares), 1, 1, 1, 2])
    for size in (individuals // 2, 2 * individuals, None):
        for one in diversities([sample], ORDERS[1:], size, method=method):
            assert one.estimate == pytest.approx(hill(shares, one.q), rel=3e-3 if individuals < 10**9 else 2e-4)
            assert one.upper / one.lower < 1.02


@pytest.mark.parametrize("occasions", [None, 10**5])
def test_shortening_a_long_table_changes_under_one_in_a_million(occasions, monkeypatch):
    counts = np.random.default_rng(4).lognormal(4, 2, 4000).astype(int).clip(0, 10**5)
    sample = Sample.from_counts(counts, occasions=occasions)
    sizes = [10, 3000, occasions or counts.sum(), math.inf]
    short = estimates(sample, size=sizes, method="chao")
    monkeypatch.setattr(_counts, "_LONGEST", math.inf)
    assert short == pytest.approx(estimates(sample, size=sizes, method="chao"), rel=1e-6)


def test_a_huge_sample_of_rare_classes_is_estimated_as_a_small_one_of_the_same_shape():
    small, huge = (Sample.from_frequencies({1: 400 * k, 2: 150 * k, 3: 60 * k, 5: 20 * k}) for k in (10**2, 10**8))
    for times in (0.5, 2, math.inf):
        found = [estimates(s, (0, 0.5, 1, 2), size=times * s.individuals, method="chao") for s in (small, huge)]
        assert np.divide(found[1], 1e6) == pytest.approx(found[0], rel=1e-3)


@pytest.mark.parametrize("method", [None, "ace:cutoff=12", {"name": "jackknife"}])
def test_richness_is_what_estimate_gives_and_the_profile_starts_there(method):
    total = unseen.estimate(SPIDERS, method)
    found = diversity(SPIDERS, 0, method=method)
    assert (found.estimate, found.lower, found.upper) == (total.estimate, total.lower, total.upper)
    assert diversity(SPIDERS, 1e-4, method=method).estimate == pytest.approx(total.estimate, rel=2e-3)


@pytest.mark.parametrize(
    "sample", [Sample.from_frequencies({1: 30, 2: 12, 3: 9}, occasions=3), Sample.from_frequencies({2: 9, 3: 1})]
)
def test_the_profile_starts_at_the_total_with_few_occasions_or_no_singletons(sample):
    assert diversity(sample, 1e-4).estimate == pytest.approx(diversity(sample, 0).estimate, rel=2e-3)


@pytest.mark.parametrize("size", [50, 400, None])
def test_the_order_one_is_the_limit_of_its_neighbours(size):
    assert estimates(SPIDERS, (1 - 1e-4, 1 + 1e-12, 1 + 1e-4), size=size) == pytest.approx(
        estimates(SPIDERS, (1, 1, 1), size=size), rel=2e-4
    )


def test_without_any_estimator_the_default_is_chaos():
    alone = unseen.Registry.installed(["diversity"])
    assert estimates(SPIDERS, registry=alone) == pytest.approx(estimates(SPIDERS, method="chao"), rel=1e-5)


@pytest.mark.parametrize("occasions", [None, 25])
@pytest.mark.parametrize("where", [{"size": 0.5}, {"size": 2}, {"coverage": 0.8}, {}])
def test_the_se_is_the_spread_between_samples(where, occasions):
    rng = np.random.default_rng(2)
    shares = rng.lognormal(0, 1, 400)
    shares /= shares.sum()
    draws = rng.binomial(25, shares * 20, (120, 400)) if occasions else rng.multinomial(1000, shares, 120)
    where = {key: value * (occasions or 1000) if key == "size" else value for key, value in where.items()}
    found = diversities([Sample.from_counts(x, occasions=occasions) for x in draws], method="chao", **where)
    for q in range(3):
        own = found[q::3]
        assert np.mean([one.se for one in own]) == pytest.approx(np.std([one.estimate for one in own]), rel=0.25)


def test_the_default_beats_chao_on_uneven_populations_and_its_interval_holds():
    rng = np.random.default_rng(3)
    errors, held = [], []
    for _ in range(80):
        shares = (np.arange(3000) + rng.uniform(2, 20)) ** -rng.uniform(0.7, 1.1)
        sample = Sample.from_counts(rng.multinomial(1500, shares / shares.sum()))
        ours, chao, truth = diversity(sample), diversity(sample, method="chao"), hill(shares, 1)
        errors.append(np.abs(np.log([ours.estimate / truth, chao.estimate / truth])))
        held.append(ours.lower < truth < ours.upper)
    assert np.divide(*np.mean(errors, axis=0)) < 0.8
    assert np.mean(held) > 0.9


@pytest.mark.parametrize("spread", [0, 1])
def test_the_se_follows_the_spread_whether_or_not_plots_differ(spread):
    rng = np.random.default_rng(5)
    rates = rng.lognormal(-2, 1, 200)
    surveys = [rng.poisson(rates * rng.lognormal(0, spread, (30, 1))) for _ in range(60)]
    found = diversities([unseen.read(plots, samples_in="rows", incidence=True)[0] for plots in surveys], 1, size=10)
    assert np.mean([one.se for one in found]) == pytest.approx(np.std([one.estimate for one in found]), rel=0.3)


def test_the_forms_are_functions_of_the_hill_numbers():
    for size in (100, None):
        richness, shannon, simpson = estimates(SPIDERS, (0, 1, 2), size=size)
        assert estimates(
            SPIDERS, (0, 2), size=size, form=["shannon", "simpson", "evenness", "pielou"]
        ) == pytest.approx(
            [math.log(shannon), 1 - 1 / simpson, (simpson - 1) / (richness - 1), math.log(shannon, richness)]
        )
    even = diversities([Sample.from_counts([5, 5, 5, 5])], 2, form=["hill", "shannon", "simpson", "evenness", "pielou"])
    assert [one.observed for one in even] == pytest.approx([4, math.log(4), 0.75, 1, 1])


@settings(max_examples=60, deadline=None, derandomize=True)
@given(
    st.lists(st.integers(1, 4) | st.integers(1, 10**6), max_size=25),
    st.booleans(),
    st.floats(0, 4) | st.sampled_from([1, 2, 50, 1e6]),
    st.sampled_from([None, "chao"]),
    st.sampled_from([{}, {"size": (1, 2.5, 40, 1e12)}, {"coverage": (1e-6, 0.6, 0.999, 1)}]),
)
def test_any_sample_gets_a_number_in_range_or_a_reason(counts, incidence, q, method, where):
    sample = Sample.from_counts(counts, occasions=max(counts, default=1) + 1 if incidence else None)
    for one in diversities([sample], (q, 1), method=method, form=["hill", "simpson", "evenness"], **where):
        assert one.status != "failed", one.warnings
        assert one.estimate is not None or one.warnings
        numbers = [x for x in (one.lower, one.estimate, one.upper) if x is not None]
        least, most = (1, math.inf) if one.form == "hill" else (0, 1)
        assert [least, *numbers, most] == sorted([least, *numbers, most])


def test_diversity_falls_with_the_order_and_rises_with_the_size():
    for sample in (SPIDERS, unseen.example("cottontails"), Sample.from_counts([100, 95, 104, 99, 101, 101])):
        n = sample.occasions or sample.individuals
        table = np.reshape(estimates(sample, size=[1, 5, n - 1, n, n + 1, 3 * n, math.inf]), (len(ORDERS), -1))
        assert (np.diff(table[1:], axis=1) > -1e-6).all()
        assert (np.diff(table, axis=0) < 1e-6).all()


@pytest.mark.parametrize("size", [2, math.inf])
@pytest.mark.parametrize(
    "frequencies",
    [{1: 66, 2: 35, 3: 17, 4: 2, 5: 1}, {2: 1, 3: 5, 7: 1}, {2: 3, 3: 3, 4: 1, 5: 1}, {1: 4}, {9: 3, 30: 1}],
)
def test_the_default_profile_never_rises_whatever_else_is_asked(frequencies, size):
    sample = Sample.from_frequencies(frequencies)
    orders, size = [0, 0.1, 0.25, 0.5, 0.9, 1, 1.25, 1.5, 2, 2.5, 3, 4, 4.7, 11, 29], size * sample.individuals
    found = estimates(sample, orders, size=size)
    assert (np.diff([x for x in found if x is not None]) < 1e-9).all()
    assert estimates(sample, orders[::-3], size=size) == found[::-3]
    assert diversity(sample, 0).estimate == unseen.estimate(sample).estimate


@pytest.mark.parametrize("method", [None, "chao", "ace"])
def test_the_interval_of_richness_is_continuous_at_the_samples_size(method):
    at, after = diversities([unseen.example("beetles-second-growth")], 0, size=[976, 977], method=method)
    assert (after.se, after.lower, after.upper) == pytest.approx((at.se, at.lower, at.upper), rel=0.01)


def test_the_interval_holds_the_expected_richness_as_often_beyond_the_sample_as_at_it():
    rng = np.random.default_rng(6)
    shares = rng.lognormal(0, 1.3, 300)
    shares /= shares.sum()
    samples = [Sample.from_counts(x) for x in rng.multinomial(500, shares, 80)]
    held = []
    for size in (500, 525, 1000):
        truth, found = (1 - (1 - shares) ** size).sum(), diversities(samples, 0, size)
        held.append(np.mean([one.lower < truth < one.upper for one in found]))
        assert np.mean([one.se for one in found]) == pytest.approx(np.std([one.estimate for one in found]), rel=0.25)
    assert min(held[1:]) >= held[0] > 0.8


@pytest.mark.parametrize("sample", [unseen.example("butterfly"), SPIDERS])
def test_one_individual_is_one_class_even_with_a_lumped_tail(sample):
    for one in diversities([sample], size=1):
        assert (one.lower, one.estimate, one.upper) == pytest.approx((1, 1, 1))


@pytest.mark.parametrize(
    ("sample", "answered", "code"),
    [
        (Sample.from_counts([0, 0]), [False] * 3, "empty-sample"),
        (Sample.from_counts([25]), [True] * 3, "one-class"),
        (Sample.from_counts([1] * 30), [True, True, False], "order-too-high"),
        (unseen.example("butterfly"), [True, False, False], "lumped-tail"),
        (Sample.from_counts([1, 1], occasions=1), [False] * 3, "single-unit"),
    ],
)
def test_hard_samples(sample, answered, code):
    found = diversities([sample])
    assert [one.estimate is not None for one in found] == answered
    assert code in [warning.code for warning in found[2].warnings]


def test_the_largest_size_and_coverage_that_all_samples_share():
    samples = [SPIDERS, unseen.example("beetles-old-growth"), Sample.from_counts([])]
    assert [one.size for one in diversities(samples, 1, equal="size")] == [336] * 3
    found = diversities(samples, 1, equal="coverage", method="chao")
    assert (found[1].size, found[0].coverage, found[2].estimate) == (474, found[1].coverage, None)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        ({"q": -1}, "q cannot be -1"),
        ({"q": math.nan}, "q cannot be nan"),
        ({"q": [1, 2]}, "use diversities"),
        ({"size": 0}, "1 or more"),
        ({"coverage": 95}, "between 0 and 1"),
        ({"size": 5, "coverage": 0.5}, "only one of size and coverage"),
        ({"method": "acee"}, "ace"),
        ({"form": "gini"}, "hill, shannon"),
        ({"form": "evenness", "q": 0}, "above 0"),
        ({"level": 95}, "level"),
    ],
)
def test_a_wrong_call_is_refused(call, words):
    with pytest.raises(unseen.UsageError, match=words):
        diversity(SPIDERS, **call)
