"""The bounds, their selection and their details."""

import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import unseen
import unseen.testing
from unseen import Sample

table = Sample.from_frequencies
TOMATO, COTTONTAILS = unseen.example("tomato"), unseen.example("cottontails")


def fit(sample, se=False, **options):
    """With the paper's first rule, which goes furthest up the sequence, unless another is named."""
    return unseen.estimate(sample, "mao-lindsay", se=se, **{"order": "max", **options})


def column(result, key):
    return [row[key] for row in result.details["sequence"]]


def codes(result):
    return {warning.code: warning.message for warning in result.warnings}


def expected_table(pmf, occasions=None):
    """What 10^15 classes expect, for a pmf that starts at zero."""
    return table({j: round(1e15 * p) for j, p in enumerate(pmf)}, occasions=occasions)


@unseen.testing.parametrize_with_checks("mao-lindsay")
def test_conformance(check):
    """The references hold the estimates and intervals of section 5, the cottontails' one-sided limit among them."""
    check()


def test_the_sequence_holds_and_marks_the_orders_that_are_no_bounds():
    result = fit(TOMATO)
    assert column(result, "estimate") == pytest.approx([5889, 7024, 7300, 7430, 8037, 7414, 7437], abs=0.5)
    assert column(result, "positive_definite") == [True] * 5 + [False] * 2
    assert column(result, "smallest_frequency") == [253, 33, 6, 2, 1, 1, 1]
    assert column(result, "undercount")[0] == pytest.approx(1 - 5889 / 8037, abs=1e-4)
    assert column(result, "unseen_undercount")[0] == pytest.approx(1 - 4064 / 6212, abs=1e-4)
    assert (result.formula, result.target) == ("order 5, the largest bound", "lower-bound")


@pytest.mark.parametrize(("order", "lower", "upper", "one_sided"), [(1, 101, 202, 107), (2, 103, 546, 106)])
def test_the_printed_cottontail_limits_are_those_of_a_fixed_number_seen(order, lower, upper, one_sided):
    result = fit(COTTONTAILS, "bootstrap-naive:replicates=5000", order=order)
    assert result.lower == pytest.approx(lower, abs=2.4)
    assert result.details["interval"]["one_sided_lower"] == pytest.approx(one_sided, abs=2.2)
    assert result.upper == pytest.approx(upper, rel=0.15)


def determinant(matrix):
    if not matrix:
        return 1
    minors = ([row[:i] + row[i + 1 :] for row in matrix[1:]] for i in range(len(matrix)))
    return sum((-1) ** i * matrix[0][i] * determinant(minor) for i, minor in enumerate(minors))


@given(st.lists(st.integers(1, 9) | st.integers(1, 10**10), min_size=2, max_size=8), st.sampled_from([None, 8, 10**18]))
def test_it_agrees_with_equation_14_in_exact_arithmetic(f, occasions):
    result = fit(table(dict(enumerate(f, 1)), occasions=occasions))
    h = [Fraction(1, math.factorial(x)) if occasions is None else math.comb(occasions, x) for x in range(9)]
    mu = [None, *(Fraction(f_x) / h[x] for x, f_x in enumerate(f, 1))]

    def hankel(size, shift):
        return determinant([[mu[i + j + shift] for j in range(size)] for i in range(size)])

    bounds = [0]
    while 2 * (p := len(bounds)) <= len(f) and hankel(p, 2) > 0:
        bounds.append(bounds[-1] + hankel(p, 1) ** 2 / (hankel(p - 1, 2) * hankel(p, 2)))
    assert result.details["order"] == len(bounds) - 1
    assert result.estimate == pytest.approx(sum(f) + float(bounds[-1]), rel=1e-9)


@pytest.mark.parametrize(("sample", "order"), [(TOMATO, 1), (TOMATO, 3), (TOMATO, 5), (COTTONTAILS, 2)])
def test_the_variance_is_the_delta_methods(sample, order):
    analytic, delta = (fit(sample, se, order=order) for se in ("analytic", "delta"))
    assert analytic.se == pytest.approx(delta.se, rel=1e-3)
    assert analytic.se == column(analytic, "se")[order - 1]


@pytest.mark.parametrize("occasions", [None, 12])
def test_a_mixture_of_three_points_is_recovered(occasions):
    points, weights = np.array([0.05, 0.2, 0.5] if occasions else [0.3, 2, 6]), [0.5, 0.3, 0.2]
    j = np.arange(13 if occasions else 50)[:, None]
    pmf = (stats.binom.pmf(j, occasions, points) if occasions else stats.poisson.pmf(j, points)) @ weights
    result = fit(expected_table(pmf, occasions), order=3)
    assert result.estimate == pytest.approx(1e15, rel=1e-9)
    mixing = result.details["mixing"]
    assert mixing["probabilities" if occasions else "rates"] == pytest.approx(points)
    assert mixing["weights"] == pytest.approx(weights)
    assert mixing["mass"] == pytest.approx(1)
    assert result.details["log_ratio"]["shape"] == "convex"


def test_the_mixing_distribution_is_of_the_highest_order_with_positive_rates():
    mixing = fit(TOMATO).details["mixing"]
    assert mixing["order"] == 2
    fitted = stats.poisson.pmf([[1], [2], [3], [4]], mixing["rates"]) @ mixing["weights"] * mixing["mass"]
    assert fitted * fit(TOMATO, order=2).estimate == pytest.approx([1434, 253, 71, 33])


@pytest.mark.parametrize(("sample", "order"), [(TOMATO, 3), (COTTONTAILS, 1)])
def test_the_second_rule_takes_the_best_lower_limit(sample, order):
    result = fit(sample, order="best-lower-limit")
    assert result.estimate == fit(sample, order=order).estimate
    limit = result.estimate * math.exp(-1.645 * fit(sample, "delta", order=order).se / result.estimate)
    assert max(filter(None, column(result, "lower_limit"))) == pytest.approx(limit, rel=1e-3)


@pytest.mark.parametrize(("min_count", "order"), [(1, 5), (2, 4), (6, 3), (7, 2), (253, 1)])
def test_the_minimum_count(min_count, order):
    result = fit(TOMATO, min_count=min_count)
    assert (result.status, result.details["order"]) == ("ok", order)
    assert fit(TOMATO, min_count=min_count, order="best-lower-limit").details["order"] == min(order, 3)


def test_the_log_ratio_plot():
    result = fit(COTTONTAILS, order=1)
    plot = result.details["log_ratio"]
    assert plot["counts"] == [1, 2, 3, 4, 6, 7]
    odds = (16 / math.comb(18, 2)) / (43 / 18)
    values = [math.log(f / math.comb(18, x) / odds**x) for x, f in COTTONTAILS.frequencies.items()]
    assert plot["values"] == pytest.approx(values)
    assert plot["values"][0] == pytest.approx(math.log(result.unseen))


@pytest.mark.parametrize(
    ("sample", "shape"),
    [
        (TOMATO, "convex"),
        (Sample.from_counts(np.random.default_rng(0).poisson(2, 10_000)), "linear"),
        (table({1: 100, 2: 400, 3: 100}), "not-convex"),
        (table({1: 4, 2: 3, 3: 1}), None),
    ],
)
def test_the_shape_of_the_plot(sample, shape):
    result = fit(sample)
    assert result.details["log_ratio"]["shape"] == shape
    assert ("not-convex" in codes(result)) == (shape == "not-convex")


@pytest.mark.parametrize(
    ("sample", "options", "order", "code", "words"),
    [
        (table({1: 24, 2: 12, 3: 4, 4: 1}), {"order": 2}, 1, "not-positive-definite", "order 2 is singular"),
        (TOMATO, {"order": 7}, 5, "not-positive-definite", "order 6 is not positive definite"),
        (COTTONTAILS, {"order": 15}, 2, "missing-frequency", "none was seen 5 times"),
        (TOMATO, {"order": 4, "min_count": 5}, 3, "below-min-count", "seen 7 times, which is 2"),
        (TOMATO, {"min_count": 300}, 1, "below-min-count", "seen twice, which is 253"),
        (table({1: 9, 2: 4, 3: 2}, abundant=5), {"order": 2}, 1, "lumped-tail", "from 1 to 4"),
        (table({1: 9, 2: 4, 3: 2}, occasions=3), {"order": 2}, 1, "few-occasions", "at least 4 occasions"),
        (table({1: 3, 4: 1}), {}, None, "missing-frequency", "none was seen twice"),
        (table({2: 3, 3: 1}), {"order": 2}, None, "missing-frequency", "none was seen once"),
        (table({1: 118}, abundant=502), {"order": "best-lower-limit"}, None, "lumped-tail", "hides"),
        (table({1: 8}, occasions=1), {}, None, "few-occasions", "at least 2 occasions"),
    ],
)
def test_an_order_that_cannot_be_used_gives_way_or_says_why(sample, options, order, code, words):
    result = fit(sample, **options)
    assert words in codes(result)[code]
    assert result.status == ("fallback" if order else "inapplicable")
    assert result.estimate == (order and fit(sample, order=order).estimate)


def test_a_nearly_singular_matrix_is_flagged():
    sample = table({1: 400, 2: 120, 3: 40, 4: 11})
    assert "unstable-order" in codes(fit(sample))
    assert unseen.estimate(sample, "mao-lindsay", se=False).details["order"] == 1
    assert "unstable-order" not in codes(fit(COTTONTAILS))


@given(
    st.lists(st.integers(0, 30) | st.integers(1, 2**62), max_size=32),
    st.sampled_from([None, 40, 2**62]),
    st.sampled_from([2, "max", "best-lower-limit"]),
)
def test_any_table_gets_rising_bounds_or_a_reason(f, occasions, order):
    result = fit(table(dict(enumerate(f, 1)), occasions=occasions), "analytic", order=order)
    assert "plugin-error" not in codes(result)
    assert (result.estimate is not None) == (len(f) > 1 and f[0] * f[1] > 0)
    if result.estimate is not None:
        bounds = column(result, "estimate")[: result.details["order"]]
        assert bounds == sorted(bounds)
        assert bounds[-1] == pytest.approx(result.estimate)


def test_a_host_that_traps_underflow_gets_the_same_interval():
    expected = fit(TOMATO, se=None)
    with np.errstate(all="raise"):
        assert fit(TOMATO, se=None) == expected
