"""The regression against breakaway 5.0.1, against textbook tests, and against its own likelihood."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import unseen
from unseen_compare import Comparison, compare
from unseen_compare._regression import between_variance

PUBLISHED = {"A": [(210, 12), (340, 30), (275, 18), (305, 22)], "B": [(420, 35), (515, 60), (390, 25), (470, 41)]}


def groups(by_group, formula="group", **options):
    pairs = {f"{group}{i}": pair for group, members in by_group.items() for i, pair in enumerate(members)}
    return compare(pairs, {name: {"group": name[0]} for name in pairs}, formula, **options)


def codes(result):
    return {warning.code for warning in result.warnings}


def test_betta():
    result = groups(PUBLISHED, correction="none")
    found = [number for c in result.coefficients for number in (c.estimate, c.se)]
    assert found == pytest.approx([277.846, 25.489, 159.381, 39.616], abs=5e-4)
    assert result.between_variance == pytest.approx(2163.95, abs=5e-3)
    assert result.coefficients[1].upper == pytest.approx(159.381 + 1.96 * 39.616, abs=0.01)
    assert Comparison.model_validate_json(result.model_dump_json()) == result


def test_homogeneity_is_cochrans_q():
    q = 0
    for members in PUBLISHED.values():
        y, se = np.array(members).T
        q += np.sum(((y - np.average(y, weights=se**-2.0)) / se) ** 2)
    test = groups(PUBLISHED).homogeneity
    assert (test.statistic, test.df, test.p_value) == pytest.approx((q, 6, stats.chi2.sf(q, 6)))


def test_the_correction_uses_t_and_never_narrows():
    close = {"A": [(100, 20), (101, 20), (99, 20)], "B": [(110, 20), (111, 20), (109, 20)]}
    difference = groups(close).coefficients[1]
    assert difference.se == pytest.approx(20 * np.sqrt(2 / 3))
    assert difference.upper == pytest.approx(10 + stats.t.ppf(0.975, 4) * difference.se)


def test_the_correction_widens_by_the_weighted_residuals():
    data = {"A": [(100, 1), (101, 1), (160, 25)], "B": [(110, 1), (111, 1), (50, 30)]}
    plain, corrected = groups(data, correction="none"), groups(data)
    q = sum((s.estimate - s.fitted) ** 2 / (s.se**2 + plain.between_variance) for s in plain.samples) / 4
    assert q > 1.1
    assert corrected.coefficients[1].se == pytest.approx(plain.coefficients[1].se * np.sqrt(q))


def test_swapping_the_reference_changes_only_the_sign():
    data = {"A": [(100, 5), (110, 6), (95, 5)], "B": [(130, 20), (150, 25)]}
    one, other = groups(data), groups(data, reference={"group": "B"})
    a, b = one.coefficients[1], other.coefficients[1]
    assert (a.term, b.term) == ("group[B]", "group[A]")
    assert (a.estimate, a.se, a.lower, a.p_value) == pytest.approx((-b.estimate, b.se, -b.upper, b.p_value))
    for result in (other, groups(data, "0 + group")):
        assert result.between_variance == pytest.approx(one.between_variance)
        assert result.global_test.p_value == pytest.approx(a.p_value)
        assert result.homogeneity.statistic == pytest.approx(one.homogeneity.statistic)


def test_zero_errors_leave_the_spread_between_samples():
    values = {"A": [40, 44, 41], "B": [52, 50, 57], "C": [47, 45]}
    exact = {group: [(value, 0) for value in members] for group, members in values.items()}
    two = groups({group: exact[group] for group in "AB"})
    assert two.coefficients[1].p_value == pytest.approx(stats.ttest_ind(values["A"], values["B"]).pvalue)
    assert ("zero-errors" in codes(two), two.homogeneity) == (True, None)
    assert groups(exact).term_tests["group"].p_value == pytest.approx(stats.f_oneway(*values.values()).pvalue)
    with pytest.raises(unseen.DataError, match="exactly"):
        groups({"A": [(40, 0)] * 2, "B": [(50, 0)] * 2})


def test_one_zero_error_does_not_take_all_the_weight():
    result = groups({"A": [(40, 0), (44, 5), (41, 5)], "B": [(52, 5), (50, None), (57, 5)]})
    assert result.coefficients[0].estimate == pytest.approx(125 / 3)
    assert "zero-errors" in codes(result)


def test_the_log_scale_is_the_regression_of_logs():
    logs = {group: [(np.log(y), se / y) for y, se in members] for group, members in PUBLISHED.items()}
    result, expected = groups(PUBLISHED, scale="log"), groups(logs)
    assert result.coefficients == expected.coefficients
    assert result.samples[0].fitted == pytest.approx(np.exp(expected.samples[0].fitted))


@settings(max_examples=25, derandomize=True, deadline=None)
@given(st.lists(st.tuples(st.floats(0, 1000), st.floats(0.01, 300)), min_size=3, max_size=8))
def test_no_variance_is_likelier_than_the_estimate(pairs):
    y, se = np.array(pairs).T
    x = np.column_stack([np.ones(len(y)), np.arange(len(y))])
    contrasts = np.linalg.svd(x)[0][:, 2:]  # REML is the likelihood of these

    def likelihood(tau2):
        covariance, z = contrasts.T @ np.diag(se**2 + tau2) @ contrasts, contrasts.T @ y
        return -np.linalg.slogdet(covariance)[1] - z @ np.linalg.solve(covariance, z)

    best = max(map(likelihood, [0, *np.geomspace(1e-5, 1e7, 100)]))
    assert likelihood(between_variance(y, x, se**2)) >= best - 1e-5
