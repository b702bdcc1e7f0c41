"""The flags of `unseen simulate`. `unseen --help` imports this module, so the work is imported when it is run."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

import unseen.cli


def _listed(flag: str, metavar: str, text: str) -> Callable[[Any], Any]:
    return click.option(flag, multiple=True, metavar=f"{metavar},...", help=text)


@click.command("simulate", short_help="Test methods on populations of known size.")
@click.argument("design", required=False)
@click.option(
    "-p",
    "--population",
    multiple=True,
    metavar="MODEL",
    help="A model of abundance, with any parameters: equal, zipf:exponent=1.2. May be repeated.",
)
@_listed("--classes", "N", "The true number of classes.")
@_listed("--individuals", "M", "The depth, as the individuals in a sample.")
@_listed("--per-class", "X", "The depth, as individuals for each class.")
@_listed("--seen", "P", "The depth, as the share of classes expected to be seen.")
@_listed("--detection", "P", "The depth, as the mean chance of being seen on one occasion.")
@click.option(
    "--chances", multiple=True, metavar="P,P…", help="Unequal occasions, by the mean chance on each. May be repeated."
)
@_listed("--scheme", "NAME", "multinomial (the default), poisson, or binomial over occasions.")
@_listed("--occasions", "T", "The occasions of binomial sampling.")
@unseen.cli.method_options
@click.option("-r", "--replicates", type=int, metavar="N", help="The samples in each cell.  [default: 1000]")
@click.option(
    "--checkpoint",
    type=click.Path(dir_okay=False, path_type=Path),
    metavar="FILE",
    help="Keep finished cells in this file, even after the study ends.",
)
@click.option("--list", "listing", is_flag=True, help="List the models of abundance and the shipped designs.")
@click.option("--show", is_flag=True, help="Print the DESIGN's file, to start another from it.")
@unseen.cli.output_options
@unseen.cli.worker_options
def command(**arguments: Any) -> None:
    """Sample from populations of known size, and tabulate each method's bias, error and coverage.

    DESIGN is a TOML file, or the name of a published study. Flags replace its keys, or make a simple design by
    themselves. Several values are crossed. If a study is interrupted, the same command resumes it.

    \b
    unseen simulate -p lognormal:sigma=1 --classes 200 --individuals 200,400 -m chao1 -m ace
    unseen simulate kumphakarm-2.3 -o results.csv
    unseen simulate study.toml --jobs 4
    """
    from ._session import main

    # A flag that was not given must not replace the design's key.
    source = click.get_current_context().get_parameter_source
    for key in ("level", "seed"):
        if source(key) is click.core.ParameterSource.DEFAULT:
            del arguments[key]
    main(**arguments)
