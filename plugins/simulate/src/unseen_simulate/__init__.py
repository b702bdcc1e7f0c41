"""Populations of known size, and studies of how well the methods recover that size."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

import unseen

if TYPE_CHECKING:
    import click

    from ._population import Population
    from ._study import simulate

__all__ = ["Population", "simulate"]

_HOMES = {"Population": "._population", "simulate": "._study"}


def __getattr__(name: str) -> Any:
    # Every run of `unseen` imports this package, so the rest of it waits until it is used.
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HOMES[name], __name__), name)


@unseen.hookimpl
def unseen_commands() -> list["click.Command"]:
    from ._command import command

    return [command]
