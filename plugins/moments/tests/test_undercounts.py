"""The fractional undercounts of section 4.4."""

import numpy as np
import pytest
from scipy import stats

from unseen import DataError
from unseen_moments import undercounts

J = np.arange(19)


def percentages(rows, key="undercount"):
    return [100 * row[key] for row in rows]


def test_exponential_abundances():
    printed = [47.5, 31.7, 23.7, 19.0, 15.8, 13.6, 11.9, 10.6, 9.5]
    assert percentages(undercounts(stats.nbinom.pmf(J, 1, 1 / 1.0526))) == pytest.approx(printed, abs=0.055)


def test_gamma_abundances():
    # The printed P(0) = 0.36 needs β = 2/3, and not the printed 1.7778.
    printed = [12.0, 6.0, 3.6, 2.4, 1.7, 1.3, 1.0]
    assert percentages(undercounts(stats.nbinom.pmf(J[:15], 2, 0.6))) == pytest.approx(printed, abs=0.05)


def test_u_shaped_chances_of_capture():
    rows = undercounts(stats.betabinom.pmf(J, 5, 0.1, 0.1), occasions=5)
    assert percentages(rows) == pytest.approx([38.5, 37.9], abs=0.05)
    assert percentages(rows, "unseen_undercount") == pytest.approx([93.1, 91.6], abs=0.05)


def test_skewed_chances_of_capture():
    # The paper's P(0) = 5.7% is not that of its parameters. The first order has the closed form below.
    trials, alpha, beta = 5, 1.2, 3.6
    rows = undercounts(stats.betabinom.pmf(J, trials, alpha, beta), occasions=trials)
    assert rows[0]["unseen_undercount"] == pytest.approx(
        1 - alpha * (beta + trials - 2) / ((alpha + 1) * (beta + trials - 1))
    )
    assert percentages(rows) == pytest.approx([18.8, 13.9], abs=0.05)


def test_the_list_ends_before_rounding_spoils_it():
    rows = undercounts(stats.nbinom.pmf(np.arange(200), 1, 0.5))
    assert len(rows) >= 12
    assert percentages(rows, "unseen_undercount") == pytest.approx([100 / (row["order"] + 1) for row in rows], rel=1e-3)


def test_two_points_are_used_up_at_the_second_order():
    first, second = undercounts(stats.poisson.pmf(J[:, None], [0.5, 3]).mean(axis=1))
    assert first["undercount"] > 0.1
    assert second["undercount"] == pytest.approx(0, abs=1e-12)


@pytest.mark.parametrize(
    ("probabilities", "occasions", "words"),
    [
        ("many", None, "list of numbers"),
        (0.5, None, "list of numbers"),
        ([0.5, 0.5], None, "first order needs"),
        ([40, 20, 10], None, "at most 1"),
        ([0.4, 0.2, 0.1, np.nan], None, "from 0 to 1"),
        ([0.4, 0.2, 0.1, 0.05], 2, "occasions must be"),
        ([0.25, 0.5, 0.25], None, "not the probabilities of a Poisson mixture"),
    ],
)
def test_bad_input_is_refused(probabilities, occasions, words):
    with pytest.raises(DataError, match=words):
        undercounts(probabilities, occasions=occasions)
