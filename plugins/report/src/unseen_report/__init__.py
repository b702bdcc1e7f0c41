"""Plots of estimates and of the fits behind them, and a report that explains them in one page."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

import unseen

if TYPE_CHECKING:
    import click

    from ._plots import plot
    from ._report import report

__all__ = ["plot", "report"]

_HOMES = {"plot": "._plots", "report": "._report"}


def __getattr__(name: str) -> Any:
    # Every run of `unseen` imports this package, so matplotlib waits until it is used.
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HOMES[name], __name__), name)


@unseen.hookimpl
def unseen_commands() -> list["click.Command"]:
    from ._commands import plot_command, report_command

    return [plot_command, report_command]
