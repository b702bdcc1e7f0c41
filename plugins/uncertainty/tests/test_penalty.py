"""Intervals from a likelihood alone say when the fit had a penalty."""

import pytest

import unseen


@pytest.mark.parametrize("se", ["sanathanan", "observed-information", "profile", "likelihood"])
@pytest.mark.parametrize(
    ("method", "warned"),
    [("npmle", 1), ("npmle:penalty=unconditional", 1), ("npmle:penalty=none", 0), ("npmle-full", 0), ("poisson", 0)],
)
def test_an_ignored_penalty_is_warned_of_once(method, warned, se):
    result = unseen.estimate(unseen.Sample.from_frequencies({1: 40, 2: 30, 3: 15, 5: 2}), method, se=se)
    assert result.lower < result.estimate
    assert [warning.code for warning in result.warnings].count("penalty-ignored") == warned
