"""From what the files hold to the Study asked for: choosing samples, joining their metadata, and pooling them."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from fnmatch import fnmatchcase
from typing import Any

from .._contract._catalogues import Catalogues
from .._contract._file_format import CountTable
from .._data._errors import DataError, UsageError
from .._data._grouping import Member, combined, grouped
from .._data._nouns import Words, shared_words
from .._data._sample import Sample, warned
from .._data._study import Study
from .._data._words import unknown
from . import _content, _frames, _parts
from ._account import Account
from ._classes import settled
from ._metadata import Metadata
from ._settings import Settings
from ._source import FileSource, Part, read_in_memory
from ._vocabulary import shown_by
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
    words: str | Sequence[str] | None = None
    _shown: list[Words] = field(default_factory=list)
    _members: list[Member] = field(default_factory=list)

    def __post_init__(self) -> None:
        Words.of(self.words)  # A mistake should not wait for a large file.
        if self.settings.incidence and (self.pool or self.occasions is not None):
            other = "--pool adds their counts up" if self.pool else "--occasions is for counts that are so already"
            raise UsageError(f"--incidence turns samples into occasions, and {other}. Choose one.")
        if self.chosen is not None and not self.chosen:
            raise UsageError("The list of samples to keep is empty.")
        if self.metadata is not None:
            self.settings = replace(self.settings, described=self.metadata.columns())

    def add(self, given: Any) -> tuple[str, Account]:
        """Read a file, a table in memory or samples. Gives what it is called, and how it was read."""
        account = Account()
        if _content.is_file(given):
            name, content = _content.fetch(given)
            with _within_memory(name):
                parts = FileSource(name, content, self.settings, self.registry, account).read()
                members = self._members_of(name, _content.stem(name), parts, account)
        elif (study := _frames.as_samples(given)) is not None:
            name, members, account.notes = "the samples", study._members(), list(study.notes)
            account.words = study._words
        else:
            name, stem = ("the frame",) * 2 if hasattr(given, "to_csv") else ("the table", "table")
            with _within_memory(name), in_python_terms(account, getattr(getattr(given, "columns", None), "nlevels", 1)):
                parts = read_in_memory(name, given, self.settings, self.registry, account)
                members = self._members_of(name, stem, parts, account)
        self._shown.append(account.words)
        if account.warnings:
            members = [Member(warned(sample, account.warnings), origin) for sample, origin in members]
        self._keep(members)
        return name, account

    def _members_of(self, name: str, stem: str, parts: list[Part], account: Account) -> list[Member]:
        members = []
        for part in parts:
            if isinstance(part, CountTable):
                part = settled(part, self.settings.keep_unclassified, account)
            members += _parts.members(name, stem, part)
        classes = next((part.classes for part in parts if isinstance(part, CountTable)), None)
        account.words = shown_by(account.roles, None if classes is None else list(map(str, classes)), account.words)
        names = Counter(sample.name for sample, _ in members)
        if not names:
            raise DataError(f"{name} holds no samples.")
        if names.total() > len(names):
            account.note("{!r} names {} samples.".format(*names.most_common(1)[0]))
        if not self.settings.incidence and self.occasions is None and _are_presences([s for s, _ in members]):
            message = (
                "Every count is 0 or 1, so these look like presences, not numbers of individuals. If the samples are "
                "occasions or plots, use --incidence."
            )
            account.note(message)
            account.warn("presences", message)
        return members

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
        if self.pool or self.settings.incidence:
            members = combined(members, by, self.settings.incidence, notes)
        elif by is not None:
            members = grouped(members, by, notes)
            notes.append(f"Each sample is labelled with its {by}. For one result a group, add --pool or --incidence.")
        return Study._of(members, notes, Words.of(self.words, shared_words(self._shown)))

    def _described(self, members: list[Member]) -> list[Member]:
        if self.individuals is not None and len(members) > 1:
            raise UsageError(
                f"{members[0].origin.source} holds {len(members)} samples, and one number of individuals cannot "
                "serve them all."
            )
        if self.occasions is None and self.individuals is None:
            return members
        return [Member(_parts.described(o.source, s, self.occasions, self.individuals), o) for s, o in members]


@contextmanager
def _within_memory(name: str) -> Iterator[None]:
    try:
        yield
    except MemoryError:
        raise DataError(f"{name} is too large for this computer's memory.") from None


def _are_presences(samples: list[Sample]) -> bool:
    return (
        len(samples) > 1
        and any(s.observed for s in samples)
        and all(s.occasions is None and s.individuals == s.observed for s in samples)
    )


def _distinguished(members: list[Member]) -> list[Member]:
    """A name that occurs in two files gains the file's."""
    if len({origin.source for _, origin in members}) < 2:
        return members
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
