"""Numbers, tables and workbooks."""

import re
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from rich.cells import cell_len

import unseen
from unseen._cli._layout import table
from unseen._data._numbers import figure, figures
from unseen.cli import Output
from unseen.toolkit import rounded


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ((12034.2, 9488.1, 23494.0), ["12,034", "9,488", "23,494"]),
        ((19.3, 18.0, 27.0), ["19.3", "18.0", "27.0"]),
        ((0.99996, 0.98, 1.0), ["0.99996", "0.98000", "1.00000"]),
        ((-0.0268, -0.0402, 0.00001), ["-0.027", "-0.040", "0.000"]),
        ((781.2, None), ["781", "-"]),
        ((52.0, 52.0, 52.0), ["52", "52", "52"]),
        ((2e17, 1e17, float("inf")), ["2e+17", "1e+17", "inf"]),
    ],
)
def test_a_row_has_one_precision_and_one_thousands_mark(values, expected):
    assert rounded(*values) == expected


@given(st.lists(st.floats(-1e9, 1e9).map(lambda x: round(x, 6)), min_size=3, max_size=3).map(sorted))
def test_rounding_keeps_the_order_and_the_doubt(values):
    lower, estimate, upper = values
    shown = rounded(estimate, lower, upper)
    assert len({len(text.partition(".")[2]) for text in shown}) == 1
    middle, low, high = (float(text.replace(",", "")) for text in shown)
    assert low <= middle <= high
    assert low < high or upper - lower <= 1e-9 * max(map(abs, values))
    assert abs(middle - estimate) <= 0.51


def test_no_share_is_rounded_to_one():
    assert [figure(x) for x in (0.5, 0.9999971, 1.0, 9488, 9488.4)] == ["0.5", "0.999997", "1", "9,488", "9,488"]


def test_a_record_is_rounded_by_its_limits():
    shown = figures({"estimate": 20.0, "se": 2.345, "lower": 18.0, "upper": 27.0, "p": 0.04138, "name": "a", "n": None})
    assert list(shown.values()) == ["20.0", "2.3", "18.0", "27.0", "0.04138", "a", "-"]


WORD = st.text("abc語é", min_size=1, max_size=12)
CELLS = [
    st.lists(WORD, min_size=1, max_size=8).map(" ".join),
    st.floats(0, 1e7).map(figure),
    st.floats(1, 1e6).map(lambda x: "{} ({} to {})".format(*rounded(x, x / 2, 2 * x))),
]


@given(st.data(), st.integers(70, 100))
def test_a_table_fits_and_breaks_no_word_or_number(data, width):
    kinds = [WORD, *data.draw(st.lists(st.sampled_from(CELLS), min_size=1, max_size=12))]
    headings = [data.draw(st.lists(WORD, min_size=1, max_size=3).map(" ".join)) for _ in kinds]
    rows = data.draw(st.lists(st.tuples(*kinds), min_size=1, max_size=4))
    lines = table(headings, rows, width)
    assert max(map(cell_len, lines)) <= width
    text = "\n".join(lines)
    assert set(" ".join(headings + [cell for row in rows for cell in row]).split()) <= set(text.split())
    assert all(cell in text for row in rows for cell in row if "(" in cell)


def test_a_wide_table_goes_on_in_a_block_that_names_its_rows_again():
    rows = [[sample, method, *["123,456"] * 12] for sample in "AB" for method in ("chao1", "ace")]
    first, second = "\n".join(table(["sample", "method", *"abcdefghijkl"], rows, 80)).split("\n\n")
    assert first.splitlines()[-1].split()[:2] == second.splitlines()[-1].split()[:2] == ["B", "ace"]
    assert (first + second).count("123,456") == 48


def test_a_long_name_gets_a_line_of_its_own():
    lines = table(["sample", "estimate", "note"], [["x" * 75, "12.5", "fine"], ["y", "140", "fine"]], 80)
    assert [line.split() for line in lines[2:]] == [["x" * 75], ["12.5", "fine"], ["y", "140", "fine"]]
    assert lines[3].index(".") == re.search("140", lines[4]).end()


TEXTS = ["=1+1", "+1", "-x", "@SUM(A1)", "007", "1e5", "SEPT2", "https://a.example", "{=A1}", "<r>a</r>", "語 \n'"]


def test_text_stays_text_in_a_workbook(tmp_path):
    rows = [{"name": text, "n": 3, "x": 0.1, "none": None, "seed": 2**60, "flag": True} for text in TEXTS]
    Output(tmp_path / "out.xlsx", "csv").write_rows(rows)
    sheet = openpyxl.load_workbook(tmp_path / "out.xlsx").active
    assert list(sheet.values) == [tuple(rows[0]), *((text, 3, 0.1, None, str(2**60), True) for text in TEXTS)]
    assert {(cell.data_type, cell.hyperlink) for cell in sheet["A"]} == {("s", None)}


@pytest.mark.parametrize(
    "write",
    [
        lambda out: out.write("a,b\n"),
        lambda out: out.write_cells([["x" * 40_000]]),
        lambda out: out.write_cells([[0] * 20_000]),
    ],
)
def test_what_a_workbook_cannot_hold_leaves_the_old_file(tmp_path, write):
    (path := tmp_path / "out.xlsx").write_text("old")
    with pytest.raises(unseen.UsageError):
        write(Output(path, "csv"))
    assert (Path(path).read_text(), list(tmp_path.iterdir())) == ("old", [path])


@pytest.mark.parametrize("width", range(50, 80, 3))
def test_limits_stay_beside_their_estimate(width):
    headings = ["sample", "index", "observed", "size", "estimate", "lower", "upper"]
    lines = table(headings, [["x" * 20, "Shannon diversity (q = 1)", *["12,345"] * 5]], width)
    assert any(line.split()[-3:] == headings[-3:] for line in lines)
    assert any("(q = 1)" in line for line in lines)
