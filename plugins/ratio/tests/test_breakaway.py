import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats

import unseen
from unseen import Sample
from unseen_ratio._models import Lerch, Rational
from unseen_ratio._procedure import ratio_variances

table, example = Sample.from_frequencies, unseen.example


def codes(result):
    return {warning.code: warning.message for warning in result.warnings}


def following(ratio, length=12):
    """A table that lies on a curve, with 10^12 classes unseen."""
    f = 1e12 * np.cumprod(ratio(np.arange(float(length))))
    return table(dict(enumerate(np.rint(f).astype(np.int64).tolist(), 1)))


@pytest.mark.parametrize(
    ("ratio", "options", "model"),
    [
        (lambda j: (4 + 0.1 * j) / (1 + j), {}, "1/0"),
        (lambda j: (0.4 + 0.8 * j) / (1 + j), {}, "1/1"),
        (lambda j: (0.9 + 0.7 * j) / (3 + j), {}, "1/1"),
        (lambda j: 0.9 * (1 - 1 / (1.7 + j + 1)) ** 2.5, {"model": "lerch"}, "Lerch"),
        (lambda j: 0.9 * (1 - 1 / (1.7 + j + 1)) ** 2.5, {"model": "lerch", "weights": "adaptive"}, "Lerch"),
    ],
)
@pytest.mark.parametrize("singletons", ["observed", "predicted"])
def test_a_table_on_the_curve_gives_its_zero_class(ratio, options, model, singletons):
    sample = following(ratio)
    result = unseen.estimate(sample, "breakaway", singletons=singletons, **options)
    assert (result.status, result.details["model"]) == ("ok", model)
    assert result.estimate == pytest.approx(sample.observed + 1e12, rel=1e-5)


@pytest.mark.parametrize("model", ["kemp", "lerch"])
def test_the_fit_and_its_se_equal_scipys(model):
    """With the value at zero as a parameter, its variance needs no gradient."""
    curve = {
        "kemp": lambda j, b0, b1, a1: (b0 + b1 * j) / (1 + a1 * j),
        "lerch": lambda j, b0, beta, nu: b0 * ((beta + j) * (beta + 1) / (beta + j + 1) / beta) ** nu,
    }[model]
    f = np.array([900, 410, 240, 160, 105, 80, 58, 45, 33, 27])
    (b0, *_), covariance = optimize.curve_fit(curve, np.arange(1, 10), f[1:] / f[:-1], [0.3, 0.5, 0.6])
    n, f0 = f.sum(), f[0] / b0
    variance = n * f0 / (n + f0) + f[0] / b0**2 * (1 - f[0] / n + f[0] / b0**2 * covariance[0, 0])

    result = unseen.estimate(table(dict(enumerate(f, 1))), "breakaway", model=model, weights="equal")
    assert (result.unseen, result.se) == pytest.approx((f0, np.sqrt(variance)), rel=1e-3)


@pytest.mark.parametrize(
    "curve", [Rational(np.array([0.7, 0.1, 0.01, 0.002, 0.05, 0.01]), 9, 3, 4.5), Lerch(np.array([0.8, 1.5, 2]), 9)]
)
def test_gradients_equal_differences(curve):
    j, steps = np.arange(3.0), 1e-6 * np.eye(len(curve.parameters))
    ahead, behind = (
        np.array([curve._replace(parameters=curve.parameters + sign * step).ratio(j) for step in steps])
        for sign in (1, -1)
    )
    assert curve.gradient(j) == pytest.approx((ahead - behind) / 2e-6, rel=1e-6)


def test_the_weights_are_equation_5():
    p = np.array([0.6, 0.3, 0.08, 0.02])
    a, b = 20 * p[:-1], 20 * p[1:]
    printed = b**2 / a**3 * (1 - np.exp(-a)) ** 3 / (1 - np.exp(-b)) ** 2 * (1 - a / (np.exp(a) - 1))
    printed += b / a**2 * (1 - np.exp(-a)) ** 2 / (1 - np.exp(-b)) * (1 - b / (np.exp(b) - 1))
    assert ratio_variances(b / a, 20) == pytest.approx(printed)


@pytest.mark.parametrize(
    ("numerator", "denominator", "objection"),
    [
        ([1, 0.5], [1, 0.1], None),
        ([1, 0.5], [1, -0.11], None),  # The pole is past J = 9.
        ([1, 0.5], [1, -0.12], "pole-in-range"),
        ([1, 0.5, 0], [1, -0.7, 0.1], "pole-in-range"),  # Two poles, at 2 and 5.
        ([-1, 2], [1, 0.1], "negative-intercept"),
        ([1, -0.2], [1, 0.1], "root-in-range"),
        ([1, -0.7, 0.1], [1, 0.1], "root-in-range"),
        ([1, -0.6, 0.1], [1, 0.1], None),  # Its roots are complex.
    ],
)
def test_the_criteria(numerator, denominator, objection):
    assert Rational(np.array(numerator + denominator[1:]), 10, len(numerator) - 1, 0).objection() == objection


def negative_binomial(classes, probability, size, replicates, method):
    pmf = stats.nbinom.pmf(np.arange(40), size, probability)
    rows = np.random.default_rng(2015).multinomial(classes, pmf / pmf.sum(), replicates)
    results = unseen.estimate_many([table(dict(enumerate(row.tolist()))) for row in rows], [method])
    simplest = np.mean([result.details["model"] == "1/0" for result in results])
    return simplest, *np.array([(result.estimate, result.se) for result in results]).T


@pytest.mark.parametrize(
    ("classes", "probability", "size", "se", "spread"),
    [(50_000, 0.99, 500, 20.69, 20.84), (50_000, 0.95, 100, 19.56, 19.73), (5000, 0.99, 500, 6.61, 6.57)],
)
def test_willis_and_bunges_table_2(classes, probability, size, se, spread):
    """The standard deviation of 800 replicates has a standard error of 2.5%."""
    simplest, estimates, ses = negative_binomial(classes, probability, size, 800, "breakaway")
    assert simplest > 0.99
    assert ses.mean() == pytest.approx(se, rel=0.01)
    assert estimates.std() == pytest.approx(spread, rel=0.075)
    assert estimates.mean() == pytest.approx(classes, abs=spread / 5)


def test_the_se_with_predicted_singletons_matches_the_spread():
    _, estimates, ses = negative_binomial(50_000, 0.99, 500, 800, "breakaway:singletons=predicted")
    assert ses.mean() == pytest.approx(estimates.std(), rel=0.075)
    assert estimates.mean() == pytest.approx(50_000, abs=estimates.std() / 5)


def test_code_2_reweights_until_the_estimate_is_steady():
    details = unseen.estimate(example("butterfly"), "breakaway").details
    first, *_, before, last = details["rounds"]
    assert (details["code"], first["weights"], last["weights"]) == (2, "1/j", "adaptive")
    assert (last["rejected"], last["accepted"]) == ({"1/0": "too-dispersed"}, "1/1")
    assert abs(last["estimate"] - before["estimate"]) < 1
    assert 118 / details["curve"]["fitted"][0] + 620 == pytest.approx(last["estimate"])


def test_code_3_returns_to_the_first_weights():
    result = unseen.estimate(example("flat-likelihood"), "breakaway")
    rounds = result.details["rounds"]
    assert (result.status, result.details["code"], rounds[-1]["accepted"]) == ("ok", 3, None)
    assert result.estimate == rounds[0]["estimate"]
    assert result.se > result.estimate
    assert "large-se" in codes(result)


@pytest.mark.parametrize(
    ("sample", "code", "words"),
    [
        (example("beetles-old-growth"), "no-acceptable-curve", "1/0"),
        (table({1: 70, 2: 14, 3: 7, 4: 25, 5: 4, 6: 1, 7: 6, 8: 3}), "no-acceptable-curve", "a pole in range"),
        (table({1: 30, 2: 11, 3: 6, 4: 2, 6: 3, 9: 1}), "too-few-frequencies", "there are 4"),
    ],
)
def test_code_1_is_the_log_wlrm(sample, code, words):
    result, line = unseen.estimate_many([sample], ["breakaway", "wlrm"])
    assert (result.status, result.details["code"]) == ("fallback", 1)
    assert (result.estimate, result.se) == pytest.approx((line.estimate, line.se))
    assert words in codes(result)[code]


def test_weights_that_alternate_are_reported():
    assert "between 2,155 and 2,4" in codes(unseen.estimate(example("pollutants"), "breakaway"))["unsettled-weights"]


def test_the_cutoff():
    assert unseen.estimate(example("heroin"), "breakaway", cutoff=9).details["curve"]["j"] == list(range(9))
    assert "from 30 to 21" in codes(unseen.estimate(example("heroin"), "breakaway", cutoff=30))["cutoff-lowered"]
    result = unseen.estimate(example("heroin"), "breakaway", cutoff=4, singletons="predicted")
    assert "at least 5" in codes(result)["too-few-frequencies"]


@pytest.mark.parametrize("name", ["butterfly", "heroin"])
def test_predicted_singletons_build_on_the_classes_seen_twice(name):
    sample = example(name)
    variants = [table({**sample.frequencies, 1: f1}, abundant=sample.abundant) for f1 in (0, sample.f(1), 10**6)]
    results = unseen.estimate_many(variants, ["breakaway:singletons=predicted"])
    trusted = sample.observed - sample.f(1)
    assert {(r.observed, r.estimate, r.lower) for r in results} == {(trusted, results[0].estimate, results[0].lower)}
    for result in results:
        f1, fitted = result.details["predicted_singletons"], result.details["curve"]["fitted"]
        assert f1 == pytest.approx(sample.f(2) / fitted[1])
        assert result.estimate == pytest.approx(trusted + f1 + f1 / fitted[0])
        assert result.lower > trusted
        assert f"{trusted:,}" in codes(result)["singletons-set-aside"]


@given(
    st.lists(st.integers(1, 3) | st.integers(1, 300) | st.integers(1, 10**17), min_size=3, max_size=14),
    st.sampled_from(["kemp", "lerch"]),
    st.sampled_from(["observed", "predicted"]),
)
def test_any_table_gets_a_positive_curve_or_a_reason(f, model, singletons):
    result = unseen.estimate(table(dict(enumerate(f, 1))), "breakaway", model=model, singletons=singletons)
    assert result.status in ("ok", "fallback", "inapplicable")
    if result.status == "ok":
        assert min(result.details["curve"]["fitted"]) > 0
        assert result.estimate >= result.observed


@pytest.mark.parametrize("name", ["butterfly", "flat-likelihood"])
def test_the_reported_weights_are_those_that_the_curve_minimises(name):
    result = unseen.estimate(example(name), "breakaway")
    curve = unseen.fit(example(name), "breakaway").curve
    j, y, fitted, w = (np.array(result.details["curve"][key][1:]) for key in ("j", "observed", "fitted", "weights"))
    terms = curve.gradient(j.astype(float)) * w * (y - fitted)
    assert w @ w == pytest.approx(1)
    assert (np.abs(terms.sum(axis=1)) < 1e-3 * np.abs(terms).sum(axis=1)).all()
