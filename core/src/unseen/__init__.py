"""Given a sample, how many kinds were never seen?

>>> import unseen
>>> sample = unseen.Sample.from_counts([5, 1, 1, 2, 0])
>>> sample.observed, dict(sample.frequencies)
(4, {1: 2, 2: 1, 5: 1})

The names below, and those of `unseen.testing` and `unseen.cli`, are the whole public interface.
"""

from ._arrays import BatchEstimate, estimate_batch
from ._batch import Batch
from ._context import Context, Fitted
from ._errors import DataError, PluginError, UnseenError, UsageError
from ._estimate import estimate, estimate_many
from ._estimates import Estimates, Interrupted
from ._examples import example
from ._fit import BatchFit, Caveat, Fit, FittedCurve, Mixing, Posterior, ProbabilityModel, Status
from ._hooks import hookimpl
from ._inspect import expected_counts, fit
from ._progress import progress
from ._protocols import Estimator, GoodnessOfFit, Options, SEMethod
from ._reader import CountTable, Reader
from ._reading import read
from ._reading._source import Source
from ._registry import Registry, estimators
from ._results import Estimate, Goodness, Interval
from ._sample import Sample
from ._section import ReportData, ReportPlot, ReportSection, ReportTable
from ._workers import Workers

__version__ = "0.1.0"

__all__ = [
    "Batch",
    "BatchEstimate",
    "BatchFit",
    "Caveat",
    "Context",
    "CountTable",
    "DataError",
    "Estimate",
    "Estimates",
    "Estimator",
    "Fit",
    "Fitted",
    "FittedCurve",
    "Goodness",
    "GoodnessOfFit",
    "Interrupted",
    "Interval",
    "Mixing",
    "Options",
    "PluginError",
    "Posterior",
    "ProbabilityModel",
    "Reader",
    "Registry",
    "ReportData",
    "ReportPlot",
    "ReportSection",
    "ReportTable",
    "SEMethod",
    "Sample",
    "Source",
    "Status",
    "UnseenError",
    "UsageError",
    "Workers",
    "estimate",
    "estimate_batch",
    "estimate_many",
    "estimators",
    "example",
    "expected_counts",
    "fit",
    "hookimpl",
    "progress",
    "read",
]
