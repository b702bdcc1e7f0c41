import base64
import html
import re
from concurrent.futures import ThreadPoolExecutor

import pytest
from markupsafe import Markup

import unseen
from unseen import Sample
from unseen_report import _style, report

counts, table = Sample.from_counts, Sample.from_frequencies
BUTTERFLY = unseen.example("butterfly")
SMALL = counts([1, 1, 1, 4, 9], name="small")


class Doubler(unseen.Estimator):
    """Doubles the singletons."""

    name = "doubler"
    citation = "A rule of thumb: Ames, Baker and Cole (2001), Notes 1, 2–3"

    def fit(self, sample, options, context):
        details = {"assumption": "Each singleton stands for two.", "assumption_free_lower": 650.2}
        return unseen.Fit(2.0 * sample.f(1), details=details)


class Broken(unseen.Estimator):
    name = "broken"

    def fit(self, sample, options, context):
        raise RuntimeError("out of order")


def registry_of(*extra, plugins=("coverage", "uncertainty")):
    registry = unseen.Registry.installed(only=plugins)
    for item in extra:
        registry.add(item)
    return registry


def section(blocks, **members):
    members = {"name": "extra", "title": "Extra", "blocks": lambda self, data, options: blocks(data, options)} | members
    return type("Extra", (unseen.ReportSection,), members)()


def text_of(page, part=None):
    if part:
        page = re.search(rf'<section id="{part}".*?</section>', page, re.DOTALL)[0]
    return " ".join(html.unescape(re.sub(r"<(script|style)>.*?</\1>|<[^>]*>", " ", page, flags=re.DOTALL)).split())


@pytest.fixture
def undrawn(monkeypatch):
    """Builds each figure but skips its layout, which is most of a report's time."""
    monkeypatch.setattr(_style, "svg", lambda plot, width: _style.figure(plot, width) and b"")


def test_one_sample_has_every_part_in_order(undrawn):
    page = report(BUTTERFLY, "chao1", bootstrap=False)
    parts = re.findall(r'<section id="([a-z]+)"', page)
    assert parts == ["answer", "warnings", "comparison", "plots", "methods"]
    assert text_of(page, "answer").startswith(
        "The population is estimated to hold at least 714 classes (95% interval 679 to 770); "
        "620 classes were observed among 9,031 individuals."
    )
    assert len(re.findall("<figure>", page[page.index('id="plots"') :].partition("</section>")[0])) == 6
    comparison = text_of(page, "comparison")
    assert all(f" {name} " in comparison for name, method in unseen.estimators().items() if "abundance" in method.data)
    assert re.search(r"npmle [^≥]*? 724 not computed", comparison)
    assert "--bootstrap adds them" in comparison
    methods = text_of(page, "methods")
    for words in ["(Chao 1984; Chao 1987)", "Biometrics 43, 783–791", "form=classic", f"unseen {unseen.__version__}"]:
        assert words in methods
    assert page.isascii()


def test_a_named_method_gets_its_bootstrap_with_the_numbers_of_estimate(undrawn):
    result = unseen.estimate(BUTTERFLY, "mao-lindsay:order=max", rng=7, level=0.9)
    registry = registry_of(plugins=["coverage", "moments", "uncertainty"])
    page = report(BUTTERFLY, ["chao1", "mao-lindsay:order=max"], bootstrap=False, rng=7, level=0.9, registry=registry)
    assert f"751 {result.lower:,.0f} to {result.upper:,.0f} {result.se_method}" in text_of(page, "comparison")
    assert "jackknife" not in text_of(page)
    assert "random seed 7" in text_of(page, "methods")


def test_a_strangers_estimator_is_enough_by_itself(undrawn):
    page = report(BUTTERFLY, "doubler", registry=registry_of(Doubler(), plugins=()))
    answer, methods = text_of(page, "answer"), text_of(page, "methods")
    assert "an estimated 856 classes (with no interval)" in answer
    assert "at least 650" in answer
    assert "unseen-uncertainty adds them" in text_of(page, "warnings")
    assert (
        "(Ames et al. 2001): doubles the singletons. It rests on an assumption: each singleton stands for two."
        in methods
    )
    assert "References Ames, Baker and Cole (2001)" in methods
    assert "unseen-moments" in text_of(page, "plots")


def test_a_method_that_raises_is_reported_and_the_others_remain(undrawn):
    with pytest.warns(RuntimeWarning, match="broken failed on small: .*out of order"):
        page = report(SMALL, registry=registry_of(Broken(), Doubler()))
    assert re.search("doubler Doubles the singletons. 11(\\.0)? .* broken – – failed .*out of order", text_of(page))


@pytest.mark.parametrize(
    ("sample", "words"),
    [
        (counts([0, 0]), "Nothing was observed in this sample"),
        (counts([25]), "1 class was observed among 25 individuals"),
        (counts([2, 2, 3, 8, 15, 40, 120]), "does not show that none were missed"),
        (table({1: 90000, 2: 1}), "Almost nothing was seen twice"),
        (table({1: 10**10, 2: 10**9, 3: 10**8, 2**63 - 1: 1}), "11,100,000,001 classes were observed"),
        (table({}, abundant=10), "10 classes were observed, but chao1 cannot estimate"),
        (counts([1, 1, 2], occasions=2), "3 classes were observed over 2 occasions"),
    ],
)
def test_a_hard_sample_gets_a_page_that_says_what_is_wrong(undrawn, sample, words):
    text = text_of(report(sample, registry=registry_of(plugins=["coverage", "moments", "ratio"])))
    assert words in text
    assert not re.search(r"\b(nan|inf|None)\b(?! about the estimate| of the)", text)


def test_singletons_that_the_method_sets_aside_are_not_called_unobserved(undrawn):
    methods = ["breakaway:singletons=predicted", "wlrm"]
    answer = text_of(report(BUTTERFLY, methods, registry=registry_of(plugins=["ratio"])), "answer")
    assert "620 classes were observed among 9,031 individuals, of which the method trusts 502" in answer


def test_many_samples_open_with_an_overview_and_each_warning_once(undrawn):
    samples = [table({1: 2 * i, 2: 2, 9: 5}, name=f"s{i}") for i in range(1, 9)] + [counts([0], name="blank")]
    samples += [counts([2, 3, 4], name=f"filtered{i}") for i in range(6)]
    page = report(samples, "chao1:small_sample=false", detail="s[12]", registry=registry_of(Doubler()))
    parts = re.findall(r'<section id="([a-z]+)"', page)
    assert parts == ["overview", "warnings", "groups", "methods", "samples", "comparison", "details"]
    assert re.search(
        r"leave out 1 sample with nothing observed .*?, with a range of 3 to 87\.", text_of(page, "overview")
    )
    warnings = text_of(page, "warnings")
    assert warnings.count("no singletons") == 1
    assert "6 samples: filtered0, filtered1, filtered2 and 3 more" in warnings
    assert re.findall(r'<details class="sample" id="([^"]*)"', page) == ["sample-1", "sample-2"]
    assert re.search(r"doubler Doubles the singletons. 16 1.\d\d 1.00 14 ", text_of(page, "comparison"))
    assert "The method gave no estimate for 1 sample." in text_of(page, "methods")


def test_named_methods_become_columns_of_the_table_of_samples(undrawn):
    page = report([SMALL, BUTTERFLY], ["chao1", "doubler"], detail=[], registry=registry_of(Doubler()))
    assert re.search(r"butterfly 620 ≥ 714 679 to 770 856 \d+ to \d+ 9,031 99%", text_of(page, "samples"))


def test_the_page_is_the_same_with_workers():
    arguments = {"methods": ["chao1", "jackknife"], "registry": registry_of()}
    samples = [counts([1, 1, 3]), counts([0])]
    with ThreadPoolExecutor(2) as executor:
        assert report(samples, executor=executor, **arguments) == report(samples, **arguments)


def test_a_section_gets_the_data_and_its_options_and_cannot_write_html():
    class Options(unseen.Options):
        depth: int = 1

    def draw(axes):
        axes.semilogy([1, 1000], label="$\\frac{$\x01")
        axes.legend()

    def blocks(data, options):
        yield Markup(f"<i>{data.results[0].method} at {options.depth}</i>")
        yield unseen.Caveat("code", "<i>beware</i>")
        yield unseen.ReportTable([{"<i>": Markup("<i>"), "p": 0.012345, "n": None}], "<i>table</i>")
        yield unseen.ReportPlot(draw, '"><i>')

    extra = section(blocks, Options=Options, citation="Dunn (1999), Notes", methods_text=lambda *_: "We added more.")
    quiet = section(lambda *_: [], name="quiet", title="Quiet", citation="Unused (2000)")
    page = report(counts([0]), depth="3", registry=registry_of(extra, quiet))
    assert "<i>" not in page
    assert text_of(page, "section-1") == 'Extra <i>chao1 at 3</i> <i>beware</i> <i> p n <i> 0.0123 – <i>table</i> "><i>'
    assert re.search(r"We added more\..*Dunn \(1999\)", text_of(page, "methods"))
    assert not re.search("Quiet|Unused", page)
    svg = base64.b64decode(re.search('<img src="data:image/svg\\+xml;base64,([^"]*)', page)[1]).decode()
    assert ">$\\frac{$\ufffd<" in svg
    assert ">1,000<" in svg


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        (lambda: 1 / 0, "ZeroDivisionError"),
        (lambda: 3, "not int"),
        (lambda: unseen.ReportPlot(lambda axes: axes.nonsense(), ""), "AttributeError"),
        (lambda: unseen.ReportTable([1]), "TypeError"),
    ],
)
def test_a_section_that_fails_is_named_and_the_page_survives(fault, words):
    def blocks(data, options):
        yield "Before."
        yield fault()

    later = section(lambda *_: ["After."], name="later")
    with pytest.warns(RuntimeWarning, match=f"“Extra” could not be completed: .*{words}"):
        text = text_of(report(counts([0]), registry=registry_of(section(blocks), later)))
    assert re.search(rf"Before\. .*{words}.* After\. Methods", text)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"methods": "acee"}, "Did you mean ace"),
        ({"level": 95}, "between 0 and 1"),
        ({"detail": "big"}, "No sample matches 'big'"),
        ({"colour": "red"}, "no option 'colour'"),
    ],
)
def test_a_wrong_call_is_refused(arguments, words):
    with pytest.raises(unseen.UsageError, match=words):
        report(SMALL, registry=registry_of(), **arguments)


def test_the_coverage_of_incidence_data_allows_for_the_occasions(undrawn):
    lists = Sample.from_histories({"11": 450, "10": 1050, "01": 1050})
    # 1 − (2100/3000) × 2100/(2100 + 2 × 450), where Good's formula gives 30%.
    assert "Sample coverage 51%" in text_of(report(lists, "chao2", registry=registry_of()), "answer")


@pytest.mark.parametrize("method", ["chao1", "chao-bunge"])
def test_with_few_repeats_the_answer_leads_with_the_lower_limit(undrawn, method):
    sample = table({1: 500, 2: 4})
    least = unseen.toolkit.assumption_free_lower(sample, 0.9)
    answer = text_of(report(sample, method, level=0.9, registry=registry_of()), "answer")
    assert answer.startswith(
        f"The population holds at least {least:,.0f} classes (one-sided 90% confidence), and the data cannot"
    )
    assert f"At least {least:,.0f}" in answer
