"""The distribution of K in the fitted population, beside its approximations, as in Figure 6.4."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from unseen import Caveat, Fit, UsageError

from ._abundance import Model
from ._approximations import APPROXIMATIONS
from ._occupancy import Occupancy

_MOST_CLASSES, _MOST_INDIVIDUALS = 100_000, 1_000_000
_MOST_POINTS = 200
_TAIL = 1e-4
_TOO_LARGE = Caveat(
    "no-distribution",
    f"The distribution of the classes seen is given for up to {_MOST_CLASSES:,} classes and {_MOST_INDIVIDUALS:,} "
    "individuals.",
)


def with_distribution(fit: Fit, model: Model, classes: int, observed: int, individuals: int) -> Fit:
    """The approximations come nearest first. One that does not exist for this population is left out."""
    if classes > _MOST_CLASSES or individuals > _MOST_INDIVIDUALS:
        return replace(fit, warnings=(*fit.warnings, _TOO_LARGE))
    exact = Occupancy(classes if model.name == "equal" else model.population(classes, singly=True).p, individuals)
    low, high = exact.interval(1 - 2 * _TAIL)
    seen = np.unique(np.linspace(max(min(low, observed) - 1, 1), max(high, observed) + 1, _MOST_POINTS).round())
    approximations = []
    for name in APPROXIMATIONS:
        with suppress(UsageError):
            if (found := exact.approximation(name)).valid:
                approximations.append((exact.distances(found).d2, name, found.pmf(seen)))
    distribution = {
        "classes": classes,
        "seen": seen,
        "exact": exact.pmf(seen),
        "approximations": {name: pmf for _, name, pmf in sorted(approximations)},
    }
    return replace(fit, details={**fit.details, "distribution": distribution})
