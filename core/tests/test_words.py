"""The user's own words for classes, individuals and occasions."""

import io
import json
from pathlib import Path

import pytest
from click.testing import CliRunner

import toys
import unseen
from unseen._cli import _terminal, main
from unseen.toolkit import Words


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        ("species,trees", "Species: a species of a tree, on an occasion"),
        ("OTUs,reads", "OTUs: an OTU of a read, on an occasion"),
        (("genera", "mice", "trap nights"), "Genera: a genus of a mouse, on a trap night"),
        ("k-mers,UMIs", "k-mers: a k-mer of a UMI, on an occasion"),
        ("families,ants,patches", "Families: a family of an ant, on a patch"),
        ("individuals,captures", "Individuals: an individual of a capture, on an occasion"),
        ("Art/Arten,,lists", "Arten: an Art of an individual, on a list"),
        (None, "Classes: a class of an individual, on an occasion"),
    ],
)
def test_number_article_and_capital(words, expected):
    assert Words.of(words)("Classes: a class of an individual, on an occasion") == expected


@pytest.mark.parametrize(
    "text",
    [
        "--individuals, --per-class, --columns class=x or auto:classes=individuals",
        "unknown-individuals, per_class, subclass, classic, data/class, class.csv",
        "the column 'class', \"size class\" or `occasions`",
        "class A and Individual 7",
    ],
)
def test_flags_codes_quotations_and_names_stay(text):
    assert Words.of("OTUs,reads,runs")(text, keep=["class A", "Individual 7"]) == text


@pytest.mark.parametrize("words", ["a,b,c,d", "a/b/c", "/b", "a\x1b[2J", "x" * 50, 5, [1, 2]])
def test_words_that_are_refused(words):
    with pytest.raises(unseen.UsageError, match="species,trees"):
        Words.of(words)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("species,count\noak,4\nash,1\nelm,2\n", ("species", "individuals")),
        ("site,genus,stems\nA,oak,4\nA,ash,1\nB,oak,2\n", ("genera", "stems")),
        ("OTU ID,A,B\nx,4,0\ny,1,9\nz,2,1\n", ("OTUs", "reads")),
        ("OTU ID,A,B\nASV_1,4,0\nASV_2,1,9\nASV_3,2,1\n", ("ASVs", "reads")),
        ("plot,Quercus.alba,Acer.rubrum,Pinus.strobus\n1,4,0,1\n2,1,9,0\n", ("species", "individuals")),
        ("word,count\nthe,40\nof,10\ncat,1\n", ("words", "tokens")),
        ("name,count\nx,4\ny,1\nz,2\n", ("classes", "individuals")),
        ("1,50\n2,20\n3,7\n", ("classes", "individuals")),
    ],
)
def test_headings_and_names_set_the_default(text, expected):
    assert unseen.read(io.StringIO(text)).words == Words(*expected)


def test_the_users_words_win_and_follow_the_study():
    text = "OTU,A,B\nx,4,0\ny,1,9\nz,2,1\n"
    study = unseen.read(io.StringIO(text), words="phages")
    assert {study.words, study[:1].words, study.pool().words, unseen.read(study).words} == {Words("phages", "reads")}
    assert unseen.read(io.StringIO(text), words="classes,individuals").words == Words()
    assert (study + unseen.read(io.StringIO(text))).words == Words("classes", "reads")


@pytest.fixture
def cli(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(_terminal, "shared_registry", toys.registry)
    Path("my class.csv").write_text("name,class A,individual 2\nx,4,3\ny,3,9\nz,5,4\n")
    return lambda *more: CliRunner().invoke(main, ["estimate", "my class.csv", "-m", "singletons", *more])


def test_the_command_rewords_its_prose_and_not_the_users_names(cli):
    result = cli("--words", "species,trees", "--sample", "class A")
    assert "class A: 3 species observed among 12 trees." in result.stdout
    assert "No species was seen exactly once" in result.stdout
    assert result.stderr.startswith("my class.csv: Read as a table of species by samples")


def test_files_for_programs_do_not_change(cli):
    plain, worded = (cli("--format", "json", *more).stdout for more in ((), ("--words", "species,trees")))
    assert plain == worded
    assert json.loads(worded)[0]["individuals"] == 12
