"""The distribution of K: against the thesis, enumeration, exact arithmetic and scipy."""

import itertools
import math
import subprocess
import sys
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx  # noqa: PT013
from scipy import stats

import unseen
from unseen_occupancy import APPROXIMATIONS, Occupancy, fisher_information

# In the order of the thesis's tables.
PRINTED = ("poisson1", "poisson2", "poisson3", "normal", "com-poisson-binomial", "altham", "altham-additive", "polya")
MATCHED = PRINTED[4:]


def zipf(classes, alpha):
    return np.arange(1.0, classes + 1) ** -alpha


def decay(classes):
    return np.exp(-np.arange(classes))


@pytest.mark.parametrize(
    ("people", "exact", "approximate", "mean", "variance"),
    [
        (10, 0.1169, [0.9788, 0.9788, 0.1118, 0.1717, 0.1170, 0.1170, 0.1169, 0.1169], 9.8776, 0.118534),
        # Pois3 is printed as 0.8331. With the printed variance, 1 − exp(−1.79164) is 0.8333.
        (40, 0.8912, [0.9780, 0.9780, 0.8333, 0.9065, 0.8939, 0.8915, 0.8911, 0.8912], 37.9353, 1.79164),
        (2000, 0.7839, [0.7819, 0.7794, 1, 0.8464, 0.7847, 0.7839, 0.7838, 0.7839], 363.4888, 1.470854),
    ],
)
def test_table_6_1(people, exact, approximate, mean, variance):
    k, most = Occupancy(365, people), min(people, 365)
    assert k.cdf(most - 1) == approx(exact, abs=5e-5)
    assert [1 - k.approximation(name).pmf(most) for name in PRINTED] == approx(approximate, abs=1e-4)
    assert (k.mean(), k.var()) == (approx(mean, abs=5e-5), approx(variance, abs=1e-6))


def test_the_parameters_of_section_6_5():
    found = {name: Occupancy(365, 2000).approximation(name).parameters for name in PRINTED}
    assert [found[name]["lambda"] for name in PRINTED[:2]] == approx([1.5226, 1.5112], abs=5e-5)
    assert found["com-poisson-binomial"] == approx({"p": 0.9966, "nu": 1.0385}, abs=5e-4)
    assert found["altham"] == approx({"p": 0.9997, "theta": 1.0078}, abs=1e-4)
    assert found["altham-additive"]["alpha"] == approx(-0.000062, abs=1e-6)
    assert found["polya"]["theta"] == approx(-0.000063, abs=1e-6)


def agree_with_the_table(k, names, d2, d3):
    """The tables are in units of 10^-4, and measure from 500,000 simulated samples rather than from the truth.

    A distance can then be off by as much as the simulation is, which is bounded here by three SDs.
    """
    p = k.pmf(np.arange(1, 101))
    sd = 1e4 * np.sqrt(p * (1 - p) / 500_000)
    in_d2 = 0.4 * sd.sum() + 3 * 0.3 * np.linalg.norm(sd)
    found = 1e4 * np.array([k.distances(name) for name in names])
    assert found[:, 1] == approx(d2, abs=in_d2 + 0.5)
    assert found[:, 2] == approx(d3, abs=3 * sd.max() + 0.5)


@pytest.mark.parametrize(
    ("classes", "individuals", "d2", "d3"),
    [
        (80, 12, [5548, 5540, 980, 1004, 61, 24, 21, 8], [3723, 3722, 962, 1165, 52, 19, 16, 5]),
        (100, 50, [4868, 4854, 7182, 112, 95, 26, 268, 20], [1168, 1167, 1623, 41, 31, 11, 81, 12]),
        (100, 100, [3095, 3089, 9999, 35, 40, 27, 982, 43], [625, 626, 1280, 16, 15, 13, 217, 12]),
        (50, 100, [1233, 1248, 5000, 191, 131, 33, 207, 20], [438, 447, 1928, 75, 53, 14, 81, 9]),
        (20, 60, [437, 575, 5000, 838, 66, 7, 62, 29], [437, 449, 4116, 978, 56, 6, 56, 28]),
        (14, 98, [28, 1, 5000, 98, 1, 1, 1, 1], [28, 1, 9902, 98, 1, 1, 1, 1]),
    ],
)
def test_table_6_2(classes, individuals, d2, d3):
    agree_with_the_table(Occupancy(classes, individuals), PRINTED, d2, d3)


@pytest.mark.parametrize(
    ("abundances", "individuals", "d2", "d3"),
    [
        (zipf(80, 0.5), 12, [684, 45, 7, 19, 14], [794, 39, 6, 17, 9]),
        (zipf(100, 0.5), 100, [27, 23, 21, 780, 29], [13, 7, 8, 157, 11]),
        (zipf(15, 0.5), 60, [1250, 25, 5, 29, 10], [1481, 22, 4, 25, 7]),
        (zipf(80, 2), 12, [375, 203, 266, 538, 349], [213, 122, 166, 334, 193]),
        (zipf(50, 2), 100, [231, 95, 168, 799, 259], [93, 37, 62, 264, 96]),
        (decay(80), 12, [361, 113, 210, 1768, 766], [329, 85, 142, 1469, 621]),
        (decay(100), 50, [375, 104, 268, 3222, 4757], [374, 90, 217, 1501, 909]),
    ],
)
def test_table_6_3(abundances, individuals, d2, d3):
    agree_with_the_table(Occupancy(abundances, individuals), PRINTED[3:], d2, d3)


def test_polya_is_refused_where_the_thesis_prints_a_star():
    with pytest.raises(unseen.UsageError, match="huge values of both signs"):
        Occupancy(decay(350), 1000).approximation("polya")


def test_distances_follow_their_definitions():
    k, x = Occupancy(20, 30), np.arange(1, 21)
    gaps = abs(k.approximation("poisson1").pmf(x) - k.approximation("normal").pmf(x))
    assert k.distances("poisson1", k.approximation("normal")) == approx((gaps @ gaps, gaps.sum() / 2, gaps.max()))
    assert k.distances(k) == (0, 0, 0)


@settings(max_examples=30, derandomize=True, deadline=None)
@given(st.lists(st.integers(1, 3) | st.integers(1, 1000), min_size=1, max_size=4), st.integers(1, 5))
def test_the_exact_distribution_is_that_of_every_possible_sample(weights, individuals):
    pmf = np.zeros(7)
    for drawn in itertools.product(range(len(weights)), repeat=individuals):
        pmf[len(set(drawn))] += math.prod(weights[i] for i in drawn) / sum(weights) ** individuals
    k, x = Occupancy(weights, individuals), np.arange(7)
    assert k.pmf(x) == approx(pmf, abs=1e-14)
    assert (k.mean(), k.var()) == approx((pmf @ x, pmf @ (x - pmf @ x) ** 2), abs=1e-12)


def test_equation_6_4_in_exact_arithmetic_out_to_the_tails():
    n, m = 60, 100
    onto = [sum((-1) ** i * math.comb(x, i) * (x - i) ** m for i in range(x + 1)) for x in range(1, n + 1)]
    pmf = [float(Fraction(math.comb(n, x) * ways, n**m)) for x, ways in enumerate(onto, 1)]
    assert Occupancy(n, m).pmf(np.arange(1, n + 1)) == approx(pmf, rel=1e-12, abs=0)


def test_equation_6_1_in_exact_arithmetic():
    weights, m = [40, 20, 9, 5, 5, 2, 1, 1], 45
    n = len(weights)
    power = {k: sum(Fraction(sum(s), 83) ** m for s in itertools.combinations(weights, k)) for k in range(1, n + 1)}
    pmf = [sum((-1) ** (x - k) * math.comb(n - k, n - x) * power[k] for k in range(1, x + 1)) for x in power]
    assert Occupancy(weights, m).pmf(list(power)) == approx(list(map(float, pmf)), abs=1e-14)


def test_inversion_agrees_with_the_recurrence():
    x, nearly_equal = np.arange(1001), 1 + 1e-9 * (np.arange(1000) % 2)
    assert Occupancy(nearly_equal, 1500).pmf(x) == approx(Occupancy(1000, 1500).pmf(x), abs=1e-13)


@pytest.mark.parametrize("p", [zipf(300, 0.5), zipf(300, 2), np.array([0.5, 0.5]), np.array([0.99, 0.007, 0.003])])
@pytest.mark.parametrize("m", [2, 7, 61, 500])
def test_the_variance_is_the_sum_over_pairs_of_6_3(p, m):
    p = p / p.sum()
    missed = (1 - p) ** m
    pairs = np.maximum(1 - p[:, None] - p, 0) ** m - np.outer(missed, missed)
    np.fill_diagonal(pairs, missed * (1 - missed))
    assert Occupancy(p, m).var() == approx(pairs.sum(), abs=1e-10)


@pytest.mark.parametrize("classes", [10_000, zipf(10_000, 1)], ids=["equal", "zipf"])
def test_all_are_stable_at_ten_thousand(classes):
    exact, x = Occupancy(classes, 10_000), np.arange(10_001)
    for name in ("exact", *APPROXIMATIONS):
        k = exact if name == "exact" else exact.approximation(name)
        pmf = k.pmf(np.arange(-10_000, 20_000))
        assert pmf.sum() == approx(1, abs=1e-10)
        assert k.valid or name == "altham-additive"
        if name in ("exact", *MATCHED):
            assert k.pmf(x) @ x == approx(exact.mean(), rel=1e-10)
            assert k.pmf(x) @ (x - exact.mean()) ** 2 == approx(exact.var(), rel=1e-8)
    assert exact.distances("altham").d2 < 0.002


@pytest.mark.parametrize(
    ("classes", "individuals"), [(1, 1), (1, 9), (9, 1), (2, 2), (50, 1500), (3, 10**12), (10**12, 3), ([9, 1], 4)]
)
def test_extreme_sizes(classes, individuals):
    exact = Occupancy(classes, individuals)
    for name in MATCHED:
        k = exact.approximation(name)
        assert (k.mean(), k.var()) == approx((exact.mean(), exact.var()), abs=1e-9)
        assert exact.distances(k).d3 < 1e-9 or exact.support() == (1, 2)


def test_the_birthday_problem_with_very_many_days():
    days, people = 10**15, 200_000
    assert Occupancy(days, people).cdf(people - 1) == approx(-math.expm1(-math.comb(people, 2) / days), rel=1e-6)


def test_the_parameters_give_the_probabilities_by_the_thesis_formulas():
    exact, n, x = Occupancy(zipf(25, 0.5), 40), 25, np.arange(26)
    choose = np.array([math.comb(n, i) for i in x], float)

    def rising(start, theta, terms):
        return np.prod(start + theta * np.arange(terms))

    formulas = {
        "com-poisson-binomial": lambda p, nu: choose**nu * p**x * (1 - p) ** (n - x),
        "altham": lambda p, theta: stats.binom.pmf(x, n, p) * theta ** (x * (n - x)),
        "altham-additive": lambda p, alpha: (
            stats.binom.pmf(x, n, p)
            * (alpha / 2 * (x * (x - 1) / p + (n - x) * (n - x - 1) / (1 - p) - n * (n - 1)) + 1)
        ),
        "polya": lambda p, theta: choose * [rising(p, theta, i) * rising(1 - p, theta, n - i) for i in x],
    }
    for name, formula in formulas.items():
        k = exact.approximation(name)
        weights = formula(**k.parameters)
        assert k.pmf(x) == approx(weights / weights.sum(), abs=1e-12)


def test_the_poisson_binomial_is_that_of_independent_classes():
    weights = np.array([6, 3, 3, 1, 1])
    q, pmf = 1 - (1 - weights / 14) ** 3, np.zeros(6)
    for seen in itertools.product([0, 1], repeat=5):
        pmf[sum(seen)] += np.where(seen, q, 1 - q).prod()
    assert Occupancy(weights, 3).approximation("poisson-binomial").pmf(range(6)) == approx(pmf)


def test_the_methods_behave_as_scipys():
    ours, theirs = Occupancy(30, 20).approximation("poisson-binomial"), stats.binom(30, 1 - (29 / 30) ** 20)
    k = np.array([[-np.inf, -1, 0, 2.5, 14], [29, 30, 31, 1e300, np.nan]])
    for method in ("pmf", "logpmf", "cdf", "sf"):
        assert getattr(ours, method)(k) == approx(getattr(theirs, method)(k), rel=1e-10, abs=0, nan_ok=True)
        assert isinstance(getattr(ours, method)(3), float)
    q = [-0.1, 0, 1e-6, 0.3, 0.999, 1, 1.1]
    assert ours.ppf(q) == approx(theirs.ppf(q), nan_ok=True)
    for method in ("mean", "var", "std", "median", "support"):
        assert getattr(ours, method)() == approx(getattr(theirs, method)())
    assert ours.interval(0.9) == theirs.interval(0.9)
    draws = ours.rvs((100, 100), random_state=1)
    assert (draws.shape, draws.dtype.kind, draws.mean()) == ((100, 100), "i", approx(theirs.mean(), abs=0.1))
    assert ours.rvs(random_state=1) == draws[0, 0]


def test_negative_probabilities_are_flagged_and_cannot_be_sampled():
    additive = Occupancy(100, 100).approximation("altham-additive")
    assert (additive.valid, "negative" in repr(additive)) == (False, True)
    with pytest.raises(unseen.UsageError, match="negative probabilities"):
        additive.rvs(3)


def test_abundances_may_be_named_unscaled_or_zero():
    assert Occupancy({"oak": 6, "ash": 2, "elm": 0}, 5).pmf([1, 2]) == approx(Occupancy([0.75, 0.25], 5).pmf([1, 2]))
    assert Occupancy([6, 2, 0], 5).support() == (1, 2)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: Occupancy(0, 5), "classes must be a whole number"),
        (lambda: Occupancy("ten", 5), "It was 'ten'"),
        (lambda: Occupancy(10, 2.5), "individuals must be a whole number"),
        (lambda: Occupancy(10, math.nan), "individuals must be a whole number"),
        (lambda: Occupancy([1, -1], 5), "Abundance 2 is -1"),
        (lambda: Occupancy([1, 2, math.nan], 5), "Abundance 3 is nan"),
        (lambda: Occupancy([], 5), "At least one"),
        (lambda: Occupancy([[1, 2]], 5), "one dimension"),
        (lambda: Occupancy(["a"], 5), "list of their abundances"),
        (lambda: Occupancy(10, 5).approximation("gauss"), "Choose from poisson1"),
        (lambda: Occupancy(10, 5).pmf("a"), "k must be a number"),
        (lambda: Occupancy(10, 5).interval(95), "between 0 and 1"),
        (lambda: Occupancy(10**9, 10**9).pmf(1), "out of reach"),
        (lambda: Occupancy(10**18, 5).approximation("poisson1"), "too large to tabulate"),
        (lambda: fisher_information(0, 5), "at least 1"),
        (lambda: fisher_information([1, 2], [1, 2, 3]), "broadcast"),
    ],
)
def test_a_wrong_call_says_why(call, words):
    with pytest.raises(unseen.UsageError, match=words):
        call()


def test_the_fisher_information_is_the_expected_curvature_of_7_14():
    n, m, x = 2000, 3000, np.arange(1, 2001)
    curvature = np.cumsum(1 / (n + 1.0 - x) ** 2) - m / n**2
    assert fisher_information(n, m) == approx(Occupancy(n, m).pmf(x) @ curvature, rel=2e-3)
    assert fisher_information(1e12, 10) == approx(50 / 1e36, rel=1e-9, abs=0)
    assert (2 * fisher_information(100, [25, 50, 100]) < fisher_information(100, [50, 100, 200])).all()


def test_registration_imports_no_scipy():
    code = "import sys, unseen_occupancy as o; assert 'scipy' not in sys.modules and 'Occupancy' in o.__all__"
    subprocess.run([sys.executable, "-c", code], check=True)
