"""`unseen list`."""

import json
from typing import Any

import click

from .._contract._file_format import Reader
from .._contract._measure import AnyMeasure, PairMeasure
from .._contract._plain import spec_text
from .._contract._protocols import Estimator, GoodnessOfFit, Method, SEMethod, capabilities
from .._data._errors import UsageError
from .._data._examples import catalogue, example
from .._data._words import listed, unknown
from .._loading import _specs
from .._loading._registry import Registry
from . import _terminal
from ._layout import table
from ._output import write
from ._terminal import paragraph

_TITLES = {
    "estimator": "Method (-m)",
    "se-method": "SE method (--se)",
    "goodness-of-fit": "Test (--gof)",
    "measure": "Measure (--index)",
    "pair-measure": "Of pairs (--index)",
    "reader": "Format (--reader)",
}


@click.command("list", short_help="Show the installed methods, file formats and example data.")
@click.argument("name", required=False)
@click.option("--format", "style", type=click.Choice(["table", "json"]), default="table", show_default=True)
def command(name: str | None, style: str) -> None:
    """Show the installed methods and readers. NAME shows one with its options and source, `examples` the data sets.

    \b
    unseen list
    unseen list chao1
    unseen list examples
    """
    registry = _terminal.installed_registry()
    width = _terminal.width()
    if name is None:
        catalogues = (*registry._catalogues(), registry.readers)
        entries = [_method(method, registry) for found in catalogues for method in found.values()]
        lines = _overview(entries, _terminal.table_width())
    elif name in registry._packages:
        entries = [
            _method(registry.readers.get(name) or registry.report_sections.get(name) or registry._find(name), registry)
        ]
        lines = _page(entries[0], width)
    elif name == "examples" or name in catalogue():
        entries = [_example(key) for key in catalogue() if name in ("examples", key)]
        lines = _examples(entries, width)
    else:
        raise UsageError(unknown("method or example", name, [*registry._packages, *catalogue(), "examples"]))
    write((json.dumps(entries, indent=2) if style == "json" else "\n".join(lines)) + "\n", None)


def _method(method: Method, registry: Registry) -> dict[str, Any]:
    entry: dict[str, Any] = {"name": method.name}
    if isinstance(method, Estimator):
        entry |= {
            "kind": "estimator",
            "data": sorted(method.data),
            "target": method.target,
            "default_se": method.default_se,
            "offers": sorted(capabilities(method)),
        }
    elif isinstance(method, SEMethod | GoodnessOfFit):
        entry |= {
            "kind": "se-method" if isinstance(method, SEMethod) else "goodness-of-fit",
            "needs": sorted(method.needs),
        }
    elif isinstance(method, AnyMeasure):
        entry |= {"kind": "pair-measure" if isinstance(method, PairMeasure) else "measure", "data": sorted(method.data)}
    else:
        entry["kind"] = "reader" if isinstance(method, Reader) else "report-section"
    defaults = method.Options().model_dump(mode="json")
    options = {
        key: {"default": defaults[key], "values": _specs.allowed(method, key), "description": field.description or ""}
        for key, field in method.Options.model_fields.items()
    }
    package = registry._packages[method.name]
    return entry | {"summary": method.summary, "citation": method.citation, "package": package, "options": options}


def _example(name: str) -> dict[str, Any]:
    sample = example(name)
    about = {key: value for key, value in catalogue()[name].items() if key != "data"}
    return {"name": name, "kind": "example", "observed": sample.observed, "data": sample.kind, **about}


def _overview(entries: list[dict[str, Any]], width: int | None) -> list[str]:
    installed = any(entry["kind"] != "reader" for entry in entries)
    lines = [] if installed else ["No methods are installed. The package unseen-coverage adds the common ones.", ""]
    for kind, title in _TITLES.items():
        if chosen := [entry for entry in entries if entry["kind"] == kind]:
            if kind == "estimator":
                rows = [[e["name"], e["data"][0] if len(e["data"]) == 1 else "both", e["summary"]] for e in chosen]
                lines += [*table([title, "data", "what it is"], rows, width), ""]
            else:
                lines += [*table([title, "what it is"], [[e["name"], e["summary"]] for e in chosen], width), ""]
    return lines + paragraph(
        "`unseen list NAME` shows a method's options, and `unseen list examples` the data sets.", width
    )


def _page(entry: dict[str, Any], width: int | None) -> list[str]:
    facts = {"Source": entry["citation"], "Package": entry["package"]}
    if entry["kind"] == "estimator":
        facts |= {
            "Data": listed(entry["data"], "or"),
            "Estimates": "the total" if entry["target"] == "total" else "a lower bound",
            "Interval": entry["default_se"] or "none",
        }
    elif "data" in entry:
        facts["Data"] = listed(entry["data"], "or")
    elif "needs" in entry:
        facts["Needs"] = ", ".join(entry["needs"])
    lines = [*paragraph(f"{entry['name']}: {entry['summary']}", width), ""]
    for fact, text in facts.items():
        lines += paragraph(text, width, f"{fact + ':':11}") if text else []
    flags = entry["kind"] == "report-section"
    if entry["options"]:
        how = "flags of unseen report" if flags else f"write {entry['name']}:key=value,key=value"
        lines += ["", f"Options, with their defaults ({how})"]
    for key, option in entry["options"].items():
        shown = f"--{key.replace('_', '-')}" if flags else key
        lines += ["  " + spec_text("", {shown: option["default"]}).lstrip(":")]
        lines += paragraph(f"{option['description']} Takes {option['values']}.".strip(), width, " " * 6)
    return lines


def _examples(entries: list[dict[str, Any]], width: int | None) -> list[str]:
    lines = []
    for entry in entries:
        lines.append(f"{entry['name']}: {entry['observed']} classes, {entry['data']} data")
        lines += paragraph(
            f"{entry['description']}. {entry['citation']}. {entry.get('note', '')}".strip(), width, " " * 4
        )
    return lines
