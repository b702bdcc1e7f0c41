"""`unseen compare`."""

from __future__ import annotations

import io
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import unseen.cli

if TYPE_CHECKING:
    from ._results import Comparison


def _levels(context: click.Context, option: click.Parameter, given: tuple[str, ...]) -> dict[str, str]:
    if not all("=" in pair for pair in given):
        raise click.BadParameter("write it as treatment=control.")
    return {column.strip(): level.strip() for column, _, level in (pair.partition("=") for pair in given)}


def _choice(flag: str, *choices: str, help: str) -> Callable[[Callable[..., None]], Callable[..., None]]:
    return click.option(flag, type=click.Choice(choices), default=choices[0], show_default=True, help=help)


@click.command("compare", short_help="Test whether richness differs between groups.")
@click.option("--formula", required=True, metavar="TERMS", help='The covariates: "treatment + age".')
@click.option("--reference", multiple=True, callback=_levels, metavar="COLUMN=LEVEL", help="The level to compare with.")
@_choice("--scale", "natural", "log", help="Compare differences, or ratios.")
@_choice("--correction", "knapp-hartung", "none", help="The correction for few samples.")
@_choice("--depth", "auto", "own", help="Where depth follows the groups, auto subsamples and own only warns.")
@click.option("-m", "--method", metavar="METHOD", help="The estimator, as for `unseen estimate`.")
@click.option("--se", metavar="NAME", help="How to find each estimate's error.")
@click.option("--estimates", is_flag=True, help="FILE holds estimates. Needed only for standard input.")
@click.option("--level", type=float, default=0.95, show_default=True, metavar="P", help="The confidence level.")
@click.option("--seed", "rng", type=int, default=0, show_default=True, metavar="N", help="For what is drawn at random.")
@click.option(
    "--plot", type=click.Path(dir_okay=False, path_type=Path), metavar="FILE", help="Draw to .svg, .png or .pdf."
)
@unseen.cli.output_options
@unseen.cli.input_options
@unseen.cli.worker_options
def command(
    inputs: unseen.cli.Inputs,
    output: unseen.cli.Output,
    estimates: bool,
    plot: Path | None,
    **options: Any,
) -> None:
    """Regress each sample's richness on its covariates, allowing for the uncertainty of each estimate.

    FILE holds counts, as for `unseen estimate`, or estimates in the columns sample, estimate and se. A file of
    estimates may hold the covariates too.

    \b
    unseen compare table.tsv --metadata samples.csv --formula "treatment + age"
    unseen compare table.tsv --metadata samples.csv --formula treatment --scale log --plot groups.svg
    unseen compare estimates.csv --formula group
    """
    from . import _responses
    from ._compare import compare

    if plot is not None and plot.suffix.lower() not in (".svg", ".png", ".pdf"):
        raise unseen.UsageError(f"{plot} must end in .svg, .png or .pdf.")
    picture = None if plot is None else output.beside(plot)
    given = click.get_current_context().params.items()
    flags = {name.removeprefix("input_"): x for name, x in given if name.startswith("input_") and x not in (None, ())}
    options["id_column"] = flags.pop("id_column", None)
    if estimates or any(map(_responses.holds_estimates, inputs.files)):
        if len(inputs.files) > 1 or inputs.examples:
            raise unseen.UsageError("Estimates must come in one file, with no counts beside them.")
        if flags.keys() - {"metadata"}:
            raise unseen.UsageError("The flags that choose samples or describe a file are for counts, not estimates.")
        result = compare(inputs.files[0] if inputs.files else "-", inputs.metadata, **options)
    else:
        # The metadata describes the samples before they are pooled, and a pool keeps what its samples share.
        result = compare(inputs.read(), None if flags.keys() & {"pool", "incidence"} else inputs.metadata, **options)
    _write(result, output)
    if plot is not None and picture is not None:
        picture.write(_drawing(result, plot.suffix))


def _write(result: Comparison, output: unseen.cli.Output) -> None:
    from . import _text

    warnings = _text.warnings(result)
    if output.style == "table":
        findings = "".join(map(output.paragraph, _text.findings(result)))
        notes = "".join(output.paragraph(warning.message, "! ") for warning in warnings)
        parts = output.paragraph(_text.heading(result)), output.table(_text.coefficients(result)), findings, notes
        output.write("\n".join(filter(None, parts)))
        return
    if output.style == "json":
        output.write(result.model_dump_json(indent=2) + "\n")
    else:
        output.write_rows(result.to_rows())
        for line in _text.findings(result):
            unseen.cli.tell(line)
    for warning in warnings:
        unseen.cli.tell(f"Warning: {warning}")


def _drawing(result: Comparison, ending: str) -> bytes:
    from matplotlib.figure import Figure

    from ._plot import plot

    columns = [*result.samples[0].covariates][:4] or [""]
    figure = Figure(figsize=(1.5 + 4.5 * len(columns), 4.2), layout="constrained")
    for place, column in enumerate(columns, 1):
        plot(result, figure.add_subplot(1, len(columns), place), by=column or None)
    file = io.BytesIO()
    figure.savefig(file, format=ending[1:].lower(), dpi=150)
    return file.getvalue()
