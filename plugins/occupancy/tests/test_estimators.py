"""The estimators: against direct maximisation, against simulation, and on bad input."""

import itertools
import math

import numpy as np
import pytest
from pytest import approx  # noqa: PT013
from scipy import optimize, special, stats

import unseen
from unseen import Sample, estimate
from unseen_occupancy import Occupancy, fisher_information

METHODS = ("occupancy-mle", "occupancy-pseudo", "occupancy-ls")
BEETLES = unseen.example("beetles-old-growth")
table = Sample.from_frequencies


def ranks(n):
    return np.arange(1.0, n + 1)


def collect(abundances, individuals, seed=0):
    order = np.random.default_rng(seed).choice(len(abundances), individuals, p=abundances / abundances.sum())
    return Sample.from_counts(np.bincount(order)), order


def with_totals(observed, individuals):
    return table({}, abundant=observed, individuals=individuals)


def codes(result):
    return {warning.code: warning.message for warning in result.warnings}


@pytest.mark.parametrize(("k", "m"), [(3, 4), (63, 100), (900, 2000), (5000, 5200), (90_001, 90_002)])
def test_the_mle_solves_7_13(k, m):
    result = estimate(with_totals(k, m), "occupancy-mle")
    i = np.arange(k)
    assert (i / (result.estimate - i)).sum() == approx(m - k, rel=1e-9)
    assert result.se == approx(fisher_information(result.estimate, m) ** -0.5)


def test_one_repeat_among_ten_billion():
    assert estimate(table({1: 10**10, 2: 1}), "occupancy-mle").estimate == approx(math.comb(10**10 + 2, 2), rel=1e-8)


@pytest.mark.parametrize("likelihood", ["exact", "poisson-binomial", "altham"])
@pytest.mark.parametrize(("abundance", "alpha"), [("equal", 0), ("zipf", 0.8)])
@pytest.mark.parametrize(("k", "m"), [(14, 40), (45, 70)])
def test_the_mle_is_the_peak_of_the_public_distribution(likelihood, abundance, alpha, k, m):
    options = {"abundance": abundance, "shape": alpha or None, "likelihood": likelihood}
    result = estimate(with_totals(k, m), "occupancy-mle", **options)

    def probability(n):
        exact = Occupancy(ranks(n) ** -alpha, m)
        return (exact if likelihood == "exact" else exact.approximation(likelihood)).pmf(k)

    nearest = round(result.estimate)
    assert result.status == "ok"
    assert max(range(max(nearest - 2, k), nearest + 3), key=probability) == approx(result.estimate, abs=1)


def test_a_large_exact_likelihood_falls_back_to_altham():
    exact, altham = (
        estimate(unseen.example("heroin"), "occupancy-mle", abundance="zipf", likelihood=name)
        for name in ("exact", "altham")
    )
    assert (exact.status, exact.estimate, "altham-fallback" in codes(exact)) == ("fallback", altham.estimate, True)


def quantiles(n):
    return (ranks(n) - 0.5) / n


@pytest.mark.parametrize(
    ("options", "abundances"),
    [
        ({"abundance": "equal"}, np.ones(3000)),
        ({"abundance": "zipf", "shape": 0.5}, ranks(3000) ** -0.5),
        ({"abundance": "power-decay"}, ranks(3000) ** -1.2),
        ({"abundance": "zipf-mandelbrot", "q": 5}, 1 / (ranks(3000) + 5)),
        ({"abundance": "exponential-decay", "shape": 0.001}, np.exp(-0.001 * ranks(3000))),
        ({"abundance": "broken-stick"}, np.cumsum(1 / ranks(3000)[::-1])),
        ({"abundance": "lognormal"}, stats.lognorm.ppf(quantiles(3000), 1)),
        ({"abundance": "negative-binomial"}, stats.nbinom.ppf(quantiles(3000), 4, 0.04) + 4),
    ],
    ids=lambda value: value["abundance"] if isinstance(value, dict) else "",
)
def test_each_model_recovers_n_from_its_expected_classes(options, abundances):
    expected = round(Occupancy(abundances, 9000).mean())
    assert estimate(with_totals(expected, 9000), "occupancy-mle", **options).estimate == approx(3000, rel=0.002)


@pytest.mark.parametrize(
    ("scheme", "ends"),
    [
        ("overlapping", range(30, 301, 30)),
        ("non1", range(30, 301, 30)),
        ("non2", [30, 90, 180, 300]),
        ("non3", [30, 60, 120, 210, 300]),
    ],
)
def test_the_pseudo_likelihood_of_each_scheme(scheme, ends):
    sample, order = collect(np.ones(300), 300)
    parts = [order[0 if scheme == "overlapping" else start : end] for start, end in itertools.pairwise([0, *ends])]
    m, k = np.array([(len(part), len(set(part))) for part in parts]).T

    def loss(n):
        missed = (1 - 1 / n) ** m
        return -(
            special.gammaln(n + 1) - special.gammaln(n - k + 1) + k * np.log1p(-missed) + (n - k) * np.log(missed)
        ).sum()

    result = estimate(sample, "occupancy-pseudo", scheme=scheme, order=order)
    assert result.details["subsamples"]["individuals"] == m.tolist()
    assert result.details["subsamples"]["classes"] == k.tolist()
    assert result.estimate == approx(optimize.minimize_scalar(loss, bounds=(sample.observed, 2000)).x, rel=1e-5)
    exact, altham = (
        estimate(sample, "occupancy-pseudo", scheme=scheme, order=order, likelihood=name).estimate
        for name in ("exact", "altham")
    )
    assert altham == approx(exact, rel=0.01)


def test_least_squares_finds_the_best_n_and_shape():
    sample, order = collect(ranks(400) ** -0.7, 1500)
    m = np.arange(150, 1501, 150)
    k = np.array([len(set(order[:size])) for size in m])

    def profile(n):
        def squares(alpha):
            p = ranks(n) ** -alpha
            return ((k - (1 - (1 - p / p.sum()) ** m[:, None]).sum(axis=1)) ** 2).sum()

        return optimize.minimize_scalar(squares, bounds=(0.3, 1.2))

    result = estimate(sample, "occupancy-ls", abundance="zipf", order=order)
    below, best, above = (profile(round(result.estimate) + step) for step in (-2, 0, 2))
    assert best.fun < min(below.fun, above.fun)
    assert result.details["shape"] == approx(best.x, abs=0.005)


@pytest.mark.parametrize("method", METHODS[1:])
@pytest.mark.parametrize(
    ("abundance", "shape", "abundances"),
    [("zipf", 0.7, ranks(20_000) ** -0.7), ("lognormal", 1.2, stats.lognorm.ppf(quantiles(20_000), 1.2))],
    ids=["zipf", "lognormal"],
)
def test_a_shape_is_recovered(method, abundance, shape, abundances):
    result = estimate(collect(abundances, 60_000)[0], method, abundance=abundance)
    assert result.estimate == approx(20_000, abs=3 * result.se)
    assert (result.se < 400, result.details["shape"]) == (True, approx(shape, abs=0.05))
    assert "abundance-misfit" not in codes(result)


def test_all_shuffles_is_the_mean_over_every_subsample():
    counts = [9, 4, 3, 2, 1, 1]
    found = estimate(Sample.from_counts(counts), "occupancy-ls", shuffles="all").details["subsamples"]
    exact = [sum(1 - math.comb(20 - j, m) / math.comb(20, m) for j in counts) for m in found["individuals"]]
    assert found["classes"] == approx(exact, rel=1e-12)
    for scheme, expected in (("overlapping", exact), ("non1", exact[:1] * 10)):
        many = estimate(Sample.from_counts(counts), "occupancy-ls", shuffles=5000, scheme=scheme)
        assert many.details["subsamples"]["classes"] == approx(expected, abs=0.05)


def test_too_many_individuals_to_shuffle_are_averaged_exactly():
    sample = table({1: 400_000, 2: 80_000, 3: 40_000})
    one, other = (estimate(sample, "occupancy-pseudo", rng=seed) for seed in (1, 2))
    assert (one.estimate, one.details["subsamples"]["source"]) == (other.estimate, "all shuffles")


@pytest.mark.parametrize(
    ("method", "population"),
    [
        ("occupancy-mle", np.ones),
        ("occupancy-pseudo:shuffles=1,likelihood=exact", np.ones),
        ("occupancy-ls:criterion=increments,shuffles=1", np.ones),
        ("occupancy-mle:abundance=broken-stick", np.random.default_rng(1).standard_exponential),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_the_se_is_the_spread_of_the_estimates(method, population):
    samples = [collect(population(300), 600, seed)[0] for seed in range(200)]
    results = unseen.estimate_many(samples, method)
    # The SD of 200 estimates is itself uncertain by 5%, and a coverage by 1.5 points.
    assert np.mean([r.se for r in results]) == approx(np.std([r.estimate for r in results]), rel=0.15)
    assert np.mean([r.lower <= 300 <= r.upper for r in results]) == approx(0.95, abs=0.045)


def test_the_se_allows_for_the_noise_of_a_few_shuffles():
    """Here that noise doubles the SD. The README says why the interval still falls short of its level."""
    samples = [collect(np.ones(300), 600, seed)[0] for seed in range(200)]
    results = unseen.estimate_many(samples, "occupancy-pseudo:scheme=non1,likelihood=exact,shuffles=3")
    assert np.mean([r.se for r in results if r.se]) == approx(np.std([r.estimate for r in results]), rel=0.15)


@pytest.mark.parametrize("method", METHODS[1:])
def test_a_result_with_an_order_can_be_recomputed_from_its_json(method):
    sample, order = collect(np.ones(40), 60)
    labels = [f"sp{i}" for i in order]
    result = estimate(sample, method, order=labels, rng=5)
    stored = unseen.Estimate.model_validate_json(result.model_dump_json())
    assert estimate(sample, stored.method, rng=stored.seed, **stored.options) == result
    assert estimate(sample, f"{method}:order={stored.options['order']}", rng=5) == result
    for same in (order, iter(labels), "\n".join(labels)):
        assert estimate(sample, method, order=same, rng=6).estimate == result.estimate
    assert estimate(sample, method, order=order[::-1]).estimate != result.estimate


def test_an_order_reveals_a_lumped_tail():
    order = list("abcadefagbhaijbaklmabc")
    lumped = table({1: 10, 2: 1}, abundant=2)
    whole = table({1: 10, 2: 1, 4: 1, 6: 1})
    assert "lumped-tail" in codes(estimate(lumped, "occupancy-ls"))
    assert (
        estimate(lumped, "occupancy-ls", order=order).estimate == estimate(whole, "occupancy-ls", order=order).estimate
    )


@pytest.mark.parametrize(
    ("order", "words"),
    [("aabb", "2 classes, and the sample has 3"), ("aabc", "4 individuals"), ("aabbc", "count of 1 number 1 in it")],
)
def test_an_order_of_another_sample_is_not_used(order, words):
    result = estimate(Sample.from_counts([3, 1, 1]), "occupancy-ls", order=list(order))
    assert (result.status, words in codes(result)["order-mismatch"]) == ("inapplicable", True)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("abundance", ["equal", "zipf"])
@pytest.mark.parametrize("singletons", [1, 50, 10**10])
def test_where_every_individual_is_a_new_class_there_is_no_maximum(method, abundance, singletons):
    result = estimate(table({1: singletons}), method, abundance=abundance)
    assert (result.status, result.estimate, "no-repeats" in codes(result)) == ("boundary", None, True)


def test_repeats_only_between_separate_subsamples_are_no_use():
    result = estimate(table({1: 38, 2: 1}), "occupancy-pseudo", scheme="non2", order=[*range(39), 0])
    assert (result.status, "Within each subsample" in codes(result)["no-repeats"]) == ("boundary", True)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("options", [{"abundance": "zipf", "shape": 2}, {"abundance": "exponential-decay", "shape": 1}])
def test_more_classes_than_steep_abundances_can_give(method, options):
    result = estimate(BEETLES, method, **options)
    assert (result.status, "no-finite-maximum" in codes(result)) == ("boundary", True)


@pytest.mark.parametrize(
    ("sample", "method", "code"),
    [
        (table({1: 118, 2: 74}, abundant=428), "occupancy-mle", "unknown-individuals"),
        (table({1: 3, 2: 2}), "occupancy-pseudo", "too-few-individuals"),
        (table({1: 2**62, 2: 2**62}), "occupancy-mle", "too-many-classes"),
    ],
)
def test_data_that_cannot_be_used(sample, method, code):
    result = estimate(sample, method)
    assert (result.status, code in codes(result)) == ("inapplicable", True)


def test_abundances_that_do_not_fit_are_flagged():
    assert "too low" in codes(estimate(BEETLES, "occupancy-mle"))["abundance-misfit"]
    even = collect(np.ones(300), 900)[0]
    assert "too high" in codes(estimate(even, "occupancy-mle", abundance="zipf"))["abundance-misfit"]
    assert codes(estimate(even, "occupancy-mle")) == {}


def test_the_bias_of_the_poisson_binomial_in_small_subsamples_is_flagged():
    sample = collect(np.ones(100), 100)[0]
    biased, sound = (
        estimate(sample, "occupancy-pseudo", scheme="non1", likelihood=name) for name in ("poisson-binomial", "altham")
    )
    assert biased.estimate < 0.75 * sound.estimate
    assert "poisson-binomial-bias" in codes(biased).keys() - codes(sound).keys()
    assert "poisson-binomial-bias" not in codes(estimate(sample, "occupancy-pseudo"))


@pytest.mark.parametrize(
    ("method", "words"),
    [
        ("occupancy-mle:shape=2", "equal abundances have no shape"),
        ("occupancy-mle:abundance=zipf,shape=50", "at most 10"),
        ("occupancy-mle:abundance=zipf,q=2", "only for abundance=zipf-mandelbrot"),
        ("occupancy-mle:r=0.5", "only for abundance=negative-binomial"),
        ("occupancy-pseudo:abundance=zipf,scheme=non1", "cannot tell N from a shape"),
        ("occupancy-pseudo:abundance=zipf,likelihood=exact", "needs equal abundances"),
        ("occupancy-pseudo:scheme=non2,subsamples=7", "fixed number"),
        ("occupancy-ls:scheme=non2,criterion=increments", "needs scheme=overlapping"),
        ("occupancy-ls:order=order.txt", "not the name of a file"),
        ({"name": "occupancy-ls", "order": 3}, "takes a list"),
        ({"name": "occupancy-ls", "order": {"a": 3}}, "takes a list"),
        ({"name": "occupancy-ls", "order": []}, "no individuals"),
        ({"name": "occupancy-ls", "order": ["a", math.nan]}, "Entry 2"),
        ({"name": "occupancy-ls", "order": [["a"]]}, "Entry 1"),
    ],
)
def test_a_wrong_call_says_why(method, words):
    with pytest.raises(unseen.UsageError, match=words):
        estimate(BEETLES, method)


@pytest.mark.parametrize("method", METHODS)
def test_a_huge_count_is_one_more_row(method):
    for largest in (50, 10**9, 2**63 - 1):
        assert estimate(table({1: 50_000, 2: 20_000, 3: 9000, largest: 1}), method).status == "ok"
