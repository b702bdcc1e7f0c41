"""`unseen schema`."""

import json
from pathlib import Path

import click

from .._conformance._schemas import SCHEMAS, schema
from ._output import check_destination, output_option, write

_NAMES = "\n".join(f"{name:16}{title}" for name, (_, title) in SCHEMAS.items())


@click.command(
    "schema",
    short_help="Print the JSON schema of results, reference files or reports.",
    help=f"Print a JSON schema. NAME is one of:\n\n\b\n{_NAMES}",
)
@click.argument("name", type=click.Choice(list(SCHEMAS)), metavar="NAME")
@output_option
def command(name: str, output: Path | None) -> None:
    check_destination(output)
    write(json.dumps(schema(name), indent=2) + "\n", output)
