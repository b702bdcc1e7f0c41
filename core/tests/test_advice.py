"""The statistical rules: what they catch, what they leave alone, and that they fail only a strict run."""

import json
import signal
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest
from click.testing import CliRunner

import suspects
import toys
import unseen.testing
from unseen._cli import _terminal, main
from unseen._conformance import _truth_rules, checks
from unseen._conformance._reports import Report
from unseen._conformance._subject import SEED

pytest_plugins = ["pytester"]


def advice(method, seed=SEED):
    found = checks("suspect", registry=toys.registry(method), seed=seed)
    return {check.name: check.run() for check in found if check.advisory}


@pytest.mark.parametrize("fault", suspects.WRONG)
def test_a_wrong_method_is_caught(fault):
    rule, method = suspects.WRONG[fault]
    (outcome,) = unseen.testing.check("suspect", registry=toys.registry(method), only=rule, strict=True)
    assert outcome.status == "failed"
    assert "suspect" in outcome.message
    assert "Error" not in outcome.message


@pytest.mark.parametrize("name", suspects.SOUND)
def test_a_sound_method_gets_no_advice_with_any_seed(name):
    for seed in (SEED, 1, 2):
        assert {(o.status, o.message) for o in advice(suspects.SOUND[name], seed).values()} == {("passed", "")}


class Total(toys.Singletons):
    """Returns the total for the number unseen."""

    name = "total"

    def fit(self, sample, options, context):
        return unseen.Fit(sample.observed + sample.f(1), variance=2 * sample.f(1))


@pytest.fixture
def check(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(_terminal, "shared_registry", lambda: toys.registry(Total()))
    return lambda arguments: CliRunner().invoke(main, f"check {arguments}", catch_exceptions=False)


def test_advice_fails_the_command_only_if_it_is_strict(check):
    lenient, strict = check("total"), check("total --strict")
    assert (lenient.exit_code, strict.exit_code) == (0, 1)
    assert "see advice" in lenient.stdout
    assert "Advice\n- total: saturation\n" in lenient.stdout
    assert "Failed\n- total: saturation\n" in strict.stdout
    assert lenient.stdout.endswith(" 0 failed, 1 skipped, 2 with advice\n")
    assert check("singletons --strict").exit_code == 0


def test_a_call_that_predates_advice_keeps_its_outcomes():
    def statuses(**keywords):
        outcomes = unseen.testing.check("total", registry=toys.registry(Total()), **keywords)
        return {outcome.check: outcome.status for outcome in outcomes if outcome.status != "passed"}

    assert statuses() == statuses(only="*") == {"reference": "skipped"}
    assert statuses(only="saturation") == {"saturation": "advice"}
    assert (statuses(strict=False)["saturation"], statuses(strict=True)["saturation"]) == ("advice", "failed")


@pytest.mark.parametrize(
    ("keywords", "expected"),
    [
        ("", {"passed": 9, "skipped": 1}),
        ("strict=False", {"passed": 12, "skipped": 3}),
        ("strict=True", {"passed": 12, "skipped": 1, "failed": 2}),
    ],
)
def test_under_pytest_with_warnings_as_errors(pytester, keywords, expected):
    pytester.makepyfile(f"""
        import toys, unseen.testing

        class Total(toys.Singletons):
            "Returns the total."
            name = "total"
            def fit(self, sample, options, context):
                return unseen.Fit(sample.observed + sample.f(1), variance=2 * sample.f(1))

        @unseen.testing.parametrize_with_checks("total", registry=toys.registry(Total()), {keywords})
        def test_it(check):
            check()
    """)
    pytester.runpytest_inprocess("-W", "error").assert_outcomes(**expected)


def test_known_failures_cover_advice_and_warn_of_it_only_if_strict(check):
    Path("known.txt").write_text("total: s*\ntotal: accuracy")
    lenient, strict = (check(f"total --known-failures known.txt {flag}") for flag in ("", "--strict"))
    assert (lenient.exit_code, lenient.stderr, strict.exit_code) == (0, "", 0)
    assert "2 known to fail" in lenient.stdout
    assert "'total: smoothness' as a known failure, but it now passes" in strict.stderr


@pytest.mark.parametrize(
    ("declared", "status", "message"),
    [
        ({"saturation": "It is a toy.", "accuracy": "So it is."}, 0, "It is a toy. total on gamma"),
        ({"saturation": "A.", "accuracy": "B.", "spread": "C."}, 0, "'total: spread' as a known failure, but it now"),
        ({"saturation": "It is a toy."}, 1, "Failed\n- total: accuracy"),
        ({"saturation": "A.", "accuracy": "B.", "sprad": "C."}, 1, "Did you mean spread?"),
        ({"saturation": "A.", "accuracy": "B.", "bounds": "C."}, 1, "no advisory rule 'bounds'"),
        ({"saturation": "", "accuracy": "B."}, 1, "to the reason"),
        (("saturation", "accuracy"), 1, "to the reason"),
    ],
)
def test_a_method_may_say_why_it_breaks_a_rule(check, monkeypatch, declared, status, message):
    monkeypatch.setattr(Total, "expected_advice", declared)
    result = check("total --strict")
    assert result.exit_code == status
    assert message in result.stdout + result.stderr


def test_an_se_method_is_not_blamed_for_a_partner_that_expects_the_advice():
    registry = unseen.Registry()
    registry.add(toys.Own())
    registry.add(suspects.Formula(suspects.chao, lambda sample: 1, expected_advice={"spread": "It is a toy."}))
    (outcome,) = unseen.testing.check("own", registry=registry, only="spread", strict=True)
    assert (outcome.status, outcome.message) == ("skipped", "It was tried on suspect, which expects this advice.")


def test_a_method_that_answers_no_simulated_sample_is_skipped_not_passed():
    method = suspects.Formula(suspects.chao, suspects.chao_variance)
    method.fit = lambda sample, options, context: unseen.Fit.inapplicable("no", "No.")
    assert {outcome.status for outcome in advice(method).values()} == {"skipped"}


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="this platform has no alarm signal")
@pytest.mark.parametrize(("slow_on", "status"), [("gamma", "skipped"), ("equal", "failed")])
def test_a_method_that_runs_out_of_time_is_judged_on_what_was_seen(slow_on, status):
    def formula(sample):
        if sample.name.startswith(slow_on):
            signal.raise_signal(signal.SIGALRM)
        return sample.f(1)

    registry = toys.registry(suspects.Formula(formula, lambda sample: 1))
    (outcome,) = unseen.testing.check("suspect", registry=registry, only="spread", strict=True)
    assert outcome.status == status


def test_only_a_report_with_advice_is_of_version_2(check):
    sound, advised = (json.loads(check(f"{name} --format json").stdout) for name in ("singletons", "total"))
    assert [(report["format_version"], report["advice"]) for report in (sound, advised)] == [(1, 0), (2, 2)]
    suite = ElementTree.fromstring(check("total --format junit").stdout)
    assert (suite.get("failures"), suite.get("skipped")) == ("0", "3")
    assert suite.find("*/testcase[@name='saturation']/skipped").get("message").startswith("Advice. total on")


def test_a_report_of_version_1_opens():
    stored = json.loads(Path(__file__).with_name("check-report-1.json").read_text("utf-8"))
    assert Report.model_validate(stored).model_dump(mode="json") == stored | {"advice": 0}


@pytest.mark.parametrize(
    ("answer", "broken"),
    [
        ("{'estimate': seen + f1, 'se': (2 * f1) ** 0.5}", []),
        ("{'estimate': 2 * seen + f1, 'se': 2 * f1}", ["saturation", "accuracy", "spread"]),
    ],
)
def test_another_program_gets_advice_too(tmp_path, monkeypatch, answer, broken):
    for looks in ("_LOOKS", "_FURTHER_LOOKS"):  # Each sample starts a process.
        monkeypatch.setattr(_truth_rules, looks, ((12, 3, 2),))
    (tmp_path / "program.py").write_text(f"""
import json, sys
data = json.load(sys.stdin)["data"]
seen, f1 = sum(data["frequencies"].values()), data["frequencies"].get("1", 0)
print(json.dumps({answer}))
""")
    outcomes = unseen.testing.check(
        "geometric",
        registry=toys.registry(),
        program=[sys.executable, "-IS", tmp_path / "program.py"],
        only=["saturation", "accuracy", "spread"],
    )
    assert {o.check: o.status for o in outcomes if o.status != "passed"} == dict.fromkeys(broken, "advice")
