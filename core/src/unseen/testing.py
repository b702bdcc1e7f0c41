"""The conformance harness, for a plugin's own tests. `unseen check` runs the same checks.

```
@unseen.testing.parametrize_with_checks("my-method", strict=True)
def test_conformance(check):
    check()
```
"""

import warnings
from collections.abc import Iterable, Sequence
from functools import partial
from typing import Any

from ._conformance import File, checks
from ._conformance._check import Check, Outcome
from ._contract._catalogues import Catalogues

__all__ = ["Outcome", "check", "parametrize_with_checks"]


def check(
    *methods: str,
    registry: Catalogues | None = None,
    references: File | Iterable[File] = (),
    known_failures: File | None = None,
    program: str | Sequence[str] | None = None,
    only: str | Iterable[str] = (),
    strict: bool | None = None,
) -> list[Outcome]:
    """Run the checks on the named methods; or else on those that `references` speak of; or else on all.

    Args:
        references: Files of reference outputs, to use beside the plugins' own.
        known_failures: A file with `METHOD: CHECK` on each line. One that passes gives a UserWarning.
        program: A command to test in place of the installed estimators, as text or a list of words.
        only: The names of the checks to run, in which `*` stands for any text.
        strict: True makes the advisory rules fail, and with False they give the status `advice`. By default they run
            only where `only` names one or the method is a reader, so a test that predates them keeps its outcomes.
    """
    found = checks(
        *methods,
        registry=registry,
        references=references,
        known_failures=known_failures,
        program=program,
        only=only,
        strict=strict,
        warn=warnings.warn,
    )
    return [_run(item) for item in found]


def parametrize_with_checks(
    *methods: str,
    registry: Catalogues | None = None,
    references: File | Iterable[File] = (),
    known_failures: File | None = None,
    program: str | Sequence[str] | None = None,
    only: str | Iterable[str] = (),
    strict: bool | None = None,
) -> Any:
    """A pytest decorator that makes one test of each check. The test takes an argument `check`, and calls it.

    The arguments are those of `check`. A known failure is an xfail, and advice is a skip.
    """
    import pytest

    found = checks(
        *methods,
        registry=registry,
        references=references,
        known_failures=known_failures,
        program=program,
        only=only,
        strict=strict,
        warn=warnings.warn,
    )
    return pytest.mark.parametrize("check", [pytest.param(partial(_enforce, item), id=str(item)) for item in found])


def _run(item: Check) -> Outcome:
    outcome = item.run()
    if outcome.status == "passed" and outcome.message:
        warnings.warn(outcome.message, stacklevel=2)
    return outcome


def _enforce(item: Check) -> None:
    import pytest

    outcome = _run(item)
    if outcome.status == "failed":
        pytest.fail(outcome.message, pytrace=False)
    if outcome.status == "known-failure":
        pytest.xfail(outcome.message)
    if outcome.status == "skipped":
        pytest.skip(outcome.message)
    if outcome.status == "advice":  # Not a warning, which many projects turn into an error.
        pytest.skip(f"Advice: {outcome.message}")
