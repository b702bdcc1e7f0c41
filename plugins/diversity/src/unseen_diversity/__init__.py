"""Hill numbers, and what two samples share."""

from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

import unseen

if TYPE_CHECKING:
    import click

    from ._diversity import Diversity, diversities, diversity
    from ._pairs import Shared
    from ._plot import plot
    from ._shared import shared

__all__ = ["Diversity", "Shared", "diversities", "diversity", "plot", "shared"]

_MODULES = {"Shared": "_pairs", "plot": "_plot", "shared": "_shared"}


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    # These need scipy, which other commands should not wait for.
    return getattr(import_module(f"{__name__}.{_MODULES.get(name, '_diversity')}"), name)


@unseen.hookimpl
def unseen_measures() -> list[unseen.Measure | unseen.PairMeasure]:
    from ._measures import ChaoOverlap, HillNumber

    return [HillNumber(), ChaoOverlap()]


@unseen.hookimpl
def unseen_references() -> list[Path]:
    return [Path(__file__).with_name("references.json")]


@unseen.hookimpl
def unseen_commands() -> list["click.Command"]:
    from . import _commands

    return [_commands.diversity, _commands.shared]


@unseen.hookimpl
def unseen_report_sections() -> list[unseen.ReportSection]:
    from ._section import Profiles

    return [Profiles()]
