"""Dependent pairs of lists, from the way that users name them to their places."""

from collections.abc import Sequence
from typing import Any

from unseen.toolkit import listed

from ._lists import Lists, NoAnswerError, Pair

Named = tuple[tuple[str, str], ...]

_FORM = "Write pairs of lists, by name or by number, as 1*2 or clinic*police+2*3."


def parse(given: Any) -> Named:
    """Pairs from `"a*b+b*c"`, `["a*b", "b*c"]` or `[("a", "b"), (2, 3)]`."""
    items = given.split("+") if isinstance(given, str) and given else given or ()
    if not isinstance(items, Sequence):
        raise ValueError(_FORM)
    pairs = []
    for item in items:
        sides = item.split("*") if isinstance(item, str) else item
        if not isinstance(sides, Sequence) or len(sides) != 2:
            raise ValueError(_FORM)
        a, b = (str(side).strip() for side in sides)
        if not a or not b or a == b:
            raise ValueError(f"A pair needs two different lists. {_FORM}")
        pairs.append((a, b))
    return tuple(pairs)


def locate(named: Named, given: Lists, used: Lists) -> list[Pair]:
    """The pairs' places among the lists in use. A pair with a list that was left out is dropped with it."""
    pairs = set()
    for names in named:
        a, b = sorted(_place(name, given) for name in names)
        if a == b:
            raise NoAnswerError("unknown-list", f"{names[0]} and {names[1]} are the same list, and so not a pair.")
        if a in used.places and b in used.places:
            pairs.add((used.places.index(a), used.places.index(b)))
    return sorted(pairs)


def _place(name: str, lists: Lists) -> int:
    if lists.names.count(name) == 1:
        return lists.names.index(name)
    numbers = [str(place + 1) for place in lists.places]
    if name in numbers:
        return numbers.index(name)
    by_number = "" if list(lists.names) == numbers else f", or by number 1 to {len(lists)}"
    message = f"{name!r} does not name one list. The lists are {listed(lists.names, most=10)}{by_number}."
    raise NoAnswerError("unknown-list", message)
