"""The JSON schemas of what `unseen` reads and writes. The folder `schemas` holds them as files."""

from typing import Any

from pydantic import TypeAdapter
from pydantic.json_schema import GenerateJsonSchema

from .._contract._results import Estimate
from ._program import Answer, Question
from ._references import ReferenceFile
from ._reports import Report

SCHEMAS: dict[str, tuple[Any, str]] = {
    "results": (list[Estimate], "What `unseen estimate --format json` prints"),
    "references": (ReferenceFile, "A file of reference outputs"),
    "check-report": (Report, "What `unseen check --format json` prints"),
    "program-case": (Question, "What a program under test reads"),
    "program-answer": (Answer, "What a program under test prints"),
}


def schema(name: str) -> dict[str, Any]:
    model, title = SCHEMAS[name]
    generated = _tidy(TypeAdapter(model).json_schema(schema_generator=_Untitled))
    return {"$schema": _Untitled.schema_dialect, "title": title, **{k: v for k, v in generated.items() if k != "title"}}


class _Untitled(GenerateJsonSchema):
    def field_title_should_be_set(self, schema: Any) -> bool:
        return False


def _tidy(node: Any) -> Any:
    """Releases of pydantic spell some things differently. These are the shortest spellings."""
    if isinstance(node, list):
        return list(map(_tidy, node))
    if not isinstance(node, dict):
        return node
    node = {key: _tidy(value) for key, value in node.items()}
    if node.get("additionalProperties") is True:
        del node["additionalProperties"]
    if "const" in node:
        node.pop("enum", None)
    if len(node.get("allOf", ())) == 1:
        node |= node.pop("allOf")[0]
    return node
