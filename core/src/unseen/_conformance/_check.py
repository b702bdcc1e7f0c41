"""One check, and its outcome."""

import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Literal

from .._data._errors import describe
from ._subject import BrokenRuleError, NotCheckedError

TIME_LIMIT = 120.0

Verdict = Literal["passed", "failed", "skipped", "known-failure", "advice"]


@dataclass(frozen=True)
class Outcome:
    """The result of one check.

    The message says why it failed or was skipped, gives the advice, or says that a known failure now passes.
    """

    method: str
    check: str
    status: Verdict
    message: str = ""
    seconds: float = field(default=0.0, compare=False, repr=False)


@dataclass(frozen=True)
class Check:
    """One rule or one reference output, for one method.

    Attributes:
        known: The place that lists it as a known failure.
        advisory: Whether breaking it is only advice, unless the run is `strict`.
        excuse: The method's own reason for breaking an advisory rule.
    """

    method: str
    name: str
    _test: Callable[[], None] = field(repr=False)
    known: str | None = None
    advisory: bool = False
    strict: bool = False
    excuse: str | None = None

    def __str__(self) -> str:
        return f"{self.method}: {self.name}"

    def run(self, time_limit: float = TIME_LIMIT) -> Outcome:
        """The outcome. Never raises, and fails a method that takes more than `time_limit` seconds."""
        start = time.perf_counter()
        status, message = self._attempt(time_limit)
        binding = self.strict or not self.advisory
        known = self.known or (self.excuse and "Its `expected_advice`")
        if status == "failed" and known:
            status, message = "known-failure", " ".join(filter(None, [self.excuse, message]))
        elif status == "failed" and not binding:
            status = "advice"
        elif status == "passed" and known and binding:
            message = f"{known} lists '{self}' as a known failure, but it now passes."
        return Outcome(self.method, self.name, status, message, round(time.perf_counter() - start, 3))

    def _attempt(self, time_limit: float) -> tuple[Verdict, str]:
        try:
            with _deadline(time_limit):
                self._test()
        except NotCheckedError as reason:
            return "skipped", str(reason)
        except BrokenRuleError as complaint:
            return "failed", str(complaint)
        except OutOfTime:
            return "failed", f"No answer in {time_limit:g} s. Work must not grow with the size of the counts."
        except (Exception, SystemExit) as error:
            return "failed", describe(error)
        return "passed", ""


class OutOfTime(BaseException):
    """Not an Exception, so that neither the method nor the guard around it swallows it."""


@contextmanager
def _deadline(seconds: float) -> Iterator[None]:
    """Interrupt a hanging method, where the platform has an alarm and this thread may set it."""
    if not hasattr(signal, "setitimer") or threading.current_thread() is not threading.main_thread():
        yield
        return

    def interrupt(*_: object) -> None:
        raise OutOfTime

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
