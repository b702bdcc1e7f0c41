"""The regression against breakaway 5.0.1, against textbook tests, and against its own likelihood."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from unseen_compare import Comparison, compare, plot
from unseen_compare._reml import variances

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


def test_a_comparison_of_version_1_opens_whole_and_draws():
    result = groups(PUBLISHED, correction="knapp-hartung")
    assert (result.global_test.statistic, result.global_test.residual_df) == pytest.approx((16.185441, 6))
    stored = json.loads((Path(__file__).parent / "comparison-1.json").read_text("utf-8"))
    opened = Comparison.model_validate(stored)
    assert opened.model_dump(mode="json", exclude_unset=True) == stored
    assert [c.p_value for c in opened.coefficients] == pytest.approx([c.p_value for c in result.coefficients])
    assert [label.get_text() for label in plot(opened).get_xticklabels()] == ["A", "B"]
    assert "group[B]" in repr(opened)


def exactly(**values):
    """So far from zero that nothing is skewed."""
    return groups({group: [(y + 1e7, 0) for y in members] for group, members in values.items()})


def test_a_mean_is_not_pulled_towards_the_samples_with_small_errors():
    data = {"A": [(y, y / 2) for y in (10, 20, 40, 90)], "B": [(y, y / 2) for y in (38, 40, 42)]}
    assert [mean.mean for mean in groups(data).means] == pytest.approx([40, 40])
    assert groups(data, correction="none").means[0].mean < 25


@settings(max_examples=30, derandomize=True, deadline=None)
@given(*[st.lists(st.integers(1, 1000), min_size=2, max_size=9, unique=True)] * 2)
def test_two_groups_get_welchs_test_with_no_more_freedom_than_equal_spreads_give(a, b):
    found, welch = exactly(A=a, B=b).coefficients[1], stats.ttest_ind(b, a, equal_var=False)
    equal = (1 / len(a) + 1 / len(b)) ** 2 / sum(1 / (n**2 * (n - 1)) for n in (len(a), len(b)))
    assert (found.estimate / found.se, found.df) == pytest.approx((welch.statistic, min(welch.df, equal)), abs=1e-5)


def test_skewness_lowers_the_degrees_of_freedom_unless_it_cancels():
    a, b = np.array([60, 90, 75, 82]), np.array([70, 72, 75, 69])
    parts = np.array([a.var(ddof=1), b.var(ddof=1)]) / 4
    skewness = 3 * (parts[0] ** 2 / a.mean() - parts[1] ** 2 / b.mean()) / parts.sum() ** 1.5
    found = groups({"A": [(y, 1) for y in a], "B": [(y, 1) for y in b]}).coefficients[1].df
    assert 1 / found == pytest.approx(1 / stats.ttest_ind(a, b, equal_var=False).df + skewness**2)
    assert groups({"A": [(y, 1) for y in a], "B": [(y, 1) for y in a]}).coefficients[1].df == pytest.approx(6)


def test_several_groups_get_brown_and_forsythes_statistic():
    values = {"A": [40, 44, 41, 47], "B": [52, 30, 77], "C": [47, 45, 55, 60, 58, 49]}
    n, mean, variance = np.array([(len(y), np.mean(y), np.var(y, ddof=1)) for y in values.values()]).T
    parts = (1 - n / n.sum()) * variance
    shares = n / n.sum()
    effective = parts.sum() ** 2 / (np.sum(variance**2) + (shares @ variance) ** 2 - 2 * shares @ variance**2)
    test = exactly(**values).global_test
    assert test.statistic == pytest.approx(n @ (mean - shares @ mean) ** 2 / parts.sum())
    assert (test.df, test.effective_df) == pytest.approx((2, effective))
    assert test.residual_df == pytest.approx(parts.sum() ** 2 / np.sum(parts**2 / (n - 1)))


def test_every_pair_is_compared_and_adjusted_by_holm():
    values = {"A": [40, 44, 41, 47], "B": [52, 50, 57, 54], "C": [47, 45, 51, 48]}
    result = exactly(**values)
    assert [(row["first"], row["second"]) for row in result.to_rows("pairs")] == [("B", "A"), ("C", "A"), ("C", "B")]
    for pair in result.pairs:
        welch = stats.ttest_ind(values[pair.first["group"]], values[pair.second["group"]], equal_var=False)
        assert pair.p_value == pytest.approx(welch.pvalue)
    first, second, third = sorted(result.pairs, key=lambda pair: pair.p_value)
    expected = [3 * first.p_value, 2 * second.p_value, max(2 * second.p_value, third.p_value)]
    assert [pair.adjusted_p_value for pair in (first, second, third)] == pytest.approx(expected)
    assert result.summary.endswith("10,000,043.0 in A to 10,000,053.2 in B. Allowing for 3 comparisons, B is above A.")
    assert result.to_frame("means")["mean"].sub(1e7).tolist() == pytest.approx([43, 53.25, 47.75])


def test_means_are_taken_at_the_average_of_the_other_covariates():
    age = np.array([1, 2, 3, 4, 5, 6, 7, 9])
    frame = pd.DataFrame({"g": [*"aaaabbbb"], "h": [*"xyxyxyyy"], "age": age, "se": 1, "sample": [*"ABCDEFGH"]})
    frame["estimate"] = 100 + 10 * age + 5 * (frame.h == "y") + np.array([1, -1, -1, 1, 1, -2, 1, 0]) / 100
    result = compare(frame, None, "g + h + age")
    means = {row["group"]: row["mean"] for row in result.to_rows("means")}
    base = 100 + 10 * age.mean()
    expected = {"a": 25 / 8, "b": 25 / 8, "x": 0, "y": 5, "a:x": 0, "a:y": 5, "b:x": 0, "b:y": 5}
    assert means == pytest.approx({group: base + more for group, more in expected.items()}, abs=0.05)
    assert "It rises with age: each unit changes it by 10.00 classes" in result.summary
    assert (len(result.pairs), len(compare(frame, None, "g * h").pairs)) == (2, 6)


def test_the_sentence_names_the_higher_group_whichever_is_the_reference():
    for reference in "AB":
        assert groups(PUBLISHED, reference={"group": reference}).summary == (
            "Estimated total richness is higher in group B (mean 449) than in group A (mean 282), by 166 classes "
            "(95% interval 71 to 262; p = 0.00541)."
        )
    assert "by 60% (95% interval 18% to 119%" in groups(PUBLISHED, scale="log").summary
    assert "does not clearly differ" in groups(PUBLISHED, level=0.999).summary


def test_homogeneity_is_cochrans_q():
    q = 0
    for members in PUBLISHED.values():
        y, se = np.array(members).T
        q += np.sum(((y - np.average(y, weights=se**-2.0)) / se) ** 2)
    test = groups(PUBLISHED).homogeneity
    assert (test.statistic, test.df, test.p_value) == pytest.approx((q, 6, stats.chi2.sf(q, 6)))


def test_the_correction_uses_t_and_never_narrows():
    close = {"A": [(100, 20), (101, 20), (99, 20)], "B": [(110, 20), (111, 20), (109, 20)]}
    difference = groups(close, correction="knapp-hartung").coefficients[1]
    assert difference.se == pytest.approx(20 * np.sqrt(2 / 3))
    assert difference.upper == pytest.approx(10 + stats.t.ppf(0.975, 4) * difference.se)


def test_the_correction_widens_by_the_weighted_residuals():
    data = {"A": [(100, 1), (101, 1), (160, 25)], "B": [(110, 1), (111, 1), (50, 30)]}
    plain, corrected = groups(data, correction="none"), groups(data, correction="knapp-hartung")
    q = sum((s.estimate - s.fitted) ** 2 / (s.se**2 + plain.between_variance) for s in plain.samples) / 4
    assert q > 1.1
    assert corrected.coefficients[1].se == pytest.approx(plain.coefficients[1].se * np.sqrt(q))


@pytest.mark.parametrize("correction", ["robust", "knapp-hartung", "none"])
def test_swapping_the_reference_changes_only_the_sign(correction):
    data = {"A": [(100, 5), (110, 6), (95, 5)], "B": [(130, 20), (150, 25)]}
    one, other = groups(data, correction=correction), groups(data, reference={"group": "B"}, correction=correction)
    a, b = one.coefficients[1], other.coefficients[1]
    assert (a.term, b.term) == ("group[B]", "group[A]")
    assert (a.estimate, a.se, a.lower, a.p_value) == pytest.approx((-b.estimate, b.se, -b.upper, b.p_value))
    for result in (other, groups(data, "0 + group", correction=correction)):
        assert result.between_variance == pytest.approx(one.between_variance)
        assert result.global_test.p_value == pytest.approx(a.p_value)
        assert result.homogeneity.statistic == pytest.approx(one.homogeneity.statistic)


def test_zero_errors_leave_the_spread_between_samples():
    values = {"A": [40, 44, 41], "B": [52, 50, 57], "C": [47, 45]}
    exact = {group: [(value, 0) for value in members] for group, members in values.items()}
    two = groups({group: exact[group] for group in "AB"}, correction="knapp-hartung")
    assert two.coefficients[1].p_value == pytest.approx(stats.ttest_ind(values["A"], values["B"]).pvalue)
    assert ("zero-errors" in codes(two), two.homogeneity) == (True, None)
    three = groups(exact, correction="knapp-hartung")
    assert three.term_tests["group"].p_value == pytest.approx(stats.f_oneway(*values.values()).pvalue)
    assert "zero-errors" in codes(groups(exact))


def test_one_zero_error_does_not_take_all_the_weight():
    result = groups({"A": [(40, 0), (44, 5), (41, 5)], "B": [(52, 5), (50, None), (57, 5)]}, correction="none")
    assert result.coefficients[0].estimate == pytest.approx(125 / 3)
    assert "zero-errors" in codes(result)


def test_the_log_scale_is_the_regression_of_logs():
    logs = {group: [(np.log(y), se / y) for y, se in members] for group, members in PUBLISHED.items()}
    result, expected = groups(PUBLISHED, scale="log", correction="none"), groups(logs, correction="none")
    assert result.coefficients == expected.coefficients
    welch = stats.ttest_ind(*(np.array(members)[:, 0] for members in logs.values()), equal_var=False)
    assert groups(PUBLISHED, scale="log").global_test.p_value == pytest.approx(welch.pvalue)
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
    assert likelihood(variances(y, x, se**2, [])[0]) >= best - 1e-5
