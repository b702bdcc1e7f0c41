"""Samples that break other tools, and the public contract on any sample, with every installed method."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import unseen
from unseen import Sample

counts, table = Sample.from_counts, Sample.from_frequencies
SE_METHODS = unseen.Registry.installed().se_methods
DATA_WARNINGS = {"no-singletons", "count-threshold", "low-coverage", "few-repeats", "inflated-singletons"}


def every_method(*samples):
    """The results of all methods, which must keep the contract."""
    results = []
    for name, estimator in unseen.estimators().items():
        se = SE_METHODS[estimator.default_se] if estimator.default_se else None
        results += unseen.estimate_many(samples, name, se=se and {"name": se.name, **se.check_options})
    for result in results:
        assert "plugin-error" not in codes(result), result
        assert (result.estimate is None) == (result.status not in ("ok", "fallback"))
        if result.lower is None:
            assert set(codes(result)) - DATA_WARNINGS, result
        else:
            assert result.observed <= result.lower
            assert "no-upper-limit" in codes(result) if result.upper is None else result.lower <= result.upper
            assert "profile-interval" in codes(result) if result.se is None else result.se > 0
        assert result.estimate is None or result.observed <= result.estimate
    return results


def codes(result):
    return {warning.code: warning.message for warning in result.warnings}


@pytest.mark.parametrize(
    ("sample", "expected"),
    [
        (counts([2, 2, 3, 8, 15, 40, 120]), {"no-singletons": "Denoising or filtering"}),
        (counts([10, 10, 11, 14, 52, 900]), {"no-singletons": "", "count-threshold": "smallest count, 10,"}),
        (counts([25]), {"no-singletons": ""}),
        (table({1: 800, 2: 90, 3: 6}), {"low-coverage": "about 20%"}),
        (table({1: 90000, 2: 1}), {"few-repeats": "only a lower bound", "low-coverage": "under 1%"}),
        (
            table({1: 900, 2: 40, 3: 25, 4: 18, 5: 12, 6: 9}),
            {"inflated-singletons": "singletons=predicted", "low-coverage": ""},
        ),
        (table({1: 30, 2: 11, 3: 6, 4: 2, 6: 3, 9: 1}), {}),
        (table({1: 70, 2: 14, 3: 7, 4: 25, 5: 4, 6: 1, 7: 6, 8: 3}), {}),
        (unseen.example("butterfly"), {}),
        (unseen.example("beetles-old-growth"), {}),
        (unseen.example("microbial-99"), {"low-coverage": ""}),
    ],
)
def test_every_method_gives_the_warnings_of_the_data(sample, expected):
    for result in every_method(sample):
        found = codes(result)
        assert found.keys() & DATA_WARNINGS == expected.keys()
        assert all(words in found[code] for code, words in expected.items())


def test_the_method_named_for_inflated_singletons_ignores_them():
    rest = {2: 40, 3: 25, 4: 18}
    named = [estimator.without_singletons for estimator in unseen.estimators().values() if estimator.without_singletons]
    assert named
    for method in named:
        inflated, removed = unseen.estimate_many([table({1: 900, **rest}), table(rest)], method)
        assert (inflated.observed, inflated.estimate) == (83, pytest.approx(removed.estimate))


def test_no_singletons_is_not_a_census():
    result = unseen.estimate(counts([2, 2, 3, 8, 15, 40, 120]), "chao1")
    assert (result.estimate, result.se, result.upper) == (7, None, None)


def test_one_abundant_class():
    result = unseen.estimate(counts([25]), "ace")
    assert (result.observed, result.status, "no-rare-classes" in codes(result)) == (1, "inapplicable", True)


def test_an_empty_sample_does_not_stop_a_batch():
    results = every_method(counts([0, 0, 0], name="empty"), unseen.example("butterfly"))
    assert {(r.observed, r.estimate, *codes(r)) for r in results if r.sample == "empty"} == {(0, None, "empty-sample")}
    assert any(result.status == "ok" for result in results)


@pytest.mark.parametrize(
    ("sample", "form", "total", "status", "used"),
    [
        (counts([1, 1, 1, 1, 2, 5]), "classic", 14, "ok", "classic"),
        (counts([1, 1, 1, 1, 2, 5]), "bias-corrected", 9, "ok", "bias-corrected"),
        (counts([1, 1, 1, 4, 9]), "classic", 8, "fallback", "bias-corrected"),
        (table({1: 400000, 2: 80000, 3: 40000, 4: 20000}), "classic", 1_540_000, "ok", "classic"),
    ],
)
def test_chao1_names_its_form(sample, form, total, status, used):
    result = unseen.estimate(sample, "chao1", form=form, small_sample=False)
    assert (result.estimate, result.status, result.formula) == (total, status, used)
    assert result.se > 0


@pytest.mark.parametrize("largest", [10**9, 10**12, 2**63 - 1])
def test_a_huge_count_is_one_more_row(largest):
    huge, small = (every_method(table({1: 50000, 2: 20000, 3: 9000, j: 1})) for j in (largest, 50))
    for one, other in zip(huge, small, strict=True):
        # A likelihood of all the counts is rightly changed by the largest.
        assert one.status == other.status or one.options.get("cutoff", 0) is None, one.method


frequencies = st.dictionaries(st.integers(1, 6) | st.integers(1, 20), st.integers(0, 4) | st.integers(0, 10**10))


@settings(max_examples=25)
@given(frequencies, st.integers(0, 3), st.sampled_from([None, 21, 500]))
def test_the_contract_holds_for_any_table(f, abundant, occasions):
    assert every_method(table(f, abundant=abundant, occasions=occasions))
