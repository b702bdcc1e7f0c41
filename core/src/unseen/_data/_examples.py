"""The data sets of the papers, which ship with the core."""

import json
from functools import cache
from pathlib import Path
from typing import Any

from ._errors import UsageError
from ._sample import Sample
from ._words import unknown


@cache
def catalogue() -> dict[str, dict[str, Any]]:
    """Each example's `description`, `citation` and `data`, and a `note` where it differs from the print."""
    entries: dict[str, dict[str, Any]] = json.loads(Path(__file__).with_name("examples.json").read_text("utf-8"))
    return entries


def example(name: str) -> Sample:
    """A published data set. `unseen list examples` names them all, with their citations.

    >>> example("butterfly").observed
    620
    """
    if name not in catalogue():
        raise UsageError(unknown("example", name, catalogue()))
    facts = dict(catalogue()[name]["data"])
    return Sample.from_frequencies({int(j): f for j, f in facts.pop("frequencies").items()}, name=name, **facts)
