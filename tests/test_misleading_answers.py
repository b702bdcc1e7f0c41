"""Samples on which an estimate or a curve could mislead."""

import io
from collections import Counter

import numpy as np
import pytest
from click.testing import CliRunner

import unseen
from unseen import Sample
from unseen._cli import main
from unseen.toolkit import rounded, sample_coverage
from unseen_curves import curve, curves, plot
from unseen_diversity import diversities, diversity
from unseen_report import report

table = Sample.from_frequencies


def warnings(result):
    return {warning.code: warning.message for warning in result.warnings}


def printed(*arguments, text):
    return " ".join(CliRunner().invoke(main, arguments, input=text, catch_exceptions=False).stdout.split())


def test_coverage_of_incidence_data_uses_their_formula():
    sample = Sample.from_histories({"11": 450, "10": 1050, "01": 1050})
    assert sample_coverage(sample) == pytest.approx(0.51)
    assert "low-coverage" not in warnings(unseen.estimate(sample))
    assert "about 36%" in warnings(unseen.estimate(table({1: 1600, 2: 200}, occasions=2)))["low-coverage"]


def test_almost_no_repeats_leads_with_the_lower_limit():
    text = printed("estimate", "-", "--layout", "frequencies", text="1,90000\n2,1\n")
    limit = unseen.estimate(table({1: 90000, 2: 1})).details["assumption_free_lower"]
    before_the_table = text.partition("estimate (95% interval)")[0]
    assert f"at least {limit:,.0f}" in before_the_table
    assert "deduplicated" in before_the_table
    assert "An estimated" not in text


@pytest.mark.parametrize(("classes", "draws"), [(6, 600), (52, 2000)])
def test_an_even_and_complete_census(classes, draws):
    for counts in np.random.default_rng(0).multinomial(draws, np.full(classes, 1 / classes), 10):
        sample = Sample.from_counts(counts)
        result, found = unseen.estimate(sample), curve(sample, times=10)
        assert (result.estimate, result.warnings, found.warnings) == (classes, [], ())
        assert max(result.upper, found.points[0].upper) <= classes + 1


@pytest.mark.parametrize(
    "errors", [{1: 20_000_000}, {1: 19_600_000, 2: 390_000, 3: 5_000}, {1: 18 * 10**6, 2: 2 * 10**6}]
)
def test_the_errors_among_k_mers(errors):
    from scipy import stats

    genome = dict(enumerate((5e6 * stats.poisson.pmf(np.arange(80), 30)).round().astype(int).tolist()))
    sample = table({j: f + errors.get(j, 0) for j, f in genome.items()})
    for level in (0.5, 0.95, 0.999):
        result = unseen.estimate(sample, level=level)
        assert result.upper >= result.estimate >= result.details["assumption_free_lower"]
    cut = int(warnings(result)["inflated-singletons"].partition("remove the counts below ")[2].split()[0])
    followed = unseen.estimate(table({j: f for j, f in sample.frequencies.items() if j >= cut}))
    assert followed.upper == pytest.approx(5e6, rel=1e-3)
    assert not followed.warnings


def test_a_coverage_near_one_is_not_rounded_to_one():
    counts = [1] * 6 + [2, 2, 2, 3, 5, 40, 900, 50_000, 10**6, 10**6]
    found = curve(Sample.from_counts(counts, occasions=10**6), 10**6)
    assert (found.missed, found.points[0].chance_new) == pytest.approx((2.9e-6, 6e-6), rel=0.01)
    text = printed("curve", "-", "--occasions", "1000000", "--times", "1", text="\n".join(map(str, counts)))
    assert all(words in text for words in ("0.9999971", "2.9 in a million", "6 in a million"))


@pytest.mark.parametrize("method", ["auto", "chao"])
def test_one_singleton_leaves_the_coverage_a_band(method):
    for point in curve(Sample.from_counts([7, 19, 1, 3]), times=[1, 2], method=method).points:
        assert point.coverage_lower < 0.97 < point.coverage_upper


@pytest.mark.parametrize("method", ["auto", "chao", "rational-function", "poisson-lognormal"])
def test_a_larger_sample_keeps_the_classes_seen(method):
    sample = unseen.example("beetles-second-growth")
    found = curve(sample, coverage=[0.929, 0.94, 0.99], method=method, replicates=20)
    assert all(point.size > 976 and point.lower >= 140 for point in found.points)


def test_the_method_in_use_is_not_recommended():
    sample = table({1: 900, 2: 40, 3: 25, 4: 18, 5: 12, 6: 9})
    advice = [
        warnings(unseen.estimate(sample, m))["inflated-singletons"] for m in ("chao1", "chao1:singletons=predicted")
    ]
    assert ["singletons=predicted" in message for message in advice] == [True, False]


def test_an_interval_below_the_assumption_free_limit_warns():
    butterfly = unseen.example("butterfly")
    found = unseen.estimate_many([butterfly], ["good-turing", "ace", "auto"])
    assert ["below-lower-limit" in warnings(result) for result in found] == [True, False, False]


def test_a_counter_is_counts_whatever_its_keys():
    result = unseen.estimate(Counter({101: 1, 102: 1, 103: 4}))
    assert (result.observed, result.individuals) == (3, 6)
    assert "from_frequencies" not in str(result.warnings)


@pytest.mark.parametrize("command", ["estimate", "curve", "diversity", "report"])
def test_a_folder_is_no_output_file(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    result = CliRunner().invoke(main, [command, "--example", "butterfly", "-o", "newdir/"])
    assert (result.exit_code, list(tmp_path.iterdir())) == (2, [])
    assert "is a folder" in result.stderr


@pytest.mark.parametrize("method", ["auto", "chao"])
def test_richness_at_a_complete_coverage_stays_near_the_curve(method):
    sample = Sample.from_counts([4, 5, 5, 8, 12, 30, 45, 80, 200, 640, 900])
    (point,) = curves([sample], equal="coverage", method=method)[0].points
    assert 8 < point.lower <= 11 <= point.upper < 15
    assert point.size_lower > 100


def test_the_upper_limit_at_a_low_coverage_allows_for_the_size_being_larger():
    rng = np.random.default_rng(3)
    shares = rng.lognormal(0, 1.5, 20_000)
    shares /= shares.sum()
    size = 500
    coverage, truth = 1 - shares @ (1 - shares) ** size, (1 - (1 - shares) ** size).sum()
    samples = [Sample.from_counts(counts) for counts in rng.multinomial(230, shares, 30)]
    assert sum(curve(sample, coverage=coverage).points[0].upper < truth for sample in samples) <= 3
    assert sum(diversity(sample, 0, coverage=coverage).upper < truth for sample in samples) <= 3


def test_a_drawn_curve_has_no_more_classes_than_individuals():
    deep, shallow = (Sample.from_counts(np.arange(1, 60) * times) for times in (300, 1))
    axes = plot(curves([deep, shallow]))
    for line in axes.lines:
        size, classes = map(np.asarray, line.get_data())
        assert (classes <= size + 1e-9).all()
        assert (size[1:] <= 2.001 * size[:-1]).all()


def test_clusterings_of_one_sample_are_no_replicates():
    study = unseen.read(io.StringIO("unique\t2\t6\t1\n0.03\t3\t3\t1\t1\n"), reader="mothur-sabund")
    assert ["same-reads" in warnings(sample) for sample in study] == [True, True]


def test_the_names_of_lists_stay_as_they_are():
    text = "school class,individual report,count\n1,1,20\n1,0,50\n0,1,30\n"
    assert "'school class' and 'individual report'" in printed("inspect", "-", "--words", "people,records", text=text)


def test_the_report_compares_populations_by_their_own_intervals():
    samples = [unseen.example(f"beetles-{age}-growth") for age in ("second", "old")]
    own = diversities(samples, 0, equal="coverage")[1]
    assert own.lower < samples[1].observed
    assert "{} ({} to {})".format(*rounded(own.estimate, own.lower, own.upper)) in report(samples, "auto")
