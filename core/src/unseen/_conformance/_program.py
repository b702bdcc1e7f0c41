"""An estimator in another language: a command that reads one case as JSON, and prints its answer."""

import json
import os
import shlex
import shutil
import subprocess
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from .._contract._catalogues import Catalogues
from .._contract._fit import ANSWERED, Status
from .._contract._protocols import Estimator, Method, Spec
from .._data._errors import UsageError, first_problem
from .._data._sample import Sample
from .._data._words import listed
from .._loading import _specs
from ._check import TIME_LIMIT
from ._references import Case, Data
from ._samples import DEGENERATE, ORDINARY
from ._shared_rules import BATCH_TOLERANCE
from ._subject import SEED, BrokenRuleError, NotCheckedError, difference
from ._trial import LEVEL, Numbers, Trial


class Question(BaseModel):
    """What `unseen check --program` writes to the program's standard input."""

    model_config = ConfigDict(defer_build=True)

    format_version: Literal[1]
    data: Data
    method: str
    options: dict[str, Any]
    se_method: str | None
    se_options: dict[str, Any]
    gof_options: dict[str, dict[str, Any]]
    level: float
    seed: int


class _Numbers(BaseModel):
    model_config = ConfigDict(strict=True, allow_inf_nan=False, defer_build=True)


class GoodnessAnswer(_Numbers):
    """The outcome of one goodness-of-fit test."""

    statistic: float | None = None
    df: float | None = Field(None, ge=0)
    p_value: float | None = Field(None, ge=0, le=1)


class Answer(_Numbers):
    """What the program prints. A key left out is not compared, and null means that there is no such number."""

    skip: str | None = Field(None, min_length=1)
    status: Status | None = None
    observed: float | None = Field(None, ge=0)
    estimate: float | None = None
    se: float | None = Field(None, ge=0)
    lower: float | None = None
    upper: float | None = None
    gof: dict[str, GoodnessAnswer] = {}


class Program:
    """Runs the command once for each case, with no shell."""

    def __init__(self, command: str | Sequence[str], registry: Catalogues) -> None:
        try:
            words = _split(command) if isinstance(command, str) else [os.fspath(word) for word in command]
        except ValueError as error:
            raise UsageError(f"The program {command!r} cannot be split into words: {error}.") from None
        if not words or not (executable := shutil.which(words[0])):
            raise UsageError(f"The program {words[0] if words else ''!r} was not found, or is not executable.")
        self._command = [executable, *words[1:]]
        self._registry = registry
        self._answers: dict[str, Answer] = {}

    def compare(self, case: Case) -> None:
        """Compare all that the program gives. What it leaves out is reported as not checked."""
        entry = case.entry
        method = {"name": entry.method, **entry.options}
        question = self._question(case.sample, method, case.se(self._registry), entry.gof, entry.level, entry.seed)
        answer = self._first(question, case.sample)
        if answer.skip:
            raise NotCheckedError(answer.skip)
        problems, missing = case.differences(answer.model_dump(exclude_unset=True))
        if problems:
            raise BrokenRuleError(f"{'; '.join(problems)}.")
        if missing:
            raise NotCheckedError(f"Nothing differs, but the program gives no {listed(missing, 'or')}.")

    def bounds(self, method: str) -> None:
        """On real data it answers, within the public contract."""
        if all(answer.estimate is None for _, _, answer in self._lawful(method, ORDINARY)):
            raise BrokenRuleError("It gave no answer on any of the ordinary samples.")

    def degenerate(self, method: str) -> None:
        """On data that it cannot use it gives null, and neither fails nor prints NaN."""
        self._lawful(method, DEGENERATE)

    def repeatable(self, method: str) -> None:
        """The same case gives the same answer."""
        for sample, question, answer in self._tried(method, ORDINARY):
            self._require_same(sample, answer, question, "with the same seed", 0)

    def row_order(self, method: str) -> None:
        """The order of the frequencies does not matter."""
        for sample, question, answer in self._tried(method, ORDINARY):
            data = question.data.model_copy(update={"frequencies": dict(reversed(question.data.frequencies.items()))})
            flipped = question.model_copy(update={"data": data})
            self._require_same(sample, answer, flipped, "in reverse order", BATCH_TOLERANCE)

    def answer(self, method: str, sample: Sample) -> Answer:
        """With the default SE method of the installed method of this name, if there is one."""
        return self._first(self._usual_question(method, sample), sample)

    def installed(self, method: str) -> Estimator | None:
        return self._registry.estimators.get(_specs.split(method)[0])

    def _usual_question(self, method: str, sample: Sample) -> Question:
        ours = self.installed(method)
        return self._question(sample, method, ours.default_se if ours else None, (), LEVEL, SEED)

    def _require_same(self, sample: Sample, first: Answer, question: Question, when: str, rtol: float) -> None:
        if found := difference(first.model_dump(), self._ask(question, sample).model_dump(), rtol):
            raise _complaint(sample, f"{when}, {found}.")

    def _lawful(self, method: str, samples: Iterable[Sample]) -> list[tuple[Sample, Question, Answer]]:
        tried = self._tried(method, samples)
        for sample, _, answer in tried:
            if breach := _breach(answer, sample):
                raise _complaint(sample, breach)
        return tried

    def _tried(self, method: str, samples: Iterable[Sample]) -> list[tuple[Sample, Question, Answer]]:
        """The answers that are not skips. An installed method of this name says which kinds of data to send."""
        ours = self.installed(method)
        tried = []
        for sample in samples:
            if sample.observed and (ours is None or sample.kind in ours.data):
                question = self._usual_question(method, sample)
                tried.append((sample, question, self._first(question, sample)))
        if all(answer.skip for _, _, answer in tried):
            raise NotCheckedError(tried[0][2].skip)
        return [(sample, question, answer) for sample, question, answer in tried if not answer.skip]

    def _question(
        self, sample: Sample, method: Spec, se: str | None, tests: Iterable[str], level: float, seed: int
    ) -> Question:
        name, options = _in_full(method, self._registry.estimators)
        se_method, se_options = _in_full(se, self._registry.se_methods) if se else (None, {})
        return Question(
            format_version=1,
            data=Data(**{fact: getattr(sample, fact) for fact in Data.model_fields}),
            method=name,
            options=options,
            se_method=se_method,
            se_options=se_options,
            gof_options=dict(_in_full(test, self._registry.goodness_tests) for test in tests),
            level=level,
            seed=seed,
        )

    def _first(self, question: Question, sample: Sample) -> Answer:
        if (key := question.model_dump_json()) not in self._answers:
            self._answers[key] = self._ask(question, sample)
        return self._answers[key]

    def _ask(self, question: Question, sample: Sample) -> Answer:
        line = json.dumps(question.model_dump(mode="json")) + "\n"
        try:
            done = subprocess.run(self._command, input=line.encode(), capture_output=True, timeout=TIME_LIMIT)
        except subprocess.TimeoutExpired:
            raise _complaint(sample, f"it gave no answer in {TIME_LIMIT:g} s.") from None
        except OSError as error:
            raise BrokenRuleError(f"The program cannot be run: {error.strerror}.") from None
        if done.returncode:
            said = _gist(done.stderr or done.stdout, slice(-300, None))
            raise _complaint(sample, f"it ended with the status {done.returncode}. {said}".strip())
        try:
            answer = Answer.model_validate_json(done.stdout.removeprefix(b"\xef\xbb\xbf"))
        except ValidationError as error:
            printed = _gist(done.stdout, slice(200)) or "nothing"
            raise _complaint(
                sample, f"its answer is not valid ({first_problem(error)}). It printed {printed}"
            ) from None
        if not answer.skip and "estimate" not in answer.model_fields_set:
            raise _complaint(sample, "its answer has neither `estimate` nor `skip`.")
        return answer


class ProgramTrial(Trial):
    """A method that is not installed is offered both kinds of data, and taken to estimate the total."""

    def __init__(self, program: Program, method: str) -> None:
        self._program, self._method, ours = program, method, program.installed(method)
        self.name = "The program"
        self.data = ours.data if ours else ("abundance", "incidence")
        self.target = ours.target if ours else "total"

    def total(self, sample: Sample) -> float | None:
        return numbers.total if (numbers := self.numbers(sample)) else None

    def numbers(self, sample: Sample) -> Numbers | None:
        answer = self._program.answer(self._method, sample)
        if answer.skip or answer.estimate is None:
            return None
        return Numbers(answer.estimate, None, answer.se, answer.lower, answer.upper)


RULES: dict[str, Callable[[Program, str], None]] = {
    "bounds": Program.bounds,
    "degenerate data": Program.degenerate,
    "repeatable": Program.repeatable,
    "row order": Program.row_order,
}


def _split(command: str) -> list[str]:
    if os.name == "nt":  # A backslash is part of a path there.
        return [word.strip('"') for word in shlex.split(command, posix=False)]
    return shlex.split(command)


def _in_full(spec: Spec, installed: Mapping[str, Method]) -> tuple[str, dict[str, Any]]:
    """A method's name and options, with the defaults filled in, which the program cannot know."""
    name, given = _specs.split(spec)
    return name, _specs.validated(installed[name], given).model_dump(mode="json") if name in installed else given


def _breach(answer: Answer, sample: Sample) -> str | None:
    observed = sample.observed if answer.observed is None else answer.observed
    if observed > sample.observed:
        return f"it builds on {observed:g} observed classes, of {sample.observed}."
    if answer.status is not None and (answer.estimate is not None) != (answer.status in ANSWERED):
        return f"it gave the estimate {answer.estimate} with the status {answer.status}."
    for name, value in (("an estimate", answer.estimate), ("a lower limit", answer.lower)):
        if value is not None and value < observed * (1 - 1e-12):  # Printing may have rounded it.
            return f"it gave {name} of {value} for {observed} observed."
    if answer.lower is not None and answer.upper is not None and answer.upper < answer.lower:
        return f"it gave the limits {answer.lower} to {answer.upper}."
    return None


def _gist(output: bytes, part: slice) -> str:
    return " ".join(output.decode(errors="replace").split())[part]


def _complaint(sample: Sample, complaint: str) -> BrokenRuleError:
    return BrokenRuleError(f"The program on {sample.name!r}: {complaint}")
