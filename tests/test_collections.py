"""Every command takes groups, every function a frame, and every collection of results behaves alike."""

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

import unseen
import unseen_curves
import unseen_ratio
import unseen_report
from unseen._cli import main
from unseen_compare import compare
from unseen_simulate import simulate

NAMES = pd.Index([f"<i>{i}" for i in range(12)], name="sample")
FRAME = pd.DataFrame(np.random.default_rng(1).negative_binomial(0.8, 0.3, (12, 60)), NAMES).add_prefix("t")
META = pd.DataFrame({"group": ["<i>a", "b"] * 6, "site": [f"s{i % 6}" for i in range(12)]}, NAMES)


@pytest.mark.parametrize(
    "make",
    [
        lambda: unseen.estimate_many(FRAME, ["chao1", "ace"])[1:],
        lambda: unseen_curves.curves(FRAME)[1:],
        lambda: unseen_curves.curve(FRAME.iloc[0]),
        lambda: compare(FRAME, META, "0 + group", method="chao1"),
        lambda: simulate("kumphakarm-2.3", methods=["chao1"], replicates=3)[1:],
    ],
)
def test_collections_behave_alike(make):
    found = make()
    assert len(found.to_frame()) == len(found.to_rows()) > 1
    assert len(repr(found).splitlines()) < 20
    assert max(map(len, str(found).splitlines())) < 110
    assert found._repr_html_().startswith("<table")
    assert "<i>" not in found._repr_html_()


def test_the_other_functions_take_a_frame():
    sample = unseen.read(FRAME)[0]
    assert unseen_ratio.smooth(FRAME.iloc[0]) == unseen_ratio.smooth(sample)
    assert unseen.fit(FRAME.iloc[:1], "chao1") == unseen.fit(sample, "chao1")
    assert unseen.estimate_batch(FRAME, "chao1").estimate[0] == unseen.estimate(sample, "chao1").estimate
    assert unseen_report.plot("samples", FRAME, "chao1").axes
    assert "12 samples" in unseen_report.report(FRAME, ["chao1", "ace"])


def test_compare_takes_what_estimate_wrote(tmp_path):
    results = unseen.estimate_many(FRAME, "chao1")
    results.to_frame().to_csv(tmp_path / "results.csv")
    expected = compare(results, META, "group")
    assert [member.depth for member in expected.samples] == FRAME.sum(axis=1).tolist()
    for written in (results.to_frame(), tmp_path / "results.csv"):
        found = compare(written, META, "group")
        assert (found.coefficients, found.samples) == (expected.coefficients, expected.samples)
        assert "depth-unknown" not in [warning.code for warning in found.warnings]


@pytest.mark.parametrize(
    "command",
    [
        "estimate -m chao1 -o out.csv",
        "curve --sizes 50 -o out.csv",
        "sweep -m ace --cutoffs 10 -o out.csv",
        "compare -m chao1 --formula group -o out.json",
        "report -m chao1 -m ace --detail s5 --formula group -o out.html",
        "plot samples -m chao1 -o out.svg",
    ],
)
def test_every_command_pools_by_a_column(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    FRAME.to_csv("counts.csv")
    META.to_excel("meta.xlsx")
    done = CliRunner().invoke(main, f"{command} counts.csv --metadata meta.xlsx --by site --pool")
    assert done.exit_code == 0, done.output
    assert "s5" in (tmp_path / command.split()[-1]).read_text("utf-8")
