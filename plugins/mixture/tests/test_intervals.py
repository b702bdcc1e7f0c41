"""The SE methods that work from a probability model, on this plugin's models."""

from dataclasses import dataclass

import numpy as np
import pytest
from scipy import optimize, special, stats

import unseen
import unseen.testing
from unseen import Batch, Sample


@unseen.testing.parametrize_with_checks("sanathanan", "observed-information", "profile", "likelihood")
def test_conformance(check):
    check()


@pytest.mark.parametrize(
    ("method", "rates"),
    [
        ("poisson:cutoff=3,tail=truncated", lambda rng, n: np.full(n, 1.5)),
        ("negative-binomial:cutoff=8", lambda rng, n: rng.gamma(1.5, 2, n)),
        ("poisson-inverse-gaussian", lambda rng, n: rng.wald(3, 2, n)),
        ("geometric-mixture:components=2", lambda rng, n: rng.exponential(rng.choice([1.5, 15], n))),
    ],
)
def test_sanathanans_se_matches_the_spread_over_simulations(method, rates):
    rng = np.random.default_rng(7)
    samples = [Sample.from_counts(rng.poisson(rates(rng, 5000))) for _ in range(400)]
    spread = unseen.estimate_batch(Batch.from_samples(samples), method, se=False).estimate.std(ddof=1)
    errors = [result.se for result in unseen.estimate_many(samples[:12], method)]
    assert np.mean(errors) == pytest.approx(spread, rel=0.11)  # Three times the SE of an SD of 400.


def test_the_closed_forms_for_one_parameter():
    sample = unseen.example("heroin")
    poisson, geometric = unseen.estimate_many([sample], ["poisson", "geometric-mixture:components=1"])
    rate = poisson.details["parameters"]["rate"]
    assert poisson.se**2 == pytest.approx(poisson.estimate / (np.expm1(rate) - rate))
    assert geometric.se**2 == pytest.approx(geometric.estimate**2 / (sample.individuals - sample.observed))


def test_a_long_tail_is_summed_to_its_end():
    rng = np.random.default_rng(1)
    sample = Sample.from_counts(rng.poisson(rng.exponential(5000, 3000)))
    result = unseen.estimate(sample, "geometric-mixture", components=1)
    assert result.se**2 == pytest.approx(result.estimate**2 / (sample.individuals - sample.observed), rel=1e-4)


def poisson_profile(sample, level):
    """At a given total, the Poisson's best rate is the individuals over that total."""
    seen, individuals = sample.observed, sample.individuals

    def height(total):
        return special.gammaln(total + 1) - special.gammaln(total - seen + 1) - individuals * np.log(total)

    peak = optimize.minimize_scalar(lambda total: -height(total), bounds=(seen, 50 * seen)).x
    floor = height(peak) - stats.chi2.ppf(level, 1) / 2
    return [optimize.brentq(lambda total: height(total) - floor, peak, end) for end in (seen, 500 * seen)]


@pytest.mark.parametrize("name", ["heroin", "microbial-99", "beetles-old-growth"])
@pytest.mark.parametrize("level", [0.8, 0.95])
def test_the_profile_against_its_closed_form(name, level):
    result = unseen.estimate(unseen.example(name), "poisson", se="profile", level=level)
    assert [result.lower, result.upper] == pytest.approx(poisson_profile(unseen.example(name), level), abs=0.05)


@pytest.mark.parametrize("method", ["negative-binomial:cutoff=8", "poisson-lognormal:cutoff=12,tail=truncated"])
@pytest.mark.parametrize("scale", [30, 10**6])
def test_in_large_samples_the_profile_agrees_with_sanathanan(method, scale):
    sample = Sample.from_frequencies({j: scale * f for j, f in unseen.example("heroin").frequencies.items()})
    profile, wald = (unseen.estimate(sample, method, se=se) for se in ("profile", "sanathanan"))
    assert [profile.lower, profile.upper] == pytest.approx([wald.lower, wald.upper], abs=0.1 * wald.se)


def test_a_flat_profile_has_no_upper_limit():
    result = unseen.estimate(unseen.example("christmas-birds"), "negative-binomial", se="profile")
    assert (result.upper, result.warnings[-1].code) == (None, "no-upper-limit")
    assert result.observed < result.lower < result.estimate


def test_observed_information_against_equation_3_5_in_the_thesis_parameters():
    sample = unseen.example("butterfly")
    result = unseen.estimate(sample, "negative-binomial:cutoff=24,tail=scaled", se="observed-information")
    j, f = np.array(list(sample.frequencies.items())).T
    mean, shape = result.details["parameters"].values()

    def missed(x):
        return (x[1] / (1 + x[1])) ** x[0]

    def height(x):
        return f @ stats.nbinom.logpmf(j, x[0], x[1] / (1 + x[1])) - f.sum() * np.log(1 - missed(x))

    x, steps = np.array([shape, shape / mean]), 1e-5 * np.eye(2)
    a = np.array([620 / (1 - missed(x + h)) - 620 / (1 - missed(x - h)) for h in steps]) / 2e-5
    bends = [
        [height(x + h + k) - height(x + h - k) - height(x - h + k) + height(x - h - k) for h in steps] for k in steps
    ]
    variance = a @ np.linalg.solve(-np.array(bends) / 4e-10, a) + 620 * missed(x) / (1 - missed(x)) ** 2
    assert result.se**2 == pytest.approx(variance, rel=1e-3)


@pytest.mark.parametrize("method", ["negative-binomial:cutoff=8", "negative-binomial:cutoff=8,tail=truncated"])
def test_the_two_informations_agree_where_the_model_fits_exactly(method):
    sample = Sample.from_frequencies({j: round(1e7 * stats.nbinom.pmf(j, 1.5, 0.3)) for j in range(1, 45)})
    expected, observed = (unseen.estimate(sample, method, se=se).se for se in ("sanathanan", "observed-information"))
    assert observed == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize("se", ["profile", "bootstrap-poisson"])
def test_intervals_follow_a_total_that_is_scaled_up(se):
    sample = Sample.from_frequencies({1: 3679, 2: 1839, 3: 613, 4: 153, 5: 31, 6: 5, 7: 1, 500: 6000})
    found, wald = (unseen.estimate(sample, "poisson:cutoff=10,tail=scaled", se=se) for se in (se, "sanathanan"))
    assert found.estimate == pytest.approx(12321 / (1 - np.exp(-1)), rel=1e-3)
    assert [found.lower, found.upper] == pytest.approx([wald.lower, wald.upper], abs=0.6 * wald.se)


def test_nearly_singular_information_defaults_to_the_profile():
    butterflies = unseen.example("butterfly")
    default, wald = (unseen.estimate(butterflies, "poisson-tweedie", se=se) for se in (None, "sanathanan"))
    assert (round(default.lower), default.upper, default.se) == (781, None, None)
    assert "profile-interval" in [warning.code for warning in default.warnings]
    assert default.details["interval"]["asymptotic_se"] == wald.se > 1e5
    default, wald = (unseen.estimate(butterflies, "poisson-lognormal", se=se) for se in (None, "sanathanan"))
    assert (default.se, default.lower, default.warnings) == (wald.se, wald.lower, wald.warnings)


@dataclass
class Redundant:
    """A Poisson whose rate is the product of two parameters."""

    parameters = np.array([0.2, 0.3])
    cutoff = None
    tail = "censored"

    def log_pmf(self, counts, parameters):
        return stats.poisson.logpmf(counts, np.exp(parameters.sum()))


class Unidentified(unseen.Estimator):
    name = "unidentified"
    offers = ("model",)

    def fit(self, sample, options, context):
        return unseen.Fit(sample.observed / np.expm1(np.exp(0.5)), model=Redundant())


def test_singular_information_gives_no_se_but_a_profile():
    registry = unseen.Registry.installed()
    registry.add(Unidentified())
    sample = unseen.example("beetles-old-growth")
    wald, profile = (
        unseen.estimate(sample, "unidentified", se=se, registry=registry) for se in ("sanathanan", "profile")
    )
    assert (wald.se, wald.lower, wald.warnings[-1].code) == (None, None, "singular-information")
    assert [profile.lower, profile.upper] == pytest.approx(poisson_profile(sample, 0.95), abs=0.05)
