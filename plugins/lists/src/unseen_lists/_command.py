"""`unseen lists`."""

import click

from unseen import cli


@click.command("lists")
@cli.input_options
@click.option("--dependent", metavar="PAIRS", help="Lists that depend on each other, by name or number: '1*2+2*3'.")
@click.option("--level", type=float, default=0.95, show_default=True, metavar="P", help="The confidence level.")
@cli.output_options
def command(inputs: cli.Inputs, dependent: str | None, level: float, output: cli.Output) -> None:
    """Compare the loglinear models of capture lists.

    The exit status is 1 if no model has an estimate for any sample.
    """
    from . import _text
    from ._table import Models, models

    samples = inputs.read()
    tables = [models(sample, dependent=dependent, level=level) for sample in samples]
    every = Models(row for table in tables for row in table)
    answered = any(row["estimate"] is not None for row in every)
    if output.style == "table":
        parts = []
        for sample, table in zip(samples, tables, strict=True):
            parts.append(output.paragraph(f"{sample.name}: {sample.observed:,} observed"))
            parts.append(output.table(_text.cells(table, level)))
            parts.append("".join(output.paragraph(warning.message, "- ") for warning in _text.warnings(table)))
        output.write("\n".join(filter(None, [*parts, output.paragraph(_text.KEY) * answered])))
    else:
        output.write_rows(every.to_rows())
        for sample, table in zip(samples, tables, strict=True):
            for warning in _text.warnings(table):
                cli.tell(f"{sample.name}: {warning.message}")
    if not answered:
        raise click.exceptions.Exit(1)
