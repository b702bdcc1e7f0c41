"""Captures in a table: a column for each occasion, or a row for each capture."""

import re
from collections import Counter, defaultdict
from typing import Any

from pydantic import Field

import unseen
from unseen.toolkit import is_missing, listed

from ._captures import NUMBER_HEADINGS
from ._columns import key
from ._common import Found, check_width, is_whole, opening, title_rows, trimmed

_MARKS = dict.fromkeys(["1", "1.0", "true", "yes", "y", "x"], "1") | dict.fromkeys(
    ["0", "0.0", "false", "no", "n", ""], "0"
)
_NUMBERS = {*NUMBER_HEADINGS, "counts", "cases", "individuals"}
# Under any other heading, a table must list this share of all histories: counts of classes seldom do by chance.
_NEARLY_ALL = 0.7
_MOST_LISTS = 8
_MOST_GROUPS = 4
_MOST_OCCASIONS = 10**4
_SECR_HEADER = r'(?im)^[#" ]*session\W+(animal\W?)?id\W+occ(asion)?\W+(detector|trap\w*|x\W+y)\b'


def _split(rows: list[list[str]]) -> tuple[list[str], list[list[str]]]:
    """The headings, which are empty if there is no header, and the other rows."""
    if all(is_whole(cell) or cell.lower() in ("true", "false") for cell in rows[0]):
        return [""] * len(rows[0]), rows
    # R writes no heading above its row names.
    return [""] * (len(rows) > 1 and len(rows[1]) == len(rows[0]) + 1) + rows[0], rows[1:]


def _occasions(header: list[str], rows: list[list[str]]) -> list[int]:
    columns = ({"".join(cells[i : i + 1]).lower() for cells in rows} for i in range(len(header)))
    return [i for i, values in enumerate(columns) if values <= _MARKS.keys() and any(values)]


def _is_group(rows: list[list[str]], column: int) -> bool:
    values = {"".join(cells[column : column + 1]) for cells in rows}
    return len(values) <= min(len(rows) / 3, _MOST_GROUPS) and not any(map(is_whole, values))


def _number_column(header: list[str], rows: list[list[str]]) -> int | None:
    """The column of frequencies, if every other is an occasion or the rows' numbers, and no history recurs."""
    marks = [i for i in _occasions(header, rows) if key(header[i]) not in _NUMBERS or len(header[i]) == 1]
    others = [i for i in range(len(header)) if i not in marks]
    if others[:1] == [0] and others[1:] and not header[0] and all(cells[0].isdecimal() for cells in rows):
        others = others[1:]
    sure = [i for i in others if key(header[i]) in ("freq", "frequency")]
    if sure:
        # Beside that heading there may be groups, such as the sexes, and then a history can recur.
        others = [i for i in others if i in sure or not _is_group(rows, i)]
    if len(others) != 1 or len(marks) < 2 or len(rows) < 3:
        return None
    histories = ["".join(_MARKS["".join(cells[i : i + 1]).lower()] for i in marks) for cells in rows]
    (number,) = others
    # The number that no list found is what is asked for, and is often left open.
    seen = [(h, "".join(cells[number : number + 1])) for h, cells in zip(histories, rows, strict=True) if "1" in h]
    if (not sure and len(set(histories)) < len(rows)) or not all(is_whole(cell) for _, cell in seen):
        return None
    # In a table of presences, such a column adds up the row.
    if all(cell.partition(".")[0] == str(history.count("1")) for history, cell in seen):
        return None
    if key(header[number]) in _NUMBERS:
        return number
    nearly_all = 3 <= len(marks) <= _MOST_LISTS and len(seen) >= min(_NEARLY_ALL * 2 ** len(marks), 18)
    return number if nearly_all and number == len(header) - 1 else None


class HistoryColumns(unseen.Reader):
    """Capture histories with a column of 0 and 1 for each occasion or list, and perhaps one of frequencies."""

    name = "history-columns"
    words = "individuals"
    citation = "The data sets of Rcapture"

    class Options(unseen.Options):
        freq: str | None = Field(None, description="The column with the number of animals that have each history.")

    def recognises(self, source: unseen.Source) -> bool:
        rows = source.preview[title_rows(source) :]
        return len(rows) > 2 and 2 < len(rows[0]) < 100 and _number_column(*_split(rows)) is not None

    def read(self, source: unseen.Source, options: Options) -> Found:
        lines = trimmed(source)[title_rows(source) :]
        header, rows = _split([cells for _, cells in lines])
        lines = lines[len(lines) - len(rows) :]
        if not rows:
            raise source.error("it has a header and no histories.")
        number = self._number(source, options, header, rows)
        # The first rows say which columns are occasions, so that a stray value further down is an error.
        marks = [i for i in _occasions(header, rows[:19]) if i != number and (i or header[0] or not any(header))]
        if len(marks) < 2:
            raise source.error("it needs a column of 0 and 1 for each of two or more occasions.")
        histories: Counter[str] = Counter()
        for line, cells in lines:
            if len(cells) > len(header):
                check_width(source, (line, cells), len(header))
            cells += [""] * (len(header) - len(cells))
            if strays := [i for i in marks if cells[i].lower() not in _MARKS]:
                cause = f"{cells[strays[0]]!r} is not 0 or 1. If these are counts of classes, use --reader text."
                raise source.error(cause, line, strays[0] + 1)
            history = "".join(_MARKS[cells[i].lower()] for i in marks)
            cell = "1" if number is None else "".join(cells[number : number + 1])
            if "1" in history or not (is_missing(cell) or cell == "?"):
                histories[history] += source.counts([cell], line, (number or 0) + 1)[0]
        names = [header[i] or f"column {i + 1}" for i in marks]
        source.note(f"The {len(marks)} occasions are {listed(map(repr, names), most=8)}.")
        source.note("Each line is one class." if number is None else f"Column {number + 1} counts the classes.")
        if unused := [heading for i, heading in enumerate(header) if heading and i not in (*marks, number)]:
            source.note(f"Left out: {listed(map(repr, unused), most=8)}.")
        if never := histories["0" * len(marks)]:
            source.note(f"Animals that were never caught are left out: {never}.")
        histories.setdefault("0" * len(marks), 0)
        return [
            unseen.Sample.from_histories(histories, occasion_names=names if all(header[i] for i in marks) else None)
        ]

    @staticmethod
    def _number(source: unseen.Source, options: Options, header: list[str], rows: list[list[str]]) -> int | None:
        keys = list(map(key, header))
        if options.freq is not None:
            if key(options.freq) not in keys:
                raise source.error(f"it has no column {options.freq!r}.")
            return keys.index(key(options.freq))
        number = _number_column(header, rows[: len(source.preview) - title_rows(source) - any(header)])
        if number is None:
            return next((i for i, name in enumerate(keys) if name in _NUMBERS), None)
        if keys[number] not in _NUMBERS:
            source.warn(
                "guessed-layout",
                "The rows were taken as capture histories, and the last column as the number with each. If they are "
                "counts of classes in samples, use --reader text.",
            )
        return number


class Secr(unseen.Reader):
    """A capture file of secr or DENSITY: a session, an animal, an occasion and a place on each line."""

    name = "secr"
    words = "individuals"
    citation = "Capture files that come with secr"

    def recognises(self, source: unseen.Source) -> bool:
        if re.search(_SECR_HEADER, opening(source)):
            return True
        # Without a header it could be any table, but for the name that such files are given.
        rows = source.preview
        if len(rows) < 10 or not re.search(r"(?i)capt[^/\\]*$", source.name) or not 4 <= len(rows[0]) <= 8:
            return False
        return len({cells[0] for cells in rows}) == 1 and all(
            re.fullmatch("-?[1-9][0-9]{0,2}", "".join(cells[2:3])) for cells in rows
        )

    def read(self, source: unseen.Source, options: Any) -> Found:
        caught: dict[str, dict[str, set[int]]] = defaultdict(lambda: defaultdict(set))
        for line, cells in source.stream():
            if cells[0].startswith("#") or re.match(_SECR_HEADER, " ".join(cells)):
                continue
            if len(cells) < 4:
                check_width(source, (line, cells), 4)
            # A negative occasion is one on which the animal died.
            (occasion,) = source.counts([cells[2].removeprefix("-")], line, 3)
            if not 0 < occasion <= _MOST_OCCASIONS:
                raise source.error(f"occasions are numbered from 1 to at most {_MOST_OCCASIONS:,}.", line, 3)
            caught[cells[0]][cells[1]].add(occasion)
        if not caught:
            raise source.error("it has no captures.")
        source.note("Each session is a sample, whose occasions run to the last with a capture. Places are not used.")
        for session, animals in caught.items():
            occasions = range(1, max(map(max, animals.values())) + 1)
            if len(occasions) < 2:
                raise source.error(f"session {session!r} has one occasion, and histories need two or more.")
            # A session that caught nothing has the one animal NONE.
            histories = Counter(
                "".join("01"[each in own and animal != "NONE"] for each in occasions) for animal, own in animals.items()
            )
            yield unseen.Sample.from_histories(histories, name=session)
