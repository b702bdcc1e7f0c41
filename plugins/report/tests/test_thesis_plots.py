"""The plots that are drawn only on request."""

import numpy as np
import pytest
from scipy.special import comb, factorial, stirling2

import unseen
from unseen import Sample
from unseen_ratio import smooth
from unseen_report import plot

GAPS = Sample.from_frequencies({1: 30, 2: 14, 4: 6, 5: 3, 7: 2})


def test_rank_shows_every_class_of_a_small_sample():
    (line,) = plot("rank", Sample.from_counts([1, 9, 3, 1])).axes[0].lines
    assert line.get_xydata().tolist() == [[1, 9], [2, 3], [3, 1], [4, 1]]


def test_rank_starts_after_a_lumped_tail_and_draws_ties_as_steps():
    (line,) = plot("rank", Sample.from_frequencies({1: 10**9, 2: 50}, abundant=7)).axes[0].lines
    assert line.get_xydata().tolist() == [[8, 2], [57, 2], [58, 1], [10**9 + 57, 1]]


@pytest.mark.parametrize(("methods", "kernel"), [(None, "li-racine"), ("wlrm:smoothing=geometric", "geometric")])
def test_smoothed_shows_the_sample_and_the_smoothed_table(methods, kernel):
    axes = plot("smoothed", GAPS, methods).axes[0]
    assert [bar.get_height() for bar in axes.containers[0]][:7] == [30, 14, 0, 6, 3, 0, 2]
    (line,) = axes.lines
    assert line.get_ydata() == pytest.approx([smooth(GAPS, kernel).frequencies[j] for j in line.get_xdata()])


def test_seen_shows_the_classical_occupancy_distribution():
    sample = Sample.from_counts([1, 1, 2, 3, 2, 1, 4])
    classes = round(unseen.estimate(sample, "occupancy-mle").estimate)
    axes = plot("seen", sample).axes[0]
    heights, edges, _ = axes.patches[0].get_data()
    k = (edges[1:] - 0.5).astype(int)
    assert heights == pytest.approx(comb(classes, k) * factorial(k) * stirling2(14, k) / classes**14)
    assert np.abs(axes.lines[0].get_ydata() - heights).max() < 0.02
    assert list(axes.lines[-1].get_xdata()) == [7, 7]


@pytest.mark.parametrize(
    ("kind", "sample", "methods", "reason"),
    [
        ("rank", Sample.from_counts([]), None, "no known counts"),
        ("smoothed", GAPS, "chao1", "option smoothing"),
        ("smoothed", Sample.from_counts([25]), None, "no singletons|even after smoothing"),
        ("seen", GAPS, "chao1", "option distribution"),
        ("seen", Sample.from_frequencies({1: 10**6, 2: 10**5}), None, "up to 100,000 classes"),
    ],
)
def test_a_plot_with_nothing_to_show_says_why(kind, sample, methods, reason):
    with pytest.raises(unseen.UsageError, match=reason):
        plot(kind, sample, methods)
