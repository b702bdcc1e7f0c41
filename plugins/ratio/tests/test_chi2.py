import pytest
from scipy import stats

import unseen

table = unseen.Sample.from_frequencies


def chi2(sample, method, **options):
    result = unseen.estimate(sample, method, gof=[{"name": "chi2-ratio", **options}])
    return result.gof["chi2-ratio"], result.details.get("curve", {}).get("fitted")


def test_the_recursive_form_chains_the_fitted_ratios():
    sample = unseen.example("trees-old-growth")
    found, ratios = chi2(sample, "wlrm", expected="recursive")
    expected, statistic = sample.f(1), 0
    for j in range(1, 11):
        expected *= ratios[j]
        statistic += (sample.f(j + 1) - expected) ** 2 / expected
    assert (found.statistic, found.df, found.p_value) == pytest.approx((statistic, 8, stats.chi2.sf(statistic, 8)))


def test_each_coefficient_costs_a_degree_of_freedom():
    assert [chi2(unseen.example("butterfly"), method)[0].df for method in ("wlrm", "breakaway")] == [21, 20]


def test_predicted_singletons_are_left_out():
    rest = {2: 40, 3: 25, 4: 18, 5: 12, 6: 9}
    inflated, removed = (chi2(table({1: f1, **rest}), "breakaway:singletons=predicted")[0] for f1 in (900, 0))
    assert inflated == removed
    assert (inflated.details["j"], inflated.df) == ([3, 4, 5, 6], 2)


def test_a_cell_after_a_gap_is_left_out():
    found, _ = chi2(table({1: 30, 2: 14, 4: 6, 5: 3}), "wlrm:smoothing=uniform,bandwidth=0.3,cutoff=5")
    assert (found.details["j"], found.details["observed"], found.df) == ([2, 3, 5], [14, 0, 3], 1)


@pytest.mark.parametrize(
    ("method", "reason"),
    [
        ("wlrm:smoothing=uniform,bandwidth=0.3,cutoff=4", "No degrees of freedom"),
        ("wlrm:fallback=chao", "no ratio curve"),
    ],
)
def test_no_p_value_has_a_reason(method, reason):
    found, _ = chi2(table({1: 30, 2: 14, 4: 6}), method)
    assert found.p_value is None
    assert reason in found.reason
