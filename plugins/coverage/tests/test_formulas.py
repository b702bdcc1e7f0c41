"""Each formula against a second way of computing it."""

import math
from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import unseen
from unseen import Sample, estimate

table = Sample.from_frequencies
tables = st.lists(st.integers(1, 500), min_size=5, max_size=12).map(lambda f: table(dict(enumerate(f, 1))))


def jackknife_by_definition(t, order, seen_without):
    """Σ (−1)^i·C(k, i)·(t − i)^k · (the mean number seen with i units left out) / k!, exactly."""
    terms = ((-1) ** i * math.comb(order, i) * (t - i) ** order * seen_without(i) for i in range(order + 1))
    return float(sum(terms) / math.factorial(order))


@pytest.mark.parametrize("order", range(1, 6))
def test_the_jackknife_equals_leaving_occasions_out(order):
    histories = np.random.default_rng(0).random((200, 8)) < np.linspace(0.01, 0.3, 200)[:, None]

    def seen_without(i):
        seen = [int(histories[:, kept].any(axis=1).sum()) for kept in map(list, combinations(range(8), 8 - i))]
        return Fraction(sum(seen), len(seen))

    result = estimate(Sample.from_counts(histories.sum(axis=1), occasions=8), "jackknife", order=order)
    assert result.estimate == pytest.approx(jackknife_by_definition(8, order, seen_without), rel=1e-12)


@pytest.mark.parametrize("order", range(1, 6))
@pytest.mark.parametrize("largest", [6, 10**12])
def test_the_jackknife_keeps_its_digits_in_a_huge_sample(order, largest):
    sample = table({1: 900, 2: 200, 3: 60, 4: 20, 5: 8, largest: 1})
    t = sample.individuals

    def seen_without(i):
        return sample.observed - sum(sample.f(j) * Fraction(math.perm(i, j), math.perm(t, j)) for j in range(1, 6))

    exact = jackknife_by_definition(t, order, seen_without)
    assert estimate(sample, "jackknife", order=order).estimate == pytest.approx(exact, rel=1e-12)


def test_the_jackknifes_tests_stop_at_max_order_at_a_fall_and_at_the_lumped_tail():
    assert estimate(unseen.example("tomato"), "jackknife", max_order=3).details["order"] == 3
    assert estimate(table({1: 612, 2: 975, 3: 959}), "jackknife").details["order"] == 1
    lumped = estimate(table({1: 1434, 2: 253}, abundant=138), "jackknife")
    assert (lumped.details["order"], lumped.status) == (2, "fallback")


@given(tables)
def test_kumphakarm2_equals_her_equation_2_29(sample):
    f1, f2, m = sample.f(1), sample.f(2), sample.individuals
    bias = 4 / 9 * (m**2 - 3 * m + 3 * f1) * m * f2 / ((m - 1) * (m - f1) ** 2)
    assert estimate(sample, "kumphakarm2").unseen == pytest.approx(estimate(sample, "chao1").unseen + bias)


def multinomial_samples(weights, size, replicates):
    counts = np.random.default_rng(0).multinomial(size, weights / weights.sum(), replicates)
    return [Sample.from_counts(row) for row in counts]


@pytest.mark.parametrize(
    ("method", "mean", "sd"),
    [("chao1", 200.37, 2.98), ("ichao1", 200.83, 3.45), ("kumphakarm1", 200.52, 3.27), ("kumphakarm2", 213.84, 3.15)],
)
def test_her_table_2_3_at_800_individuals(method, mean, sd):
    """Here the bias of kumphakarm1 is mostly negative: added as it is, the mean would be 198.6."""
    results = unseen.estimate_many(multinomial_samples(np.ones(200), 800, 2000), method, se=False)
    assert np.mean([r.estimate for r in results]) == pytest.approx(mean, abs=3 * sd * math.sqrt(1 / 2000 + 1 / 10000))


@pytest.mark.parametrize("size", [1000, 5000])
@pytest.mark.parametrize("method", ["chao1", "chao1:form=bias-corrected", "good-turing", "ace", "zelterman"])
def test_standard_errors_match_the_spread_over_samples(method, size):
    results = unseen.estimate_many(multinomial_samples(np.ones(2000), size, 600), method)
    assert np.median([r.se for r in results]) == pytest.approx(np.std([r.estimate for r in results]), rel=0.1)


@given(tables)
def test_own_variances_equal_the_numerical_delta_method(sample):
    without_doubletons = table({**sample.frequencies, 1: sample.f(1) + 1, 2: 0})
    for data, method in [
        (sample, "chao1:small_sample=false"),
        (sample, "chao1:singletons=predicted"),
        (sample, "good-turing:form=singletons"),
        (without_doubletons, "chao1:small_sample=false"),
    ]:
        assert estimate(data, method).se == pytest.approx(estimate(data, method, se="delta").se, rel=1e-6)


@given(tables)
def test_the_variance_of_good_turing_lets_the_individuals_vary(sample):
    j, f = np.array(list(sample.frequencies.items()), float).T
    formula = lambda f: f.sum() / (1 - f[0] / (j @ f))  # noqa: E731
    g = np.array([formula(f + 1e-20j * step).imag / 1e-20 for step in np.eye(len(f))])
    variance = g @ (np.diag(f) - np.outer(f, f) / formula(f)) @ g
    assert estimate(sample, "good-turing").se ** 2 == pytest.approx(variance)


@pytest.mark.parametrize(
    "method",
    ["chao1", "chao1:singletons=predicted", "ichao1", "good-turing", "ace", "ace1", "zelterman", "lanumteang-bohning"],
)
def test_expected_poisson_frequencies_give_back_the_population(method):
    sample = table({j: round(10**9 * math.exp(-1.5) * 1.5**j / math.factorial(j)) for j in range(1, 16)})
    assert estimate(sample, method).estimate == pytest.approx(10**9, rel=1e-5)


def test_chao_bunge_gives_back_a_gamma_population():
    sample = table({j: round(10**9 * (j + 1) * 0.7**2 * 0.3**j) for j in range(1, 25)})
    assert estimate(sample, "chao-bunge", cutoff=25).estimate == pytest.approx(10**9, rel=1e-5)


@given(tables)
def test_refinements_never_lower_the_estimate(sample):
    chao = estimate(sample, "chao1").estimate
    assert all(estimate(sample, method).estimate >= chao for method in ("ichao1", "kumphakarm1", "kumphakarm2"))
    assert estimate(sample, "ace1").estimate >= estimate(sample, "ace").estimate


@pytest.mark.parametrize("name", ["heroin", "tomato", "trees-old-growth"])
@pytest.mark.parametrize("above", range(6))
def test_a_lumped_tail_is_never_taken_for_zeros(name, above):
    """A method gives the answer for the whole table, or else a status other than `ok`."""
    whole = unseen.example(name)
    known = {j: f for j, f in whole.frequencies.items() if j <= above}
    lumped = table(known, abundant=whole.observed - sum(known.values()), individuals=whole.individuals)
    own = unseen.Registry.installed(only=["coverage"])
    results = [unseen.estimate_many([sample], "all", registry=own) for sample in (whole, lumped)]
    for full, part in zip(*results, strict=True):
        assert part.status != "ok" or part.estimate == pytest.approx(full.estimate, abs=0.01), part.method


def test_a_cutoff_inside_the_lumped_tail_is_lowered():
    butterfly = unseen.example("butterfly")
    result = estimate(butterfly, "ace", cutoff=30)
    assert (result.status, result.details["cutoff"]) == ("fallback", 24)
    assert result.estimate == estimate(butterfly, "ace", cutoff=24).estimate


@pytest.mark.parametrize(
    ("sample", "method", "code"),
    [
        (table({1: 9}), "good-turing", "zero-coverage"),
        (table({1: 9, 30: 2}), "ace", "zero-coverage"),
        (table({1: 9}), "kumphakarm1", "zero-coverage"),
        (table({1: 9, 2: 4}, abundant=3), "good-turing", "unknown-individuals"),
        (table({1: 1, 2: 30}), "jackknife:order=2", "below-observed"),
        (table({1: 3, 2: 2}, occasions=3), "jackknife:order=3", "sample-too-small"),
        (table({1: 9}, occasions=1), "chao2", "one-occasion"),
        (table({1: 9, 3: 1}), "zelterman", "too-few-frequencies"),
        (table({1: 9, 2: 1}), "lanumteang-bohning", "too-few-frequencies"),
        (table({1: 9, 2: 1}), "ice", "wrong-data-kind"),
        (unseen.example("cottontails"), "chao1", "wrong-data-kind"),
    ],
)
def test_a_method_that_cannot_answer_says_why(sample, method, code):
    result = estimate(sample, method)
    assert (result.status, result.estimate, result.warnings[-1].code) == ("inapplicable", None, code)


def test_chao_lin_runs_from_chaos_bound_to_the_observed_count():
    sample = unseen.example("butterfly")
    endless, tiny, nearly_all = (unseen.estimate(sample, "chao-lin", fraction=f) for f in (None, 1e-12, 1 - 1e-9))
    chao = unseen.estimate(sample, "chao1")
    assert (endless.estimate, endless.se) == pytest.approx((chao.estimate, chao.se))
    assert (tiny.estimate, nearly_all.estimate) == pytest.approx((chao.estimate, sample.observed))


@pytest.mark.parametrize(("f3", "factor"), [(0, 1), (2, 1), (8, 7 / 6), (100, 1.5)])
def test_chiu_raises_chaos_bound_by_at_most_half(f3, factor):
    result = unseen.estimate(unseen.Sample.from_frequencies({1: 40, 2: 20, 3: f3}), "chiu", se=False)
    assert result.unseen == pytest.approx(40 * factor)
