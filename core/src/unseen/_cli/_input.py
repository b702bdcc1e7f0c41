"""The arguments that name a command's samples and say how to read them."""

import os
import sys
from collections.abc import Callable
from dataclasses import dataclass, fields
from functools import wraps
from typing import Any, get_args

import click

from .._errors import DataError, UsageError, listed
from .._examples import catalogue, example
from .._reading import Study
from .._reading._settings import MAX_SIZE, Axis, Layout, Settings
from .._sample import Sample
from ._terminal import installed_registry, tell

_NO_INPUT = "There is nothing to read. Name a file, or - for standard input, or try --example butterfly."


def _labels(context: click.Context, option: click.Parameter, given: tuple[str, ...]) -> list[str] | None:
    return [name.strip() for names in given for name in names.split(",") if names != "none"] if given else None


def _columns(context: click.Context, option: click.Parameter, given: str | None) -> dict[str, str] | None:
    if given is None:
        return None
    pairs = [pair.partition("=") for pair in given.split(",")]
    if not all(equals for _, equals, _ in pairs):
        raise click.BadParameter("write it as sample=site,class=species,count=n.")
    return {role.strip(): name.strip() for role, _, name in pairs}


# The flags, and click's settings for each. They mirror the keywords of `read`.
_READING: dict[str, dict[str, Any]] = {
    "--sample": {"multiple": True, "metavar": "NAME", "help": "Keep this sample. Repeat it, or use * as a wildcard."},
    "--pool": {"is_flag": True, "help": "Add the samples up into one."},
    "--incidence": {"is_flag": True, "help": "Make one sample of incidence data, with each sample as an occasion."},
    "--occasions": {"type": int, "metavar": "N", "help": "For incidence data: what each count is out of."},
    "--individuals": {"type": int, "metavar": "N", "help": "The total of all counts, if a lumped tail hides it."},
    "--reader": {"metavar": "NAME", "help": "The file's format, from `unseen list`, with any options: kraken:rank=G."},
    "--layout": {"type": click.Choice(get_args(Layout)), "help": "What delimited text holds."},
    "--samples-in": {"type": click.Choice(get_args(Axis)), "help": "Which way the samples run."},
    "--header/--no-header": {"help": "Whether the first row holds names."},
    "--labels": {
        "multiple": True,
        "callback": _labels,
        "metavar": "COLUMNS",
        "help": "Columns that hold no counts, by heading or position: id,year. Or `none`.",
    },
    "--columns": {
        "callback": _columns,
        "metavar": "ROLES",
        "help": "The columns of a long table: sample=site,class=species,count=n.",
    },
    "--missing": {"type": click.Choice(["zero", "refuse"]), "help": "What to make of empty cells and NA."},
    "--totals/--no-totals": {"help": "Whether a row or column that looks like totals is left out."},
    "--sheet": {"metavar": "NAME", "help": "The sheet of a workbook, by name or position."},
    "--delimiter": {"metavar": "CHAR", "help": "What divides the cells: a character, `tab` or `space`."},
    "--decimal": {"type": click.Choice([".", ","]), "help": "The decimal mark. The other divides thousands."},
    "--encoding": {"metavar": "NAME", "help": "The text's encoding, such as cp1250."},
    "--max-size": {"metavar": "SIZE", "help": f"The most that a compressed file may unpack to.  [default: {MAX_SIZE}]"},
}
# Prefixed, so that they cannot clash with a parameter of the plugin's command.
_PARAMETERS = {flag: "input_" + flag.partition("/")[0][2:].replace("-", "_") for flag in _READING}


@dataclass
class Inputs:
    """The files and examples that a command was given."""

    files: tuple[str, ...]
    examples: tuple[str, ...]
    _reading: dict[str, Any]
    _all_read: bool = True

    def read(self) -> list[Sample]:
        """The samples, at least one. A file that cannot be read is reported, and makes the exit status 2."""
        files = self.files
        if not files and not self.examples:
            if sys.stdin is None or sys.stdin.isatty():
                raise UsageError(_NO_INPUT)
            files = ("-",)
        if not files and self._reading:
            flags = [f"--{key.replace('_', '-')}" for key in self._reading]
            raise UsageError(f"{listed(flags)} can describe files, not examples.")
        samples = [*map(example, self.examples), *self._read_files(files)]
        if not samples:
            raise click.exceptions.Exit(2)
        return samples

    def _read_files(self, files: tuple[str, ...]) -> list[Sample]:
        given = dict(self._reading)
        settings = Settings(**{field.name: given.pop(field.name) for field in fields(Settings) if field.name in given})
        study = Study(settings, installed_registry(), chosen=given.pop("sample", None), **given)
        for file in files:
            try:
                source, notes = study.add(file)
            except DataError as error:
                meant = file in catalogue() and not os.path.exists(file)
                tell(f"Error: {error}" + f" For the data set of that name, use --example {file}." * meant)
                self._all_read = False
            else:
                tell(f"{source}: {' '.join(notes)}")
        if not self._all_read and (study.pool or study.incidence):
            return []  # The rest would pass for the whole.
        samples = study.samples()
        if samples.notes:
            tell(" ".join(samples.notes))
        return samples


def input_options(command: Callable[..., None]) -> Callable[..., None]:
    """Adds FILE..., `--example` and the flags that describe a file. The command receives them as `inputs`."""

    @wraps(command)
    def wrapper(files: tuple[str, ...], examples: tuple[str, ...], **rest: Any) -> None:
        installed_registry()  # Reports any broken plugin.
        given = {name.removeprefix("input_"): rest.pop(name) for name in _PARAMETERS.values()}
        inputs = Inputs(files, examples, {key: value for key, value in given.items() if value not in (None, ())})
        try:
            command(inputs=inputs, **rest)
        except click.exceptions.Exit:
            if inputs._all_read:
                raise
        if not inputs._all_read:
            raise click.exceptions.Exit(2)

    decorated: Callable[..., None] = wrapper
    for option in (
        *(click.option(flag, _PARAMETERS[flag], default=None, **_READING[flag]) for flag in reversed(_READING)),
        click.option(
            "--example", "examples", multiple=True, metavar="NAME", help="A data set of `unseen list examples`."
        ),
        click.argument("files", nargs=-1, metavar="[FILE]..."),
    ):
        decorated = option(decorated)
    return decorated
