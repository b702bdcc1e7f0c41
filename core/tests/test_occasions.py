"""Occasions of unequal size."""

from collections import Counter

import numpy as np
import pytest

from unseen import Sample
from unseen._data._occasions import apart, unequal_occasions
from unseen._data._trap_response import score
from unseen.toolkit import diagnose, sample_coverage

lists = Sample.from_histories
TWO = lists({"10": 180, "01": 10, "11": 20})


def test_two_singletons_are_apart_as_often_as_their_lists_allow():
    assert apart(TWO)[0] == pytest.approx(2 * 180 * 10 / (190 * 189))
    assert apart(Sample.from_frequencies(TWO.frequencies, occasions=2)) == (0.5, 0)
    sizes_alone = Sample.from_frequencies(TWO.frequencies, occasion_totals=TWO.occasion_totals)
    assert apart(sizes_alone)[0] == pytest.approx(2 * 180 * 10 / 190**2)


def test_the_warning_gives_the_sizes_and_a_remedy():
    (warning,) = unequal_occasions(TWO, 450, ["one", "other"])
    assert warning.code == "unequal-occasions"
    assert "from 30 to 200" in warning.message
    assert "one or other" in warning.message


@pytest.mark.parametrize(
    ("sample", "missed"),
    [
        (lists({"10": 6, "01": 2, "11": 2}), 8),  # Not clear.
        (lists({"10": 55_000, "01": 45_000, "11": 20_000}), 120_000),  # Clear, but slight.
        (lists({"10": 180, "01": 10, "11": 2000}), 4),  # Next to nothing is unseen.
        (lists({"11": 20}), 1),
    ],
)
def test_there_is_no_warning_unless_the_difference_is_clear_and_matters(sample, missed):
    assert not unequal_occasions(sample, missed, [])


@pytest.mark.parametrize("marked", [True, False])
def test_a_stored_sample_remembers_whether_its_classes_are_individuals(marked):
    assert Sample.from_dict(lists(TWO.histories, marked=marked).to_dict()).marked is marked


def test_one_huge_list_is_not_taken_for_thin_sampling():
    huge = lists({"100": 9000, "110": 90, "101": 45, "010": 10, "001": 5, "111": 1})
    assert sample_coverage(huge) == pytest.approx(0.9, abs=0.01)
    assert not {"few-repeats", "low-coverage"} & {warning.code for warning in diagnose(huge)}
    thin = lists({"10": 9000, "01": 490, "11": 10})
    assert sample_coverage(thin) == pytest.approx(0.02, abs=0.005)
    assert [warning.code for warning in diagnose(thin)] == ["few-repeats", "low-coverage"]


def trapped(chances, seed, sd=0.0, response=0.0, total=500):
    rng = np.random.default_rng(seed)
    own, caught = rng.normal(0, sd, total), np.zeros((total, len(chances)), int)
    for j, chance in enumerate(chances):
        odds = chance / (1 - chance) * np.exp(own + response * caught.any(axis=1))
        caught[:, j] = rng.random(total) < odds / (1 + odds)
    return lists(Counter("".join(map(str, row)) for row in caught))


def test_the_score_of_trap_response_is_standard_normal_under_heterogeneity_and_a_trend():
    scores = [score(trapped(np.linspace(0.4, 0.05, 6), seed, sd=1.2)) for seed in range(200)]
    assert (np.mean(scores), np.std(scores)) == pytest.approx((0, 1), abs=0.2)


@pytest.mark.parametrize(("response", "words"), [(-1.5, "too high"), (1.5, "too low")])
def test_trap_response_is_named_with_its_direction(response, words):
    sample = trapped([0.2] * 8, 0, response=response, total=2000)
    assert words in {warning.code: warning.message for warning in diagnose(sample)}["trap-response"]
