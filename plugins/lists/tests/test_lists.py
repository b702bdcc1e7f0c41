import json
from collections import Counter

import numpy as np
import pytest
from click.testing import CliRunner
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import minimize
from scipy.special import gammaln, logsumexp
from scipy.stats import chi2

import unseen
import unseen.testing
import unseen_lists
from unseen import Sample
from unseen_lists import _heterogeneity, models

lists = Sample.from_histories
THREE = lists(
    {"100": 160, "010": 70, "001": 30, "110": 55, "101": 24, "011": 12, "111": 19}, occasion_names=["a", "b", "c"]
)
SHAPES = {"poisson": lambda k: 2.0**k - 1, "darroch": lambda k: k**2 / 2, "gamma": lambda k: np.log(3.5 / (3.5 + k))}


def drawn(chances, sd=0.0, total=1000, seed=0):
    rng = np.random.default_rng(seed)
    odds = np.divide(chances, np.subtract(1, chances)) * rng.lognormal(0, sd, (total, 1))
    return lists(Counter("".join(map(str, row)) for row in (rng.random(odds.shape) < odds / (1 + odds)).astype(int)))


def codes(result):
    return {warning.code: warning.message for warning in result.warnings}


@unseen.testing.parametrize_with_checks("chapman", "loglinear", "profile-lists", "chi2-lists")
def test_conformance(check):
    check()


def every_history(sample, model, heterogeneity, pairs=()):
    """The design and the counts with all 2^T histories written out, the unseen first."""
    w = np.arange(2**sample.occasions)[:, None] >> np.arange(sample.occasions) & 1
    counts = np.array([sample.histories.get("".join(map(str, row)), 0) for row in w], float)
    k = w.sum(axis=1)
    columns = [w if "t" in model else k, *(w[:, a - 1] * w[:, b - 1] for a, b in pairs)]
    return np.column_stack(columns + ([SHAPES[heterogeneity](k)] if "h" in model else [])).astype(float), counts


@pytest.mark.parametrize("heterogeneity", SHAPES)
@pytest.mark.parametrize("model", ["M0", "Mt", "Mh", "Mth"])
@pytest.mark.parametrize(("count", "pairs"), [(5, []), (5, [(1, 3)]), (12, []), (12, [(1, 2), (2, 7), (5, 12)])])
def test_it_is_the_poisson_regression_on_every_history(count, pairs, model, heterogeneity):
    sample = drawn(np.linspace(0.05, 0.3, count), 0.8, total=300)
    x, y = every_history(sample, model, heterogeneity, pairs)
    x, y = np.column_stack([np.ones(len(y)), x])[1:], y[1:]
    mean = y + 0.1
    for _ in range(40):
        information = (x.T * mean) @ x
        coefficients = np.linalg.solve(information, x.T @ (mean * np.log(mean) + y - mean))
        mean = np.exp(x @ coefficients)
    missed, seen = np.exp(coefficients[0]), y > 0

    result = unseen.estimate(
        sample, "loglinear", model=model, heterogeneity=heterogeneity, dependent=pairs, se="analytic"
    )
    assert result.unseen == pytest.approx(missed, rel=1e-5)
    assert result.se**2 == pytest.approx(missed + missed**2 * np.linalg.inv(information)[0, 0], rel=1e-4)
    assert result.details["deviance"] == pytest.approx(2 * y[seen] @ np.log(y[seen] / mean[seen]))
    assert result.details["df"] == len(y) - x.shape[1]
    assert result.details["aic"] == pytest.approx(2 * (x.shape[1] - (y * np.log(mean) - mean - gammaln(y + 1)).sum()))


def test_the_limits_are_where_the_multinomial_likelihood_has_dropped():
    x, y = every_history(THREE, "Mth", "darroch")

    def profile(total):
        counts = np.append(total - THREE.observed, y[1:])
        best = minimize(lambda b: total * logsumexp(x @ b) - counts @ x @ b, np.zeros(4))
        return gammaln(total + 1) - gammaln(counts[0] + 1) - best.fun

    result = unseen.estimate(THREE, "loglinear", heterogeneity="darroch", level=0.9)
    peak = max(map(profile, np.linspace(0.93, 1, 15) * result.estimate))
    for limit in result.lower, result.upper:
        assert 2 * (peak - profile(limit)) == pytest.approx(chi2.ppf(0.9, 1), abs=0.005)


def test_adding_chaos_bends_fits_at_least_as_well_as_dropping_them(monkeypatch):
    samples = [drawn([0.1, 0.2, 0.3] * 3, 1, total=400, seed=seed) for seed in range(8)]
    dropped = unseen.estimate_many(samples, "loglinear", se=False)
    monkeypatch.setattr(_heterogeneity, "_MANY", 2)
    for one, other in zip(unseen.estimate_many(samples, "loglinear", se=False), dropped, strict=True):
        assert one.details["deviance"] <= other.details["deviance"] + 1e-6
        assert one.estimate == pytest.approx(other.estimate, rel=0.01)


def test_a_hundred_lists_are_ordinary():
    sample = drawn(np.linspace(0.003, 0.04, 100), 0.6)
    table = {(row["model"], row["heterogeneity"]): row for row in models(sample, brief=True)}
    assert {row["status"] for row in table.values()} == {"ok"}
    assert table["Mt", None]["estimate"] < table["Mth", "chao"]["estimate"] < 1020
    result = unseen.estimate(drawn(np.linspace(0.003, 0.04, 100)), "loglinear", model="Mt", gof="chi2-lists")
    assert result.lower < 1000 < result.upper
    assert result.gof["chi2-lists"].details == {"basis": "frequencies"}


def test_sizes_without_histories_give_the_same_total():
    bare = Sample.from_frequencies(THREE.frequencies, occasion_totals=THREE.occasion_totals)
    one, other = (unseen.estimate(sample, "loglinear") for sample in (bare, THREE))
    assert (one.estimate, one.upper) == pytest.approx((other.estimate, other.upper))
    assert one.details["deviance"] is None
    assert "no-histories" in codes(unseen.estimate(bare, "loglinear", dependent="1*2"))


@pytest.mark.parametrize(
    ("chances", "model"), [([0.5, 0.3, 0.2, 0.2], "Mt"), ([0.15] * 14, "M0"), ([0.1, 0.25] * 7, "Mt")]
)
def test_the_test_of_fit_keeps_its_level_and_finds_heterogeneity(chances, model):
    def rejected(sd, times):
        samples = [drawn(chances, sd, total=500, seed=seed) for seed in range(times)]
        results = unseen.estimate_many(samples, f"loglinear:model={model}", se=False, gof="chi2-lists")
        return sum(result.gof["chi2-lists"].p_value < 0.1 for result in results)

    assert 4 <= rejected(0, 100) <= 19
    assert rejected(1.2, 10) == 10


@pytest.mark.parametrize("method", ["chapman", "loglinear"])
@pytest.mark.parametrize(
    ("sample", "status", "code"),
    [
        (lists({"10": 30, "01": 20}), "boundary", "no-overlap"),
        (lists({"10": 30, "11": 20}), "boundary", "nested-list"),
        (lists({"10": 30}), "inapplicable", "empty-list"),
        (lists({"1": 30}), "inapplicable", "one-occasion"),
        (lists({"100": 30, "001": 20, "101": 10}), "fallback", "empty-list"),
        (unseen.example("cottontails"), "inapplicable", "no-histories"),
        (unseen.example("butterfly"), "inapplicable", "wrong-data-kind"),
    ],
)
def test_lists_that_cannot_be_used_get_a_status_and_a_reason(method, sample, status, code):
    result = unseen.estimate(sample, method)
    assert result.status == status
    assert code in codes(result)
    assert sample.histories or "capture histories" in codes(result)[code]


def test_a_list_drawn_from_another_is_left_out():
    result = unseen.estimate(lists({"100": 70, "110": 30, "001": 90, "101": 20, "111": 10}), "loglinear")
    assert result.status == "fallback"
    assert "List 2 (of 40) lies wholly inside list 1" in codes(result)["nested-list"]
    assert result.estimate == pytest.approx(130 * 120 / 30)


@pytest.mark.parametrize(
    ("sample", "options"),
    [
        (drawn([0.3, 0.3]), {"model": "Mh"}),
        (drawn([0.3, 0.3]), {"model": "Mt", "dependent": "1*2"}),
        (drawn([0.3, 0.3]), {"model": "M0", "dependent": "1*2"}),
        (THREE, {"model": "Mth", "dependent": "a*b+b*c+a*c"}),
        (drawn([0.3] * 4), {"heterogeneity": "darroch", "dependent": "1*2+1*3+1*4+2*3+2*4+3*4"}),
    ],
)
def test_a_model_with_too_few_degrees_of_freedom_is_refused(sample, options):
    result = unseen.estimate(sample, "loglinear", **options)
    assert result.status == "inapplicable"
    assert "of freedom" in codes(result)["too-few-lists"]


def test_a_saturated_model_has_the_closed_form_and_no_test():
    result = unseen.estimate(THREE, "loglinear", model="Mt", dependent="a*b+b*c+a*c", gof="chi2-lists")
    assert result.unseen == pytest.approx(160 * 70 * 30 * 19 / (55 * 24 * 12), rel=1e-5)
    assert result.gof["chi2-lists"].p_value is None


def test_a_maximum_at_infinity_gives_no_number_unless_the_total_is_untouched():
    without = lists({history: n for history, n in THREE.histories.items() if history != "011"})
    assert unseen.estimate(without, "loglinear", model="Mt", dependent="1*2+1*3").status == "boundary"
    apart = lists({"100": 160, "010": 70, "001": 30, "110": 55, "101": 24})
    assert unseen.estimate(apart, "loglinear", model="Mt", dependent="2*3").unseen == pytest.approx(160 * 100 / 79)


def test_pairs_are_named_by_name_or_number():
    specs = ["loglinear:dependent=a*c", "loglinear:dependent=3*1", {"name": "loglinear", "dependent": [("c", 1)]}]
    assert {result.formula for result in unseen.estimate_many([THREE], specs)} == {"Mth chao + a*c"}
    assert "a, b and c" in codes(unseen.estimate(THREE, "loglinear", dependent="a*d"))["unknown-list"]
    for wrong in "a", "a*a", "a*b*c", 12:
        with pytest.raises(unseen.UsageError, match="by name or by number"):
            unseen.estimate(THREE, "loglinear", dependent=wrong)


def test_only_the_models_of_equal_lists_warn_of_unequal_ones():
    warned = {
        row["model"] for row in models(drawn([0.7, 0.2, 0.1])).to_rows() if "unequal-occasions" in row["warnings"]
    }
    assert warned == {"M0", "Mh"}


@settings(max_examples=60, deadline=None, derandomize=True)
@given(st.integers(2, 5), st.data())
def test_any_table_gives_limits_around_the_estimate_or_a_reason(count, data):
    histories = st.text("01", min_size=count, max_size=count)
    sample = lists(data.draw(st.dictionaries(histories, st.sampled_from([1, 2, 5, 40, 3000]), min_size=1)))
    for row in models(sample, dependent=data.draw(st.sampled_from(["", "1*2"]))):
        assert row["status"] != "failed"
        if row["estimate"] is None:
            assert row["warnings"]
        else:
            assert sample.observed <= row["lower"] <= row["estimate"] <= (row["upper"] or np.inf)


def test_the_command_prints_the_table_or_says_what_file_would_do(tmp_path):
    (command,) = unseen_lists.unseen_commands()
    (path := tmp_path / "table.csv").write_text(
        "id,clinic,police\n" + "".join(f"p{i},{int(i < 8)},{int(i > 3)}\n" for i in range(10))
    )
    arguments = [str(path), "--incidence", "--samples-in", "columns"]
    assert "Two lists cannot tell" in CliRunner().invoke(command, arguments).stdout
    rows = json.loads(CliRunner().invoke(command, [*arguments, "--format", "json"]).stdout)
    assert rows[1]["estimate"] == pytest.approx(8 * 6 / 4)
    refused = CliRunner().invoke(command, ["--example", "cottontails"])
    assert refused.exit_code == 1
    assert "0110 25" in refused.stdout


def test_dependent_lists_are_warned_of_until_the_pair_is_named():
    sample = lists({"100": 433, "010": 340, "001": 180, "110": 49, "101": 114, "011": 81, "111": 8})
    assert {"dependent-lists", "lower-bound"} & codes(unseen.estimate(sample, "loglinear")).keys() == {
        "dependent-lists"
    }
    assert "dependent-lists" in codes(unseen.estimate(sample, "loglinear", model="Mt"))
    assert "dependent-lists" not in codes(unseen.estimate(sample, "loglinear", dependent="1*2"))
    varied = [drawn([0.4, 0.1, 0.2, 0.3], 1.2, seed=seed) for seed in range(30)]
    results = unseen.estimate_many(varied, "loglinear:model=Mt", se=False)
    assert sum("dependent-lists" in codes(result) for result in results) <= 1


def test_the_table_says_why_a_model_has_no_test():
    rows = [row for row in models(drawn([0.05] * 6)) if row["estimate"]]
    assert any(row["p_value"] is None for row in rows)
    for row in rows:
        assert (row["p_value"] is None) == any("too sparse" in warning.message for warning in row["warnings"])
