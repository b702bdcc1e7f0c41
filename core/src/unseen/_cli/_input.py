"""The arguments that name a command's samples and say how to read them."""

import sys
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import wraps
from typing import Any

import click

from .._errors import DataError, UsageError, listed
from .._examples import example
from .._reading import read
from .._sample import Sample
from ._terminal import installed_registry, tell

_NO_INPUT = "There is nothing to read. Name a file, or - for standard input, or try --example butterfly."

# Each is a keyword of `read`.
_READING = {
    "layout": click.option(
        "--layout", type=click.Choice(["frequencies", "counts", "table"]), help="What the file holds."
    ),
    "samples_in": click.option(
        "--samples-in", type=click.Choice(["columns", "rows"]), help="Which way the samples run."
    ),
    "header": click.option("--header/--no-header", default=None, help="Whether the first row holds names."),
    "occasions": click.option(
        "--occasions", type=int, metavar="N", help="For incidence data: what each count is out of."
    ),
    "individuals": click.option(
        "--individuals", type=int, metavar="N", help="The total of all counts, if a lumped tail hides it."
    ),
}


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
        """A name that occurs in two files gains the file's."""
        found: list[tuple[str, Sample]] = []
        for file in files:
            try:
                samples = read(file, **self._reading)
            except DataError as error:
                tell(f"Error: {error}")
                self._all_read = False
            else:
                source = "standard input" if file == "-" else click.format_filename(file)
                tell(f"{source}: {' '.join(samples.notes)}")
                found += [(source, sample) for sample in samples]
        uses = Counter(name for _, name in {(source, sample.name) for source, sample in found})
        return [replace(s, name=f"{source}:{s.name}") if uses[s.name] > 1 else s for source, s in found]


def input_options(command: Callable[..., None]) -> Callable[..., None]:
    """Adds FILE..., `--example` and the flags that describe a file. The command receives them as `inputs`."""

    @wraps(command)
    def wrapper(files: tuple[str, ...], examples: tuple[str, ...], **rest: Any) -> None:
        installed_registry()  # Reports any broken plugin.
        reading = {key: value for key in _READING if (value := rest.pop(key)) is not None}
        inputs = Inputs(files, examples, reading)
        try:
            command(inputs=inputs, **rest)
        except click.exceptions.Exit:
            if inputs._all_read:
                raise
        if not inputs._all_read:
            raise click.exceptions.Exit(2)

    decorated: Callable[..., None] = wrapper
    for option in (
        *reversed(_READING.values()),
        click.option(
            "--example", "examples", multiple=True, metavar="NAME", help="A data set of `unseen list examples`."
        ),
        click.argument("files", nargs=-1, metavar="[FILE]..."),
    ):
        decorated = option(decorated)
    return decorated
