"""One sample, stored as a sparse frequency table."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import Any, Literal, Self

from ._counts import tally, whole
from ._errors import DataError, unknown

DataKind = Literal["abundance", "incidence"]

_STORED_FACTS = ("name", "abundant", "lumped_above", "individuals", "occasions")


@dataclass(frozen=True, repr=False)
class Sample:
    """The frequencies that occur in a sample, and how many classes had each.

    Build one with `from_counts` or `from_frequencies`, or many with `from_table`. A sample never changes.

    Attributes:
        name: What results call this sample.
        observed: The number of classes seen, the lumped tail included.
        individuals: The total of all counts. None if a lumped tail hides it and it was not given.
        abundant: The number of classes in the lumped tail, whose counts are unknown.
        lumped_above: The count that those classes exceed. None without a lumped tail.
        occasions: The number of sampling units or capture occasions, for incidence data.
    """

    # A compared field would have to be hashable, and a mapping proxy does not pickle.
    _table: dict[int, int] = field(hash=False)
    name: str | None
    observed: int
    individuals: int | None
    abundant: int
    lumped_above: int | None
    occasions: int | None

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
        return cls(table, None if name is None else str(name), observed, individuals, abundant, lumped_above, occasions)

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
        from ._tables import matrix
        from ._tally import tallies

        samples = []
        for name, frequencies, observed, individuals in tallies(matrix(table, samples_in, names)):
            if occasions is None:
                samples.append(cls(frequencies, name, observed, individuals, 0, None, None))
                continue
            try:
                samples.append(cls.from_frequencies(frequencies, occasions=occasions, name=name))
            except DataError as error:
                raise DataError(f"Sample {name!r}: {error}") from None
        return samples

    @classmethod
    def from_dict(cls, stored: Mapping[str, Any]) -> Self:
        """The sample that `to_dict` gave, checked as any other input is."""
        if not isinstance(stored, Mapping) or not isinstance(stored.get("frequencies"), Mapping):
            raise DataError('A stored sample is a mapping such as {"frequencies": {"1": 118, "2": 74}}.')
        facts = dict(stored)
        if (version := facts.pop("format_version", 1)) != 1:
            raise DataError(f"The sample has format_version {version!r}, and this version of unseen reads only 1.")
        table = facts.pop("frequencies")
        for key in facts:
            if key not in _STORED_FACTS:
                raise DataError(unknown("key of a stored sample", key, _STORED_FACTS))
        # JSON's keys are text.
        frequencies = {int(j) if str(j).isdecimal() and len(str(j)) < 100 else j: f for j, f in table.items()}
        if len(frequencies) < len(table):
            raise DataError("A frequency is listed twice.")
        return cls.from_frequencies(frequencies, **facts)

    def to_dict(self) -> dict[str, Any]:
        """The sample as plain values for JSON: the arguments of `from_frequencies` that it needs, and a version.

        >>> Sample.from_counts([5, 1, 1], name="pond").to_dict()
        {'format_version': 1, 'frequencies': {'1': 2, '5': 1}, 'name': 'pond'}
        """
        needed = _STORED_FACTS if self.abundant else ("name", "occasions")
        facts = {fact: getattr(self, fact) for fact in needed if getattr(self, fact) is not None}
        return {"format_version": 1, "frequencies": {str(j): f for j, f in self._table.items()}, **facts}

    @property
    def frequencies(self) -> Mapping[int, int]:
        """`{j: f_j}` for the frequencies that occur, in ascending order. Read-only."""
        return MappingProxyType(self._table)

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
