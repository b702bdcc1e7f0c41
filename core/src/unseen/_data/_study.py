"""Samples, with what their file knew about them."""

from collections.abc import Iterable, Sequence
from typing import Any, Self, SupportsIndex, overload

from ._errors import DataError
from ._grouping import LOOSE, Member, combined
from ._nouns import Words, shared_words
from ._sample import Sample
from ._table import Stacked, stacked

_MOST_SHOWN = 10


class Study(list[Sample]):
    """A list of samples that also keeps their counts, the names of their classes, and their metadata.

    `unseen.read` makes one. However the list is sliced, sorted or joined, the rest follows it.

    Attributes:
        notes: How the file was read, and what was pooled or left out.
    """

    def __init__(self, samples: Iterable[Sample] = (), notes: Iterable[str] = (), words: Words | None = None) -> None:
        super().__init__(samples)
        self.notes = list(notes)
        self._known: list[Member] = samples._members() if isinstance(samples, Study) else []
        self._words: Words = words or (samples._words if isinstance(samples, Study) else Words())

    @classmethod
    def _of(cls, members: Sequence[Member], notes: Iterable[str], words: Words | None = None) -> "Study":
        study = cls((member.sample for member in members), notes, words)
        study._known = list(members)
        return study

    def _members(self, samples: Iterable[Sample] | None = None) -> list[Member]:
        # Equal samples may have different classes, so each is known by its identity.
        known = {id(member.sample): member for member in self._known}
        return [known.get(id(sample)) or Member(sample, LOOSE) for sample in (self if samples is None else samples)]

    def _stacked(self) -> Stacked | None:
        origins = [member.origin for member in self._members()]
        try:
            return stacked(origins) if origins and all(origin.table for origin in origins) else None
        except DataError:
            return None

    @property
    def counts(self) -> Any:
        """A new scipy sparse array, with a row for each sample and a column for each class.

        None where the classes cannot be told apart, as in a frequency table.
        """
        if (found := self._stacked()) is None:
            return None
        from scipy import sparse

        counts = sparse.csr_array(found.cells).astype("int64")
        counts.eliminate_zeros()
        return counts

    @property
    def classes(self) -> list[str] | None:
        """The names of the columns of `counts`, if the file has them."""
        found = self._stacked()
        return None if found is None or found.classes is None else list(found.classes)

    @property
    def metadata(self) -> dict[str, dict[str, str]]:
        """`{sample: {column: text}}`: the file's own columns that are not counts, joined with any `metadata`.

        A sample of which nothing is known has no entry. A pool keeps the columns in which its samples agree.
        """
        return {str(sample.name): dict(origin.facts) for sample, origin in self._members() if origin.facts}

    @property
    def by(self) -> str | None:
        """The column that gave every sample its `group`, if one did."""
        found = {origin.by for _, origin in self._members()}
        return found.pop() if len(found) == 1 else None

    @property
    def pooled(self) -> list[int]:
        """For each sample, how many were added up or taken as occasions to make it. 1 for one that is as read."""
        return [origin.pooled for _, origin in self._members()]

    @property
    def words(self) -> Words:
        """What text for people calls the classes and individuals: as told to `read`, or as the file shows."""
        if self._words == Words():
            return self._words
        names = {name for s, o in self._members() for name in (s.name, s.group, o.source, *o.facts, *o.facts.values())}
        return self._words.keeping(names)

    def pool(self, by: str | None = None) -> "Study":
        """The samples added up: into one, or into one for each value of the column `by`."""
        notes = list(self.notes)
        return Study._of(combined(self._members(), by, False, notes), notes, self._words)

    def incidence(self, by: str | None = None) -> "Study":
        """Incidence data with each sample as an occasion: one, or one for each value of the column `by`."""
        notes = list(self.notes)
        return Study._of(combined(self._members(), by, True, notes), notes, self._words)

    @overload
    def __getitem__(self, index: SupportsIndex) -> Sample: ...
    @overload
    def __getitem__(self, index: slice) -> "Study": ...
    def __getitem__(self, index: SupportsIndex | slice) -> "Sample | Study":
        if isinstance(index, slice):
            return Study._of(self._members(super().__getitem__(index)), self.notes, self._words)
        return super().__getitem__(index)

    def __add__(self, other: list[Any]) -> list[Any]:
        if not isinstance(other, Study):
            return super().__add__(other)
        notes, words = dict.fromkeys(self.notes + other.notes), shared_words(s._words for s in (self, other) if s)
        return Study._of(self._members() + other._members(), notes, words)

    def __iadd__(self, other: Iterable[Sample]) -> Self:  # type: ignore[override, misc]
        self.extend(other)
        return self

    def extend(self, samples: Iterable[Sample]) -> None:
        if isinstance(samples, Study):
            self._known = self._known + samples._members()
        super().extend(samples)

    def copy(self) -> "Study":
        return self[:]

    def __repr__(self) -> str:
        if len(self) <= _MOST_SHOWN:
            return super().__repr__()
        first = ",\n ".join(repr(self[i]) for i in range(_MOST_SHOWN // 2))
        return f"[{first},\n ... {len(self):,} samples in all]"
