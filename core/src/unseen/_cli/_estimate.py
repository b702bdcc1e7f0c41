"""`unseen estimate`."""

import sys
from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from .._errors import DataError, UsageError
from .._estimate import estimate_many
from .._examples import catalogue, example
from .._fit import Status
from .._guard import PLUGIN_ERROR
from .._plan import Request, SESpec
from .._reading import read
from .._sample import Sample
from . import _terminal
from ._formats import as_csv, as_json
from ._output import check_destination, output_option, write
from ._summary import as_table

_NO_INPUT = "There is nothing to read. Name a file, or - for standard input, or try --example butterfly."


@click.command("estimate", short_help="Estimate how many classes the population holds.")
@click.argument("files", nargs=-1, metavar="[FILE]...")
@click.option("--example", "examples", multiple=True, metavar="NAME", help="A data set of `unseen list examples`.")
@click.option(
    "-m",
    "--method",
    "methods",
    multiple=True,
    metavar="METHOD",
    help="A method of `unseen list`, with any options: ace, ace:cutoff=12. Repeat it to compare, or use `all`.",
)
@click.option("--se", metavar="NAME", help="How to find the interval, or `none`. Each method has a default.")
@click.option("--gof", multiple=True, metavar="NAME", help="A goodness-of-fit test. May be repeated.")
@click.option("--level", type=float, default=0.95, show_default=True, metavar="P", help="The confidence level.")
@click.option("--seed", type=int, default=0, show_default=True, metavar="N", help="For methods that draw at random.")
@click.option(
    "--format",
    "style",
    type=click.Choice(["table", "json", "csv"]),
    help="A table, unless the output file ends in .json or .csv.",
)
@output_option
@click.option("--layout", type=click.Choice(["frequencies", "counts", "table"]), help="What the file holds.")
@click.option("--samples-in", type=click.Choice(["columns", "rows"]), help="Which way the samples run.")
@click.option("--header/--no-header", default=None, help="Whether the first row holds names.")
@click.option("--occasions", type=int, metavar="N", help="For incidence data: what each count is out of.")
@click.option("--individuals", type=int, metavar="N", help="The total of all counts, if a lumped tail hides it.")
def command(
    files: tuple[str, ...],
    examples: tuple[str, ...],
    methods: tuple[str, ...],
    se: str | None,
    gof: tuple[str, ...],
    level: float,
    seed: int,
    style: str | None,
    output: Path | None,
    **reading: Any,
) -> None:
    """Estimate how many classes the population holds, for each sample in each FILE.

    A FILE is delimited text: a frequency table, a list of counts, or a table of classes by samples. Its layout is
    found from the content. Use - for standard input.

    \b
    unseen estimate --example butterfly
    unseen estimate counts.csv -m all
    unseen estimate table.tsv -m chao1 -m ace:cutoff=12 -o results.csv
    """
    registry = _terminal.installed_registry()
    interval: SESpec = False if se == "none" else se
    request = Request(registry, interval, gof, level)
    for method in methods:
        if method != "all":
            request.plan(method, "abundance", {})  # A mistyped name should not wait for a large file.
    check_destination(output, files)
    if not files and not examples:
        if sys.stdin is None or sys.stdin.isatty():
            raise UsageError(_NO_INPUT)
        files = ("-",)
    if not files and any(value is not None for value in reading.values()):
        raise UsageError(
            "--layout, --samples-in, --header, --occasions and --individuals describe files, not examples."
        )

    samples = [example(name) for name in examples]
    from_files, all_read = _read_files(files, reading)
    samples += from_files
    if not samples:
        raise click.exceptions.Exit(2)
    results = estimate_many(samples, methods or None, se=interval, gof=gof, level=level, rng=seed, registry=registry)

    style = style or (output.suffix.lower().lstrip(".") if output else "table")
    if style in ("json", "csv"):
        write(as_json(results) if style == "json" else as_csv(results), output)
    else:
        sources = [f"{name}: {catalogue()[name]['description']}. {catalogue()[name]['citation']}." for name in examples]
        write(as_table(samples, results, registry, sources, None if output else _terminal.width()), output)

    if not all_read:
        raise click.exceptions.Exit(2)
    if any(r.status == Status.FAILED or any(w.code == PLUGIN_ERROR for w in r.warnings) for r in results):
        raise click.exceptions.Exit(1)


def _read_files(files: tuple[str, ...], reading: dict[str, Any]) -> tuple[list[Sample], bool]:
    """The samples of the files that can be read, and whether all could. A name in two files gains the file's."""
    found: list[tuple[str, Sample]] = []
    all_read = True
    for file in files:
        try:
            samples = read(file, **reading)
        except DataError as error:
            _terminal.tell(f"Error: {error}")
            all_read = False
        else:
            source = "standard input" if file == "-" else click.format_filename(file)
            _terminal.tell(f"{source}: {' '.join(samples.notes)}")
            found += [(source, sample) for sample in samples]
    uses = Counter(name for _, name in {(source, sample.name) for source, sample in found})
    return [replace(s, name=f"{source}:{s.name}") if uses[s.name] > 1 else s for source, s in found], all_read
