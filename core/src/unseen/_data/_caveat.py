"""A warning that travels with a sample or a result."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Caveat:
    """A warning: a stable `code` for programs, and a `message` in plain words for people."""

    code: str
    message: str

    def __str__(self) -> str:
        return self.message
