"""The probability functions against other ways to compute them, and the fits against truth and a slow optimiser."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, optimize, stats

import unseen
from unseen import Batch, Sample
from unseen_mixture._geometric import Geometric, _derivatives
from unseen_mixture._lognormal import Lognormal
from unseen_mixture._poisson import Poisson
from unseen_mixture._tables import Tables
from unseen_mixture._tweedie import InverseGaussian, NegativeBinomial, Tweedie

TAILS = ["censored", "truncated", "ignore"]
table = Sample.from_frequencies


@pytest.fixture(autouse=True)
def _quiet():
    with np.errstate(all="ignore"):
        yield


def pmf(family, parameters, top):
    x = np.array([parameters], float)
    return np.exp(np.append(family.log_missed(x), family.log_pmf(np.arange(1.0, top + 1)[None], x)))


@pytest.mark.parametrize("a", [-20, -1, 0, 0.25, 0.5, 0.9])
def test_the_recursion_inverts_the_generating_function(a):
    parameters = [0.3, 1.2, np.log(1 - a)]
    named = Tweedie().describe(np.array(parameters))
    b, c, t = named["b"], named["c"], np.exp(2j * np.pi * np.arange(2**15) / 2**15)
    pgf = ((1 - c) / (1 - c * t)) ** b if a == 0 else np.exp(b / a * ((1 - c) ** a - (1 - c * t) ** a))
    found = pmf(Tweedie(), parameters, 900)
    assert found == pytest.approx(np.fft.fft(pgf).real[:901] / 2**15, abs=1e-12)
    mean = found @ np.arange(901)
    assert (named["mean"], named["dispersion"]) == pytest.approx((mean, found @ (np.arange(901) - mean) ** 2 / mean))


@pytest.mark.parametrize(("family", "a"), [(NegativeBinomial(), 0), (InverseGaussian(), 0.5)])
@given(st.floats(-12, 3), st.floats(-3, 8))
@settings(max_examples=15)
def test_the_closed_forms_equal_the_recursion(family, a, first, second):
    j, x = np.arange(1.0, 120)[None], np.array([[first, second]])
    assert family.log_pmf(j, x) == pytest.approx(Tweedie(a).log_pmf(j, x), abs=1e-7)


@pytest.mark.parametrize(("mu", "sigma"), [(0, 0.05), (1, 1), (-3, 2.5), (-20, 5), (4, 3)])
def test_the_lognormal_quadrature(mu, sigma):
    def exact(j):
        def integrand(x):
            return np.exp(stats.poisson.logpmf(j, np.exp(x)) - ((x - mu) / sigma) ** 2 / 2)

        x = np.linspace(min(mu - 9 * sigma, 0), max(mu + 9 * sigma, 8), 40_001)
        return integrate.simpson(integrand(x), x=x) / sigma / np.sqrt(2 * np.pi)

    found = pmf(Lognormal(), [mu / (1 + sigma**2), np.log(sigma)], 300)
    counts = [0, 1, 2, 10] + [300] * (sigma > 0.5)
    assert found[counts] == pytest.approx([exact(j) for j in counts], rel=1e-6)


@pytest.mark.parametrize(
    ("family", "parameters", "slope"),
    [(NegativeBinomial(), [np.log(0.4), 60], 0.4 - 1), (InverseGaussian(), [0.1, 60], -1.5)],
)
def test_power_law_tails_keep_their_slope_at_huge_counts(family, parameters, slope):
    near, far = family.log_pmf(np.array([[1e14, 1e15]]), np.array([parameters]))[0]
    assert (far - near) / np.log(10) == pytest.approx(slope, abs=1e-6)


@pytest.mark.parametrize("tail", TAILS)
def test_the_mixtures_analytic_derivatives(tail):
    tables = Tables.from_batch(Batch.from_samples([unseen.example("trees-old-growth")]), np.array([12.0]), tail)
    x = np.array([[-1, 0.5, 2.5, 0.3, -0.4]])
    _, gradient, hessian = _derivatives(tables, x)
    ahead, behind = (_derivatives(tables[np.zeros(5, int)], x + sign * 1e-5 * np.eye(5)) for sign in (1, -1))
    assert gradient[0] == pytest.approx((ahead[0] - behind[0]) / 2e-5, abs=1e-8)
    assert hessian[0] == pytest.approx((ahead[1] - behind[1]) / 2e-5, abs=1e-8)


N = 400_000
POPULATIONS = {
    "poisson": (lambda rng: np.full(N, 2.5), {"rate": 2.5}),
    "negative-binomial": (lambda rng: rng.gamma(0.8, 5, N), {"mean": 4, "shape": 0.8}),
    "poisson-inverse-gaussian": (lambda rng: rng.wald(3, 1.5, N), {"mean": 3, "shape": 1.5}),
    "poisson-lognormal": (lambda rng: rng.lognormal(0.7, 1.1, N), {"meanlog": 0.7, "sdlog": 1.1}),
    "poisson-tweedie": (lambda rng: rng.wald(3, 3, N), {"mean": 3, "dispersion": 4, "a": 0.5}),
    "geometric-mixture:components=2": (
        lambda rng: rng.exponential(rng.choice([1, 9], N, p=[0.7, 0.3])),
        {"mean1": 1, "mean2": 9, "weight1": 0.7},
    ),
    "geometric-mixture:components=4": (
        lambda rng: rng.exponential(rng.choice([1, 10, 100, 1000], N)),
        {"mean1": 1, "mean2": 10, "mean3": 100, "mean4": 1000, "weight4": 0.25},
    ),
}


@pytest.mark.parametrize("method", POPULATIONS)
def test_large_samples_give_back_the_parameters(method):
    draw, truth = POPULATIONS[method]
    rng = np.random.default_rng(3)
    sample = Sample.from_counts(rng.poisson(draw(rng)))
    cuts = [] if "=4" in method else [{"cutoff": 15, "tail": tail} for tail in ("censored", "truncated")]
    for options in [{}, *cuts]:
        result = unseen.estimate(sample, method, **options)
        assert {key: result.details["parameters"][key] for key in truth} == pytest.approx(truth, rel=0.08)
        assert abs(result.estimate - N) < 3.5 * result.se < 0.05 * N


FAMILIES = {
    "poisson": Poisson(),
    "negative-binomial": NegativeBinomial(),
    "poisson-inverse-gaussian": InverseGaussian(),
    "poisson-lognormal": Lognormal(),
    "poisson-tweedie": Tweedie(),
    **{f"geometric-mixture:components={k}": Geometric(k) for k in (2, 3, 4)},
}


@pytest.mark.parametrize("method", FAMILIES)
@pytest.mark.parametrize(
    ("name", "cutoff", "tail"),
    [("christmas-birds", 25, "censored"), ("tomato", 14, "truncated"), ("trees-old-growth", 30, "ignore")],
)
def test_no_fit_is_beaten_by_a_slow_optimiser(method, name, cutoff, tail):
    """The likelihood is written out again here, from the probabilities alone."""
    from unseen_mixture._solution import solve

    sample, family = unseen.example(name), FAMILIES[method]
    f = np.array([sample.f(j) for j in range(1, cutoff + 1)], float)
    above = (sample.observed - f.sum()) * (tail == "censored")

    def loss(x):
        rows = x.T.reshape(-1, family.size)
        seen = -np.expm1(family.log_missed(rows))
        q = np.exp(family.log_pmf(np.tile(np.arange(1.0, cutoff + 1), (len(rows), 1)), rows)) / seen[:, None]
        q = q / q.sum(axis=1, keepdims=True) if tail == "truncated" else q
        value = np.log(q) @ f + (above * np.log1p(-q.sum(axis=1)) if above else 0)
        return np.nan_to_num(-value, nan=1e9, posinf=1e9, neginf=1e9)

    box = [(-6, 7)] * family.size if "geometric" in method else [(-5, 3), (-3, 2.3), (-4, 3)][: family.size]
    slow = optimize.differential_evolution(
        loss, box, popsize=12, maxiter=120, tol=1e-9, seed=1, polish=False, vectorized=True, updating="deferred"
    )
    tables = Tables.from_batch(Batch.from_samples([sample]), np.array([float(cutoff)]), tail)
    ours = max(solve(family, tables).chain, key=lambda member: member.maxima.value[0])
    value = ours.maxima.value[0] * tables.size[0]
    assert value == pytest.approx(ours.family.log_likelihood(tables, ours.maxima.parameters)[0] * tables.size[0])
    assert value >= -slow.fun - 1e-5


def codes(result):
    return [warning.code for warning in result.warnings]


def test_collapsed_components_are_reported():
    """As in Barger's Table 4.2, two of the three components coincide."""
    three, two = (
        unseen.estimate(unseen.example("microbial-99"), "geometric-mixture", components=k, cutoff=7, tail="ignore")
        for k in (3, 2)
    )
    assert (three.status, three.estimate, three.se) == ("fallback", two.estimate, two.se)
    assert "collapsed" in codes(three)
    assert "mixture of 2" in three.formula


@pytest.mark.parametrize("method", ["negative-binomial", "poisson-lognormal", "poisson-tweedie"])
def test_without_overdispersion_the_poisson_is_used(method):
    sample = table({1: 30, 2: 60, 3: 50, 4: 20, 5: 3})
    result = unseen.estimate(sample, method)
    assert (result.status, result.estimate) == ("fallback", unseen.estimate(sample, "poisson").estimate)


def test_a_component_of_singletons_alone_is_a_boundary():
    sample = table({1: 900, 2: 40, 3: 35, 4: 30, 5: 25, 6: 20, 7: 16})
    assert unseen.estimate(sample, "geometric-mixture", components=2).status == "boundary"
    chosen = unseen.estimate(sample, "geometric-mixture")
    assert (chosen.status, chosen.formula) == ("fallback", "geometric")
    assert {"infinite-estimate", "poor-fit"} <= set(codes(chosen))


def test_too_few_frequencies_says_how_many_are_needed():
    result = unseen.estimate(table({1: 9, 2: 4, 3: 1}), "geometric-mixture", components=3)
    assert result.status == "inapplicable"
    assert "needs 6 distinct frequencies. The sample has 3." in result.warnings[-1].message


@pytest.mark.parametrize(
    ("sample", "method", "cutoff"),
    [
        (unseen.example("butterfly"), "negative-binomial:cutoff=40", 24),
        (table({1: 50, 2: 40, 3: 30, 4: 25, 6: 9, 10**12: 1}), "poisson-tweedie:a=0.5", 300),
    ],
)
def test_a_cutoff_that_cannot_be_had_is_lowered(sample, method, cutoff):
    result = unseen.estimate(sample, method)
    assert (result.status, result.details["cutoff"], codes(result)[0]) == ("fallback", cutoff, "cutoff-lowered")


@pytest.mark.parametrize("criterion", ["aicc", "bic", "lrt"])
@pytest.mark.parametrize("means", [[3], [1, 15], [0.7, 12, 300]])
def test_the_number_of_components_is_found(criterion, means):
    rng = np.random.default_rng(5)
    sample = Sample.from_counts(rng.poisson(rng.exponential(rng.choice(means, 3000))))
    result = unseen.estimate(sample, "geometric-mixture", criterion=criterion, replicates=19, se=False)
    assert len(result.details["parameters"]) == 2 * len(means)
    if criterion == "lrt":
        assert [c["p_value"] for c in result.details["candidates"][1 : len(means)]] == [0.05] * (len(means) - 1)


@pytest.mark.parametrize("tail", TAILS)
def test_expected_counts_add_up(tail):
    sample = unseen.example("trees-old-growth")
    fit = unseen.fit(sample, "negative-binomial", cutoff=10, tail=tail)
    within = sum(sample.f(j) for j in range(1, 11))
    expected = unseen.expected_counts(sample, fit, np.arange(11 if tail == "truncated" else 3000))
    assert expected[0] == pytest.approx(fit.unseen)
    assert expected[1:].sum() == pytest.approx(sample.observed if tail == "censored" else within)


@pytest.mark.parametrize(
    ("method", "density"),
    [
        ("negative-binomial", lambda p: stats.gamma(p["shape"], scale=p["mean"] / p["shape"])),
        ("poisson-inverse-gaussian", lambda p: stats.invgauss(p["mean"] / p["shape"], scale=p["shape"])),
        ("poisson-lognormal", lambda p: stats.lognorm(p["sdlog"], scale=np.exp(p["meanlog"]))),
        ("geometric-mixture:components=1", lambda p: stats.expon(scale=p["mean1"])),
    ],
)
def test_the_mixing_distribution_at_another_effort(method, density):
    fit = unseen.fit(unseen.example("heroin"), method)
    missed = density(fit.details["parameters"]).expect(lambda rate: np.exp(-2.5 * rate))
    assert fit.mixing.log_missed(2.5) == pytest.approx(np.log(missed))
