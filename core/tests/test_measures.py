"""The protocol of measures: the call, its guard, the rules, and reference files."""

import itertools
import json
import math
from dataclasses import replace

import numpy as np
import pytest

import unseen.testing
from unseen import Measurement, Sample
from unseen.toolkit import measure

SAMPLE = Sample.from_counts([6, 3, 1])


class Dominance(unseen.Measure):
    """The share of the commonest class."""

    name = "dominance"
    citation = "Berger and Parker (1970)"

    class Options(unseen.Options):
        percent: bool = False

    def at_sizes(self, sample, sizes, options, context):
        if sample.abundant:
            return [Measurement.inapplicable("lumped-tail", "The largest count is lumped.")] * len(sizes)
        return [Measurement(max(sample.frequencies) / sample.individuals * 100**options.percent)] * len(sizes)


class Common(unseen.PairMeasure):
    """The classes seen in both."""

    name = "common"
    citation = "None"

    def between(self, pair, options, context):
        return Measurement((pair.counts.toarray() > 0).all(axis=0).sum())


def registry(*methods):
    found = unseen.Registry()
    for method in methods or (Dominance(), Common()):
        found.add(method)
    return found


def answering(function, base=Dominance):
    member = "at_sizes" if base is Dominance else "between"
    return type("Odd", (base,), {"__doc__": "Odd.", member: lambda self, *given: function(*given[:-2])})()


def test_the_core_adds_the_size_the_label_and_the_samples_warnings():
    guess = unseen.Caveat("guessed-axis", "A guess.")
    sample = replace(SAMPLE, warnings=(guess,))
    found = measure(sample, "dominance:percent=true", sizes=[5, math.inf], registry=registry())
    assert found == [Measurement(60, size=m, warnings=(guess,), label="dominance:percent=true") for m in (5, None)]


@pytest.mark.parametrize(
    ("sample", "where", "code"),
    [
        (Sample.from_counts([]), {}, "empty-sample"),
        (Sample.from_counts([1, 2], occasions=3), {}, "wrong-data-kind"),
        (SAMPLE, {"coverages": 0.9}, "no-coverage"),
    ],
)
def test_what_a_measure_cannot_do_gets_a_status(sample, where, code):
    (value,) = measure(sample, "dominance", registry=registry(), **where)
    assert (value.estimate, value.status, value.warnings[0].code) == (None, "inapplicable", code)


@pytest.mark.parametrize(
    "answer",
    [
        lambda: 1 / 0,
        list,
        lambda: [3.0],
        lambda: [Measurement(math.nan)],
        lambda: [Measurement(None)],
        lambda: [Measurement(None, status="inapplicable")],
        lambda: [Measurement(1, lower=2, upper=0)],
        lambda: [Measurement(1, coverage=95)],
    ],
)
def test_a_fault_gives_no_number(answer):
    (value,) = measure(SAMPLE, "dominance", registry=registry(answering(lambda *_: answer())))
    assert (value.estimate, value.status, value.warnings[0].code) == (None, "failed", "plugin-error")


@pytest.mark.parametrize(
    ("method", "call", "words"),
    [
        ("dominanse", {}, "dominance"),
        ("dominance:q=1", {}, "percent"),
        ("dominance", {"sizes": 0.5}, "1 or more"),
        ("dominance", {"coverages": [0.5, "all"]}, "between 0 and 1"),
        ("dominance", {"sizes": 5, "coverages": 0.5}, "only one"),
        ("common", {}, "a pair of samples"),
    ],
)
def test_a_wrong_call_is_refused_even_with_an_empty_sample(method, call, words):
    with pytest.raises(unseen.UsageError, match=words):
        measure(Sample.from_counts([]), method, registry=registry(), **call)


def test_a_pair_is_a_study_of_two():
    pair = unseen.read(np.array([[1, 2, 0], [3, 1, 1]]), samples_in="rows")
    assert measure(pair, "common", registry=registry())[0].estimate == 2


class Misplaced(Dominance):
    """Says that it is for another size than it is."""

    def at_coverages(self, sample, coverages, options, context):
        return [Measurement(7, size=2)] * len(coverages)


COUNTER = itertools.count()


@pytest.mark.parametrize(
    ("method", "broken"),
    [
        (Dominance(), set()),
        (Common(), set()),
        (answering(lambda s, sizes: [Measurement(1 / s.f(2))] * len(sizes)), {"degenerate data"}),
        (answering(lambda s, sizes: [Measurement(1, lower=2, upper=3)] * len(sizes)), {"bounds", "degenerate data"}),
        (answering(lambda s, sizes: [Measurement(len(sizes))] * len(sizes)), {"one size at a time"}),
        (answering(lambda s, sizes: [Measurement(1, se=next(COUNTER))] * len(sizes)), {"repeatable"}),
        (Misplaced(), {"coverage and size"}),
        (answering(lambda pair: Measurement(pair[0].individuals), Common), {"symmetric"}),
        (answering(lambda pair: Measurement(1 / (pair[0].f(1) + pair[1].f(1))), Common), {"degenerate data"}),
    ],
)
def test_the_rules_find_each_fault(method, broken):
    """A class that is made in a function cannot be pickled, which is the business of `description`."""
    outcomes = unseen.testing.check(method.name, registry=registry(method))
    assert {outcome.check for outcome in outcomes if outcome.status == "failed"} - {"description"} == broken


@pytest.mark.parametrize(("error", "status"), [(0, "passed"), (0.1, "failed")])
def test_reference_outputs(error, status, tmp_path):
    def case(value, **facts):
        return {"expect": {"estimate": {"value": value + error, "tolerance": 0.01}}, "source": "by hand", **facts}

    cases = [
        case(0.75, method="dominance", data={"frequencies": {"1": 1, "3": 1}}, size=2),
        case(1, method="common", data={"counts": [[1, 2, 0], [0, 4, 1]]}),
    ]
    path = tmp_path / "references.json"
    path.write_text(json.dumps({"format_version": 1, "cases": cases}))
    outcomes = unseen.testing.check(registry=registry(), references=path, only="reference*")
    assert [(outcome.method, outcome.status) for outcome in outcomes] == [("dominance", status), ("common", status)]
