"""`unseen sweep`: the analysis table and the table of fitted counts of Barger's appendix."""

from collections.abc import Sequence
from concurrent.futures import Executor
from pathlib import Path
from typing import Any, Literal

import click

import unseen
from unseen import UsageError
from unseen.cli import Inputs, Output, input_options, method_options, output_options, tell, worker_options

from ._cutoffs import allowed, at_cutoff, distinct, occurring, parse, span
from ._rows import FittedCounts, analysis_row, fitted_counts, for_people

_DEFAULT_METHOD = "geometric-mixture"
_USUAL_TESTS = ("chi2-naive", "chi2-binned", "chi2-ratio")


@click.command("sweep", short_help="Apply a method over a range of cutoffs.")
@method_options
@click.option(
    "--cutoffs", metavar="LIST", help="Such as 4-20 or 5,10,15. The default is each count that occurs, from 4."
)
@click.option(
    "--fits", type=click.Path(dir_okay=False, path_type=Path), metavar="FILE", help="Write the fitted counts here."
)
@click.option(
    "--gof", multiple=True, metavar="NAME", help="A test of fit, instead of the usual χ² tests. May be repeated."
)
@output_options
@worker_options
@input_options
def sweep(
    inputs: Inputs,
    output: Output,
    executor: Executor | None,
    methods: tuple[str, ...],
    cutoffs: str | None,
    fits: Path | None,
    se: str | Literal[False] | None,
    gof: tuple[str, ...],
    level: float,
    seed: int,
) -> None:
    """Show how an estimate depends on the cutoff, the largest count that the method models.

    It takes any method that has the option `cutoff`. The default is geometric-mixture.

    \b
    unseen sweep --example microbial-99 -m geometric-mixture:components=2
    unseen sweep counts.csv -m ace --cutoffs 5-20 -o analysis.csv
    """
    asked = parse(cutoffs) if cutoffs is not None else None
    fits_output = output.beside(fits) if fits else None
    methods = methods or (_DEFAULT_METHOD,)
    registry = unseen.Registry.installed()
    if fits:
        registry.add(FittedCounts())
    usual = {method: _usual_tests(_estimator(method), registry) for method in methods}
    for_fits = [FittedCounts.name] if fits else []
    taken = {method: allowed(method, asked) for method in methods} if asked else {}
    analysis: list[dict[str, Any]] = []
    fitted: list[dict[str, Any]] = []
    for sample in inputs.read():
        for method, tests in usual.items():
            chosen = taken.get(method) or occurring(sample, method)
            results = unseen.estimate_many(
                [sample],
                [at_cutoff(method, cutoff) for cutoff in chosen],
                se=se,
                gof=[*(gof or tests), *for_fits],
                level=level,
                rng=seed,
                executor=executor,
                registry=registry,
            )
            kept = distinct(dict(zip(chosen, results, strict=True)))
            if repeats := [cutoff for cutoff in chosen if cutoff not in kept]:
                tell(f"{sample.name}: {method} lowers {span(repeats)} to one that is listed already.")
            analysis += [analysis_row(sample, method, *pair) for pair in kept.items()]
            if fits_output:
                fitted += fitted_counts(sample, method, kept)

    if fits_output:
        fits_output.write_rows(fitted)
    if output.style == "table":
        output.write(for_people(analysis, output))
    else:
        output.write_rows([row | {"warnings": " ".join(row["warnings"])} for row in analysis])
    if any(row["status"] == "failed" for row in analysis):
        raise click.exceptions.Exit(1)


def _estimator(method: str) -> unseen.Estimator:
    name, _, options = method.partition(":")
    able = {name: found for name, found in unseen.estimators().items() if "cutoff" in found.Options.model_fields}
    if name not in able:
        raise UsageError(f"{name!r} is not a method with a cutoff. These are: {', '.join(able)}.")
    if "cutoff=" in options:
        raise UsageError(f"{method} fixes the cutoff that is to vary. Use --cutoffs instead.")
    return able[name]


def _usual_tests(estimator: unseen.Estimator, registry: unseen.Registry) -> Sequence[str]:
    installed = registry.goodness_tests
    return [name for name in _USUAL_TESTS if name in installed and set(installed[name].needs) <= {*estimator.offers}]
