"""Each way of installing, and a contributor's first plugin, run outside the checkout. `tox -e install` runs these.

The tests share one new environment, since most of the time goes to the libraries. Whatever a test installs of ours is
removed after it.
"""

import doctest
import json
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest

pytestmark = pytest.mark.install
ROOT = Path(__file__).parents[1]
CHAO1 = "714 (679 to 770)"


@pytest.fixture(scope="module")
def environment(tmp_path_factory):
    folder = tmp_path_factory.mktemp("environment")
    subprocess.run([sys.executable, "-m", "venv", folder], check=True)
    return folder


@pytest.fixture
def run(environment, tmp_path):
    """Run a command line with the environment's programs, and give all that it printed."""
    scripts = environment / ("Scripts" if os.name == "nt" else "bin")
    # The libraries' modules are compiled when they are first used, and most never are.
    variables = {key: value for key, value in os.environ.items() if not key.startswith(("PYTHON", "PYTEST"))}
    variables |= {"PIP_COMPILE": "0", "PYTHONUTF8": "1"}

    def call(line, *more, status=0):
        program, *arguments = shlex.split(line)
        done = subprocess.run(
            [scripts / program, *arguments, *more], cwd=tmp_path, env=variables, capture_output=True, encoding="utf-8"
        )
        assert done.returncode == status, f"{line}\n{done.stdout}{done.stderr}"
        return done.stdout + done.stderr

    yield call
    call("pip uninstall --yes", *(path.name.split("-")[0] for path in environment.glob("**/unseen*.dist-info")))


@pytest.fixture
def source(tmp_path):
    return shutil.copytree(ROOT, tmp_path / "source", ignore=shutil.ignore_patterns(".*", "__pycache__"))


def require_the_whole_product(run):
    assert CHAO1 in run("unseen estimate --example butterfly -m chao1")
    assert re.search(r"^auto\b", run("unseen estimate --example butterfly"), re.MULTILINE)
    assert run("unseen check --only description").endswith(" 0 failed, 0 skipped\n")
    assert run("unseen check chao1").endswith(" 0 failed, 0 skipped\n")


def test_one_family_alone_and_then_its_intervals(run, source):
    """It comes first, while the environment has none of the other plugins' libraries."""
    run("pip install ./source/core ./source/plugins/coverage")
    methods = [entry for entry in json.loads(run("unseen list --format json")) if entry["kind"] != "reader"]
    assert {method["package"] for method in methods} == {"unseen-coverage"}
    alone = run("unseen estimate --example butterfly")
    assert ("714" in alone, "679" in alone, "unseen-uncertainty" in alone) == (True, False, True)
    run("unseen check chao1")

    run("unseen new-plugin my-method FOLDER")
    run("pip install ./FOLDER ./source/plugins/uncertainty")
    shutil.rmtree(source.with_name("FOLDER"))
    assert CHAO1 in run("unseen estimate --example butterfly")
    assert run("unseen check my-method").endswith("16 passed, 0 failed, 0 skipped\n")


def test_from_a_git_url(run, source):
    if not shutil.which("git"):
        pytest.skip("git is not installed")
    for command in ("init", "add .", "-c user.name=test -c user.email=test@example.com commit -m test"):
        subprocess.run(["git", *command.split()], cwd=source, check=True, capture_output=True)
    run("pip install", f"git+{source.as_uri()}")
    source.rename(source.with_name("gone"))
    require_the_whole_product(run)


def test_from_a_wheel(run, source, tmp_path):
    run("pip wheel --no-deps ./source")
    shutil.rmtree(source)
    run("pip install", *tmp_path.glob("unseen-*+all-*.whl"))
    require_the_whole_product(run)


def test_from_a_path_and_then_the_tutorial(run, source, tmp_path):
    """The commands, edits and messages are taken from CONTRIBUTING.md."""
    run("pip install ./source")
    shutil.rmtree(source)
    text = (ROOT / "CONTRIBUTING.md").read_text("utf-8").partition("## Working on `unseen` itself")[0]

    def blocks(language):
        return re.findall(rf"^```{language}\n(.*?)^```", text, re.DOTALL | re.MULTILINE)

    def shows(expected, printed):
        flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
        assert doctest.OutputChecker().check_output(f"...{expected.strip()}...", printed, flags), printed

    def edit(diff):
        old, new = ("".join(line[1:] for line in diff.splitlines(True) if line[0] == sign) for sign in "-+")
        (path,) = (path for path in package.glob("*.*") if old in path.read_text("utf-8"))
        path.write_text(path.read_text("utf-8").replace(old, new), "utf-8")

    start, uses, further_uses = (block.splitlines() for block in blocks("sh"))
    failure, refusal = blocks("text")
    package = tmp_path / "unseen-my-method" / "src" / "unseen_my_method"
    hooks = package / "__init__.py"

    *_, checked, tested = map(run, start)
    assert checked.endswith("16 passed, 0 failed, 0 skipped\n")
    assert "18 passed" in tested
    for line in uses:
        printed = run(line)
        assert "my-method" in ((tmp_path / "report.html").read_text("utf-8") if " report " in line else printed), line

    formula, *repairs = blocks("diff")
    edit(formula)
    shows(failure, run("unseen check my-method", status=1))
    for repair in repairs:
        edit(repair)
    run("unseen check my-method --strict -o check.xml")
    assert [ElementTree.parse(tmp_path / "check.xml").getroot().get(key) for key in ("tests", "skipped")] == ["16", "0"]

    (addition,) = (block for block in blocks("python") if "hookimpl" in block)
    hooks.write_text(hooks.read_text("utf-8") + addition, "utf-8")
    interval, test, checked = map(run, further_uses)
    assert ("4,097 (4,005 to 4,192)" in interval, "singleton-test" in test) == (True, True), interval + test
    assert checked.endswith(" 0 failed, 2 skipped, 1 with advice\n")
    assert "- poisson-count: spread" in checked

    edit("-UNSEEN_PROTOCOL = 1\n+UNSEEN_PROTOCOL = 2\n")
    printed = run("unseen estimate --example butterfly -m chao1")
    shows(refusal, printed)
    assert CHAO1 in printed
