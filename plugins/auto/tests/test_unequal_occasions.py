from collections import Counter
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

import unseen
from unseen import Sample
from unseen_auto._lists._occasions import Occasions
from unseen_auto._lists._species import evened


def found(chances, sd, seed=0, total=1000):
    rng = np.random.default_rng(seed)
    odds = np.divide(chances, np.subtract(1, chances)) * rng.lognormal(0, sd, (total, 1))
    return rng.random(odds.shape) < odds / (1 + odds)


def lists(table, **facts):
    return Sample.from_histories(Counter("".join(map(str, row)) for row in table.astype(int)), **facts)


def codes(result):
    return {warning.code: warning.message for warning in result.warnings}


@pytest.mark.parametrize(("chances", "sd"), [((0.5, 0.08), 0), ((0.65, 0.1, 0.1, 0.05), 0.6), ((0.4, *[0.03] * 17), 1)])
def test_unequal_lists_give_the_total(chances, sd):
    results = unseen.estimate_many([lists(found(chances, sd, seed)) for seed in range(20)])
    assert np.median([result.estimate for result in results]) == pytest.approx(1000, rel=0.2)
    assert sum(result.lower < 1000 < result.upper for result in results) >= 17
    assert sum(result.details["assumption_free_lower"] > 1000 for result in results) <= 3
    assert {"two-lists" in codes(result) for result in results} == {len(chances) == 2}


def test_the_odds_match_the_sizes_given_the_counts():
    sample = lists(found((0.95, 0.6, 0.3, 0.1, 0.02, 0.02), 1))
    odds = np.exp(Occasions.of(sample).log_odds)
    expected = np.zeros(6)
    for k, classes in sample.frequencies.items():
        weights = {chosen: odds[list(chosen)].prod() for chosen in combinations(range(6), k)}
        for chosen, weight in weights.items():
            expected[list(chosen)] += classes * weight / sum(weights.values())
    assert expected == pytest.approx(sample.occasion_totals, abs=1)


def test_a_forecast_is_for_further_lists_like_these():
    table = found((0.5, 0.2, 0.05) * 3, 0.7)
    sample, truth = lists(table[:, :3]), table.any(axis=1).sum()
    drawn = unseen.fit(sample).populations()
    assert sample.observed + np.median(drawn.new_classes([3])) == pytest.approx(truth, rel=0.06)
    assert np.median(drawn.unseen.sum(axis=1)) == pytest.approx(unseen.estimate(sample).unseen, rel=0.1)
    whole = unseen.estimate(sample, population=9)
    assert whole.lower < truth < whole.upper


def test_evened_counts_are_those_of_the_same_effort_spread_evenly():
    rng = np.random.default_rng(0)
    rates, efforts = rng.lognormal(0, 1.2, (20_000, 1)), np.array([1, 0.2, 0.1, 0.1])
    unequal, equal = (lists(rng.exponential(size=(20_000, 4)) < rates * e) for e in (efforts, efforts.mean()))
    assert evened(unequal).observed == unequal.observed
    assert unequal.f(1) > 1.2 * equal.f(1)
    assert evened(unequal).f(1) == pytest.approx(equal.f(1), rel=0.08)
    assert evened(equal) is equal


def test_the_sample_says_which_prior_applies_unless_the_option_does():
    marked = lists(found((0.5, 0.2, 0.1), 0.5))
    survey = replace(marked, marked=False)
    assert unseen.estimate(survey).upper > unseen.estimate(marked).upper
    assert unseen.estimate(survey, classes="individuals").upper == unseen.estimate(marked).upper
    assert unseen.estimate(marked, classes="species").upper == unseen.estimate(survey).upper


def test_histories_that_differ_as_species_do_are_taken_for_species():
    table = found([0.02] * 30, 3)
    assert unseen.estimate(lists(table)).upper == unseen.estimate(lists(table, marked=False)).upper


def test_dependent_lists_are_noticed_and_widen_the_interval():
    table = found((0.3, 0.2, 0.3), 0, total=3000)
    independent = unseen.estimate(lists(table))
    table[:900, 1] |= table[:900, 0]
    dependent = unseen.estimate(lists(table))
    assert "dependent-lists" in codes(dependent).keys() - codes(independent).keys()
    assert dependent.lower < 3000 < dependent.upper


@pytest.mark.parametrize(
    ("histories", "code"),
    [({"10": 30, "01": 20}, "assumption-driven"), ({"10": 30, "11": 20}, "nested-list"), ({"10": 30}, "empty-list")],
)
def test_lists_that_say_little_are_warned_of(histories, code):
    assert code in codes(unseen.estimate(Sample.from_histories(histories)))


def test_an_empty_list_changes_nothing():
    table = found((0.5, 0.2, 0.1), 0.5)
    padded = np.insert(table, 1, False, axis=1)
    assert unseen.estimate(lists(padded)).estimate == unseen.estimate(lists(table)).estimate
