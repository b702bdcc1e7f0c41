import io
import sys
from functools import partial

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from scipy import sparse

import toys
import unseen
from unseen import Batch, DataError, Sample, UsageError

COUNTS = np.array([[1, 0], [2, 5], [1, 1]])
FRAME = pd.DataFrame(COUNTS, index=["t1", "t2", "t3"], columns=["A", "B"])
SAMPLES = [Sample.from_counts([1, 2, 1], name="A"), Sample.from_counts([5, 1], name="B")]
SAVED = pd.read_csv(io.StringIO(FRAME.reset_index(drop=True).to_csv()))
LONG = pd.DataFrame({"sample": [*"AAABB"], "species": ["t1", "t2", "t3", "t2", "t3"], "count": [1, 2, 1, 5, 1]})
estimate_many = partial(unseen.estimate_many, methods=["singletons"], registry=toys.registry())

counts = st.sampled_from([0, 0, 1, 2, 127, 128, 129, 2**31, 2**55, 2**63 - 1]) | st.integers(0, 300)
tables = arrays(np.int64, array_shapes(min_dims=2, max_dims=2, max_side=7), elements=counts)


def one_by_one(rows):
    return [Sample.from_counts(row.tolist(), name=i) for i, row in enumerate(rows, 1)]


@given(tables, st.sampled_from([np.array, np.asfortranarray, sparse.csr_array, sparse.coo_matrix, np.ndarray.tolist]))
def test_a_table_gives_what_its_samples_give_one_by_one(table, kind):
    for found, rows in (
        (Sample.from_table(kind(table)), table.T),
        (Sample.from_table(kind(table), samples_in="rows"), table),
    ):
        assert found == one_by_one(rows)
        assert all(list(sample.frequencies) == sorted(sample.frequencies) for sample in found)


@pytest.mark.parametrize("shape", [(600, 300), (2, 70_000)])
@pytest.mark.parametrize("kind", [np.array, np.asfortranarray, np.float32, np.uint8, sparse.csc_matrix])
def test_tables_of_many_blocks(shape, kind):
    table = np.random.default_rng(0).geometric(0.03, shape) % 200
    assert Sample.from_table(kind(table), samples_in="rows") == one_by_one(table)


@given(tables, st.integers(0, 6))
def test_a_cutoff_lumps_what_lies_above_it(table, cutoff):
    table %= 9
    batch = Batch.from_samples(Sample.from_table(table), cutoff=cutoff)
    assert batch.abundant.tolist() == (table > cutoff).sum(axis=0).tolist()
    assert all(batch.f(j).tolist() == (table == j).sum(axis=0).tolist() for j in range(1, cutoff + 1))


@pytest.mark.parametrize("order", ["C", "F"])
def test_a_count_beyond_32_bits_late_in_a_large_table(order):
    table = np.random.default_rng(0).poisson(3, (40, 5000))
    table[-2, -3] = 2**32 + 1
    found = Sample.from_table(np.asarray(table, order=order)[::-1], samples_in="rows")
    assert [s.frequencies for s in found] == [Sample.from_counts(row).frequencies for row in table[::-1].tolist()]


def test_a_sparse_table_stays_sparse_and_its_repeated_entries_add_up():
    entries = np.array([200, 100, 0, 1], np.uint8), ([5, 5, 6, 10**11], [0, 0, 0, 1])
    first, second = Sample.from_table(sparse.coo_array(entries, shape=(10**12, 2)))
    assert (first.frequencies, second.frequencies) == ({300: 1}, {1: 1})


def test_empty_tables():
    assert Sample.from_table(np.zeros((3, 0))) == []
    assert [sample.observed for sample in Sample.from_table(np.zeros((0, 2)))] == [0, 0]


def test_names_and_occasions():
    assert Sample.from_table(COUNTS, names=["A", "B"]) == Sample.from_table(FRAME) == SAMPLES
    assert [sample.occasions for sample in Sample.from_table(COUNTS, occasions=5)] == [5, 5]


@pytest.mark.parametrize(
    ("table", "keywords", "message"),
    [
        (COUNTS - 1, {}, r"Sample '2', class 1: the count \(-1\) is negative"),
        (sparse.csr_array(-COUNTS), {}, "Sample '1', class 1: .* is negative"),
        (FRAME / FRAME.sum(), {}, "Sample 'A', class 't1': .* look like proportions"),
        (FRAME.replace(5, np.nan), {}, "Sample 'B', class 't2': .* is missing"),
        (FRAME.astype("Int64").replace(5, pd.NA), {}, "Sample 'B', class 't2': .* is missing"),
        (np.ma.masked_equal(COUNTS, 5), {}, "Sample '2', class 2: .* is missing"),
        (np.array([[1, np.inf]]), {}, "too large"),
        (np.array([[2**63]], np.uint64), {}, "too large"),
        (COUNTS > 0, {}, "astype"),
        (FRAME.assign(C=["3", "x", "1"]), {}, "If these are labels"),
        (COUNTS, {"occasions": 3}, "Sample '2': A count of 5 exceeds the 3 occasions"),
        (COUNTS, {"names": ["A"]}, "1 names for the 2 samples"),
        (COUNTS, {"samples_in": "row"}, "Did you mean rows"),
        ([1, 2], {}, "from_counts"),
        ([[1, 2], [3]], {}, "one length"),
        ("table.csv", {}, "unseen.read"),
    ],
)
def test_a_bad_table_is_refused_with_the_place_and_the_cause(table, keywords, message):
    with pytest.raises((DataError, UsageError), match=message):
        Sample.from_table(table, **keywords)


@pytest.mark.parametrize(
    "frame",
    [
        FRAME.rename_axis("species"),
        FRAME.rename_axis(columns="site").astype("Int64"),
        FRAME.T.rename_axis("SampleID"),
        FRAME.T.set_axis(["ACGTACGT", "TTGACCAA", "GGCATTAC"], axis=1),
        FRAME.rename_axis("otu").astype(pd.SparseDtype(int, 0)),
        FRAME.rename_axis("taxon").reset_index(),
        FRAME.T.set_axis(["Otu01", "Otu02", "Otu03"], axis=1),
        FRAME.T.rename_axis("site").assign(year=[2020, 2021]),
        FRAME.T.rename_axis("sample").reset_index(),
        FRAME.rename_axis("taxon").assign(taxonomy=["k__a", "k__b", "k__c"]),
        pd.crosstab(LONG["species"], LONG["sample"], LONG["count"], aggfunc="sum", margins=True).fillna(0),
        pd.concat([FRAME, FRAME.sum().to_frame("Total").T]).rename_axis("taxon").reset_index(),
        LONG,
        LONG.set_index(["sample", "species"]),
        LONG.groupby(["sample", "species"])["count"].sum(),
    ],
)
def test_frames_as_people_have_them(frame):
    assert list(unseen.read(frame)) == SAMPLES
    assert estimate_many(frame) == estimate_many(SAMPLES)


def test_a_frame_of_frequencies_is_not_two_samples():
    (sample,) = unseen.read(pd.DataFrame({"frequency": [1, 2, 3], "species": [50, 20, 7]}))
    assert sample.observed == 77


@pytest.mark.parametrize(
    "table",
    [COUNTS, sparse.csr_array(COUNTS), FRAME, FRAME.reset_index(), SAVED, SAVED.set_axis(["id", *"AB"], axis=1)],
)
def test_a_guess_at_the_axis_is_announced(table):
    with pytest.warns(UserWarning, match="The 2 columns were taken as the samples") as caught:
        assert [result.observed for result in estimate_many(table)] == [3, 2]
    assert caught[0].filename == __file__
    assert [result.observed for result in estimate_many(table, samples_in="columns")] == [3, 2]
    assert [result.observed for result in estimate_many(table, samples_in="rows")] == [1, 2, 2]


def test_one_dimension_is_one_sample_and_arrays_may_hold_samples():
    assert estimate_many(FRAME["A"]) == estimate_many(SAMPLES[:1])
    assert estimate_many(np.array(SAMPLES)) == estimate_many(pd.Series(SAMPLES)) == estimate_many(SAMPLES)


def test_a_dict_names_its_samples():
    assert estimate_many({"A": [1, 2, 1], "B": np.array([5, 1])}) == estimate_many(SAMPLES)
    with pytest.raises(DataError, match="Sample 'B': Count 1 of 1"):
        estimate_many({"A": [1], "B": [-1]})


def test_a_mistyped_count_does_not_turn_a_sample_into_labels():
    with pytest.raises(DataError, match="l0"):
        unseen.read(FRAME.reset_index(drop=True).assign(C=1, A=["1", "l0", "2"]))


def test_lists_of_counts_need_an_axis():
    assert [result.observed for result in estimate_many(COUNTS.tolist(), samples_in="rows")] == [1, 2, 2]
    for samples, keywords, message in [
        (COUNTS.tolist(), {}, "pass samples_in"),
        (SAMPLES, {"samples_in": "rows"}, "this is not one"),
        ([SAMPLES], {}, "list of lists"),
    ]:
        with pytest.raises(UsageError, match=message):
            estimate_many(samples, **keywords)


def test_a_tidy_frame_comes_out():
    results = estimate_many([*SAMPLES, Sample.from_counts([], name="=C")], methods=["geometric"], gof="pearson")
    frame = results.to_frame()
    assert frame["sample"].tolist() == ["A", "B", "=C"]
    assert frame["status"].tolist() == ["ok", "ok", "inapplicable"]
    assert frame["estimate"].tolist()[:2] == [12, 3]
    assert frame["pearson_p_value"][0] == results[0].gof["pearson"].p_value
    assert frame["se"].dtype == float
    assert results.to_rows()[2]["estimate"] is None
    assert unseen.Estimates().to_frame().columns.tolist() == [key for key in frame if "pearson" not in key]


def test_without_pandas_there_are_rows(monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    results = estimate_many(COUNTS, samples_in="columns")
    assert [row["observed"] for row in results.to_rows()] == [3, 2]
    with pytest.raises(UsageError, match="needs pandas"):
        results.to_frame()


@pytest.mark.parametrize(
    ("frame", "words"),
    [
        ({"taxon": ["a", "b"], "A": [1, None]}, r'row 2, column 2 .* or use missing="zero"\.$'),
        ({"taxon": ["a", "b"], "A": [1, "--header"], "B": [1, 2]}, r"'--header' is not a number.* with labels=\.$"),
        (
            {"site": ["x", "x", "x"], "species": ["a", "a", "b"], "mass": [3, 4, 5]},
            r'with columns=\{"count": "none"\} or columns=\{"count": 3\}\.$',
        ),
    ],
)
def test_errors_about_frames_name_keywords_and_rows(frame, words):
    for take in (unseen.read, partial(unseen.estimate_many, methods="singletons", registry=toys.registry())):
        with pytest.raises(DataError, match=words):
            take(pd.DataFrame(frame))


def test_notes_about_frames_name_keywords():
    notes = " ".join(unseen.read(pd.DataFrame({"taxon": ["a", "b"], "A": [1, 0], "B": 1})).notes)
    assert "use incidence=True." in notes
    assert "--" not in notes
