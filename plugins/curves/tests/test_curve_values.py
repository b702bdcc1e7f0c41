"""The curves against iNEXT 3.0.1, against exact arithmetic, and against simulation."""

from fractions import Fraction
from itertools import combinations
from math import comb

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import unseen
from unseen import Sample
from unseen_curves import curve, curves
from unseen_curves._rarefaction import log_missed

BEETLES, RABBITS = unseen.example("beetles-second-growth"), unseen.example("cottontails")


def column(found, name):
    return np.array([getattr(point, name) for point in found.points], float)


def codes(found):
    return {warning.code for warning in found.warnings}


@pytest.mark.parametrize(
    ("sample", "size", "richness", "coverage"),
    [
        (BEETLES, 1, 1, 0.03364018495),
        (BEETLES, 100, 44.29577161, 0.74699663399),
        (BEETLES, 500, 100.82940129, 0.90303999969),
        (BEETLES, 975, 139.92827869, 0.92827868852),
        (BEETLES, 976, 140, 0.92831440003),
        (BEETLES, 1952, 195.42475885, 0.95591152089),
        (RABBITS, 5, 32.342903828, 0.3869119696),
        (RABBITS, 18, 76, 0.7098831521),
        (RABBITS, 36, 105.334370956, 0.8658335118),
        (Sample.from_counts([1, 1, 1, 4, 9, 3]), 30, 7.274097876, 0.9174732954),
        (Sample.from_counts([1, 4, 9, 3, 3]), 30, 5, 1),
        (Sample.from_counts([1, 1, 1, 3, 4, 6, 3], occasions=6), 2, 4.533333333, 0.7263157895),
        (Sample.from_counts([1, 1, 1, 3, 4, 6, 3], occasions=6), 12, 8.662755058, 0.9559344768),
    ],
)
def test_inext_at_a_size(sample, size, richness, coverage):
    (point,) = curve(sample, size, method="chao").points
    assert (point.estimate, point.coverage) == pytest.approx((richness, coverage), rel=1e-9)


def test_inext_at_a_coverage():
    found = curve(BEETLES, coverage=[0.8, 0.9, 0.95, 0.99], method="chao")
    assert column(found, "size") == pytest.approx([146.6002, 469.6018, 1699.3629, 4930.8775], abs=0.01)
    assert column(found, "estimate") == pytest.approx([54.76284, 97.83520, 183.55234, 263.88646], abs=0.002)
    assert [point.more for point in found.points] == [0, 0, 724, 3955]
    assert curve(RABBITS, coverage=0.9, method="chao").points[0].size == pytest.approx(42.859942378)


@pytest.mark.parametrize(
    ("sample", "sizes", "richness", "coverage"),
    [
        (BEETLES, [100, 500, 976, 1952], [1.981, 7.607, 12.92, 24.35], [0.01933, 0.01363, 0.01324, 0.01582]),
        (RABBITS, [1, 5, 18, 36], [1.195, 4.086, 9.441, 17.23], [0.03875, 0.07464, 0.07759, 0.07672]),
    ],
)
def test_bands_are_near_those_of_inext_with_4000_replicates(sample, sizes, richness, coverage):
    found = curve(sample, sizes, method="chao")
    assert column(found, "upper") - column(found, "estimate") == pytest.approx(richness, rel=0.04)
    assert column(found, "coverage_upper") - column(found, "coverage") == pytest.approx(coverage, rel=0.12)


def test_rarefaction_is_the_mean_of_every_subsample():
    means = [np.mean([len(set(part)) for part in combinations("aaaabbbccde", m)]) for m in range(1, 12)]
    assert column(curve(Sample.from_counts([4, 3, 2, 1, 1]), range(1, 12)), "estimate") == pytest.approx(means)


@pytest.mark.parametrize("n", [7, 40, 10**3, 10**9, 10**15])
def test_the_chance_of_a_miss_keeps_its_precision(n):
    for m in (1, 3, n // 3, n - 5):
        for j in (1, 2, 5):
            exact = Fraction(comb(n - m, j), comb(n, j))
            found = log_missed(float(n), np.array(float(m)), np.array(float(j)))
            assert -np.expm1(found) == pytest.approx(float(1 - exact), rel=1e-10, abs=0)


@pytest.mark.parametrize("occasions", [None, 12])
def test_bands_match_the_spread_of_repeated_samples(occasions):
    rng = np.random.default_rng(0)
    p = rng.lognormal(0, 1.2, 600)
    p /= p.sum()
    draws = rng.binomial(12, -np.expm1(-100 * p), (150, 600)) if occasions else rng.multinomial(1200, p, 150)
    samples = Sample.from_table(draws, samples_in="rows", occasions=occasions)
    sizes = np.array([0.25, 1, 2]) * (occasions or 1200)
    by_size, by_coverage = (
        curves(samples, sizes, method="chao"),
        curves(samples[:60], coverage=[0.6, 0.9], method="chao"),
    )
    for found, name, upper in [
        (by_size, "estimate", "upper"),
        (by_size, "coverage", "coverage_upper"),
        (by_coverage, "estimate", "upper"),
    ]:
        spread = np.std([column(c, name) for c in found], axis=0)
        claimed = np.mean([column(c, upper) - column(c, name) for c in found], axis=0) / 1.96
        assert claimed == pytest.approx(spread, rel=0.25)


def test_a_poisson_fit_extrapolates_by_its_formula():
    sample = Sample.from_counts(np.random.default_rng(1).poisson(1.0, 2000))
    fit, n = unseen.fit(sample, "poisson"), sample.individuals
    rate = -fit.mixing.log_missed(1)
    found = curve(sample, [n, 2 * n, 3 * n], method="poisson", replicates=60)
    left = np.exp(-rate * np.arange(3))
    assert column(found, "estimate") == pytest.approx(sample.observed + fit.unseen * (1 - left))
    assert 1 - column(found, "coverage") == pytest.approx((1 - found.points[0].coverage) * left, rel=1e-4)
    assert found.points[2].lower < 2000 * -np.expm1(-3) < found.points[2].upper < found.points[2].lower + 250
    (there,) = curve(sample, coverage=found.points[1].coverage, method="poisson", replicates=20).points
    assert there.size_lower < there.size == pytest.approx(2 * n)
    assert there.size_upper > there.size


def test_a_fit_with_no_answer_leaves_the_rarefaction():
    found = curve(BEETLES, [100, 1500], method="negative-binomial")
    assert [point.estimate for point in found.points] == [pytest.approx(44.29577), None]
    assert "no-extrapolation" in codes(found)


def test_equal_size_and_equal_coverage():
    pair = [BEETLES, unseen.example("beetles-old-growth")]
    assert [found.points[0].size for found in curves(pair, equal="size")] == [474, 474]
    first, second = curves(pair, equal="coverage")
    assert first.points[0].coverage == pytest.approx(second.points[0].coverage)
    assert (second.points[0].size, codes(first)) == (474, set())
    # The size may be far larger than 474, so the classes may be more than its 237 further individuals could add.
    assert second.points[0].upper > second.observed + 237
    with pytest.raises(unseen.UsageError, match="equal coverage"):
        curves([BEETLES, RABBITS], equal="size")


def test_chaos_warning_starts_at_twice_the_size():
    assert [codes(curve(BEETLES, size, method="chao")) for size in (1952, 1953)] == [set(), {"long-extrapolation"}]
    assert codes(curve(BEETLES, coverage=0.99, method="chao")) == {"long-extrapolation"}


def test_a_lumped_tail_is_used_only_where_its_counts_do_not_matter():
    rare = {j: f for j, f in BEETLES.frequencies.items() if j <= 10}
    lumped = Sample.from_frequencies(rare, abundant=140 - sum(rare.values()), individuals=976)
    found = curve(lumped, [100, 400, 1952], method="chao")
    assert (found.points[0].estimate, codes(found)) == (None, {"lumped-tail"})
    assert column(found, "estimate")[1:] == pytest.approx(
        column(curve(BEETLES, [400, 1952], method="chao"), "estimate"), abs=0.1
    )
    assert all(point.estimate for point in curve(lumped).points)


@pytest.mark.parametrize(
    ("sample", "code"),
    [
        (Sample.from_counts([0, 0]), "empty-sample"),
        (Sample.from_counts([1]), "single-unit"),
        (Sample.from_counts([1, 1], occasions=1), "single-unit"),
        (Sample.from_frequencies({1: 5, 2: 3}, abundant=4), "unknown-size"),
        (Sample.from_frequencies({1: 5}, abundant=4, individuals=50), "lumped-tail"),
    ],
)
def test_a_sample_with_no_curve_says_why_and_stops_no_other(sample, code):
    for asked in ({}, {"sizes": 5}, {"coverage": 0.5}, {"equal": "coverage"}):
        bad, good = curves([sample, BEETLES], **asked)
        assert (codes(bad), [point.estimate for point in bad.points]) == ({code}, [None])
        assert good.points[0].estimate


@settings(max_examples=40, derandomize=True, deadline=None)
@given(
    st.dictionaries(
        st.integers(1, 4) | st.integers(1, 2**63 - 1), st.integers(1, 4) | st.integers(1, 10**10), min_size=1
    ),
    st.booleans(),
    st.sampled_from(["auto", "chao"]),
)
def test_any_table_gives_a_rising_curve_inside_its_band(frequencies, incidence, method):
    sample = Sample.from_frequencies(frequencies, occasions=max(frequencies) if incidence else None)
    found = curve(sample, points=8, method=method)
    if codes(found) == {"single-unit"}:
        return
    for names in (("lower", "estimate", "upper"), ("coverage_lower", "coverage", "coverage_upper")):
        low, middle, high = (column(found, name) for name in names)
        assert ((low >= 0) & (low <= middle) & (middle <= high)).all()
        assert (np.diff(middle) >= -1e-9 * middle[1:]).all()
    (point,) = curve(sample, coverage=0.9, method=method).points
    assert point.size is None or (point.coverage >= 0.9 - 1e-6 and point.lower <= point.estimate <= point.upper)
