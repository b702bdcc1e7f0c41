"""Occasions that differ in size. A class at x has the odds exp(x)·β_j of being found on occasion j (Rasch's model).

Individuals have a prior of their own. For species, the counts are turned into those of equal occasions.
"""

from dataclasses import replace

from unseen import Fit, Sample

from .. import _totals
from . import _individuals
from ._cautions import TWO_LISTS, TWO_LISTS_OF_SPECIES
from ._species import evened

# Classes whose log odds have a larger SD than this lie in the thin tail of the prior for individuals, which would make
# the interval too narrow. Most surveys of species have 2 or more, and the prior for species takes over.
_AS_SPECIES = 2.0


def total(sample: Sample, level: float, classes: str | None) -> Fit:
    """For a sample that knows its occasions' sizes. `classes` overrides what the sample says that they are."""
    if (used := sum(map(bool, sample.occasion_totals or ()))) < 2:
        return Fit.inapplicable("empty-list", "Only one occasion found anything, so none shows how much is missed.")
    marked = classes == "individuals" or (classes is None and sample.marked)
    fit, two_lists = _individuals.total(sample, level) if marked else None, TWO_LISTS
    if fit is None or (classes is None and fit.details["spread"] > _AS_SPECIES):
        fit, two_lists = _totals.total(sample, level, evened=evened(sample)), TWO_LISTS_OF_SPECIES
    return replace(fit, warnings=[two_lists, *fit.warnings]) if used == 2 else fit


def finite_total(sample: Sample, fraction: float, classes: str | None) -> Fit:
    fit = total(sample, 0.95, classes)
    return fit if fit.populations is None else _totals.finite_total(sample, fraction, fit.populations())
