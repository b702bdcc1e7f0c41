"""Do my groups differ? Regression of richness on covariates, with each estimate's uncertainty."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

import unseen

if TYPE_CHECKING:
    import click

    from ._compare import compare
    from ._plot import plot
    from ._results import Comparison

__all__ = ["Comparison", "compare", "plot"]


def __getattr__(name: str) -> Any:
    # formulaic and pandas take most of a second to import, which other commands must not pay.
    home = {"Comparison": "._results", "compare": "._compare", "plot": "._plot"}.get(name)
    if home is None:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(home, __name__), name)


@unseen.hookimpl
def unseen_commands() -> list["click.Command"]:
    return [import_module("._command", __name__).command]


@unseen.hookimpl
def unseen_report_sections() -> list[unseen.ReportSection]:
    return [import_module("._section", __name__).Groups()]
