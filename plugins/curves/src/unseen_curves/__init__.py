"""Accumulation curves: how richness and sample coverage grow with the size of a sample."""

from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

import unseen

if TYPE_CHECKING:
    import click

    from ._curves import curve, curves
    from ._plot import plot
    from ._results import Curve, Point

__all__ = ["Curve", "Point", "curve", "curves", "plot"]

_HOMES = {"Curve": "._results", "Point": "._results", "curve": "._curves", "curves": "._curves", "plot": "._plot"}


def __getattr__(name: str) -> Any:
    if name in _HOMES:  # Loaded on first use, to keep other commands quick.
        return getattr(import_module(_HOMES[name], __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


@unseen.hookimpl
def unseen_commands() -> list["click.Command"]:
    return [import_module("._command", __name__).command]


@unseen.hookimpl
def unseen_measures() -> list[unseen.Measure]:
    from ._measure import ExpectedRichness

    return [ExpectedRichness()]


@unseen.hookimpl
def unseen_references() -> list[Path]:
    return [Path(__file__).with_name("references.json")]


@unseen.hookimpl
def unseen_report_sections() -> list[unseen.ReportSection]:
    from ._section import Curves

    return [Curves()]
