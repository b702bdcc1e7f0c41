"""Numbers and names as people read them."""

import json
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from unseen import Estimate, Registry, UnseenError
from unseen.toolkit import rounded

MISSING = "–"
_JOINERS = "\u200c\u200d"  # Invisible, but part of the spelling in Persian and in emoji.


def printable(text: str) -> str:
    """Text with its control characters spelled out, so that a name cannot break or reorder what surrounds it."""
    if text.isprintable():
        return text
    return "".join(
        c if c.isprintable() or c in _JOINERS or (c.isspace() and c > "\x85") else repr(c)[1:-1] for c in text
    )


def continued(sentence: str, names: str = "") -> str:
    """A sentence as the end of another. Its first word keeps a capital if it is a name, such as one in `names`."""
    word = re.match(r"[A-Z][a-z]*\b(?!['’–])", sentence)
    if word is None or re.search(rf"\b(?!The\b){word[0]}\b", f"{names} Bayesian Poisson"):
        return sentence
    return sentence[0].lower() + sentence[1:]


def whole(value: float) -> str:
    return rounded(value, most=0)[0]


def counted(count: float, one: str, many: str = "") -> str:
    return f"{whole(count)} {one if count == 1 else many or one + 's'}"


def percent(share: float, among: Iterable[float] = ()) -> str:
    """Rounding never reaches 0% or 100%. It has the precision that the others `among` which it stands need."""
    if 0 < share < 0.01:
        return "under 1%"
    highest = max((other for other in (share, *among) if other < 1), default=0)
    return f"{share:.{-math.floor(math.log10(1 - highest)) - 2 if highest > 0.99 else 0}%}"


def level(confidence: float) -> str:
    return f"{confidence * 100:g}%"


def limits(lower: str, upper: str | None) -> str:
    return f"{lower} or more" if upper is None else f"{lower} to {upper}"


def with_limits(estimate: float | None, lower: float | None, upper: float | None, most: int = 4) -> tuple[str, str]:
    """An estimate and its interval, at one precision. A missing interval is empty."""
    if estimate is None:
        return MISSING, ""
    middle, low, high = rounded(estimate, lower, upper, most=most)
    return middle, "" if lower is None else limits(low, None if upper is None else high)


def alike(values: Sequence[tuple[float, float | None, float | None]], most: int) -> list[tuple[str, str]]:
    """As `with_limits`, at one precision: that of the vaguest, as long as the surest loses only one digit by it."""
    decimals = [len(with_limits(*value, most)[0].partition(".")[2]) for value in values]
    if not decimals:
        return []
    shared = max(min(decimals), max(decimals) - 1)
    surest = values[decimals.index(max(decimals))]
    found = []
    for value, own in zip(values, decimals, strict=True):
        middle, low, high = (
            rounded(*value, most=shared) if own >= shared else rounded(*surest, beside=value, most=shared)[3:]
        )
        found.append((middle, "" if value[1] is None else limits(low, None if value[2] is None else high)))
    return found


def target(results: Iterable[Estimate]) -> str:
    """What these estimate: `total`, `lower bound`, or both."""
    bounds = sorted({result.target == "lower-bound" for result in results if result.estimate is not None})
    return " or ".join("lower bound" if bound else "total" for bound in bounds) or "total"


def total(result: Estimate) -> str:
    return with_limits(result.estimate, result.lower, result.upper, most=1)[0]


def interval(result: Estimate) -> str:
    return with_limits(result.estimate, result.lower, result.upper, most=1)[1] or MISSING


def label(result: Estimate, registry: Registry) -> str:
    """The method as `-m` takes it, with the options that differ from its defaults."""
    if result.method not in registry.estimators:
        return result.method
    defaults = registry.estimators[result.method].Options().model_dump(mode="json")
    changed = {key: value for key, value in result.options.items() if value != defaults.get(key)}
    return f"{result.method}:{settings(changed, ',')}" if changed else result.method


def settings(options: Mapping[str, Any], separator: str = ", ") -> str:
    return separator.join(f"{k}={v if isinstance(v, str) else json.dumps(v)}" for k, v in options.items())


def described(error: Exception) -> str:
    """One line for an exception that came from other people's code."""
    return str(error) if isinstance(error, UnseenError) else f"{type(error).__name__}: {error}".removesuffix(": ")
