"""The pairs of samples that measures of two are tried on."""

from collections.abc import Sequence

import numpy as np

from .._data._errors import DataError
from .._data._grouping import Member
from .._data._sample import Sample
from .._data._study import Study
from .._data._table import Origin, Table


def pair_of(counts: Sequence[Sequence[int]], occasions: Sequence[int] | None, name: str) -> Study:
    """Both samples have the pair's name, so that a complaint can say which it was."""
    if len(counts[0]) != len(counts[1]):
        raise DataError("The two rows of counts must be equally long.")
    samples = [
        Sample.from_counts(counts[row], occasions=occasions[row] if occasions else None, name=name) for row in (0, 1)
    ]
    table = Table(np.array(counts, np.int64))
    return Study._of([Member(sample, Origin(name, name, table, row)) for row, sample in enumerate(samples)], ())


_OVERLAPPING = (
    (12, 9, 7, 5, 4, 3, 2, 2, 2, 2, 1, 1, 1, 1, 1, 1, 3, 1, 0, 0, 0, 0),
    (6, 11, 1, 2, 8, 1, 2, 2, 5, 1, 1, 1, 2, 4, 0, 0, 0, 0, 7, 2, 1, 1),
)
_AWKWARD = {
    "one sample empty": ((3, 1, 2), (0, 0, 0)),
    "one singleton each": ((1,), (1,)),
    "one class": ((5,), (9,)),
    "only singletons": ((1, 1, 1, 0), (0, 1, 1, 1)),
    "no singletons": ((2, 5, 9, 0), (3, 2, 0, 7)),
    "none shared": ((4, 1, 2, 0, 0), (0, 0, 0, 1, 6)),
    "one inside the other": ((4, 1, 0, 0, 0), (9, 3, 2, 1, 1)),
    "equal samples": (_OVERLAPPING[0], _OVERLAPPING[0]),
}

ORDINARY_PAIRS = (
    pair_of(_OVERLAPPING, None, "two overlapping samples"),
    pair_of(_OVERLAPPING, (12, 15), "two overlapping surveys"),
)
DEGENERATE_PAIRS = (
    *(pair_of(counts, None, name) for name, counts in _AWKWARD.items()),
    *(pair_of(counts, (12, 20), f"{name}, in occasions") for name, counts in _AWKWARD.items()),
    pair_of(((10**12, 1, 2, 0), (10**12, 2, 1, 1)), None, "counts of 10^12"),
    pair_of(((1, 1, 0), (1, 0, 1)), (1, 1), "one occasion each"),
)
