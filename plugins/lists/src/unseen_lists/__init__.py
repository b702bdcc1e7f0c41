"""Estimators for capture lists of unequal size."""

from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

import unseen

from ._methods import Chapman, HistoriesTest, Loglinear, ProfileLists

if TYPE_CHECKING:
    import click

    from ._table import Models, models

__all__ = ["Models", "models"]


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module("._table", __name__), name)


@unseen.hookimpl
def unseen_estimators() -> list[unseen.Estimator]:
    return [Chapman(), Loglinear()]


@unseen.hookimpl
def unseen_se_methods() -> list[unseen.SEMethod]:
    return [ProfileLists()]


@unseen.hookimpl
def unseen_goodness_tests() -> list[unseen.GoodnessOfFit]:
    return [HistoriesTest()]


@unseen.hookimpl
def unseen_references() -> list[Path]:
    return [Path(__file__).with_name("references.json")]


@unseen.hookimpl
def unseen_commands() -> list["click.Command"]:
    return [import_module("._command", __name__).command]


@unseen.hookimpl
def unseen_report_sections() -> list[unseen.ReportSection]:
    return [import_module("._section", __name__).ListsSection()]
