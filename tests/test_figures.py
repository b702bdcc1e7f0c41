"""What the figures of all plugins share."""

import io
import pickle
import subprocess
import sys
import warnings
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest
from click.testing import CliRunner
from matplotlib.figure import Figure

import unseen
import unseen_compare
import unseen_curves
import unseen_diversity
import unseen_report
from unseen._cli import main
from unseen._figures import _fonts
from unseen.toolkit import figures

NAMES = ["森林", "غابة", "वन क्षेत्र", "ป่าดิบชื้น", "pond 🦋", "$\\bad{$", "_hidden", "long " * 40 + "end"]
PLOTS = {
    "curves": lambda study, **more: unseen_curves.plot(unseen_curves.curves(study, method="chao"), **more),
    "profiles": lambda study, **more: unseen_diversity.plot(unseen_diversity.diversities(study, method="chao"), **more),
    "heat map": lambda study, **more: unseen_diversity.plot(unseen_diversity.shared(study, intervals=False), **more),
    "samples": lambda study, **more: unseen_report.plot("samples", study, "chao1", **more).axes[0],
    "comparison": lambda study, **more: unseen_compare.plot(
        unseen_compare.compare(study, None, "depth", method="chao1"), **more
    ),
}
every_plot = pytest.mark.parametrize("plot", PLOTS.values(), ids=PLOTS)


@pytest.fixture
def read(tmp_path, monkeypatch):
    """Writes a simulated table and its metadata, and reads them."""
    monkeypatch.chdir(tmp_path)

    def study(groups, names=None, **options):
        names = names or [f"s{i}" for i in range(len(groups))]
        counts = np.random.default_rng(1).poisson(8 / np.arange(1, 31), (len(names), 30))
        table = [["site", *(f"t{i}" for i in range(30))], *([n, *row] for n, row in zip(names, counts, strict=True))]
        facts = [["site", "habitat", "depth"], *zip(names, groups, np.arange(len(names)) + 0.5, strict=True)]
        for path, rows in (("table.csv", table), ("sites.csv", facts)):
            Path(path).write_text("".join(",".join(map(str, row)) + "\n" for row in rows), "utf-8")
        return unseen.read("table.csv", samples_in="rows", metadata="sites.csv", **options)

    return study


def entries(axes):
    legend = axes.get_legend()
    return {text.get_text(): mark for text, mark in zip(legend.get_texts(), legend.legend_handles, strict=True)}


@every_plot
def test_a_group_has_one_colour_whatever_the_figure_and_the_order(read, plot):
    axes = plot(read(["day 10", "day 2", "day 1"] * 2, by="habitat"))
    colours = [entries(axes)[name].get_color() for name in ("day 1", "day 2", "day 10")]
    assert colours == [figures.pen(place).colour for place in range(3)]
    assert set(colours) <= {line.get_color() for line in axes.lines}


def test_a_slice_keeps_the_colours_the_words_and_the_metadata_of_its_study(read):
    found = unseen_curves.curves(read("abcabc", by="habitat", words="species,trees"), method="chao")
    axes = unseen_curves.plot(found[2:3])
    assert entries(axes)["c"].get_color() == figures.pen(2).colour
    assert (axes.get_xlabel(), axes.get_ylabel(), axes.get_legend().get_title().get_text()) == (
        "Trees",
        "Species",
        "habitat",
    )
    assert unseen_curves.plot(found[2:3], words="OTUs").get_ylabel() == "OTUs"
    assert "2.5" in entries(unseen_curves.plot(found[2:3], by="depth"))


def test_estimates_and_comparisons_keep_them_too_though_a_group_is_left_out(read):
    study = read("abcbcbc", by="habitat", words="species,trees")
    axes = unseen_report.plot("samples", unseen.estimate_many(study, "chao1")[1:]).axes[0]
    assert (entries(axes)["c"].get_color(), axes.get_xlabel().split()[4]) == (figures.pen(2).colour, "species")
    study[0] = replace(unseen.Sample.from_counts([], name="s0"), group="a")
    result = unseen_compare.compare(study, {f"s{i}": {"x": i / 3} for i in range(7)}, "x", method="chao1", depth=20)
    axes = unseen_compare.plot(result)
    assert ("a" in entries(axes), entries(axes)["c"].get_color()) == (False, figures.pen(2).colour)
    assert "20 trees" in axes.get_ylabel()
    assert type(result).model_validate_json(result.model_dump_json()) == result


def test_by_is_a_column_or_a_mapping_or_false(read):
    found = unseen_curves.curves(read("abab", by="habitat"), method="chao")
    assert {"x", "No group"} <= entries(unseen_curves.plot(found, by={"s0": "x", "s1": float("nan")})).keys()
    assert {"s0", "s3"} <= entries(unseen_curves.plot(found, by=False)).keys()
    for results, by, message in [
        (found, "habitt", "Did you mean habitat"),
        (list(found), "habitat", "no metadata"),
        (found, {"other": "x"}, "none of the samples"),
        (found, 3, "must be a column"),
    ]:
        with pytest.raises(unseen.UsageError, match=message):
            unseen_curves.plot(results, by=by)


def test_groups_that_outnumber_the_colours_differ_in_their_markers():
    pens = figures.Key().of_groups([f"g{i}" for i in range(28)])
    assert len({pen.colour for pen in pens}) < len({pen[:2] for pen in pens}) == 28
    key = figures.Key()
    assert key.of_groups([f"g{i}" for i in range(29)]) is None
    assert "29 groups" in key.title


def test_of_many_samples_three_stand_out():
    samples = [unseen.Sample.from_frequencies({1: 1 + 5 * i % 13, 2: 4}, name=f"s{i}") for i in range(13)]
    axes = unseen_curves.plot(unseen_curves.curves(samples, method="chao"))
    assert {"s5 (most classes seen)", "s9 (median)", "s0 (fewest)", "10 other samples"} <= entries(axes).keys()
    assert len(axes.collections) == 3


@every_plot
@pytest.mark.parametrize("count", [3, 26])
def test_nothing_is_cut_off_and_no_labels_collide(read, plot, count):
    groups = [f"A rather long name of habitat {i // 2}" for i in range(count + 1)]
    axes = plot(read(groups, [f"A rather long name of site {i}" for i in range(count + 1)], by="habitat"))
    figure = axes.figure
    figure.draw_without_rendering()
    assert all(figure.bbox_inches.padded(0.01).contains(*corner) for corner in figure.get_tightbbox().corners())
    assert not axes.get_legend().get_window_extent().overlaps(axes.bbox)
    assert min(axes.bbox.size) / figure.dpi > 1.2


@pytest.mark.parametrize("missed", [[0.9], [0.3, 0.01], [0.02, 1e-3, 0], [1e-5, 1e-7], [0]], ids=str)
def test_coverages_stay_apart_under_labels_that_do_not_touch(missed):
    own = 1 - np.array(missed)
    with figures.drawing(size=(2.4, 2.4)) as axes:
        figures.coverage_axis(axes.xaxis, own, own)
    axes.figure.draw_without_rendering()
    places = (axes.transData + axes.transAxes.inverted()).transform([(x, 0) for x in [0, *own]])[:, 0]
    assert min(np.diff(places)) > 0.05
    assert 0.7 < places[-1] < 1
    labels = [label for label in axes.get_xticklabels() if label.get_position()[0] <= axes.get_xlim()[1]]
    assert len(labels) >= 2
    assert [float(label.get_text()[:-1]) / 100 for label in labels] == pytest.approx(axes.get_xticks()[: len(labels)])
    assert not any(a.get_window_extent().overlaps(b.get_window_extent()) for a, b in pairwise(labels))


@pytest.mark.parametrize(("small", "scale"), [(5e5, ""), (2e4, " (square-root scale)"), (30, " (log scale)")])
def test_a_small_value_is_not_pressed_against_the_edge(small, scale):
    with figures.drawing() as axes:
        axes.set(xlim=(0, 1e6), xlabel="Reads")
        figures.number_axis(axes.xaxis, spread=[small, 1e6])
    assert axes.get_xlabel() == "Reads" + scale
    assert (axes.transData + axes.transAxes.inverted()).transform((small, 0))[0] > 0.1


@pytest.fixture
def only_matplotlibs_font(monkeypatch):
    monkeypatch.setattr(_fonts, "_installed", list)


@every_plot
@pytest.mark.parametrize("fonts", ["installed", "none"])
def test_any_name_can_be_saved_later_without_a_warning(read, plot, fonts, request, caplog):
    if fonts == "none":
        request.getfixturevalue("only_matplotlibs_font")
    study = read(NAMES * 2, [f"{name} {i}" for i in (1, 2) for name in NAMES], by="habitat")
    with warnings.catch_warnings(record=True) as told:
        warnings.simplefilter("always")
        axes = plot(study)
    assert len(told) in ((0, 1) if fonts == "installed" else (1,))
    assert all(w.filename == __file__ and "Glyph" not in str(w.message) for w in told)
    assert {"$\\bad{$", "_hidden"} <= entries(axes).keys()
    for ending in ("png", "pdf"):
        axes.figure.savefig(io.BytesIO(), format=ending, dpi=40)
    assert not caplog.records


def test_an_installed_font_supplies_the_letters_that_the_usual_one_lacks():
    with figures.drawing() as axes:
        axes.set_xlabel("ⓐ")  # Only matplotlib's other fonts need have it.
    assert axes.get_xlabel() == "ⓐ"
    assert len(axes.xaxis.label.get_fontfamily()) == 2
    axes.figure.savefig(io.BytesIO())


@pytest.mark.usefixtures("only_matplotlibs_font")
@pytest.mark.parametrize(
    "command",
    [
        "curve -m chao --plot",
        "diversity -m chao --plot",
        "shared --no-intervals --plot",
        "compare -m chao1 --formula habitat --plot",
        "plot samples -m chao1 -o",
    ],
)
def test_a_command_says_once_that_letters_lack_and_an_svg_keeps_them(read, command):
    read(["森林", "$\\bad{$"] * 2)
    common = ["table.csv", "--samples-in", "rows", "--metadata", "sites.csv", "--by", "habitat"]
    for path, times in (("figure.pdf", 1), ("figure.svg", 0)):
        result = CliRunner().invoke(main, [*command.split(), path, *common], catch_exceptions=False)
        assert (result.exit_code, result.stderr.count("No installed font can draw 林 森")) == (0, times)
    assert {"森林", "$\\bad{$"} <= set(ElementTree.parse("figure.svg").getroot().itertext())


def test_a_pdf_embeds_truetype_fonts_as_such_and_no_other_kind():
    def pdf(text):
        return figures.rendered(lambda figure: figure.suptitle(text), (2, 1), "pdf")

    assert b"/Type3" not in pdf("plain")
    families, lacking = _fonts._fallbacks({"森"})
    if lacking or next(font for font in _fonts._installed() if font.name == families[0]).fname.endswith(".ttf"):
        pytest.skip("no OpenType font with Chinese letters is installed")
    assert b"/FontFile2" not in pdf("森")


def test_the_callers_own_mathematics_still_works(read):
    axes = Figure().subplots()
    axes.set_title("$x^2$")
    PLOTS["curves"](read("ab"), axes=axes)
    own = PLOTS["curves"](read("ab"))
    assert axes.title.get_parse_math()
    assert own.set_title("$x^2$", loc="left").get_parse_math()


def test_threads_draw_the_same_bytes_and_leave_matplotlib_as_it_was():
    found = unseen_curves.curve(unseen.example("tomato"), method="chao")
    before = repr(matplotlib.rcParams.copy())

    def picture(ending):
        return figures.rendered(lambda made: unseen_curves.plot(found, made.add_subplot()), (4, 3), ending)

    with ThreadPoolExecutor(3) as pool:
        assert len(set(pool.map(picture, ["svg", "pdf", "png"] * 2))) == 3
    assert repr(matplotlib.rcParams.copy()) == before


def test_a_figure_and_its_results_can_be_pickled(read):
    found = unseen_curves.curves(read("ab", by="habitat"), method="chao")
    assert pickle.loads(pickle.dumps(found)) == found
    pickle.loads(pickle.dumps(unseen_curves.plot(found, x="coverage").figure)).savefig(io.BytesIO(), dpi=40)


def test_the_core_needs_matplotlib_only_to_draw_and_pyplot_never():
    code = """if True:
        import sys, unseen
        from unseen.toolkit import figures
        sys.modules["matplotlib"] = None
        try:
            figures.rendered(print, (1, 1), "png")
        except unseen.UsageError as error:
            print(error)
        del sys.modules["matplotlib"]
        with figures.drawing() as axes:
            axes.plot([1, 2])
        print("matplotlib.pyplot" in sys.modules)
    """
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert done.stdout.splitlines() == ["Figures need matplotlib, which is not installed.", "False"]


@pytest.mark.parametrize("kind", ["curves", "profiles"])
def test_no_group_of_a_crowd_is_drawn_under_the_others_or_smaller(kind):
    samples = [replace(unseen.Sample.from_counts([1, 1, 2, 5, 9 + i]), group="abc"[i // 4]) for i in range(12)]
    marked = [line for line in PLOTS[kind](samples).lines if line.get_marker() in ("o", "s", "^")]
    assert "".join(line.get_marker() for line in marked) == "os^" * 4
    _, square, triangle = (line.get_markersize() for line in marked[:3])
    assert triangle**2 / 2 == pytest.approx(square**2)
