"""The conformance harness, for a plugin's own tests. `unseen check` runs the same checks.

```
@unseen.testing.parametrize_with_checks("my-method")
def test_conformance(check):
    check()
```
"""

from collections.abc import Iterable
from functools import partial
from os import PathLike
from typing import Any

from ._conformance import Check, Outcome, checks
from ._registry import Registry

__all__ = ["Outcome", "check", "parametrize_with_checks"]


def check(
    *methods: str, registry: Registry | None = None, references: Iterable[str | PathLike[str]] = ()
) -> list[Outcome]:
    """Run every check on the named methods, or on all. `references` are files to use beside the plugins' own."""
    return [item.run() for item in checks(*methods, registry=registry, references=references)]


def parametrize_with_checks(
    *methods: str, registry: Registry | None = None, references: Iterable[str | PathLike[str]] = ()
) -> Any:
    """A pytest decorator that makes one test of each check. The test takes an argument `check`, and calls it."""
    import pytest

    found = checks(*methods, registry=registry, references=references)
    return pytest.mark.parametrize(
        "check", [pytest.param(partial(_enforce, item), id=f"{item.method}: {item.name}") for item in found]
    )


def _enforce(item: Check) -> None:
    import pytest

    outcome = item.run()
    if outcome.status == "failed":
        pytest.fail(outcome.message, pytrace=False)
    if outcome.status == "skipped":
        pytest.skip(outcome.message)
