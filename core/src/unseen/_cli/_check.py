"""`unseen check`."""

import json
from collections import Counter, defaultdict
from dataclasses import asdict
from pathlib import Path

import click

from .._conformance import Outcome, checks
from . import _terminal
from ._output import check_destination, output_option, write
from ._terminal import paragraph, table

_STATUSES = ("passed", "failed", "skipped")


@click.command("check", short_help="Test methods against their published numbers and the rules.")
@click.argument("methods", nargs=-1, metavar="[METHOD]...")
@click.option("--format", "style", type=click.Choice(["table", "json"]), default="table", show_default=True)
@output_option
def command(methods: tuple[str, ...], style: str, output: Path | None) -> None:
    """Compare each METHOD, or all, with its reference outputs, and test the rules that every method must keep.

    The exit status is 1 if a check fails. Without METHOD, a plugin that cannot be loaded counts as a failure.
    """
    registry = _terminal.installed_registry()
    check_destination(output)
    outcomes = [check.run() for check in checks(*methods, registry=registry)]
    if not methods:
        outcomes += [Outcome("plugins", "loading", "failed", problem) for problem in registry.problems]
    totals = _totals(outcomes)
    if style == "json":
        report = {"format_version": 1, **totals, "checks": [asdict(outcome) for outcome in outcomes]}
        write(json.dumps(report, indent=2) + "\n", output)
    else:
        write("\n".join(_report(outcomes, None if output else _terminal.width())) + "\n", output)
    if totals["failed"]:
        raise click.exceptions.Exit(1)


def _totals(outcomes: list[Outcome]) -> dict[str, int]:
    counts: Counter[str] = Counter(outcome.status for outcome in outcomes)
    return {status: counts[status] for status in _STATUSES}


def _tally(outcomes: list[Outcome]) -> str:
    return ", ".join(f"{count} {status}" for status, count in _totals(outcomes).items() if count) or "-"


def _report(outcomes: list[Outcome], width: int | None) -> list[str]:
    by_method: dict[str, list[Outcome]] = defaultdict(list)
    for outcome in outcomes:
        by_method[outcome.method].append(outcome)
    rows = [
        [
            method,
            _tally([outcome for outcome in own if outcome.check.startswith("reference")]),
            _tally([outcome for outcome in own if not outcome.check.startswith("reference")]),
            "FAILED" if _totals(own)["failed"] else "ok",
        ]
        for method, own in by_method.items()
    ]
    lines = table(["method", "reference outputs", "rules", "result"], rows, width)

    failures = [f"{o.method}, {o.check}: {o.message}" for o in outcomes if o.status == "failed"]
    skipped: dict[str, dict[str, None]] = defaultdict(dict)
    for outcome in outcomes:
        if outcome.status == "skipped":
            skipped[outcome.message][outcome.method] = None
    skips = [f"{', '.join(methods)}: {reason}" for reason, methods in skipped.items()]
    for title, items in (("Failed", failures), ("Skipped", skips)):
        if items:
            lines += ["", title, *(line for item in items for line in paragraph(item, width, "- "))]
    return [*lines, "", ", ".join(f"{count} {status}" for status, count in _totals(outcomes).items())]
