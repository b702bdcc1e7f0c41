"""Comparing samples of counts: depth, the command, the plot and the report's section."""

import json
import re
from dataclasses import replace

import numpy as np
import pytest
from click.testing import CliRunner
from matplotlib.figure import Figure
from scipy import stats

import unseen
from unseen import Sample
from unseen._cli import main
from unseen_compare import compare, plot, unseen_report_sections
from unseen_compare._subsamples import subsamples

GROUPS = {f"s{i}": {"group": "AB"[i // 5]} for i in range(10)}


def counts(deep, seed=0):
    rng = np.random.default_rng(seed)
    shares = rng.lognormal(0, 1.5, 500)
    return np.array([rng.multinomial(n, shares / shares.sum()) for n in [500] * 5 + [deep] * 5])


def samples(deep, seed=0):
    return Sample.from_table(counts(deep, seed), samples_in="rows", names=GROUPS)


def codes(result):
    return {warning.code for warning in result.warnings}


def run(*arguments, **settings):
    return CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False, **settings)


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rows = [["taxon", *GROUPS], *([f"t{i}", *row] for i, row in enumerate(counts(505).T))]
    (tmp_path / "table.csv").write_text("".join(",".join(map(str, row)) + "\n" for row in rows))
    (tmp_path / "meta.csv").write_text("id,group\n" + "".join(f"{s},{row['group']}\n" for s, row in GROUPS.items()))
    return tmp_path


def test_depth_alone_makes_a_difference_unless_it_is_evened_out():
    studies = [samples(5000, seed) for seed in range(12)]
    own, auto = ([compare(s, GROUPS, "group", method="chao1", depth=d) for s in studies] for d in ("own", "auto"))
    assert sum(result.global_test.p_value < 0.05 for result in own) >= 9
    assert sum(result.global_test.p_value < 0.05 for result in auto) <= 1
    assert ("depth-confounded" in codes(own[0]), own[0].subsampled) == (True, False)
    assert ("depth-subsampled" in codes(auto[0]), auto[0].subsampled) == (True, True)
    assert [member.depth for member in auto[0].samples] == [auto[0].depth] * 10 == [500] * 10


def test_subsampling_filtered_counts_is_warned_of():
    table = counts(5000)
    filtered = Sample.from_table(np.where(table > 1, table, 0), samples_in="rows", names=GROUPS)
    assert "subsampled-filtered" in codes(compare(filtered, GROUPS, "group", method="chao1"))
    assert "subsampled-filtered" not in codes(compare(samples(5000), GROUPS, "group", method="chao1"))


def test_like_depths_are_left_alone():
    given = samples(505)
    result = compare(given, GROUPS, "group", method="chao1")
    assert codes(result) == {"lower-bounds"}
    assert result.coefficients == compare(unseen.estimate_many(given, "chao1"), GROUPS, "group").coefficients


@pytest.mark.parametrize("classes", [90, 900, 10**10])
@pytest.mark.parametrize("occasions", [None, 10])
def test_subsamples_average_to_the_expected_table(classes, occasions):
    sample = Sample.from_frequencies({3: classes, 8: classes}, occasions=occasions)
    total = occasions or sample.individuals
    parts = subsamples(sample, 3 * total // 10)
    for k in range(1, 5):
        chances = (
            stats.binom.pmf(k, [3, 8], 0.3) if total > 1e9 else stats.hypergeom.pmf(k, total, [3, 8], 3 * total // 10)
        )
        assert np.mean([part.f(k) for part in parts]) == pytest.approx(
            classes * chances.sum(), abs=2 / len(parts), rel=1e-6
        )
    assert {part.occasions for part in parts} == {occasions and 3}


def test_a_very_common_class_is_subsampled_too():
    parts = subsamples(Sample.from_frequencies({1: 50, 10**15: 2}), 10**14)
    assert [part.individuals for part in parts] == pytest.approx([10**14] * len(parts), rel=1e-5)


def test_the_mean_estimate_is_that_of_many_random_subsamples():
    rng, found, expected = np.random.default_rng(0), [], []
    for _ in range(20):
        whole = rng.multinomial(400, rng.dirichlet([0.4] * 30))
        draws = rng.multivariate_hypergeometric(whole, 40, 4000)
        f1, f2 = (draws == 1).sum(axis=1), (draws == 2).sum(axis=1)
        expected.append(np.mean((draws > 0).sum(axis=1) + f1 * (f1 - 1) / (2 * f2 + 2)))
        parts = subsamples(Sample.from_counts(whole), 40)
        found.append(np.mean([s.observed + s.f(1) * (s.f(1) - 1) / (2 * s.f(2) + 2) for s in parts]))
    assert found == pytest.approx(expected, rel=0.04)  # One random subsample is off by about 25%.


def test_the_seed_plays_no_part_in_equalising():
    one, other = (compare(samples(5000), GROUPS, "group", method="ace", rng=seed) for seed in (0, 1))
    assert one.subsampled
    assert one.coefficients == other.coefficients
    assert all(mean.mean > mean.observed > 0 for mean in one.means)


def at_depths(**depths):
    rng = np.random.default_rng(0)
    shares = rng.dirichlet([1] * 300)
    made = [
        Sample.from_counts(rng.multinomial(n, shares), name=f"{g}{i}") for g in depths for i, n in enumerate(depths[g])
    ]
    return made, {sample.name: {"group": sample.name[0]} for sample in made}, "group"


def test_a_stray_sample_is_left_out_rather_than_set_the_depth():
    result = compare(*at_depths(a=[40] + [900] * 7, b=[9000] * 8), method="chao1")
    assert (result.depth, [item.sample for item in result.excluded]) == (900, ["a0"])


@pytest.mark.parametrize(
    ("keywords", "flag"), [({"method": "chao1"}, "depth"), ({"measure": "equal-coverage"}, "coverage")]
)
def test_a_shallow_group_is_named_and_the_advice_restores_the_others(keywords, flag):
    study = at_depths(a=[900] * 5, b=[2000] * 5, c=[60, 70])
    dragged = compare(*study, **keywords)
    (warning,) = (warning.message for warning in dragged.warnings if warning.code == "shallow-group")
    assert warning.startswith("Because of group c")
    advised = json.loads(warning.partition(f"--{flag} ")[2].split()[0])
    result = compare(*study, **keywords, **{flag: advised})
    assert getattr(result, flag) == advised > 2 * getattr(dragged, flag)
    assert [item.sample for item in result.excluded] == ["c0", "c1"]
    assert "shallow-group" not in codes(result)


def test_incidence_data_are_equalised_by_occasions():
    rng = np.random.default_rng(0)
    chances = rng.beta(0.6, 4, 200)
    given = [
        Sample.from_counts(rng.binomial(n, chances), occasions=n, name=s)
        for s, n in zip(GROUPS, [6] * 5 + [30] * 5, strict=True)
    ]
    result = compare(given, GROUPS, "group", method="chao2")
    assert (result.depth, result.depth_unit, "unequal-evenness" in codes(result)) == (6, "occasions", False)
    assert result.means[1].observed == pytest.approx(np.sum(1 - (1 - chances) ** 6), rel=0.03)


@pytest.mark.parametrize(
    "keywords", [{"method": "chao1"}, {"measure": "equal-size"}, {"measure": "equal-coverage"}, {"q": 1}]
)
def test_a_samples_own_warning_reaches_the_comparison(keywords):
    guess = unseen.Caveat("guessed-axis", "The samples may be the rows.")
    given = [replace(s, warnings=(guess,)) if s.name == "s9" else s for s in samples(5000)]
    assert (
        unseen.Caveat("guessed-axis", "s9: The samples may be the rows.")
        in compare(given, GROUPS, "group", **keywords).warnings
    )
    assert "guessed-axis" in codes(compare(unseen.estimate_many(given, "chao1").to_frame(), GROUPS, "group"))


def test_equal_size_compares_what_a_subsample_is_expected_to_hold():
    table = counts(5000)
    expected = [np.sum(1 - stats.hypergeom.pmf(0, row.sum(), row[row > 0], 300)) for row in table]
    result = compare(samples(5000), GROUPS, "group", measure="equal-size", depth=300)
    assert [member.estimate for member in result.samples] == pytest.approx(expected)
    assert "only 10.9% of the median sample" in result.warnings[0].message
    assert result.summary.startswith("Richness in 300 individuals")
    simpson = compare(samples(5000), GROUPS, "group", measure="equal-size", q=2)
    assert simpson.samples[0].estimate == pytest.approx(1 / np.sum((table[0] / 500) ** 2))
    assert simpson == compare(samples(5000), GROUPS, "group", measure="equal-size", index="hill-number:q=2")


def test_the_comparison_at_equal_coverage_stands_beside_the_default():
    given = samples(5000)
    alone = compare(given, GROUPS, "group", measure="equal-coverage")
    assert compare(given, GROUPS, "group", method="chao1").at_equal_coverage == alone
    assert alone.coverage == pytest.approx(min(1 - sample.f(1) / sample.individuals for sample in given), abs=0.002)
    assert max(member.depth for member in alone.samples) < 700


def shaped(seed, sigma=1.0, classes=400, depth=1200):
    rng = np.random.default_rng(seed)
    weights = [rng.lognormal(0, *shape) for shape in [(1, 400)] * 5 + [(sigma, classes)] * 5]
    return [
        Sample.from_counts(rng.multinomial(depth, w / w.sum()), name=s) for s, w in zip(GROUPS, weights, strict=True)
    ]


def test_unequal_evenness_is_told_from_unequal_richness():
    def warned(**second):
        results = [compare(shaped(seed, **second), GROUPS, "group", method="chao1") for seed in range(10)]
        return sum("unequal-evenness" in codes(result) for result in results)

    assert warned(sigma=2) == 10
    assert warned() + warned(classes=800) <= 1
    assert warned(sigma=1.5, classes=600, depth=2 * 10**5) == 0  # Too little is missed to matter.


def test_unequal_evenness_comes_before_the_tables(files):
    rows = [f"{s.name},t{j}-{i},{j}" for s in shaped(0, sigma=2) for j, f in s.frequencies.items() for i in range(f)]
    (files / "long.csv").write_text("\n".join(["sample,taxon,count", *rows]))
    arguments = ("compare", "long.csv", "--metadata", "meta.csv", "--formula", "group")
    text = " ".join(run(*arguments, "-m", "chao1").stdout.split())
    assert (
        text.index("Evenness differs")
        < text.index("does not show how their true totals")
        < text.index("Means at a depth of 1,200")
    )
    assert "Evenness differs" not in run(*arguments, "--measure", "equal-coverage", "--q", "1").stdout
    assert run(*arguments, "--table", "means", "--format", "csv").stdout.startswith("by,group,samples")


def test_without_a_measure_the_totals_are_compared_and_the_package_is_named():
    import unseen_coverage
    import unseen_uncertainty

    registry = unseen.Registry()
    registry.add_plugin(unseen_coverage)
    registry.add_plugin(unseen_uncertainty)
    result = compare(samples(5000), GROUPS, "group", method="chao1", registry=registry)
    assert (result.at_equal_coverage, result.subsampled) == (None, True)
    assert any(w.code == "evenness-unknown" and "unseen-diversity" in w.message for w in result.warnings)
    with pytest.raises(unseen.UsageError, match="unseen-diversity"):
        compare(samples(5000), GROUPS, "group", measure="equal-size", registry=registry)


@pytest.mark.parametrize(
    "keywords",
    [
        {"measure": "coverage"},
        {"q": -1},
        {"q": 1, "index": "hill-number"},
        {"q": 1, "method": "ace"},
        {"depth": 0},
        {"depth": 2.5},
        {"coverage": 0.9},
        {"measure": "equal-coverage", "coverage": 90},
        {"measure": "equal-coverage", "depth": 100},
        {"measure": "equal-size", "depth": "own"},
    ],
)
def test_options_that_do_not_fit(keywords):
    with pytest.raises(unseen.UsageError):
        compare(samples(500), GROUPS, "group", **keywords)


def test_the_plot_has_a_cell_for_each_combination_and_no_band_below_zero():
    cells = [(g, t) for t in ("10", "2") for g in ("wet", "dry") for _ in "12"]
    data = {f"s{i}": (y, 9) for i, y in enumerate([5, 40, 8, 9, 30, 2, 50, 4])}
    metadata = {name: {"g": g, "t": t} for name, (g, t) in zip(data, cells, strict=True)}
    for formula in ("g + C(t)", "g * C(t)"):
        result = compare(data, metadata, formula, reference={"g": "wet"})
        axes = plot(result)
        labels = [label.get_text().replace("\n", ":") for label in axes.get_xticklabels()]
        assert (
            labels == ["wet:2", "wet:10", "dry:2", "dry:10"] == [row["group"] for row in result.to_rows("means")][-4:]
        )
        assert min(member.fitted_lower for member in result.samples) < 0
        assert min(path.vertices[:, 1].min() for drawn in axes.collections for path in drawn.get_paths()) == 0


def test_counts_and_their_saved_estimates_give_the_same(files):
    common = ("--metadata", "meta.csv", "--formula", "group", "--format", "json", "-m", "ace")
    expected = json.loads(run("compare", "table.csv", *common).stdout)
    assert expected["coefficients"][1]["term"] == "group[B]"
    for name in ("saved.csv", "saved.json"):
        run("estimate", "table.csv", "-m", "chao1", "-m", "ace", "-o", name)
        assert json.loads(run("compare", name, *common).stdout)["coefficients"] == expected["coefficients"]
        assert "Choose one with -m" in run("compare", name, *common[:-2]).stderr


def test_estimates_with_their_covariates_and_depths():
    text = "sample,estimate,se,group,individuals\na,100,5,A,90\nb,110,6,A,100\nc,130,20,B,900\nd,150,25,B,1000\n"
    assert (
        "depth is confounded with group" in run("compare", "-", "--estimates", "--formula", "group", input=text).stdout
    )
    bad = run("compare", "-", "--estimates", "--formula", "group", input=text.replace("25", "-25"))
    assert (bad.exit_code, "SE of sample d" in bad.stderr) == (2, True)


def test_the_output_says_that_samples_are_not_pooled_and_lists_those_left_out(files):
    rows = ["1,0,1,0,0,1", "2,0,2,0,0,1", "3,0,3,0,0,1", "0,1,0,1,0,1", "0,2,0,2,0,1", "0,3,0,3,0,1"]
    table = "taxon,s0,s1,s5,s6,s7,other\n" + "".join(f"t{i},{row}\n" for i, row in enumerate(rows))
    arguments = ("compare", "-", "--metadata", "meta.csv", "--formula", "1", "-m", "chao1")
    text = run(*arguments, input=table).stdout
    assert "Lower bound for richness per sample (not pooled)" in text
    assert float(text.partition("Intercept")[2].split()[0]) == pytest.approx(3, abs=0.5)
    for shown in (text, run(*arguments, "--format", "csv", input=table).stderr):
        assert "Left out s7: It has no estimate. Nothing was observed." in shown
        assert "Left out other: It is not in the metadata." in shown


def test_the_metadata_is_never_overwritten(files):
    before = (files / "meta.csv").read_text()
    assert run("compare", "table.csv", "--metadata", "meta.csv", "--formula", "group", "-o", "meta.csv").exit_code == 2
    assert (files / "meta.csv").read_text() == before


def test_a_level_stays_text_in_the_picture(files):
    (files / "meta.csv").write_text((files / "meta.csv").read_text().replace("A", "$\\bad{$"))
    run("compare", "table.csv", "--metadata", "meta.csv", "--formula", "group", "-m", "chao1", "--plot", "groups.png")
    assert (files / "groups.png").read_bytes().startswith(b"\x89PNG")


def test_the_plot_shows_the_estimates_and_the_fit():
    result = compare(
        samples(600), {s: {"age": i * i} for i, s in enumerate(GROUPS)}, "age", method="chao1", scale="log"
    )
    points, line = plot(result).lines
    assert points.get_xydata().tolist() == [[m.covariates["age"], m.estimate] for m in result.samples]
    assert line.get_ydata().tolist() == [m.fitted for m in result.samples]


def section_blocks(given, **options):
    (section,) = unseen_report_sections()
    results, registry = unseen.estimate_many(given, "chao1"), unseen.Registry.installed()
    data = unseen.ReportData(samples=given, results=results, method="chao1", level=0.95, seed=0, registry=registry)
    return list(section.blocks(data, section.Options(**options)))


def test_the_report_section(files):
    given = samples(5000)
    assert section_blocks(given) == []
    *rest, prose, picture = section_blocks(given, metadata="meta.csv", formula="group")
    _, pairs, coefficients = (block for block in rest if isinstance(block, unseen.ReportTable))
    (pair,) = compare(given, GROUPS, "group", method="chao1").pairs
    assert pairs.rows[0]["Difference"] == (pair.estimate, pair.lower, pair.upper)
    assert coefficients.rows[1]["Coefficient"] == pytest.approx(pairs.rows[0]["Difference"])
    assert "depth-subsampled" in {getattr(block, "code", None) for block in rest}
    assert "a common depth of 500 individuals" in prose.methods
    assert "Holm" not in prose.methods + prose.citation
    assert picture.draw(Figure().subplots()).get_xlabel() == "group"


def test_the_report_section_compares_the_samples_own_groups_even_if_they_are_numbers():
    given = [replace(sample, group=str(place % 3)) for place, sample in enumerate(samples(500))]
    *rest, prose, _ = section_blocks(given)
    means, pairs = (block.rows for block in rest if isinstance(block, unseen.ReportTable))
    assert ([(row["group"], row["Samples"]) for row in means], len(pairs)) == ([("0", 4), ("1", 3), ("2", 3)], 3)
    assert "their own depths, of 500 individuals" in prose.methods
    assert "Holm" in prose.methods
    assert "Holm" in prose.citation
    assert "common depth of 300 individuals" in section_blocks(given, depth="300")[-2].methods


def test_the_report_section_compares_the_rest_when_the_first_group_is_left_out():
    given = [replace(sample, group=GROUPS[sample.name]["group"]) for sample in samples(500)]
    prose = section_blocks([replace(Sample.from_counts([], name="blank"), group="0"), *given])[-2]
    assert "10 of the 11 samples" in prose.results
    assert "left out sample blank" in prose.methods


def test_the_report_section_tests_nothing_without_replicates():
    text, prose = section_blocks([replace(sample, group=sample.name) for sample in samples(500)])
    assert "no test" in text
    assert not prose.methods


def test_a_stray_that_stays_in_is_named_and_the_advice_leaves_it_out():
    given, *design = at_depths(a=[2000] * 5 + [12], b=[2000] * 6)
    for data in (unseen.estimate_many(given, "chao1"), given):
        (warning,) = (w.message for w in compare(data, *design).warnings if w.code == "shallow-samples")
        assert "a5 (12)" in warning
    followed = compare(given, *design, depth=int(warning.partition("--depth ")[2].split()[0]))
    assert [item.sample for item in followed.excluded] == ["a5"]
    assert not codes(followed) & {"shallow-samples", "scatter-below-errors"}


def test_a_weak_sign_of_unequal_evenness_concludes_no_difference():
    results = [compare(shaped(seed, sigma=1.15), GROUPS, "group", method="chao1") for seed in range(25)]
    texts = [w.message for result in results for w in result.warnings if w.code == "unequal-evenness"]
    assert {("may differ" in text, "You can conclude" in text) for text in texts} == {(True, False), (False, True)}


@pytest.mark.parametrize("name", ["saved.csv", "saved.json"])
def test_a_warning_from_reading_survives_a_file_of_estimates(files, name):
    guess = unseen.Caveat("guessed-axis", "The samples may be the rows.")
    results = unseen.estimate_many([replace(s, warnings=(guess,)) for s in samples(505)], "chao1")
    if name.endswith("csv"):
        results.to_frame().to_csv(name, index=False)
    else:
        (files / name).write_text(json.dumps([result.model_dump(mode="json") for result in results]))
    assert guess.message in run("compare", name, "--metadata", "meta.csv", "--formula", "group").stdout


def test_a_notebook_shows_both_sentences_in_the_studys_words(files):
    study = unseen.read("table.csv", words="OTUs,reads")
    result = compare(study, {name: {"g": f"{row['group']} class"} for name, row in GROUPS.items()}, "g", method="ace")
    for shown in (
        " ".join(repr(result).split()),
        result._repr_html_(),
        " ".join(repr(result.at_equal_coverage).split()),
    ):
        assert re.search(r"\d OTUs? \(", shown)
        assert "% coverage" in shown
        assert "B class" in shown
        assert "classes" not in shown
    assert "OTU" not in result.model_dump_json()


def test_the_text_has_one_precision_and_plain_english():
    rows = ["a,53.3,1,A", "b,53.4,1,A", "c,53.2,1,A", "d,42.3,1,B", "e,62.3,1,B", "f,52.3,1,B", "g,5,1,", "h,6,1,"]
    text = "\n".join(["sample,estimate,se,group", *rows])
    shown = " ".join(run("compare", "--estimates", "--formula", "group", input=text).stdout.split())
    assert "group A (mean 53) and group B (mean 52): the difference is 1 class (" in shown
    assert "Left out 2 samples (g and h), each because the metadata gives it no group." in shown
    weighted = run("compare", "--estimates", "--formula", "group", "--correction", "none", input=text).stdout
    assert re.search(r"beyond their errors: \d\d(\.\d)? \(SD", weighted)
    assert re.search(r"group\[B\] [-\d ]+ ([\d.]+) Global", shown)[1] == re.search(r"p = ([\d.]+)\)", shown)[1]


def test_the_plot_is_in_natural_order_and_marks_a_band_that_runs_off():
    values = {"G1": (50, 52, 51), "G10": (5, 95), "G2": (60, 61, 63)}
    data = {f"{group}-{y}": (y, 1) for group, these in values.items() for y in these}
    result = compare(data, {name: {"g": name.partition("-")[0]} for name in data}, "g")
    axes = plot(result)
    assert [label.get_text() for label in axes.get_xticklabels()] == ["G1", "G2", "G10"]
    assert [c.term for c in result.coefficients] == ["Intercept", "g[G10]", "g[G2]"]
    top = axes.get_ylim()[1]
    assert result.means[1].upper > top
    assert [line.get_xdata()[0] for line in axes.lines if list(line.get_ydata()) == [top]] == pytest.approx([2])


def test_the_groups_of_a_crowd_are_drawn_in_turns():
    data = {f"s{i}": (100 + i * 7 % 13, 1) for i in range(120)}
    metadata = {name: {"g": "ab"[i // 60], "x": i % 60} for i, name in enumerate(data)}
    layers = [bars.lines[0] for bars in plot(compare(data, metadata, "g + x"), by="x").containers]
    assert [(line.get_marker(), len(line.get_xdata())) for line in layers] == [("o", 20), ("s", 20)] * 3
