"""A Study: what it keeps of the file, its metadata, and its groups."""

import io
import json
import pickle
from collections import Counter

import click
import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy import sparse

import unseen
from unseen import Caveat, DataError, Sample, UsageError, cli

WIDE = "site,habitat,oak,ash,elm\nA,wood,3,0,1\nB,None,1,1,0\nC,wood,0,2,1\nD,,5,5,5\nE,None,0,1,0\n"
BARE = "taxon,A,B,C,D,E\noak,3,1,0,5,0\nash,0,1,2,5,1\nelm,1,0,1,5,0\n"
META = "id,habitat\nE,None\nC,wood\nB,None\nA,wood\nZ,bog\n"
LONG = "site,habitat,month,species,n\n" + "".join(
    f"{row}\n"
    for row in [
        "A,wood,May,oak,2",
        "A,wood,June,oak,1",
        "A,wood,May,elm,1",
        "B,None,May,oak,1",
        "B,None,June,ash,1",
        "C,wood,June,ash,2",
        "C,wood,May,elm,1",
        "D,,May,oak,5",
        "E,None,May,ash,1",
    ]
)


def read(text, metadata=None, **keywords):
    return unseen.read(io.StringIO(text), metadata=metadata and io.StringIO(metadata), **keywords)


def tables(study):
    return {sample.name: dict(sample.frequencies) for sample in study}


@pytest.mark.parametrize(("text", "metadata"), [(WIDE, None), (LONG, None), (BARE, META)])
def test_the_column_may_be_in_the_file_or_the_metadata(text, metadata):
    pools = read(text, metadata, by="habitat", pool=True)
    assert tables(pools) == {"wood": {2: 2, 3: 1}, "None": {1: 1, 2: 1}}
    assert "Left out, since they have no habitat: D." in pools.notes
    assert pools == read(text, metadata).pool(by="Habitat")
    assert dict(zip(pools.classes, pools.counts.toarray()[0], strict=True)) == {"oak": 3, "ash": 2, "elm": 2}
    assert pools.metadata["wood"] == {"habitat": "wood"}

    wood = read(text, metadata, by="habitat", incidence=True)[0]
    assert (wood.occasions, wood.occasion_totals, wood.occasion_names) == (2, (2, 2), ("A", "C"))
    assert wood.histories == {"10": 1, "01": 1, "11": 1}


def test_a_frame_is_grouped_as_its_file_is():
    for text in (WIDE, LONG):
        frame = pd.read_csv(io.StringIO(text), keep_default_na=False)
        assert unseen.read(frame, by="habitat", pool=True) == read(text, by="habitat", pool=True)


def test_numbers_that_group_the_samples_are_not_counted():
    text = "name,zone,x,y\na,1,3,0\nb,2,1,1\nc,1,0,2\n"
    for given_ in (io.StringIO(text), pd.read_csv(io.StringIO(text))):
        assert tables(unseen.read(given_, by="zone", pool=True)) == {"1": {2: 1, 3: 1}, "2": {1: 2}}


def test_a_column_that_varies_within_samples_divides_them():
    assert tables(read(LONG).pool(by="month")) == {"May": {1: 1, 2: 1, 8: 1}, "June": {1: 1, 3: 1}}
    assert [s.occasions for s in read(LONG, by="month", incidence=True)] == [5, 3]
    assert [s.name for s in read(LONG, by="habitat+month", pool=True)] == [
        "wood May",
        "wood June",
        "None May",
        "None June",
    ]


def test_the_advice_on_occasions_can_be_followed():
    with pytest.raises(DataError, match="--columns 'sample=site\\+month'"):
        read(LONG, by="site", incidence=True)
    found = read(LONG, by="site", incidence=True, columns={"sample": "site+month"})
    assert [(s.name, s.occasions) for s in found] == [("A", 2), ("B", 2), ("C", 2)]
    assert "Left out, since one sample makes no incidence data: D and E." in found.notes


def test_by_alone_labels_the_samples():
    assert [(s.name, s.group) for s in read(WIDE, by="habitat")[:2]] == [("A", "wood"), ("B", "None")]


def test_a_study_knows_how_it_was_grouped_and_pooled():
    study = read(WIDE, by="HABITAT")
    assert (study.by, study.pooled) == ("habitat", [1, 1, 1, 1])
    assert (study[:3].pool("habitat").by, study[:3].pool("habitat").pooled) == ("habitat", [2, 1])
    assert (study.pool("habitat").pool().by, study.pool("habitat").pool().pooled) == (None, [4])


def test_bad_groups_and_metadata():
    with pytest.raises(UsageError, match=r"no column 'habitt'\. Did you mean habitat"):
        read(WIDE, by="habitt", pool=True)
    with pytest.raises(UsageError, match="--metadata"):
        read(BARE, by="habitat", pool=True)
    with pytest.raises(DataError, match=r"names none of the samples. They are A, B.*holds x1 and x2"):
        read(BARE, "id,habitat\nx1,wood\nx2,bog\n")
    with pytest.raises(DataError, match="more than one row for A"):
        read(BARE, "id,habitat\nA,wood\nA,bog\n")
    assert {"It lacks D.", "It has rows for no sample: Z."} <= set(read(BARE, META).notes)


def test_row_numbers_in_the_metadata_do_not_pass_for_the_samples_names():
    counts, rows = "plot,oak,ash\n1,9,1\n2,4,0\n3,1,5\n", "1,3,hedge\n2,1,wood\n3,2,wood\n"
    assert tables(read(counts, f",plot,g\n{rows}", by="g", pool=True))["hedge"] == {1: 1, 5: 1}
    with pytest.raises(DataError, match="Choose with --id-column Parzelle or"):
        read(counts, f",Parzelle,g\n{rows}")


def test_a_fact_about_the_classes_groups_nothing():
    with pytest.raises(UsageError, match="nothing here describes the samples"):
        read("species,family,p1,p2\noak,Fag,3,1\nbeech,Fag,1,0\nash,Ole,1,2\n", by="family", pool=True)


def test_the_counts_follow_the_list():
    study = read(WIDE)
    study.sort(key=lambda sample: sample.name, reverse=True)
    del study[1]
    for same in (study, study.copy(), study[:1] + study[1:], pickle.loads(pickle.dumps(study)), unseen.read(study)):
        assert same.counts.toarray().tolist() == [[0, 1, 0], [0, 2, 1], [1, 1, 0], [3, 0, 1]]
        assert list(same.metadata) == ["E", "C", "B", "A"]
    study += read("taxon,F\nyew,4\noak,1\n")
    assert (study.classes, study.counts.toarray()[-1].tolist()) == (["oak", "ash", "elm", "yew"], [1, 0, 0, 4])
    study.append(Sample.from_counts([1, 2], name="G"))
    assert study.counts is study.classes is None
    with pytest.raises(DataError, match="'G' came without the table of its classes"):
        study.pool()


@given(arrays(int, (6, 9), elements=st.integers(0, 200)), st.lists(st.sampled_from("ab"), min_size=6, max_size=6))
def test_groups_agree_with_pandas(counts, groups):
    metadata = {str(i): {"g": group} for i, group in enumerate(groups, 1)}
    for table in (counts.astype(np.uint8), sparse.csr_array(counts)):
        study = unseen.read(table, samples_in="rows", metadata=metadata)
        sums = pd.DataFrame(counts).groupby(np.array(groups), sort=False).sum()
        assert study.pool(by="g").counts.toarray().tolist() == sums.to_numpy().tolist()
        (survey,) = study.incidence()
        histories = Counter("".join(map(str, column)) for column in (counts > 0).astype(int).T if column.any())
        assert survey.histories == histories
        assert survey.occasion_totals == tuple((counts > 0).sum(axis=1))


def test_a_pool_warns_of_clumps_but_not_of_chance():
    rng = np.random.default_rng(1)

    def warns(counts):
        return [w.code for w in unseen.read(counts, samples_in="rows", pool=True)[0].warnings] == ["clumped"]

    for samples in (2, 5, 40):
        means = [rng.lognormal(0, 2, 150) * rng.lognormal(0, 0.7, (samples, 1)) / samples for _ in range(40)]
        assert not any(warns(rng.poisson(mean)) for mean in means)
        assert sum(warns(rng.poisson(mean * rng.gamma(0.2, 5, mean.shape))) for mean in means) > len(means) / 2


def test_a_stored_sample_keeps_all_that_it_knows():
    plain = Sample.from_counts([1, 1, 2], occasions=3)
    assert plain.to_dict()["format_version"] == 1
    (survey,) = read(WIDE, by="habitat", incidence=True, samples=["A", "C"])
    stored = survey.to_dict() | {"warnings": [{"code": "a-guess", "message": "Words."}]}
    opened = Sample.from_dict(json.loads(json.dumps(stored)))
    assert (opened.to_dict(), stored["format_version"], opened.warnings) == (stored, 2, (Caveat("a-guess", "Words."),))
    for damage in ({"histories": {"11": 3}}, {"occasion_totals": [3, 3]}, {"occasion_names": ["A"]}, {"warnings": [1]}):
        with pytest.raises(DataError):
            Sample.from_dict(stored | damage)


class Guesser(unseen.Reader):
    """Guesses."""

    name = "guesser"

    def read(self, source, options):
        source.warn("a-guess", "It is a guess.")
        return [unseen.CountTable([[1, 2], [0, 1]], metadata={"depth": [5.0, None]})]


class Singletons(unseen.Estimator):
    """Adds the singletons."""

    name, data, default_se = "singletons", ("abundance", "incidence"), None

    def fit(self, sample, options, context):
        return unseen.Fit(sample.f(1))


@pytest.fixture
def registry():
    registry = unseen.Registry()
    registry.add(Guesser())
    registry.add(Singletons())
    return registry


def test_a_readers_warning_reaches_every_result(registry):
    study = read("x", reader="guesser", registry=registry)
    assert study.metadata == {"1": {"depth": "5"}, "2": {"depth": ""}}
    for samples in (study, study.pool(), study.incidence(), unseen.read(study, occasions=4)):
        results = unseen.estimate_many(samples, "singletons", registry=registry)
        assert {result.warnings[0].code for result in results} == {"a-guess"}


def test_one_sample_may_come_as_a_study_a_frame_or_a_counter(registry):
    counts = {101: 1, 102: 1, 103: 4}
    frame = pd.DataFrame({"species": list("abc"), "n": counts.values()})
    for given_ in (Counter(counts), frame, unseen.read(frame), frame["n"]):
        assert unseen.estimate(given_, "singletons", registry=registry).estimate == 5
    with pytest.raises(UsageError, match="there are 5: A, B, C and 2 more"):
        unseen.estimate(read(WIDE), "singletons", registry=registry)


def test_results_print_short_and_keep_text_as_text(registry):
    samples = [Sample.from_counts([1, 2], name=f"<b>{i}\x1b" + "x" * 300) for i in range(70)]
    results = unseen.estimate_many(samples, "singletons", registry=registry)
    lines = repr(results).splitlines()
    assert len(lines) < 20
    assert max(map(len, lines)) < 110
    assert "\x1b" not in repr(results)
    assert "<b>" not in results._repr_html_()
    assert "&lt;b&gt;69" in results._repr_html_()
    assert results[3:5].to_frame()["individuals"].tolist() == [3, 3]
    assert len((results[:1] + results[:2]).to_frame()) == 3
    assert repr(results[:0]) == "Estimates: 0 rows"


@pytest.mark.parametrize("ours_first", [True, False])
def test_a_commands_own_flag_replaces_one_that_came_later(ours_first):
    def command(inputs, by):
        click.echo(f"{by} {inputs.read()[0].name}")

    for decorate in (cli.input_options, click.option("--by"))[:: 1 if ours_first else -1]:
        command = decorate(command)
    assert CliRunner().invoke(click.command()(command), "--example tomato --by mine").output == "mine tomato\n"


@pytest.mark.parametrize("other", ["Old wood", "old\xa0wood"])
@pytest.mark.parametrize("pool", [False, True])
def test_two_spellings_of_a_group_are_pointed_out(other, pool):
    text = f"plot,habitat,oak,ash,elm\np1,old wood,9,1,0\np2,{other},4,0,1\np3,hedge,1,5,2\n"
    for sample in unseen.read(io.StringIO(text), by="habitat", pool=pool):
        assert repr(other) in {w.code: w.message for w in sample.warnings}["similar-groups"]
