import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import unseen
from unseen import Batch, Sample

table = Sample.from_frequencies


def codes(result):
    return {warning.code: warning.message for warning in result.warnings}


@pytest.mark.parametrize("scale", ["log", "linear"])
def test_the_line_equals_numpys_weighted_fit(scale):
    sample = unseen.example("heroin")
    f, j = np.array([sample.f(j) for j in range(1, 11)], float), np.arange(1, 10)
    y = (j + 1) * f[1:] / f[:-1]
    variance = 1 / f[1:] + 1 / f[:-1]
    y, variance = (np.log(y), variance) if scale == "log" else (y, variance * y**2)
    line, covariance = np.polyfit(j, y, 1, w=variance**-0.5, cov=True)

    details = unseen.estimate(sample, "wlrm", scale=scale, cutoff=10).details
    assert [details["slope"], details["intercept"]] == pytest.approx(line)
    assert [details["slope_se"], details["intercept_se"]] == pytest.approx(np.sqrt(covariance.diagonal()))
    assert details["curve"]["observed"][1:] == pytest.approx(f[1:] / f[:-1])


@pytest.mark.parametrize("scale", ["log", "linear"])
def test_poisson_frequencies_give_their_zero_class(scale):
    sample = table({1: 7290, 2: 10935, 3: 10935, 4: 8201, 5: 4921})  # 2430·3^j/j!
    assert unseen.estimate(sample, "wlrm", scale=scale).unseen == pytest.approx(2430, abs=0.2)


def test_the_cutoff_is_the_last_frequency_before_a_gap():
    sample = table({1: 30, 2: 11, 3: 6, 4: 2, 6: 3, 9: 1})
    default, lowered = (unseen.estimate(sample, "wlrm", cutoff=cutoff) for cutoff in (None, 9))
    assert (default.status, default.details["cutoff"]) == ("ok", 4)
    assert (lowered.status, lowered.estimate) == ("fallback", default.estimate)
    assert "from 9 to 4" in codes(lowered)["cutoff-lowered"]


@pytest.mark.parametrize(
    ("sample", "options", "code", "words"),
    [
        (table({1: 800, 2: 90, 3: 6}), {}, "too-few-frequencies", "seen 4 times"),
        (table({2: 9, 3: 5, 4: 3, 5: 2}), {}, "too-few-frequencies", "singletons=predicted"),
        (table({2: 9, 3: 5, 4: 3, 5: 2}), {"smoothing": "geometric"}, "too-few-frequencies", "no singletons"),
        (table({1: 800, 2: 9}), {"smoothing": "geometric"}, "too-few-frequencies", "even after smoothing"),
        (table({1: 9, 3: 1}), {"fallback": "chao"}, "too-few-frequencies", "seen 2 times"),
        (table({1: 118, 2: 74}, abundant=428), {}, "lumped-tail", "hides"),
        (unseen.example("tomato"), {"scale": "linear"}, "negative-intercept", "log scale"),
        (table({1: 900, 2: 2000, 3: 1400, 4: 9, 5: 1, 6: 1}), {"scale": "linear"}, "root-in-range", "falls to zero"),
    ],
)
def test_a_refusal_says_why(sample, options, code, words):
    result = unseen.estimate(sample, "wlrm", **options)
    assert result.status == "inapplicable"
    assert words in codes(result)[code]


def test_the_fallback_is_chaos_bound():
    result = unseen.estimate(table({1: 4, 2: 1, 5: 1}), "wlrm", fallback="chao")
    assert (result.status, result.estimate, result.se**2) == ("fallback", 14, pytest.approx(8 + 64 + 64))
    long_enough = unseen.example("butterfly")
    assert unseen.estimate(long_enough, "wlrm", fallback="chao").status == "ok"


def test_an_se_above_the_estimate_is_flagged():
    result = unseen.estimate(table({1: 60, 2: 2, 3: 9, 4: 1}), "wlrm")
    assert result.se > result.estimate
    assert "large-se" in codes(result)
    assert "large-se" not in codes(unseen.estimate(unseen.example("butterfly"), "wlrm"))


def test_smoothing_fits_a_table_with_gaps():
    sample = table({1: 30, 2: 14, 4: 6, 5: 3, 7: 2})
    assert unseen.estimate(sample, "wlrm").status == "inapplicable"
    result = unseen.estimate(sample, "wlrm", smoothing="li-racine")
    assert result.status == "ok"
    assert result.details["cutoff"] >= 5
    assert min(result.details["smoothed"]) >= 0.5


def test_smoothing_that_distorts_the_rare_classes_is_flagged():
    sample = unseen.example("tomato")
    assert "any bandwidth" in codes(unseen.estimate(sample, "wlrm", smoothing="poisson"))["oversmoothed"]
    assert "than chance" in codes(unseen.estimate(sample, "wlrm", smoothing="geometric", bandwidth=0.5))["oversmoothed"]
    assert "oversmoothed" not in codes(unseen.estimate(sample, "wlrm", smoothing="geometric"))


@pytest.mark.parametrize(
    ("options", "rmse"),
    [
        ({}, 9.08),
        ({"smoothing": "uniform", "bandwidth": "plug-in"}, 8.15),
        ({"smoothing": "geometric"}, 6.96),
        ({"smoothing": "li-racine"}, 6.74),
    ],
)
def test_first_row_of_kumphakarms_table_5_2(options, rmse):
    """100 classes with negative binomial counts of mean 2 and variance 2.2. Her figures have an error of about 4%."""
    counts = np.random.default_rng(0).negative_binomial(20, 1 / 1.1, (2000, 100))
    batch = Batch.from_samples([Sample.from_counts(row) for row in counts])
    wlrm = unseen.estimators()["wlrm"]
    errors = batch.observed + wlrm.fit_batch(batch, wlrm.Options(fallback="chao", **options)).unseen - 100
    assert np.sqrt(np.mean(errors**2)) == pytest.approx(rmse, rel=0.08)


tables = st.lists(st.integers(0, 9) | st.integers(1, 10**15), min_size=1, max_size=9).map(
    lambda f: table(dict(enumerate(f, 1)))
)


@given(
    st.lists(tables, min_size=2, max_size=4), st.sampled_from(["wlrm", "wlrm:scale=linear", "wlrm:smoothing=uniform"])
)
def test_other_samples_do_not_change_the_last_digit(samples, method):
    for sample, together in zip(samples, unseen.estimate_many(samples, [method]), strict=True):
        alone = unseen.estimate(sample, method)
        assert alone.status != "failed"
        assert (together.estimate, together.se) == (alone.estimate, alone.se)


def test_the_weights_of_willis_and_bunges_table_3():
    """The soil data are not printed. f1 and f2 follow from Table 1, and f3 to f6 from this table's first row."""
    soil = unseen.Sample.from_frequencies({1: 964, 2: 473, 3: 266, 4: 174, 5: 122, 6: 104})
    log, linear = (unseen.estimate(soil, "wlrm", scale=s).details["curve"]["weights"][1:] for s in ("log", "linear"))
    assert [0.803 * w / log[0] for w in log] == pytest.approx([0.803, 0.431, 0.266, 0.181, 0.142], abs=0.001)
    assert linear == pytest.approx([0.983, 0.178, 0.046, 0.018, 0.006], abs=0.001)
