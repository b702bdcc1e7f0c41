"""The `unseen` command."""

import gc
import sys
from importlib import import_module
from typing import Any

import click

from .. import __version__
from .._data._errors import UnseenError, describe
from .._data._words import unknown
from .._loading._registry import hooks_of
from ._terminal import INTERRUPTED, installed_registry, tell

_BUILT_IN = ("estimate", "inspect", "list", "check", "new-plugin", "schema")


class _Commands(click.Group):
    """Imports a command only when it is asked for, and turns our errors into one line and exit status 2."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return [*_BUILT_IN, *sorted(_plugin_commands(ctx))]

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name in _BUILT_IN:
            command: click.Command = import_module(f"._{cmd_name.replace('-', '_')}", __name__).command
            return command
        if cmd_name not in _plugin_commands(ctx) and not ctx.resilient_parsing:
            ctx.fail(unknown("command", cmd_name, self.list_commands(ctx)))
        return _plugin_commands(ctx).get(cmd_name)

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        ctx.meta["unseen.arguments"] = list(args)
        return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        for stream in (sys.stdout, sys.stderr):
            if hasattr(stream, "reconfigure"):
                stream.reconfigure(errors="backslashreplace")
        try:
            return super().invoke(ctx)
        except UnseenError as error:
            tell(f"Error: {error}")
            ctx.exit(2)
        except KeyboardInterrupt:
            tell("Interrupted.")
            ctx.exit(INTERRUPTED)


def _plugin_commands(ctx: click.Context) -> dict[str, click.Command]:
    """The plugins' commands. A name that two claim goes to neither, and no plugin replaces a built-in one."""
    if "unseen.commands" not in ctx.meta:
        found: dict[str, click.Command] = {}
        owners = dict.fromkeys(_BUILT_IN, "unseen")
        for point in installed_registry()._entry_points.values():
            package = point.dist.name if point.dist else point.value
            try:
                commands = {command.name: command for command in hooks_of(point.load())("unseen_commands")}
            except (Exception, SystemExit) as error:
                tell(f"Warning: The commands of {package} could not be loaded: {describe(error)}")
                continue
            for name, command in commands.items():
                if name in owners:
                    tell(f"Warning: Both {owners[name]} and {package} provide a command named {name!r}.")
                    found.pop(name, None)
                else:
                    owners[name], found[name] = package, command
        ctx.meta["unseen.commands"] = found
    known: dict[str, click.Command] = ctx.meta["unseen.commands"]
    return known


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(__version__, prog_name="unseen")
def main() -> None:
    """Given a sample, how many kinds were never seen?

    \b
    Try:  unseen estimate --example butterfly
    """


def run() -> None:
    """The console script."""
    gc.freeze()  # Searching the imported modules for garbage, now and at exit, only slows a short run.
    gc.set_threshold(100_000)  # Thousands of results hold no garbage.
    main(prog_name="unseen")
