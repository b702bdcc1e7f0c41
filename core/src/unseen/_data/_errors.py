"""The exceptions that a wrong call raises."""

from pydantic import ValidationError


class UnseenError(Exception):
    """The base of every error that `unseen` raises on purpose."""


class DataError(UnseenError, ValueError):
    """Counts that are not valid, or a file that cannot be read."""


class UsageError(UnseenError, ValueError):
    """An unknown name, a bad option, or methods that cannot work together."""


class PluginError(UnseenError):
    """A plugin that cannot be registered, or a name that two plugins claim."""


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
