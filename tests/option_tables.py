"""Rewrites docs/options.md from the methods and their options models: `python tests/option_tables.py`."""

import json
from collections import defaultdict
from pathlib import Path

import unseen
from unseen._loading import _specs

ROOT = Path(__file__).parents[1]
PAGE = ROOT / "docs" / "options.md"
# What an option takes is left unsaid where its default or its meaning shows it.
EVIDENT = ("true or false", "text or none")
INTRODUCTION = """\
# Methods and options

<!-- Written by `python tests/option_tables.py`. Edit the methods' docstrings and options models, not this page. -->

What can I set? `unseen list` says in a line what each method and reader is, and `unseen list NAME` adds its source.

```console
$ unseen list ace
ace: Abundance-based coverage estimator, which allows for unequal abundances.
...
```

Options go with the name: `-m ace:cutoff=12`, `--se bootstrap-naive:replicates=1000`, `--reader kraken:rank=G`. In
Python, an estimator's are also keywords of `estimate`. Each is shown here with its default, if it has one. Each heading
links to the page with the formulas.
"""


def code(*names):
    return ", ".join(f"`{name}`" for name in names)


def table(headings, rows):
    lines = [headings, ["---"] * len(headings), *rows] if rows else []
    return "".join("| " + " | ".join(cell.replace("|", r"\|") for cell in line) + " |\n" for line in lines)


def estimator_rows(estimators):
    """Estimators that are alike in these respects share a row."""
    alike = defaultdict(list)
    for method in estimators:
        data = "both" if len(method.data) > 1 else "".join(method.data)
        interval = code(method.default_se) if method.default_se else "none"
        alike[data, method.target.replace("-", " "), interval].append(method.name)
    return [[code(*names), *facts] for facts, names in alike.items()]


def option_row(method, key):
    default = method.Options().model_dump(mode="json")[key]
    shown = key if default is None else f"{key}={default if isinstance(default, str) else json.dumps(default)}"
    allowed = _specs.allowed(method, key)
    takes = "" if allowed in EVIDENT else f" Takes {allowed}."
    return code(shown), (method.Options.model_fields[key].description or "") + takes


def option_rows(methods):
    """An option that several methods share stands once."""
    owners = defaultdict(list)
    for method in methods:
        for key in method.Options.model_fields:
            owners[option_row(method, key)].append(method.name)
    return [[code(*names), *row] for row, names in owners.items()]


def section(plugin):
    registry = unseen.Registry.installed([plugin])
    kinds = registry.estimators, registry.se_methods, registry.goodness_tests, registry.measures, registry.readers
    tables = [
        table(["Estimator", "Data", "Estimates", "Default interval"], estimator_rows(registry.estimators.values())),
        table(["Of", "Option", "Meaning"], option_rows(method for kind in kinds for method in kind.values())),
    ]
    return [f"## [{plugin}](../plugins/{plugin}/README.md)\n", *filter(None, tables)] if any(tables) else []


def page():
    plugins = sorted(path.parent.name for path in ROOT.glob("plugins/*/pyproject.toml"))
    return "\n".join([INTRODUCTION, *(part for plugin in plugins for part in section(plugin))])


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8")
