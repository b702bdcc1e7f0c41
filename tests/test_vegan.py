"""The example of a program in another language. R is slow to start, so this takes a few of its checks."""

import shutil
import subprocess
from pathlib import Path

import pytest

import unseen.testing

EXAMPLE = Path(__file__).parents[1] / "examples" / "vegan"


def test_estimate_r():
    probe = 'for (name in c("vegan", "jsonlite")) find.package(name)'
    if not shutil.which("Rscript") or subprocess.run(["Rscript", "-e", probe], capture_output=True).returncode:
        pytest.skip("it needs R with the packages vegan and jsonlite")
    outcomes = unseen.testing.check(
        "ace",
        "chao1:form=bias-corrected,small_sample=false",
        program=["Rscript", EXAMPLE / "estimateR.R"],
        known_failures=EXAMPLE / "known-failures.txt",
        only=["*ace:cutoff=10 on butterfly*", "*ace:cutoff=11 on butterfly*", "*ace on beetles*", "*equation 2.11*"],
    )
    assert [outcome.status for outcome in outcomes] == ["passed", "skipped", "known-failure", "passed"]
    assert outcomes[2].message.startswith("se is 10.8")
