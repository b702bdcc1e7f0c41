"""Delimited text as people really save it, the layouts of records, and compressed files."""

import bz2
import gzip
import io
import lzma
import subprocess
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import unseen
from unseen._reading import _content

CORE = unseen.Registry()
TWO = {"A": {1: 2, 2: 1}, "B": {1: 1, 1200: 1}}


def read(content, **keywords):
    """Read bytes, or text in which ` / ` separates lines."""
    file = io.BytesIO(content) if isinstance(content, bytes) else io.StringIO(content.replace(" / ", "\n"))
    return unseen.read(file, registry=CORE, **keywords)


def tables(content, **keywords):
    return {sample.name: dict(sample.frequencies) for sample in read(content, **keywords)}


@pytest.mark.parametrize(
    "text",
    [
        'taxon,A,B / t1,1,0 / t2,2,"1,200" / t3,1,1',
        "taxon;A;B / t1;1;0 / t2;2;1.200 / t3;1;1",
        "taxon;A;B / t1;1,0;0,0 / t2;2,0;1.200,0 / t3;1,0;1,0",
        "taxon;A;B / t1;1,000;0,000 / t2;2,000;1200,000 / t3;1,000;1,000",
        "taxon;A;B / t1;1;0 / t2;2;1\u00a0200 / t3;1;1",
        "taxon;A;B / t1;1;0 / t2;2;1'200 / t3;1;1",
        "taxon\tA\tB / t1\t1.0\t0.0 / t2\t2.0\t1,200.0 / t3\t1.0\t1.0",
        "taxon A B / t1 1,0 0,0 / t2 2,0 1200,0 / t3 1,0 1,0",
        "taxon,A,B / t1,１,0 / t2,2,1.2E+03 / t3,1,1",
        " TAXON , A , B  / t1,1, / ,, / t2,2,1200 / t3,1,1 / ,, / ,,",
        ",,, / ,taxon,A,B / ,t1,1,0 / ,t2,2,1200 / ,t3,1,1",
        "sep=; / taxon;A;B / t1;1;0 / t2;2;1200 / t3;1;1",
        "``` / | taxon | A | B | / |---|--:|--:| / | t1 | 1 | 0 | / | t2 | 2 | 1200 | / | t3 | 1 | 1 | / ```",
        "Birds of the wood / taxon,A,B / t1,1,0 / t2,2,1200 / t3,1,1",
        "Birds, 2019 /  / plant,A,B / t1,1,0 / t2,2,1200 / t3,1,1",
        "Birds,, / ,, / ,A,B / t1,1,0 / t2,2,1200 / t3,1,1",
        "Birds in 2019 / A B / t1 1 0 / t2 2 1200 / t3 1 1",
        "One / Two / Three / Four / Five / taxon;A;B / t1;1;0 / t2;2;1200 / t3;1;1",
        "Exported,2024-01-05 / Rows,3 / plant,A,B / t1,1,0 / t2,2,1200 / t3,1,1",
        ",Forest, / taxon,A,B / t1,1,0 / t2,2,1200 / t3,1,1",
        "habitat,Forest,Meadow / taxon,A,B / t1,1,0 / t2,2,1200 / t3,1,1",
        "taxon,A,B / ,(n),(n) / t1,1,0 / t2,2,1200 / t3,1,1",
        "B,A,taxon / 0,1,t1 / 1200,2,t2 / 1,1,t3",
        "taxon,taxid,length,A,B / t1,562,250,1,0 / t2,817,251,2,1200 / t3,9606,250,1,1",
        "taxon,TOTAL,A,B / Total,1205,4,1201 / t1,1,1,0 / t2,1202,2,1200 / t3,2,1,1",
        "taxon,A,B,All / t1,1,0,1 / t2,2,1200,1202 / t3,1,1,2 / All,4,1201,1205",
        "taxon,A,B, / t1,1,0,1 / t2,2,1200,1202 / t3,1,1,2 / ,4,1201,1205",
        "taxon,A,B,Yhteensä / t1,1,0,1 / t2,2,1200,1202 / t3,1,1,2 / Yhteensä,4,1201,1205",
        "taxon,A,B / t1,1,0 / t2,2,1200 / Subtotal,3,1200 / t3,1,1 / Grand total,4,1201",
        "A,B / 1,0 / 2,1200 / 1,1 / 4,1201",
        "taxon,A,B,Mean / Year,2019,2020, / t1,1,0,0.5 / t2,2,1200,601 / t3,1,1,1 / Total N,4,1201, / Richness,3,2,",
        "habitat,species,n / A,x,1 / A,y,2 / A,z,1 / B,y,1200 / B,z,1",
        "site,species,mass,total / A,x,7,1 / A,y,7,2 / A,z,7,1 / B,y,7,1200 / B,z,7,1",
        '"A" "B" / "1" 1 0 / "2" 2 1200 / "3" 1 1',
        "site,year,t1,t2,t3 / A,2019,1,2,1 / B,2019,0,1200,1",
        "site,type,t1,t2,t3 / A,wet,1,2,1 / B,dry,0,1200,1",
        ",Otu1,Otu2,Otu3 / A,1,2,1 / B,0,1200,1",
        "frequency,A,B / 1,2,1 / 2,1, / 1200,,1",
        "sample,species,count / A,x,1 / A,y,2 / A,z,1 / B,y,1200 / B,z,1",
        "N,Species,Site / 1,x,A / 2,y,A / 1,z,A / 1000,y,B / 200,y,B / 1,z,B",
        "plot,year,genus,species,n / A,2019,a,alba,1 / A,2019,b,alba,2 / A,2019,b,x,1 / B,2019,a,x,1200 / B,2019,b,x,1",
        ",OTU,Sample,Abundance,Phylum / 1,7,A,1,p / 2,8,A,2,p / 3,9,A,1,q / 4,7,B,0,p / 5,8,B,1200,p / 6,9,B,1,q",
    ],
)
def test_the_same_table_however_it_was_saved(text):
    assert tables(text) == TWO


@pytest.mark.parametrize(
    "text",
    [
        "Butterflies / 1,3 / 2,1 / 5,1",
        "Butterflies of the wood / 1 3 / 2 1 / 5 1",
        "Butterflies in 2019 /  / j f / 1 3 / 2 1 / 5 1",
        "Butterflies, / , / Frequency,Count / 1,3 / 2,1 / 5,1 / ,5",
        "frequency,count,remarks / 1,3,checked / 2,1,checked / 5,1,",
        "1,0;3,0 / 2,0;1,0 / 5,0;1,0",
        "1 3,0 / 2 1,0 / 5 1,0",
        "1,0 / 1,0 / 5,0 / 2,0 / 1,0",
        "Butterflies / count / 1 / 1 / 5 / 2 / 1",
        "Butterflies / species,count / a,1 / b,1 / c,5 / d,2 / e,1 / f, / Total,10",
        "Species M,1 / Species N,1 / Species O,5 / Species P,2 / Species Q,1",
        "word,n / the,5 / total,2 / a,1 / b,1 / sum,1",
        "x / name / c / c / c / d / c / d / c / e",
        '"","x" / "1",1 / "2",1 / "3",5 / "4",2 / "5",1',
        '"x" / "1" 1 / "2" 1 / "3" 5 / "4" 2 / "5" 1',
        "V1 V2 / 1 1 3 / 2 2 1 / 3 3 0 / 4 4 0 / 5 5 1",
        'Birds seen / "" / species / a / c / c / b / c / d / c / d / c / e',
        "Birds /  / a / c / c / b / c / d / c / d / c / e",
        "a / c / c / b / c / d / c / d / c / e",
        "Species / Acer sp. 1 / c c / c c / B, L. / c c / d / c c / NA / d / c c / e",
        "species,date / a,x / c,x / c,y / b,y / c,x / d,x / c,y / d,x / c,y / e,y",
    ],
)
def test_the_same_sample_however_it_was_saved(text):
    assert tables(text) == {"input": {1: 3, 2: 1, 5: 1}}


@pytest.mark.parametrize(
    ("text", "flag", "keywords", "expected"),
    [
        ("a\t1.200 / b\t3", "1.2 or 1200.*--decimal", {"decimal": ","}, [{3: 1, 1200: 1}]),
        ("a;1,200 / b;3", "1.2 or 1200.*--decimal", {"decimal": "."}, [{3: 1, 1200: 1}]),
        ("a,1 / b,NA / c,-", "--missing zero", {"missing": "zero"}, [{1: 1}]),
        ("id,A,B / a,1,2 / b,2", "truncated", {"missing": "zero"}, [{1: 1, 2: 1}, {2: 1}]),
        ("id,A,pct / a,1,0.5 / b,1,0.5", "--labels", {"labels": "pct"}, [{1: 2}]),
        ("9 / 1 / 1 / 20 / 31", "--totals or --no-totals", {"totals": True}, [{1: 2, 9: 1, 20: 1}]),
        ("9 / 1 / 1 / 20 / 31", "--totals or --no-totals", {"totals": False}, [{1: 2, 9: 1, 20: 1, 31: 1}]),
        ("A,x,1 / A,y,2 / B,x,3", "--layout long", {"layout": "long"}, [{1: 1, 2: 1}, {3: 1}]),
        ("A,x,1 / A,y,2 / B,x,3", "--layout counts", {"layout": "counts"}, [{1: 1, 2: 1, 3: 1}]),
        (
            "who,where,n / x,A,1 / y,A,2 / x,B,3",
            "--columns",
            {"columns": {"sample": "where", "class": 1}},
            [{1: 1, 2: 1}, {3: 1}],
        ),
        ("species,n / x,1 / y,1 / x,2", "--layout long", {"layout": "long"}, [{1: 1, 3: 1}]),
        (
            "plant,1,2,3 / oak,1,2,0",
            "--header",
            {"header": False, "samples_in": "rows"},
            [{1: 1, 2: 1, 3: 1}, {1: 1, 2: 1}],
        ),
        (",7,9 / 562,5,1 / 817,2,0", "--header", {"header": True}, [{2: 1, 5: 1}, {1: 1}]),
        ("site,species,dbh / A,x,31 / A,x,12 / A,y,9", "count=none", {"columns": {"count": "none"}}, [{1: 1, 2: 1}]),
        ("sp 1 / sp 2 / sp 1", "--layout observations", {"layout": "observations"}, [{1: 1, 2: 1}]),
        ("species / 101 / 102 / 101", "--layout observations", {"layout": "observations"}, [{1: 1, 2: 1}]),
        ("oak / ash / elm", "--layout observations", {"layout": "observations"}, [{1: 3}]),
        ("plant,101,102,103 / oak,1,2,0", "--header", {"header": True, "layout": "table"}, [{1: 1}, {2: 1}, {}]),
        ("a:1 / b:2", "not a number", {"delimiter": ":"}, [{1: 1, 2: 1}]),
    ],
)
def test_a_refusal_names_the_flag_that_settles_it(text, flag, keywords, expected):
    with pytest.raises(unseen.DataError, match=flag):
        read(text)
    assert list(tables(text, **keywords).values()) == expected


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("taxon,A,B / t1,few,many / t2,1,2 / t3,1,1", "line 2, column 2.*'few'"),
        ("plant,A,B / oak,few,many / ash,1,2 / elm,1,1", "line 2, column 2.*'few'"),
        ("oak,5 / ash,x / elm,1 / yew,2", "line 2, column 2.*'x'"),
        ("taxon,A,B / t1,1,#DIV/0! / t2,2,#DIV/0!", "line 2, column 3.*formula"),
        ("taxon;A / t1;1,5 / t2;1,234", "line 2, column 2.*not a whole number"),
        ("taxon\tA / t1\t0.125 / t2\t1.000 / t3\t7", "line 2, column 2.*not a whole number"),
        ("frequency,count / 1,5 / 2, / 3,1", "line 3, column 2.*missing"),
        ("taxon,A / t1,1 / taxon,A / t2,2", "line 3.*header is repeated"),
        ("site,species,n / A,,1 / A,,2", "line 2, column 2.*name is missing"),
        (">a / ACGT / >b / ACGT", "FASTA"),
        ("<!DOCTYPE html> / <p> / <p>", "web page"),
    ],
)
def test_what_must_not_pass_in_silence(text, cause):
    with pytest.raises(unseen.DataError, match=cause):
        read(text)


def test_it_says_what_it_decided():
    notes = " ".join(read('Birds / plant,A,B / oak,1, / ash,2,"1,200" / Total,3,').notes)
    for said in ("Nothing shows", "Line 1 is a title", "line 5", "column 1 ('plant')", "as 1200", "read as 0: 1"):
        assert said in notes
    assert "'Oak' and 'oak'" in read("Oak / oak / oak").notes[-1]
    assert "--incidence" in read("id,A,B / x,1,0 / y,1,1").notes[-1]


def test_headings_that_could_be_mistaken_for_something_else():
    assert list(tables("taxon,Control,Treatment / x,1,2 / y,1,5")) == ["Control", "Treatment"]
    assert list(tables(",0,1,2 / 0,5,1,1 / 1,2,0,1")) == ["0", "1", "2"]
    assert list(tables(",007,B / 562,5,1 / 817,2,0")) == ["007", "B"]
    assert tables("taxon,sample / x,1 / y,1") == {"sample": {1: 2}}
    assert tables("plot,treatment,x,y / 1,1,4,4 / 2,2,0,3") == {"1": {4: 2}, "2": {3: 1}}


def test_flags_overrule_what_is_found():
    assert list(tables("id,year,A / 1,5,1 / 2,6,2", labels=[])) == ["id", "year", "A"]
    assert list(tables("7,5,1 / 9,6,2", labels=1, samples_in="rows")) == ["7", "9"]
    assert tables("a,1 / Total,1", totals=False) == {"input": {1: 2}}
    with pytest.raises(unseen.DataError, match="missing"):
        read("id,A,B / a,1, / b,1,1", missing="refuse")


@pytest.mark.parametrize("encoding", ["utf-16-le", "utf-16-be", "utf-16"])
def test_utf_16_with_or_without_its_mark(encoding):
    assert list(tables("taxon\tLouka č\tB\r\nt1\t1\t0\r\nt2\t1\t1".encode(encoding))) == ["Louka č", "B"]


def test_a_code_page_is_a_guess_that_can_be_corrected():
    content = "taxon;Louka č;B\nt1;1;0\nt2;1;2".encode("cp1250")
    assert "--encoding" in read(content).notes[-1]
    assert list(tables(content, encoding="cp1250")) == ["Louka č", "B"]


@pytest.mark.parametrize("module", [gzip, bz2, lzma])
def test_compressed_files_whole_cut_damaged_and_too_large(module, tmp_path):
    packed = module.compress(b"".join(b"t%d,%d\n" % (i, i % 3) for i in range(900)))
    (path := tmp_path / "wood.csv.gz").write_bytes(packed)
    assert [(s.name, s.observed) for s in unseen.read(path, registry=CORE)] == [("wood", 600)]
    with pytest.raises(unseen.DataError, match="input is truncated"):
        read(packed[:-9])
    with pytest.raises(unseen.DataError, match="input is corrupt"):
        read(packed[:-8] + bytes(byte ^ 0x55 for byte in packed[-8:]))
    with pytest.raises(unseen.DataError, match=r"more than 5000 bytes.*--max-size"):
        read(packed, max_size="5kB")


def test_a_file_too_large_to_keep_while_measuring_is_read_again(monkeypatch):
    monkeypatch.setattr(_content, "_CHUNK", 16)
    monkeypatch.setattr(_content, "_KEPT", 40)
    assert tables(gzip.compress(b"1\n22\n" * 50)) == {"input": {1: 50, 22: 50}}


def test_a_small_table_imports_nothing_heavy():
    code = (
        "import io, sys, unseen; unseen.read(io.StringIO('id,A,B\\nx,1,2\\ny,2,0'));"
        "print(sorted({'scipy', 'h5py', 'openpyxl', 'pandas', 'click', 'gzip'} & set(sys.modules)))"
    )
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout.strip() == "[]"


PIECES = [*'0123,,,;\t \n\n\n"+-.ax', "id", "NA", "total", "Total", "site", "species", "n", "year", "000", "sep="]


@settings(max_examples=300, derandomize=True, deadline=None)
@given(
    st.lists(st.sampled_from(PIECES), max_size=30),
    st.fixed_dictionaries(
        {},
        optional={
            "layout": st.sampled_from(["frequencies", "counts", "table", "long", "observations"]),
            "samples_in": st.sampled_from(["rows", "columns"]),
            "header": st.booleans(),
            "labels": st.sampled_from([[], [1], [2, "id"]]),
            "missing": st.just("zero"),
            "totals": st.booleans(),
            "pool": st.just(True),
        },
    ),
)
def test_any_text_with_any_flags_gives_samples_or_our_own_error(pieces, keywords):
    try:
        outcome = read("".join(pieces), **keywords)
    except unseen.DataError as error:
        outcome = str(error).startswith("input")
    assert outcome


@pytest.mark.parametrize("title", ["", "Trees / ", "My trees / ", "Trees of Borneo / ", "Survey 2019 / ", '"Trees" / '])
@pytest.mark.parametrize("names", [("t1", "t2", "t3"), ("1", "2", "3")])
def test_a_table_from_r_below_a_title_of_any_length(title, names):
    assert tables(title + '"A" "B" / "{}" 1 0 / "{}" 2 1200 / "{}" 1 1'.format(*names)) == TWO
    assert tables(title + '"A" / "{}" 1 / "{}" 2 / "{}" 1'.format(*names)) == {"A": TWO["A"]}


@pytest.mark.parametrize(
    ("text", "flags", "keywords"),
    [
        ("f1,50 / f2,20 / f4,7", "frequencies.", {}),
        ("singletons,50 / doubletons,20 / f4,7", "frequencies.", {}),
        ("f1,f2,f4 / 50,20,7", "frequencies --samples-in rows.", {"samples_in": "rows"}),
        ("site,Q1,Q2,Q4 / A,50,20,7", "frequencies --samples-in rows.", {"samples_in": "rows"}),
    ],
)
def test_labels_that_may_stand_for_frequencies(text, flags, keywords):
    assert read(text).notes[-1].endswith(f"--layout {flags}")
    assert read(text, layout="frequencies", **keywords)[0].frequencies == {1: 50, 2: 20, 4: 7}


def test_a_frequency_table_as_r_prints_it_is_not_four_samples():
    printed = "  1   2   3   5 / 118  74  44  29"
    with pytest.raises(unseen.DataError, match="--layout frequencies --samples-in rows"):
        read(printed)
    assert read(printed, layout="frequencies", samples_in="rows")[0].frequencies == {1: 118, 2: 74, 3: 44, 5: 29}


@pytest.mark.parametrize("text", ["101,5 / 102,1 / 104,7", "1,5 / 2,1 / 3,1 / 4,2 / 5,70 / 6,1"])
def test_numbered_classes_that_pass_for_frequencies_are_noted(text):
    assert "--labels 1" in read(text).notes[-1]
    assert read(text, labels=1)[0].observed == text.count(",")
    assert len(read("1,70 / 2,14 / 3,7 / 4,25 / 5,4 / 6,1").notes) == 1


def test_a_lumped_tail_in_words():
    (sample,) = read("1,50 / 2,20 / 3 or more,7")
    assert (sample.abundant, sample.lumped_above) == (7, 2)


def test_an_empty_cell_below_an_empty_heading_is_a_missing_value():
    with pytest.raises(unseen.DataError, match="line 3, column 1: the value is missing"):
        read('"" / 3 / ""', header=True)
