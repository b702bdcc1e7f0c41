import dataclasses
import pickle
from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import unseen
from unseen import Batch, Sample

counts = st.lists(st.integers(0, 30) | st.integers(0, 10**12), max_size=40)


@given(counts)
def test_counts_become_a_sparse_ordered_table(values):
    sample = Sample.from_counts(values)
    assert list(sample.frequencies.items()) == sorted(Counter(filter(None, values)).items())
    assert (sample.observed, sample.individuals) == (np.count_nonzero(values), sum(values))
    for same in (values[::-1], np.array(values), np.array(values, float), iter(values), dict(enumerate(values))):
        assert Sample.from_counts(same) == sample


def test_totals_do_not_overflow():
    assert Sample.from_counts(np.array([2**62] * 4)).individuals == 2**64
    assert Sample.from_counts(np.array([200, 200], np.uint8)).individuals == 400


@pytest.mark.parametrize("wrap", [list, np.array])
@pytest.mark.parametrize(
    ("values", "message"),
    [
        ([3, -1], r"Count 2 of 2 \(-1\) is negative"),
        ([3, 1.5], r"Count 2 of 2 \(1.5\) is not a whole number.*nothing is rounded"),
        ([0.62, 0.3, 0.08], "look like proportions, and raw counts are needed"),
        ([62.5, 37.5], "look like percentages"),
        ([1, np.nan], "Count 2 .* is missing"),
        ([1, None], "Count 2 .* is missing"),
        ([1, np.inf], "too large"),
        (["a"], "is not a number"),
        ([True, False], "is not a number"),
    ],
)
def test_bad_counts_are_named(wrap, values, message):
    with pytest.raises(unseen.DataError, match=message):
        Sample.from_counts(wrap(values))


@pytest.mark.parametrize("values", [np.ones((2, 2)), "123", 5, np.ma.array([1, 2], mask=[0, 1])])
def test_what_is_not_a_list_of_counts_is_refused(values):
    with pytest.raises(unseen.DataError):
        Sample.from_counts(values)


@pytest.mark.parametrize(
    ("table", "facts", "message"),
    [
        ({1: -2}, {}, "at frequency 1 .* is negative"),
        ({1.5: 2}, {}, "not a whole number"),
        ([1, 2], {}, "use from_counts"),
        ({1: 2}, {"individuals": 3}, "add up to 2"),
        ({1: 2}, {"individuals": 3, "abundant": 1}, "at least 4"),
        ({5: 2}, {"abundant": 1, "lumped_above": 3}, "frequency 5 is listed too"),
        ({1: 2}, {"occasions": 0}, "at least 1"),
        ({1: 1, 2: 1, 40: 1}, {"occasions": 5}, "40 exceeds the 5 occasions, so these look like abundances"),
        ({5: 1}, {"occasions": 5, "abundant": 1}, "6 exceeds the 5"),
    ],
)
def test_inconsistent_facts_are_refused(table, facts, message):
    with pytest.raises(unseen.DataError, match=message):
        Sample.from_frequencies(table, **facts)


def test_a_lumped_tail_is_observed_and_hides_the_individuals():
    sample = Sample.from_frequencies({0: 9, 1: 118, 2: 74, 3: 0}, abundant=428)
    assert (sample.observed, sample.individuals, sample.lumped_above) == (620, None, 3)
    assert sample.frequencies == {1: 118, 2: 74}


def test_a_sample_is_immutable_hashable_and_picklable():
    table = {1: 2}
    sample = Sample.from_frequencies(table, name="a")
    table[1] = 7
    assert sample.f(1) == 2
    with pytest.raises(TypeError):
        sample.frequencies[1] = 3
    with pytest.raises(dataclasses.FrozenInstanceError):
        sample.observed = 3
    assert {sample} == {pickle.loads(pickle.dumps(sample))}


@given(st.lists(counts, min_size=1, max_size=5))
def test_a_batch_holds_its_samples(lists):
    samples = [Sample.from_counts(values) for values in lists]
    batch, lumped = Batch.from_samples(samples), Batch.from_samples(samples, cutoff=3)
    assert [batch.sample(row) for row in range(len(batch))] == samples
    assert lumped.observed.tolist() == [sample.observed for sample in samples]
    assert lumped.f(3).tolist() == [sample.f(3) for sample in samples]
    assert not lumped.f(4).any()
    assert not batch.classes.flags.writeable


@pytest.mark.parametrize(
    ("name", "observed", "individuals"),
    [
        ("butterfly", 620, 9031),
        ("pollutants", 1258, 5720),
        ("christmas-birds", 126, 20042),
        ("heroin", 9302, 39086),
        ("beetles-second-growth", 140, 976),
        ("beetles-old-growth", 112, 237),
        ("trees-old-growth", 152, 943),
        ("trees-older-second-growth", 104, 1263),
        ("trees-younger-second-growth", 76, 1020),
        ("tomato", 1825, 2586),
        ("cottontails", 76, 142),
        ("arabidopsis-root", 3126, 6043),
    ],
)
def test_examples_add_up_to_the_totals_in_their_papers(name, observed, individuals):
    sample = unseen.example(name)
    assert (sample.observed, sample.individuals) == (observed, individuals)
