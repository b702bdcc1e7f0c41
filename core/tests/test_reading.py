import io

import pytest
from hypothesis import given
from hypothesis import strategies as st

import unseen


def read(text, **keywords):
    """Read text in which ` / ` separates lines."""
    return unseen.read(io.StringIO(text.replace(" / ", "\n")), **keywords)


def tables(samples):
    return {sample.name: dict(sample.frequencies) for sample in samples}


@pytest.mark.parametrize(
    "text",
    [
        "1,3 / 2,1 / 5,1",
        "1 3 / 2   1 / 5 1 ",
        "1\t3 / 2\t1 / 5\t1",
        "1;3 / 2;1 / 5;1",
        "1, 3, / 2, 1, / 5, 1,",
        "5,1 / 1,3 / 2,1",
        "0,0 / 1,3.0 / 2,1e0 / 3,0 / 5,1",
        "0,99 / 1,3 / 2,1 / 5,1",
        "frequency,count / 1,3 / 2,1 / 5,1",
        "Times seen,Number of species / 1,3 / 2,1 / 5,1",
        "j f_j / 1 3 / 2 1 / 5 1",
        "species,frequency / 3,1 / 1,2 / 0,3 / 1,5",
        '"","Var1","Freq" / "1","1",3 / "2","2",1 / "3","5",1',
        "wie oft,Arten / 1,3 / 2,1 / 3,0 / 4,0 / 5,1",
        "# a comment /  / 1,3 / 2,1 /  / 5,1 / Total,5",
        "1 / 1 / 5 / 0 / 2 / 1",
        "count / 1 / 1 / 5 / 2 / 1",
        "number of individuals / 1 / 1 / 5 / 2 / 1",
        "1,1,5,2,1",
        "1 1 5 2 1",
        "a,b,c,d,e / 1,1,5,2,1",
        "a,1 / b,1 / c,5 / d,2 / e,1",
        "species,count / Quercus robur,1 / b,1 / c,5 / d,2 / 17,1",
        "id,count / 1,1 / 2,1 / 3,5 / 4,2 / 5,1",
        "1.000 / 1.000 / 5.000 / 2.000 / 1.000 / 0",
    ],
)
def test_one_sample_however_it_is_written(text):
    assert tables(read(text)) == {"input": {1: 3, 2: 1, 5: 1}}


@pytest.mark.parametrize(
    "text",
    [
        "taxon,A,B / t1,1,0 / t2,2,5 / t3,1,1",
        "A,B / 1,0 / 2,5 / 1,1",
        ",A,B / 0,1,0 / 1,2,5 / 2,1,1",
        '"A" "B" / "t 1" 1 0 / "t 2" 2 5 / "t 3" 1 1',
        "# From a table / #OTU ID\tA\tB\ttaxonomy / 7\t1\t0\tk; p / 8\t2\t5\tk; q / 9\t1\t1\t",
        "taxon,A,B,Total / t1,1,0,1 / t2,2,5,7 / t3,1,1,2 / Total,4,6,10",
        'taxon,A,B / "t,\n1",1,0 / #2,2,5 / t3,1,1',
        "sample,t1,t2,t3 / A,1,2,1 / B,0,5,1",
        ",ACGTACGT,TTGACCAA,GGCATTAC / A,1,2,1 / B,0,5,1",
        "frequency,A,B / 1,2,1 / 2,1,0 / 5,0,1",
    ],
)
def test_two_samples_however_they_are_written(text):
    assert tables(read(text)) == {"A": {1: 2, 2: 1}, "B": {1: 1, 5: 1}}


def test_names_stay_as_written():
    assert [sample.name for sample in read("id,007,1-a / t1,1,2 / t2,3,1")] == ["007", "1-a"]
    assert [sample.name for sample in read("t1,1,2 / t2,3,1")] == ["1", "2"]


def test_it_says_what_it_decided_and_takes_orders():
    text = ",ACGTACGT,TTGACCAA,GGCATTAC / s1,4,1,0 / s2,0,2,7"
    assert "2 samples in rows" in read(text).notes[0]
    assert len(read(text, samples_in="columns")) == 3
    assert "'oak' labels 2 rows" in read("oak,1 / oak,2 / ash,1").notes[-1]
    assert "skipped: 1, from line 2" in read("1 /  / 2").notes[-1]


@pytest.mark.parametrize("tail", ["3+", ">2", ">=3", "≥ 3", "2+"])
def test_a_lumped_tail(tail):
    (sample,) = read(f"1,118 / 2,74 / {tail},428", individuals=9031)
    assert (sample.observed, sample.abundant, sample.lumped_above, sample.individuals) == (620, 428, 2, 9031)


def test_a_lumped_tail_keeps_its_own_start():
    assert read("1,118 / 2,74 / 25+,119")[0].lumped_above == 24


@pytest.mark.parametrize(
    ("text", "flag", "keywords", "expected"),
    [
        ("1,5 / 2,3 / 2,1", "repeated row.*two samples.*--layout", {"layout": "table"}, [3, 3]),
        ("A,B / 1,5 / 2,3", "--layout", {"layout": "frequencies"}, [8]),
        ("9,5 / 3,3 / 7,1", "--layout", {"layout": "table"}, [3, 3]),
        ("1,5", "--layout counts", {"layout": "counts"}, [2]),
        ("1,5,2 / 2,3,0 / 3,1,1 / 4,1,0", "side by side", {"layout": "frequencies"}, [10, 3]),
        ("plant,2019,2020 / oak,1,2", "--header", {"header": True, "layout": "table"}, [1, 1]),
        ("j,1,2,3,4 / f,9,4,2,1", "--samples-in rows", {"layout": "frequencies", "samples_in": "rows"}, [16]),
    ],
)
def test_two_plausible_readings_are_refused_until_one_is_chosen(text, flag, keywords, expected):
    with pytest.raises(unseen.DataError, match=flag):
        read(text)
    assert [sample.observed for sample in read(text, **keywords)] == expected


@pytest.mark.parametrize(
    ("text", "place", "cause"),
    [
        ("", (1, 1), "empty"),
        (" / # only a comment / ,,", (1, 1), "empty"),
        ("frequency,count", (1, 1), "no counts follow"),
        ("1,5 / 2,-3", (2, 2), "negative"),
        ("-1 / 5", (1, 1), "negative"),
        ("# note /  / 1,5 / 2,2.5", (4, 2), "not a whole number"),
        ("0.62,0.30,0.08", (1, 1), "proportions"),
        ("1,5 / 2,x / 3,1", (2, 2), "'x' is not a number"),
        ("1,x / 2,3 / 3,1", (1, 2), "'x' is not a number"),
        ("1,5 / two,3 / 3,1", (2, 1), "not a number"),
        ("5,1,x,2", (1, 3), "not a number"),
        ("1O / 2 / 3", (1, 1), "not a number"),
        ("t1,x / t2,3", (1, 2), "not a number"),
        ("taxon,A,B / t1,1,0 / t2,few,5", (3, 2), r"\('A'\): 'few' is not a number"),
        ("5,1,,2", (1, 3), "missing"),
        ("1,5 / 2 / 3,1", (2, 2), "missing"),
        ("1, / 2, / 3,", (1, 2), "missing"),
        ("t1,5 / t2,1,0 / t3,1,1", (1, 3), "missing"),
        ("NA / 1 / 2", (1, 1), "missing"),
        ("1 / #N/A / 2", (2, 1), "missing"),
        ('1 / "" / 2', (2, 1), "missing"),
        ("taxon,A,B / t1,1,NA / t2,2,NA", (2, 3), "missing"),
        ("1,5 / 2,3,4 / 3,1", (2, 3), "more values"),
        ("1\t1.000 / 2\t300", (1, 2), "could mean 1 or 1000"),
        ("1;1,234 / 2;300", (1, 2), "thousands separators"),
        ("1 / 1e999999", (2, 1), "too large"),
        ("1 / 1_0", (2, 1), "not a number"),
        ("j,f / 1,5 / 1,3", (3, 1), "listed twice"),
        ("1,5 / 3,1 / 2+,1", (3, 1), "overlaps"),
        ("1,5 / 2+,1 / 3+,1", (3, 1), "second lumped tail"),
        ("1,5 / 2+,2+", (2, 2), "not a number"),
        ('a,1 / "b,2 / c,3', (2, 1), "never closed"),
    ],
)
def test_a_bad_value_is_named_with_its_line_and_column(text, place, cause):
    with pytest.raises(unseen.DataError, match=rf"^input, line {place[0]}, column {place[1]}\b.*{cause}"):
        read(text)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"1,2\n\0\0\0\0", "not text"),
        (b'{"data": [1, 2, 3]}', "JSON"),
        (b"site,n\nA,1\nA,2\nB,1", "long table"),
        (b"label Group numOtus Otu1 Otu2\nunique A 2 1 1\nunique B 2 0 3", "mothur"),
    ],
)
def test_other_formats_are_refused_rather_than_misread(content, cause):
    with pytest.raises(unseen.DataError, match=cause):
        unseen.read(io.BytesIO(content), registry=unseen.Registry())


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32", "cp1252"])
def test_encodings_and_line_ends(tmp_path, encoding, line_end):
    path = tmp_path / "survey.csv"
    path.write_bytes(line_end.join(["taxon;Forêt;B", "t1;1;0", "t2;2;5"]).encode(encoding))
    assert tables(unseen.read(path)) == {"Forêt": {1: 1, 2: 1}, "B": {5: 1}}


def test_wrong_calls(tmp_path):
    with pytest.raises(unseen.DataError, match=r"absent\.csv cannot be read"):
        unseen.read(tmp_path / "absent.csv")
    with pytest.raises(unseen.UsageError, match="Did you mean table"):
        read("1", layout="tabel")
    with pytest.raises(unseen.UsageError, match="2 samples"):
        read("a,1,2 / b,2,1", individuals=3)
    with pytest.raises(unseen.DataError, match="sample 'B': A count of 9 exceeds"):
        read("id,A,B / a,1,9 / b,2,1", occasions=3)


@given(st.lists(st.lists(st.integers(0, 10**13), min_size=3, max_size=3), min_size=2), st.sampled_from(",;\t| "))
def test_a_labelled_table_survives_writing_and_reading(rows, delimiter):
    lines = [["taxon", "A", "B", "C"], *([f"t{i}", *map(str, row)] for i, row in enumerate(rows))]
    expected = [unseen.Sample.from_counts(column, name=name) for name, *column in zip("ABC", *rows, strict=True)]
    assert read("\n".join(map(delimiter.join, lines))) == expected


@given(
    st.lists(st.sampled_from([*'0123,,,;\t \n\n\n\r"#+>-.ax', "id", "NA", "total", "j", "f"]), max_size=24),
    st.sampled_from([None, "frequencies", "counts", "table"]),
    st.sampled_from([None, "rows", "columns"]),
    st.sampled_from([None, True, False]),
)
def test_any_text_gives_samples_or_our_own_error(pieces, layout, axis, header):
    try:
        samples = read("".join(pieces), layout=layout, samples_in=axis, header=header)
    except unseen.DataError as error:
        samples = None
        message = str(error)
    assert samples or message.startswith("input")
