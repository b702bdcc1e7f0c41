"""`unseen simulate`."""

import csv
import json
import subprocess
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner

import unseen
from unseen_simulate import simulate
from unseen_simulate._command import command

SIMPLE = "-p zipf --classes 40 --individuals 50,100 -m chao1 -r 30"


def run(arguments):
    return CliRunner().invoke(command, arguments.split(), catch_exceptions=False)


def rows(arguments):
    found = json.loads(run(f"{arguments} --format json").stdout)
    assert {row.pop("format_version") for row in found} == {1}
    return found


def test_flags_a_file_and_python_agree():
    Path("d.toml").write_text(
        'replicates = 30\nmethods = ["chao1"]\n[population]\nmodel = "zipf"\nclasses = 40\n'
        "[sampling]\nindividuals = [50, 100]\n"
    )
    assert rows(SIMPLE) == rows("d.toml") == simulate("d.toml")
    assert rows("d.toml --seen 0.5 --classes 9") == rows("-p zipf --classes 9 --seen 0.5 -m chao1 -r 30")
    assert [path.name for path in Path().iterdir()] == ["d.toml"]


def test_parameters_in_flags():
    models = "-p zipf:exponent=0.5,2,classes=9 -p mixture:means=[1,2],weights=[0.5,0.5],classes=9"
    found = rows(f"{models} --occasions 3 --detection 0.4 -m chao2 -r 2")
    assert [(row["exponent"], row["means"], row["scheme"]) for row in found] == [
        (0.5, None, "binomial"),
        (2, None, "binomial"),
        (None, "1 2", "binomial"),
    ]


def test_the_table_and_the_csv_show_the_same_figures():
    run(f"{SIMPLE} -o out.csv")
    first = next(csv.DictReader(Path("out.csv").read_text().splitlines()))
    heading, _, _, line, *_ = run(SIMPLE).stdout.splitlines()
    assert heading.startswith("zipf, classes 40, exponent 1; multinomial, individuals 50: ")
    figures = [float(first[key]) for key in ("mean", "median", "bias", "mc_bias", "sd", "mean_se", "rmse", "mae")]
    assert line.split() == ["chao1", *(f"{x:.1f}" for x in [*figures, 100 * float(first["coverage"])]), "0"]


def test_a_census_is_found_beside_its_design():
    Path("study").mkdir()
    Path("study/plot.csv").write_text("taxon,A\nt1,10\nt2,25\nt3,7\nt4,3\n")
    Path("study/d.toml").write_text('[population]\nmodel = "census"\nfile = "plot.csv"\n')
    (row,) = rows("study/d.toml -m observed -r 2 --individuals 5000")
    assert (row["file"], row["classes"], row["bias"]) == ("plot.csv", 4, 0)
    for source in ("study/plot.csv", "study/d.toml"):
        with pytest.raises(unseen.UsageError, match="would be overwritten"):
            run(f"study/d.toml -m observed -o {source}")


@pytest.mark.parametrize("destination", ["", "-o out.txt"])
def test_the_same_command_resumes(destination, monkeypatch):
    whole, estimate_batch = run(SIMPLE).stdout, unseen.estimate_batch

    def stop_at(individuals):
        def stopping(batch, *arguments, **keywords):
            if batch.individuals[0] == individuals:
                raise KeyboardInterrupt
            return estimate_batch(batch, *arguments, **keywords)

        monkeypatch.setattr(unseen, "estimate_batch", stopping)

    stop_at(100)
    stopped = run(f"{SIMPLE} {destination}")
    assert (stopped.exit_code, stopped.stdout) == (130, "")
    assert "1 of 2 cells are finished" in stopped.stderr
    stop_at(50)
    resumed = run(f"{SIMPLE} {destination}")
    assert "Resuming" in resumed.stderr
    assert (Path("out.txt").read_text("utf-8") if destination else resumed.stdout) == whole
    assert not list(Path().glob("*.checkpoint"))


def test_a_missing_se_method_is_reported(monkeypatch):
    assert not run(SIMPLE).stderr
    monkeypatch.setattr(unseen.estimators()["chao1"], "default_se", "absent")
    done = run(SIMPLE)
    assert "absent is not installed" in done.stderr
    assert "cover" not in done.stdout


def test_a_shipped_design_can_be_listed_copied_and_run():
    assert "kumphakarm-2.3" in run("--list").stdout
    run("kumphakarm-2.3 --show -o mine.toml")
    assert rows("mine.toml -r 2") == rows("kumphakarm-2.3 -r 2")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("", "Give a design"),
        ("absent.toml", "absent.toml does not exist"),
        ("kumphakarm2.3", "Did you mean kumphakarm-2.3"),
        ("broken.toml", r"not valid TOML: .*line 1"),
        (".", "cannot be read"),
        ("-p zipf:exponent", "has no value"),
        (f"{SIMPLE} --classes x", "classes cannot be 'x'"),
        (f"{SIMPLE} --checkpoint same -o same", "would be overwritten"),
        (f"{SIMPLE} --checkpoint no/folder", "cannot be written"),
    ],
)
def test_wrong_calls(arguments, message):
    Path("broken.toml").write_text("replicates = = 5")
    with pytest.raises(unseen.UsageError, match=message):
        run(arguments)


def test_an_error_is_one_line_and_exit_status_2():
    done = subprocess.run([sys.executable, "-m", "unseen", "simulate", "-p", "zipf"], capture_output=True, text=True)
    assert (done.returncode, done.stdout, done.stderr) == (2, "", "Error: population: classes is missing.\n")


def test_only_the_flags_that_are_given_replace_a_designs_keys():
    Path("d.toml").write_text('seed = 7\nlevel = 0.8\n[population]\nmodel = "equal"\nclasses = 9\n')
    for flags, expected in [("", (7, 0.8)), ("--seed 0 --level 0.95", (0, 0.95))]:
        (row,) = rows(f"d.toml --individuals 9 -m chao1 -r 2 --se none {flags}")
        assert (row["seed"], row["level"], row["se_method"]) == (*expected, None)
