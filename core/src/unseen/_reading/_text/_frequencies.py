"""Frequency tables: how many classes were seen how often."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from ..._data._errors import DataError
from ..._data._sample import Sample
from . import _cells, _headings
from ._columns import Table, named
from ._counting import counts_of


def first_repeat(frequencies: dict[int, int]) -> int | None:
    """The first place whose frequency an earlier place has too."""
    seen = set()
    for place, frequency in frequencies.items():
        if frequency in seen:
            return place
        seen.add(frequency)
    return None


def _may_be_labels(frequencies: list[int], classes: list[int]) -> bool:
    """Whether the table lacks the rare classes, leaps up again, or has no gap and ends higher than it starts."""
    unbroken = len(frequencies) > 5 and frequencies == list(range(1, len(frequencies) + 1))
    leaps = any(after >= 10 and after > 8 * max(before, 1) for before, after in pairwise(classes[2:]))
    return min(frequencies) > 2 or leaps or (unbroken and max(classes[len(classes) // 2 :]) > max(classes[:2]))


def _set_aside_derived(table: Table) -> None:
    """Columns that follow from the first two: the individuals at each frequency, and running totals."""
    j, f, *others = table.values().T.astype(float)
    derived = (j * f, f.cumsum(), (j * f).cumsum(), f[::-1].cumsum()[::-1])
    pairs = zip(table.numbers[2:], others, strict=True)
    if np.count_nonzero(f) > 2 and (found := [c for c, x in pairs if any((x == d).all() for d in derived)]):
        table.set_aside(found, "what follows from the first two", label=False)
        table.account.note(f"Not counted: {named(found)}, holding what follows from the first two.")


def read_frequencies(table: Table) -> list[Sample]:
    """Frequencies, then for each sample the number of classes seen that often."""
    across = table.settings.samples_in == "rows"
    if not across and len(table.numbers) > 2:
        _set_aside_derived(table)
    times: Sequence[str] = [column.cells[0] for column in table.numbers] if across else table.numbers[0].cells
    samples = (len(table.lines) if across else len(table.numbers)) - 1
    if not samples:
        raise DataError(f"{table.source} has one {'row' if across else 'column'}, and a frequency table needs two.")

    def error(i: int, cause: str) -> DataError:
        return table.error(0, table.numbers[i], cause) if across else table.error(i, table.numbers[0], cause)

    tails = {i: above for i, cell in enumerate(times) if (above := _cells.lumped_above(cell)) is not None}
    if len(tails) > 1:
        raise error(list(tails)[1], "this is a second lumped tail, and a table can have only one.")
    # Side by side, a blank is a frequency that one sample lacks. Alone, it is a number that was lost.
    counts = counts_of(table, blanks=samples > 1, skip={(0, i) if across else (i, 0) for i in tails})
    if blank := [i for i, cell in enumerate(times) if _cells.is_missing(cell)]:
        raise error(blank[0], "the frequency is missing.")
    frequencies, *vectors = (counts.T if across else counts).tolist()
    listed = {i: j for i, j in enumerate(frequencies) if i not in tails}
    if (repeat := first_repeat(listed)) is not None:
        raise error(
            repeat, f"frequency {listed[repeat]} is listed twice. If these are two samples, use --layout table."
        )
    places = {j: i for i, j in listed.items()}

    table.account.notes.insert(0, "Read as a frequency table.")
    table.say_roles(
        dict.fromkeys(table.numbers, "numbers of classes") | ({} if across else {table.numbers[0]: "frequencies"})
    )
    if (
        table.settings.layout is None
        and not _headings.names_times(table.numbers[0].name)
        and _may_be_labels(frequencies, vectors[0])
    ):
        doubt = "Its shape is unusual for a frequency table. If column 1 only numbers the classes, use --labels 1."
        table.account.note(doubt)
        table.account.warn("guessed-layout", f"{doubt} To confirm the reading, use --layout frequencies.")
    if 0 in places and any(vector[places[0]] for vector in vectors):
        table.account.notes.append("The classes at frequency 0 were not observed, and are left out.")
    tail, lumped_above = next(iter(tails), None), None
    if tail is not None:
        largest = max(places, default=0)
        # Papers print `24, 24+` for "24, and more than 24".
        if largest > tails[tail] + times[tail].endswith("+"):
            raise error(tail, f"the lumped tail {times[tail]!r} overlaps frequency {largest}, which is listed too.")
        lumped_above = max(tails[tail], largest)
        table.account.notes.append(f"{times[tail]!r} is a lumped tail of classes seen more than {lumped_above} times.")
    headings = [column.heading for column in table.numbers]
    given: Sequence[str | None] | None = (
        (table.labels[0].cells[1:] if table.labels else None) if across else headings[1:]
    )
    names = [name or str(i) for i, name in enumerate(given or [None] * samples, 1)] if samples > 1 else None
    return [
        Sample.from_frequencies(
            {j: vector[i] for j, i in places.items()},
            abundant=0 if tail is None else vector[tail],
            lumped_above=lumped_above,
            name=names[k] if names else None,
        )
        for k, vector in enumerate(vectors)
    ]
