"""`unseen curve`."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

import unseen.cli
from unseen.toolkit import figures


def _numbers(context: click.Context, option: click.Parameter, text: str | None) -> list[float] | None:
    if text is None:
        return None
    parts = [part.strip() for part in text.split(",")]
    try:
        if any(part.startswith("0") and part.isdigit() and len(part) == 3 for part in parts):
            raise ValueError  # 10,000 is not the sizes 10 and 0.
        return [
            float(part[:-1]) / 100 if part.endswith("%") and option.name == "coverage" else float(part)
            for part in parts
        ]
    except ValueError:
        raise click.BadParameter(f"write numbers with commas only between them, not {text!r}.") from None


@click.command("curve", short_help="Rarefy and extrapolate: would more sampling find more?")
@click.option(
    "--sizes", callback=_numbers, metavar="N,N", help="Estimate at these numbers of individuals or occasions."
)
@click.option("--times", callback=_numbers, metavar="T,T", help="Estimate at these multiples of each sample's size.")
@click.option("--coverage", callback=_numbers, metavar="P,P", help="Estimate at these coverages, and tell their sizes.")
@click.option("--equal", type=click.Choice(["size", "coverage"]), help="Compare at the most that all samples support.")
@click.option("--points", type=int, default=40, show_default=True, metavar="N", help="The points of a whole curve.")
@click.option("--to", type=float, metavar="N", help="Where a whole curve ends.  [default: twice the sample]")
@click.option("--at-least", type=int, default=1, metavar="R", help="Count the classes seen R times or more.")
@click.option(
    "--q", callback=_numbers, metavar="Q,Q", help="Curves of the Hill numbers of these orders, such as 0,1,2."
)
@click.option("--index", multiple=True, metavar="MEASURE", help="A curve of this measure, from `unseen list`.")
@click.option(
    "-m",
    "--method",
    metavar="METHOD",
    help="How to extrapolate: auto, chao (as iNEXT does), rational-function, pitman-yor, good-toulmin, or an estimator "
    "with a mixing distribution.  [default: auto]",
)
@click.option("--replicates", type=int, default=200, show_default=True, metavar="N", help="For bootstrapped bands.")
@click.option("--seed", "rng", type=int, default=0, show_default=True, metavar="N", help="For bootstrapped bands.")
@click.option("--level", type=float, default=0.95, show_default=True, metavar="P", help="The level of the bands.")
@click.option(
    "--plot", type=click.Path(dir_okay=False, path_type=Path), metavar="FILE", help="Draw to .svg, .png or .pdf."
)
@unseen.cli.output_options
@unseen.cli.input_options
@unseen.cli.worker_options
def command(inputs: unseen.cli.Inputs, output: unseen.cli.Output, plot: Path | None, **options: Any) -> None:
    """How richness and sample coverage grow with the size of each sample in each FILE.

    Coverage is the share of the population that belongs to the classes seen. FILE is read as by `unseen estimate`.

    \b
    unseen curve --example beetles-second-growth --plot curve.svg
    unseen curve counts.csv --times 10
    unseen curve counts.csv --sizes 100,500 --format json
    unseen curve counts.csv --coverage 0.95
    unseen curve table.tsv --equal coverage
    unseen curve table.tsv --q 0,1,2 --plot diversity.svg
    """
    from . import _plot, _text
    from ._curves import curves

    ending = "" if plot is None else figures.file_format(plot)
    picture = None if plot is None else output.beside(plot)
    curves([], **options)  # A wrong option should not wait for a large file.
    samples = inputs.read()
    found = curves(samples, **options)
    warnings = _text.warnings(found)
    if output.style == "table":
        by_coverage = options["coverage"] is not None or options["equal"] == "coverage"
        notes = [output.paragraph(warning.message, "! ") for warning in warnings]
        table = output.table(_text.rows(found, by_coverage))
        output.write("".join([table, "\n", output.paragraph(_text.explanation(found, by_coverage)), *notes]))
    else:
        output.write_rows([row | {"format_version": 1} for curve in found for row in curve.to_rows()])
        for warning in warnings:
            unseen.cli.tell(f"Warning: {warning}")
    if picture is not None:
        if any(options[name] for name in ("sizes", "times", "coverage", "equal")):  # A few points make no picture.
            furthest = max(point.size or 0 for curve in found for point in curve.points)
            to = furthest if furthest > 2 * min(curve.size or 0 for curve in found) else None
            options.update(sizes=None, times=None, coverage=None, equal=None, to=to)
            found = curves(samples, **options)
        picture.write(_plot.picture(found, ending, unseen.cli.tell))
