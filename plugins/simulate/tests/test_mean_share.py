"""Studies of the mean share of the classes seen k times."""

import pytest

import unseen
from unseen_simulate import simulate

EQUAL = {"population": {"model": "equal", "classes": 50}, "sampling": {"individuals": 40}, "replicates": 50}


@pytest.mark.parametrize(
    ("design", "bias", "mae"),
    [
        ("kumphakarm-2.1", [0.55, 0.22, 0.22, -0.28, -0.28], [0.99, 2.50, 2.50, 0.88, 0.88]),
        ("kumphakarm-2.2", [9.52, 2.55, 2.54, 7.04, 7.03], [9.75, 12.43, 12.39, 7.57, 7.56]),
    ],
)
def test_the_printed_rows_for_power_decay(design, bias, mae):
    population = {"model": "power-decay", "classes": 200}
    rows = simulate(design, population=population, sampling={"individuals": 800}, replicates=3000)
    for measure, printed in (("bias", bias), ("mae", mae)):
        for row, figure in zip(rows, printed, strict=True):
            assert abs(row[measure] - figure) < 3.5 * row[f"mc_{measure}"]


def test_among_equal_classes_the_crude_error_is_known():
    (row,) = simulate(EQUAL, mean_share=2, methods="crude")
    assert (row["bias"], row["rmse"]) == pytest.approx([1e4 * (2 / 40 - 1 / 50)] * 2)


def test_a_count_that_no_class_has_is_a_failure():
    assert {(row["failures"], row["reason_code"]) for row in simulate(EQUAL, mean_share=30)} == {
        (50, "undefined-share")
    }


def test_a_checkpoint_tells_the_counts_apart(tmp_path):
    once, twice = (simulate(EQUAL, mean_share=k, methods="crude", checkpoint=tmp_path / "kept")[0] for k in (1, 2))
    assert twice["bias"] - once["bias"] == pytest.approx(1e4 / 40)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"methods": "chao1"}, "estimator of mean_share"),
        ({"methods": {"name": "crude", "cutoff": 3}}, "no option cutoff"),
        ({"se": "delta"}, "neither"),
        ({"sampling": {"scheme": "binomial", "occasions": 4, "seen": 0.5}}, "neither"),
        ({"mean_share": 0}, "mean_share"),
    ],
)
def test_a_wrong_design_is_refused(keys, words):
    with pytest.raises(unseen.UsageError, match=words):
        simulate(EQUAL | {"mean_share": 1} | keys)
