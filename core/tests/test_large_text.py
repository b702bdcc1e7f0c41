"""Text that is read in blocks, and the limits on its size."""

import gzip
import io
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import unseen
from unseen._reading import _decoding, _limits
from unseen._reading._text import _grid, _scanning

CORE = unseen.Registry()


def outcome(text, **keywords):
    try:
        study = unseen.read(io.BytesIO(text.encode()), registry=CORE, **keywords)
    except unseen.DataError as error:
        return str(error)
    return list(study), study.classes, study.metadata, study.notes


def in_small_blocks(text, block=90, **keywords):
    """With so few slots, words also contend for them."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(_decoding, "BLOCK", block)
        patch.setattr(_grid, "BLOCK", block)
        patch.setattr(_scanning, "_SLOT_BITS", 2)
        return outcome(text, **keywords)


NAMES = [
    "oak",
    "Isoëtes",
    '"ash"',
    '"a,b;c d"',
    '"two\nlines"',
    '"5"" tall"',
    "n" * 48,
    "n" * 49,
    "n" * 49 + "m",
    " elm ",
    "#7",
]
COUNTS = ["0", "1", "7", "10", "305", "3.0", "007", "", " 4", '"5"', "1e3", "4000000000", "9" * 18, "NA", "-1", "x"]
ODD_LINES = ["", "# a remark", "short", "a,1,2,3,4,5", ",,,"]


@settings(max_examples=120)
@given(
    st.lists(
        st.tuples(st.sampled_from(NAMES), *[st.sampled_from(COUNTS[:5] * 6 + COUNTS)] * 2).map(",".join)
        | st.sampled_from(ODD_LINES[:2] * 3 + ODD_LINES),
        max_size=25,
    ),
    st.sampled_from(",\t; "),
    st.sampled_from(["\n", "\r\n"]),
    st.booleans(),
    st.integers(20, 200),
)
def test_blocks_give_what_the_whole_gives(lines, delimiter, end, long, block):
    top = ["species,site,n" if long else "taxon,A,B", *(f"t{i},{i % 3},{i % 5}" for i in range(90))]
    text = end.join([*top, *lines]).replace(",", delimiter)
    assert in_small_blocks(text, block) == outcome(text)


@pytest.mark.parametrize("layout", ["rows", "columns", "long"])
def test_a_table_of_many_blocks(layout):
    counts = np.random.default_rng(1).negative_binomial(0.2, 0.05, (300, 1200))
    if layout == "long":
        lines = ["site,species,n", *(f"s{i},t{j},{counts[i, j]}" for i, j in zip(*np.nonzero(counts), strict=True))]
    else:
        table, down, across = (counts, "s", "t") if layout == "rows" else (counts.T, "t", "s")
        lines = [",".join(["site" if layout == "rows" else "taxon", *(f"{across}{i}" for i in range(table.shape[1]))])]
        lines += [",".join([f'"{down}{i}"', *map(str, row)]) for i, row in enumerate(table.tolist())]
        lines += [",".join(["", *map(str, table.sum(axis=0))])]
    study = unseen.read(io.StringIO("\n".join(lines)), registry=CORE)
    assert study == unseen.Sample.from_table(counts, samples_in="rows", names=[f"s{i}" for i in range(300)])


def test_a_late_accent_still_sets_the_encoding():
    content = ("\n".join(f"t{i},1" for i in range(90_000)) + "\nForêt,2").encode("cp1252")
    assert unseen.read(io.BytesIO(content), registry=CORE).classes[-1] == "Forêt"


@pytest.mark.parametrize(
    ("limit", "words"),
    [
        ({"text": 500}, "unpacks to more than 500 bytes"),
        ({"lines": 99}, "has 100 lines, and the limit is 99"),
        ({"line": 10}, "bytes in one line"),
        ({"columns": 3}, "has 4 cells in one line"),
        ({"cells": 399}, "has 400 cells"),
    ],
)
def test_each_limit_is_stated(limit, words, monkeypatch):
    monkeypatch.setattr(_decoding, "BLOCK", 4)
    monkeypatch.setattr(_limits.Limits, "of", lambda size: replace(_limits.Limits(), **limit))
    with pytest.raises(unseen.DataError, match=f"{words}.*raise --max-size"):
        unseen.read(io.BytesIO(gzip.compress(b"class,10,20,30\n" * 100)), registry=CORE, header=False)


def test_the_advice_on_a_limit_raises_it_enough():
    with pytest.raises(unseen.DataError, match="to 2GB"):
        _limits.Limits().check("a", "lines", 7 * 10**7, _limits.Limits.lines)
    assert _limits.Limits.of("1GB").lines < 7 * 10**7 <= _limits.Limits.of("2GB").lines
