"""The cutoffs of a sweep: those asked for, those that a method takes, and those that give a result of their own."""

from typing import Any

import unseen
from unseen import Estimate, Sample, UsageError
from unseen.cli import tell

_MOST_CUTOFFS = 1000


def at_cutoff(method: str, cutoff: int) -> str:
    return f"{method}:cutoff={cutoff}"


def parse(text: str) -> list[int]:
    found: set[int] = set()
    for part in text.split(","):
        first, _, last = (word.strip() for word in part.partition("-"))
        if not (first.isdecimal() and (last or first).isdecimal() and 1 <= int(first) <= int(last or first)):
            raise UsageError(f"--cutoffs cannot hold {part!r}. Write counts and rising ranges, such as 4-20,30.")
        found.update(range(int(first), int(last or first) + 1)[: _MOST_CUTOFFS + 1])
    if len(found) > _MOST_CUTOFFS:
        raise UsageError(f"--cutoffs names more than {_MOST_CUTOFFS} cutoffs.")
    return sorted(found)


def _objection(method: str, cutoff: int) -> UsageError | None:
    try:
        unseen.estimate_many([], at_cutoff(method, cutoff), se=False)
    except UsageError as error:
        return error
    return None


def allowed(method: str, cutoffs: list[int]) -> list[int]:
    """The cutoffs that the method takes. A call that it refuses at every cutoff is wrong."""
    refused = {cutoff: error for cutoff in cutoffs if (error := _objection(method, cutoff))}
    if refused:
        first = next(iter(refused.values()))
        if len(refused) == len(cutoffs):
            raise first
        tell(f"Warning: {first} The sweep leaves out {span(list(refused))}.")
    return [cutoff for cutoff in cutoffs if cutoff not in refused]


def occurring(sample: Sample, method: str) -> list[int]:
    """The counts that occur from 4 on, as far as the method allows them as cutoffs."""
    counts = [j for j in sample.frequencies if j >= 4][:_MOST_CUTOFFS]
    return [j for j in counts if not _objection(method, j)] or [10]


def distinct(results: dict[int, Estimate]) -> dict[int, Estimate]:
    """Without the cutoffs that the method lowered, at a gap or a lumped tail, to one that it had used already."""
    first: dict[Any, int] = {}
    for cutoff, result in results.items():
        lowered = any(warning.code == "cutoff-lowered" for warning in result.warnings)
        first.setdefault(result.details.get("cutoff", cutoff) if lowered else cutoff, cutoff)
    return {cutoff: results[cutoff] for cutoff in first.values()}


def span(cutoffs: list[int]) -> str:
    return f"{len(cutoffs)} cutoffs from {cutoffs[0]} to {cutoffs[-1]}" if cutoffs[1:] else f"the cutoff {cutoffs[0]}"
