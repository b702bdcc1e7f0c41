"""One sample, stored as a sparse frequency table."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property
from operator import attrgetter
from types import MappingProxyType
from typing import Any, Literal, Self, TypeVar

from ._caveat import Caveat
from ._counts import tally, whole
from ._errors import DataError
from ._matrix import Matrix, matrix
from ._tally import Integers, tallies
from ._words import unknown

DataKind = Literal["abundance", "incidence"]
AnySample = TypeVar("AnySample", bound="Sample")

_STORED_FACTS = ("name", "abundant", "lumped_above", "individuals", "occasions")
# Version 2 adds these. A sample that has none of them is stored as version 1, which every release opens.
_FURTHER_FACTS = ("occasion_totals", "occasion_names", "histories", "marked", "group", "warnings")


@dataclass(frozen=True, repr=False)
class Sample:
    """The frequencies that occur in a sample, and how many classes had each.

    Build one with `from_counts`, `from_frequencies` or `from_histories`, or many with `from_table`. A sample never
    changes. The attributes after `occasions` play no part in `==`.

    Attributes:
        name: What results call this sample.
        observed: The number of classes seen, the lumped tail included.
        individuals: The total of all counts. None if a lumped tail hides it and it was not given.
        abundant: The number of classes in the lumped tail, whose counts are unknown.
        lumped_above: The count that those classes exceed. None without a lumped tail.
        occasions: The number of sampling units or capture occasions, for incidence data.
        occasion_totals: The number of classes that each occasion found, if that is known.
        occasion_names: What the occasions are called, if they have names.
        marked: Whether the classes are individuals, such as marked animals or people, and not kinds. Individuals
            differ far less than species do in how easily they are found.
        group: The sample's value in the column that `by` named.
        warnings: The guesses made in reading it. They come with every result.
    """

    # A compared field would have to be hashable, and a mapping proxy does not pickle.
    _table: dict[int, int] = field(hash=False)
    name: str | None
    observed: int
    individuals: int | None
    abundant: int
    lumped_above: int | None
    occasions: int | None
    _: KW_ONLY
    occasion_totals: tuple[int, ...] | None = field(default=None, compare=False)
    occasion_names: tuple[str, ...] | None = field(default=None, compare=False)
    _histories: dict[str, int] | None = field(default=None, compare=False)
    marked: bool = field(default=False, compare=False)
    group: str | None = field(default=None, compare=False)
    warnings: tuple[Caveat, ...] = field(default=(), compare=False)

    @classmethod
    def from_counts(
        cls, counts: Iterable[Any] | Mapping[Any, Any], *, occasions: int | None = None, name: str | None = None
    ) -> Self:
        """A sample from one count per class, or a mapping of classes to counts. Zeros are ignored.

        >>> Sample.from_counts([5, 1, 1, 2, 0]).observed
        4
        """
        return cls.from_frequencies(tally(counts), occasions=occasions, name=name)

    @classmethod
    def from_frequencies(
        cls,
        frequencies: Mapping[int, int],
        *,
        abundant: int = 0,
        individuals: int | None = None,
        occasions: int | None = None,
        lumped_above: int | None = None,
        occasion_totals: Iterable[int] | None = None,
        name: str | None = None,
    ) -> Self:
        """A sample from `{j: the number of classes seen j times}`. An entry for j = 0 is ignored.

        `abundant` more classes were seen more than `lumped_above` times, which defaults to the largest j given.

        >>> Sample.from_frequencies({1: 118, 2: 74}, abundant=428).observed
        620
        """
        if not hasattr(frequencies, "items"):
            raise DataError("Frequencies must be a mapping such as {1: 118, 2: 74}. For a list, use from_counts.")
        rows = sorted(
            (whole(j, "A frequency"), whole(f, f"The number of classes at frequency {j}"))
            for j, f in frequencies.items()
        )
        if len(dict(rows)) < len(rows):
            raise DataError("A frequency is listed twice.")
        table = {j: f for j, f in rows if j and f}
        largest = max(table, default=0)
        counted = sum(j * f for j, f in table.items())

        abundant = whole(abundant, "abundant")
        if not abundant:
            lumped_above = None
        else:
            last = rows[-1][0] if rows else 0
            lumped_above = last if lumped_above is None else whole(lumped_above, "lumped_above")
            if lumped_above < largest:
                raise DataError(f"The lumped tail starts at {lumped_above + 1}, but frequency {largest} is listed too.")
            largest = lumped_above + 1
            counted += abundant * largest

        if individuals is not None:
            individuals = whole(individuals, "individuals")
            if individuals < counted or (individuals > counted and not abundant):
                total = f"at least {counted}" if abundant else counted
                raise DataError(f"individuals is {individuals}, but the counts add up to {total}.")
        elif not abundant:
            individuals = counted

        totals = None if occasion_totals is None else tuple(whole(n, "An occasion's total") for n in occasion_totals)
        if occasions is None and totals is not None:
            occasions = len(totals)
        if occasions is not None:
            occasions = whole(occasions, "occasions")
            if occasions == 0:
                raise DataError("occasions must be at least 1.")
            if largest > occasions:
                raise DataError(
                    f"A count of {largest} exceeds the {occasions} occasions, so these look like abundances. "
                    "Give occasions only where each count is the number of occasions on which a class was seen."
                )
        observed = sum(table.values()) + abundant
        if totals is not None:
            individuals = sum(totals) if individuals is None else individuals
            if len(totals) != occasions or not counted <= sum(totals) == individuals or max(totals) > observed:
                raise DataError(
                    f"occasion_totals needs {occasions} numbers, each at most the {observed} classes observed, "
                    f"that add up to the {max(individuals, counted)} times that a class was seen."
                )
        name = None if name is None else str(name)
        return cls(table, name, observed, individuals, abundant, lumped_above, occasions, occasion_totals=totals)

    @classmethod
    def from_histories(
        cls,
        histories: Mapping[str, int],
        *,
        occasion_names: Iterable[str] | None = None,
        marked: bool = True,
        name: str | None = None,
    ) -> Self:
        """Incidence data from `{history: the number of classes that had it}`. A history of only 0s is ignored.

        The classes are taken for individuals. For species and other kinds, pass `marked=False`.

        >>> lists = Sample.from_histories({"10": 180, "01": 10, "11": 20})
        >>> dict(lists.frequencies), lists.occasion_totals
        ({1: 190, 2: 20}, (200, 30))
        """
        if not hasattr(histories, "items") or not len(histories):
            raise DataError("Histories must be a mapping such as {'10': 180, '01': 10, '11': 20}.")
        kept = {}
        frequencies: Counter[int] = Counter()
        occasions = len(str(next(iter(histories.items()))[0]))
        for history, number in histories.items():
            if not isinstance(history, str) or history.strip("01") or len(history) != occasions:
                raise DataError(f"{history!r} is not a history. Each is text, with a 0 or a 1 for every occasion.")
            if (classes := whole(number, f"The number with the history {history}")) and "1" in history:
                kept[history] = classes
                frequencies[history.count("1")] += classes
        totals = [sum(n for history, n in kept.items() if history[i] == "1") for i in range(occasions)]
        sample = cls.from_frequencies(frequencies, occasion_totals=totals, name=name)
        names = _names_of_occasions(occasion_names, occasions)
        return replace(sample, _histories=kept, occasion_names=names, marked=bool(marked))

    @classmethod
    def from_table(
        cls,
        table: Any,
        *,
        samples_in: Literal["columns", "rows"] = "columns",
        names: Iterable[Any] | None = None,
        occasions: int | None = None,
    ) -> list[Self]:
        """One sample for each column, or each row, of a table of counts. A sparse table is never made dense.

        Every cell must be a count, bar a frame's first column of labels. `unseen.read` takes less regular frames.

        Args:
            table: A numpy array, a scipy sparse matrix, a pandas frame, a `biom.Table` or a list of rows.
            samples_in: Which way the samples run.
            names: One for each sample. The default is the table's own labels, or else "1", "2" and so on.
            occasions: For incidence data, the number of occasions that each count is out of.

        >>> [sample.observed for sample in Sample.from_table([[1, 0], [2, 5], [1, 1]])]
        [3, 2]
        """
        return samples_of(cls, matrix(table, samples_in, names), occasions)

    @classmethod
    def from_dict(cls, stored: Mapping[str, Any]) -> Self:
        """The sample that `to_dict` gave, checked as any other input is."""
        if not isinstance(stored, Mapping) or not isinstance(stored.get("frequencies"), Mapping):
            raise DataError('A stored sample is a mapping such as {"frequencies": {"1": 118, "2": 74}}.')
        facts = dict(stored)
        if (version := facts.pop("format_version", 1)) not in (1, 2):
            raise DataError(f"The sample has format_version {version!r}, and this version of unseen reads 1 and 2.")
        table = facts.pop("frequencies")
        for key in facts:
            if key not in (*_STORED_FACTS, *_FURTHER_FACTS):
                raise DataError(unknown("key of a stored sample", key, (*_STORED_FACTS, *_FURTHER_FACTS)))
        # JSON's keys are text.
        frequencies = {int(j) if str(j).isdecimal() and len(str(j)) < 100 else j: f for j, f in table.items()}
        if len(frequencies) < len(table):
            raise DataError("A frequency is listed twice.")
        names, histories, marked, group, warnings = (facts.pop(key, None) for key in _FURTHER_FACTS[1:])
        sample = cls.from_frequencies(frequencies, **facts)
        if histories is not None:
            told = cls.from_histories(histories, name=sample.name)
            if told != sample or sample.occasion_totals not in (None, told.occasion_totals):
                raise DataError("The histories of the stored sample do not add up to its frequencies and totals.")
            sample = told
        try:
            caveats = tuple(Caveat(str(warning["code"]), str(warning["message"])) for warning in warnings or ())
        except (TypeError, KeyError):
            raise DataError("Each warning of a stored sample has a code and a message.") from None
        names = _names_of_occasions(names, sample.occasions)
        group = None if group is None else str(group)
        return replace(sample, occasion_names=names, marked=marked is True, group=group, warnings=caveats)

    def to_dict(self) -> dict[str, Any]:
        """The sample as plain values for JSON: all that it knows, and a version.

        >>> Sample.from_counts([5, 1, 1], name="pond").to_dict()
        {'format_version': 1, 'frequencies': {'1': 2, '5': 1}, 'name': 'pond'}
        """
        needed = _STORED_FACTS if self.abundant else ("name", "occasions")
        facts = {fact: getattr(self, fact) for fact in needed if getattr(self, fact) is not None}
        values = (
            list(self.occasion_totals or ()),
            list(self.occasion_names or ()),
            dict(self.histories or {}),
            self.marked,
            self.group,
            [dict(vars(warning)) for warning in self.warnings],
        )
        further = {fact: value for fact, value in zip(_FURTHER_FACTS, values, strict=True) if value}
        frequencies = {str(j): f for j, f in self._table.items()}
        return {"format_version": 2 if further else 1, "frequencies": frequencies, **facts, **further}

    @property
    def frequencies(self) -> Mapping[int, int]:
        """`{j: f_j}` for the frequencies that occur, in ascending order. Read-only."""
        return MappingProxyType(self._table)

    @property
    def histories(self) -> Mapping[str, int] | None:
        """`{"0110": the number of classes found on just those occasions}`, if that is known. Read-only."""
        return None if self._histories is None else MappingProxyType(self._histories)

    @property
    def kind(self) -> DataKind:
        """`incidence` if the sample has occasions, else `abundance`."""
        return "abundance" if self.occasions is None else "incidence"

    def f(self, j: int) -> int:
        """The number of classes known to have been seen exactly j times."""
        return self._table.get(j, 0)

    def __repr__(self) -> str:
        facts = ("name", "observed", "individuals", "abundant", "occasions")
        shown = (f"{fact}={getattr(self, fact)!r}" for fact in facts if fact == "observed" or getattr(self, fact))
        return f"Sample({', '.join(shown)})"


def _table_of(pairs: Integers) -> dict[int, int]:
    return dict(zip(*pairs.tolist(), strict=True))


# A sample from a matrix keeps its frequencies as an array, which is all that a Batch needs. The dict would cost more
# than a formula does, so it is made at first use. A dataclass would take this for a default if it were in the class.
_on_first_use = cached_property(lambda sample: _table_of(sample._pairs))
_on_first_use.__set_name__(Sample, "_table")
Sample._table = _on_first_use  # type: ignore[assignment]


def pairs_of(samples: Iterable[Sample]) -> list[Integers] | None:
    """Each sample's ascending j above its f_j, if all are from matrices. Those have no occasions or lumped tail."""
    try:
        return list(map(attrgetter("_pairs"), samples))
    except AttributeError:
        return None


def samples_of(cls: type[AnySample], counts: Matrix, occasions: int | None = None) -> list[AnySample]:
    if occasions is None and cls is Sample:
        return _with_pairs(cls, counts)
    samples = []
    for name, pairs, _, _ in tallies(counts):
        try:
            samples.append(cls.from_frequencies(_table_of(pairs), occasions=occasions, name=name))
        except DataError as error:
            raise DataError(f"Sample {name!r}: {error}") from None
    return samples


def _with_pairs(cls: type[AnySample], counts: Matrix) -> list[AnySample]:
    blank = {key: value for key, value in vars(cls.from_frequencies({})).items() if key != "_table"}
    samples = []
    for name, pairs, observed, individuals in tallies(counts):
        facts = blank.copy()
        facts["_pairs"], facts["name"], facts["observed"], facts["individuals"] = pairs, name, observed, individuals
        samples.append(sample := object.__new__(cls))
        object.__setattr__(sample, "__dict__", facts)
    return samples


def _names_of_occasions(names: Any, occasions: int | None) -> tuple[str, ...] | None:
    if names is None:
        return None
    found = tuple(map(str, names)) if isinstance(names, Iterable) and not isinstance(names, str) else ()
    if len(found) != occasions:
        raise DataError(f"occasion_names needs a name for each of the {occasions or 0} occasions.")
    return found


def warned(sample: Sample, warnings: Iterable[Caveat]) -> Sample:
    """The sample with these warnings too. Of those with one code, the first is kept."""
    kept: dict[str, Caveat] = {}
    for warning in (*sample.warnings, *warnings):
        kept.setdefault(warning.code, warning)
    return sample if len(kept) == len(sample.warnings) else replace(sample, warnings=tuple(kept.values()))
