"""The three layouts: telling them apart, and reading each."""

import re
from collections import Counter
from collections.abc import Container, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

from .._counts import advice_on_fractions
from .._errors import DataError
from . import _cells, _headings
from ._shape import Table

Layout = Literal["frequencies", "counts", "table"]
Axis = Literal["columns", "rows"]


@dataclass
class Tally:
    """One sample as the file gives it. A lone sample with no name of its own takes the file's."""

    name: str | None
    frequencies: dict[int, int]
    abundant: int = 0
    lumped_above: int | None = None


def choose_layout(table: Table, axis: Axis | None) -> Layout:
    """The layout that the content shows. Where two are plausible, an error that names both."""
    first, *others = table.numbers
    if not others:
        return "table" if axis == "rows" else "counts"
    if any(_cells.lumped_above(cell) is not None for cell in first.cells):
        return "frequencies"
    if len(table.lines) == 1 and table.labels and axis is None:
        return "counts"
    if axis == "rows" or any(any(map(_cells.is_text, column.cells)) for column in table.labels):
        return "table"
    if _headings.names_times(first.heading or "") and (
        len(others) > 1 or _headings.names_classes(others[0].heading or "")
    ):
        return "frequencies"
    if table.labels:
        return "table"
    # A bad value is a better thing to report than a doubt about the layout.
    values = _parse(table)
    if len(first.cells) == 1:
        if first.heading is not None or len(others) > 1:
            return "counts"
        raise _ambiguous(table, "a frequency table of one row", "frequencies", "the counts of two classes", "counts")
    return _frequencies_or_table(table, [values[cell] for cell in first.cells])


def _frequencies_or_table(table: Table, first: list[int]) -> Layout:
    """Decide from the first column: frequencies differ, and are usually in order from 0, 1 or 2."""
    width, headed = len(table.numbers), table.numbers[0].heading is not None
    ascending = all(a <= b for a, b in pairwise(first))
    repeats = len(first) - len(set(first))
    if width > 2:
        if len(first) < 4 or repeats or not ascending or first[0] > 1 or first[3] != first[0] + 3:
            return "table"
        raise _ambiguous(
            table,
            "frequency tables side by side",
            "frequencies",
            f"{width} samples",
            "table",
            " If its first column only numbers the classes, give it the heading 'id'.",
        )
    if headed:
        if repeats or not ascending:
            return "table"
        if first[:5] in ([0, 1, 2, 3, 4], [1, 2, 3, 4, 5]):
            return "frequencies"
    elif not repeats:
        if ascending or {1, 2} <= set(first):
            return "frequencies"
    elif repeats > max(2, len(first) // 10) and not ascending:
        return "table"
    reading = "a frequency table"
    if (row := _first_repeat(dict(enumerate(first)))) is not None:
        reading += f" with a repeated row (frequency {first[row]}, line {table.lines[row]})"
    raise _ambiguous(table, reading, "frequencies", "the counts of two samples", "table")


def _first_repeat(frequencies: dict[int, int]) -> int | None:
    """The first place whose frequency an earlier place has too."""
    seen = set()
    for place, frequency in frequencies.items():
        if frequency in seen:
            return place
        seen.add(frequency)
    return None


def _ambiguous(table: Table, one: str, layout: Layout, other: str, other_layout: Layout, more: str = "") -> DataError:
    return DataError(
        f"{table.source} could be {one}, or {other}. Choose with --layout {layout} or --layout {other_layout} "
        f"(layout= in Python).{more}"
    )


def read_counts(table: Table, layout: Layout, axis: Axis | None) -> list[Tally]:
    """One list of counts, or a table of classes by samples."""
    values = _parse(table)
    height, width = len(table.lines), len(table.numbers)
    if layout == "counts" and min(height, width) > 1:
        raise DataError(f"{table.source} has {height} rows of {width} numbers, so it is not one list of counts.")
    if layout == "counts":
        axis = "columns" if width == 1 else "rows"
    chosen = axis or _likely_axis(table)
    _check_labels(table, chosen)

    vectors = _vectors(table, chosen)
    if len(vectors) == 1:
        table.notes.insert(0, "Read as one list of counts.")
    else:
        other = "rows" if chosen == "columns" else "columns"
        table.notes.insert(
            0,
            f"Read as a table of classes by samples, with {len(vectors)} samples in {chosen}."
            + ("" if axis else f" If they are the {other}, use --samples-in {other}."),
        )
    tallies = []
    for name, cells in vectors:
        frequencies: Counter[int] = Counter()
        for cell, classes in Counter(cells).items():
            frequencies[values[cell]] += classes
        tallies.append(Tally(name, frequencies))
    return tallies


def _likely_axis(table: Table) -> Axis:
    """Classes are rows, unless the labels are called samples or the headings are DNA sequences."""
    if table.labels and _headings.names_samples(table.labels[0].heading or ""):
        return "rows"
    return "rows" if all(_headings.is_sequence(column.heading or "") for column in table.numbers) else "columns"


def _check_labels(table: Table, axis: Axis) -> None:
    """Refuse a long table, whose rows would be mistaken for classes, and remark on a class listed twice."""
    for column in table.labels:
        repeated = len(set(column.cells)) < len(column.cells)
        if repeated and len(table.numbers) == 1 and _headings.names_samples(column.heading or ""):
            raise DataError(
                f"{table.source}, {column}: this looks like a long table, with a row for each sample and class. "
                "Give each sample a column of its own."
            )
    if axis == "columns" and table.labels:
        label, times = Counter(zip(*(column.cells for column in table.labels), strict=True)).most_common(1)[0]
        if times > 1:
            table.notes.append(f"{label[0]!r} labels {times} rows. Each row is counted as a class of its own.")


def _vectors(table: Table, axis: Axis, first: int = 1) -> list[tuple[str | None, Sequence[str]]]:
    """The name and the cells of each column or row. Those with no name are numbered, unless there is only one."""
    vectors: list[Sequence[str]] = [column.cells for column in table.numbers]
    names: Sequence[str | None] = [column.heading for column in table.numbers]
    if axis == "rows":
        vectors = list(zip(*vectors, strict=True))
        names = table.labels[0].cells if table.labels else [None] * len(vectors)
    if len(vectors) == 1:
        generic = _headings.names_times(names[0] or "") or _headings.names_classes(names[0] or "")
        return [(None if generic else names[0], vectors[0])]
    return [(name or str(i), cells) for i, (name, cells) in enumerate(zip(names, vectors, strict=True), first)]


def read_frequencies(table: Table, axis: Axis | None) -> list[Tally]:
    """Frequencies, then for each sample the number of classes seen that often."""
    across = axis == "rows"
    (_, times), *samples = _vectors(table, axis or "columns", first=0)
    if not samples:
        raise DataError(f"{table.source} has one {'row' if across else 'column'}, and a frequency table needs two.")

    def error(i: int, cause: str) -> DataError:
        return table.error(0, table.numbers[i], cause) if across else table.error(i, table.numbers[0], cause)

    tails = {i: above for i, cell in enumerate(times) if (above := _cells.lumped_above(cell)) is not None}
    if len(tails) > 1:
        raise error(list(tails)[1], "this is a second lumped tail, and a table can have only one.")
    values = _parse(table, skip={(0, i) if across else (i, 0) for i in tails})
    listed = {i: values[cell] for i, cell in enumerate(times) if i not in tails}
    if (repeat := _first_repeat(listed)) is not None:
        raise error(
            repeat, f"frequency {listed[repeat]} is listed twice. If these are two samples, use --layout table."
        )
    places = {j: i for i, j in listed.items()}

    table.notes.insert(0, "Read as a frequency table.")
    if 0 in places and any(values[cells[places[0]]] for _, cells in samples):
        table.notes.append("The classes at frequency 0 were not observed, and are left out.")
    tallies = [
        Tally(name if len(samples) > 1 else None, {j: values[cells[i]] for j, i in places.items()})
        for name, cells in samples
    ]
    for i, above in tails.items():
        largest = max(places, default=0)
        # Papers print `24, 24+` for "24, and more than 24".
        if largest > above + times[i].endswith("+"):
            raise error(i, f"the lumped tail {times[i]!r} overlaps frequency {largest}, which is listed too.")
        for tally, (_, cells) in zip(tallies, samples, strict=True):
            tally.abundant, tally.lumped_above = values[cells[i]], max(above, largest)
        table.notes.append(f"{times[i]!r} is a lumped tail of classes seen more than {max(above, largest)} times.")
    return tallies


def _parse(table: Table, skip: Container[tuple[int, int]] = ()) -> dict[str, int]:
    """The count that each distinct cell holds, or an error at the first that holds none.

    `skip` has the (row, column) of cells that need not be counts.
    """
    columns = table.numbers
    parsed = {cell: _cells.count(cell) for cell in set().union(*(column.cells for column in columns))}
    bad = {cell for cell, value in parsed.items() if value is None}
    # Beside `12`, `1.000` may be a thousand with a European separator. Beside `12.000` only, it is one.
    if any(cell.isdigit() and cell != "0" for cell in parsed):
        bad |= {cell for cell in parsed if re.fullmatch(r"[1-9][0-9]{0,2}\.000", cell)}
    for row in range(len(table.lines) if bad else 0):
        for i, column in enumerate(columns):
            if (cell := column.cells[row]) in bad and (row, i) not in skip:
                sample = column.cells if len(table.lines) > 1 else [other.cells[0] for other in columns]
                raise table.error(row, column, _complaint(cell, sample))
    return {cell: value for cell, value in parsed.items() if value is not None}


def _complaint(cell: str, neighbours: Sequence[str]) -> str:
    if (value := _cells.count(cell)) is not None:
        return f"{cell!r} could mean {value} or {value * 1000}. Write counts without separators."
    complaint = _cells.complaint(cell)
    if complaint.endswith("not a whole number."):
        numbers = (_cells.number(neighbour) for neighbour in neighbours)
        complaint += " " + advice_on_fractions(float(number) for number in numbers if number is not None)
    return complaint
