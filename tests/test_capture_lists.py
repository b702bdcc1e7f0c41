"""Capture lists through the reader, every method, the report and a simulation."""

import io

import pytest

import unseen
from unseen_curves import curve
from unseen_report import report
from unseen_simulate import simulate


def read(text):
    (sample,) = unseen.read(io.StringIO(text.replace(" / ", "\n")), reader="histories")
    return sample


def codes(result):
    return {warning.code: warning.message for warning in result.warnings}


UNEQUAL, EQUAL = read("10 180 / 01 10 / 11 20"), read("11 450 / 10 1050 / 01 1050")


def test_no_method_overstates_unequal_lists_without_a_word():
    results = {result.method: result for result in unseen.estimate_many([UNEQUAL], "all")}
    assert round(results["chapman"].estimate) == 296
    assert results["auto"].details["assumption_free_lower"] < 296 < results["auto"].estimate < 400
    overstated = [result for result in results.values() if (result.estimate or 0) > 400]
    assert "chao2" in {result.method for result in overstated}
    for result in overstated:
        assert "auto, chapman or loglinear" in codes(result)["unequal-occasions"]


def test_a_curve_warns_unless_it_allows_for_the_sizes():
    assert "unequal-occasions" in codes(curve(UNEQUAL, sizes=[4], method="chao"))
    assert "unequal-occasions" not in codes(curve(UNEQUAL, sizes=[4]))


def test_coverage_is_that_of_incidence_data():
    assert not {"low-coverage", "unequal-occasions"} & codes(unseen.estimate(EQUAL, "chao2")).keys()
    page = report(EQUAL)
    assert ">51%<" in page
    assert ">30%<" not in page


def test_the_report_shows_the_overlaps_and_the_models():
    histories = {"100": 160, "010": 70, "001": 30, "110": 55, "101": 24, "011": 12, "111": 19}
    sample = unseen.Sample.from_histories(histories, occasion_names=["<b>clinic", "police", "shelter"])
    page = report(sample, dependent="police*shelter")
    assert all(text in page for text in ("&lt;b&gt;clinic", ">258<", ">74<", "Mth darroch", "AIC"))
    assert "<b>clinic" not in page


def test_what_drops_the_histories_is_not_passed_off_as_the_answer():
    resampled = unseen.estimate(UNEQUAL, se="bootstrap-frequencies")
    assert resampled.lower is None
    assert "se-mismatch" in codes(resampled)
    assert unseen.estimate_batch([UNEQUAL]).estimate[0] == resampled.estimate


def test_a_simulation_of_unequal_lists_tells_the_methods_apart():
    sampling = {"scheme": "binomial", "chances": [0.6, 0.1]}
    population = {"model": "equal", "classes": 1000}
    chapman, chao = simulate(population=population, sampling=sampling, methods=["chapman", "chao2"], replicates=40)
    assert chapman["mean"] == pytest.approx(1000, rel=0.05)
    assert chao["mean"] > 1800


@pytest.mark.parametrize("text", ["10 50\n11 30\n", "100 50\n110 30\n111 10\n101 12\n"])
def test_lists_inside_the_first_are_read_as_histories(text):
    (sample,) = unseen.read(io.StringIO(text))
    assert sample.histories == read(text).histories
    assert "nested-list" in codes(unseen.estimate(sample, "loglinear"))
    (table,) = unseen.read(io.StringIO(text), layout="frequencies")
    assert table.f(int(text.split()[0])) == 50


@pytest.mark.parametrize("text", ["1 50\n10 3\n11 2\n", "10 5\n11 3\n12 1\n", "10\n11\n"])
def test_counts_that_resemble_histories_stay_counts(text):
    assert unseen.read(io.StringIO(text))[0].occasions is None
