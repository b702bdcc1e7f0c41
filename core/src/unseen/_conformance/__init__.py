"""The conformance harness: does a method give its reference outputs, and keep the rules that every method must?"""

import signal
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Literal

from .._errors import DataError, describe
from .._protocols import Estimator, Method, SEMethod
from .._registry import Registry, resolve_registry
from . import _estimator_rules, _interval_rules, _references, _shared_rules, _test_rules
from ._subject import BrokenRuleError, NotCheckedError, Subject

TIME_LIMIT = 120.0


@dataclass(frozen=True)
class Outcome:
    """The result of one check. The message says why it failed or was skipped."""

    method: str
    check: str
    status: Literal["passed", "failed", "skipped"]
    message: str = ""


@dataclass(frozen=True)
class Check:
    """One rule or one reference output, for one method."""

    method: str
    name: str
    _test: Callable[[], None] = field(repr=False)

    def run(self, time_limit: float = TIME_LIMIT) -> Outcome:
        """The outcome. Never raises, and fails a method that takes more than `time_limit` seconds."""
        outcome = partial(Outcome, self.method, self.name)
        try:
            with _deadline(time_limit):
                self._test()
        except NotCheckedError as reason:
            return outcome("skipped", str(reason))
        except BrokenRuleError as complaint:
            return outcome("failed", str(complaint))
        except _OutOfTime:
            return outcome("failed", f"No answer in {time_limit:g} s. Work must not grow with the size of the counts.")
        except (Exception, SystemExit) as error:
            return outcome("failed", describe(error))
        return outcome("passed")


def checks(
    *methods: str, registry: Registry | None = None, references: Iterable[str | PathLike[str]] = ()
) -> list[Check]:
    """The checks for the named methods, or for all. `references` are files to use beside the plugins' own."""
    registry = resolve_registry(registry)
    chosen: list[Method] = [registry._find(name) for name in dict.fromkeys(methods)]
    if not methods:
        chosen = [method for catalogue in registry._catalogues() for method in catalogue.values()]
    extra = [case for path in references for case in _references.load(Path(path))]
    cases, unreadable = [], {}
    for path, package in registry._references.items():
        try:
            cases += _references.load(path)
        except DataError as error:
            unreadable[package] = str(error)

    found = []
    for method in chosen:
        subject = Subject(method, registry)
        own = [case for case in cases + extra if case.exercises(method, registry)]
        found += [Check(method.name, f"reference: {case}", partial(case.compare, registry)) for case in own]
        if problem := unreadable.get(registry._packages[method.name]):
            found.append(Check(method.name, "reference", partial(_raise, BrokenRuleError(problem))))
        elif not own:
            found.append(
                Check(method.name, "reference", partial(_raise, NotCheckedError("It has no reference outputs.")))
            )
        found += [Check(method.name, name, partial(rule, subject)) for name, rule in _rules(method).items()]
    return found


def _rules(method: Method) -> dict[str, Callable[[Subject], None]]:
    if isinstance(method, Estimator):
        return {**_shared_rules.RULES, **_estimator_rules.RULES}
    return {**_shared_rules.RULES, **(_interval_rules.RULES if isinstance(method, SEMethod) else _test_rules.RULES)}


def _raise(error: Exception) -> None:
    raise error


class _OutOfTime(BaseException):
    """Not an Exception, so that neither the method nor the guard around it swallows it."""


@contextmanager
def _deadline(seconds: float) -> Iterator[None]:
    """Interrupt a hanging method, where the platform has an alarm and this thread may set it."""
    if not hasattr(signal, "setitimer") or threading.current_thread() is not threading.main_thread():
        yield
        return

    def interrupt(*_: object) -> None:
        raise _OutOfTime

    start = time.monotonic()
    handler = signal.signal(signal.SIGALRM, interrupt)
    pending, _ = signal.setitimer(signal.ITIMER_REAL, seconds)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, handler)
        if pending:
            signal.setitimer(signal.ITIMER_REAL, max(pending - (time.monotonic() - start), 1e-3))
