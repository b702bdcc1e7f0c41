"""Curves of Hill numbers and other measures, and the curve of richness as a measure."""

import json

import pytest
from click.testing import CliRunner

import unseen
import unseen.testing
from unseen._cli import main
from unseen.toolkit import measure
from unseen_curves import curve, curves

BEETLES = unseen.example("beetles-second-growth")


@unseen.testing.parametrize_with_checks("expected-richness")
def test_conformance(check):
    check()


def numbers(values):
    return [(value.estimate, value.lower, value.upper) for value in values]


@pytest.mark.parametrize("method", [None, "chao"])
@pytest.mark.parametrize(("flag", "targets"), [("sizes", [100, 976, 5000]), ("coverage", [0.8, 0.96])])
def test_each_order_is_the_hill_number_and_order_zero_is_the_plain_curve(flag, targets, method):
    found = curves([BEETLES], q=[0, 1, 2], method=method, **{flag: targets})
    assert found[0].points == curve(BEETLES, method=method, **{flag: targets}).points
    for one in found:
        spec = {"name": "hill-number", "q": one.q, "estimator": method}
        expected = measure(BEETLES, spec, **{flag.removesuffix("s") + "s": targets})
        assert [point.estimate for point in one.points] == pytest.approx([v.estimate for v in expected], rel=1e-4)
        assert [point.coverage for point in one.points] == pytest.approx([v.coverage for v in expected])
        assert one.q == 0 or numbers(one.points) == numbers(expected)


def test_beyond_the_sample_the_hill_number_of_order_zero_is_the_forecast():
    (value,), (point,) = measure(BEETLES, "hill-number:q=0", sizes=9760), curve(BEETLES, 9760).points
    assert value.estimate == point.estimate
    assert value.lower < point.lower < point.upper < value.upper


class Doubled(unseen.Measure):
    name = "doubled"

    def at_sizes(self, sample, sizes, options, context):
        return [unseen.Measurement(2 * size) for size in sizes]


def test_a_measure_that_knows_only_sizes_is_drawn_at_a_coverage_too():
    registry = unseen.Registry.installed()
    registry.add(Doubled())
    found = curve(BEETLES, coverage=0.9, index="doubled", registry=registry)
    assert (found.index, found.points[0].estimate) == ("doubled", 2 * found.points[0].size)


def test_a_sample_with_no_curve_of_an_order_says_why():
    empty = curve(unseen.Sample.from_counts([]), 10, q=1)
    assert empty.points[0].estimate is None
    assert [warning.code for warning in empty.warnings] == ["empty-sample"]
    lumped = curve(unseen.Sample.from_frequencies({1: 9, 2: 4}, abundant=3, individuals=90), 90, q=1)
    assert (lumped.points[0].estimate, lumped.warnings[0].code) == (None, "lumped-tail")


@pytest.mark.parametrize(
    ("call", "words"),
    [
        ({"q": -1}, "0 or more"),
        ({"q": [0, 1]}, "use curves"),
        ({"q": 1, "at_least": 2}, "counts classes"),
        ({"q": 1, "method": "pitman-yor"}, "only richness"),
        ({"index": "hill"}, "hill-number"),
        ({"q": 1, "registry": unseen.Registry.installed(["curves"])}, "unseen-diversity"),
    ],
)
def test_a_wrong_call_is_refused(call, words):
    with pytest.raises(unseen.UsageError, match=words):
        curve(BEETLES, **call)


def test_the_command_gives_rows_and_a_panel_for_each_order(tmp_path):
    arguments = ["curve", "--example", "cottontails", "--q", "0,1,2", "--format", "json", "--plot", tmp_path / "q.svg"]
    rows = json.loads(CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False).stdout)
    assert [row["q"] for row in rows if row["part"] == "observed"] == [0, 1, 2]
    assert all(row["index"] in (tmp_path / "q.svg").read_text("utf-8") for row in rows)
