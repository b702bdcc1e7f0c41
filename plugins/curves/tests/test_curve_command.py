"""The command, the plot and the report's section."""

import json
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from xml.etree import ElementTree

import pytest
from click.testing import CliRunner
from matplotlib.figure import Figure

import unseen
from unseen._cli import main
from unseen_curves import curve, curves, plot, unseen_report_sections

BEETLES = ("--example", "beetles-second-growth")


def run(*arguments, **settings):
    return CliRunner().invoke(main, ["curve", *map(str, arguments)], catch_exceptions=False, **settings)


def test_json():
    rows = json.loads(run(*BEETLES, "--sizes", "100,500,1952", "-m", "chao", "--format", "json").stdout)
    assert [(row["sample"], row["size"], round(row["estimate"], 4), round(row["coverage"], 6)) for row in rows] == [
        (BEETLES[1], 100, 44.2958, 0.746997),
        (BEETLES[1], 500, 100.8294, 0.903040),
        (BEETLES[1], 1952, 195.4248, 0.955912),
    ]
    assert all(row["lower"] < row["estimate"] < row["upper"] for row in rows)


def test_a_whole_curve_has_forty_points_and_passes_through_the_sample():
    rows = json.loads(run(*BEETLES, "--format", "json").stdout)
    assert (len(rows), rows[0]["size"], rows[-1]["size"]) == (40, 1, 1952)
    assert [(row["size"], row["estimate"]) for row in rows if row["part"] == "observed"] == [(976, 140)]


def test_times_are_of_each_samples_own_size():
    rows = json.loads(run(*BEETLES, "--example", "cottontails", "--times", "0.5,10", "--format", "json").stdout)
    assert [(row["size"], row["method"]) for row in rows] == [(size, "auto") for size in (488, 9760, 9, 180)]


def test_warnings_reach_standard_error_beside_json():
    assert "too far to mean much" in run(*BEETLES, "--coverage", "99%", "--format", "json").stderr


def test_it_says_whether_samples_are_pooled():
    table = "taxon,A,B\nt1,1,0\nt2,2,0\nt3,3,0\nt4,0,1\nt5,0,2\nt6,0,3\n"
    apart = run("-", "--sizes", 6, input=table).stdout
    assert [line.split()[:3] for line in apart.splitlines()[2:4]] == [["A", "6", "3.0"], ["B", "6", "3.0"]]
    assert "not pooled" in apart
    pooled = run("-", "--pool", "--sizes", 12, "--format", "json", input=table)
    assert (json.loads(pooled.stdout)[0]["estimate"], "pools 2 samples" in pooled.stderr) == (6, True)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("--sizes 0", "A size must"),
        ("--sizes nan", "A size must"),
        ("--sizes 10,000", "commas only between"),
        ("--coverage 95", "between 0 and 1"),
        ("--coverage 0.9 --sizes 5", "only one of sizes and coverage"),
        ("--level 95", "between 0 and 1"),
        ("--points 1000000", "from 3 to 1000"),
        ("--seed -1", "The seed"),
        ("-m chao1", "Choose from auto, chao,"),
        ("-m chao:form=classic", "no options"),
        ("--times 0", "times must"),
        ("--times 2 --sizes 5", "only one of sizes and times"),
        ("--at-least 0", "from 1 to 100"),
        ("--at-least 2 -m chao", "Use auto or rational-function"),
        ("--coverage 0.9 -m good-toulmin", "cannot find the size"),
        ("-m poison", "Did you mean poisson"),
        ("--plot curve.txt", ".svg"),
    ],
)
def test_a_wrong_call_is_refused(arguments, words):
    result = run(*BEETLES, *arguments.split())
    assert (result.exit_code, words in result.stderr) == (2, True), result.stderr


def test_workers_change_nothing():
    samples = [unseen.example("tomato"), unseen.example("cottontails")]
    with ThreadPoolExecutor(2) as pool:
        assert curves(samples, executor=pool) == curves(samples)


def test_the_plot_shows_the_curve():
    found = curve(unseen.example("beetles-second-growth"))
    solid, dashed, dot = plot(found).lines
    drawn = dict(map(tuple, [*solid.get_xydata(), *dashed.get_xydata()]))
    assert [drawn[point.size] for point in found.points] == [point.estimate for point in found.points]
    assert list(drawn.values()) == sorted(drawn.values())
    assert dot.get_xydata().tolist() == [[976, 140]]


@pytest.mark.parametrize("method", ["chao", "poisson"])
def test_the_band_by_coverage_is_the_one_that_a_table_at_those_coverages_gives(method):
    sample = unseen.example("beetles-old-growth")
    options = {"method": method, "level": 0.9, "replicates": 20}
    found = curve(sample, points=6, **options)
    (band,) = plot(found, x="coverage").collections
    corners = band.get_paths()[0].vertices
    for point in curve(sample, coverage=[point.coverage for point in found.points], **options).points:
        edges = corners[abs(corners[:, 0] - point.coverage) < 1e-9, 1]
        assert (edges.min(), edges.max()) == pytest.approx((point.lower, point.upper))


def test_a_huge_upper_limit_does_not_flatten_the_curve():
    found = curve(unseen.example("tomato"), method="chao")
    wild = replace(found, points=(*found.points[:-1], replace(found.points[-1], upper=1e9)))
    assert plot(wild).get_ylim()[1] < 1.5 * found.points[-1].estimate


@pytest.mark.parametrize("view", [{}, {"x": "coverage"}, {"y": "coverage"}], ids=str)
@pytest.mark.parametrize("counts", [[], [1], [1] * 9, [50], [40, 50, 60]], ids=str)
def test_a_sample_with_little_to_show_can_be_drawn(counts, view):
    found = curve(unseen.Sample.from_counts(counts))
    axes = plot(found, **view)
    axes.figure.draw_without_rendering()
    (left, right), (bottom, top) = axes.get_xlim(), axes.get_ylim()
    assert bool(axes.lines) == any(point.estimate for point in found.points)
    assert all(left <= x <= right and bottom <= y <= top for line in axes.lines for x, y in line.get_xydata())


def test_a_name_stays_text_in_the_picture(tmp_path):
    path = tmp_path / "curve.svg"
    run("-", "--plot", path, "--sizes", 3, input="taxon,$\\bad{$,_<b>\nt1,1,4\nt2,2,1\nt3,3,1\n")
    assert ElementTree.parse(path).getroot().tag.endswith("svg")


def section_blocks(samples, results=()):
    registry = unseen.Registry()
    data = unseen.ReportData(samples=samples, results=results, method=None, level=0.95, seed=0, registry=registry)
    (section,) = unseen_report_sections()
    return list(section.blocks(data, section.Options()))


def test_the_report_section():
    samples = [unseen.example("beetles-second-growth"), unseen.example("cottontails"), unseen.Sample.from_counts([])]
    forecast, equal, prose, *plots = section_blocks(samples)
    new, more = forecast.columns.values()
    assert new[0][0] == pytest.approx(195.4248 - 140, abs=1e-4)
    assert [value[0] for value in more] == [724, 42, None]
    assert "empty-sample" in {warning.code for warning in forecast.warnings[2]}
    expected = curves(samples, equal="coverage", method="chao")
    assert [value[0] for value in next(iter(equal.columns.values()))] == [c.points[0].estimate for c in expected]
    assert f"standardised to {expected[0].points[0].coverage:.1%} coverage" in prose.methods
    assert "auto" not in prose.methods
    assert len(plots) == 4
    assert all(block.draw(Figure().subplots()).lines for block in plots)


def test_the_report_section_forecasts_no_further_than_a_finite_whole():
    sample = unseen.example("beetles-second-growth")
    forecast, prose, _ = section_blocks([sample], [unseen.estimate(sample, fraction=0.8)])
    assert list(forecast.columns) == ["New classes with 1.25 times the effort"]
    assert "Jost" not in prose.methods + prose.citation
    assert section_blocks([sample], [unseen.estimate(sample, fraction=1)]) == []
