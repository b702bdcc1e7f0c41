import numpy as np
import pytest

import unseen
from unseen_simulate import Population, _flags, simulate


def test_each_occasion_finds_its_own_share():
    population = Population("lognormal", classes=2000, sigma=1)
    samples = population.sample(20, scheme="binomial", chances=[0.6, 0.1, 0.3])
    assert np.mean([sample.occasion_totals for sample in samples], axis=0) == pytest.approx([1200, 200, 600], rel=0.05)
    assert sum(samples[0].histories.values()) == samples[0].observed


def test_one_flag_is_one_design_of_lists_and_replaces_the_occasions():
    design = {"population": {"model": "equal", "classes": 500}, "sampling": {"occasions": 9, "detection": 0.1}}
    rows = simulate(_flags.apply(design, {"chances": ("0.6,0.1", "0.5,0.5,0.5")}), methods="observed", replicates=20)
    assert [row["chances"] for row in rows] == ["0.6 0.1", "0.5 0.5 0.5"]
    assert [row["observed"] for row in rows] == pytest.approx([320, 437.5], rel=0.03)


@pytest.mark.parametrize(
    ("keys", "complaint"),
    [
        ({"chances": [0.5, 1.5]}, "chances cannot be 1.5"),
        ({"chances": [0.5, 0.1], "occasions": 3}, "there are 2 chances"),
        ({"chances": [0.5, 0.1], "seen": 0.5}, "both set the depth"),
        ({"chances": [0.5, 0.1], "scheme": "poisson"}, "only for the binomial"),
    ],
)
def test_wrong_chances_are_refused(keys, complaint):
    with pytest.raises(unseen.UsageError, match=complaint):
        Population("equal", classes=10).sample(**{"scheme": "binomial", **keys})
