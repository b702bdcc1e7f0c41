"""The published JSON schemas are current, and describe what is really written."""

import json
from pathlib import Path

import pytest
from click.testing import CliRunner

from unseen._cli import main
from unseen._conformance._reports import Report
from unseen._conformance._schemas import SCHEMAS
from unseen.testing import Outcome

ROOT = Path(__file__).parents[1]


def printed(command):
    return json.loads(CliRunner().invoke(main, command, catch_exceptions=False).stdout)


def published(name):
    return json.loads((ROOT / "schemas" / f"{name}.schema.json").read_text("utf-8"))


def validator(name):
    kind = pytest.importorskip("jsonschema").Draft202012Validator
    kind.check_schema(published(name))
    return kind(published(name))


def without_prose(node):
    """Releases of pydantic differ in which docstrings they copy."""
    if isinstance(node, dict):
        return {key: without_prose(value) for key, value in node.items() if key != "description"}
    return node


@pytest.mark.parametrize("name", SCHEMAS)
def test_the_published_schema_is_current(name):
    remedy = f"Run: unseen schema {name} -o schemas/{name}.schema.json"
    assert without_prose(published(name)) == without_prose(printed(f"schema {name}")), remedy


def test_results_fit_their_schema_and_can_stand_as_a_programs_answer():
    results = printed("estimate --example butterfly -m negative-binomial -m poisson --gof chi2-binned --format json")
    validator("results").validate(results)
    validator("program-answer").validate(results[-1])
    assert not validator("results").is_valid([results[0] | {"status": "fine"}])


def test_a_report_fits_its_schema():
    validator("check-report").validate(printed("check chao2 --only reference* --format json"))


def test_the_reference_files_fit_their_schema():
    check = validator("references")
    files = [json.loads(path.read_text("utf-8")) for path in ROOT.glob("plugins/*/src/*/*references.json")]
    for content in files:
        check.validate(content)
    case = files[0]["cases"][0]
    for mistake in (
        {"expects": {}},
        {"expect": {"total": {"value": 1, "tolerance": 0}}},
        {"data": {"frequencies": {"x": 1}}},
    ):
        assert not check.is_valid({"format_version": 1, "cases": [case | mistake]})


def test_a_report_of_either_version_fits_the_schema():
    validator("check-report").validate(json.loads((ROOT / "core/tests/check-report-1.json").read_text("utf-8")))
    advised = Report.of([Outcome("chao2", "spread", "advice", "Its SE is small.")])
    validator("check-report").validate(advised.model_dump(mode="json"))
