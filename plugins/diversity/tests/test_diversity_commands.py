"""The two commands, their plots, and the report's section."""

import csv
import io
import json
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
from click.testing import CliRunner
from matplotlib.figure import Figure

import unseen
from unseen._cli import main
from unseen.toolkit import figures
from unseen_diversity import diversities, plot, shared, unseen_report_sections

PLOTS = """plot,habitat,oak,ash,elm,yew,fir,box
p1,wood,9,1,0,2,1,0
p2,wood,4,0,1,0,1,1
=p3,hedge,1,5,2,0,0,1
$p_4^$,hedge,2,3,0,1,0,0
p5,hedge,0,0,0,0,0,0
"""


@pytest.fixture(autouse=True)
def plots(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "plots.csv").write_text(PLOTS)


def run(command, *arguments):
    given = [command, "plots.csv", "--samples-in", "rows", *arguments]
    return CliRunner().invoke(main, given, catch_exceptions=False)


def test_diversity_by_group():
    rows = json.loads(run("diversity", "--by", "habitat", "--incidence", "--format", "json").stdout)
    assert [(row["sample"], row["q"], row["unit"]) for row in rows] == [
        (name, q, "occasions") for name in ("wood", "hedge") for q in (0, 1, 2)
    ]
    labelled = json.loads(run("diversity", "--by", "habitat", "--form", "shannon", "--format", "json").stdout)
    assert [(row["group"], row["status"]) for row in labelled[3:]] == [("hedge", "ok"), ("hedge", "inapplicable")]


@pytest.mark.parametrize("command", ["diversity", "shared"])
def test_workers_change_nothing(command):
    assert run(command, "--format", "csv", "-j", "2").stdout == run(command, "--format", "csv").stdout


@pytest.mark.parametrize("command", ["diversity", "shared"])
def test_names_stay_text_and_an_empty_sample_is_explained(command, tmp_path):
    done = run(command, "--format", "csv", "--plot", "plot.svg")
    assert "'=p3" in done.stdout
    assert "Nothing was observed" in done.stderr
    assert ElementTree.parse(tmp_path / "plot.svg").getroot().tag.endswith("svg")
    assert "Nothing was observed" in run(command).stdout


def test_the_guesses_of_the_reading_come_with_every_result():
    guess = unseen.Caveat("guessed-axis", "The samples were taken to be the rows.")
    assert all(guess in one.warnings for one in diversities([replace(unseen.example("tomato"), warnings=(guess,))]))


def test_json_and_csv_hold_the_rows_of_the_function():
    expected = shared(unseen.read("plots.csv", samples_in="rows")).to_rows()
    records = json.loads(run("shared", "--format", "json").stdout)
    assert records == [row | {"level": 0.95, "format_version": 1} for row in expected]
    cells = [{key: "" if x is None else str(x).replace("=", "'=") for key, x in row.items()} for row in records]
    assert list(csv.DictReader(io.StringIO(run("shared", "--format", "csv").stdout))) == cells


def test_the_matrix_is_square_and_lacks_the_sample_with_no_distance():
    done = run("shared", "--matrix", "--index", "morisita")
    heading, *rows = csv.reader(io.StringIO(done.stdout), delimiter="\t")
    assert heading == ["", *(row[0] for row in rows)] == ["", "p1", "p2", "'=p3", "$p_4^$"]
    expected = shared(unseen.read("plots.csv", samples_in="rows")[:4]).distances("morisita")
    assert np.array([row[1:] for row in rows], float).tolist() == expected.tolist()
    assert "leaves out p5" in done.stderr
    assert "writes '=p3' as '=p3." in done.stderr


def test_scikit_bio_reads_the_matrix():
    skbio = pytest.importorskip("skbio")
    run("shared", "--matrix", "--by", "habitat", "--pool", "-o", "distances.tsv")
    assert skbio.DistanceMatrix.read("distances.tsv").ids == ("wood", "hedge")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("diversity", "--q", "one"), "'one' is not a number"),
        (("diversity", "--size", "10,000"), "write 10000"),
        (("diversity", "--size", "5", "--equal", "size"), "only one of"),
        (("diversity", "--plot", "plot.gif"), ".svg"),
        (("shared", "--index", "morisitta"), "morisita"),
        (("shared", "--matrix", "--index", "shared"), "needs a similarity"),
        (("shared", "--pool"), "two samples"),
    ],
)
def test_a_wrong_call_gets_its_cause(arguments, words):
    done = run(*arguments)
    assert (done.exit_code, words in done.stderr) == (2, True)


def test_profiles_are_coloured_by_group_and_a_heat_map_is_sorted_by_it():
    study = unseen.read("plots.csv", samples_in="rows", by="habitat")
    axes = plot(diversities(study))
    assert [line.get_color() for line in axes.lines] == [figures.pen(place).colour for place in (1, 0, 1, 0)]
    assert [text.get_text() for text in axes.get_legend().get_texts()][::2] == ["hedge", "wood"]
    axes = plot(shared(study[::2] + study[1:2]))
    assert [label.get_text() for label in axes.get_xticklabels()] == ["p1", "p2", "=p3", "p5"]


def section_blocks(samples):
    data = unseen.ReportData(
        samples=samples, results=[], method=None, level=0.95, seed=0, registry=unseen.Registry.installed()
    )
    return list(unseen_report_sections()[0].blocks(data, unseen.Options()))


def test_the_section_has_a_profile_and_values_unless_the_tail_is_lumped_or_the_classes_are_marked():
    trees = unseen.example("trees-old-growth")
    _, values, _, picture = section_blocks([trees, unseen.Sample.from_counts([])])
    assert picture.draw(Figure().subplots()).lines
    for (found, blank), expected in zip(values.columns.values(), diversities([trees], [1, 2]), strict=True):
        assert (found, blank) == ((expected.estimate, expected.lower, expected.upper), (None, None, None))
    assert section_blocks([unseen.example("butterfly")]) == []
    assert section_blocks([unseen.Sample.from_histories({"10": 18, "01": 10, "11": 20})]) == []
