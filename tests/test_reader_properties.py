"""What every reader must do, on generated tables."""

import bz2
import gzip
import io
import lzma
import runpy
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import unseen
from unseen import Sample

WRITERS = runpy.run_path(str(Path(__file__).with_name("file_writers.py")))["WRITERS"]
NAMES = ("A", "007", "1-a", "gut 2", "Ærø", "x;y", "a,b", "1e5", "池", "S.1_R1")
# These formats share their shape with another, so that some files can be told apart only by their suffix.
AMBIGUOUS = {"sabund", "rabund"}
every_format = pytest.mark.parametrize("kind", WRITERS)
quick = settings(max_examples=8)


@st.composite
def tables(draw):
    """One list of counts for each sample, none of them empty, and the samples' names."""
    names = draw(st.lists(st.sampled_from(NAMES), min_size=1, max_size=4, unique=True))
    classes = draw(st.integers(2, 12))
    counts = st.lists(
        st.integers(0, 3) | st.integers(0, 40) | st.integers(0, 10**12), min_size=classes, max_size=classes
    )
    return [draw(counts.filter(any)) for _ in names], names


def encoded(content):
    return content if isinstance(content, bytes) else content.encode()


def read(content, **keywords):
    return unseen.read(io.BytesIO(encoded(content)), **keywords)


def assert_holds(samples, written):
    expected = [Sample.from_counts(counts) for counts in written.counts]
    assert [dict(s.frequencies) for s in samples] == [dict(s.frequencies) for s in expected], samples.notes
    assert {sample.occasions for sample in samples} == {written.occasions}
    assert written.names in (None, [sample.name for sample in samples])


def test_every_reader_has_a_writer():
    assert {reader for reader, _ in WRITERS.values()} == {"text", *unseen.Registry.installed(["formats"]).readers}


@every_format
@quick
@given(tables())
def test_what_was_written_is_read_whether_or_not_the_format_is_named(kind, table):
    reader, write = WRITERS[kind]
    written = write(*table)
    assert_holds(read(written.content, reader=reader), written)
    try:
        recognised = read(written.content)
    except unseen.DataError as error:
        if kind not in AMBIGUOUS or f"--reader {reader}" not in str(error):
            raise
    else:
        assert_holds(recognised, written)


@every_format
@quick
@given(
    tables(),
    st.sampled_from([bytes, gzip.compress, bz2.compress, lambda content: lzma.compress(content, preset=0)]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
    st.sampled_from(["\n", "\r\n", "\r"]),
)
def test_compression_encoding_and_line_ends_change_nothing(kind, table, compress, encoding, line_end):
    reader, write = WRITERS[kind]
    content = (written := write(*table)).content
    saved = content if isinstance(content, bytes) else content.replace("\n", line_end).encode(encoding)
    assert_holds(read(compress(saved), reader=reader if kind in AMBIGUOUS else None), written)


@pytest.mark.parametrize(
    "kind", [kind for kind, (_, write) in WRITERS.items() if len(write([[1], [1]], "AB").counts) > 1]
)
@quick
@given(tables())
def test_pooling_adds_up_each_class(kind, table):
    written = WRITERS[kind][1](*table)
    classes = list(zip(*written.counts, strict=True))
    (pooled,) = read(written.content, pool=True)
    assert pooled.frequencies == Sample.from_counts(map(sum, classes)).frequencies
    if written.occasions is None and len(written.counts) > 1:
        (found,) = read(written.content, incidence=True)
        assert found.frequencies == Sample.from_counts(sum(map(bool, counts)) for counts in classes).frequencies
        assert found.occasions == len(written.counts)


PIECES = (
    b"",
    b"\n",
    b"\t",
    b",",
    b";",
    b" ",
    b'"',
    b"-",
    b".5",
    b"0",
    b"NA",
    b"e400",
    b"9" * 20,
    b"\x00",
    b"\xff",
    b"\xc2\xb2",
)
edits = st.lists(
    st.tuples(st.integers(0, 10**6), st.sampled_from([0, 1, 5, 10**6]), st.sampled_from(PIECES)), min_size=1, max_size=3
)


@every_format
@quick
@given(tables(), edits)
def test_a_damaged_file_gives_samples_or_an_error_that_names_it(kind, table, edits):
    reader, write = WRITERS[kind]
    whole = write(*table).content
    content = bytearray(encoded(whole))
    for place, length, piece in edits:
        start = place % (len(content) + 1)
        content[start : start + length] = piece
    for named in (None, reader):
        try:
            said = " ".join(read(bytes(content), reader=named).notes)
        except unseen.DataError as error:
            said = str(error)
            assert said.startswith("input")
        # The core's words for a reader that raised. The libraries behind binary formats may raise anything.
        assert "was passed over" not in said
        assert isinstance(whole, bytes) or "has a fault" not in said
