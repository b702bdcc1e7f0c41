"""`unseen diversity` and `unseen shared`."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any, get_args

import click

import unseen.cli
from unseen.toolkit import figures

from ._names import PAIR_LABELS, Form

if TYPE_CHECKING:
    from concurrent.futures import Executor

_level = click.option("--level", type=float, default=0.95, show_default=True, metavar="P", help="Of the intervals.")
_FILE = click.Path(dir_okay=False, path_type=Path)


def _numbers(context: click.Context, option: click.Parameter, given: tuple[str, ...]) -> list[float] | None:
    found = []
    for part in (part.strip() for text in given for part in text.split(",")):
        if part.isdigit() and part.startswith("0") and len(part) == 3:
            raise click.BadParameter("commas divide the numbers, so write 10000 and not 10,000.")
        try:
            found.append(float(part[:-1]) / 100 if option.name == "coverage" and part.endswith("%") else float(part))
        except ValueError:
            raise click.BadParameter(f"{part!r} is not a number.") from None
    return found or None


def _forms(context: click.Context, option: click.Parameter, given: tuple[str, ...]) -> list[str]:
    choice = click.Choice(get_args(Form))
    return [choice.convert(part.strip(), option, context) for text in given for part in text.split(",")]


@click.command("diversity", short_help="Estimate Shannon, Simpson and other Hill numbers.")
@click.option("--q", multiple=True, callback=_numbers, metavar="Q,Q", help="The orders, 0 or more.  [default: 0,1,2]")
@click.option(
    "--form",
    multiple=True,
    default=["hill"],
    callback=_forms,
    metavar="FORM,FORM",
    help="hill, shannon (entropy), simpson (1 − Σp²), evenness or pielou.  [default: hill]",
)
@click.option(
    "--size", "--sizes", multiple=True, callback=_numbers, metavar="N,N", help="At this many individuals or occasions."
)
@click.option("--coverage", multiple=True, callback=_numbers, metavar="P,P", help="At this sample coverage.")
@click.option("--equal", type=click.Choice(["size", "coverage"]), help="At the most that all samples support.")
@click.option("-m", "--method", metavar="METHOD", help="chao for iNEXT's numbers, or an estimator of the total.")
@_level
@click.option("--plot", type=_FILE, metavar="FILE", help="Draw the profiles over q to .svg, .png or .pdf.")
@unseen.cli.output_options
@unseen.cli.input_options
@unseen.cli.worker_options
def diversity(
    inputs: unseen.cli.Inputs, output: unseen.cli.Output, plot: Path | None, q: list[float] | None, **options: Any
) -> None:
    """How diverse the population of each sample in each FILE is, in effective numbers of classes.

    Order 0 is richness, 1 Shannon diversity and 2 Simpson diversity. FILE is read as by `unseen estimate`.

    \b
    unseen diversity --example beetles-second-growth --plot profile.svg
    unseen diversity table.tsv --equal coverage
    unseen diversity table.tsv --form shannon,simpson,pielou -o indices.csv
    unseen diversity plots.csv --by habitat --incidence -m chao
    """
    from . import _text
    from ._diversity import diversities
    from ._plot import profile_orders

    picture = _picture(output, plot)
    if picture and len(options["size"] or options["coverage"] or ()) > 1:
        raise unseen.UsageError("A profile is drawn at one size or coverage. For many, use `unseen curve --q`.")
    orders = q or [0, 1, 2]
    diversities([], orders, **options)  # A wrong option should not wait for a large file.
    samples = inputs.read()
    found = diversities(samples, orders, **options)
    if output.style == "table":
        notes = [output.paragraph(warning.message, "! ") for warning in _text.warnings(found)]
        output.write(
            "".join([output.table(_text.rows(found)), "\n", output.paragraph(_text.explanation(found)), *notes])
        )
    else:
        output.write_rows([row | {"format_version": 1} for row in found.to_rows()])
        for warning in _text.warnings(found):
            unseen.cli.tell(f"Warning: {warning}")
    if picture:
        options["form"] = "evenness" if options["form"] == ["evenness"] else "hill"
        picture(diversities(samples, profile_orders(max(orders), len(samples)), **options))


@click.command("shared", short_help="Estimate the classes that samples share, and their similarity.")
@click.option(
    "--index",
    "indices",
    multiple=True,
    metavar="NAME",
    help=f"Only this one of {', '.join(PAIR_LABELS)}, or a plugin's. It may be repeated.",
)
@click.option("--matrix", is_flag=True, help="Write 1 − similarity as a distance matrix, for scikit-bio and QIIME 2.")
@click.option("--intervals/--no-intervals", default=True, help="Without intervals, many samples are far quicker.")
@_level
@click.option("--plot", type=_FILE, metavar="FILE", help="Draw a heat map to .svg, .png or .pdf.")
@unseen.cli.output_options
@unseen.cli.input_options
@unseen.cli.worker_options
def shared(
    inputs: unseen.cli.Inputs,
    output: unseen.cli.Output,
    indices: tuple[str, ...],
    matrix: bool,
    intervals: bool,
    level: float,
    plot: Path | None,
    executor: Executor | None,
) -> None:
    """For each pair of samples, the classes that they share and how similar they are, allowing for those missed.

    FILE is read as by `unseen estimate`, and must tell the classes apart. A matrix and a heat map show the first
    similarity named, or chao-jaccard.

    \b
    unseen shared table.tsv --plot similarity.svg
    unseen shared plots.csv --by habitat --pool
    unseen shared table.tsv --matrix --index morisita -o distances.tsv
    """
    from . import _shared, _writing
    from ._plot import mapped_index

    picture = _picture(output, plot)
    names = [name for text in indices for name in ([text] if ":" in text else text.split(","))] or list(PAIR_LABELS)
    names = _shared.checked(names, level, None)
    if matrix:
        names = [mapped_index(names)]
        if names == ["shared"]:
            raise unseen.UsageError("A distance matrix needs a similarity: chao-jaccard, chao-sorensen or morisita.")
        if output.style == "json":
            raise unseen.UsageError("A distance matrix is delimited text, not JSON. Name a .tsv file.")
    found = _shared.shared(inputs.read(), names, intervals=intervals and not matrix, level=level, executor=executor)
    if matrix:
        _writing.write_matrix(found, output)
    else:
        _writing.write_pairs(found, output, intervals)
    if picture:
        picture(found)


def _picture(output: unseen.cli.Output, plot: Path | None) -> Callable[[Any], None] | None:
    """What draws results to the file, whose name is checked now, before the work."""
    if plot is None:
        return None
    from ._plot import picture

    ending, destination = figures.file_format(plot), output.beside(plot)
    return lambda results: destination.write(picture(results, ending, unseen.cli.tell))
