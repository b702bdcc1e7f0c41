import math
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.figure import Figure

import unseen
from unseen import Sample
from unseen.toolkit import figures
from unseen_report import _commands, _plots, _style, plot

BUTTERFLY = unseen.example("butterfly")
REGISTRY = unseen.Registry.installed()


def axes_of(kind, data, methods=None, **more):
    return plot(kind, data, methods, **({"registry": REGISTRY} | more)).axes[0]


def line(axes, label):
    (found,) = [line for line in axes.lines if line.get_label() == label]
    return np.asarray(found.get_xdata(), float), np.asarray(found.get_ydata(), float)


def points(axes, marker="o"):
    return [tuple(line.get_xydata()[0]) for line in axes.lines if line.get_marker() == marker and len(line.get_xdata())]


def row_labels(axes):
    return [label.get_text() for label in axes.get_yticklabels()]


def test_the_command_offers_every_kind():
    assert tuple(_commands._KINDS) == _plots.KINDS


def test_methods_shows_each_estimate_and_interval_with_the_first_on_top():
    methods = ["jackknife", "ace:cutoff=12", "chao1"]
    axes = axes_of("methods", BUTTERFLY, methods)
    results = dict(zip(methods, unseen.estimate_many([BUTTERFLY], methods), strict=True))
    assert row_labels(axes) == ["jackknife", *sorted(methods[1:], key=lambda name: results[name].estimate)]
    drawn = [line.get_xydata().tolist() for line in axes.lines]
    for y, name in enumerate(row_labels(axes)):
        assert [[results[name].estimate, y]] in drawn
        assert [[results[name].lower, y], [results[name].upper, y]] in drawn


def test_a_wild_estimate_is_written_at_the_edge_and_does_not_squash_the_rest():
    results = unseen.estimate_many([BUTTERFLY], ["chao1", "ace", "ace1", "ichao1", "jackknife"])
    results.append(results[1].model_copy(update={"method": "wild", "estimate": 1e7, "lower": 1e6, "upper": 1e8}))
    axes = axes_of("methods", results)
    assert axes.get_xlim()[1] < 1500
    assert "10,000,000" in [text.get_text() for text in axes.texts]
    assert len(points(axes, ">")) == 1


def test_counts_shows_the_sample_and_the_zero_truncated_poisson():
    sample = Sample.from_frequencies({1: 40, 2: 30, 3: 15, 5: 2})
    axes = axes_of("counts", sample, "poisson")
    assert [bar.get_height() for bar in axes.containers[0]] == [40, 30, 15, 0, 2]
    result = unseen.estimate(sample, "poisson")
    rate = result.details["parameters"]["rate"]
    expected = [result.estimate * math.exp(-rate) * rate**j / math.factorial(j) for j in range(6)]
    assert line(axes, "poisson")[1] == pytest.approx(expected[1:])
    assert points(axes) == [(0, pytest.approx(expected[0]))]


def test_counts_chooses_models_that_fit():
    labels = axes_of("counts", BUTTERFLY).get_legend_handles_labels()[1]
    assert len(labels) == 4
    assert "poisson" not in labels


@pytest.mark.parametrize(
    ("frequencies", "occasions", "level"),
    [({1: 120, 2: 120, 3: 80, 4: 40}, None, 2), ({1: 40, 2: 60, 3: 40, 4: 10}, 4, 1)],
    ids=["Poisson with mean 2", "binomial with odds 1"],
)
def test_equally_common_classes_give_level_ratios(frequencies, occasions, level):
    sample = Sample.from_frequencies(frequencies, occasions=occasions)
    assert line(axes_of("ratio", sample), "Observed")[1] == pytest.approx([level] * 3)
    values = line(axes_of("log-ratio", sample), "Observed")[1]
    assert values == pytest.approx([values[0]] * 4)


def test_a_ratio_curve_ends_at_singletons_over_unseen():
    j, curve = line(axes_of("ratio", BUTTERFLY, "wlrm"), "wlrm")
    assert (j[0], curve[0]) == (0, pytest.approx(118 / unseen.estimate(BUTTERFLY, "wlrm").unseen))


def test_cutoff_repeats_the_method_with_its_other_options_up_to_the_lumped_tail():
    axes = axes_of("cutoff", BUTTERFLY, "wlrm:scale=linear")
    cutoffs, totals = line(axes, "wlrm:scale=linear")
    assert cutoffs[-1] == 24
    assert totals == pytest.approx(
        [unseen.estimate(BUTTERFLY, "wlrm", scale="linear", cutoff=int(cutoff)).estimate for cutoff in cutoffs]
    )


def test_profile_crosses_its_line_at_the_limits_of_the_interval():
    axes = axes_of("profile", BUTTERFLY, ["poisson-inverse-gaussian", "npmle-full"], level=0.9)
    result = unseen.estimate(BUTTERFLY, "poisson-inverse-gaussian", se="profile", level=0.9)
    assert line(axes, "90% limit")[1][0] == pytest.approx(-1.353, abs=1e-3)
    at_limits = np.interp([result.lower, result.upper], *line(axes, "poisson-inverse-gaussian"))
    assert at_limits == pytest.approx(-1.353, abs=0.01)
    assert line(axes, "npmle-full")[1].max() == pytest.approx(0, abs=1e-6)


def test_mixing_shows_the_rates_and_weights_of_wang_and_lindsay():
    rates, shares = line(axes_of("mixing", unseen.example("arabidopsis-root"), "npmle"), "npmle")
    assert rates == pytest.approx([0.37, 3.51, 9.99], abs=0.01)
    assert shares == pytest.approx([94.1, 5.2, 0.7], abs=0.1)


def test_mixing_leaves_out_moment_estimates_that_do_not_describe_the_sample():
    with pytest.raises(unseen.UsageError, match="describes these data"):
        axes_of("mixing", unseen.example("beetles-second-growth"), "mao-lindsay:order=max")


def test_samples_keeps_those_that_share_a_name_or_have_no_estimate():
    tables = [("a", [1, 1, 2]), ("a", [1, 1, 1, 2]), (None, [0])]
    axes = axes_of("samples", [Sample.from_counts(counts, name=name) for name, counts in tables], ["chao1", "ace"])
    assert row_labels(axes) == ["a", "a", "Sample 3"]
    assert line(axes, "Observed")[0].tolist() == [3, 4, 0]
    assert [text.get_text() for text in axes.texts] == ["no estimate"]


def test_many_samples_are_ranked():
    samples = [Sample.from_frequencies({1: 5 + 7 * i % 50, 2: 9}) for i in range(50)]
    results = unseen.estimate_many(samples, "chao1")
    assert line(axes_of("samples", results), "chao1")[1].tolist() == sorted(result.estimate for result in results)


@pytest.mark.parametrize("count", [6, 60], ids=["named", "ranked"])
def test_samples_are_gathered_and_coloured_by_group(count):
    samples = [Sample.from_frequencies({1: 5 + i, 2: 9}, name=f"s{i}") for i in range(count)]
    axes = axes_of("samples", samples, "chao1", by={f"s{i}": "ba"[i % 2] for i in range(count)})
    totals = [result.estimate for result in unseen.estimate_many(samples, "chao1")]
    for pen, expected in ((figures.pen(0), totals[1::2]), (figures.pen(1), totals[::2])):
        own = [line for line in axes.lines if (line.get_color(), line.get_marker()) == pen[:2]]
        assert np.concatenate([line.get_xydata() for line in own])[:, int(count > 6)].tolist() == expected
    assert {"a", "b"} <= {text.get_text() for text in axes.get_legend().get_texts()}


def test_the_axes_use_the_users_words_and_names_stay_as_they_are():
    study = unseen.Study([Sample.from_counts([1, 1, 2], name="class A")])
    axes = axes_of("samples", study, "chao1", words="species,trees")
    assert (axes.get_xlabel(), row_labels(axes)) == ("Lower bound for the species (95% interval)", ["class A"])
    assert axes_of("rank", BUTTERFLY, words="genera").get_xlabel() == "Rank of the genus"


def test_names_stay_text_in_a_well_formed_svg():
    names = ["$\\frac{$", "<b>&amp;</b>", "森林", "a\x00b", "\udcff"]
    results = unseen.estimate_many([Sample.from_counts([1, 1, 2], name=name) for name in names], "chao1")
    svg = _style.svg(_plots._samples.plot(results, ["chao1"] * len(names)), _style.WIDE)
    assert {*names[:3], "a\\x00b", "\\udcff"} <= set(ElementTree.fromstring(svg).itertext())


def test_it_draws_on_the_callers_axes_and_leaves_matplotlib_as_it_was():
    import matplotlib

    before = matplotlib.rcParams["axes.prop_cycle"], matplotlib.rcParams["text.parse_math"]
    figure = Figure()
    left, right = figure.subplots(1, 2)
    assert plot("ratio", BUTTERFLY, "wlrm", axes=right, registry=REGISTRY) is figure
    assert (bool(left.lines), bool(right.lines)) == (False, True)
    assert (matplotlib.rcParams["axes.prop_cycle"], matplotlib.rcParams["text.parse_math"]) == before


@pytest.mark.parametrize(
    ("kind", "data", "methods", "words"),
    [
        ("pie", BUTTERFLY, None, "no plot 'pie'"),
        ("ratio", [BUTTERFLY] * 2, None, "one sample, and there are 2"),
        ("ratio", [1, 2], None, "Expected a Sample"),
        ("ratio", [], None, "Expected a Sample"),
        ("ratio", Sample.from_counts([25]), None, "neighbouring counts"),
        ("ratio", unseen.estimate(BUTTERFLY, "ace"), None, "needs the sample itself"),
        ("methods", BUTTERFLY, "acee", "Did you mean ace"),
        ("methods", Sample.from_counts([0]), "ace", "No method gave an estimate"),
        ("cutoff", BUTTERFLY, "chao1", "the option cutoff"),
        ("profile", BUTTERFLY, "chao1", "npmle-full"),
        ("samples", [Sample.from_counts([0])], None, "No sample has an estimate"),
    ],
)
def test_a_plot_with_nothing_to_show_says_why(kind, data, methods, words):
    with pytest.raises(unseen.UsageError, match=words):
        axes_of(kind, data, methods)
