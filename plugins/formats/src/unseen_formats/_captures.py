"""Capture histories: one character an occasion, 0 where the animal was not caught."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple

from pydantic import Field

import unseen

from ._common import Found, check_width, is_whole, lowered, opening, title_rows, trimmed

_COMMENT = r"(?s)/\*.*?\*/"
_DIRECTIVE = r"(?i)\s*(proc|glabel|time\s+interval|format)\b"
_HISTORY_HEADINGS = {"ch", "history", "histories", "capturehistory", "encounterhistory", "eh"}
NUMBER_HEADINGS = {"freq", "frequency", "count", "n", "number", "animals"}


class _Record(NamedTuple):
    line: int
    history: str
    fields: list[str]


def _animals(source: unseen.Source, record: _Record, field: int) -> int:
    # A negative number marks animals that were caught and not released. They were seen all the same.
    return source.counts([record.fields[field].removeprefix("-")], record.line, field + 2)[0]


def _sample(
    source: unseen.Source, records: Sequence[_Record], animals: Sequence[int], name: str | None
) -> unseen.Sample:
    histories: Counter[str] = Counter()
    for record, number in zip(records, animals, strict=True):
        histories[re.sub("[^0]", "1", record.history)] += number
    if never := histories["0" * len(records[0].history)]:
        source.note(f"Animals that were never caught are left out: {never}{f' of {name!r}' if name else ''}.")
    return unseen.Sample.from_histories(histories, name=name)


def _check(source: unseen.Source, records: Sequence[_Record]) -> None:
    if not records:
        raise source.error("it has no capture histories.")
    # A letter marks a state, and then it stands among zeros. On its own it is a word, such as NA.
    words = [record for record in records if record.history.isalpha()]
    if words and len(words) < len(records) and all(r.history.isalpha() or r.history.isdecimal() for r in records):
        raise source.error(f"{words[0].history[:40]!r} is not a capture history.", words[0].line)
    occasions = max(len(record.history) for record in records)
    for line, history, _ in records:
        if "." in history:
            raise source.error("a dot marks an occasion not sampled, and the methods need the same for all.", line)
        if not history.isalnum():
            raise source.error(f"{history[:40]!r} is not a capture history.", line)
        if len(history) < occasions:
            raise source.error(
                f"the history {history[:40]!r} is shorter than others, which have {occasions} occasions. A spreadsheet "
                "drops leading zeros unless the column is text. If these are counts, use --reader text.",
                line,
            )
    source.note(f"The capture histories have {occasions} occasions.")
    if states := set().union(*(record.history for record in records)) - {"0", "1"}:
        source.note(f"Every mark but 0 is a capture: {', '.join(sorted(states))}.")


class Mark(unseen.Reader):
    """Program MARK's .inp file of live encounters."""

    name = "mark"
    words = "individuals"
    citation = "Program MARK's help, Encounter Histories Format"

    class Options(unseen.Options):
        groups: int | None = Field(None, ge=1, description="How many of the numbers are groups, before any covariates.")
        merge: bool = Field(False, description="Make the groups one sample.")

    def recognises(self, source: unseen.Source) -> bool:
        if b";" not in source.head and b"/" not in source.head:
            return False
        text = opening(source)
        if re.match(r"(?i)\s*(/\*|proc\s+(title|chmatrix)\b)", text):
            return True
        statements = re.sub(_COMMENT, " ", text).split(";")[:-1][:5]
        records = [statement for statement in statements if not re.match(_DIRECTIVE, statement)]
        record = r"\s*[0-9A-Z.]{2,}(\s+-?[0-9.]+)+\s*"
        return bool(records) and all(re.fullmatch(record, r) and re.search(r"^\s*\S*[01]", r) for r in records)

    def read(self, source: unseen.Source, options: Options) -> Found:
        records = self._records(source)
        _check(source, records)
        for record in records:
            if len(record.fields) != len(records[0].fields) or not record.fields:
                cause = "each history needs the same numbers after it, and a semicolon after those."
                raise source.error(cause, record.line)
        # With twice the length, the histories are in the LDLD form, which has dead recoveries too.
        if (stated := _stated(source, "occasions")) not in (None, len(records[0].history)):
            raise source.error(f"it states {stated} occasions, but its histories have {len(records[0].history)}.")
        labels = {int(i): name.strip() for i, name in re.findall(r"(?i)glabel\s*\((\d+)\)\s*=([^;]*);", source.text)}
        groups = (
            options.groups or _stated(source, "groups") or max(labels, default=0) or _likely_groups(source, records)
        )
        width = len(records[0].fields)
        if groups > width:
            raise source.error(f"{groups} groups need as many numbers after each history.", records[0].line)
        if width > 1:
            source.note(
                f"Of the {width} numbers after each, {groups} count{'s' * (groups == 1)} the animals of a group, "
                "and any others are covariates; --reader mark:groups=N overrules that."
            )
        animals = [[_animals(source, record, group) for record in records] for group in range(groups)]
        if groups == 1 or options.merge:
            return [_sample(source, records, list(map(sum, zip(*animals, strict=True))), None)]
        return [_sample(source, records, each, labels.get(i, f"group {i}")) for i, each in enumerate(animals, 1)]

    @staticmethod
    def _records(source: unseen.Source) -> list[_Record]:
        text = source.text
        if (opened := text.find("/*", text.rfind("*/") + 1)) >= 0:
            raise source.error("this comment is never closed: is the file truncated?", text.count("\n", 0, opened) + 1)
        *statements, rest = re.sub(_COMMENT, lambda comment: " " + "\n" * comment[0].count("\n"), text).split(";")
        records, line = [], 1
        for statement in statements:
            if (words := statement.split()) and not re.match(_DIRECTIVE, statement):
                records.append(_Record(line + statement.count("\n", 0, statement.index(words[0])), words[0], words[1:]))
            line += statement.count("\n")
        if rest.strip():
            raise source.error(
                "the last semicolon is missing: is the file truncated?", line + rest.rstrip().count("\n")
            )
        return records


def _stated(source: unseen.Source, what: str) -> int | None:
    """`GROUPS=2`, in a comment or in `proc chmatrix`."""
    found = re.search(rf"(?i)\b{what}\s*=\s*(\d+)", source.text)
    return int(found[1]) if found else None


def _likely_groups(source: unseen.Source, records: Sequence[_Record]) -> int:
    """MARK asks its user, since the file does not say."""
    width = len(records[0].fields)
    numbers = [[field.removeprefix("-") for field in record.fields] for record in records]
    if width == 1:
        return 1
    # With a record for each animal, its group has a 1 and the others have 0.
    for groups in range(1, width + 1):
        if all(sorted(row[:groups]) == ["0"] * (groups - 1) + ["1"] for row in numbers):
            return groups
    # With a record for each history, there can be no covariates.
    released = [record.history for record in records if not any("-" in field for field in record.fields)]
    if len(set(released)) == len(released) and all(field.isdecimal() for row in numbers for field in row):
        return width
    raise source.error(
        f"the {width} numbers after each history could be groups or covariates. Say how many are groups, as in "
        "--reader mark:groups=1 (reader= in Python)."
    )


def _history_column(rows: list[list[str]]) -> tuple[int, bool] | None:
    """The column of the histories, and whether it has a heading."""
    if len(rows) < 2:
        return None
    for column, heading in enumerate(lowered(rows[0][:20])):
        # R's row names push the cells one place to the right of their headings.
        below = (cell for cells in rows[1:3] for cell in cells[column : column + 2])
        if heading in _HISTORY_HEADINGS and any(re.fullmatch("[01.]{2,}", cell) for cell in below):
            return column, True
    for column in range(min(len(rows[-1]), 3)):
        cells = [row[column] if column < len(row) else "" for row in rows]
        headed = not cells[0].isdecimal()
        histories = cells[headed:]
        identifiers = re.search(r"(?i)(id|code|tag|sample|site|plot)$", cells[0])
        if len(histories) > 1 and not identifiers and all(re.fullmatch("[01]+", cell) for cell in histories):
            lengths = set(map(len, histories))
            # No count starts with 0. Nor do ten counts use only 0 and 1, as histories that lost their zeros do.
            if (len(lengths) == 1 and any(len(cell) > 1 and cell[0] == "0" for cell in histories)) or (
                len(histories) >= 10 and max(lengths) > 2 and len(set(histories)) > 4
            ):
                return column, headed
    return (0, False) if _are_nested_lists(rows) else None


def _are_nested_lists(rows: list[list[str]]) -> bool:
    """Histories that all start with 1, each with its number. No frequency table has only the likes of 10 and 11."""
    if not all(len(row) == 2 and re.fullmatch("1[01]+", row[0]) and is_whole(row[1]) for row in rows):
        return False
    histories = {row[0] for row in rows}
    return len(histories) == len(rows) > 1 and len(set(map(len, histories))) == 1


def _holds_units(cells: list[str]) -> bool:
    """Words with no digit. A history of states, such as ABA, is in capitals."""
    return not any(re.search("[0-9]|^[A-Z]{2,}$", cell) for cell in cells)


class Histories(unseen.Reader):
    """Capture histories such as 0110, one a line, with or without a number of animals."""

    name = "histories"
    words = "individuals"
    citation = "The RMark manual, import.chdata"

    def recognises(self, source: unseen.Source) -> bool:
        return _history_column(source.preview[title_rows(source) :]) is not None and not Mark().recognises(source)

    def read(self, source: unseen.Source, options: Any) -> Found:
        rows = trimmed(source)[title_rows(source) :]
        column, headed = _history_column(source.preview[title_rows(source) :]) or (0, not is_whole(rows[0][1][0]))
        headings = lowered(rows.pop(0)[1]) if headed else None
        if headed and len(rows) > 1 and _holds_units(rows[0][1]):
            source.note(f"Line {rows.pop(0)[0]} holds no history, and is left out.")
        width = len(rows[0][1]) if rows else 0
        if headings is not None and len(headings) == width - 1 and headings[column:][:1] != [""]:
            # R writes no heading above its row names.
            column, headings = column + bool(_HISTORY_HEADINGS & set(headings)), ["", *headings]
        if headings is not None:
            number = next((i for i, heading in enumerate(headings) if heading in NUMBER_HEADINGS), None)
            unnamed = [h for i, h in enumerate(headings[:width]) if i > column and is_whole(rows[0][1][i])]
            if number is None and unnamed:
                source.note(f"If {unnamed[0]!r} is the number of animals with each history, head it 'freq'.")
        elif width > column + 2 and all(map(is_whole, rows[0][1][column + 1 : column + 3])):
            raise source.error("several numbers follow each history. Add a header, with 'freq' over the animals.", 1)
        else:
            number = column + 1 if width > column + 1 and is_whole(rows[0][1][column + 1].lstrip("-")) else None
        for row in rows:
            if len(row[1]) <= (last := max(column, number or 0)):
                check_width(source, row, last + 1)
        records = [_Record(line, cells[column], cells[1:] + cells[:1]) for line, cells in rows]
        _check(source, records)
        if _are_nested_lists(source.preview[title_rows(source) :]):
            source.note("If this is a frequency table, use --layout frequencies.")
        source.note("Each line is one class." if number is None else f"Column {number + 1} counts the classes.")
        animals = [1 if number is None else _animals(source, record, number - 1) for record in records]
        return [_sample(source, records, animals, None)]
