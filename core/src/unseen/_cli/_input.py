"""The arguments that name a command's samples and say how to read them."""

import os
import shlex
import sys
from collections.abc import Callable
from dataclasses import dataclass, field, fields
from functools import cached_property, wraps
from typing import Any, get_args

import click

from .._data._errors import DataError, UsageError
from .._data._examples import catalogue, example
from .._data._nouns import Words
from .._data._study import Study
from .._data._words import listed
from .._reading._account import Account, UnclearError
from .._reading._gathering import Gathering
from .._reading._metadata import Metadata
from .._reading._settings import Axis, Layout, Settings
from ._terminal import installed_registry, speak, tell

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
    "--metadata": {"metavar": "FILE", "help": "A table with a row of facts for each sample."},
    "--id-column": {"metavar": "NAME", "help": "The metadata's column of sample names, if it is not found."},
    "--by": {"metavar": "COLUMN", "help": "Group the samples by this column of the metadata, or of the file."},
    "--words": {
        "metavar": "NOUNS",
        "help": "What to call classes, individuals and occasions: OTUs,reads or species,mites,cores.",
    },
    "--pool": {"is_flag": True, "help": "Add the samples up into one, or with --by one for each group."},
    "--incidence": {
        "is_flag": True,
        "help": "Make each sample an occasion: of one survey, or with --by of a group.",
    },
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
    "--sheet": {"metavar": "NAME", "help": "The sheet of a workbook, or the object in an R file."},
    "--delimiter": {"metavar": "CHAR", "help": "What divides the cells: a character, `tab` or `space`."},
    "--decimal": {"type": click.Choice([".", ","]), "help": "The decimal mark. The other divides thousands."},
    "--encoding": {"metavar": "NAME", "help": "The text's encoding, such as cp1250."},
    "--keep-unclassified": {"is_flag": True, "help": "Count rows such as `unclassified` as classes."},
    "--max-size": {
        "metavar": "SIZE",
        "help": "The most that a file may unpack to.  [default: 500MB of text, else 2GB]",
    },
}
# Release 0.1.0 lacked these, so a plugin may have flags of the same names.
_LATER = ("--metadata", "--id-column", "--by", "--words", "--keep-unclassified")
_OF_ANY_SAMPLE = ("metadata", "id_column", "by", "words")
# Prefixed, so that they cannot clash with a parameter of the plugin's command.
_PARAMETERS = {flag: "input_" + flag.partition("/")[0][2:].replace("-", "_") for flag in _READING}


class _Later(click.Option):
    """A flag that gives way to a command's own of the same name."""

    gives_way = True


class _Parameters(list[click.Parameter]):
    """Click appends a function's parameters here as its decorators run, before ours or after."""

    def append(self, parameter: click.Parameter) -> None:
        rivals = [other for other in self if set(other.opts) & set(parameter.opts)]
        if not (rivals and isinstance(parameter, _Later)):
            self[:] = [*(other for other in self if not (other in rivals and isinstance(other, _Later))), parameter]


@dataclass
class Inputs:
    """The files and examples that a command was given."""

    files: tuple[str, ...]
    examples: tuple[str, ...]
    _reading: dict[str, Any]
    _all_read: bool = True
    _quiet: bool = False
    _words: Words | None = None
    _accounts: list[tuple[str, Account]] = field(default_factory=list)

    @property
    def metadata(self) -> list[dict[str, str]] | None:
        """The rows of `--metadata`, as text."""
        return None if self._metadata is None else self._metadata.rows

    @property
    def words(self) -> Words:
        """Those of `--words` and, once the files are read, those that they show."""
        return self._words or Words.of(self._reading.get("words"))

    @cached_property
    def _metadata(self) -> Metadata | None:
        if (path := self._reading.get("metadata")) is None:
            return None
        return Metadata.of(path, self._reading.get("id_column"), installed_registry())

    def read(self) -> Study:
        """The samples, at least one. A file that cannot be read is reported, and makes the exit status 2."""
        files = self.files
        if not files and not self.examples:
            if sys.stdin is None or sys.stdin.isatty():
                raise UsageError(_NO_INPUT)
            files = ("-",)
        if not files and (
            flags := [f"--{key.replace('_', '-')}" for key in self._reading if key not in _OF_ANY_SAMPLE]
        ):
            raise UsageError(f"{listed(flags)} can describe files, not examples.")
        study = self._gathered(files)
        if not study:
            raise click.exceptions.Exit(2)
        return study

    def _gathered(self, files: tuple[str, ...]) -> Study:
        given = {key: value for key, value in self._reading.items() if key not in ("metadata", "id_column")}
        settings = Settings(**{key.name: given.pop(key.name) for key in fields(Settings) if key.name in given})
        chosen = given.pop("sample", None)
        gathering = Gathering(settings, installed_registry(), chosen=chosen, metadata=self._metadata, **given)
        examples, told = list(map(example, self.examples)), []
        if examples and not files:
            gathering.add(examples)
        for file in files:
            try:
                source, account = gathering.add(file)
            except DataError as error:
                meant = file in catalogue() and not os.path.exists(file)
                tell(f"Error: {error}" + f" For the data set of that name, use --example {file}." * meant)
                if isinstance(error, UnclearError):
                    _offer(error, [other for other in files if other != file])
                self._all_read = False
            else:
                self._accounts.append((source, account))
                told.append(f"{source}: {' '.join(account.notes)}")
                if not self._quiet:
                    speak(Words.of(gathering.words, account.words).keeping([source]))
                    tell(told[-1])
                    speak(None)
        # With a file missing, a pool of the rest would pass for the whole.
        try:
            study = gathering.study() if self._all_read or not (gathering.pool or settings.incidence) else Study()
        except UnclearError as error:
            tell(f"Error: {error}")
            _offer(error, [])
            raise click.exceptions.Exit(2) from None
        self._words = study.words
        speak(self._words)
        if study.notes and not self._quiet:
            tell(" ".join(study.notes))
        study.notes[:0] = told
        study[:0] = examples if files else ()  # The flags describe the files, and leave these as they are.
        return study


def _offer(error: UnclearError, other_files: list[str]) -> None:
    """For each reading, the user's own command with the flags that choose it."""
    if (typed := click.get_current_context().meta.get("unseen.arguments")) is None:
        return
    words = [word for word in typed if word not in other_files]
    end = words.index("--") if "--" in words else len(words)
    for answer in error.answers:
        tell(f"  # {answer.reading}")
        tell(f"  {shlex.join(['unseen', *words[:end], *answer.flags, *words[end:]])}")


def input_options(command: Callable[..., None]) -> Callable[..., None]:
    """Adds FILE..., `--example` and the flags that describe a file. The command receives them as `inputs`."""

    @wraps(command)
    def wrapper(files: tuple[str, ...], examples: tuple[str, ...], **rest: Any) -> None:
        installed_registry()  # Reports any broken plugin.
        given = {name.removeprefix("input_"): rest.pop(name, None) for name in _PARAMETERS.values()}
        inputs = Inputs(files, examples, {key: value for key, value in given.items() if value not in (None, ())})
        try:
            command(inputs=inputs, **rest)
        except click.exceptions.Exit:
            if inputs._all_read:
                raise
        if not inputs._all_read:
            raise click.exceptions.Exit(2)

    vars(wrapper)["__click_params__"] = _Parameters(getattr(command, "__click_params__", ()))
    decorated: Callable[..., None] = wrapper
    for option in (
        *(
            click.option(
                flag, _PARAMETERS[flag], cls=_Later if flag in _LATER else None, default=None, **_READING[flag]
            )
            for flag in reversed(_READING)
        ),
        click.option(
            "--example", "examples", multiple=True, metavar="NAME", help="A data set of `unseen list examples`."
        ),
        click.argument("files", nargs=-1, metavar="[FILE]..."),
    ):
        decorated = option(decorated)
    return decorated
