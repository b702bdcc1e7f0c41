"""The flags that choose methods, their intervals and their seed."""

from collections.abc import Callable
from typing import Literal

import click


def _se(context: click.Context, option: click.Parameter, given: str | None) -> str | Literal[False] | None:
    return False if given == "none" else given


def method_options(command: Callable[..., None]) -> Callable[..., None]:
    """Adds `-m`, `--se`, `--level` and `--seed`.

    The command receives `methods`, which is empty if none is named, and `se`, `level` and `seed` as
    `unseen.estimate_many` takes them.
    """
    naming = "A method of `unseen list`, with any options: ace, chao1:form=bias-corrected. Repeat it to compare."
    for option in (
        click.option("--seed", type=int, default=0, show_default=True, metavar="N", help="Fixes every random draw."),
        click.option("--level", type=float, default=0.95, show_default=True, metavar="P", help="The confidence level."),
        click.option(
            "--se", callback=_se, metavar="NAME", help="How to find the interval, or `none`. Each method has a default."
        ),
        click.option("-m", "--method", "methods", multiple=True, metavar="METHOD", help=naming),
    ):
        command = option(command)
    return command
