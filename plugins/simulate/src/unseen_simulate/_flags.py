"""Flags of the command line, as the keys of a design."""

import json
import re
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import unseen

from ._files import as_list
from ._sampling import DEPTHS


def apply(design: Mapping[str, Any], flags: Mapping[str, Any]) -> dict[str, Any]:
    """The design, with the keys that the flags give replaced."""
    flags = {key: value for key, value in flags.items() if value not in (None, ())}
    found = dict(design)
    found |= {key: flags[key] for key in ("methods", "se", "level", "replicates", "seed") if key in flags}
    if "population" in flags:
        found["population"] = [_population(text) for text in flags["population"]]
    if "population" not in found and not design:
        raise unseen.UsageError("Give a design, or a population with -p. `unseen simulate --list` shows both.")
    if "classes" in flags and "population" in found:
        found["population"] = _replaced(found["population"], {"classes": _values(flags["classes"])})
    sampling = {key: _values(flags[key]) for key in ("scheme", "occasions", *DEPTHS) if key in flags}
    if "chances" in flags:  # One value of it is a list already.
        sampling["chances"] = [_values((text,)) for text in flags["chances"]]
    if sampling.keys() & {"occasions", "chances"}:
        sampling.setdefault("scheme", ["binomial"])
    replaces = (DEPTHS if sampling.keys() & DEPTHS else ()) + ("occasions",) * ("chances" in sampling)
    return found | {"sampling": _replaced(found.get("sampling", {}), sampling, replaces)}


def _replaced(tables: Any, new: Mapping[str, Any], dropped: tuple[str, ...] = ()) -> list[Any]:
    return [
        {**{key: value for key, value in table.items() if key not in dropped}, **new}
        if isinstance(table, dict)
        else table
        for table in as_list(tables)
    ]


def _population(text: str) -> dict[str, Any]:
    name, _, parameters = text.partition(":")
    table: dict[str, Any] = {"model": name.strip()}
    # A comma inside a list is followed by a number, and one between parameters by a name.
    for pair in filter(None, re.split(r",(?=\s*[A-Za-z_]+\s*=)", parameters)):
        key, equals, value = (part.strip() for part in pair.partition("="))
        if not equals:
            raise unseen.UsageError(f"{pair!r} in {text!r} has no value. Write {name}:key=value,key=value.")
        if key in table:
            raise unseen.UsageError(f"{text!r} sets {key} twice.")
        if key in ("file", "sample", "label"):
            table[key] = value
        else:
            table[key] = _value(value) if value.startswith("[") else _values((value,))
    return table


def _values(texts: tuple[str, ...]) -> list[Any]:
    return [_value(part.strip()) for text in texts for part in text.split(",")]


def _value(text: str) -> Any:
    """A number or a list, if it reads as one. The design's own checks refuse whatever else is wrong."""
    with suppress(ValueError):
        return json.loads(text)
    return text
