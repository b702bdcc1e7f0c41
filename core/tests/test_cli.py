import csv
import io
import json
import os
from pathlib import Path

import pytest
from click.testing import CliRunner

import toys
import unseen
from unseen._cli import _terminal, main


class Crashes(toys.Batched):
    """Raises."""

    name = "crashes"

    def fit(self, sample, options, context):
        raise RuntimeError("broken")


@pytest.fixture
def cli(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(_terminal, "shared_registry", lambda: toys.registry(Crashes()))
    Path("one.csv").write_text("1,50\n2,30\n3,20\n")
    Path("two.csv").write_text("taxon,A,B\nt1,1,0\nt2,2,0\nt3,1,0\n")
    Path("bad.csv").write_text("1,5\n2,-3\n")
    return lambda line, stdin=None: CliRunner().invoke(main, line, input=stdin, catch_exceptions=False)


def test_the_table_gives_the_answer_and_diagnostics_stay_apart(cli):
    result = cli("estimate one.csv -m singletons --se own:inflate=4")
    assert result.exit_code == 0
    assert "100 classes observed among 170 individuals. An estimated 50 were never seen." in result.stdout
    assert "singletons 100 150 (123 to 206) 20 f1" in " ".join(result.stdout.split())
    assert "Intervals\n- own: The estimator's variance." in result.stdout
    assert result.stderr == "one.csv: Read as a frequency table.\n"


def test_the_table_names_changed_options_statuses_and_p_values(cli):
    text = cli("estimate two.csv -m singletons:times=2 -m batched --level 0.9").stdout
    assert all(part in text for part in ("singletons:times=2", "90% interval", "inapplicable"))
    assert text.count("B: Nothing was observed") == 1
    assert "p (pearson)" in cli("estimate one.csv -m geometric --gof pearson").stdout


def test_rounding_never_makes_an_interval_a_point(cli):
    assert "(150.0 to 150.1)   <0.1" in cli("estimate one.csv -m singletons --se own:inflate=1e-9").stdout


def test_a_narrow_terminal_wraps_words_and_never_numbers(cli, monkeypatch):
    monkeypatch.setattr(_terminal, "width", lambda: 60)
    assert max(map(len, cli("list").stdout.splitlines())) <= 60
    assert "738 (712 to 772)" in cli("estimate --example butterfly -m singletons").stdout


@pytest.mark.parametrize("source", ["-", ""])
def test_json_from_standard_input(cli, source):
    (row,) = json.loads(cli(f"estimate {source} -m singletons --se none --seed 7 --format json", "1\n1\n4\n").stdout)
    result = unseen.Estimate(**row)
    assert (result.sample, result.estimate, result.se, result.seed) == ("stdin", 5, None, 7)


def test_csv_has_a_row_for_each_sample_and_method(cli):
    text = cli("estimate two.csv -m geometric --gof pearson --format csv").stdout
    first, second = csv.DictReader(io.StringIO(text))
    assert (first["sample"], float(first["estimate"]), first["pearson_df"]) == ("A", 12, "1")
    assert (second["status"], second["estimate"], second["warning_codes"]) == ("inapplicable", "", "empty-sample")


def test_names_stay_text(cli):
    names = ["=1+1", "@SUM(A1)", "[bold]x[/]", "\x1b[31mred"]
    stdin = "id," + ",".join(names) + "\na,1,1,1,1\nb,2,2,2,2\n"
    run = lambda style: cli(f"estimate - -m batched --format {style}", stdin).stdout  # noqa: E731
    assert [row["sample"] for row in json.loads(run("json"))] == names
    assert [row["sample"] for row in csv.DictReader(io.StringIO(run("csv")))] == ["'=1+1", "'@SUM(A1)", *names[2:]]
    assert "[bold]x[/]" in run("table")
    assert "\x1b" not in run("table")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("estimate bad.csv -m batched", "bad.csv, line 2, column 2: '-3' is negative"),
        ("estimate absent.csv -m batched", "absent.csv cannot be read"),
        ("estimate . -m batched", "cannot be read"),
        ("estimate -m batched", "standard input, line 1, column 1: it is empty"),
        ("estimate one.csv -m batchd", "Did you mean batched?"),
        ("estimate one.csv -m singletons:tims=2", "Did you mean times?"),
        ("estimate --example buterfly -m batched", "Did you mean butterfly?"),
        ("estimate --example butterfly -m batched --occasions 3", "describe files"),
        ("estimate one.csv -m batched --occasions 2", "look like abundances"),
        ("estimate one.csv -m batched -o one.csv", "would be overwritten"),
        ("estimate one.csv -m batched -o absent/out.csv", "does not exist"),
        ("list singleton", "Did you mean singletons?"),
        ("check singleton", "Did you mean singletons?"),
    ],
)
def test_bad_input_gets_one_line_and_status_2(cli, line, message):
    result = cli(line)
    assert (result.exit_code, result.stdout, result.stderr.count("\n")) == (2, "", 1)
    assert message in result.stderr


def test_a_mistyped_command_gets_the_nearest(cli):
    result = cli("estimat")
    assert (result.exit_code, "Did you mean estimate?" in result.stderr) == (2, True)


def test_a_bad_file_does_not_stop_the_others(cli):
    result = cli("estimate bad.csv two.csv -m batched --format json")
    assert (result.exit_code, [row["sample"] for row in json.loads(result.stdout)]) == (2, ["A", "B"])


def test_a_name_in_two_files_gains_the_file(cli):
    Path("more.csv").write_text("taxon,A,C\nt1,1,2\nt2,1,1\n")
    rows = json.loads(cli("estimate two.csv more.csv -m batched --format json").stdout)
    assert [row["sample"] for row in rows] == ["two.csv:A", "B", "more.csv:A", "C"]


def test_a_failed_method_gives_status_1_and_the_rest_of_the_table(cli):
    result = cli("estimate one.csv -m all")
    assert result.exit_code == 1
    assert "crashes has a fault: RuntimeError: broken" in result.stdout
    assert "150" in result.stdout


def test_an_output_file_is_replaced_whole_or_not_at_all(cli, monkeypatch):
    target = Path("out.json")
    assert cli("estimate one.csv -m batched -o out.json").stdout == ""
    before, files = target.read_text(), set(os.listdir())
    assert json.loads(before)[0]["estimate"] == 130

    def full(_):
        raise OSError(28, "No space left on device")

    assert cli("estimate bad.csv -m batched -o out.json").exit_code == 2
    monkeypatch.setattr(os, "fsync", full)
    assert "No space left" in cli("estimate two.csv -m batched -o out.json").stderr
    assert (target.read_text(), set(os.listdir())) == (before, files)


def test_list(cli):
    assert all(name in cli("list").stdout for name in ("singletons", "own", "pearson"))
    assert "The multiple. Takes a whole number from 1 to 9." in cli("list singletons").stdout
    assert "Fisher, Corbet and Williams (1943)" in cli("list examples").stdout
    assert json.loads(cli("list own --format json").stdout)[0]["needs"] == ["variance"]


def test_check_reports_as_a_table_or_json(cli):
    sound, broken = cli("check singletons"), cli("check crashes --format json")
    assert (sound.exit_code, sound.stdout.splitlines()[-1]) == (0, "14 passed, 0 failed, 1 skipped")
    report = json.loads(broken.stdout)
    failed = [check for check in report["checks"] if check["status"] == "failed"]
    assert (broken.exit_code, report["failed"], failed[0]["check"]) == (1, len(failed), "bounds")


def test_warnings_that_the_data_say_little_come_before_any_number(cli):
    text = cli("estimate -m singletons --se own:inflate=1e6", "1,900\n2,40\n3,25").stdout
    first, second, opening, *_, rest = text.split("\n\n")
    assert first.startswith("Warning: Sample coverage is low")
    assert second.startswith("Warning: The singletons are out of line")
    assert "965 classes observed" in opening
    assert rest == "Warnings\n- The standard error exceeds the estimate itself, so the number says little.\n"


def test_a_table_too_wide_for_the_terminal_keeps_its_numbers_and_statuses(cli, monkeypatch):
    monkeypatch.setattr(_terminal, "width", lambda: 62)
    text = cli("estimate one.csv -m singletons:times=2 -m crashes").stdout
    assert max(map(len, text.splitlines())) <= 62
    assert "singletons:times=2 100 200 (176 to 232) 14" in " ".join(text.split())
    assert "failed" in text


def test_a_file_holds_what_its_ending_promises(cli):
    assert cli("estimate one.csv -m singletons -o out.tsv").exit_code == 0
    assert Path("out.tsv").read_text().splitlines()[1].split("\t")[:5] == ["one", "singletons", "ok", "100", "150.0"]
    refused = cli("estimate one.csv -m singletons -o out.ods")
    assert (refused.exit_code, Path("out.ods").exists()) == (2, False)
    assert "Name a .xlsx or .csv file" in refused.stderr


@pytest.mark.parametrize(
    ("line", "advice"),
    [("butterfly -m singletons", "use --example butterfly"), ("one.csv -m singletons,batched", "repeat the flag")],
)
def test_a_near_miss_gets_advice(cli, line, advice):
    assert advice in cli(f"estimate {line}").stderr
