"""Names and lists of them, as messages word them."""

import unicodedata
from collections.abc import Iterable

from ._caveat import Caveat


def listed(items: Iterable[object], conjunction: str = "and", most: int | None = None) -> str:
    """Join words as a sentence does. Beyond `most` of them, the rest are only counted.

    >>> listed("abc"), listed("abcde", most=2)
    ('a, b and c', 'a, b and 3 more')
    """
    words = list(map(str, items))
    if most is not None and len(words) > most + 1:
        words[most:] = [f"{len(words) - most:,} more"]
    return f"{', '.join(words[:-1])} {conjunction} {words[-1]}" if len(words) > 1 else "".join(words)


def unknown(what: str, name: object, valid: Iterable[str]) -> str:
    """Say that a name is unknown, with the nearest valid names, or else the first of all.

    >>> unknown("column", "habitt", ["site", "Habitat"])
    "There is no column 'habitt'. Did you mean Habitat?"
    """
    from difflib import SequenceMatcher

    names = sorted(valid)
    typed = str(name).lower()
    likeness = {other: SequenceMatcher(None, typed, other.lower()).ratio() for other in names}
    near = sorted((other for other in names if likeness[other] >= 0.6), key=lambda other: -likeness[other])[:3]
    near += [other for other in names if len(typed) > 2 and typed in other and other not in near]
    if near:
        return f"There is no {what} {name!r}. Did you mean {listed(near, 'or', 10)}?"
    if names:
        return f"There is no {what} {name!r}. Choose from {listed(names, 'or', 40)}."
    return f"There is no {what} {name!r}, nor any other."


def second_spelling(names: Iterable[str], what: str) -> Caveat | None:
    """A warning of the first two names that may be one, such as `South` and `SOUTH`."""
    first: dict[str, str] = {}
    for name in names:
        plain = " ".join(unicodedata.normalize("NFKC", name).casefold().rstrip(".").split())
        if (other := first.setdefault(plain, name)) != name:
            return Caveat(
                f"similar-{what}",
                f"Names that differ only in case, spacing or a full stop are different {what}: {other!r} and {name!r}.",
            )
    return None


def printable(text: str) -> str:
    """Text with its control characters spelled out, so that a name in a file cannot drive the terminal."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() or (c.isspace() and c > "\x85") else repr(c)[1:-1] for c in text)
