"""Sorting a study's samples into groups, and making one sample of each."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from . import _combining
from ._errors import DataError, UsageError
from ._sample import Sample, warned
from ._table import Origin, Table, is_missing, stacked
from ._words import listed, second_spelling, unknown

_MOST_NAMED = 20
LOOSE = Origin("the samples", "pooled")  # The origin of a sample that no file or table came with.


class Member(NamedTuple):
    sample: Sample
    origin: Origin


def grouped(members: Sequence[Member], by: str, notes: list[str]) -> list[Member]:
    """The samples that have a value in this column, each with that as its `group`. `a+b` crosses two columns."""
    columns = _columns(members, by)
    for column in columns:
        members = _divided(members, column)
    kept, lacking = [], []
    for sample, origin in members:
        values = [origin.facts.get(column, "") for column in columns]
        if any(map(is_missing, values)):
            lacking.append(sample.name or origin.stem)
        else:
            kept.append(Member(replace(sample, group=" ".join(values)), replace(origin, by="+".join(columns))))
    if not kept:
        raise DataError(f"No sample has a value for {by}.")
    if lacking:
        notes.append(f"Left out, since they have no {by}: {listed(lacking, most=_MOST_NAMED)}.")
    if warning := second_spelling(dict.fromkeys(str(sample.group) for sample, _ in kept), "groups"):
        notes.append(warning.message)
        return [Member(warned(sample, [warning]), origin) for sample, origin in kept]
    return kept


def _columns(members: Sequence[Member], by: str) -> list[str]:
    if not isinstance(by, str):
        raise UsageError(f"by names a column, or several as in 'site+year'. It was {by!r}.")
    known = dict.fromkeys(column for _, origin in members for column in origin.facts)
    for table in {origin.table for _, origin in members}:
        known |= dict.fromkeys(table.records.columns if table and table.records else ())
    if not known:
        raise UsageError(
            f"There is no column {by!r}: nothing here describes the samples. Name a table that does with --metadata "
            "(metadata= in Python)."
        )
    columns = []
    for name in [by] if by in known else map(str.strip, by.split("+")):
        matches = [name] if name in known else [column for column in known if column.casefold() == name.casefold()]
        if len(matches) != 1:
            raise UsageError(unknown("column", name, known))
        columns += matches
    return columns


def _divided(members: Sequence[Member], column: str) -> list[Member]:
    """The members, with a sample whose records differ in this column cut into one for each value."""
    parts: dict[Table, dict[int, list[Member]]] = {}
    found = []
    for sample, origin in members:
        table = origin.table
        if column in origin.facts or not (table and table.records and column in table.records.columns):
            found.append(Member(sample, origin))
            continue
        if table not in parts:
            parts[table] = _parts(table, column)
        for part, place in parts[table][origin.row]:
            whole = replace(origin, table=place.table, row=place.row, facts={**place.facts, **origin.facts})
            found.append(Member(warned(replace(part, occasions=sample.occasions), sample.warnings), whole))
    return found


def _parts(table: Table, column: str) -> dict[int, list[Member]]:
    """By the row of each whole sample."""
    assert table.records is not None
    records, pairs = table.records.split(column)
    finer, facts = replace(table, cells=records.tabulated(), records=records), records.constant()
    parts: dict[int, list[Member]] = {}
    for row, sample in enumerate(Sample.from_table(finer.cells, samples_in="rows", names=records.samples.levels)):
        origin = Origin("", "", finer, row, {name: values[row] for name, values in facts.items()})
        parts.setdefault(pairs[row][0], []).append(Member(sample, origin))
    return parts


def combined(members: Sequence[Member], by: str | None, incidence: bool, notes: list[str]) -> list[Member]:
    """One sample for each group; or without `by`, for each assemblage."""
    for sample, origin in members:
        if origin.source == LOOSE.source:
            raise DataError(
                f"The sample {sample.name!r} came without the table of its classes, so it cannot be combined. "
                "To choose among a Study's samples, slice it or use unseen.read(study, samples=[...])."
            )
        if origin.table is None:
            raise DataError(
                f"{origin.source} says how many classes were seen how often, but not which, so its samples cannot be "
                f"{'turned into incidence data' if incidence else 'pooled'}. That needs a table of classes by samples."
            )
        if incidence and sample.occasions is not None:
            raise DataError(f"{origin.source} holds incidence data already.")
    groups: dict[str | None, list[Member]] = {}
    for member in members if by is None else grouped(members, by, notes):
        assert member.origin.table is not None
        groups.setdefault(member.origin.table.assemblage if by is None else member.sample.group, []).append(member)
    if incidence:
        groups = _with_occasions(groups, by, notes)
    if by is None:
        found = [one for name, group in groups.items() for one in _each_as_one({name: group}, incidence)]
    else:
        found = _each_as_one(groups, incidence)
    sizes = {str(one.sample.name): len(group) for one, group in zip(found, groups.values(), strict=True)}
    notes += _told(sizes, by, incidence)
    if len({origin.source for _, origin in members}) > 1:
        notes.append("Classes are matched between files by their names.")
    return found


def _with_occasions(
    groups: dict[str | None, list[Member]], by: str | None, notes: list[str]
) -> dict[str | None, list[Member]]:
    """The groups that have two samples or more."""
    kept = {name: group for name, group in groups.items() if len(group) > 1}
    if lone := [name for name in groups if name not in kept]:
        origin = groups[lone[0]][0].origin
        if not kept:
            raise DataError(f"{origin.source}: --incidence needs two samples or more{_remedy(origin, by)}")
        notes.append(f"Left out, since one sample makes no incidence data: {listed(lone, most=_MOST_NAMED)}.")
    return kept


def _remedy(origin: Origin, by: str | None) -> str:
    records = origin.table and origin.table.records
    if by is not None and records and (varying := [name for name in records.columns if name not in origin.facts]):
        return (
            f" for each {by}. Say which column tells its occasions apart, as in --columns 'sample={by}+{varying[0]}'. "
            f"These vary within it: {listed(varying, most=8)}."
        )
    return f" for each {by}." if by else ". If each count is a number of occasions already, use --occasions."


def _each_as_one(groups: dict[str | None, list[Member]], incidence: bool) -> list[Member]:
    """A sample for each group, all on one table of their own."""
    cells, classes = stacked([origin for group in groups.values() for _, origin in group])
    combine = _combining.as_occasions if incidence else _combining.pooled
    made, rows, start = [], [], 0
    for name, group in groups.items():
        samples, origins = zip(*group, strict=True)
        first, own = origins[0], cells if len(groups) == 1 else cells[start : start + len(group)]
        start += len(group)
        try:
            if len({sample.kind for sample in samples}) > 1:
                raise DataError("abundances and incidence data cannot be combined.")
            sample, counts = combine(samples, own, name or (first.stem if _of_one_table(origins) else "pooled"))
        except DataError as error:
            raise DataError(f"{first.source}: {error}") from None
        facts = {key: value for key, value in first.facts.items() if all(o.facts.get(key) == value for o in origins)}
        shared = samples[0].group if len({member.group for member in samples}) == 1 else None
        whole = replace(first, facts=facts, by=shared and first.by, pooled=sum(origin.pooled for origin in origins))
        made.append(Member(replace(sample, group=shared), whole))
        rows.append(counts.astype(np.min_scalar_type(-counts.max(initial=0) - 1)))
    table = Table(np.array(rows), classes)
    return [Member(sample, replace(origin, table=table, row=row)) for row, (sample, origin) in enumerate(made)]


def _of_one_table(origins: Sequence[Origin]) -> bool:
    return len({origin.table for origin in origins}) == 1


def _told(sizes: dict[str, int], by: str | None, incidence: bool) -> list[str]:
    if by is not None:
        each = listed((f"{name} ({size})" for name, size in sizes.items()), most=12)
        return [f"{'Incidence data' if incidence else 'Pooled'} by {by}, with the number of samples in each: {each}."]
    if incidence:
        return [
            f"{name!r} is incidence data: in how many of {n} samples each class was seen." for name, n in sizes.items()
        ]
    return [f"{name!r} pools {size} sample{'s' * (size > 1)}." for name, size in sizes.items()]
