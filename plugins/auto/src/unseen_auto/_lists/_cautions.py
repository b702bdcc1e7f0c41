"""What capture lists cannot show, and signs that they break the model."""

import math

import numpy as np

from unseen import Caveat, Sample

from ._occasions import Occasions

# With more lists than this, most histories are too rare to test, and one dependent pair matters little.
_MOST_TESTED = 6
# A normal score that independent lists pass once in 200 samples.
_CLEAR = 2.58
# The SD of ln(unseen) for each unit of unexplained association, √((G² − df)/observed). In simulations with one
# dependent pair among three or four lists, it covered 88% to 100%.
_DOUBT = 2.0
# With the bins' own misfit allowed for, a sample from any candidate all but never reaches this.
_WORST_DEVIANCE = 30
_FEW_REPEATS = 3

TWO_LISTS = Caveat(
    "two-lists",
    "Two lists cannot tell a larger total from classes that differ in how easily they are caught, or from lists that "
    "depend on each other. The interval allows for some differences, by assumption, but not for dependence. A third "
    "list would let the data speak.",
)
TWO_LISTS_OF_SPECIES = Caveat(
    TWO_LISTS.code,
    f"{TWO_LISTS.message} The classes are taken to differ as species do. For animals or people, use "
    "auto:classes=individuals.",
)
_DEPENDENT = Caveat(
    "dependent-lists",
    "Some lists overlap more, or less, than their sizes explain, so they depend on each other. The interval is widened "
    "for that, but the estimate and the assumption-free limit may be off. Name the pairs to the method loglinear.",
)
_NESTED = Caveat(
    "nested-list",
    "One list holds every class that any other does. The estimate takes it for nearly complete, and means nothing if "
    "the others were drawn from it.",
)
_NO_OVERLAP = Caveat(
    "assumption-driven",
    "The lists have next to nothing in common, so the estimate and the upper limit rest mostly on the prior, and the "
    "true number could be far higher. Check that the records were matched.",
)
_POOR_FIT = Caveat(
    "poor-fit",
    "No population that the method knows fits these captures, so its interval may be too narrow. A "
    "first capture may change the chance of another. For a list of species, use auto:classes=species.",
)


def cautions(sample: Sample, deviance: float, unexplained: float) -> list[Caveat]:
    signs = {
        _NESTED: sample.observed in (sample.occasion_totals or ()),
        _NO_OVERLAP: sample.observed - sample.f(1) < _FEW_REPEATS,
        _DEPENDENT: unexplained > 0,
        _POOR_FIT: deviance > _WORST_DEVIANCE,
    }
    return [warning for warning, shown in signs.items() if shown]


def dependence(sample: Sample, occasions: Occasions) -> float:
    """The SD to add to ln(unseen), if the histories with each count clearly depart from what the sizes predict.

    No difference between individuals can cause that. It is the deviance of the histories given their counts.
    """
    if not sample.histories or not 2 < len(occasions) <= _MOST_TESTED:
        return 0
    used = np.flatnonzero(sample.occasion_totals or ())
    on = np.array([[history[j] == "1" for j in used] for history in sample.histories])
    counts, k = np.array(list(sample.histories.values()), float), on.sum(axis=1)
    log_expected = np.log(np.bincount(k, counts)[k]) + on @ occasions.log_odds - occasions.log_ways[k]
    deviance = 2 * float(counts @ (np.log(counts) - log_expected))
    df = sum(math.comb(len(used), count) - 1 for count in sample.frequencies) - (len(used) - 1)
    if df < 1 or math.cbrt(deviance / df) < 1 - 2 / (9 * df) + _CLEAR * math.sqrt(2 / (9 * df)):
        return 0
    return min(_DOUBT * math.sqrt((deviance - df) / sample.observed), 1)
