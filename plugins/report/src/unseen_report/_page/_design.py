"""What the samples are: replicates in groups, pools, or each by itself. That decides what a row of a table is."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain
from typing import Self

from unseen import Caveat, Estimate, Study
from unseen.toolkit import figures, listed

from .._analysis import names
from .._text import counted
from ._blocks import Notice

_MOST_ROWS = 12  # With no groups, more samples than this are summed up first, and listed at the end.
_MOST_GROUPS_NAMED, _MOST_SAMPLES_NAMED = 12, 5
LONGEST_NAME = 60


@dataclass(frozen=True)
class Design:
    """The samples, and how the page sums them up.

    Attributes:
        by: What the groups are called. None if there are none.
        groups: The places of the samples over which each mean is taken. Empty where each sample is shown by itself.
        left_out: Each group's other samples, which have no estimate and are in none of its means.
    """

    samples: Study
    names: list[str]
    by: str | None
    groups: dict[str, list[int]]
    left_out: dict[str, list[int]] = field(default_factory=dict)

    @classmethod
    def of(cls, samples: Study) -> Self:
        groups = defaultdict(list)
        for place, sample in enumerate(samples):
            groups["No group" if sample.group is None else sample.group].append(place)
        by = (samples.by or "group") if any(sample.group is not None for sample in samples) else None
        if by is not None and len(groups) < len(samples):
            means = {name: groups[name] for name in sorted(groups, key=figures.natural)}
        else:
            means = {"All": list(range(len(samples)))} if by is None and len(samples) > _MOST_ROWS else {}
        return cls(samples, names(sample.name for sample in samples), by, means)

    def given(self, results: Sequence[Estimate]) -> Self:
        """One set of samples serves all of a group's means. A group with no estimate at all keeps what it observed."""
        groups, left_out = {}, {}
        for name, places in self.groups.items():
            answered = [place for place in places if results[place].estimate is not None]
            groups[name] = answered or [place for place in places if self.samples[place].observed]
            left_out[name] = sorted({*places} - {*groups[name]})
        return replace(self, groups=groups, left_out=left_out)

    def omission(self) -> str:
        """The sentence that says which samples are in no mean, if any."""
        places = sorted(chain.from_iterable(self.left_out.values()))
        why = "no estimate" if any(self.samples[place].observed for place in places) else "nothing observed"
        return f"All means leave out {counted(len(places), self.noun)} with {why} ({self.named(places)})." * bool(
            places
        )

    def named(self, places: Iterable[int]) -> str:
        return listed(
            (figures.shortened(self.names[place], LONGEST_NAME) for place in places), most=_MOST_SAMPLES_NAMED
        )

    @cached_property
    def pooled(self) -> bool:
        """Whether samples were added up, or taken as occasions."""
        return max(self.samples.pooled) > 1

    @property
    def as_occasions(self) -> bool:
        return self.pooled and [sample.occasions for sample in self.samples] == self.samples.pooled

    @property
    def rows_are_groups(self) -> bool:
        return self.pooled and self.by is not None and not self.groups

    @property
    def noun(self) -> str:
        return "group" if self.rows_are_groups else "pool" if self.pooled else "sample"

    @property
    def heading(self) -> str:
        """Of the column of names."""
        return str(self.by) if self.rows_are_groups else self.noun.capitalize()

    def grouping(self) -> str:
        """`2 groups by habitat: wood (4 samples) and hedge (5)`."""
        sizes = {name: len(places) + len(self.left_out.get(name, ())) for name, places in self.groups.items()}
        if not sizes:
            sizes = {str(sample.group): size for sample, size in zip(self.samples, self.samples.pooled, strict=True)}
        head = counted(len(sizes), "group") + f" by {self.by}" * (self.by != "group")
        if len(sizes) > _MOST_GROUPS_NAMED or max(sizes.values()) == 1:
            least, most = min(sizes.values()), max(sizes.values())
            return f"{head}, each of {f'{least:,} to ' * (least < most)}{counted(most, 'sample')}"
        noun = "sample" if self.rows_are_groups else self.noun
        each = [
            f"{figures.shortened(name, LONGEST_NAME)} ({f'{size:,}' if place else counted(size, noun)})"
            for place, (name, size) in enumerate(sizes.items())
        ]
        return f"{head}: {listed(each)}"

    def notices(self, warnings: Sequence[Sequence[Caveat]]) -> list[Notice]:
        """From each sample's warnings, each kind once, the commonest first."""
        kinds: dict[str, dict[int, str]] = defaultdict(dict)
        for place, own in enumerate(warnings):
            for warning in own:
                kinds[warning.code].setdefault(place, warning.message)
        notices = []
        for messages in sorted(kinds.values(), key=len, reverse=True):
            concerned = [figures.shortened(self.names[place], LONGEST_NAME) for place in messages]
            if len(concerned) == len(self.names):
                where = f"All {self.noun}s" if len(concerned) > 1 else ""
            else:
                where = f"{counted(len(concerned), self.noun)}: {listed(concerned, most=3)}"
            example = f"For example, {concerned[0]}: " if len(set(messages.values())) > 1 else ""
            notices.append(Notice(example + next(iter(messages.values())), where))
        return notices
