"""`unseen check`: reports, users' files, known failures and other programs."""

import json
import shlex
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest
from click.testing import CliRunner

import toys
import unseen.testing
from unseen._cli import _terminal, main
from unseen._conformance._lists import matches

pytest_plugins = ["pytester"]

WRONG = "singletons: reference: singletons on butterfly (a <typo>\x07)"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(_terminal, "shared_registry", toys.registry)
    references(case(738), case(737, source="a <typo>\x07"))


def case(value, **changes):
    expect = {"estimate": {"value": value, "tolerance": 0.1}}
    return {"data": "butterfly", "method": "singletons", "expect": expect, "source": "620 + 118"} | changes


def references(*cases):
    Path("mine.json").write_text(json.dumps({"format_version": 1, "cases": cases}))


def check(arguments, known=None):
    if known is not None:
        Path("known.txt").write_text(known)
        arguments += " --known-failures known.txt"
    return CliRunner().invoke(main, f"check {arguments}", catch_exceptions=False)


def test_a_users_file_chooses_the_methods_and_the_json_report_counts_them():
    result = check("--references mine.json -o report.json")
    report = json.loads(Path("report.json").read_text())
    assert (result.exit_code, result.stderr) == (1, "15 passed, 1 failed, 0 skipped\n")
    assert {item["method"] for item in report["checks"]} == {"singletons"}
    assert [report[key] for key in ("format_version", "passed", "failed", "known_failures")] == [1, 15, 1, 0]


@pytest.mark.parametrize(("known", "counts"), [("", ("1", "2")), (WRONG, ("0", "3"))])
def test_the_junit_report(known, counts):
    check("singletons batched --references mine.json -o report.xml", known)
    root = ElementTree.parse("report.xml").getroot()
    assert [suite.get("name") for suite in root] == ["singletons", "batched"]
    assert int(root.get("tests")) == len(root.findall("*/testcase")) == 30
    assert (root.get("failures"), root.get("skipped")) == counts
    assert tuple(str(len(root.findall(f"*/*/{tag}"))) for tag in ("failure", "skipped")) == counts
    assert root[0][1].get("name").endswith(r"(a <typo>\x07)")
    assert "expected 737" in root[0][1][0].get("message")


@pytest.mark.parametrize(
    ("known", "status", "warning"),
    [
        (f"# Why\n\n{WRONG}\n", 0, ""),
        ("sing*: *typo*", 0, ""),
        ("singletons: reference*", 0, "line 1 lists 'singletons: reference: singletons on butterfly (620 + 118)' as"),
        ("singletons: bounds", 1, "but it now passes"),
        ("singletons: bonds", 1, "line 1: there is no check 'singletons: bonds'"),
        ("singeltons: bounds", 1, "there is no check"),
        ("batched: bounds", 1, ""),
    ],
)
def test_known_failures(known, status, warning):
    result = check("--references mine.json --only 'reference*' --only bounds", known)
    assert (result.exit_code, "1 known to fail" in result.stdout) == (status, not status)
    assert warning in result.stderr if warning else not result.stderr


@pytest.mark.parametrize(
    ("pattern", "expected"),
    [("a[1]?", True), ("*", True), ("a*?", True), ("*[*]*", True), ("a", False), ("a*a*", False)],
)
def test_only_the_star_is_special(pattern, expected):
    assert matches(pattern, "a[1]?") == expected


def test_known_failures_under_pytest(pytester):
    references(case(738), case(737, source="a typo"))
    Path("known.txt").write_text("singletons: reference*")
    pytester.makepyfile("""
        import toys, unseen.testing

        @unseen.testing.parametrize_with_checks(
            registry=toys.registry(), references="mine.json", known_failures="known.txt", only="reference*"
        )
        def test_it(check):
            check()
    """)
    result = pytester.runpytest_inprocess("-W", "default::UserWarning")
    result.assert_outcomes(passed=1, xfailed=1)
    assert "now passes" in result.stdout.str()


def test_twin_cases_have_different_names():
    references(case(738), case(737))
    result = check("--references mine.json --only 'reference*'", "singletons: *(620 + 118) [2]")
    assert (result.exit_code, result.stderr) == (0, "")


def test_a_misspelt_method_in_a_users_file_is_never_passed_over():
    references(case(738, method="singeltons"))
    for arguments, status in (("", 2), ("batched --only description", 0)):
        result = check(f"{arguments} --references mine.json")
        assert result.exit_code == status
        assert "cases.0.method: There is no method 'singeltons'. Did you mean singletons?" in result.stderr
    references(case(738, gof={"pierson": {}}))
    assert "Did you mean pearson?" in check("--references mine.json --only 'reference*'").stderr


@pytest.mark.parametrize(
    ("arguments", "known", "message"),
    [
        ("--references absent.json", None, "absent.json cannot be read"),
        ("--references mine.json -o mine.json", None, "would be overwritten"),
        ("--known-failures absent.txt", None, "absent.txt cannot be read"),
        ("", "\nsingletons", "known.txt, line 2: expected METHOD: CHECK"),
        ("singletons:times=2", None, "without options"),
        ("--only bonds", None, "Did you mean bounds"),
        ("singletons --program no-such-program", None, "was not found"),
        ("singletons --program ''", None, "was not found"),
        ("singletons --program '\"open'", None, "cannot be split"),
        (f"--program {shlex.quote(sys.executable)}", None, "Name the methods"),
        (f"novel --program {shlex.quote(sys.executable)}", None, "needs a reference file"),
        (f"singletons:tims=2 --program {shlex.quote(sys.executable)}", None, "Did you mean times"),
    ],
)
def test_a_wrong_call(arguments, known, message):
    result = check(arguments, known)
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr


def program(answer, *methods, **keywords):
    """The outcomes for a program that prints this expression."""
    Path("program.py").write_text(f"""
import json, os, sys
case = json.load(sys.stdin)
f = case["data"]["frequencies"]
seen, f1 = sum(f.values()) + case["data"]["abundant"], f.get("1", 0)
print(json.dumps({answer}))
""")
    command = [sys.executable, "-IS", "program.py"]
    return unseen.testing.check(*methods, registry=toys.registry(), references="mine.json", program=command, **keywords)


def test_a_sound_program_for_a_method_that_is_not_installed():
    references(case(856, method="novel", options={"times": 2}))
    outcomes = program("{'estimate': seen + case['options'].get('times', 1) * f1}")
    assert [(outcome.method, outcome.status) for outcome in outcomes] == [("novel", "passed")] * 5


def test_a_program_is_told_the_defaults():
    (outcome,) = program("{'skip': json.dumps(case)}", "singletons:times=3", only="bounds")
    asked = json.loads(outcome.message)
    assert asked["options"] == {"times": 3, "mode": "plain", "cap": 1e15}
    assert (outcome.status, asked["se_method"], asked["se_options"]) == ("skipped", "own", {"inflate": 1})


@pytest.mark.parametrize(
    ("answer", "only", "status", "message"),
    [
        ("{'estimate': seen + f1, 'se': 15}", "reference*", "passed", ""),
        ("{'estimate': seen + f1}", "reference*", "skipped", "gives no se"),
        ("{'estimate': seen + f1, 'se': None}", "reference*", "failed", "se is None"),
        ("{'estimate': seen}", "reference*", "failed", "estimate is 620.0, expected 738"),
        ("{'Estimate': seen}", "reference*", "failed", "neither `estimate` nor `skip`"),
        ("print('[1] 738')", "reference*", "failed", "It printed [1] 738"),
        ("{'estimate': f1}", "bounds", "failed", "for 152 observed"),
        ("{'estimate': None}", "bounds", "failed", "no answer on any"),
        ("{'estimate': seen, 'status': 'failed'}", "bounds", "failed", "with the status failed"),
        ("{'estimate': seen, 'lower': seen + 2, 'upper': seen + 1}", "bounds", "failed", "the limits"),
        ("{'estimate': seen + f1 / f.get('2', 0)}", "degenerate data", "failed", "ZeroDivisionError"),
        ("{'estimate': float('nan')}", "degenerate data", "failed", "finite number"),
        ("{'estimate': seen + os.getpid()}", "repeatable", "failed", "estimate changed"),
        ("{'estimate': seen + next(iter(f.values()))}", "row order", "failed", "in reverse order"),
    ],
)
def test_what_a_program_gets_wrong(answer, only, status, message):
    references(case(0, expect=case(738)["expect"] | {"se": {"value": 15, "tolerance": 0.5}}))
    (outcome,) = program(answer, only=only)
    assert outcome.status == status
    assert message in outcome.message
