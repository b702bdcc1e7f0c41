"""What a sample says of its lists, and the lists that no model can use."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from unseen import Caveat, Sample, Status
from unseen.toolkit import listed

Floats = NDArray[np.float64]
Pair = tuple[int, int]

# Among more lists than this, one that lies inside another is common, and has little bearing on the total.
_FEW_LISTS = 6
# The chance, over all pairs of lists, below which one inside another is no accident.
_NO_ACCIDENT = 0.05
_FILE = (
    "Give a file of capture histories (lines such as `0110 25`), or a table with a row for each class and a column "
    "for each list, read with --incidence."
)


class NoAnswerError(Exception):
    """These lists give this model no estimate."""

    def __init__(self, code: str, message: str, status: Status = Status.INAPPLICABLE) -> None:
        super().__init__(message)
        self.status, self.reason = status, Caveat(code, message)


@dataclass(frozen=True, eq=False)
class Lists:
    """Some of a sample's lists, which together hold all its classes.

    Attributes:
        places: Where each list stands in the sample.
        frequencies: The classes that are on exactly k lists, from k = 0, which is left at zero.
        histories: A row of 0s and 1s for each history that occurs, and `counts` the classes that had it.
            Both are None where the sample knows only the sizes.
    """

    names: tuple[str, ...]
    places: tuple[int, ...]
    sizes: Floats
    frequencies: Floats
    histories: Floats | None
    counts: Floats | None

    @classmethod
    def of(cls, sample: Sample) -> Self:
        if sample.occasion_totals is None or sample.abundant:
            problem = "This sample says how often each class was seen, but not on which lists."
            raise NoAnswerError("no-histories", f"{problem} {_FILE}")
        places = tuple(range(len(sample.occasion_totals)))
        frequencies = np.zeros(len(places) + 1)
        frequencies[list(sample.frequencies)] = list(sample.frequencies.values())
        histories = counts = None
        if sample.histories:
            digits = np.frombuffer("".join(sample.histories).encode(), np.uint8)
            histories = (digits == ord("1")).reshape(-1, len(places)).astype(float)
            counts = np.array(list(sample.histories.values()), float)
        names = sample.occasion_names or tuple(str(place + 1) for place in places)
        return cls(names, places, np.array(sample.occasion_totals, float), frequencies, histories, counts)

    def __len__(self) -> int:
        return len(self.names)

    @cached_property
    def observed(self) -> float:
        return float(self.frequencies.sum())

    @cached_property
    def overlaps(self) -> Floats | None:
        """The classes on both of each two lists."""
        if self.histories is None or self.counts is None:
            return None
        return (self.histories.T * self.counts) @ self.histories

    @cached_property
    def alone(self) -> Floats:
        """The classes on each list and no other. Zeros where the histories are unknown."""
        if self.histories is None or self.counts is None:
            return 0 * self.sizes
        return np.asarray((self.counts * (self.histories.sum(axis=1) == 1)) @ self.histories)

    @cached_property
    def log_factorials(self) -> float:
        """Σ ln n! over the histories: the constant of the log-likelihood, which is the same for every model."""
        return 0.0 if self.counts is None else sum(math.lgamma(n + 1) for n in self.counts.tolist())

    @cached_property
    def saturated(self) -> float | None:
        """Σ n·ln n over the histories."""
        return None if self.counts is None else float(self.counts @ np.log(self.counts))

    def without(self, dropped: Sequence[int]) -> "Lists":
        kept = [i for i in range(len(self)) if i not in dropped]
        names, places = tuple(self.names[i] for i in kept), tuple(self.places[i] for i in kept)
        if self.histories is None or self.counts is None:  # Then only empty lists are ever dropped.
            return Lists(names, places, self.sizes[kept], self.frequencies[: len(kept) + 1], None, None)
        histories, rows = np.unique(self.histories[:, kept], axis=0, return_inverse=True)
        counts = np.bincount(rows.ravel(), self.counts).astype(float)
        frequencies = np.bincount(histories.sum(axis=1).astype(int), counts, len(kept) + 1).astype(float)
        return Lists(names, places, self.sizes[kept], frequencies, histories, counts)


@dataclass(frozen=True)
class Screened:
    """The lists that a model can use. If some were left out the status is `fallback`, and the warnings say why."""

    lists: Lists
    status: Status
    warnings: tuple[Caveat, ...]


def screen(given: Lists) -> Screened:
    lists, warnings = given, []
    if empty := np.flatnonzero(lists.sizes == 0).tolist():
        names = listed((lists.names[i] for i in empty), most=5)
        found = f"Lists {names} are empty" if empty[1:] else f"List {names} is empty"
        if len(lists) - len(empty) < 2:
            raise NoAnswerError("empty-list", f"{found}. It takes two lists to show how often a class is missed.")
        warnings.append(Caveat("empty-list", f"{found}, and left out."))
        lists = lists.without(empty)
    if len(lists) < 2:
        raise NoAnswerError("one-occasion", "There is one list. It takes two to show how often a class is missed.")
    _require_partial_overlap(lists)
    while len(lists) <= _FEW_LISTS and (pair := _nested(lists, _NO_ACCIDENT)):
        message = "That is too much for chance, so it was probably drawn from that list, and is left out."
        warnings.append(Caveat("nested-list", f"{_inside(lists, pair)} {message}"))
        lists = lists.without(pair[:1])
        _require_partial_overlap(lists)
    if pair := _nested(lists, math.inf) if len(lists) <= _FEW_LISTS else _nested(lists, _NO_ACCIDENT, alike=True):
        message = "If it was drawn from that list, the estimate is too low: leave it out."
        warnings.append(Caveat("nested-list", f"{_inside(lists, pair)} {message}"))
    return Screened(lists, Status.OK if lists is given else Status.FALLBACK, tuple(warnings))


def _require_partial_overlap(lists: Lists) -> None:
    if lists.frequencies[1] == lists.observed:
        message = (
            f"The lists {listed(lists.names, most=5)} have no class in common, so the total could be any number. "
            "Check that the records were matched, and that the lists cover the same population."
        )
        raise NoAnswerError("no-overlap", message, Status.BOUNDARY)
    if lists.sizes.max() == lists.observed:
        message = (
            f"List {lists.names[lists.sizes.argmax()]} holds every class that any other does. Either it is complete "
            "or the others were drawn from it, and the data cannot tell which."
        )
        raise NoAnswerError("nested-list", message, Status.BOUNDARY)


def _nested(lists: Lists, rarer_than: float, *, alike: bool = False) -> Pair | None:
    """A list and one that holds it, if as many classes drawn at random from those seen would rarely all be on it.

    With `alike`, only two lists that are the same count.
    """
    if lists.overlaps is None:
        return None
    pairs = len(lists) * (len(lists) - 1) / 2
    inside = lists.overlaps == lists.sizes[:, None]
    for inner, outer in np.argwhere(inside & inside.T if alike else inside)[::-1].tolist():
        if inner != outer and pairs * (lists.sizes[outer] / lists.observed) ** lists.sizes[inner] < rarer_than:
            return inner, outer
    return None


def _inside(lists: Lists, pair: Pair) -> str:
    inner, outer = pair
    return f"List {lists.names[inner]} (of {lists.sizes[inner]:,.0f}) lies wholly inside list {lists.names[outer]}."
