"""Files as fieldwork leaves them: the axis, columns that are not counts, and records."""

import io
import json
import shlex

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

import toys
import unseen
from unseen._cli import _terminal, main

CORE = unseen.Registry()
RNG = np.random.default_rng(1)
SURVEY = pd.DataFrame(RNG.poisson(RNG.lognormal(-1, 1.6, 80) * RNG.lognormal(0, 0.3, (20, 1))))
LATIN = [f"Carabus {a}{b}ensis" for a in "abcdefgh" for b in "abcdefghij"]
COMMON = [f"{a}{b} {c}" for a in "BCDFGHJK" for b, c in zip("aeiouaeiou", ["owl"] * 5 + ["gull"] * 5, strict=True)]
WOOD = SURVEY.set_axis(COMMON, axis=1).set_axis(pd.Index([f"w{i}" for i in range(20)], name="site"))


def read(text, **keywords):
    return unseen.read(io.StringIO(text.replace(" / ", "\n")), registry=CORE, **keywords)


def tables(study):
    return {sample.name: dict(sample.frequencies) for sample in study}


def codes(study):
    return {warning.code for sample in study for warning in sample.warnings}


def observed(study):
    return [sample.observed for sample in study]


RICHNESS = (SURVEY > 0).sum(axis=1).tolist()


@pytest.mark.parametrize("turned", [False, True])
@pytest.mark.parametrize(
    ("classes", "samples", "certain"),
    [
        (LATIN, range(1, 21), True),
        ([name.replace(" ", ".") for name in LATIN], [f"q{i}" for i in range(20)], True),
        ([f"k__Bacteria;p__P{i}" for i in range(80)], [f"q{i}" for i in range(20)], True),
        ([f"c{i}" for i in range(80)], [f"Plot {i}" for i in range(20)], True),
        ([f"c{i}" for i in range(80)], [f"q{i}" for i in range(20)], False),
    ],
)
def test_the_axis_is_found_and_a_guess_is_a_warning(classes, samples, certain, turned):
    frame = SURVEY.set_axis(classes, axis=1).set_axis(list(map(str, samples)))
    frame = frame.T if turned else frame
    for study in (read(frame.to_csv()), unseen.read(frame, registry=CORE)):
        assert observed(study) == RICHNESS
        assert codes(study) == (set() if certain or turned else {"guessed-axis"})
    assert codes(read(frame.to_csv(), samples_in="rows")) == set()


def test_weak_evidence_leaves_the_classes_in_rows_with_a_warning():
    study = read("x,A,B,C / t,1,2,1 / u,2,1,3")
    assert (len(study), codes(study)) == (3, {"guessed-axis"})
    study = read("x,A,B,C / t,1,2,1 / u,2,1,3", metadata={"t": {"g": "a"}, "u": {"g": "b"}})
    assert (len(study), codes(study)) == (2, set())


def test_a_bare_array_keeps_its_default():
    assert len(unseen.read(SURVEY.to_numpy())) == len(unseen.read(SURVEY)) == 80


def test_names_of_species_outweigh_a_heading_that_describes_the_other_side():
    assert observed(read(SURVEY.set_axis(LATIN, axis=1).rename_axis("Species").to_csv())) == RICHNESS


FACTS = {
    "north": RNG.uniform(50, 51, 20).round(4),
    "west": -RNG.uniform(1, 3, 20).round(2),
    "order": np.arange(1, 21),
    "jahr": RNG.integers(2001, 2020, 20),
    "tag": 20190500 + RNG.integers(1, 30, 20),
    "burnt": RNG.random(20) < 0.5,
    "logger_id": RNG.integers(1, 900, 20),
    "Depth (m)": RNG.integers(0, 9, 20),
}
DOUBTFUL = {
    "feuchte": RNG.integers(25, 45, 20),
    "hoehe": RNG.integers(40, 2000, 20),
    "grade": RNG.integers(2, 5, 20),
    "tree": np.sort(RNG.choice(np.arange(1, 900), 20, replace=False)),
}


def beside(name, values, first, counts=WOOD):
    frame = counts.copy()
    frame.insert(0 if first else frame.shape[1], name, values)
    return frame


@pytest.mark.parametrize("first", [True, False])
@pytest.mark.parametrize("name", FACTS)
def test_what_is_plainly_no_count_is_left_out_and_named(name, first):
    frame = beside(name, FACTS[name], first)
    for study in (read(frame.to_csv()), unseen.read(frame, registry=CORE)):
        assert observed(study) == RICHNESS
        assert repr(name) in " ".join(study.notes)
        assert name in study.metadata["w0"]


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(_terminal, "shared_registry", toys.registry)

    def run(text, *words):
        (tmp_path / "my data.csv").write_text(text.replace(" / ", "\n"), "utf-8")
        return CliRunner().invoke(main, ["inspect", "my data.csv", *words])

    return run


def pasted(done):
    """The classes observed in each sample, for each command that the error offers."""
    assert done.exit_code == 2
    commands = [shlex.split(line)[1:] for line in done.stderr.splitlines() if line.startswith("  unseen ")]
    outputs = [CliRunner().invoke(main, [*words, "--format", "json"]) for words in commands]
    assert [output.exit_code for output in outputs] == [0] * len(commands), [output.stderr for output in outputs]
    return [[sample["observed"] for sample in json.loads(output.stdout)["samples"]] for output in outputs]


@pytest.mark.parametrize("first", [True, False])
@pytest.mark.parametrize("name", DOUBTFUL)
def test_a_doubt_is_a_question_whose_answers_can_be_pasted(name, first, run):
    frame = beside("north", FACTS["north"], True, beside(name, DOUBTFUL[name], first))
    assert pasted(run(frame.to_csv())) == [RICHNESS, [n + 1 for n in RICHNESS]]
    # A heading unlike those of the species is a second sign, which settles it.
    assert observed(read(beside(name, DOUBTFUL[name], first, WOOD.set_axis(LATIN, axis=1)).to_csv())) == RICHNESS


def test_a_dominant_class_raises_no_question():
    ranked = WOOD[WOOD.sum().sort_values(ascending=False).index]
    assert observed(read(ranked.to_csv())) == observed(read(ranked.iloc[:, ::-1].to_csv())) == RICHNESS


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Est,Esp,Tot / 1,oak,3 / 1,ash,1 / 2,oak,2 / 2,elm,1 / 2,ash,1", [2, 3]),
        ("wo,was,wie / A,oak,3 / A,ash,1 / A,elm,1 / B,oak,2 / B,ash,1", [3, 2]),
        ("barcode,sample,clone_id / a,P,0 / b,P,0 / c,P,1 / d,Q,3 / e,Q,3", [2, 1]),
        ("site,species,dbh / A,x,31 / A,x,12 / A,y,9", [2]),
        ("site,species,cover / A,x,30 / A,y,5", [2]),
        ("2,994 / 6,3 / 10,19 / 562,1 / 1280,1", [5]),
        ("species,month,A,B / x,May,1,0 / x,June,2,1 / y,May,1,1", [2, 2]),
        ("word,freq,letters / the,9,3 / of,3,2 / cat,1,3", [3]),
        ("site,plant species,bee species / A,p,x / A,p,y / A,q,x / A,q,y / A,r,x / A,r,y", [3]),
        ("species,n / x,1 / y,1 / x,2", [2]),
        ("ID,Lake,Fish,Count / R1,E,perch,3 / R2,E,pike,1 / R3,H,perch,2 / R4,H,pike,5 / R5,E,eel,1", [3, 2]),
        ("userId,movieId,plays / 7,30,1 / 7,31,2 / 7,35,1 / 9,30,1 / 9,31,4", [3, 2]),
        ("plot,number,species,dbh / A,1,oak,31.5 / A,2,oak,12.1 / A,3,ash,40.2 / B,1,elm,22.0", [2, 1]),
        ("Site,Canopy cover,Robin,Wren,Jay / A,80,3,1,0 / B,45,0,2,1 / C,0,1,0,4", [2, 2, 2]),
        ("st,gat,ile / 5,a,2 / 2,b,6 / 5,b,1 / 2,c,1 / 5,c,1 / 2,a,3 / 5,d,1 / 2,d,2", [4, 4]),
        ("allele,count / 142,12 / 144,3 / 146,1 / 150,7", [4]),
        ("site,species,males,females / A,x,1,0 / A,y,0,2 / B,x,1,1", [2, 1]),
    ],
)
def test_the_first_command_offered_is_the_likeliest_reading(text, expected, run):
    assert pasted(run(text))[0] == expected


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("plot,species / 1,NL / 1,DM / 1, / 2,DM / 2,DM / 3,NA", {"1": {1: 2}, "2": {2: 1}, "3": {}}),
        ("site,species,n / A,x,1 / ,y,2 / B,x,3 / ,y,3 / ,z,1", {"A": {1: 1, 2: 1}, "B": {1: 1, 3: 2}}),
        ("site,species,status / A,x,present / A,y,absent / B,y,present", {"A": {1: 1}, "B": {1: 1}}),
        ("site,species,n / A,Isoëtes,3 / A,Isoe\u0308tes,1 / A,oak,2", {"A": {2: 1, 4: 1}}),
        ("taxon,A / Isoëtes,3 / Isoe\u0308tes,1 / oak,2", {"A": {2: 1, 4: 1}}),
        ("site,plot,species,n / A,1,x,1 / A,2,x,2 / B,1,x,3 / B,1,y,3", {"A 1": {1: 1}, "A 2": {2: 1}, "B 1": {3: 2}}),
        ("Date,Time,Species,Count / d,859,x,2 / d,903,y,1 / e,907,x,3", {"input": {1: 1, 5: 1}}),
        ("sp_code,Bromeliad,abundance / x,B1,1 / y,B1,2 / x,B2,4", {"B1": {1: 1, 2: 1}, "B2": {4: 1}}),
        ("rank,word,frequency / 1,the,9 / 2,of,3 / 3,unknown,1", {"input": {1: 1, 3: 1, 9: 1}}),
        ("      9 the /       3 Quercus robur /       1 1984", {"input": {1: 1, 3: 1, 9: 1}}),
        ("1,the,6,0.6 / 2,of,3,0.3 / 4,cat,1,0.1 / 5,a,0,0 / 7,b,0,0", {"input": {1: 1, 3: 1, 6: 1}}),
        ("site,beetles,oak,ash,elm / A,31,20,10,1 / B,12,0,9,3", {"A": {1: 1, 10: 1, 20: 1}, "B": {3: 1, 9: 1}}),
        ("the,9 / of,7 / Total,2 / Mean,1 / cat,1", {"input": {1: 2, 2: 1, 7: 1, 9: 1}}),
        ("plot,x,y,oak,ash / 1,10,20,3,0 / 2,30,25,1,2", {"1": {3: 1}, "2": {1: 1, 2: 1}}),
        ("site,sample,species,n / N,1,x,3 / N,2,y,1 / S,1,z,2", {"N 1": {3: 1}, "N 2": {1: 1}, "S 1": {2: 1}}),
        ("site,genus,sp,count / A,Salix,alba,3 / A,Abies,alba,1", {"A": {1: 1, 3: 1}}),
        ("site,Gattung,species,n / A,Salix,alba,3 / A,Abies,alba,1 / A,Pinus,nigra,1", {"A": {1: 2, 3: 1}}),
        ("site,type,name,count / A,bird,robin,3 / A,bird,wren,1 / A,mammal,fox,1", {"A": {1: 2, 3: 1}}),
        ("species,Long Key,Code Creek / oak,3,0 / ash,1,2", {"Long Key": {1: 1, 3: 1}, "Code Creek": {2: 1}}),
        ("species,Small (ha),Large (ha) / oak,3,0 / ash,1,2", {"Small (ha)": {1: 1, 3: 1}, "Large (ha)": {2: 1}}),
        ("species,Spring,Fall / oak,25,30 / ash,25,2 / elm,22,0", {"Spring": {22: 1, 25: 2}, "Fall": {2: 1, 30: 1}}),
        ("word,count / other,5 / none,2 / cat,1", {"input": {1: 1, 2: 1, 5: 1}}),
        ("times,species,individuals / 1,50,50 / 2,30,60 / 3,19,57", {"input": {1: 50, 2: 30, 3: 19}}),
        (
            "Site,oak,ash,elm,N,S / A,9,9,9,27,3 / B,0,8,8,16,2 / C,1,1,1,3,3",
            {"A": {9: 3}, "B": {8: 2}, "C": {1: 3}},
        ),
        ("count\tcdr3\td / 5\tCASSA\t / 1\tCASSB\t", {"input": {1: 1, 5: 1}}),
        ("species,A,B / oak,X, / ash,x,X / elm,,", {"A": {1: 2}, "B": {1: 1}}),
        ("site,oak,ash,elm / A,TRUE,FALSE,TRUE / B,FALSE,FALSE,TRUE", {"A": {1: 2}, "B": {1: 1}}),
        ("tax,s1,s2 / A;B;a,12,3 / A;B;b,1,0 / Unassigned;__;__,900,700", {"s1": {1: 1, 12: 1}, "s2": {3: 1}}),
        ("site,species,n / A,x,1 / A,unknown,7 / B,Unknown beetle,2", {"A": {1: 1}, "B": {2: 1}}),
    ],
)
def test_records_as_fieldwork_leaves_them(text, expected):
    assert tables(read(text)) == expected


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("block,plot,species,n / N,1,x,3 / N,2,y,1 / S,1,z,2 / S,2,z,2", "guessed-samples"),
        ("ST,isolates / 1,40 / 2,3 / 3,1 / 4,1 / 5,12 / 8,1", "guessed-layout"),
        ("Sample,Sex,Alter,Lane,Visit / a,M,11,A,8 / b,F,9,A,6 / c,M,12,C,10", "guessed-columns"),
        ("oak,1 / oak,2 / ash,1", "repeated-classes"),
        ("taxon,A / oak,1 / unclassified,90", "mostly-unclassified"),
        ("site,species,n / A,x,1 / A,y, / B,z,2", "blank-counts"),
        ("site,species,n / A,x,1 / A,y,2 / NA,z,2", "rows-left-out"),
    ],
)
def test_a_guess_that_could_change_the_answer_is_a_warning(text, code):
    assert codes(read(text)) == {code}


def test_unclassified_rows_can_be_kept():
    text = "taxon,A / oak,1 / unclassified,90"
    assert "--keep-unclassified" in read(text).notes[-1]
    assert tables(read(text, keep_unclassified=True)) == {"A": {1: 1, 90: 1}}


def test_a_class_that_was_not_counted_serves_only_as_a_presence():
    text = "site,species,count / A,x,3 / A,y,X / B,y,1"
    with pytest.raises(unseen.DataError, match=r"line 3.*use --incidence"):
        read(text)
    assert tables(read(text, incidence=True)) == {"input": {1: 1, 2: 1}}


def test_rows_that_describe_the_samples_are_metadata():
    for text in ("habitat,wood,,bog / taxon,A,B,C", "taxon,A,B,C / habitat,wood,wood,bog"):
        study = read(f"{text} / x,1,2,0 / y,0,1,5 / z,1,0,0", by="habitat", pool=True)
        assert tables(study) == {"wood": {1: 2, 3: 1}, "bog": {5: 1}}


def test_presences_are_a_warning_unless_they_are_taken_as_such():
    text = "taxon,A,B / x,1,0 / y,1,1"
    assert codes(read(text)) == codes(read(text, pool=True)) == {"presences"}
    assert codes(read(text, incidence=True)) == codes(read(text).incidence()) == set()


def test_two_spellings_of_a_site_and_an_unused_column_are_pointed_out():
    study = read("site,month,species,count / South,May,oak,3 / SOUTH,May,ash,1")
    assert codes(study) == {"similar-samples"}
    assert "'South' and 'SOUTH'" in study.notes[-1]
    assert "Not used: column 2 ('month')" in " ".join(study.notes)


@pytest.mark.parametrize("text", ["1,118 / 2,74 / 3,44", "1,118 / 2,74 / 3+,428", "oak,3 / ash,1"])
def test_a_frame_with_no_header_is_read_as_its_file(text):
    frame = pd.read_csv(io.StringIO(text.replace(" / ", "\n")), header=None)
    assert list(tables(unseen.read(frame, registry=CORE)).values()) == list(tables(read(text)).values())


def test_inspect_shows_each_columns_role_and_the_first_samples(run):
    text = beside("north", FACTS["north"], True).to_csv()
    shown = " ".join(run(text).stdout.split())
    for words in ("20 samples in rows", "names of samples", "not counted: fractions", "77 more", f"w0 {RICHNESS[0]}"):
        assert words in shown
    (file,) = json.loads(run(text, "--format", "json").stdout)["files"]
    assert [column["role"] for column in file["columns"][2:]] == ["counts of a class"] * 80


def test_a_folder_is_no_output(run, tmp_path):
    assert run("oak,1 / ash,2", "-o", "new/").exit_code == 2
    assert not (tmp_path / "new").exists()
