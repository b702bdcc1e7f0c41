from typing import get_args

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats

import unseen
from unseen import Sample
from unseen_ratio import smooth
from unseen_ratio._kernels import KERNELS, KernelName

table = Sample.from_frequencies
# With a lumped tail, the frequencies that can be observed are exactly 1 to 8.
SAMPLE = table({1: 5, 2: 9, 3: 12, 5: 7, 6: 2, 8: 1}, abundant=1)
X = np.arange(1, 9)[:, None]
COUNTS = np.repeat(list(SAMPLE.frequencies), list(SAMPLE.frequencies.values()))

PRINTED = {
    "aitchison-aitken": lambda h, x, y: np.where(x == y, 1 - h, h / 7),
    "uniform": lambda h, x, y: np.where(x == y, 1 - h, (abs(x - y) == 1) * h / 2),
    "geometric": lambda h, x, y: np.where(x == y, 1 - h, (1 - h) * h ** abs(x - y) / 2),
    "li-racine": lambda h, x, y: h ** abs(x - y),
    "triangular": lambda h, x, y: (abs(x - y) <= 1) * (2**h - abs(x - y) ** h) / (3 * 2**h - 2),
    "poisson": lambda h, x, y: stats.poisson.pmf(y, x + h),
    "binomial": lambda h, x, y: stats.binom.pmf(y, x + 1, (x + h) / (x + 1)),
    "negative-binomial": lambda h, x, y: stats.nbinom.pmf(y, x + 1, (x + 1) / (2 * x + 1 + h)),
}


def by_class(kernel, h):
    """The weight of each class in the estimate at each frequency."""
    return PRINTED[kernel](h, X, COUNTS) / PRINTED[kernel](h, X, X.T).sum(axis=1, keepdims=True)


def best(score, kernel):
    bounds = (1e-9, KERNELS[kernel].widest - 1e-9)
    return optimize.minimize_scalar(score, bounds=bounds, options={"xatol": 1e-6}).x


def test_every_kernel_is_tested():
    assert set(PRINTED) == set(KERNELS) == set(get_args(KernelName))


@pytest.mark.parametrize("kernel", PRINTED)
def test_kernels_are_as_printed(kernel):
    smoothed = smooth(SAMPLE, kernel, bandwidth=0.3).frequencies
    assert list(smoothed) == list(range(1, 9))
    assert list(smoothed.values()) == pytest.approx(by_class(kernel, 0.3).sum(axis=1))


@pytest.mark.parametrize("kernel", PRINTED)
def test_cross_validation_equals_leaving_out_each_class(kernel):
    def lscv(h):
        w = by_class(kernel, h)
        left_out = [np.delete(w[count - 1], i).mean() for i, count in enumerate(COUNTS)]
        return (w.mean(axis=1) ** 2).sum() - 2 * np.mean(left_out)

    assert smooth(SAMPLE, kernel).bandwidth == pytest.approx(best(lscv, kernel), abs=1e-4)


@pytest.mark.parametrize("kernel", sorted(PRINTED.keys() - {"uniform", "geometric"}))
def test_the_plug_in_minimises_the_mise(kernel):
    def mise(h):
        w = by_class(kernel, h)
        return (w.var(axis=1) / len(COUNTS) + (w.mean(axis=1) - (X == COUNTS).mean(axis=1)) ** 2).sum()

    assert smooth(SAMPLE, kernel, bandwidth="plug-in").bandwidth == pytest.approx(best(mise, kernel), abs=1e-4)


@pytest.mark.parametrize(
    ("kernel", "arm", "times", "tolerance"),
    [("uniform", 1, 1, 1e-4), ("uniform", 3, 1, 1e-4), ("geometric", 1, 1000, 0.01)],
)
def test_the_closed_forms_minimise_the_mise_on_the_whole_line(kernel, arm, times, tolerance):
    """5.14 is exact, and 5.15 holds for small bandwidths, that is for many classes."""
    distance = abs(np.arange(-10, 20)[:, None] - COUNTS)

    def mise(h):
        near = (distance <= arm) * h / (2 * arm) if kernel == "uniform" else (1 - h) * h**distance / 2
        w = np.where(distance == 0, 1 - h, near)
        return (w.var(axis=1) / (times * len(COUNTS)) + (w.mean(axis=1) - (distance == 0).mean(axis=1)) ** 2).sum()

    sample = table({j: times * f for j, f in SAMPLE.frequencies.items()})
    found = smooth(sample, kernel, bandwidth="plug-in", arm=arm).bandwidth
    assert found == pytest.approx(best(mise, kernel), rel=tolerance)


def test_a_longer_triangular_arm():
    smoothed = smooth(table({6: 9}), "triangular", bandwidth=1, arm=2).frequencies
    assert [smoothed[j] for j in range(3, 10)] == pytest.approx([0, 1, 2, 3, 2, 1, 0])


@pytest.mark.parametrize("kernel", PRINTED)
def test_a_level_table_stays_level_at_both_ends(kernel):
    smoothed = smooth(table(dict.fromkeys(range(1, 7), 4), abundant=9), kernel, bandwidth=0.4)
    assert list(smoothed.frequencies.values()) == pytest.approx([4] * 6)


def test_the_table_ends_at_100_or_at_the_occasions():
    assert len(smooth(table({1: 5, 2: 3, 2**63 - 1: 1})).frequencies) == 100
    assert len(smooth(table({1: 5, 2: 3, 4: 1}, occasions=5)).frequencies) == 5


@given(
    st.dictionaries(st.integers(1, 4) | st.integers(1, 100), st.integers(1, 3) | st.integers(1, 10**15), min_size=1),
    st.sampled_from(sorted(PRINTED)),
    st.sampled_from(["lscv", "plug-in", 0, 1]),
)
def test_any_table_gives_weighted_means(f, kernel, bandwidth):
    smoothed = smooth(table({2: 1, **f}), kernel, bandwidth=bandwidth)
    assert 0 <= smoothed.bandwidth <= KERNELS[kernel].widest
    assert all(0 <= value <= max(f.values()) * (1 + 1e-12) for value in smoothed.frequencies.values())


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: smooth({1: 5}), "Expected a Sample"),
        (lambda: smooth(SAMPLE, "gaussian"), "The kernels are uniform"),
        (lambda: smooth(SAMPLE, bandwidth=-1), "greater than or equal to 0"),
        (lambda: smooth(SAMPLE, bandwidth="cv"), "'lscv' or 'plug-in'"),
        (lambda: smooth(SAMPLE, "uniform", bandwidth=1.5), "from 0 to 1"),
        (lambda: smooth(SAMPLE, "geometric", arm=2), "have an arm"),
        (lambda: smooth(table({})), "nothing to smooth"),
        (lambda: smooth(table({500: 3})), "nothing to smooth"),
        (lambda: unseen.estimate(SAMPLE, "wlrm", bandwidth=0.2), "needs a kernel"),
    ],
)
def test_a_wrong_call_says_what_is_wrong(call, words):
    with pytest.raises(unseen.UnseenError, match=words):
        call()
