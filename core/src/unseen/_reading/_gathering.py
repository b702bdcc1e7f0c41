"""From what the files hold to the Study asked for: choosing samples, joining their metadata, and pooling them."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from fnmatch import fnmatchcase
from typing import Any

from .._contract._catalogues import Catalogues
from .._data._errors import DataError, UsageError
from .._data._grouping import Member, combined, grouped
from .._data._sample import Sample, warned
from .._data._study import Study
from .._data._words import unknown
from . import _content, _frames, _parts
from ._metadata import Metadata
from ._settings import Settings
from ._source import FileSource, read_in_memory
from ._wording import in_python_terms


@dataclass
class Gathering:
    """Takes files one by one, so that the command line can report a bad one and go on."""

    settings: Settings
    registry: Catalogues
    occasions: int | None = None
    individuals: int | None = None
    chosen: Sequence[str] | None = None
    metadata: Metadata | None = None
    pool: bool = False
    incidence: bool = False
    _members: list[Member] = field(default_factory=list)

    def __post_init__(self) -> None:
        if self.incidence and (self.pool or self.occasions is not None):
            other = "--pool adds their counts up" if self.pool else "--occasions is for counts that are so already"
            raise UsageError(f"--incidence turns samples into occasions, and {other}. Choose one.")
        if self.chosen is not None and not self.chosen:
            raise UsageError("The list of samples to keep is empty.")

    def add(self, given: Any) -> tuple[str, list[str]]:
        """Read a file, a table in memory or samples. Gives what it is called, and how it was read."""
        if _content.is_file(given):
            return self._add(given)
        if (study := _frames.as_samples(given)) is not None:
            self._keep(study._members())
            return "the samples", list(study.notes)
        header_lines = getattr(getattr(given, "columns", None), "nlevels", 1)
        try:
            name, notes = self._add(given)
        except (DataError, UsageError) as error:
            raise type(error)(in_python_terms(str(error), header_lines)) from None
        return name, [in_python_terms(note, header_lines) for note in notes if note != "Line 1 is the header."]

    def _add(self, given: Any) -> tuple[str, list[str]]:
        try:
            if _content.is_file(given):
                name, content = _content.fetch(given)
                reading = FileSource(name, content, self.settings, self.registry).read()
            else:
                name, reading = read_in_memory(given, self.settings, self.registry)
            stem = "table" if name == _frames.TABLE else _content.stem(name)
            members = [member for part in reading.parts for member in _parts.members(name, stem, part)]
        except MemoryError:
            raise DataError(f"{getattr(given, 'name', given)} is too large for this computer's memory.") from None
        notes, names = reading.notes, Counter(sample.name for sample, _ in members)
        if not names:
            raise DataError(f"{name} holds no samples.")
        if names.total() > len(names):
            notes.append("{!r} names {} samples.".format(*names.most_common(1)[0]))
        if not (self.pool or self.incidence) and self.occasions is None and _are_presences([s for s, _ in members]):
            notes.append("Every count is 0 or 1. If the samples are occasions or plots, use --incidence.")
        self._keep([Member(warned(sample, reading.warnings), origin) for sample, origin in members])
        return name, notes

    def _keep(self, members: list[Member]) -> None:
        self._members += members if self.chosen is not None else self._described(members)

    def study(self) -> Study:
        members, notes, by = _distinguished(self._members), list[str](), self.settings.by
        if not members:
            return Study()
        names = [str(sample.name) for sample, _ in members]
        if self.chosen is not None:
            members = self._described(_chosen(members, self.chosen))
            notes.append(f"Chosen: {len(members)} of {len(names)} samples.")
        if self.metadata is not None:
            members = self.metadata.joined(members, names, notes)
        if self.pool or self.incidence:
            members = combined(members, by, self.incidence, notes)
        elif by is not None:
            members = grouped(members, by, notes)
            notes.append(f"Each sample is labelled with its {by}. For one result a group, add --pool or --incidence.")
        return Study._of(members, notes)

    def _described(self, members: list[Member]) -> list[Member]:
        if self.individuals is not None and len(members) > 1:
            raise UsageError(
                f"{members[0].origin.source} holds {len(members)} samples, and one number of individuals cannot "
                "serve them all."
            )
        return [Member(_parts.described(o.source, s, self.occasions, self.individuals), o) for s, o in members]


def _are_presences(samples: list[Sample]) -> bool:
    return len(samples) > 1 and all(s.occasions is None and s.individuals == s.observed for s in samples)


def _distinguished(members: list[Member]) -> list[Member]:
    """A name that occurs in two files gains the file's."""
    uses = Counter(name for _, name in {(origin.source, sample.name) for sample, origin in members})
    return [Member(replace(s, name=f"{o.source}:{s.name}") if uses[s.name] > 1 else s, o) for s, o in members]


def _chosen(members: list[Member], patterns: Collection[str]) -> list[Member]:
    """The samples of these names, in the files' order. What is no sample's name is tried as a pattern."""
    names = {str(sample.name) for sample, _ in members}
    wanted = set()
    for pattern in patterns:
        matches = {pattern} if pattern in names else {name for name in names if fnmatchcase(name, pattern)}
        if not matches:
            message = unknown("sample", pattern, names)
            if len(message) > 200:
                message = f"There is no sample {pattern!r} among the {len(names)}, whose names are like {min(names)!r}."
            raise UsageError(message)
        wanted |= matches
    return [member for member in members if member.sample.name in wanted]
