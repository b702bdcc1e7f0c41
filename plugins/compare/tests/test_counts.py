"""Comparing samples of counts: depth, the command, the plot and the report's section."""

import json

import numpy as np
import pytest
from click.testing import CliRunner
from matplotlib.figure import Figure

import unseen
from unseen import Sample
from unseen._cli import main
from unseen_compare import compare, plot, unseen_report_sections
from unseen_compare._depth import thinned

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
    rows = [["taxon", *GROUPS], *([f"t{i}", *row] for i, row in enumerate(counts(600).T))]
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
    assert [member.depth for member in auto[0].samples] == pytest.approx([500] * 10, rel=0.15)


def test_subsampling_filtered_counts_is_warned_of():
    table = counts(5000)
    filtered = Sample.from_table(np.where(table > 1, table, 0), samples_in="rows", names=GROUPS)
    assert "subsampled-filtered" in codes(compare(filtered, GROUPS, "group", method="chao1"))
    assert "subsampled-filtered" not in codes(compare(samples(5000), GROUPS, "group", method="chao1"))


def test_like_depths_are_left_alone():
    given = samples(600)
    result = compare(given, GROUPS, "group", method="chao1")
    assert codes(result) == {"lower-bounds"}
    assert result.coefficients == compare(unseen.estimate_many(given, "chao1"), GROUPS, "group").coefficients


@pytest.mark.parametrize("classes", [900, 10**10])
@pytest.mark.parametrize(("occasions", "missed"), [(None, 0.7**3), (10, 7 * 6 * 5 / (10 * 9 * 8))])
def test_thinning_misses_the_expected_share(classes, occasions, missed):
    less = thinned(Sample.from_frequencies({3: classes}, occasions=occasions), 0.3, np.random.default_rng(0))
    assert less.observed / classes == pytest.approx(1 - missed, abs=2 / classes**0.5)
    assert less.occasions == (occasions and 3)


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
    assert "Richness per sample (not pooled)" in text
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


def test_the_report_section(files):
    given, (section,) = samples(5000), unseen_report_sections()
    results, registry = unseen.estimate_many(given, "chao1"), unseen.Registry.installed()
    data = unseen.ReportData(samples=given, results=results, method="chao1", level=0.95, seed=0, registry=registry)
    assert list(section.blocks(data, section.Options())) == []
    table, *rest, picture = section.blocks(data, section.Options(metadata="meta.csv", formula="group"))
    assert table.rows[1]["estimate"] == compare(given, GROUPS, "group", method="chao1").coefficients[1].estimate
    assert "depth-subsampled" in {getattr(block, "code", None) for block in rest}
    assert picture.draw(Figure().subplots()).get_xlabel() == "group"
