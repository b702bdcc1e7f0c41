"""The report for a study, with every plugin's section."""

import html
import re
from dataclasses import replace
from io import StringIO
from statistics import fmean, stdev

import numpy as np
import pytest
from matplotlib.text import Text

import unseen
from unseen import Sample
from unseen.toolkit import rounded
from unseen_lists import models
from unseen_report import _style, report

HABITATS = ["wood"] * 5 + ["class A"] * 4 + [""]
METADATA = {f"s{i}": {"habitat": habitat, "ph": str(5 + i * 7 % 10 / 4)} for i, habitat in enumerate(HABITATS)}
HEDGES = re.compile(r"\b(if|where|unless|when|may|either)\b", re.IGNORECASE)
OUR_NOUNS = re.compile(r"\b(class(?:es)?|individuals?)\b", re.IGNORECASE)


def study(**reading):
    rng = np.random.default_rng(3)
    shares = rng.lognormal(0, 1.5, 150)
    counts = [rng.multinomial(300 if habitat == "wood" else 150, shares / shares.sum()) for habitat in HABITATS]
    rows = [["taxon", *METADATA], *([f"t{i}", *row] for i, row in enumerate(np.transpose(counts)))]
    text = "".join(",".join(map(str, row)) + "\n" for row in rows)
    return unseen.read(StringIO(text), metadata=METADATA, **reading)


def text_of(page, part=None):
    if part:
        page = re.search(rf'<section id="{part}".*?</section>', page, re.DOTALL)[0]
    return " ".join(html.unescape(re.sub(r"<(script|style)>.*?</\1>|<[^>]*>", " ", page, flags=re.DOTALL)).split())


def headings(page):
    return re.findall("<h2>(.*?)</h2>", page)


def check_methods(page):
    """No hedge, and the references are exactly those that the text cites."""
    text, references = text_of(page, "methods").split(" References ")
    assert not HEDGES.search(text)
    listed = re.findall("<li>(.*?)</li>", page.partition("<h3>References</h3>")[2].partition("</ul>")[0])
    cited = set(re.findall(r"([A-Z]\w+)(?:,? (?:and )?[A-Z]\w+)*(?: et al\.)? \(?(\d{4})\b", text))
    assert cited == {re.match(r"(\w+).*?\((\d{4})\)", reference).groups() for reference in listed}
    assert "unseen" not in references
    return text


@pytest.fixture(autouse=True)
def drawn(monkeypatch):
    """The texts of the figures, which are built but not laid out."""
    texts = []

    def svg(plot, width):
        texts.extend(text.get_text() for text in _style.figure(plot, width).findobj(Text))
        return b""

    monkeypatch.setattr(_style, "svg", svg)
    return texts


def registry_of(*extra, plugins=("coverage", "uncertainty")):
    registry = unseen.Registry.installed(only=plugins)
    for item in extra:
        registry.add(item)
    return registry


def test_groups_come_first_with_their_means_and_their_comparison(drawn):
    samples = study(by="habitat")
    page = report(samples, words="species,mites")
    assert headings(page) == [
        "Results",
        "Warnings",
        "How the data were read",
        "How rich is it?",
        "How diverse is it?",
        "Would more sampling find more?",
        "Do the groups differ?",
        "Methods, for a paper",
        "Each sample",
        "Comparison of methods",
    ]
    wood = [result.estimate for result in unseen.estimate_many(samples) if result.group == "wood"]
    found = re.search(r"total number of species per sample is .*? ([\d.]+) \(SD ([\d.]+)\) in wood", text_of(page))
    assert [*map(float, found.groups())] == pytest.approx([fmean(wood), stdev(wood)], abs=0.5)
    assert f"{found[1]} ({found[2]}) {samples[:5].pool()[0].observed}" in text_of(page, "groups")
    assert "Left out, since they have no habitat: s9." in text_of(page, "data")
    methods = check_methods(page)
    for words in ["9 samples of 150 to 300 mites", "common depth of 150 mites", "unseen's own method", "95%", "s9"]:
        assert words in methods
    for text in (text_of(page), " ".join(drawn)):
        assert "class A" in text
        assert not OUR_NOUNS.search(text.replace("class A", ""))


@pytest.mark.parametrize(("how", "words"), [("pool", "were added up"), ("incidence", "reduced to presences")])
def test_a_pool_is_called_one_and_is_not_tested(how, words):
    samples = study(by="habitat", **{how: True})
    page, wood = report(samples, detail=[]), unseen.estimate(samples[0])
    results = text_of(page, "overview")
    assert "2 groups by habitat: wood (5 samples) and class A (4)" in results
    assert "<code>--by</code> alone" in page
    assert f"{wood.estimate:.0f} (95% interval {wood.lower:.0f} to {wood.upper:.0f}) in wood" in results
    assert "not tested" in results
    assert not re.search(r"The mean|\bp [=<]", results)
    assert words in check_methods(page)


def test_a_formula_groups_the_page_by_its_first_category():
    page = report(study(), ["chao1", "ace"], formula="ph + habitat", depth="own", level=0.9)
    assert "2 groups by habitat" in text_of(page, "overview")
    methods = check_methods(page)
    assert "their own depths, of 150 to 300 individuals, although depth varied" in methods
    assert "a lower bound for the number of taxa" in methods
    assert "95% interval" not in text_of(page)


def test_bad_samples_and_groups_that_cannot_be_compared_leave_the_rest():
    good = [Sample.from_counts([1, 1, 2, 5, i], name="twice") for i in (1, 2, 3)]
    samples = [replace(s, group=g) for s, g in zip([*good, Sample.from_counts([])], "aabb", strict=True)]
    results = text_of(report(samples, ["chao1", "ace"], detail=[]), "overview")
    assert "All means leave out 1 sample with nothing observed (Sample 4)." in results
    assert "The groups could not be compared." in results


def test_words_are_applied_once_to_a_strangers_section_and_never_to_the_title(drawn):
    class Extra(unseen.ReportSection):
        name, title = "extra", "Rare classes"

        def blocks(self, data, options):
            yield unseen.Caveat("few-classes", "Few classes among the individuals.")
            yield unseen.ReportValues({"Classes seen once": [s.f(1) for s in data.samples]}, finding="count of classes")
            yield unseen.ReportPlot(lambda axes: axes.set_xlabel(data.samples.words("Classes")), "By class.")

    samples = study(by="habitat", words="individuals,captures")
    page = report(samples, ["chao1", "ace"], title="My classes", registry=registry_of(Extra()))
    assert "Rare individuals Few individuals among the captures." in text_of(page, "section-1")
    assert "The mean count of individuals per sample is" in text_of(page, "overview")
    assert "Individuals seen once" in text_of(page, "samples")
    assert "<h1>My classes</h1>" in page
    assert "Individuals" in drawn
    assert "Captures" not in drawn


def test_values_of_the_wrong_length_fail_their_section_alone():
    class Short(unseen.ReportSection):
        name = "short"

        def blocks(self, data, options):
            yield unseen.ReportValues({"x": [1]})

    with pytest.warns(RuntimeWarning, match="a value for each of the 10 samples"):
        assert "Methods, for a paper" in report(study(), ["chao1", "ace"], registry=registry_of(Short()))


@pytest.mark.parametrize("whole", [{"fraction": 0.25}, {"population": 1200}])
def test_a_finite_whole_gives_the_numbers_of_estimate(whole):
    sample = study()[0]
    page, result = report(sample, **whole), unseen.estimate(sample, **whole)
    expected = f"{result.estimate:.0f} classes (95% interval {result.lower:.0f} to {result.upper:.0f})"
    assert text_of(page, "answer").startswith(f"The whole holds an estimated {expected}")
    assert "25% of a finite whole" in check_methods(page)
    assert "chao-lin" in text_of(page, "comparison")
    assert not re.search("jackknife|overage", text_of(page))
    with pytest.raises(unseen.UsageError, match="cannot allow for a fraction"):
        report(sample, "ace", **whole)


def test_samples_of_a_finite_whole_are_compared_as_they_were_estimated():
    samples = study(by="habitat")
    wood = fmean(result.estimate for result in unseen.estimate_many(samples[:5], fraction=0.5))
    page = report(samples, fraction=0.5)
    found = re.search(r"habitat wood \(mean ([\d.]+)\)", text_of(page, "overview"))
    assert float(found[1]) == pytest.approx(wood, abs=0.5)
    assert "own depths" in check_methods(page)


def test_filtered_counts_get_a_doubt_in_the_results_and_no_claim_of_coverage():
    samples = [replace(Sample.from_counts([2, 3, 5, 90, *[4] * i], name=f"s{i}"), group="ab"[i % 2]) for i in range(8)]
    page = report(samples, ["auto", "chao1"], depth="own")
    assert "In every sample, there are no singletons" in text_of(page, "overview")
    assert "% coverage" not in text_of(page)
    check_methods(page)


def test_capture_lists_get_their_models_and_no_diversity():
    histories = {"100": 160, "010": 70, "001": 30, "110": 55, "101": 24, "011": 12, "111": 19}
    page = report(Sample.from_histories(histories), ["auto", "chao2"])
    close = [row["estimate"] for row in models(Sample.from_histories(histories)) if row["delta_aic"] <= 2]
    assert f"of the lowest AIC give totals of {min(close):,.0f} to {max(close):,.0f}." in text_of(page, "answer")
    assert '<th scope="col" class="number">Estimate</th>' in page.partition('id="section-1"')[2]
    assert "capture histories of 370 classes over 3 occasions" in check_methods(page)
    assert "Shannon" not in page


@pytest.mark.parametrize(
    ("frequencies", "words"),
    [
        ({1: 30, 2: 22, 3: 15, 4: 9, 5: 5, 6: 3, 9: 1}, "Sanathanan's"),
        ({1: 30, 2: 10, 3: 5, 4: 2, 5: 1, 7: 1}, "profile"),
    ],
)
def test_the_methods_name_the_interval_that_was_used(frequencies, words):
    registry = registry_of(plugins=["coverage", "mixture", "uncertainty"])
    page = report(Sample.from_frequencies(frequencies), ["negative-binomial", "chao1"], registry=registry)
    assert words in check_methods(page)


def numbers_after(words, text):
    found = re.search(re.escape(words) + r" ([\d.]+)(?: \(95% interval ([\d.]+) to ([\d.]+)\))?", text)
    return [float(x.rstrip(".")) for x in found.groups() if x]


def test_diversity_and_forecast_are_those_of_the_finite_whole():
    counts = np.array([1] * 55 + [2] * 10 + [3] * 5 + [6, 9, 20])
    sample, shares = Sample.from_counts(counts), counts / counts.sum()
    observed = np.exp(-shares @ np.log(shares))
    census, most, half = (report(sample, ["auto", "chao-lin"], fraction=share) for share in (1, 0.9, 0.5))
    shannon = [numbers_after("number of classes) is", text_of(page, "answer")) for page in (census, most, half)]
    assert shannon[0] == pytest.approx([observed], abs=0.05)
    assert observed < shannon[1][0] < shannon[2][0]
    assert shannon[1][2] < unseen.estimate(sample, fraction=0.9).estimate
    assert "have no interval" in check_methods(census)
    assert "size of the whole" in check_methods(most)
    total = unseen.estimate(sample, fraction=0.9)
    rest = [x - sample.observed for x in (total.estimate, total.lower, total.upper)]
    assert numbers_after("times the effort is", text_of(most, "answer")) == pytest.approx(rest, abs=0.05)


def in_groups(*groups, by="group", empty=()):
    """Three samples for each name. The later groups are the richer."""
    rng = np.random.default_rng(5)
    lines = [f"site,{by}," + ",".join(f"sp{i}" for i in range(200))]
    for place, name in enumerate(np.repeat(groups, 3)):
        shares = (np.arange(200) < 40 + 50 * (place // 3)) / np.arange(5, 205)
        counts = rng.multinomial(300, shares / shares.sum()) * (place not in empty)
        lines.append(f"s{place},{name}," + ",".join(map(str, counts)))
    return unseen.read(StringIO("\n".join(lines)), by=by)


def test_one_set_of_samples_serves_all_the_means():
    samples = in_groups("A", "B", "C", empty=[1, 6, 7, 8])
    page = report(samples, ["chao1", "ace"])
    results = text_of(page, "overview")
    assert "A (3 samples), B (3) and C (3). All means leave out 4 samples with nothing observed (s1, s6," in results
    mean = fmean([samples[0].observed, samples[2].observed])
    assert numbers_after("observed per sample is", results) == pytest.approx([mean], abs=0.5)
    assert "leaving out" not in results
    assert "A 2 300 (0)" in text_of(page, "groups")
    assert "All means leave out" in check_methods(page)


@pytest.mark.parametrize("samples", [in_groups("A", "B"), study(by="habitat"), study()[:1]])
def test_a_lower_bound_is_never_called_the_total(samples, drawn):
    page = report(samples, ["chao1", "ichao1"], detail=[])
    text = " ".join([text_of(page), *drawn * (len(samples) > 1)])
    assert not re.search("estimated total|total richness|estimated richness|Total (species|taxa)", text, re.IGNORECASE)
    assert "stimated lower bound" in text


@pytest.mark.parametrize("tie", [377.5, 412.5, 20.25])
def test_a_mean_at_a_tie_is_printed_alike_however_it_was_computed(tie):
    assert len({rounded(tie + error, 0.8 * tie, 1.2 * tie)[0] for error in (-1e-12, 0, 1e-12)}) == 1


@pytest.mark.parametrize(
    ("by", "groups", "words"),
    [
        ("dose", ["1", "2", "10"], r"in dose 1 to [\d.]+ in dose 10.* dose \d+ is above dose 1\b"),
        ("class", ["first class", "second class"], r"higher in second class \(mean [\d.]+\) than in first class"),
        ("group", ["shallow", "deep"], r"higher in the deep group \(mean"),
    ],
)
def test_levels_are_named_as_people_name_them(by, groups, words):
    page = report(in_groups(*groups, by=by), ["chao1", "ace"], detail=[])
    assert re.search(words, text_of(page, "overview"))
    assert "C(" not in text_of(page)
    assert ("as categories" in check_methods(page)) == (by == "dose")


def test_the_methods_hold_nothing_that_only_a_user_of_the_package_would_understand():
    page = report(in_groups("A", "B"), ["auto", "chao1"], detail=[])
    methods = check_methods(page)
    assert "given by the central credible interval of the posterior distribution (Gelman et al. 2013)." in methods
    assert "its own allowance for the skewness" in methods
    assert f"unseen {unseen.__version__}," in methods
    assert "tabulated separately" in methods
    assert "single samples are under “Each sample”" in text_of(page, "section-1")
    assert "Each sample" in headings(page)


def test_a_one_sided_limit_is_called_one():
    page = report(Sample.from_histories({"100": 90, "010": 70, "001": 30, "110": 25, "101": 14}), ["auto", "chao2"])
    assert "one-sided 95% confidence limit, whereas the interval is two-sided" in text_of(page, "answer")


def test_one_precision_serves_a_sentence_and_a_column_of_coverages():
    class Two(unseen.ReportSection):
        name = "two"

        def blocks(self, data, options):
            yield unseen.ReportValues({"x": [(95.2, 85.1, 107.3), (75.8, 67.8, 84.4)]}, finding="first")
            yield unseen.ReportValues({"y": [(95.2, 85.1, 107.3), (1.31, 1.22, 1.44)]}, finding="second")

    samples = [Sample.from_counts([1, 1, 2, 3, n], name=name) for name, n in [("a", 93), ("b", 993)]]
    page = text_of(report(samples, ["chao1", "ace"], detail=[], registry=registry_of(Two())))
    assert "first is 95 (95% interval 85 to 107) in a and 76 (68 to 84) in b." in page
    assert "second is 95.2 (95% interval 85.1 to 107.3) in a and 1.3 (1.2 to 1.4) in b." in page
    assert re.search(r" 100 98\.0% .* 1,000 99\.8% ", page)


@pytest.mark.parametrize("p", [0.00018, 3e-7])
def test_a_p_value_is_the_same_in_its_sentence_and_its_table(monkeypatch, p):
    monkeypatch.setattr("unseen_compare._fit.Combination.p_value", p)
    page = report(in_groups("A", "B"), ["chao1", "ace"], detail=[])
    told = re.findall(r"; p [=<] ([\d.]+)\)", text_of(page, "overview"))
    assert len(told) == 2
    assert all(re.search(rf">(&lt;)?{text}</td>", page) for text in told)


def test_a_sample_larger_than_its_whole_has_no_diversity_or_forecast():
    samples = [Sample.from_counts([1] * 9 + [2, 2, 3, n], name=name) for name, n in [("fits", 4), ("over", 400)]]
    page = report(samples, ["auto", "chao-lin"], population=100, detail=[])
    assert text_of(page, "overview").count(" in fits") == 4
    assert text_of(page, "overview").count(" in over") == 1
