"""Frequency tables, lists of counts and tables of classes by samples: telling them apart, and reading each."""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from ..._contract._file_format import CountTable
from ..._data._errors import DataError
from ..._data._sample import Sample
from .._settings import Axis, Layout
from . import _cells, _headings
from ._columns import Column, Table, described


def choose_layout(table: Table) -> Layout:
    """The layout that the content shows. Where two are plausible, an error that names both."""
    axis = table.settings.samples_in
    first, *others = table.numbers
    if not others:
        return "table" if axis == "rows" else "counts"
    if any(_cells.lumped_above(cell) is not None for cell in first.distinct):
        return "frequencies"
    if len(table.lines) == 1 and table.labels and axis is None and not _heads_classes(table):
        return "counts"
    if axis == "rows" or any(map(_names_rows, table.labels)):
        return "table"
    if _headings.names_times(first.heading or "") and (
        len(others) > 1
        or _headings.names_classes(others[0].heading or "")
        or _headings.is_total(others[0].heading or "")
    ):
        return "frequencies"
    # R numbers the rows of a frequency table as it does any other's.
    numbered = (
        len(others) == 1 and [c.heading for c in table.labels] == [""] and list(first.cells[:3]) == ["1", "2", "3"]
    )
    if table.labels and not numbered and (first.heading is not None or table.labels[0].position < first.position):
        return "table"
    # A bad value is a better thing to report than a doubt about the layout.
    counts = table.counts(blanks=len(table.lines) > 1 and (len(others) > 1 or first.heading is not None))
    if len(first.cells) == 1:
        if first.heading is not None or len(others) > 1:
            return "counts"
        raise _ambiguous(table, "a frequency table of one row", "frequencies", "the counts of two classes", "counts")
    return _frequencies_or_table(table, counts[0].tolist())


def _heads_classes(table: Table) -> bool:
    return _headings.names_kinds(table.labels[0].heading or "")


def _names_rows(column: Column) -> bool:
    """Whether the column is more than remarks beside a frequency table."""
    return any(map(_cells.is_text, column.distinct)) and (column.position == 1 or not column.repeats)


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


def read_counts(table: Table, layout: Layout) -> CountTable:
    """One list of counts, or a table of classes by samples."""
    height, width = len(table.lines), len(table.numbers)
    counts = table.counts(blanks=bool(table.labels) or min(height, width) > 1)
    if layout == "counts" and min(height, width) > 1:
        raise DataError(f"{table.source} has {height} rows of {width} numbers, so it is not one list of counts.")
    along: Axis = "columns" if width == 1 else "rows"
    axis, reason = (along, "") if layout == "counts" else _axis(table)
    headings = None if table.numbers[0].heading is None else [column.heading or "" for column in table.numbers]
    labels = _row_names(table, axis)
    samples, classes = (headings, labels) if axis == "columns" else (labels, headings)
    if axis == "rows":
        counts = counts.T
    if axis == "columns" and labels and len(set(labels)) < height:
        label, times = Counter(labels).most_common(1)[0]
        table.notes.append(
            f"{label[:40]!r} labels {times} rows. Each row is counted as a class of its own"
            + ("; --layout long adds them up." if width == 1 else ".")
        )
    if classes and [*map(_headings.frequency_named, classes[:2])] == ["1", "2"]:
        table.notes.append(
            f"{classes[0]!r} and {classes[1]!r} are taken as the names of classes; if they stand for frequencies, use "
            f"--layout frequencies{' --samples-in rows' * (axis == 'rows')}."
        )
    if headings is None and min(height, width) > 1:
        table.notes.append(f"Line {table.lines[0]} holds counts; if it is a header, use --header.")
    if len(counts) == 1:
        table.notes.insert(0, "Read as one list of counts.")
    else:
        table.notes.insert(0, f"Read as a table of classes by samples, with {len(counts)} samples in {axis}.{reason}")
    metadata = described([column for column in table.labels if column.heading]) if axis == "rows" else None
    return CountTable(counts, samples=_sample_names(samples, len(counts), 1), classes=classes, metadata=metadata)


def _axis(table: Table) -> tuple[Axis, str]:
    """Which way the samples run, and the sentence that says why."""
    if table.settings.samples_in:
        return table.settings.samples_in, ""
    headings = [column.heading or "" for column in table.labels]
    axis: Axis = "columns"
    if all(_headings.is_sequence(column.heading or "") for column in table.numbers):
        axis, reason = "rows", "The headings are DNA sequences"
    elif grouping := [name for name in headings if name.casefold() in table.settings.grouping]:
        axis, reason = "rows", f"The column {grouping[0]!r} groups them"
    elif telling := [name for name in headings if _headings.names_kinds(name) or _headings.names_samples(name)]:
        axis = "rows" if _headings.names_samples(telling[0]) else "columns"
        reason = f"The heading {telling[0]!r} shows that"
    elif all(_headings.names_one_class(column.heading or "") for column in table.numbers[:20]):
        axis, reason = "rows", f"Headings such as {table.numbers[0].heading!r} name classes"
    else:
        reason = "Nothing shows which way they run, so the classes are taken to be the rows"
    other = "rows" if axis == "columns" else "columns"
    return axis, f" {reason}; if the samples are the {other}, use --samples-in {other}."


def _row_names(table: Table, axis: Axis) -> Sequence[str] | None:
    """The labels that the user put first, or else the likeliest that tell the rows apart, or else all together."""
    if not table.labels:
        return None
    suits = _headings.names_samples if axis == "rows" else _headings.names_kinds
    labels = table.labels if table.settings.labels else sorted(table.labels, key=lambda c: not suits(c.heading or ""))
    for column in labels:
        if not column.repeats:
            return column.cells
    varied = [column for column in table.labels if len(column.distinct) > 1] or labels[:1]
    return [" ".join(cells) for cells in zip(*(column.cells for column in varied), strict=True)]


def _sample_names(names: Sequence[str | None] | None, samples: int, first: int) -> list[str] | None:
    """Those with no name are numbered. A lone sample headed `count` has no name of its own."""
    if samples == 1:
        name = names[0] if names else None
        generic = _headings.names_times, _headings.names_classes, _headings.is_total
        return [name] if name and not any(test(name) for test in generic) else None
    return [name or str(i) for i, name in enumerate(names or [None] * samples, first)]


def _may_be_labels(frequencies: list[int], classes: list[int]) -> bool:
    """Whether the table lacks the rare classes, or has no gap and ends higher than it starts."""
    unbroken = len(frequencies) > 5 and frequencies == list(range(1, len(frequencies) + 1))
    return min(frequencies) > 2 or (unbroken and max(classes[len(classes) // 2 :]) > max(classes[:2]))


def read_frequencies(table: Table) -> list[Sample]:
    """Frequencies, then for each sample the number of classes seen that often."""
    across = table.settings.samples_in == "rows"
    times = [column.cells[0] for column in table.numbers] if across else table.numbers[0].cells
    samples = (len(table.lines) if across else len(table.numbers)) - 1
    if not samples:
        raise DataError(f"{table.source} has one {'row' if across else 'column'}, and a frequency table needs two.")

    def error(i: int, cause: str) -> DataError:
        return table.error(0, table.numbers[i], cause) if across else table.error(i, table.numbers[0], cause)

    tails = {i: above for i, cell in enumerate(times) if (above := _cells.lumped_above(cell)) is not None}
    if len(tails) > 1:
        raise error(list(tails)[1], "this is a second lumped tail, and a table can have only one.")
    # Side by side, a blank is a frequency that one sample lacks. Alone, it is a number that was lost.
    counts = table.counts(blanks=samples > 1, skip={(0, i) if across else (i, 0) for i in tails})
    if blank := [i for i, cell in enumerate(times) if _cells.is_missing(cell)]:
        raise error(blank[0], "the frequency is missing.")
    frequencies, *vectors = (counts.T if across else counts).tolist()
    listed = {i: j for i, j in enumerate(frequencies) if i not in tails}
    if (repeat := _first_repeat(listed)) is not None:
        raise error(
            repeat, f"frequency {listed[repeat]} is listed twice. If these are two samples, use --layout table."
        )
    places = {j: i for i, j in listed.items()}

    table.notes.insert(0, "Read as a frequency table.")
    if table.settings.layout is None and table.numbers[0].heading is None and _may_be_labels(frequencies, vectors[0]):
        table.notes.append("Its shape is unusual for one. If column 1 only numbers the classes, use --labels 1.")
    if 0 in places and any(vector[places[0]] for vector in vectors):
        table.notes.append("The classes at frequency 0 were not observed, and are left out.")
    tail, lumped_above = next(iter(tails), None), None
    if tail is not None:
        largest = max(places, default=0)
        # Papers print `24, 24+` for "24, and more than 24".
        if largest > tails[tail] + times[tail].endswith("+"):
            raise error(tail, f"the lumped tail {times[tail]!r} overlaps frequency {largest}, which is listed too.")
        lumped_above = max(tails[tail], largest)
        table.notes.append(f"{times[tail]!r} is a lumped tail of classes seen more than {lumped_above} times.")
    headings = [column.heading for column in table.numbers]
    given = (table.labels[0].cells[1:] if table.labels else None) if across else headings[1:]
    names = _sample_names(given, samples, 1) if samples > 1 else None
    return [
        Sample.from_frequencies(
            {j: vector[i] for j, i in places.items()},
            abundant=0 if tail is None else vector[tail],
            lumped_above=lumped_above,
            name=names[k] if names else None,
        )
        for k, vector in enumerate(vectors)
    ]
