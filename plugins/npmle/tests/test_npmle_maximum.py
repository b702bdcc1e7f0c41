"""The fits against the paper's definitions, written out again with scipy.stats and general optimizers."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, special, stats

import unseen
from unseen import Sample
from unseen_npmle._algebra import solve
from unseen_npmle._likelihood import Problem
from unseen_npmle._maximum import certify, maximize, maximize_penalized
from unseen_npmle._penalties import chao_odds
from unseen_npmle._shortcut import attempt

table = Sample.from_frequencies
BUTTERFLY, ROOT, FLAT = map(unseen.example, ("butterfly", "arabidopsis-root", "flat-likelihood"))
RATES = np.concatenate([np.geomspace(1e-7, 0.1, 300), np.linspace(0.1, 130, 6000)])


def fit(sample, method="npmle", **options):
    return unseen.estimate(sample, method, se=False, **options)


def rare(sample, cutoff=15):
    return np.array([(j, f) for j, f in sample.frequencies.items() if j <= cutoff], float).T


def truncated(j, rates):
    return stats.poisson.pmf(j, rates[:, None]) / -np.expm1(-rates[:, None])


def largest_gradient(sample, result, multiplier):
    """The gradient function of Appendix D on a fine grid, from the mixing distribution Q that the result reports."""
    j, f = rare(sample, result.details["cutoff"])
    rates, weights = (np.array(result.details["mixing"][key]) for key in ("rates", "weights"))
    seen = weights @ -np.expm1(-rates)
    g, theta = weights @ stats.poisson.pmf(j, rates[:, None]) / seen, weights @ np.exp(-rates) / seen
    assert result.unseen == pytest.approx(f.sum() * theta, rel=1e-9, abs=1e-15 * result.estimate)
    return ((truncated(j, RATES) / g - 1) @ f - multiplier(theta) * (1 / np.expm1(RATES) - theta)).max()


def adaptive_multiplier(sample, cutoff=15):
    mu = max(sample.f(1), 1) ** 2 / (2 * max(sample.f(2), 1) * rare(sample, cutoff)[1].sum())
    return lambda theta: max(theta - mu, 0) / mu


@pytest.mark.parametrize(
    "name", ["butterfly", "arabidopsis-root", "flat-likelihood", "heroin", "beetles-second-growth"]
)
@pytest.mark.parametrize("cutoff", [4, 15, 90])
def test_each_penalty_reaches_its_maximum(name, cutoff):
    sample = unseen.example(name)
    for options, multiplier in [
        ({}, adaptive_multiplier(sample, cutoff)),
        ({"penalty": "linear", "gamma": 2}, lambda theta: 2),
        ({"penalty": "unconditional"}, lambda theta: 0.5 / (theta * (1 + theta))),
    ]:
        result = fit(sample, cutoff=cutoff, **options)
        if result.status != "boundary" or options.get("penalty") != "unconditional":
            reported = result.details["certificate"]["largest_gradient"]
            assert largest_gradient(sample, result, multiplier) - 1e-9 <= reported <= 1.1e-6


@settings(max_examples=60, deadline=None, derandomize=True)
@given(st.dictionaries(st.integers(1, 15), st.integers(1, 5) | st.integers(1, 10**5), min_size=2))
def test_any_table_has_a_certified_maximum(frequencies):
    sample = table(frequencies)
    assert largest_gradient(sample, fit(sample), adaptive_multiplier(sample)) < 2e-6


def test_a_billion_classes_give_back_their_mixture():
    rates, weights, j = np.array([0.4, 2.0]), np.array([0.7, 0.3]), np.arange(1, 16)
    expected = 1e9 * weights @ stats.poisson.pmf(j, rates[:, None])
    result = fit(table(dict(zip(j.tolist(), expected.round().tolist(), strict=True))))
    assert result.estimate == pytest.approx(1e9, rel=1e-4)


def test_a_smooth_mixture_of_a_billion_classes_converges():
    j = np.arange(1, 16)
    counts = np.random.default_rng(0).poisson(1e9 * stats.nbinom.pmf(j, 2, 0.5))
    sample = table(dict(zip(j.tolist(), counts.tolist(), strict=True)))
    assert largest_gradient(sample, fit(sample), adaptive_multiplier(sample)) < 1e-3


def test_one_component_is_the_truncated_poisson():
    sample = table({1: 40, 2: 42, 3: 25, 4: 8})
    rate = optimize.brentq(lambda x: x / -np.expm1(-x) - sample.individuals / sample.observed, 0.1, 5)
    result = fit(sample, penalty="none")
    assert result.details["mixing"]["rates"] == pytest.approx([rate])
    assert result.estimate == pytest.approx(sample.observed / -np.expm1(-rate))


def test_the_mixing_distribution_of_section_5():
    mixing = fit(ROOT).details["mixing"]
    assert mixing["rates"] == pytest.approx([0.37, 3.51, 9.99], abs=0.005)
    assert mixing["weights"] == pytest.approx([0.941, 0.052, 0.007], abs=0.0005)


def test_theorem_1_more_penalty_gives_less():
    linear = [fit(ROOT, penalty="linear", gamma=gamma).estimate for gamma in (1e9, 100, 1, 0.01)]
    conditional = fit(ROOT, penalty="none").estimate
    assert (np.diff([ROOT.observed, *linear, conditional]) > 0).all()
    assert fit(ROOT, "npmle-full").estimate < fit(ROOT, penalty="unconditional").estimate < conditional


@pytest.mark.parametrize(("sample", "cutoff"), [(BUTTERFLY, 11), (FLAT, 10)])
def test_no_linear_penalty_beats_the_unconditional_maximum(sample, cutoff):
    """Every local maximum lies on the path of the linear penalty (Theorem 2b)."""

    def objective(**options):
        details = fit(sample, cutoff=cutoff, **options).details
        return details["log_likelihood"] + 0.5 * np.log1p(1 / details["odds"])

    path = max(objective(penalty="linear", gamma=gamma) for gamma in np.geomspace(1e-5, 100, 30))
    assert path - 1e-9 <= objective(penalty="unconditional") < path + 0.02


@pytest.mark.parametrize("cutoff", [12, 24])
def test_the_modified_estimator_is_the_best_with_one_component_fewer(cutoff):
    j, f = rare(BUTTERFLY, cutoff)
    conditional = fit(BUTTERFLY, penalty="none", cutoff=cutoff)
    modified = fit(BUTTERFLY, penalty="none", modified=True, cutoff=cutoff)
    k = len(conditional.details["mixing"]["rates"]) - 1

    def mixture(x):
        return np.exp(x[:k]), special.softmax(np.append(0, x[k:]))

    def loss(x):
        rates, weights = mixture(x)
        return -f @ np.log(weights @ truncated(j, rates))

    found = optimize.minimize(loss, np.append(np.log(np.geomspace(1, 0.7 * cutoff, k)), np.zeros(k - 1)))
    rates, weights = mixture(found.x)
    assert (conditional.status, modified.status) == ("boundary", "fallback")
    assert modified.details["log_likelihood"] == pytest.approx(-found.fun, abs=1e-6)
    assert modified.unseen == pytest.approx(f.sum() * weights @ (1 / np.expm1(rates)), abs=0.05)


def test_table_6():
    """The paper removes a constant that it does not give, so the table is compared after its entry for 2,720."""
    totals = [1000, 1500, 2000, 2500, 2700, 2720, 2730, 3000]
    printed = np.array([-0.33, -0.22, -0.21, -0.20239, -0.202234, -0.2022336, -0.2022342, -0.2024])
    last_digit = np.array([1e-2, 1e-2, 1e-2, 1e-5, 1e-6, 1e-7, 1e-7, 1e-4])
    result = fit(FLAT, "npmle-full", cutoff=10, profile=totals)
    profile = np.array(result.details["profile"]["relative_log_likelihood"])
    assert (np.abs(profile - profile[5] + printed[5] - printed) <= last_digit / 2 + 5e-8).all()
    assert 2700 < result.estimate < 2730
    assert (profile < 0).all()


def test_the_profile_is_the_likelihood_with_the_unseen_as_zeros():
    """With N known, f0 is one more frequency of an untruncated mixture. Here that is fitted by EM, with no penalty."""
    sample, totals = table({1: 20, 2: 15, 3: 9, 4: 3, 9: 4}), [51, 55, 65, 200]
    j, f = rare(sample)
    j, expected = np.append(0, j), []
    for total in totals:
        counts = np.append(total - sample.observed, f)
        rates, weights = np.array([0, 1.5, 8]), np.full(3, 1 / 3)
        for _ in range(2000):
            joint = weights[:, None] * np.exp(special.xlogy(j, rates[:, None]) - rates[:, None]) / special.factorial(j)
            shares = joint / joint.sum(axis=0) * counts
            rates, weights = shares @ j / (shares.sum(axis=1) + 1e-300), shares.sum(axis=1) / total
        expected.append(counts @ np.log(joint.sum(axis=0)) + special.gammaln([total + 1, counts[0] + 1]) @ [1, -1])
    profile = fit(sample, "npmle-full", profile=totals).details["profile"]["relative_log_likelihood"]
    assert np.diff(profile) == pytest.approx(np.diff(expected), abs=1e-4)


@pytest.mark.parametrize("sample", [BUTTERFLY, ROOT, table({1: 3, 2: 2, 4: 1})])
def test_the_full_estimate_is_the_top_of_its_profile(sample):
    estimate = fit(sample, "npmle-full").estimate
    totals = [estimate - 0.1, estimate, estimate + 0.1]
    left, top, right = fit(sample, "npmle-full", profile=totals).details["profile"]["relative_log_likelihood"]
    assert top == pytest.approx(0, abs=1e-9)
    assert max(left, right) < top


def test_a_singular_matrix_spoils_only_its_own_table():
    solutions = solve(np.array([np.ones((2, 2)), 2 * np.eye(2)]), np.ones((2, 2)))
    np.testing.assert_array_equal(solutions, [[np.nan, np.nan], [0.5, 0.5]])


@pytest.mark.parametrize("penalty", ["adaptive", "linear"])
def test_the_shortcut_gives_the_maxima_of_the_full_search(penalty):
    rng = np.random.default_rng(5)
    counts = [rng.poisson(rng.lognormal(0, rng.uniform(0, 2), int(10 ** rng.uniform(1.5, 4)))) for _ in range(200)]
    f = np.array([np.bincount(own, minlength=16)[1:16] for own in counts], float)
    mu = chao_odds(f)
    problem = Problem.of(f, quadratic=1 / mu, threshold=mu) if penalty == "adaptive" else Problem.of(f, linear=1)
    with np.errstate(all="ignore"):
        quick, full, (mixture, arrived) = maximize_penalized(problem), maximize(problem), attempt(problem)
        assert (arrived & certify(problem, mixture).certified).mean() > 0.6
    assert quick.certified.all()
    assert quick.mixture.theta == pytest.approx(full.mixture.theta, rel=1e-6)
    assert ((quick.weights > 0).sum(axis=1) == (full.weights > 0).sum(axis=1)).all()
