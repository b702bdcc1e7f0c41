"""A table in memory is read as if it were a file. What is said of it is then put in Python's terms."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from .._data._errors import DataError, UsageError
from ._account import Account

_SWITCHES = ("header", "totals", "pool", "incidence", "keep-unclassified")
_CHOICES = {
    "layout": "frequencies|counts|table|long|observations",
    "samples-in": "rows|columns",
    "missing": "zero",
    "reader": r"[a-z]+",
}
_BARE = ("labels", "columns", "occasions", "decimal", "reader", "layout", "by")
_OF_THE_SENTENCE = ("or", "names", "can", "with", "adds")
# Users' text is in quotes, and is passed over, unless it is the value of a flag.
_TERMS = re.compile(
    r"""--[a-z-]+(?: '[^']*'| [\w=,+./-]*\w)?|(?<!\w)(?:'[^']*'|"[^"]*")|\b[Ll]ine \d+| \(\w+= in Python\)"""
)


@contextmanager
def in_python_terms(account: Account, header_lines: int) -> Iterator[None]:
    """Rewords the errors of the block, and then the account."""
    try:
        yield
    except (DataError, UsageError) as error:
        kind = DataError if isinstance(error, DataError) else UsageError
        raise kind(_reworded(str(error), header_lines)) from None
    account.notes = [_reworded(note, header_lines) for note in account.notes if note != "Line 1 is the header."]
    account.warnings = [replace(w, message=_reworded(w.message, header_lines)) for w in account.warnings]


def _reworded(text: str, header_lines: int) -> str:
    """Keywords in place of flags, and rows, counted from 1, in place of lines."""

    def reworded(match: re.Match[str]) -> str:
        term = match[0]
        if term.startswith("--"):
            return _keyword(*term[2:].split(" ", 1)) or term
        if term.startswith(("line", "Line")):
            row = int(term[5:]) - header_lines
            words = f"row {row}" if row > 0 else "the header"
            return words.capitalize() if term[0] == "L" else words
        return "" if term.startswith(" (") else term

    return _TERMS.sub(reworded, text)


def _keyword(flag: str, word: str = "") -> str | None:
    """`word` follows the flag, and is either its value or the rest of the sentence."""
    if flag in _CHOICES and re.fullmatch(_CHOICES[flag], word):
        return f'{flag.replace("-", "_")}="{word}"'
    if flag == "columns" and "=" in word:
        roles = (pair.partition("=") for pair in word.strip("'").split(","))
        return "columns={" + ", ".join(f'"{role}": {_value(name)}' for role, _, name in roles) + "}"
    if flag == "labels" and word and word not in _OF_THE_SENTENCE:
        names = [] if word == "none" else word.strip("'").split(",")
        return f"labels={word}" if word.isdecimal() else f"labels=[{', '.join(map(_value, names))}]"
    if (name := flag.removeprefix("no-")) in _SWITCHES:
        return f"{name.replace('-', '_')}={name == flag} {word}".rstrip()
    return f"{flag}= {word}".rstrip() if flag in _BARE else None


def _value(name: str) -> str:
    return name if name.isdecimal() else f'"{name}"'
