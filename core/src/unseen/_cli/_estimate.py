"""`unseen estimate`."""

from __future__ import annotations

from typing import TYPE_CHECKING

import click

from .._calls._estimate import estimate_many
from .._contract._estimates import Interrupted
from .._contract._fit import Status
from .._data._examples import catalogue
from .._engine._finite import whole_of
from .._engine._guard import PLUGIN_ERROR
from .._engine._plan import Request, SESpec
from .._engine._schedule import WORKER_ERROR
from . import _terminal
from ._formats import as_cells, as_json
from ._input import Inputs, input_options
from ._interrupt import for_partial_results, termination_interrupts
from ._methods import method_options
from ._output import Output, output_options
from ._summary import as_table, digest
from ._workers import worker_options

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from .._contract._results import Estimate
    from .._data._sample import Sample


@click.command("estimate", short_help="Estimate how many classes the population holds.")
@method_options
@click.option("--gof", multiple=True, metavar="NAME", help="A goodness-of-fit test. May be repeated.")
@click.option("--fraction", type=float, metavar="F", help="The sample is this share of a finite whole, such as 0.1.")
@click.option("--population", type=float, metavar="N", help="The same, as the whole's individuals or occasions.")
@output_options
@input_options
@worker_options
def command(
    inputs: Inputs,
    output: Output,
    executor: Executor | None,
    methods: tuple[str, ...],
    se: SESpec,
    gof: tuple[str, ...],
    level: float,
    seed: int,
    fraction: float | None,
    population: float | None,
) -> None:
    """Estimate how many classes the population holds, for each sample in each FILE.

    A FILE is a frequency table, a list of counts, a table of classes by samples, a long table, or in a format of
    `unseen list`. It may be gzipped. How to read it is found from the content, and told on standard error. Use - for
    standard input. `-m all` runs every method that suits the data. Ctrl-C keeps the results that are finished.

    \b
    unseen estimate --example butterfly
    unseen estimate counts.csv -m all
    unseen estimate table.tsv -m chao1 -m ace:cutoff=12 -o results.csv
    unseen estimate plots.csv --incidence --population 50
    unseen estimate table.tsv --jobs 4 -o results.csv
    """
    registry = _terminal.installed_registry()
    request = Request(registry, se, gof, level, whole_of(fraction, population))
    for method in methods:
        if method != "all":
            request.plan(method, "abundance", {})  # A mistyped name should not wait for a large file.
    samples = inputs.read()
    try:
        with termination_interrupts():
            results = estimate_many(
                samples,
                methods or None,
                se=se,
                gof=gof,
                level=level,
                rng=seed,
                executor=executor,
                registry=registry,
                fraction=fraction,
                population=population,
            )
    except Interrupted as stop:
        where = ""
        if stop.results:
            output = for_partial_results(output)
            _write(samples, stop.results, inputs, output)
            where = f", and are in {output.path}" if output.path else ""
        _terminal.tell(f"Interrupted: {len(stop.results):,} of {stop.total:,} results were finished{where}.")
        raise click.exceptions.Exit(_terminal.INTERRUPTED) from None
    if any(warning.code == WORKER_ERROR for result in results for warning in result.warnings):
        output, asked = for_partial_results(output), output.path
        if output.path != asked:
            _terminal.tell(f"Some results were lost with their workers, so {asked} is kept. These go to {output.path}.")
    _write(samples, results, inputs, output)
    if any(r.status == Status.FAILED or any(w.code == PLUGIN_ERROR for w in r.warnings) for r in results):
        raise click.exceptions.Exit(1)


def _write(samples: list[Sample], results: list[Estimate], inputs: Inputs, output: Output) -> None:
    registry = _terminal.installed_registry()
    if output.style == "table":
        known = catalogue() if inputs.examples else {}
        sources = [f"{name}: {known[name]['description']}. {known[name]['citation']}." for name in inputs.examples]
        output.write(as_table(samples, results, registry, sources, output))
        return
    if output.style == "json":
        output.write(as_json(results))
    else:
        output.write_cells(as_cells(results))
    if len(samples) > 1:
        for line in digest(results, registry):
            _terminal.tell(line)
