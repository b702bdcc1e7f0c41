"""`unseen report` and `unseen plot`."""

from __future__ import annotations

import os
import textwrap
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, get_args, get_origin

import click

import unseen
import unseen.cli
from unseen.toolkit import figures

if TYPE_CHECKING:
    from concurrent.futures import Executor

_KINDS = {
    "methods": "Estimates with their intervals, across methods.",
    "counts": "Observed against fitted counts.",
    "ratio": "Ratios of neighbouring frequencies, with fitted curves.",
    "log-ratio": "Mao and Lindsay's check for unequal abundances.",
    "cutoff": "The estimate against the cutoff.",
    "profile": "The profile likelihood of the total.",
    "mixing": "The fitted distribution of abundances.",
    "rank": "Each class's count against its rank.",
    "smoothed": "The frequencies before and after kernel smoothing.",
    "seen": "The distribution of the number of classes seen.",
    "samples": "Richness across samples.",
}
_SHARED = "metadata"  # A section's option of this name is the flag with which samples are read.
_SECTION = "section_"  # Keeps a section's option apart from the command's own parameters.


def _shared_options(method_help: str, output_help: str) -> Callable[[Callable[..., None]], Callable[..., None]]:
    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        for option in (
            click.option("--seed", type=int, default=0, show_default=True, metavar="N", help="For random draws."),
            click.option(
                "--level", type=float, default=0.95, show_default=True, metavar="P", help="The confidence level."
            ),
            click.option("--se", metavar="NAME", help="How to find the named methods' intervals, or `none`."),
            click.option("-m", "--method", "methods", multiple=True, metavar="METHOD", help=method_help),
            click.option(
                "-o",
                "--output",
                type=click.Path(dir_okay=False, path_type=Path),
                required=True,
                metavar="FILE",
                help=output_help,
            ),
        ):
            command = option(command)
        return command

    return decorate


def _registry(context: click.Context) -> unseen.Registry:
    if "unseen_report.registry" not in context.meta:
        context.meta["unseen_report.registry"] = unseen.Registry.installed()
    registry: unseen.Registry = context.meta["unseen_report.registry"]
    return registry


class _WithSections(click.Command):
    """Adds a flag for each option of the installed sections."""

    def get_params(self, ctx: click.Context) -> list[click.Parameter]:
        own = super().get_params(ctx)
        # Click expects the same objects each time that it asks.
        if "unseen_report.flags" not in ctx.meta:
            ctx.meta["unseen_report.flags"] = _section_flags(_registry(ctx), own)
        added = ctx.meta["unseen_report.flags"]
        claimed = {flag for option in added for flag in option.opts}
        return [*(parameter for parameter in own[:-1] if claimed.isdisjoint(parameter.opts)), *added, own[-1]]


def _section_flags(registry: unseen.Registry, own: list[click.Parameter]) -> list[click.Option]:
    fixed = [parameter for parameter in own if not getattr(parameter, "gives_way", False)]
    taken = {flag for parameter in fixed for flag in (*parameter.opts, *parameter.secondary_opts)}
    flags: dict[str, click.Option] = {}
    for section in registry.report_sections.values():
        for key, field in section.Options.model_fields.items():
            flag = "--" + key.replace("_", "-")
            if key == _SHARED:
                continue
            if flag in taken:
                unseen.cli.tell(f"Warning: The section {section.name} cannot have {flag}, which the command uses.")
                continue
            types = [get_origin(kind) or kind for kind in (field.annotation, *get_args(field.annotation))]
            multiple = list in types or tuple in types
            if bool in types and not multiple:
                flag += f"/--no-{flag[2:]}"
            metavar = None if "/" in flag else "FILE" if Path in types else "X" if float in types else key.upper()
            if get_origin(field.annotation) is Literal:
                metavar = f"[{'|'.join(map(str, get_args(field.annotation)))}]"
            made = click.Option(
                [flag, _SECTION + key], default=None, multiple=multiple, metavar=metavar, help=field.description
            )
            flags.setdefault(key, made)
    return list(flags.values())


@click.command("report", cls=_WithSections, short_help="Write a page that explains the estimate, with plots.")
@_shared_options(
    "The method that gives the answer. Name more to compare only those with it, or add `all`.",
    "The page to write, or - for standard output.",
)
@click.option("--title", metavar="TEXT", help="The page's heading.")
@click.option("--fraction", type=float, metavar="F", help="Each sample is this share of a finite whole, such as 0.1.")
@click.option("--population", type=float, metavar="N", help="The same, as the whole's individuals or occasions.")
@click.option(
    "--detail",
    multiple=True,
    metavar="NAME",
    help="Show this sample in full. Repeat it, or use * as a wildcard. By default all of up to six are.",
)
@click.option(
    "--bootstrap/--no-bootstrap",
    default=None,
    help="Whether the methods compared get intervals that need resampling. By default they do for one sample.",
)
@unseen.cli.input_options
@unseen.cli.worker_options
def report_command(
    inputs: unseen.cli.Inputs,
    executor: Executor | None,
    output: Path,
    methods: tuple[str, ...],
    se: str | None,
    level: float,
    seed: int,
    title: str | None,
    detail: tuple[str, ...],
    bootstrap: bool | None,
    fraction: float | None,
    population: float | None,
    **flags: Any,
) -> None:
    """Write one self-contained HTML page: the results and the methods for a paper, with tables, plots and warnings.
    With --by, the groups come first, and are compared.

    \b
    unseen report --example butterfly -o report.html
    unseen report table.csv --metadata sites.csv --by habitat --words species,mites -o report.html
    unseen report table.tsv --detail 'plot-1*' -o report.html
    """
    from ._report import Job

    destination = unseen.cli.Output(None, "table").beside(output)
    options = {key.removeprefix(_SECTION): value for key, value in flags.items() if value not in (None, ())}
    for value in options.values():
        if isinstance(value, str) and output.is_file() and os.path.isfile(value) and output.samefile(value):
            raise unseen.UsageError(f"{output} is also an input, and would be overwritten.")
    registry = _registry(click.get_current_context())
    given = click.get_current_context().params
    # The file describes the samples before they are pooled. What a pool keeps of it is in the Study.
    described = given["input_metadata"] and not (given["input_pool"] or given["input_incidence"])
    if described and any(_SHARED in section.Options.model_fields for section in registry.report_sections.values()):
        options[_SHARED] = given["input_metadata"]
    if "by" in options and (given["input_pool"] or given["input_incidence"]):
        unseen.cli.tell(
            "Warning: A section has its own --by, so the samples are combined into one, not by that column."
        )
    job = Job.checked(methods, False if se == "none" else se, level, registry, options, None, fraction, population)
    samples = inputs.read()
    if title is None and len(samples) > 1 and len(inputs.files) == 1 and not inputs.examples and inputs.files[0] != "-":
        title = Path(inputs.files[0]).name
    page, problems = job.run(samples, title, detail or None, bootstrap, seed, executor)
    destination.write(page)
    for problem in problems:
        unseen.cli.tell(f"{'Error' if problem.status else 'Warning'}: {problem.message}")
    if str(output) != "-":
        unseen.cli.tell(f"Wrote {output}.")
    if status := max((problem.status for problem in problems), default=0):
        raise click.exceptions.Exit(status)


@click.command(
    "plot",
    short_help="Draw one plot of the estimates, or of the fits behind them.",
    help="Draw one plot. `samples` shows all the samples, and each other KIND one, which --sample chooses.\n\n\b\n"
    + "\n".join(f"{kind:10} {what}" for kind, what in _KINDS.items())
    + "\n\n\b\nunseen plot methods --example butterfly -o methods.png"
    + "\nunseen plot cutoff counts.csv -m ace -o cutoff.pdf",
)
@click.argument("kind", type=click.Choice(list(_KINDS)), metavar="KIND")
@_shared_options(
    "A method to show. May be repeated. By default the plot chooses.", "The picture to write: .png, .svg or .pdf."
)
@click.option("--title", metavar="TEXT", help="A heading above the plot.")
@click.option("--width", type=click.FloatRange(3, 30), default=6.5, show_default=True, metavar="INCHES")
@click.option("--height", type=click.FloatRange(2, 30), metavar="INCHES", help="By default it suits the plot.")
@unseen.cli.input_options
@unseen.cli.worker_options
def plot_command(
    inputs: unseen.cli.Inputs,
    executor: Executor | None,
    kind: str,
    output: Path,
    methods: tuple[str, ...],
    se: str | None,
    level: float,
    seed: int,
    title: str | None,
    width: float,
    height: float | None,
) -> None:
    from . import _plots, _style, _text

    ending = figures.file_format(output)
    destination = unseen.cli.Output(None, "table").beside(output)
    registry = _registry(click.get_current_context())
    unseen.estimate_many([], methods or None, registry=registry)  # A mistyped name should not wait for a large file.
    samples = inputs.read()
    for message in dict.fromkeys(warning.message for sample in samples for warning in sample.warnings):
        unseen.cli.tell(f"Warning: {message}")
    key = figures.Key(samples)
    plot = _plots.prepared(kind, samples, methods, False if se == "none" else se, level, seed, executor, registry, key)

    def draw(figure: Any) -> None:
        _style.draw_on(plot.in_words(key.words), figure.add_subplot())
        if height:  # A long legend would add to it.
            figure.set_figheight(height)
        if title:
            # Wrapped here, since matplotlib's own wrapping reads dollar signs as mathematics.
            figure.suptitle(textwrap.fill(_text.printable(title), int(10 * width)), fontweight="bold")

    destination.write(figures.rendered(draw, (width, plot.height), ending, unseen.cli.tell))
    unseen.cli.tell(f"Wrote {output}. {plot.caption}")
