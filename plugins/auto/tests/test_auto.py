import numpy as np
import pytest
from scipy import stats

import unseen
import unseen.testing
from unseen import Sample
from unseen_auto._counts import BINS, bin_probabilities
from unseen_auto._grid import GRID, Parameters
from unseen_auto._library import library
from unseen_auto._posterior import Unseen
from unseen_auto._priors import TOTAL
from unseen_auto._textbook import gamma, lognormal, near_log_series
from unseen_simulate import Population

table = Sample.from_frequencies


@unseen.testing.parametrize_with_checks("auto", "posterior")
def test_conformance(check):
    check()


def codes(result):
    return [warning.code for warning in result.warnings]


@pytest.mark.parametrize(("name", "truth"), [("cottontails", 135), ("flat-likelihood", 1000)])
def test_the_interval_holds_known_totals(name, truth):
    result = unseen.estimate(unseen.example(name))
    assert result.method == "auto"
    assert result.observed < result.details["assumption_free_lower"] < truth
    assert result.lower < truth < result.upper


@pytest.mark.parametrize("sampling", [{}, {"scheme": "binomial", "occasions": 12}], ids=["abundance", "incidence"])
def test_coverage_and_error_on_known_populations(sampling):
    populations = [
        Population("lognormal", classes=800, sigma=1.3),
        Population("zipf", classes=400, exponent=0.9),
        Population("negative-binomial", classes=1500),
        Population("exponential-decay", classes=600, decay=0.008),
    ]
    draws = [
        (p.classes, s) for p in populations for seen in (0.3, 0.6, 0.9) for s in p.sample(15, seen=seen, **sampling)
    ]
    truth, samples = np.array([classes for classes, _ in draws]), [sample for _, sample in draws]
    estimate, lower, upper = np.array([[r.estimate, r.lower, r.upper] for r in unseen.estimate_many(samples)]).T
    chao = np.array([s.observed + s.f(1) * (s.f(1) - 1) / (2 * s.f(2) + 2) for s in samples])
    assert np.mean((lower <= truth) & (truth <= upper)) >= 0.92
    assert np.abs(np.log(estimate / truth)).mean() < 0.8 * np.abs(np.log(chao / truth)).mean()


def test_a_population_near_the_log_series_is_covered():
    population = Population("gamma", classes=1000, shape=0.15)
    results = unseen.estimate_many(population.sample(40, individuals=6600))
    assert np.mean([r.lower <= 1000 <= r.upper for r in results]) >= 0.8


@pytest.mark.parametrize(("rate", "classes"), [(8, 5000), (50, 500), (10**7, 300)])
def test_a_deep_even_sample_gets_a_tight_interval(rate, classes):
    result = unseen.estimate(Sample.from_counts(np.random.default_rng(0).poisson(rate, classes)))
    assert result.lower <= classes <= result.upper
    assert 0 < result.upper - result.lower <= 0.005 * classes


def test_a_billion_classes():
    expected = 10**9 * stats.nbinom.pmf(np.arange(1, 200), 1.5, 0.4)
    result = unseen.estimate(table(dict(enumerate(expected.round().astype(int).tolist(), 1))))
    assert result.lower < 10**9 < result.upper < 1.6 * result.lower


def test_lumping_the_tail_gives_a_compatible_answer():
    whole = unseen.example("heroin")
    lumped = table({j: whole.f(j) for j in (1, 2, 3)}, abundant=whole.observed - sum(map(whole.f, (1, 2, 3))))
    full, part = unseen.estimate_many([whole, lumped])
    assert part.lower < full.estimate < part.upper
    assert full.lower < part.estimate < full.upper


@pytest.mark.parametrize(
    ("frequencies", "expected"),
    [
        ({1: 90000, 2: 1}, ["few-repeats", "low-coverage", "assumption-driven", "large-se"]),
        ({2: 2000, 3: 1000, 4: 600, 9: 300}, ["no-singletons", "poor-fit"]),
        ({1: 4 * 10**9, 2: 8 * 10**8, 3: 4 * 10**8, 4: 2 * 10**8}, ["low-coverage", "poor-fit"]),
    ],
)
def test_where_the_data_say_little_it_says_so(frequencies, expected):
    result = unseen.estimate(table(frequencies))
    assert codes(result) == expected
    assert result.estimate >= result.details["assumption_free_lower"] * 0.99


@pytest.mark.parametrize("observed", [1, 7, 300, 10**6])
@pytest.mark.parametrize("odds", [(0.02, 0.1), (1.0, 3.0)])
def test_the_posterior_is_a_mixture_of_negative_binomials(observed, odds):
    posterior = Unseen.mixed(np.log(odds), np.array([0.3, 0.7]), observed, 0.03)
    shape = 1 / (1 / observed + 0.03**2)
    parts = [stats.nbinom(shape, shape / (shape + observed * ratio)) for ratio in odds]
    exact = 0.3 * parts[0].cdf(posterior.values) + 0.7 * parts[1].cdf(posterior.values)
    assert posterior.cumulative == pytest.approx(exact, abs=0.02)
    spread = 0.21 * (observed * (odds[1] - odds[0])) ** 2
    assert posterior.variance() == pytest.approx(0.3 * parts[0].var() + 0.7 * parts[1].var() + spread, rel=0.06)


@pytest.mark.parametrize("occasions", [None, 5, 1000])
def test_the_bins_against_scipy(occasions):
    rates = np.array([1e-4, 0.7, 12, 380, 5000])
    counts = stats.poisson(rates) if occasions is None else stats.binom(occasions, -np.expm1(-rates / occasions))
    exact = np.diff(counts.cdf(np.array([-1, 0, *BINS, np.inf])[:, None]), axis=0)
    assert bin_probabilities(np.log(rates), occasions) == pytest.approx(exact, abs=1e-6)


def test_the_shapes_are_the_distributions_that_they_name():
    for family in TOTAL.families:
        assert family.shapes.sum(axis=1) == pytest.approx(1)
    shape = Parameters(20).log_uniform(0.08, 0.3)[:, 0]
    missed = near_log_series(Parameters(20)) @ np.exp(-10 * np.exp(GRID - GRID[-20]))
    assert missed == pytest.approx(11**-shape, rel=0.01)
    assert np.sqrt(lognormal(Parameters(20)) @ GRID**2) == pytest.approx(Parameters(20).uniform(0.25, 2.6)[:, 0], 1e-3)
    assert gamma(Parameters(20)) @ np.exp(GRID) == pytest.approx(1, abs=0.04)


def test_the_prior_is_nearly_flat_in_the_share_seen():
    built = library(TOTAL, None)
    weights = np.exp(built.log_prior)
    masses = np.histogram(built.seen, [0, 0.1, 0.2, 0.4, 0.6, 0.8, 0.99], weights=weights)[0] / weights.sum()
    assert masses[2:] == pytest.approx(masses[3], rel=0.15)
    assert masses[0] < 0.03


def test_when_nothing_fits_the_lower_limit_nears_the_one_that_assumes_nothing():
    result = unseen.estimate(table({1: 900_000, 2: 6000, 3: 200, 4: 60, 5: 50, 6: 300, 7: 40, 9: 200}))
    assert "poor-fit" in codes(result)
    # The 2.5% point of the posterior is at most a tenth of the way up the quarter that was spread.
    free = result.details["assumption_free_lower"]
    assert -0.01 < np.log(result.lower / free) / np.log(result.estimate / free) < 0.13
