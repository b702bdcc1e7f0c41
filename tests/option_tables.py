"""Rewrites docs/options.md from the methods and their options models: `python tests/option_tables.py`."""

import json
from collections import defaultdict
from pathlib import Path

import unseen
from unseen._loading import _specs

ROOT = Path(__file__).parents[1]
PAGE = ROOT / "docs" / "options.md"
INTRODUCTION = """\
# Methods and options

<!-- Written by `python tests/option_tables.py`. Edit the methods' docstrings and options models, not this page. -->

Options go with the name: `-m ace:cutoff=12`, `--se bootstrap-naive:replicates=1000`, `--reader kraken:rank=G`. In
Python, an estimator's are also keywords of `estimate`. `unseen list NAME` shows the same, with the method's source.
A report section's options are flags of `unseen report`. Each heading links to the page with the formulas.
"""


def code(*names):
    return ", ".join(f"`{name}`" for name in names)


def table(headings, rows):
    lines = [headings, ["---"] * len(headings), *rows] if rows else []
    return "".join("| " + " | ".join(cell.replace("|", r"\|") for cell in line) + " |\n" for line in lines)


def estimator_row(method):
    data = "both" if len(method.data) > 1 else "".join(method.data)
    interval = code(method.default_se) if method.default_se else "none"
    return [code(method.name), data, method.target.replace("-", " "), interval, method.summary]


def option_rows(methods):
    """An option that several methods share stands once."""
    owners = defaultdict(list)
    for method in methods:
        defaults = method.Options().model_dump(mode="json")
        for key, field in method.Options.model_fields.items():
            default = defaults[key] if isinstance(defaults[key], str) else json.dumps(defaults[key])
            facts = ("none" if default == "null" else default, _specs.allowed(method, key), field.description or "")
            owners[key, *facts].append(method.name)
    return [[code(key), code(*names), code(default), *rest] for (key, default, *rest), names in owners.items()]


def section(plugin):
    registry = unseen.Registry.installed([plugin])
    needing = {"SE method": registry.se_methods.values(), "Test": registry.goodness_tests.values()}
    plain = {
        "Measure": registry.measures.values(),
        "Reader": registry.readers.values(),
        "Report section": registry.report_sections.values(),
    }
    methods = [m for group in (registry.estimators.values(), *needing.values(), *plain.values()) for m in group]
    tables = [
        table(
            ["Estimator", "Data", "Estimates", "Default interval", "What it is"],
            [estimator_row(method) for method in registry.estimators.values()],
        ),
        *(
            table([kind, "Needs", "What it is"], [[code(m.name), code(*m.needs), m.summary] for m in group])
            for kind, group in needing.items()
        ),
        *(table([kind, "What it is"], [[code(m.name), m.summary] for m in group]) for kind, group in plain.items()),
        table(["Option", "Of", "Default", "Takes", "Meaning"], option_rows(methods)),
    ]
    return [f"## [{plugin}](../plugins/{plugin}/README.md)\n", *filter(None, tables)] if methods else []


def page():
    plugins = sorted(path.parent.name for path in ROOT.glob("plugins/*/pyproject.toml"))
    return "\n".join([INTRODUCTION, *(part for plugin in plugins for part in section(plugin))])


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8")
