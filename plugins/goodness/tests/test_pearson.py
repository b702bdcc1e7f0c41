import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy import stats

import unseen
import unseen.testing
from unseen import Sample


@unseen.testing.parametrize_with_checks("chi2-naive", "chi2-binned", "chi2-bootstrap")
def test_conformance(check):
    check()


def draws(count, classes, seed=0):
    rng = np.random.default_rng(seed)
    return [Sample.from_counts(rng.poisson(rng.gamma(2, 2, classes))) for _ in range(count)]


@pytest.mark.parametrize("options", ["", ":cutoff=9", ":cutoff=12,tail=truncated"])
def test_binned_p_values_are_uniform_under_the_model(options):
    results = unseen.estimate_many(draws(200, 1500), f"negative-binomial{options}", se=False, gof="chi2-binned")
    p = np.array([result.gof["chi2-binned"].p_value for result in results])
    assert stats.kstest(p, "uniform").pvalue > 0.01
    assert 0.02 <= np.mean(p < 0.05) <= 0.09


def test_bootstrap_p_values_are_uniform_in_small_samples():
    rng = np.random.default_rng(1)
    samples = [Sample.from_counts(rng.poisson(2.5, 70)) for _ in range(80)]
    results = unseen.estimate_many(samples, "poisson", se=False, gof="chi2-bootstrap:replicates=39")
    assert stats.kstest([result.gof["chi2-bootstrap"].p_value for result in results], "uniform").pvalue > 0.01


@pytest.mark.parametrize(("tail", "df"), [("ignore", 4), ("censored", 4), ("truncated", 3)])
def test_the_naive_statistic_by_hand(tail, df):
    sample = Sample.from_frequencies({1: 40, 2: 25, 3: 12, 5: 4, 9: 2})
    result = unseen.estimate(sample, "poisson", cutoff=5, tail=tail, gof="chi2-naive")
    rate = result.details["parameters"]["rate"]
    p = np.append(stats.poisson.pmf(np.arange(1, 6), rate), stats.poisson.sf(5, rate))
    observed = np.array([40, 25, 12, 0, 4, 2 * (tail == "censored")])
    p, observed = (p[:-1], observed[:-1]) if tail == "truncated" else (p, observed)
    expected = stats.chisquare(observed, observed.sum() * p / p.sum(), ddof=1)
    found = result.gof["chi2-naive"]
    assert (found.statistic, found.df, found.p_value) == pytest.approx((expected.statistic, df, expected.pvalue))


def test_every_bin_expects_five_and_none_is_lost():
    sample = unseen.example("trees-older-second-growth")
    details = unseen.estimate(sample, "poisson-lognormal", gof="chi2-binned").gof["chi2-binned"].details
    assert min(details["expected"]) >= 5
    assert sum(details["observed"]) == sample.observed == pytest.approx(sum(details["expected"]))


@pytest.mark.parametrize("test", ["chi2-binned", "chi2-bootstrap"])
def test_no_degrees_of_freedom(test):
    found = unseen.estimate(Sample.from_frequencies({1: 6, 2: 4, 3: 1}), "poisson", gof=test).gof[test]
    assert found.p_value is None
    assert "No degrees of freedom" in found.reason


def test_counts_in_the_millions():
    rng = np.random.default_rng(2)
    sample = Sample.from_counts(rng.poisson(rng.lognormal(4, 3.5, 600)))
    right, wrong = unseen.estimate_many([sample], ["poisson-lognormal", "poisson-inverse-gaussian"], gof="chi2-binned")
    assert max(sample.frequencies) > 10**6
    assert wrong.gof["chi2-binned"].p_value < 1e-4 < 0.01 < right.gof["chi2-binned"].p_value


class Pickling(ThreadPoolExecutor):
    def submit(self, function, *arguments):
        return super().submit(function, *pickle.loads(pickle.dumps(arguments)))


def test_the_bootstrap_is_the_same_on_workers():
    call = {"sample": draws(1, 300)[0], "method": "negative-binomial", "gof": "chi2-bootstrap:replicates=60", "rng": 4}
    with Pickling(2) as executor:
        assert unseen.estimate(**call, executor=executor) == unseen.estimate(**call)
