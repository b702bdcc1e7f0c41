"""What is said of a file's reading: notes, warnings, each column's role, and questions for the user."""

import shlex
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from .._data._caveat import Caveat
from .._data._errors import DataError
from .._data._nouns import Words
from .._data._words import listed


class Role(NamedTuple):
    """What one column of a table was taken for."""

    position: int
    heading: str | None
    role: str
    first: Sequence[str]


@dataclass
class Account:
    """`of_words` says that the classes are words, so that `unknown` is one of them."""

    of_words: bool = False
    notes: list[str] = field(default_factory=list)
    warnings: list[Caveat] = field(default_factory=list)
    roles: list[Role] = field(default_factory=list)
    words: Words = field(default_factory=Words)  # What the file calls its classes and individuals.

    def note(self, sentence: str) -> None:
        if sentence not in self.notes:
            self.notes.append(sentence)

    def warn(self, code: str, message: str) -> None:
        self.warnings.append(Caveat(code, message))

    def extend(self, other: "Account") -> None:
        self.notes += other.notes
        self.warnings += other.warnings
        self.roles += other.roles
        self.words = other.words if self.words == Words() else self.words


class Answer(NamedTuple):
    """One reading, in a few words, and the flags that choose it."""

    reading: str
    flags: Sequence[str]


class UnclearError(DataError):
    """A file with several plausible readings. The command line offers a command for each, the likeliest first."""

    answers: Sequence[Answer] = ()


def unclear(doubt: str, *answers: Answer, more: str = "") -> UnclearError:
    keyword = answers[0].flags[0].removeprefix("--").removeprefix("no-").replace("-", "_")
    choices = listed((shlex.join(answer.flags) for answer in answers), "or")
    error = UnclearError(f"{doubt} Choose with {choices} ({keyword}= in Python).{more}")
    error.answers = answers
    return error


def layout(reading: str, name: str, *more: str) -> Answer:
    return Answer(reading, ("--layout", name, *more))
