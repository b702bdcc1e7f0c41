"""A raw list of observations, with one individual's class on each line."""

import unicodedata
from collections import Counter
from collections.abc import Sequence

import numpy as np

from ..._contract._file_format import CountTable
from ..._data._errors import DataError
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
    if len({tuple(row.filled) for row in grid.rows}) == len(grid.rows):
        raise DataError(
            f"{grid.source}, line {rows[1].line}, column 1: {names[1][:40]!r} is not a number, and no line is "
            "repeated. If each line is one observation, use --layout observations."
        )
    return True


def _either(grid: Grid, reading: str) -> DataError:
    return DataError(
        f"{grid.source} could be {reading}, or a list of counts. "
        "Choose with --layout observations or --layout counts (layout= in Python)."
    )


def read_observations(source: str, text: str, header: bool | None, notes: list[str]) -> CountTable:
    """Each line is one individual, and names its class."""
    lines = [line.strip() for line in lines_of(unicodedata.normalize("NFC", text))]
    # A spreadsheet pads its lines with delimiters, and quotes some.
    lines = [line.strip(",; ") if len(line) > 1 else line for line in lines]
    names = [line[1:-1].strip() if len(line) > 1 and line[0] == line[-1] == '"' else line for line in lines]
    used = [i for i, name in enumerate(names) if name and name != "sep="]
    names = [names[i] for i in used]
    if names and header is not False:
        # R heads a vector "x". A line that stands apart from an unbroken list is its title.
        apart = len(used) > 2 and used[1] > used[0] + 1 and used[-1] - used[1] == len(used) - 2
        titled = (apart or lines[used[0]] == '"x"') and names.count(names[0]) == 1
        if start := _heading(names) or int(header or titled):
            notes.append(f"Line {used[start - 1] + 1} is the header.")
            names = names[start:]
    seen = Counter(names)
    if absent := sum(seen.pop(name, 0) for name in NOT_RECORDED):
        notes.append(f"Lines that say NA are left out: {absent} of them.")
    if not seen:
        raise DataError(f"{source}, line 1, column 1: it is empty. Expected one observation a line.")
    commonest, times = seen.most_common(1)[0]
    notes.insert(0, f"Read as a list of observations, one a line. The commonest is {commonest[:40]!r}, with {times}.")
    note_spellings(list(seen), notes)
    return CountTable(np.array([list(seen.values())]), classes=list(seen))


def _heading(names: list[str]) -> int:
    """The number of lines up to and including a heading such as `species`, or 0. Only a title can precede it."""
    for i, name in enumerate(names[:3], 1):
        if (_headings.names_labels(name) or name.lower() in ("observation", "observations")) and names.count(name) == 1:
            return i
        if " " not in name:
            break
    return 0


def note_spellings(classes: Sequence[str], notes: list[str]) -> None:
    """A second spelling is a false singleton, which every estimator magnifies."""
    first: dict[str, str] = {}
    for name in classes:
        if (
            other := first.setdefault(
                " ".join(unicodedata.normalize("NFKC", name).casefold().rstrip(".").split()), name
            )
        ) != name:
            notes.append(
                f"Names that differ only in case, spacing or a full stop are different classes: {other!r} and {name!r}."
            )
            return
