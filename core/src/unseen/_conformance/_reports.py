"""The outcomes of a run, for programs."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import Literal, Self
from xml.etree import ElementTree

from pydantic import BaseModel, ConfigDict

from ._check import Outcome


class Report(BaseModel):
    """What `unseen check --format json` prints.

    Version 2 adds the status `advice`. A report that has none is version 1, which older programs can read.
    """

    model_config = ConfigDict(defer_build=True)

    format_version: Literal[1, 2]
    passed: int
    failed: int
    skipped: int
    known_failures: int
    advice: int = 0
    warnings: list[str]
    checks: list[Outcome]

    @classmethod
    def of(cls, outcomes: Sequence[Outcome], warnings: Iterable[str] = ()) -> Self:
        counts = Counter(outcome.status for outcome in outcomes)
        return cls(
            format_version=2 if counts["advice"] else 1,
            passed=counts["passed"],
            failed=counts["failed"],
            skipped=counts["skipped"],
            known_failures=counts["known-failure"],
            advice=counts["advice"],
            warnings=[*warnings, *(o.message for o in outcomes if o.status == "passed" and o.message)],
            checks=list(outcomes),
        )

    def by_method(self) -> dict[str, list[Outcome]]:
        groups = defaultdict(list)
        for outcome in self.checks:
            groups[outcome.method].append(outcome)
        return groups

    def junit(self) -> str:
        """A suite for each method. JUnit has no known failures and no advice, so they are skips."""
        root = _counted("testsuites", "unseen check", self.checks)
        for method, outcomes in self.by_method().items():
            root.append(suite := _counted("testsuite", method, outcomes))
            for outcome in outcomes:
                case = ElementTree.SubElement(
                    suite, "testcase", classname=_legal(method), name=_legal(outcome.check), time=str(outcome.seconds)
                )
                message = _legal(outcome.message)
                if outcome.status == "failed":
                    ElementTree.SubElement(case, "failure", message=message).text = message
                elif outcome.status == "known-failure":
                    ElementTree.SubElement(case, "skipped", message=f"Known failure. {message}")
                elif outcome.status == "advice":
                    ElementTree.SubElement(case, "skipped", message=f"Advice. {message}")
                elif outcome.status == "skipped":
                    ElementTree.SubElement(case, "skipped", message=message)
                elif message:
                    ElementTree.SubElement(case, "system-err").text = message
        ElementTree.indent(root)
        text: bytes = ElementTree.tostring(root, "us-ascii", xml_declaration=True)
        return text.decode() + "\n"


def _counted(tag: str, name: str, outcomes: Sequence[Outcome]) -> ElementTree.Element:
    part = Report.of(outcomes)
    return ElementTree.Element(
        tag,
        name=_legal(name),
        tests=str(len(outcomes)),
        failures=str(part.failed),
        errors="0",
        skipped=str(part.skipped + part.known_failures + part.advice),
        time=f"{sum(outcome.seconds for outcome in outcomes):.3f}",
    )


def _legal(text: str) -> str:
    """XML cannot hold control characters, even escaped, and a program's error may have any."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)
