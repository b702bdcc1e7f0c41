"""Each format, from a small file written here after its documentation."""

import gzip
import io
import json
import re
import uuid
import zipfile

import h5py
import numpy as np
import openpyxl
import pytest
from scipy import sparse

import unseen
from unseen_formats import _biom_json

COUNTS = np.array([[1, 0], [2, 5], [1, 1]])
TWO = [("A", {1: 2, 2: 1}, None), ("007", {1: 1, 5: 1}, None)]
ONE = [("input", {1: 2, 7: 1}, None)]
CAUGHT = [("input", {1: 3, 2: 1}, 3)]


def read(content, **keywords):
    return unseen.read(io.BytesIO(content if isinstance(content, bytes) else text(content)), **keywords)


def text(lines):
    """` / ` separates lines, and `~` is a tab."""
    return (lines.replace(" / ", "\n").replace("~", "\t") + "\n").encode()


def facts(samples):
    return [(sample.name, dict(sample.frequencies), sample.occasions) for sample in samples]


def biom_json(indent=None, **changes):
    document = {
        "id": None,
        "format": "Biological Observation Matrix 1.0.0",
        "matrix_type": "sparse",
        "shape": [3, 2],
        "data": [[int(i), int(j), float(COUNTS[i, j])] for i, j in zip(*COUNTS.nonzero(), strict=True)],
        "rows": [{"id": name, "metadata": None} for name in "xyz"],
        "columns": [{"id": name, "metadata": None} for name in ("A", "007")],
    }
    return json.dumps(document | changes, indent=indent).encode()


def biom_hdf5(counts=COUNTS, **changes):
    matrix = sparse.csc_array(counts.astype(float))
    with h5py.File(content := io.BytesIO(), "w") as root:
        root["sample/ids"], root["observation/ids"] = ["A", "007"], list("xyz")
        for name, values in (
            {"data": matrix.data, "indices": matrix.indices, "indptr": matrix.indptr} | changes
        ).items():
            root.create_dataset(f"sample/matrix/{name}", data=values, compression="gzip")
    return content.getvalue()


def qza(kind="FeatureTable[Frequency]"):
    root = uuid.UUID(int=7)
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(f"{root}/provenance/metadata.yaml", "type: SampleData[Sequences]\n")
        archive.writestr(f"{root}/VERSION", "QIIME 2\narchive: 5\n")
        archive.writestr(f"{root}/metadata.yaml", f"uuid: {root}\ntype: {kind}\nformat: BIOMV210DirFmt\n")
        archive.writestr(f"{root}/data/feature-table.biom", biom_hdf5())
    return content.getvalue()


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(content := io.BytesIO())
    return content.getvalue()


SHEET = [["Survey"], [], ["taxon", "A", "007"], ["x", 1, None], ["y", 2.0, "5"], ["z", 1, 1], ["Total", "=SUM(B4:B6)"]]
SHARED = (
    "label~Group~numOtus~Otu1~Otu2~Otu3~ / unique~A~3~1~2~1~ / unique~007~3~0~5~1~ / 0.10~A~2~3~1~ / 0.10~007~2~5~1~"
)
KRAKEN = (
    " 10.00~1~1~U~0~unclassified /  90.00~9~0~R~1~root /  80.00~8~0~G~10~  Aus /  70.00~7~3~S~11~    Aus, s.l. / "
    " 40.00~4~4~S1~12~      Aus bus K /  10.00~1~1~S~13~    Aus cus / "
    " 10.00~1~0~G~20~  Dus /  10.00~1~1~S~21~    Dus eus"
)
BRACKEN = "name~taxonomy_id~taxonomy_lvl~kraken_assigned_reads~added_reads~new_est_reads~fraction_total_reads"
DNA = [base * 24 for base in "ACG"]

FILES = {
    "json": ("biom", biom_json(), TWO),
    "json, dense": ("biom", biom_json(2, matrix_type="dense", data=COUNTS.tolist()), TWO),
    "json, utf-16": ("biom", biom_json().decode().encode("utf-16"), TWO),
    "hdf5": ("biom", biom_hdf5(), TWO),
    "qza": ("qza", qza(), TWO),
    "workbook": ("excel", workbook(Notes=[["Counted in", 2019]], Data=SHEET, Empty=[]), TWO),
    "tsv": (
        "biom-tsv",
        "# Constructed from biom file / #OTU ID~A~007~taxonomy / 9~1.0~0.0~k; p / 4~2.0~5.0~k; q / 5~1.0~1.0~",
        TWO,
    ),
    "dada2": ("dada2", '"","{}","{}","{}" / "A",1,2,1 / "007",0,5,1'.format(*DNA), TWO),
    "dada2, write.table": ("dada2", "{}~{}~{} / A~1~2~1 / 007~0~5~1".format(*DNA), TWO),
    "shared": ("mothur-shared", SHARED, TWO),
    "shared, no header": ("mothur-shared", SHARED.partition(" / ")[2], TWO),
    "sabund": (
        "mothur-sabund",
        "unique~2~4~1 / 0.03~3~1~1~1",
        [("unique", {1: 4, 2: 1}, None), ("0.03", {1: 1, 2: 1, 3: 1}, None)],
    ),
    "rabund": (
        "mothur-rabund",
        "unique~3~2~1~1 / 0.03~2~3~1",
        [("unique", {1: 2, 2: 1}, None), ("0.03", {1: 1, 3: 1}, None)],
    ),
    "kraken": ("kraken", KRAKEN, ONE),
    "kraken, minimizers": ("kraken", re.sub(r"~([URGS]1?)~", r"~900~80~\1~", KRAKEN), ONE),
    "krakenuniq": (
        "kraken",
        "# KrakenUniq / %~reads~taxReads~kmers~dup~cov~taxID~rank~taxName / 100~9~0~99~1.1~NA~1~no rank~root / "
        "78~7~7~70~1~0.1~11~species~  a / 11~1~1~9~1~0.1~12~species~  b / 11~1~1~9~1~0.1~13~species~  c",
        ONE,
    ),
    "mpa": ("kraken-mpa", "d__B~9 / d__B|g__A~8 / d__B|g__A|s__A b~7 / d__B|g__A|s__A c~1 / d__B|s__D e~1", ONE),
    "bracken": ("bracken", f"{BRACKEN} / a b~11~S~5~2~7~0.778 / a c~12~S~1~0~1~0.111 / d e~13~S~1~0~1~0.111", ONE),
    "bracken, combined": (
        "bracken",
        "name~taxonomy_id~taxonomy_lvl~A_num~A_frac~007_num~007_frac / x~1~S~1~0.25~0~0 / y~2~S~2~0.5~5~0.8 / "
        "z~3~S~1~0.25~1~0.2",
        TWO,
    ),
    "khmer": ("histogram", "abundance,count,cumulative,cumulative_fraction / 0,0,0,0.0 / 1,2,2,0.667 / 7,1,3,1.0", ONE),
    "bbmap": ("histogram", "#Depth~Raw_Count~Unique_Kmers / 1~2~2 / 7~7~1", ONE),
    "ntcard": ("histogram", "F1~9 / F0~3 / 1~2 / 7~1", ONE),
    "mark": ("mark", "/* three; / nights */ / /* 7 */ 010 2; / 110 1; 001 -1; / 000 4;", CAUGHT),
    "mark, covariates": ("mark", "010 1 2.5; / 010 1 3; / 110 1 1.5; / 001 1 0;", CAUGHT),
    "mark, groups": (
        "mark",
        "glabel(1)=Males; / 010 1 0 2.5; / 010 0 1 3; / 110 1 0 1; / glabel(2)=Females;",
        [("Males", {1: 1, 2: 1}, 3), ("Females", {1: 1}, 3)],
    ),
    "mark, grouped": ("mark", "01 3 0; / 11 1 2;", [("group 1", {1: 3, 2: 1}, 2), ("group 2", {2: 2}, 2)]),
    "histories": ("histories", "010 / 010 / 110 / 001", CAUGHT),
    "histories, numbers": ("histories", "010 2 / 110 1 / 001 1", CAUGHT),
    "histories, rmark": (
        "histories",
        '"","ch","sex","freq" / "1","100","F",2 / "2","110","M",1 / "3","100","M",1',
        CAUGHT,
    ),
    "histories, tags": ("histories", "tag,nights / a7,010 / a8,010 / b1,110 / b2,001", CAUGHT),
    "estimates, labelled": ("estimates", "Wood~*SampleSet*~1~1~1 / 3~2 / ~A~007 / x~1~0 / y~2~5 / z~1~1", TWO),
    "estimates, turned": ("estimates", "The wood / 3~2 / ~x~y~z / A~1~2~1 / 007~0~5~1", TWO),
    "estimates, bare": (
        "estimates",
        "Wood / 2 3 / 1 0 1 / 2 5 0",
        [("1", {1: 1, 2: 1}, None), ("2", {5: 1}, None), ("3", {1: 1}, None)],
    ),
    "estimates, triplets": (
        "estimates",
        "Wood / 3~2 / 1~1~1 / 2~1~2 / 3~1~1 / 2~2~5 / 3~2~1 / -1~-1~-1",
        [("1", *TWO[0][1:]), ("2", *TWO[1][1:])],
    ),
    "inext": ("inext", ",A,B / nT,9,4 / x,1,4 / y,7,1 / z,1,NA", [("A", {1: 2, 7: 1}, 9), ("B", {1: 1, 4: 1}, 4)]),
    "spader": ("spader", "1 9 2 4 3 1 7 1", [("input", {1: 9, 2: 4, 3: 1, 7: 1}, None)]),
    "spader, incidence": ("spader", "18 / 1 / 9 / 2 / 4 / 3 / 1 / 4 / 0", [("input", {1: 9, 2: 4, 3: 1}, 18)]),
    "spader, pairs": ("spader", "18 / 1 9 / 2 4 / 3 1", [("input", {1: 9, 2: 4, 3: 1}, 18)]),
}
CONTENT = {key: content if isinstance(content, bytes) else text(content) for key, (_, content, _) in FILES.items()}


@pytest.mark.parametrize("key", FILES)
def test_a_format_is_recognised_and_read_plain_or_gzipped(key):
    reader, _, expected = FILES[key]
    samples = read(CONTENT[key])
    assert (samples.notes[0], facts(samples)) == (f"Format: {reader}.", expected)
    assert read(gzip.compress(CONTENT[key]), reader=reader) == samples


@pytest.mark.parametrize("key", [key for key, (_, content, _) in FILES.items() if isinstance(content, str)])
def test_text_formats_as_windows_saves_them(key):
    saved = (CONTENT[key].decode() + "\n").replace("\n", "\r\n").encode("utf-16")
    assert facts(read(saved)) == FILES[key][2]


def test_every_reader_has_a_sample_file():
    ours = unseen.Registry.installed(["formats"]).readers
    assert {reader for reader, _, _ in FILES.values()} == set(ours)


@pytest.mark.parametrize("key", FILES)
def test_no_reader_has_a_fault_on_a_file_cut_short_or_of_another_format(key):
    content, reader = CONTENT[key], FILES[key][0]
    cuts = [(content[:size], None) for size in range(1, len(content), max(len(content) // 15, 1))]
    for damaged, named in [*cuts, *((other, reader) for other in list(CONTENT.values())[::3])]:
        try:
            said = " ".join(read(damaged, reader=named).notes)
        except unseen.DataError as error:
            said = str(error)
        assert not re.search("has a fault|failed", said), damaged


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        *((CONTENT[key][:-40], "truncated") for key in ("json", "hdf5", "qza", "workbook")),
        *((CONTENT[key][:-3], "truncated") for key in ("shared", "mark", "estimates, labelled")),
        (CONTENT["sabund"] + b"0.05\t6\t0\t0", "line 3.*truncated"),
        (CONTENT["bracken"][:-9], "line 4.*truncated"),
        (CONTENT["kraken"][:-16], "line 8.*truncated"),
        (CONTENT["estimates, triplets"][:-9].replace(b"Wood", b"W\t*SampleSet*\t3\t0\t0"), "truncated"),
        ("*MultipleSampleSets*~2 / W~*SampleSet*~1~0~0 / 1~2 / 1~1", "announces 2"),
        (b"sheet9.xml".join(CONTENT["workbook"].rsplit(b"sheet2.xml", 1)), "corrupt"),
        (qza()[:-500] + bytes(60) + qza()[-440:], "corrupt"),
        (qza("FeatureTable[RelativeFrequency]"), r"holds FeatureTable\[RelativeFrequency\]"),
        (biom_hdf5(COUNTS / 8), "proportions"),
        (biom_hdf5(indices=[0, 1, 2, 1, 9]), "corrupt"),
        (biom_json(data=[[3, 0, 1]]), "entry 1.*outside"),
        (biom_json(data=[[0, 0, -1]]), "'A'.*negative"),
        (biom_json(data=[[0, 0, "1"]]), "3 numbers"),
        (biom_json(shape=[4, 2]), "shape"),
        (workbook(Data=[["taxon", "A"], ["x", 1], ["y", "#N/A"]]), "sheet 'Data', line 3, column 2.*missing"),
        (workbook(Data=[["taxon", "A"], ["x", 1], ["y", "=1+1"]]), "line 3, column 2.*formula"),
        (workbook(Data=[["taxon", "A"], ["x", 7], ["y", 1.234]]), "not a whole number"),
        ("C~read1~562~150~562:13 0:4 / U~read2~0~150~0:116", "--report"),
        (f"{KRAKEN} / {KRAKEN}", "listed twice"),
        ("01. 1; / 110 1;", "line 1.*dot"),
        ("/* OCCASIONS=2 */ / 1001 1;", "states 2 occasions"),
        ("010 1; / 110 1 / 001 1;", "line 2.*semicolon"),
        ("ch / 10 / 110 / 1", "leading zeros"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "file",
)
def test_a_faulty_file_is_named_with_the_cause(content, cause):
    with pytest.raises(unseen.DataError, match=f"^input.*{cause}"):
        read(content)


@pytest.mark.parametrize(
    ("content", "flag", "keywords", "observed"),
    [
        (workbook(May=SHEET, June=SHEET[:-2]), "--sheet", {"sheet": "june"}, [2, 1]),
        (workbook(May=SHEET, June=SHEET[:-2]), "--sheet", {"sheet": 1}, [3, 2]),
        ("0.03~3~4~2~1", "mothur-sabund or --reader mothur-rabund", {"reader": "mothur-sabund"}, [7]),
        ("01 2 7; / 01 3 9;", "groups=1", {"reader": "mark:groups=1"}, [5]),
        ("01 2 7; / 01 3 9;", "groups=1", {"reader": "mark:groups=2,merge=true"}, [21]),
        ("W / 3 3 / 1 1 1 / 0 0 1 / 0 0 1", "format=1 or format=2", {"reader": "estimates:format=2"}, [3, 1, 1]),
        (biom_hdf5(), "--max-size", {}, None),
        (qza(), "--max-size", {}, None),
        (workbook(Data=SHEET), "--max-size", {}, None),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "",
)
def test_a_refusal_names_the_flag(content, flag, keywords, observed):
    with pytest.raises(unseen.DataError, match=flag):
        read(content, **({} if observed else {"max_size": 50}))
    assert [sample.observed for sample in read(content, **keywords)] == (observed or [3, 2])


@pytest.mark.parametrize(
    ("content", "keywords", "observed"),
    [
        (SHARED, {"reader": "mothur-shared:label=0.10"}, [2, 2]),
        (SHARED, {"incidence": True}, [3]),
        (KRAKEN, {"reader": "kraken:rank=genus"}, [2]),
        (biom_hdf5(), {"samples_in": "rows"}, [1, 2, 2]),
        (qza(), {"samples": "007"}, [2]),
        ("9 / 7 / 1 / 1", {"reader": "inext"}, [3]),
        ("Wood 9 7 1 1 / Field 4 2", {"reader": "inext"}, [3, 1]),
        ("Wood 9 7 1 1 / Field 4 2", {"reader": "inext:data=abundance"}, [4, 2]),
        (workbook(Data=[["A", "B"], [9, 4], [7, 1], [1, None]]), {"reader": "inext"}, [2, 1]),
        (workbook(Data=[["site", "species"], ["A", "x"], ["A", "y"], ["B", "x"]]), {}, [2, 1]),
        (workbook(Data=[["ch"], ["010"], ["110"]]), {}, [2]),
        (workbook(Data=[[1, 5], [2, 3], [2, 1]]), {"layout": "table"}, [3, 3]),
        ("1 9 2 4 3 1 7 1", {"layout": "counts"}, [8]),
        (
            "*MultipleSampleSets*~2 / W~*SampleSet*~1~0~0 / 2~2 / 1~1 / 0~3 / "
            "F~*SampleSet*~2~0~0 / 3~2 / 1~1~1 / 0~0~2",
            {"incidence": True},
            [2, 3],
        ),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "",
)
def test_options(content, keywords, observed):
    assert [sample.observed for sample in read(content, **keywords)] == observed


@pytest.mark.parametrize(
    "content",
    [
        "1 1 2 2 3 3 4 5",
        "100 / 110 / 101",
        "1,5,2,3,3,1",
        "t1,2,1,0 / t2,2,5,1",
        "Butterflies / 3 2 / 4 1 / 5 1 / 6 1",
        "A,B,C / 3,3, / 1,2,3 / 1,0,1 / 2,2,2",
        "10;3; / 11;1;",
        "id,A / 001,5 / 010,2 / 011,1",
        "base,n / A,3 / T,9 / G,1 / C,1",
        "1~50 / 2~20 / 9~1",
        "taxon~A / k__B|p__C~4 / k__B|p__D~1",
    ],
)
def test_plain_tables_that_resemble_a_format_are_left_alone(content):
    assert read(content) == read(content, reader="text")


def test_histograms_with_a_catch_all():
    (jellyfish,) = read("1 50 / 2 20 / 10001 3")
    assert (jellyfish.observed, jellyfish.abundant, jellyfish.lumped_above) == (73, 3, 10000)
    assert read("1 50 / 2 20 / 10001 3", reader="histogram:tail=false")[0].f(10001) == 3
    (ntcard,) = read("F1~900 / F0~75 / f1~50 / f2~20")
    assert (ntcard.observed, ntcard.lumped_above, ntcard.individuals) == (75, 2, 900)


def test_reports_are_pooled_by_taxon():
    other = KRAKEN.replace("~21~", "~22~")
    (pooled,) = unseen.read([io.BytesIO(text(KRAKEN)), io.BytesIO(text(other))], pool=True)
    assert pooled.frequencies == {1: 2, 2: 1, 14: 1}


@pytest.mark.parametrize("key", ["json", "json, dense"])
def test_large_json_is_read_in_pieces_with_the_same_result(key, monkeypatch):
    monkeypatch.setattr(_biom_json, "_LARGE", 9)
    assert isinstance(_biom_json._parsed_in_pieces(CONTENT[key].decode())["data"], np.ndarray)
    assert facts(read(CONTENT[key])) == TWO
    assert facts(read(biom_json(id={"data": [[0, 0, 9]]}))) == TWO
    assert read(biom_json(data=[[0, 0, 2.0], [1, 0, 1e17]]))[0].frequencies == {2: 1, 10**17: 1}
    with pytest.raises(unseen.DataError, match="3 numbers"):
        read(biom_json(data=[[0, 0, 1], [1, 1], [1, 1, 1, 1]]))
    assert read(biom_json(data=[[0, 0, 2**53 + 1]]))[0].individuals == 2**53 + 1


@pytest.mark.parametrize("units", ["txt,n", "(history),(animals)", ",count"])
def test_units_below_the_header_are_no_history(units):
    found = read(f"ch,freq / {units} / 010,3 / 101,1")
    assert facts(found) == CAUGHT
    assert "Line 2 holds no history, and is left out." in found.notes


def test_a_word_among_histories_is_refused_and_states_are_not():
    with pytest.raises(unseen.DataError, match="line 3: 'NA' is not a capture history"):
        read("ch / 01 / NA / 11")
    assert facts(read("ch / 01 / AB / A0")) == [("input", {1: 2, 2: 1}, 2)]


@pytest.mark.parametrize(
    "lines", ["59 / 1 / 1 / 2 / 33 / 3", "59 33 3 2 1 1", "A,B / 59,20 / 1,1 / 1,9 / 2,1 / 33,1 / 3,0"]
)
def test_a_first_count_that_may_be_the_number_of_units_is_noted(lines):
    assert "--reader inext" in read(lines).notes[-1]
    assert facts(read(lines, reader="inext"))[0][1:] == ({1: 2, 2: 1, 3: 1, 33: 1}, 59)
    assert "inext" not in " ".join(read(lines, reader="text").notes + read(lines.replace("59", "5")).notes)


def test_a_workbook_that_lost_a_byte_is_corrupt():
    openpyxl.Workbook().save(file := io.BytesIO())
    with pytest.raises(unseen.DataError, match="it is corrupt: some of its bytes are missing"):
        read(file.getvalue()[:60] + file.getvalue()[61:])
