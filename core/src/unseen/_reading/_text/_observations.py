"""A raw list of observations, with one individual's class on each line."""

from collections import Counter
from itertools import islice

import numpy as np

from ..._contract._file_format import CountTable
from ..._data._errors import DataError
from ..._data._records import canonical
from .._account import Account, layout, unclear
from .._classes import note_spellings
from .._decoding import Text
from . import _headings
from ._cells import is_numeric, is_text
from ._grid import Grid, lines_of

NOT_RECORDED = ("NA", "N/A", "#N/A")


def are_observations(grid: Grid) -> bool:
    """Whether this is one name a line, with no counts. An error if it could as well be something else."""
    rows = grid.rows[:1000]
    first = rows[0].filled
    if len(rows) < 2 or not first:
        return False
    if grid.delimiter != " " and any(len(row.filled) > 1 for row in rows):
        return False
    names = [" ".join(row.filled) for row in rows]
    repeats = len(set(names)) < len(names)
    if repeats and _headings.names_kinds(names[0]) and all(map(is_numeric, names[1:])):
        raise _either(grid, "a list of observations, each a class's number")
    if len(first) > 1 and any(map(_headings.names_samples, first)) and any(map(_headings.names_kinds, first)):
        return False
    if 5 * sum(not is_text(name) and name not in NOT_RECORDED for name in names) > len(names):
        return False
    numbered = [row.cells for row in rows if any(map(is_numeric, row.cells))]
    if 2 * len(numbered) >= len(rows):
        # `sp 1 / sp 2 / sp 1` are names, though they look like labels and counts.
        paired = all(len(cells) == 2 and is_text(cells[0]) and is_numeric(cells[1]) for cells in numbered)
        if paired and repeats and 2 * len({cells[0] for cells in numbered}) <= len(numbered):
            raise _either(grid, "a list of observations whose names end in a number")
        return False
    if names[0][0] in ">@" and sum(name[0] == names[0][0] for name in names) > 1:
        raise DataError(f"{grid.source} looks like FASTA or FASTQ sequences. Cluster or classify them first.")
    if not repeats and not _has_a_repeat(grid):
        raise unclear(
            f"{grid.source}, line {rows[1].line}, column 1: {names[1][:40]!r} is not a number, and no line is "
            "repeated.",
            layout("each line is one observation", "observations"),
        )
    return True


def _has_a_repeat(grid: Grid) -> bool:
    seen = set()
    for row in grid.stream():
        if (name := " ".join(row.filled)) in seen:
            return True
        seen.add(name)
    return False


def _either(grid: Grid, reading: str) -> DataError:
    doubt = f"{grid.source} could be {reading}, or a list of counts."
    return unclear(doubt, layout("observations", "observations"), layout("counts", "counts"))


def read_observations(text: Text, header: bool | None, account: Account) -> CountTable:
    """Each line is one individual, and names its class."""
    written: Counter[str] = Counter()
    for block in text.blocks():
        written.update(lines_of(block.text))
    seen: Counter[str] = Counter()
    for line, times in written.items():
        seen[_name(line)] += times
    del seen[""]
    if header is not False:
        for name in _above(text, seen, header, account):
            seen -= Counter([name])
    if absent := sum(seen.pop(name, 0) for name in NOT_RECORDED):
        account.note(f"Lines that say NA are left out: {absent} of them.")
    if not seen:
        raise DataError(f"{text.name}, line 1, column 1: it is empty. Expected one observation a line.")
    commonest, times = seen.most_common(1)[0]
    account.notes.insert(
        0, f"Read as a list of observations, one a line. The commonest is {commonest[:40]!r}, with {times}."
    )
    note_spellings(list(seen), "classes", account)
    return CountTable(np.array([list(seen.values())]), classes=list(seen))


def _name(line: str) -> str:
    # A spreadsheet pads its lines with delimiters, and quotes some.
    line = canonical(line.strip())
    line = line.strip(",; ") if len(line) > 1 else line
    line = line[1:-1].strip() if len(line) > 1 and line[0] == line[-1] == '"' else line
    return "" if line == "sep=" else line


def _above(text: Text, seen: Counter[str], header: bool | None, account: Account) -> list[str]:
    """The title and the heading, if there are any."""
    lines = lines_of("\n".join(block.text for block in islice(text.blocks(), 2)))[:1000]
    used = [i for i, line in enumerate(lines) if _name(line)]
    if not (names := [_name(lines[i]) for i in used]):
        return []
    # R heads a vector "x". A line that stands apart from an unbroken list is its title.
    apart = len(used) > 2 and used[1] > used[0] + 1 and used[-1] - used[1] == len(used) - 2
    titled = (apart or lines[used[0]].strip() == '"x"') and seen[names[0]] == 1
    if start := _heading(names, seen) or int(header or titled):
        account.note(f"Line {used[start - 1] + 1} is the header.")
    return names[:start]


def _heading(names: list[str], seen: Counter[str]) -> int:
    """The number of lines up to and including a heading such as `species`, or 0. Only a title can precede it."""
    for i, name in enumerate(names[:3], 1):
        if (_headings.names_labels(name) or name.lower() in ("observation", "observations")) and seen[name] == 1:
            return i
        if " " not in name:
            break
    return 0
