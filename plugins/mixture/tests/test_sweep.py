import csv
import json
import subprocess
import sys

import pytest
from click.testing import CliRunner

import unseen
from unseen_mixture import _estimators, _sweep


def sweep(*arguments):
    return subprocess.run(
        [sys.executable, "-m", "unseen", "sweep", *map(str, arguments)], capture_output=True, text=True
    )


def test_both_tables_of_bargers_appendix(tmp_path):
    analysis, fits = tmp_path / "analysis.csv", tmp_path / "fits.json"
    method = "geometric-mixture:components=1,tail=ignore"
    done = sweep("--example", "microbial-99", "-m", method, "-o", analysis, "--fits", fits)
    assert (done.returncode, done.stdout) == (0, "")
    rows = list(csv.DictReader(analysis.read_text("utf-8").splitlines()))
    printed = {4: 6294.0, 5: 5716.8, 6: 5392.6, 7: 5218.6, 8: 4918.0, 9: 4855.3, 11: 4705.7, 17: 4592.1, 22: 4452.7}
    assert {int(row["cutoff"]): float(row["estimate"]) for row in rows} == pytest.approx(printed, abs=0.1)
    first = {key: float(rows[0][key]) for key in ("missed", "total_within_cutoff", "se_lower_bound", "parameter_mean1")}
    assert first["missed"] == pytest.approx(1 / (1 + first["parameter_mean1"]))
    assert first["se_lower_bound"] ** 2 == pytest.approx(first["total_within_cutoff"] / first["parameter_mean1"])
    assert float(rows[-1]["chi2-binned_p_value"]) < 5e-5

    counts = json.loads(fits.read_text())
    sample = unseen.example("microbial-99")
    assert [(row["count"], row["observed"]) for row in counts] == [(j, sample.f(j)) for j in range(1, 23)]
    assert counts[0]["cutoff_22"] == pytest.approx(sample.observed**2 / sample.individuals)
    assert "cutoff_4" not in counts[4]


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        (["-m", "catchall"], "'catchall' is not a method with a cutoff. These are:"),
        (["-m", "poisson:cutoff=5"], "Use --cutoffs"),
        (["-m", "poisson:tail=x", "--cutoffs", "4-9"], "tail cannot be 'x'"),
        (["--cutoffs", "9-4"], "cannot hold '9-4'"),
        (["--cutoffs", "1-99999999999"], "more than 1000"),
    ],
)
def test_wrong_calls(arguments, complaint):
    done = sweep("--example", "butterfly", *arguments)
    assert (done.returncode, done.stdout) == (2, "")
    assert complaint in done.stderr


def test_a_cutoff_that_is_refused_or_lowered_adds_no_row():
    done = sweep("--example", "butterfly", "-m", "ace", "-m", "poisson", "--cutoffs", "1,23-30", "--format", "json")
    rows = [(row["method"], row["cutoff"]) for row in json.loads(done.stdout)]
    assert (done.returncode, rows[:4]) == (0, [("ace", 23), ("ace", 24), ("poisson", 1), ("poisson", 23)])
    assert "ace: cutoff cannot be 1." in done.stderr
    assert "ace lowers 6 cutoffs from 25 to 30" in done.stderr


def test_fitted_counts_come_from_the_fits_of_the_analysis(tmp_path, monkeypatch):
    fitted = []
    fit = _estimators.Parametric.fit
    monkeypatch.setattr(_estimators.Parametric, "fit", lambda *given: fitted.append(given) or fit(*given))
    arguments = ["--example", "butterfly", "-m", "poisson", "--cutoffs", "4,5", "--fits", str(tmp_path / "fits.csv")]
    done = CliRunner().invoke(_sweep.sweep, arguments, catch_exceptions=False)
    assert len(fitted) == 2
    assert "fitted-counts" not in done.output
    assert (tmp_path / "fits.csv").read_text().startswith("sample,method,count,observed,cutoff_4,cutoff_5")
