"""The exceptions that a wrong call raises, and the wording that they share."""

from collections.abc import Iterable

from pydantic import ValidationError


class UnseenError(Exception):
    """The base of every error that `unseen` raises on purpose."""


class DataError(UnseenError, ValueError):
    """Counts that are not valid, or a file that cannot be read."""


class UsageError(UnseenError, ValueError):
    """An unknown name, a bad option, or methods that cannot work together."""


class PluginError(UnseenError):
    """A plugin that cannot be registered, or a name that two plugins claim."""


def unknown(what: str, name: object, valid: Iterable[str]) -> str:
    """Say that a name is unknown, with the nearest valid names or else all of them."""
    from difflib import SequenceMatcher

    names = sorted(valid)
    typed = str(name).lower()
    likeness = {other: SequenceMatcher(None, typed, other).ratio() for other in names}
    near = sorted((other for other in names if likeness[other] >= 0.6), key=lambda other: -likeness[other])[:3]
    near += [other for other in names if len(typed) > 2 and typed in other and other not in near]
    if near:
        return f"There is no {what} {name!r}. Did you mean {listed(near, 'or')}?"
    if names:
        return f"There is no {what} {name!r}. Choose from {listed(names, 'or')}."
    return f"There is no {what} {name!r}, nor any other."


def listed(items: Iterable[str], conjunction: str = "and") -> str:
    """Join words as a sentence does: `a, b and c`."""
    *first, last = items
    return f"{', '.join(first)} {conjunction} {last}" if first else last


def describe(error: BaseException) -> str:
    """One line for an exception that came from other people's code."""
    if isinstance(error, UnseenError):
        return str(error)
    return f"{type(error).__name__}: {error}".removesuffix(": ")


def first_problem(error: ValidationError) -> str:
    """The place and cause of pydantic's first complaint."""
    problem = error.errors()[0]
    place = ".".join(map(str, problem["loc"]))
    cause = problem["msg"].removeprefix("Value error, ")
    return f"{place}: {cause}" if place else cause
