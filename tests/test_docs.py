"""The examples in the docs, run in order within each page. `...` stands for any text, and spacing is ignored."""

import doctest
import importlib
import os
import pkgutil
import re
import runpy
import shutil
import subprocess
import sys
import sysconfig
import types
from pathlib import Path

import nbclient
import nbformat
import pytest

import unseen
import unseen.testing
from unseen import _conformance
from unseen._contract import _hooks

ROOT = Path(__file__).resolve().parents[1]
OPTION_TABLES = runpy.run_path(str(ROOT / "tests" / "option_tables.py"))
OPTIONS = OPTION_TABLES["PAGE"].resolve()
PAGES = [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md"), *ROOT.glob("core/*.md"), *ROOT.glob("plugins/*/README.md")]
WALK_THROUGHS = ["field-survey", "sequencing-study", "capture-lists"]
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def run_console(block):
    if not shutil.which("bash"):
        pytest.skip("the shell examples need bash")
    path = sysconfig.get_path("scripts") + os.pathsep + os.environ["PATH"]
    for example in re.split(r"^\$ ", block, flags=re.MULTILINE)[1:]:
        command, _, expected = example.partition("\n")
        done = subprocess.run(
            ["bash", "-c", f"exec 2>&1; {command}"],
            env=os.environ | {"PATH": path},
            capture_output=True,
            encoding="utf-8",
        )
        assert doctest.OutputChecker().check_output(expected, done.stdout, FLAGS), f"{command}\n{done.stdout}"
        assert (done.returncode != 0) == expected.startswith("Error")


@pytest.mark.parametrize("page", sorted(PAGES), ids=lambda page: str(page.relative_to(ROOT)))
def test_page(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(ROOT / "examples", "examples")
    module = types.ModuleType("docs_example")
    monkeypatch.setitem(sys.modules, module.__name__, module)
    text = page.read_text("utf-8")
    for language, block in re.findall(r"^```(\w+)\n(.*?)^```", text, re.DOTALL | re.MULTILINE):
        if language == "console":
            run_console(block)
        elif language == "python":
            exec(block, vars(module))
        elif language == "pycon":
            test = doctest.DocTestParser().get_doctest(block, vars(module), page.name, str(page), 0)
            assert not doctest.DocTestRunner(optionflags=FLAGS).run(test, clear_globs=False).failed
            vars(module).update(test.globs)
        elif language == "json":
            Path("references.json").write_text(block, "utf-8")
            outcomes = unseen.testing.check("chao1", "ace", references=["references.json"])
            assert {outcome.status for outcome in outcomes} == {"passed"}


@pytest.mark.parametrize("name", WALK_THROUGHS)
def test_a_walk_through_quotes_what_it_printed(name):
    text = (ROOT / "docs" / f"{name}.md").read_text("utf-8")
    quoted = " ".join(re.findall(r"^> (.*)", text, re.MULTILINE))
    printed = " ".join(re.findall(r"^```console\n(.*?)^```", text, re.DOTALL | re.MULTILINE))
    numbers = re.compile(r"\d+(?:[,.]\d+)*")
    assert {"95"} < set(numbers.findall(quoted)) <= {"95", *numbers.findall(printed)}


@pytest.mark.parametrize("name", WALK_THROUGHS)
def test_a_walk_through_in_a_notebook(name):

    blocks = re.findall(r"^```python\n(.*?)^```", (ROOT / "docs" / f"{name}.md").read_text("utf-8"), re.S | re.M)
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, blocks)))
    nbclient.execute(notebook, cwd=ROOT, kernel_name="python3", timeout=120)
    table, figure = ([kind for output in cell.outputs for kind in output["data"]] for cell in notebook.cells)
    assert (table.count("text/html"), figure.count("image/png")) == (1, 1)


def test_the_example_files_are_those_that_their_script_simulates(tmp_path):
    subprocess.run([sys.executable, ROOT / "examples" / "simulate_data.py", tmp_path], check=True)
    written = {path.name: path.read_text() for path in tmp_path.iterdir()}
    assert written == {path.name: path.read_text() for path in (ROOT / "examples").glob("*.?sv")}


def prose(page):
    return re.sub(r"^```.*?^```", "", page.read_text("utf-8"), flags=re.DOTALL | re.MULTILINE)


def links(page):
    """The file and the anchor of each link within the repository."""
    found = re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose(page))
    return [((page.parent / path).resolve() if path else page, anchor) for path, anchor in found]


def anchors(page):
    """As GitHub makes them from the headings."""
    headings = re.findall(r"^#+ (.*)", re.sub(r"\]\([^)]*\)", "", prose(page)), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_every_link_leads_somewhere():
    broken = [
        f"{page.relative_to(ROOT)}: {target}#{anchor}"
        for page in PAGES
        for target, anchor in links(page)
        if not target.exists() or (anchor and anchor not in anchors(target))
    ]
    assert broken == []


def test_the_index_lists_every_page():
    index = ROOT / "docs" / "README.md"
    assert set(PAGES) - {target for target, _ in links(index)} == {index, ROOT / "core" / "README.md"}


def test_the_option_tables_are_current():
    assert OPTIONS.read_text("utf-8") == OPTION_TABLES["page"](), "Run: python tests/option_tables.py"


def test_our_figures_beside_other_programs_are_current():
    page = (ROOT / "docs" / "other-programs.md").read_text("utf-8")
    rows = re.findall(r"\| `-m (\S+)` \| [^|]+ \| ([\d.]+)(?: \(([\d.]+)\))? \|", page)
    assert len(rows) == page.count("| `-m ")
    for method, estimate, se in rows:
        result = unseen.estimate(unseen.example("trees-old-growth"), method, se=None if se else False)
        assert (f"{result.estimate:.1f}", se and f"{result.se:.1f}") == (estimate, se), method


def test_docstrings():
    modules = [importlib.import_module(found.name) for found in pkgutil.walk_packages(unseen.__path__, "unseen.")]
    failed, attempted = map(sum, zip(*(doctest.testmod(module)[:2] for module in [unseen, *modules]), strict=True))
    assert attempted > failed == 0


def test_every_hook_and_method_is_documented():
    text = "".join(page.read_text("utf-8") for page in PAGES if page != OPTIONS)
    registry = unseen.Registry.installed()
    hooks = [name for name in vars(_hooks) if name.startswith("unseen_")]
    names = [*hooks, *registry.estimators, *registry.se_methods, *registry.goodness_tests, *registry.readers]
    assert [name for name in names if f"`{name}`" not in text] == []


def test_every_method_has_reference_outputs():
    """Each plugin's own tests compare them."""
    checks = _conformance.checks()
    referenced = {check.method for check in checks if check.name.startswith("reference: ")}
    assert {check.method for check in checks} == referenced != set()
