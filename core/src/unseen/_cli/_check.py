"""`unseen check`."""

import json
from collections import Counter, defaultdict
from collections.abc import Iterable
from pathlib import Path

import click

from .._conformance import checks
from .._conformance._check import Outcome
from .._conformance._reports import Report
from .._contract._progress import progress
from . import _terminal
from ._layout import table
from ._output import check_destination, output_option, write
from ._terminal import paragraph, tell

_ENDINGS = {".json": "json", ".xml": "junit"}
_WORDS = {
    "passed": "passed",
    "failed": "failed",
    "skipped": "skipped",
    "known-failure": "known to fail",
    "advice": "with advice",
}


@click.command("check", short_help="Test methods and readers against reference outputs and the rules.")
@click.argument("methods", nargs=-1, metavar="[METHOD]...")
@click.option("--references", multiple=True, metavar="FILE", help="Your own reference outputs. It may be repeated.")
@click.option("--known-failures", metavar="FILE", help="Checks that may fail, as METHOD: CHECK on each line.")
@click.option(
    "--program", metavar="COMMAND", help="Test this command, which reads a case and prints its answer as JSON."
)
@click.option("--only", multiple=True, metavar="CHECK", help="Run only this check, such as bounds or 'reference*'.")
@click.option("--strict", is_flag=True, help="Count advice as failure.")
@click.option(
    "--format",
    "style",
    type=click.Choice(["table", "json", "junit"]),
    help="A table, unless the output file ends in .json or .xml.",
)
@output_option
def command(
    methods: tuple[str, ...],
    references: tuple[str, ...],
    known_failures: str | None,
    program: str | None,
    only: tuple[str, ...],
    strict: bool,
    style: str | None,
    output: Path | None,
) -> None:
    """Compare each METHOD with its reference outputs, and test the rules that every method must keep.

    Without METHOD it checks the methods in your reference files, or else all that are installed, and then a plugin
    that cannot be loaded counts as a failure. The exit status is 1 if a check fails. A METHOD may be a reader.
    The statistical rules, and those for readers, only give advice unless you add --strict.

    \b
    unseen check chao1 ace --strict
    unseen check --references mine.json -o report.xml
    unseen check ace --program "Rscript ace.R" --known-failures known.txt
    """
    registry = _terminal.installed_registry()
    check_destination(output, (*references, *filter(None, [known_failures])))
    warnings: list[str] = []
    found = checks(
        *methods,
        registry=registry,
        references=references,
        known_failures=known_failures,
        program=program,
        only=only,
        strict=strict,
        warn=warnings.append,
    )
    outcomes = []
    with progress(len(found), "Checking") as advance:
        for check in found:
            outcomes.append(check.run())
            advance(1)
    if not (methods or references):
        outcomes += [Outcome("plugins", "loading", "failed", problem) for problem in registry.problems]

    report = Report.of(outcomes, warnings)
    style = style or _ENDINGS.get(output.suffix.lower() if output else "")
    if style == "json":
        write(json.dumps(report.model_dump(mode="json"), indent=2) + "\n", output)
    elif style == "junit":
        write(report.junit(), output)
    else:
        write("\n".join(_lines(report, None if output else _terminal.width())) + "\n", output)
    if output and str(output) != "-":
        tell(_total(report))
    for warning in report.warnings:
        tell(f"Warning: {warning}")
    if report.failed:
        raise click.exceptions.Exit(1)


def _tally(outcomes: Iterable[Outcome]) -> str:
    counts: Counter[str] = Counter(outcome.status for outcome in outcomes)
    return ", ".join(f"{counts[status]} {word}" for status, word in _WORDS.items() if counts[status]) or "-"


def _total(report: Report) -> str:
    known = f", {report.known_failures} known to fail" if report.known_failures else ""
    advice = f", {report.advice} with advice" if report.advice else ""
    return f"{report.passed} passed, {report.failed} failed, {report.skipped} skipped{known}{advice}"


def _verdict(outcomes: list[Outcome]) -> str:
    statuses = {outcome.status for outcome in outcomes}
    if "failed" in statuses:
        return "FAILED"
    return "see advice" if "advice" in statuses else "not checked" if statuses == {"skipped"} else "ok"


def _lines(report: Report, width: int | None) -> list[str]:
    rows = [
        [
            method,
            _tally(outcome for outcome in own if outcome.check.startswith("reference")),
            _tally(outcome for outcome in own if not outcome.check.startswith("reference")),
            _verdict(own),
        ]
        for method, own in report.by_method().items()
    ]
    lines = table(["method", "reference outputs", "rules", "result"], rows, width)

    skipped: dict[str, dict[str, None]] = defaultdict(dict)
    for outcome in report.checks:
        if outcome.status == "skipped":
            skipped[outcome.message][f"{outcome.method} ({outcome.check.partition(':')[0]})"] = None
    if skipped:
        lines += ["", "Skipped"]
    for reason, methods in skipped.items():
        lines += paragraph(f"{', '.join(methods)}: {reason}", width, "- ")
    for title, status in (("Known to fail", "known-failure"), ("Advice", "advice"), ("Failed", "failed")):
        if chosen := [outcome for outcome in report.checks if outcome.status == status]:
            lines += ["", title]
        for outcome in chosen:
            # The name has a line to itself, unbroken, to be copied into a list of known failures.
            lines += paragraph(f"{outcome.method}: {outcome.check}", None, "- ")
            lines += paragraph(outcome.message, width, "    ")
    return [*lines, "", _total(report)]
