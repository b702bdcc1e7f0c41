"""`unseen inspect`."""

import json
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any

import click

from .._data._sample import Sample
from .._data._study import Study
from .._data._words import listed
from .._reading._account import Role
from ._input import Inputs, input_options
from ._output import Output, output_options
from ._terminal import paragraph, worded

_MOST_SAMPLES, _LONGEST_RUN, _WIDEST = 10, 4, 24


@click.command("inspect", short_help="Show how a file is read, without estimating.")
@output_options
@input_options
def command(inputs: Inputs, output: Output) -> None:
    """Show how each FILE is read: its layout, each column's role, and the first samples.

    It takes the same flags as `unseen estimate` to describe a file. `--format csv` lists every sample, and
    `--format json` every column too.

    \b
    unseen inspect table.csv
    unseen inspect table.csv --metadata sites.csv --by habitat --pool
    """
    inputs._quiet = output.style != "csv"
    study = inputs.read()
    if output.style == "csv":
        output.write_rows(list(map(_facts, study)))
    elif output.style == "json":
        output.write(json.dumps(_document(inputs, study), indent=2) + "\n")
    else:
        output.write("\n".join(_parts(inputs, study, output)))


def _facts(sample: Sample) -> dict[str, Any]:
    facts = {"sample": sample.name, "observed": sample.observed, "individuals": sample.individuals}
    extras = {"occasions": sample.occasions, "group": None if sample.group == sample.name else sample.group}
    return facts | {"singletons": sample.f(1), "doubletons": sample.f(2)} | {k: v for k, v in extras.items() if v}


def _warnings(study: Study) -> dict[str, str]:
    return {warning.code: warning.message for sample in reversed(study) for warning in sample.warnings}


def _document(inputs: Inputs, study: Study) -> dict[str, Any]:
    files = [
        {
            "file": source,
            "notes": account.notes,
            "columns": [
                {"column": role.position, "heading": role.heading, "role": role.role} for role in account.roles
            ],
        }
        for source, account in inputs._accounts
    ]
    return {
        "format_version": 1,
        "files": files,
        "notes": study.notes[len(files) :],
        "warnings": [{"code": code, "message": message} for code, message in _warnings(study).items()],
        "samples": list(map(_facts, study)),
    }


def _parts(inputs: Inputs, study: Study, output: Output) -> Iterator[str]:
    for source, account in inputs._accounts:
        yield output.paragraph(source) + "".join(output.paragraph(note, "- ") for note in account.notes)
        if account.roles:
            yield output.table(list(_columns([own._replace(role=worded(own.role)) for own in account.roles])))
    if notes := study.notes[len(inputs._accounts) :]:
        yield "".join(output.paragraph(note, "- ") for note in notes)
    more = f", of which these are the first {_MOST_SAMPLES}" * (len(study) > _MOST_SAMPLES)
    yield output.paragraph(f"{len(study):,} sample{'s' * (len(study) > 1)}{more}:")
    yield output.table(list(map(_facts, study[:_MOST_SAMPLES])))
    about = dict.fromkeys(column for facts in study.metadata.values() for column in facts)
    lists = {"Classes": list(map(_short, study.classes or ())), "Metadata, for --by": list(about)}
    shown = {f"{title}: ": f"{listed(names, most=8)}." for title, names in lists.items() if names}
    if shown:
        yield "".join(f"{line}\n" for key in shown for line in paragraph(key, output._width, names=shown[key]))
    if warnings := _warnings(study):
        yield "".join(output.paragraph(f"Warning: {message}") for message in warnings.values())


def _columns(roles: Sequence[Role]) -> Iterator[dict[str, str]]:
    """A long run of counts is shown by its ends."""
    for role, group in groupby(roles, lambda column: column.role):
        run = list(group)
        shortened = len(run) > _LONGEST_RUN and not role.startswith("not counted")
        for column in (run[0], run[1], None, run[-1]) if shortened else run:
            if column is None:
                yield {"column": "...", "heading": f"{len(run) - 3:,} more", "first cells": "", "role": role}
            else:
                first = _short(", ".join(column.first))
                yield {
                    "column": str(column.position),
                    "heading": _short(column.heading or ""),
                    "first cells": first,
                    "role": role,
                }


def _short(text: str) -> str:
    return text if len(text) <= _WIDEST else text[: _WIDEST - 1] + "…"
