"""What several plugins need beside the protocols, so that they all behave alike."""

from . import _figures as figures
from ._calls._arguments import as_sample, as_study
from ._calls._measure import measure
from ._calls._metadata import read_metadata, read_rows
from ._contract._fit import FitTable
from ._contract._likelihoods import classes_counted, count_grid
from ._contract._tabular import Results, Tabular
from ._data._diagnostics import assumption_free_lower, diagnose, sample_coverage
from ._data._nouns import Words
from ._data._numbers import rounded
from ._data._occasions import unequal_occasions
from ._data._table import is_missing
from ._data._words import listed, unknown

__all__ = [
    "FitTable",
    "Results",
    "Tabular",
    "Words",
    "as_sample",
    "as_study",
    "assumption_free_lower",
    "classes_counted",
    "count_grid",
    "diagnose",
    "figures",
    "is_missing",
    "listed",
    "measure",
    "read_metadata",
    "read_rows",
    "rounded",
    "sample_coverage",
    "unequal_occasions",
    "unknown",
]
