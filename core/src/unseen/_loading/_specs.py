"""The ways to name a method with its options: `"ace"`, `"ace:cutoff=12"`, `{"name": "ace", "cutoff": 12}`."""

import json
import reprlib
from collections.abc import Mapping
from typing import Any

from pydantic import ValidationError

from .._contract._protocols import Method, Options, Spec
from .._data._errors import UsageError, first_problem
from .._data._words import unknown

_CLOSED_TYPES: dict[str, list[Any]] = {"boolean": [True, False], "null": [None]}


def split(spec: Spec) -> tuple[str, dict[str, Any]]:
    """The name and the options of a spec."""
    if isinstance(spec, Mapping) and isinstance(spec.get("name"), str):
        return spec["name"], {key: value for key, value in spec.items() if key != "name"}
    if not isinstance(spec, str):
        raise UsageError(f"{spec!r} does not name a method. Write 'ace', 'ace:cutoff=12' or {{'name': 'ace'}}.")
    name, _, text = spec.partition(":")
    options: dict[str, Any] = {}
    for pair in filter(None, text.replace(":", ",").split(",")):
        key, equals, value = (part.strip() for part in pair.partition("="))
        key = key.replace("-", "_")
        if not equals:
            raise UsageError(f"{pair!r} in {spec!r} has no value. Write options as {name}:key=value,key=value.")
        if key in options:
            raise UsageError(f"{spec!r} sets {key} twice.")
        try:
            options[key] = json.loads(value)
        except ValueError:
            options[key] = value
    return name.strip(), options


def validated(method: Method, given: Mapping[str, Any]) -> Options:
    """The method's options, or an error that says which is wrong and what it could be."""
    fields = method.Options.model_fields
    for key in given:
        if not fields:
            raise UsageError(f"{method.name} has no options, and was given {key!r}.")
        if key not in fields:
            raise UsageError(f"{method.name}: {unknown('option', key, fields)}")
    try:
        return method.Options(**given)
    except ValidationError as error:
        place = error.errors()[0]["loc"]
        if not place or place[0] not in given:
            raise UsageError(f"{method.name}: {first_problem(error)}") from None
        key = str(place[0])
        value = given[key]
        # `none` is a word of its own for some options, so it means None only where the word was refused.
        if isinstance(value, str) and value.lower() == "none" and {"type": "null"} in _alternatives(method, key):
            return validated(method, {**given, key: None})
        cause = next((p["msg"] for p in error.errors() if p["type"] == "value_error"), "").removeprefix("Value error, ")
        raise UsageError(
            f"{method.name}: {key} cannot be {reprlib.repr(value)}. {cause or f'It takes {allowed(method, key)}.'}"
        ) from None


def allowed(method: Method, key: str) -> str:
    """The values that an option takes, in words."""
    words = [choice if isinstance(choice, str) else str(choice).lower() for choice in choices(method, key)]
    nouns = {"integer": "a whole number", "number": "a number", "string": "text", "array": "a list"}
    bounds = {"minimum": "≥", "exclusiveMinimum": ">", "maximum": "≤", "exclusiveMaximum": "<"}
    for schema in _alternatives(method, key):
        if schema.get("type") in nouns and not schema.keys() & {"enum", "const"}:
            limits = " and ".join(
                f"{sign} {_limit(schema[bound])}" for bound, sign in bounds.items() if bound in schema
            )
            if schema.keys() >= {"minimum", "maximum"}:
                limits = f"from {_limit(schema['minimum'])} to {_limit(schema['maximum'])}"
            words.insert(0, f"{nouns[schema['type']]} {limits}".strip())
    return " or ".join(filter(None, [", ".join(words[:-1]), *words[-1:]])) or "other values"


def _limit(bound: float) -> str:
    if bound != int(bound):
        return str(bound)
    whole = int(bound)
    return f"2^{whole.bit_length() - 1}" if whole > 2**31 and whole.bit_count() == 1 else f"{whole:,}"


def choices(method: Method, key: str) -> list[Any]:
    """The values of an option that can be listed: all but its open ranges."""
    found: list[Any] = []
    for schema in _alternatives(method, key):
        if "const" in schema:
            found.append(schema["const"])
        else:
            found += schema.get("enum") or _CLOSED_TYPES.get(schema.get("type", ""), [])
    return found


def _alternatives(method: Method, key: str) -> list[dict[str, Any]]:
    whole = method.Options.model_json_schema()
    schema = whole["properties"][key]
    return [
        whole["$defs"][option["$ref"].rpartition("/")[2]] if "$ref" in option else option
        for option in schema.get("anyOf", [schema])
    ]
