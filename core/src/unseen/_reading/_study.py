"""From what the files hold to the samples asked for: choosing them, pooling them, and making incidence data."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from typing import Any

import numpy as np

from .._counts import LARGEST
from .._errors import DataError, UsageError, unknown
from .._reader import CountTable
from .._sample import Sample

_SMALL = 2000  # cells; plain Python tallies fewer in less time than the fast way takes to load


@dataclass
class Group:
    """Samples of one file, with the table that they came from if it tells their classes apart."""

    source: str
    stem: str
    samples: list[Sample]
    table: CountTable | None = None
    rows: Sequence[int] = ()


def group(source: str, stem: str, part: Sample | CountTable) -> Group:
    if isinstance(part, Sample):
        return Group(source, stem, [part if part.name is not None else replace(part, name=stem)])
    counts = part.counts.tocsr() if hasattr(part.counts, "tocsr") else part.counts
    height = counts.shape[0] if hasattr(counts, "shape") else len(counts)
    names = [stem] if part.samples is None and height == 1 else part.samples
    try:
        if isinstance(counts, np.ndarray) and counts.ndim == 2 and counts.size < _SMALL and _are_counts(counts, names):
            numbered = names if names is not None else map(str, range(1, height + 1))
            samples = [Sample.from_counts(row, name=name) for row, name in zip(counts.tolist(), numbered, strict=True)]
        else:
            samples = Sample.from_table(counts, samples_in="rows", names=names)
    except (DataError, UsageError) as error:
        raise DataError(f"{source}: {error}") from None
    if part.occasions is not None:
        samples = [described(source, s, n, None) for s, n in zip(samples, part.occasions, strict=True)]
    return Group(source, stem, samples, replace(part, counts=counts), range(height))


def _are_counts(counts: Any, names: Sequence[str] | None) -> bool:
    """Whether nothing is wrong that `from_table` would explain better."""
    return bool(counts.dtype == np.int64 and (counts >= 0).all()) and (names is None or len(names) == len(counts))


def described(source: str, sample: Sample, occasions: int | None, individuals: int | None) -> Sample:
    """The sample, with what the user knows and the file does not say."""
    if occasions is None and individuals is None:
        return sample
    try:
        return Sample.from_frequencies(
            sample.frequencies,
            abundant=sample.abundant,
            lumped_above=sample.lumped_above,
            individuals=sample.individuals if individuals is None else individuals,
            occasions=sample.occasions if occasions is None else occasions,
            name=sample.name,
        )
    except DataError as error:
        raise DataError(f"{source}, sample {sample.name!r}: {error}") from None


def distinguish(groups: list[Group]) -> None:
    """A name that occurs in two files gains the file's."""
    uses = Counter(name for _, name in {(g.source, sample.name) for g in groups for sample in g.samples})
    for g in groups:
        g.samples = [replace(s, name=f"{g.source}:{s.name}") if uses[s.name] > 1 else s for s in g.samples]


def choose(groups: list[Group], patterns: Collection[str]) -> list[Group]:
    """The samples of these names, in the files' order. What is no sample's name is tried as a pattern."""
    names = {str(sample.name) for g in groups for sample in g.samples}
    wanted = set()
    for pattern in patterns:
        matches = {pattern} if pattern in names else {name for name in names if fnmatchcase(name, pattern)}
        if not matches:
            message = unknown("sample", pattern, names)
            if len(message) > 400:
                message = f"There is no sample {pattern!r} among the {len(names)}, whose names are like {min(names)!r}."
            raise UsageError(message)
        wanted |= matches
    chosen = []
    for g in groups:
        if kept := [i for i, sample in enumerate(g.samples) if sample.name in wanted]:
            rows = [g.rows[i] for i in kept] if g.table else []
            chosen.append(replace(g, samples=[g.samples[i] for i in kept], rows=rows))
    return chosen


def combine(groups: list[Group], incidence: bool, notes: list[str]) -> list[Sample]:
    """One sample for each assemblage: its counts added up, or the number of samples in which each class was seen."""
    assemblages: dict[str | None, list[Group]] = {}
    for g in groups:
        if g.table is None:
            raise DataError(
                f"{g.source} says how many classes were seen how often, but not which, so its samples cannot be "
                f"{'turned into incidence data' if incidence else 'pooled'}. That needs a table of classes by samples."
            )
        assemblages.setdefault(g.table.assemblage, []).append(g)
    return [_combined(members, name, incidence, notes) for name, members in assemblages.items()]


def _combined(groups: list[Group], name: str | None, incidence: bool, notes: list[str]) -> Sample:
    samples = [sample for g in groups for sample in g.samples]
    source = groups[0].source
    name = name or (groups[0].stem if len(groups) == 1 else "pooled")
    if len({sample.kind for sample in samples}) > 1:
        raise DataError(f"{source}: abundances and incidence data cannot be combined.")
    if incidence:
        if samples[0].occasions is not None:
            raise DataError(f"{source} holds incidence data already.")
        if len(samples) < 2:
            raise DataError(
                f"{source}: --incidence needs two samples or more. If each count is a number of occasions already, "
                "use --occasions."
            )
        occasions: int | None = len(samples)
        notes.append(f"{name!r} is incidence data: in how many of {len(samples)} samples each class was seen.")
    else:
        if sum(sample.individuals or 0 for sample in samples) > LARGEST:
            raise DataError(f"{source}: the counts add up to more than 2^63 − 1.")
        occasions = sum(sample.occasions or 0 for sample in samples) or None
        notes.append(f"{name!r} pools {len(samples)} sample{'s' * (len(samples) > 1)}.")
    if len(groups) == 1:
        return Sample.from_counts(_class_totals(groups[0], incidence), occasions=occasions, name=name)
    totals: Counter[str] = Counter()
    for g in groups:
        classes = g.table.classes if g.table else None
        if classes is None or len(set(classes)) < len(classes):
            raise DataError(f"{g.source} does not give each class a name of its own, to match it in the other files.")
        totals.update({kind: n for kind, n in zip(classes, _class_totals(g, incidence).tolist(), strict=True) if n})
    notes.append("Classes are matched between files by their names.")
    return Sample.from_counts(totals, occasions=occasions, name=name)


def _class_totals(g: Group, incidence: bool) -> Any:
    assert g.table is not None
    counts = g.table.counts if hasattr(g.table.counts, "tocsr") else np.asarray(g.table.counts)
    if len(g.rows) < counts.shape[0]:
        counts = counts[list(g.rows)]
    return np.asarray((counts != 0 if incidence else counts).astype(np.int64).sum(axis=0)).ravel()
