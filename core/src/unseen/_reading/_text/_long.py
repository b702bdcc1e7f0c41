"""Long tables, with a row for each sample and class, or for each individual."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..._contract._file_format import CountTable
from ..._data._errors import DataError
from ..._data._words import listed
from . import _headings
from ._columns import Column, Table, described
from ._observations import NOT_RECORDED, note_spellings

_NAME_THEM = "Name its columns, as in --columns sample=site,class=species,count=n (columns= in Python)"


@dataclass
class Roles:
    """The columns of a long table. Several can make one name, as genus and species do."""

    sample: list[Column]
    kind: list[Column]
    count: Column | None


def long_roles(table: Table) -> Roles | None:
    """The roles of the columns, if this is a long table."""
    settings = table.settings
    if settings.layout not in (None, "long"):
        return None
    columns = sorted([*table.labels, *table.numbers], key=lambda column: column.position)
    given = {role: _find_all(table, name, columns) for role, name in (settings.columns or {}).items()}
    free = [column for column in columns if not any(column in chosen for chosen in given.values())]
    naming = free if settings.layout or given else [column for column in table.labels if column in free]
    samples = given.get("sample") or _sample_columns(naming)
    kinds = given.get("class") or _class_columns([column for column in naming if column not in samples])
    if not samples and not given and _leads_triples(columns, kinds, table):
        samples = columns[:1]
    rest = [column for column in table.numbers if column in free and column not in samples + kinds]
    amounts = [column for column in rest if _headings.names_amounts(column.heading or "")]
    counts = given.get("count", amounts or rest)
    if settings.layout is None and not given:
        if not _looks_long(table, samples, kinds, counts):
            return None
        if len(counts) == 1 and not amounts and kinds and _repeat_together(samples + kinds):
            raise DataError(
                f"{table.source}, {counts[0]}: these could be counts, or measurements of one individual a row. "
                f"Choose with --columns count={counts[0].position} or --columns count=none (columns= in Python)."
            )
    elif not given and not samples and not kinds and len(columns) in (2, 3):
        # With no headings to go by, the order is sample, class, count. Two columns lack the first or the last.
        count = columns.pop() if len(columns) == 3 or table.numbers else None
        return Roles(columns[:-1], columns[-1:], count)
    if not kinds:
        kinds = [column for column in table.labels if column in free and column not in samples][:2]
        kinds = kinds if len(kinds) == 1 else []
    if len(counts) > 1 or not (kinds or (counts and given)) or (len(samples) > 1 and "sample" not in given):
        raise DataError(
            f"{table.source} looks like a long table, with a row for each sample and class, but does not show which "
            f"column is which. {_NAME_THEM}; or use --layout table."
        )
    return Roles(samples, kinds, counts[0] if counts else None)


def _find_all(table: Table, name: str | int, columns: list[Column]) -> list[Column]:
    whole = isinstance(name, int) or any(column.heading == name for column in columns)
    if name == "none" and not whole:
        return []
    return [table.find(part, columns) for part in ([name] if whole else str(name).split("+"))]


def _sample_columns(columns: list[Column]) -> list[Column]:
    named = [column for column in columns if _headings.names_samples(column.heading or "")]
    return [column for column in named if "sample" in str(column.heading).lower()][:1] or named


def _class_columns(columns: list[Column]) -> list[Column]:
    """The finest of the columns that name classes. An epithet alone names no species."""
    named = [column for column in columns if _headings.names_kinds(column.heading or "")]
    if not named:
        return []
    finest = max(named, key=lambda column: (not _headings.names_rank(column.heading or ""), len(column.distinct)))
    genus = [column for column in columns if (column.heading or "").lower() == "genus"]
    return [*genus, finest] if str(finest.heading).lower() == "species" else [finest]


def _looks_long(table: Table, samples: list[Column], kinds: list[Column], counts: list[Column]) -> bool:
    repeated = any(column.repeats for column in samples)
    amounts = not counts or any(_headings.names_amounts(column.heading or "") for column in counts)
    if samples and kinds:
        return amounts or repeated
    if samples:
        # Plots within sites have a row each, and a column for each class.
        return repeated and (len(table.numbers) < 2 or amounts) and len(counts) < 2
    if not table.numbers:
        return bool(kinds) and _repeat_together(kinds)
    varied = [c for c in table.labels if len(c.distinct) > 1 and not _headings.names_rank(c.heading or "")]
    if len(table.numbers) > 1 or not all(column.repeats for column in table.labels):
        return False
    if kinds and kinds[-1] in varied and _repeat_together(kinds):
        raise DataError(
            f"{table.source} lists a class more than once, so it could be a long table. {_NAME_THEM}; "
            "or use --layout long to add up each class, or --layout counts to make each row a class."
        )
    if len(varied) > 1 and not kinds:
        raise DataError(
            f"{table.source} could be a long table, with a row for each sample and class, or one list of counts. "
            f"Choose with --layout counts, or --layout long for sample, class and count in that order. {_NAME_THEM}, "
            "for another order."
        )
    return False


def _repeat_together(columns: list[Column]) -> bool:
    return len(set(zip(*(column.cells for column in columns), strict=True))) < len(columns[0].cells)


def _leads_triples(columns: list[Column], kinds: list[Column], table: Table) -> bool:
    """Whether the columns are sample, class and count, though the first has a heading such as `habitat`."""
    first = columns[0]
    shaped = len(columns) == 3 and kinds == columns[1:2] and table.numbers == columns[2:]
    named = _headings.names_rank(first.heading or "") or _headings.names_labels(first.heading or "")
    return shaped and not named and first.repeats and kinds[0].repeats and not _repeat_together(columns[:2])


def read_long(table: Table, roles: Roles) -> CountTable:
    named = [*roles.sample, *roles.kind, *([roles.count] if roles.count else [])]
    others = sorted((c for c in (*table.labels, *table.numbers) if c not in named), key=lambda c: c.position)
    table.labels, table.numbers = [*roles.sample, *roles.kind], [roles.count] if roles.count else []
    counts = table.counts(blanks=True)[0] if roles.count else np.ones(len(table.lines), np.int64)
    samples = _names(table, roles.sample, counts.tolist()) if roles.sample else None
    classes = _names(table, roles.kind, counts.tolist()) if roles.kind else list(map(str, table.lines))
    try:
        found = CountTable.from_records(samples, classes, counts, columns=described([*roles.sample, *others]))
    except DataError as error:
        raise DataError(f"{table.source}: {error}") from None

    parts = [
        f"the {role} in {listed(map(str, columns))}"
        for role, columns in (("sample", roles.sample), ("class", roles.kind), ("count", table.numbers))
        if columns
    ]
    each = "" if roles.count else " Each row is one individual."
    table.notes.insert(0, f"Read as a long table, with {listed(parts)}.{each}")
    if roles.count and (extra := len(counts) - len(set(zip(samples or counts * 0, classes, strict=True)))):
        table.notes.append(f"Rows that repeat a sample's class are added to it: {extra} of them.")
    note_spellings(found.classes or (), table.notes)
    return found if roles.kind else replace(found, classes=None)


def _names(table: Table, columns: list[Column], counts: list[int]) -> Sequence[str]:
    names = columns[0].cells
    if len(columns) > 1:
        names = [" ".join(parts).strip() for parts in zip(*(column.cells for column in columns), strict=True)]
    for absent in filter(set(names).__contains__, ("", *NOT_RECORDED)):
        for row, name in enumerate(names):
            if name == absent and counts[row]:
                raise table.error(row, columns[-1], f"the name is missing{f' ({name!r})' if name else ''}.")
    return names
