"""Each way of installing, in a new environment, run outside the checkout. `tox -e install` runs these."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

pytestmark = pytest.mark.install
ROOT = Path(__file__).parents[1]


@pytest.fixture
def run(tmp_path):
    """Run a program of a new environment."""
    subprocess.run([sys.executable, "-m", "venv", tmp_path / "env"], check=True)
    scripts = tmp_path / "env" / ("Scripts" if os.name == "nt" else "bin")

    def call(program, *arguments):
        done = subprocess.run([scripts / program, *arguments], cwd=tmp_path, capture_output=True, encoding="utf-8")
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    return call


@pytest.fixture
def source(tmp_path):
    return shutil.copytree(ROOT, tmp_path / "source", ignore=shutil.ignore_patterns(".*", "__pycache__"))


@pytest.mark.parametrize("route", ["path", "wheel", "git"])
def test_the_whole_product(run, source, tmp_path, route):
    target = source
    if route == "wheel":
        run("pip", "wheel", "--no-deps", source)
        (target,) = tmp_path.glob("unseen-*+all-*.whl")
    if route == "git":
        if not shutil.which("git"):
            pytest.skip("git is not installed")
        for command in ("init", "add .", "-c user.name=test -c user.email=test@example.com commit -m test"):
            subprocess.run(["git", *command.split()], cwd=source, check=True, capture_output=True)
        target = f"git+{source.as_uri()}"
    run("pip", "install", target)
    source.rename(tmp_path / "gone")
    assert "714 (679 to 770)" in run("unseen", "estimate", "--example", "butterfly", "-m", "chao1")
    assert "never seen" in run("unseen", "estimate", "--example", "butterfly")
    assert run("unseen", "check", "chao1").endswith(" 0 failed, 0 skipped\n")


def test_one_family_alone_and_then_its_intervals(run, source):
    run("pip", "install", source / "core", source / "plugins" / "coverage")
    assert {method["package"] for method in json.loads(run("unseen", "list", "--format", "json"))} == {
        "unseen-coverage"
    }
    alone = run("unseen", "estimate", "--example", "butterfly")
    assert ("714" in alone, "679" in alone, "unseen-uncertainty" in alone) == (True, False, True)
    run("unseen", "check", "chao1")
    run("pip", "install", source / "plugins" / "uncertainty")
    assert "714 (679 to 770)" in run("unseen", "estimate", "--example", "butterfly")
