"""Formulas, metadata, and designs that cannot be estimated."""

import builtins

import numpy as np
import pandas as pd
import pytest

import unseen
from unseen_compare import compare

NAMES = ["007", "1-a", "c", "d", "e", "f", "g", "h"]
DATA = {name: (y, 0) for name, y in zip(NAMES, [210, 340, 275, 305, 420, 515, 390, 470], strict=True)}
AGE = np.array([3, 5, 9, 2, 4, 7, 1, 8])
FRAME = pd.DataFrame(
    {
        "group": [*"AAAABBBB"],
        "site": [*"xxxxyyyy"],
        "plot": [*"ppqqqqrr"],
        "age": AGE,
        "months": 12 * AGE,
        "year": 2020,
    },
    index=NAMES,
).assign(**{"soil pH": AGE / 2})


@pytest.mark.parametrize(
    ("formula", "columns"),
    [
        ("1", []),
        ("richness ~ age", [AGE]),
        ("~ log(age)", [np.log(AGE)]),
        ("`soil pH` + sqrt(`soil pH`)", [AGE / 2, np.sqrt(AGE / 2)]),
        ("scale(age)", [(AGE - AGE.mean()) / AGE.std(ddof=1)]),
        ("age + I(age**2)", [AGE, AGE**2]),
        ("group * age", [np.arange(8) > 3, AGE, AGE * (np.arange(8) > 3)]),
    ],
)
def test_a_formula_gives_its_columns(formula, columns):
    expected = np.linalg.lstsq(np.column_stack([np.ones(8), *columns]), [y for y, _ in DATA.values()], rcond=None)[0]
    assert [c.estimate for c in compare(DATA, FRAME, formula).coefficients] == pytest.approx(expected)


@pytest.mark.parametrize(
    "formula",
    [
        "open('made', 'w')",
        "{open('made', 'w')}",
        "log(open('made', 'w'))",
        "C(group, open('made', 'w'))",
        "I(open('made', 'w'))",
        "age:log([open('made', 'w') for _ in 'x'])",
        "log(age) + __import__('os').mkdir('made')",
        "open('made', 'w') ~ age",
        "`open('made', 'w')`",
        "log(age.__class__)",
        "np.log(age)",
        "I(age**9**9**9)",
        "(age + group + site)**99",
        "*".join(f"x{i}" for i in range(40)),
        "(" + "*".join(f"(x{i} + y{i})" for i in range(20)) + ")",
        "age + (age | site)",
        "age * (1 | site)",
        "age - (1 | site)",
        "age + 1 | site",
        "(1 | open('made', 'w'))",
        "(1 | nowhere)",
        "age +",
        "log(age",
        "2:age",
        "0",
        "",
    ],
)
def test_a_formula_is_never_code(formula, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(unseen.UsageError):
        compare(DATA, FRAME, formula)
    assert not list(tmp_path.iterdir())


def test_even_an_allowed_formula_is_not_evaluated(monkeypatch):
    formula = "C(group) * log(age) + `print(1)`"
    frame = FRAME.assign(**{"print(1)": AGE**2})
    expected = compare(DATA, frame, formula)  # Imports may use eval.
    monkeypatch.setattr(builtins, "eval", None)
    assert compare(DATA, frame, formula) == expected


@pytest.mark.parametrize(
    ("formula", "words"),
    [
        ("age + group + site", r"columns group\[B\] and site\[y\] are confounded"),
        ("group + age + months", "columns age and months are confounded"),
        ("group * plot", r"group\[B\]:plot\[q\]|group\[B\]:plot\[r\]"),
        ("group + year", "year is the same for every sample"),
        ("C(age)", "8 columns .* need at least 9 samples"),
        ("log(group)", r"log\(group\) cannot be calculated for 007 \(A\)"),
        ("grup", "no column 'grup'. It has group, site"),
    ],
)
def test_a_design_that_cannot_be_estimated_is_refused_by_name(formula, words):
    with pytest.raises(unseen.UnseenError, match=words):
        compare(DATA, FRAME, formula)


def test_samples_that_cannot_be_used_are_listed():
    frame = FRAME.drop("c").assign(age=lambda f: f.age.where(f.index != "d"))
    data = DATA | {"e": (None, None)}
    result = compare({name: pair for name, pair in data.items() if name != "h"}, frame, "age")
    assert {item.sample: item.reason for item in result.excluded} == {
        "c": "It is not in the metadata.",
        "d": "The metadata gives it no age.",
        "e": "It has no estimate.",
    }
    assert result.warnings[-1].message.endswith("no sample: h.")
    with pytest.raises(unseen.DataError, match=r"group is 'A' for every sample\. Left out: e \(It is not in"):
        compare(DATA, FRAME[:4], "group")


def test_a_slip_in_a_column_of_numbers_does_not_make_it_categories():
    with pytest.raises(unseen.DataError, match="sample h has '8 y'"):
        compare(DATA, FRAME.assign(age=[*AGE[:7], "8 y"]), "age")


def test_numbered_groups_are_pointed_out():
    frame = FRAME.assign(block=[1, 2, 3, 1, 2, 3, 1, 2])
    assert "numbered-groups" in [warning.code for warning in compare(DATA, frame, "block").warnings]
    assert compare(DATA, frame, "C(block)").term_tests["C(block)"].df == 2


@pytest.mark.parametrize(
    "content",
    [
        FRAME.to_csv().encode(),
        FRAME.to_csv(lineterminator="\r\n").encode("utf-8-sig"),
        FRAME.to_csv(sep=";", decimal=",").encode(),
        FRAME.to_csv(sep="\t").encode("utf-16"),
        FRAME.to_csv(sep=" ", index_label=False, quoting=2).encode(),
        FRAME.assign(id=NAMES).to_csv(index=False).encode() + b",,,,,,,\n",
        b"# A note\n"
        + FRAME.to_csv(sep="\t", index_label="#SampleID").replace("\n", "\n#q2:types\tcategorical\n", 1).encode(),
    ],
    ids=["pandas", "Excel", "semicolons", "UTF-16", "R", "names last", "QIIME"],
)
def test_metadata_as_other_programs_write_it(content, tmp_path):
    (tmp_path / "meta").write_bytes(content)
    assert compare(DATA, tmp_path / "meta", "group + `soil pH`") == compare(DATA, FRAME, "group + `soil pH`")


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "a line of headings"),
        (b"id,group\nc,A\nc,B\n", "more than one row for c"),
        (b"id,group\nS1,A\n", "names none of the samples"),
        (b"id,group,group\nc,A,B\n", "two columns named 'group'"),
        (b"id,group\nc,A\nd,B,3\n", "line 3"),
        (b'id,group\nc,"A\n', "line 2"),
        (b"PK\3\4\0\0", "a zip archive"),
    ],
)
def test_bad_metadata(content, words, tmp_path):
    (tmp_path / "meta").write_bytes(content)
    with pytest.raises(unseen.DataError, match=words):
        compare(DATA, tmp_path / "meta", "group")
