"""Occasions of unequal size."""

import pytest

from unseen import Sample
from unseen._data._occasions import apart, unequal_occasions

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
