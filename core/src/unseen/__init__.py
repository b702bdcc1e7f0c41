"""Given a sample, how many kinds were never seen?

>>> import unseen
>>> sample = unseen.Sample.from_counts([5, 1, 1, 2, 0])
>>> sample.observed, dict(sample.frequencies)
(4, {1: 2, 2: 1, 5: 1})

Start with `read`, `estimate` and `estimate_many`. The plugins answer further questions:

    unseen_curves       curve, curves, plot         Would more sampling find more?
    unseen_diversity    diversity, diversities, shared, plot    How diverse is it, and what do two samples share?
    unseen_compare      compare, plot               Do my groups differ?
    unseen_report       report, plot                A page that explains the estimates
    unseen_simulate     simulate, Population        How well does a method do?
    unseen_lists        models                      Models of capture lists, side by side
    unseen_occupancy    Occupancy                   The distribution of the number of classes seen
    unseen_ratio        smooth                      A smoothed frequency table
    unseen_moments      undercounts                 What each lower bound leaves uncounted

Public, and kept working in later releases, are the names in the `__all__` of this module, of each plugin, and of
`unseen.testing`, `unseen.toolkit` and `unseen.cli`, which serve those who write plugins.
"""

from ._calls._bare_fit import expected_counts, fit
from ._calls._estimate import estimate, estimate_many
from ._calls._on_arrays import BatchEstimate, estimate_batch
from ._contract._catalogues import Catalogues
from ._contract._context import Context, Fitted
from ._contract._estimates import Estimates, Interrupted
from ._contract._file_format import CountTable, Reader, Source
from ._contract._finite import FiniteEstimator
from ._contract._fit import BatchFit, Fit, FittedCurve, Mixing, Posterior, ProbabilityModel, Status
from ._contract._hooks import hookimpl
from ._contract._measure import Measure, Measurement, PairMeasure
from ._contract._populations import Populations
from ._contract._progress import progress
from ._contract._protocols import Estimator, GoodnessOfFit, Options, SEMethod
from ._contract._results import Estimate, Goodness, Interval
from ._contract._section import ReportData, ReportPlot, ReportProse, ReportSection, ReportTable, ReportValues
from ._data._batch import Batch
from ._data._caveat import Caveat
from ._data._errors import DataError, PluginError, UnseenError, UsageError
from ._data._examples import example
from ._data._sample import Sample
from ._data._study import Study
from ._engine._cluster import Cluster
from ._engine._workers import Workers
from ._loading._registry import Registry, estimators
from ._reading._read import read

__version__ = "0.1.0"

__all__ = [
    "Batch",
    "BatchEstimate",
    "BatchFit",
    "Catalogues",
    "Caveat",
    "Cluster",
    "Context",
    "CountTable",
    "DataError",
    "Estimate",
    "Estimates",
    "Estimator",
    "FiniteEstimator",
    "Fit",
    "Fitted",
    "FittedCurve",
    "Goodness",
    "GoodnessOfFit",
    "Interrupted",
    "Interval",
    "Measure",
    "Measurement",
    "Mixing",
    "Options",
    "PairMeasure",
    "PluginError",
    "Populations",
    "Posterior",
    "ProbabilityModel",
    "Reader",
    "Registry",
    "ReportData",
    "ReportPlot",
    "ReportProse",
    "ReportSection",
    "ReportTable",
    "ReportValues",
    "SEMethod",
    "Sample",
    "Source",
    "Status",
    "Study",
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
