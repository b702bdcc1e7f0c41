"""The hooks through which a plugin registers what it provides. They do nothing else."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

import pluggy

if TYPE_CHECKING:
    from pathlib import Path

    import click

    from ._file_format import Reader
    from ._measure import Measure, PairMeasure
    from ._protocols import Estimator, GoodnessOfFit, SEMethod
    from ._section import ReportSection

hookspec = pluggy.HookspecMarker("unseen")
hookimpl = pluggy.HookimplMarker("unseen")


@hookspec
def unseen_estimators() -> Iterable[Estimator]:
    """Instances of the plugin's estimators."""
    return ()


@hookspec
def unseen_se_methods() -> Iterable[SEMethod]:
    """Instances of the plugin's SE methods."""
    return ()


@hookspec
def unseen_goodness_tests() -> Iterable[GoodnessOfFit]:
    """Instances of the plugin's goodness-of-fit tests."""
    return ()


@hookspec
def unseen_measures() -> Iterable[Measure | PairMeasure]:
    """Instances of the plugin's measures, of one sample or of two."""
    return ()


@hookspec
def unseen_readers() -> Iterable[Reader]:
    """Instances of the plugin's readers of file formats."""
    return ()


@hookspec
def unseen_report_sections() -> Iterable[ReportSection]:
    """Instances of the sections that the plugin adds to the report."""
    return ()


@hookspec
def unseen_references() -> Iterable[Path]:
    """The plugin's files of reference outputs, for `unseen check`."""
    return ()


@hookspec
def unseen_commands() -> Iterable[click.Command]:
    """Subcommands of `unseen`. Only the command line calls this hook."""
    return ()
