"""`unseen compare`."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import unseen.cli
from unseen.toolkit import figures

if TYPE_CHECKING:
    from ._results import Comparison, Table


def _levels(context: click.Context, option: click.Parameter, given: tuple[str, ...]) -> dict[str, str]:
    if not all("=" in pair for pair in given):
        raise click.BadParameter("write it as treatment=control.")
    return {column.strip(): level.strip() for column, _, level in (pair.partition("=") for pair in given)}


def _depth(context: click.Context, option: click.Parameter, given: str) -> str | int:
    if given not in ("auto", "own") and not given.isdecimal():
        raise click.BadParameter("write auto, own or a whole number.")
    return int(given) if given.isdecimal() else given


def _choice(flag: str, *choices: str, help: str) -> Callable[[Callable[..., None]], Callable[..., None]]:
    return click.option(flag, type=click.Choice(choices), default=choices[0], show_default=True, help=help)


@click.command("compare", short_help="Test whether richness differs between groups.")
@click.option("--formula", required=True, metavar="TERMS", help='The covariates: "treatment + (1|subject)".')
@_choice("--measure", "total", "equal-coverage", "equal-size", help="The estimated total, or what the samples reach.")
@click.option("--q", type=float, default=0, metavar="Q", help="The Hill number: 0 is richness, 1 Shannon, 2 Simpson.")
@click.option("--index", metavar="NAME", help="Any other measure that a plugin registers.")
@click.option("--reference", multiple=True, callback=_levels, metavar="COLUMN=LEVEL", help="The level to compare with.")
@_choice("--scale", "natural", "log", help="Compare differences, or ratios.")
@_choice("--correction", "robust", "knapp-hartung", "none", help="The last two weight by the errors, as betta does.")
@click.option(
    "--depth",
    default="auto",
    callback=_depth,
    metavar="auto|own|N",
    help="Where depth follows the groups, auto subsamples and own only warns. N is a depth at which to compare.",
)
@click.option("--coverage", type=float, metavar="C", help="For equal-coverage. The default is what the samples share.")
@click.option("-m", "--method", metavar="METHOD", help="The estimator, as for `unseen estimate`.")
@click.option("--se", metavar="NAME", help="How to find each estimate's error.")
@click.option("--estimates", is_flag=True, help="FILE holds estimates. Needed only for standard input.")
@click.option("--level", type=float, default=0.95, show_default=True, metavar="P", help="The confidence level.")
@click.option("--seed", "rng", type=int, default=0, show_default=True, metavar="N", help="For what is drawn at random.")
@click.option(
    "--plot", type=click.Path(dir_okay=False, path_type=Path), metavar="FILE", help="Draw to .svg, .png or .pdf."
)
@click.option(
    "--table",
    type=click.Choice(["coefficients", "means", "pairs"]),
    help="The one table to write. By default CSV holds the coefficients, and a workbook all.",
)
@unseen.cli.output_options
@unseen.cli.input_options
@unseen.cli.worker_options
def command(
    inputs: unseen.cli.Inputs,
    output: unseen.cli.Output,
    estimates: bool,
    plot: Path | None,
    table: Table | None,
    **options: Any,
) -> None:
    """Regress each sample's richness on its covariates, and compare the groups' means.

    FILE holds counts, as for `unseen estimate`, or estimates in the columns sample, estimate and se. A file of
    estimates may hold the covariates too.

    \b
    unseen compare table.tsv --metadata samples.csv --formula "treatment + age"
    unseen compare table.tsv --metadata samples.csv --formula treatment --scale log --plot groups.svg
    unseen compare table.tsv --metadata samples.csv --formula "diet + (1|mouse)" --measure equal-coverage --q 1
    unseen compare estimates.csv --formula group
    """
    from . import _plot, _responses
    from ._compare import compare

    ending = "" if plot is None else figures.file_format(plot)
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
    _write(result, output, table)
    if picture is not None:
        picture.write(_plot.picture(result, inputs.words, ending, unseen.cli.tell))


def _write(result: Comparison, output: unseen.cli.Output, table: Table | None) -> None:
    from . import _text
    from ._results import summaries

    if output.style == "table":
        text, last = "", None
        for block in _text.blocks(result):
            # Sentences run on, and so do warnings. A blank line parts one kind from another.
            text += "\n" * (last is not None and (type(block) is not last or last is unseen.ReportTable))
            if isinstance(block, unseen.ReportTable):
                text += output.paragraph(block.caption.removesuffix(".") + ":") + output.table(block.rows)
            else:
                text += output.paragraph(block) if isinstance(block, str) else output.paragraph(block.message, "! ")
            last = type(block)
        output.write(text)
        return
    if output.style == "csv" and table and not result.to_rows(table):
        raise unseen.UsageError(f"There are no {table}, which need a category in the formula, with few enough levels.")
    for warning in _text.warnings(result):
        unseen.cli.tell(f"Warning: {warning}")
    if output.style == "json":
        output.write(result.model_dump_json(indent=2) + "\n")
    else:
        output.write_tables({table: result.to_rows(table)} if table else _sheets(result), alone=table or "coefficients")
        for line in [_text.heading(result), *summaries(result), *_text.findings(result)]:
            unseen.cli.tell(line)


def _sheets(result: Comparison) -> dict[str, list[dict[str, Any]]]:
    from . import _text
    from ._results import worded

    tables: tuple[Table, ...] = ("means", "pairs", "coefficients")
    sheets: dict[str, list[dict[str, Any]]] = {table: result.to_rows(table) for table in tables}
    if beside := result.at_equal_coverage:
        sheets |= {f"{table} at equal coverage": beside.to_rows(table) for table in tables}
    sheets["warnings"] = [{"code": w.code, "message": worded(result, w.message)} for w in _text.warnings(result)]
    return sheets
