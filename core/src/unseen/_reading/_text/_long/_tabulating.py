"""Reading a long table, once its columns' roles are known."""

import shlex
from dataclasses import replace

import numpy as np

from ...._contract._file_format import CountTable
from ...._data._errors import DataError
from ...._data._records import Coded
from ...._data._words import listed
from ..._classes import note_spellings
from .. import _headings
from .._cells import is_absent, is_present
from .._codes import BLANK, Codes
from .._columns import Column, Table, combinations, described, joint_names, named
from .._counting import counts_of
from ._candidates import Roles

NOT_RECORDED = ("", "NA", "N/A", "#N/A", "NaN", "NULL", "<NA>", "-", "?")


def read_long(table: Table, roles: Roles) -> CountTable:
    account, counted = table.account, roles.count
    others = [column for column in table.columns if column not in (*roles.sample, *roles.kind, *counted)]
    table.labels, table.numbers = [*roles.sample, *roles.kind, *others], counted
    _drop_nameless_samples(table, roles)
    blank = _lacking(roles.kind) if roles.kind else np.zeros(len(table.lines), bool)
    for column in counted if blank.any() else ():
        # A row that says nothing was found has no count either.
        column.cells.codes[blank & column.among(NOT_RECORDED)] = 0
        table.refresh(column)
    counts = counts_of(table, blanks=True).sum(axis=0, dtype=np.int64) if roles.count else np.ones(len(blank), np.int64)
    status = next(filter(_is_status, others), None)
    if status and (absent := status.among(filter(is_absent, status.words))).any():
        account.note(f"Rows that {status} marks as absent count nothing: {absent.sum():,} of them.")
        counts[absent] = 0
    if lost := np.count_nonzero(counts[blank]):
        account.note(
            f"Rows that name no class are left out: {lost:,} of them, from line {table.lines[blank & (counts > 0)][0]}."
        )
    if blank.all():
        raise table.error(0, roles.kind[-1], "the name is missing, as on every line.")
    found = _tabulated(table, roles, others, counts, blank)

    parts = {"sample": roles.sample, "class": roles.kind, "count": counted}
    where = listed(f"the {role} in {listed(columns)}" for role, columns in parts.items() if columns)
    account.notes.insert(
        0, f"Read as a long table, with {where}.{'' if roles.count else ' Each row is one individual.'}"
    )
    if unused := [column for column in others if column is not status and column.heading != ""]:
        account.note(f"Not used: {named(unused)}. --by can group by {'it' if len(unused) == 1 else 'any of them'}.")
    if counted and roles.kind:
        _remark_on_counts(table, roles)
    if not (table.settings.columns or {}).get("sample"):
        _doubt_numbered_samples(table, roles, others)
    account.of_words = any(_headings.names_words(column.name) for column in roles.kind)
    note_spellings(found.samples or (), "samples", account)
    note_spellings(found.classes or (), "classes", account)
    table.say_roles(
        {column: f"the {role}" for role, columns in parts.items() for column in columns}
        | ({status: "present or absent"} if status else {})
    )
    return found


def _tabulated(table: Table, roles: Roles, others: list[Column], counts: Codes, blank: Codes) -> CountTable:
    samples = joint_names(roles.sample) if roles.sample else None
    classes = joint_names(roles.kind) if roles.kind else Coded.of(list(map(str, table.lines)))
    if blank.any():
        # These rows stay, with a count of 0, since a sample that found nothing is a sample still.
        codes, kept = Coded.ranked(np.where(blank, classes.codes[~blank][0], classes.codes))
        classes, counts = Coded(codes, [classes.levels[code] for code in kept.tolist()]), counts * ~blank
    # A column with a value for every row, such as an id, groups nothing.
    grouping = [column for column in others if column.repeats or len(table.lines) < 1000]
    columns = {name: column.coded for name, column in described([*roles.sample, *grouping]).items()}
    try:
        found = CountTable.from_records(samples, classes, counts, columns=columns)
    except DataError as error:
        raise DataError(f"{table.source}: {error}") from None
    return found if roles.kind else replace(found, classes=None)


def _lacking(columns: list[Column]) -> Codes:
    """The rows that have none of these."""
    return np.asarray(np.all([column.among(NOT_RECORDED) for column in columns], axis=0))


def _drop_nameless_samples(table: Table, roles: Roles) -> None:
    if not roles.sample or not (lacking := _lacking(roles.sample)).any():
        return
    rows = np.flatnonzero(lacking)
    if 2 * len(rows) > len(lacking):
        cause = "the name is missing, as on most lines. If the rows are all one sample, use --columns sample=none."
        raise table.error(int(rows[0]), roles.sample[-1], cause)
    left_out = f"Rows that name no sample are left out: {len(rows):,} of them, from line {table.lines[rows[0]]}."
    table.account.note(left_out)
    table.account.warn("rows-left-out", f"{left_out} To take all the rows as one sample, use --columns sample=none.")
    table.drop_rows(rows)


def _is_status(column: Column) -> bool:
    words = {word.lower() for word in column.words} if len(column.words) < 7 else set()
    if not words or not all(is_present(word) or is_absent(word) for word in words):
        return False
    return (
        words <= {"present", "absent"} and len(words) == 2 and _headings.names_status(column.name)
    ) or _headings.names_presence(column.name)


def _remark_on_counts(table: Table, roles: Roles) -> None:
    height, pairs = len(table.lines), combinations([*roles.sample, *roles.kind])
    if height > pairs:
        table.account.note(f"Rows that repeat a sample's class are added to it: {height - pairs} of them.")
    # A melted table has a row for every sample and class, blank where there were none. Records list what was found.
    melted = height >= (combinations(roles.sample) if roles.sample else 1) * combinations(roles.kind)
    blanks = np.count_nonzero((table.codes() == BLANK).all(axis=1))
    if blanks and not (melted and height == pairs) and table.settings.missing is None:
        table.account.warn(
            "blank-counts",
            f"{blanks:,} rows name a class but give no count, and were read as 0. If those classes were present, "
            "fill the counts in, or use --incidence with --columns count=none. To confirm 0, use --missing zero.",
        )


def _doubt_numbered_samples(table: Table, roles: Roles, others: list[Column]) -> None:
    """Plot 1 of one block is seldom plot 1 of another, though it is the same plot in another month."""
    if len(roles.sample) != 1 or roles.sample[0].words:
        return
    (sample,) = roles.sample
    for column in others:
        outer = column.position < sample.position and column.repeats and not _headings.names_time(column.name)
        if outer and combinations([column, sample]) > len(sample.distinct):
            both = shlex.quote(f"sample={column.argument}+{sample.argument}")
            alone = shlex.quote(f"sample={sample.argument}")
            message = (
                f"The numbers in {sample} recur under several values of {column}, and each was taken as one sample. "
                f"If they are numbered within those, use --columns {both}; if not, --columns {alone}."
            )
            table.account.warn("guessed-samples", message)
            return
