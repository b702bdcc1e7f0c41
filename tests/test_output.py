"""What every command prints and writes."""

import csv
import re
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from click.testing import CliRunner

from unseen._cli import main

STUDY = "study.csv --by habitat"
COMMANDS = [
    f"estimate {STUDY} -m auto -m chao1 -m ace:cutoff=12",
    f"estimate {STUDY} --incidence",
    "estimate --example butterfly -m all --se none",
    f"curve {STUDY} --pool --times 2,10",
    f"curve {STUDY} --incidence --coverage 0.99 --q 0,1",
    "curve --example butterfly --times 10",
    f"diversity {STUDY} --equal coverage",
    f"shared {STUDY} --pool",
    "compare study.csv --formula habitat",
    f"lists {STUDY} --incidence",
    "sweep --example butterfly",
    f"inspect {STUDY}",
]


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rng = np.random.default_rng(0)
    counts = rng.poisson(rng.lognormal(-1, 1.5, 60), (9, 60))
    rows = [["site", "habitat", *(f"k{i}" for i in range(60))]]
    rows += [
        [f"=long_name_of_a_plot_{i}", ["old growth", "logged", "burnt"][i % 3], *own] for i, own in enumerate(counts)
    ]
    with open("study.csv", "w", newline="") as file:
        csv.writer(file).writerows(rows)

    def run(line, **env):
        result = CliRunner().invoke(main, line, env={"COLUMNS": None, **env}, catch_exceptions=False)
        assert result.exit_code == 0, result.output
        return result

    return run


@pytest.mark.parametrize("line", COMMANDS)
def test_text_fits_80_columns_in_the_users_words(run, line):
    result = run(f"{line} --words OTUs,reads,runs", COLUMNS="80")
    assert max(map(len, result.stdout.splitlines())) <= 80
    assert (
        re.findall(r"(?i).{0,30}(?<![-=:])\b(?:class|individual|occasion)(?:es|s)?\b(?![-=]).{0,20}", result.output)
        == []
    )
    for lower, upper in re.findall(r"\(([\d,.]+) to ([\d,.]+)\)", result.stdout):
        assert len(lower.partition(".")[2]) == len(upper.partition(".")[2])
        assert not re.match(r"\d{4}", lower)


def test_a_table_fits_in_a_pipe_too(run):
    table = run(COMMANDS[0]).stdout.split("\n\n")[0]
    assert "=long_name_of_a_plot_8" in table
    assert max(map(len, table.splitlines())) <= 80


@pytest.mark.parametrize("line", [COMMANDS[i] for i in (0, 3, 6, 7, 8, 9, 11)] + ["shared study.csv --matrix"])
def test_a_workbook_holds_what_the_csv_does(run, line):
    run(f"{line} -o out.xlsx"), run(f"{line} -o out.csv")
    cells = list(openpyxl.load_workbook("out.xlsx")["coefficients" if "compare" in line else "results"].iter_rows())
    with open("out.csv", newline="", encoding="utf-8") as file:
        rows = list(csv.reader(file))
    assert len(rows) > 1
    for row, texts in zip(cells, rows, strict=True):
        for cell, text in zip(row, texts, strict=True):
            if cell.data_type == "n" and cell.value is not None:
                assert cell.value == pytest.approx(float(text), rel=1e-14)
            else:
                assert cell.data_type != "f"
                assert ("" if cell.value is None else str(cell.value)) == text.removeprefix("'")


def test_compare_takes_the_workbook_that_estimate_wrote(run):
    Path("sites.csv").write_text("site,g\n" + "".join(f"=long_name_of_a_plot_{i},{'ab'[i % 2]}\n" for i in range(9)))
    printed = []
    for name in ("results.xlsx", "results.csv"):
        run(f"estimate study.csv -m chao1 -o {name}")
        printed.append(run(f"compare {name} --metadata sites.csv --formula g").stdout)
    assert printed[0] == printed[1]
    assert "9 samples" in printed[0]


def test_a_comparisons_workbook_has_a_sheet_for_each_table(tmp_path):
    survey = Path(__file__).parents[1] / "examples" / "survey.csv"

    def sheets(*flags):
        arguments = ["compare", str(survey), "--formula", "habitat", "-m", "chao1", "-o", str(tmp_path / "out.xlsx")]
        assert CliRunner().invoke(main, [*arguments, *flags]).exit_code == 0
        return {sheet.title: list(sheet.values) for sheet in openpyxl.load_workbook(tmp_path / "out.xlsx")}

    book, tables = sheets(), ["means", "pairs", "coefficients"]
    assert list(book) == [*tables, *(f"{table} at equal coverage" for table in tables), "warnings"]
    assert "adjusted_p_value" in book["pairs"][0]
    assert book["means"][1] != book["means at equal coverage"][1]
    assert "lower-bounds" in [code for code, _ in book["warnings"]]
    assert sheets("--table", "pairs") == {"pairs": book["pairs"]}


def test_a_workbooks_warnings_are_in_the_users_words(run):
    Path("filtered.csv").write_text("3,5\n4,9\n7,2\n90,1\n")
    run("estimate filtered.csv --layout frequencies -m chao1 --words OTUs,reads -o out.xlsx")
    row = dict(zip(*openpyxl.load_workbook("out.xlsx").active.values, strict=True))
    assert "No OTU was seen exactly once" in row["warnings"]
    assert row["individuals"] == 155


def test_a_narrow_table_keeps_an_observed_count_that_is_not_the_samples(run):
    text = run("estimate --example butterfly -m chao1:singletons=predicted", COLUMNS="70").stdout
    assert "620 classes observed" in text
    assert re.search(r"predicted\*?\s+502 ", text)
