"""The layouts of iNEXT and SpadeR that a plain table cannot express."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any, Literal

from pydantic import Field

import unseen

from ._common import Found, is_small, is_total, is_whole, title_rows, trimmed

_UNITS = r"(?i)n?T|(n|no|number)?[ ._]*(of)?[ ._]*(sampling|sample)?[ ._]*(units|occasions|quadrats)"


class INext(unseen.Reader):
    """Incidence frequencies as iNEXT and SpadeR take them: the number of sampling units comes first."""

    name = "inext"
    words = "species"
    citation = "The iNEXT manual, DataInfo and as.incfreq"

    class Options(unseen.Options):
        data: Literal["incidence", "abundance"] = Field(
            "incidence", description="`abundance` has no number of units, and is for lists of unequal length."
        )

    def recognises(self, source: unseen.Source) -> bool:
        """Unless it is labelled, the number of units looks like the count of the commonest class."""
        rows = [cells for cells in source.preview if not is_total(cells[0])]
        at = next((i for i, cells in enumerate(rows[: title_rows(source) + 2]) if re.fullmatch(_UNITS, cells[0])), None)
        if at is None or len(rows) < at + 3 or len(rows[at]) < 2 or not all(map(is_whole, rows[at][1:])):
            return False
        units = source.counts(rows[at][1:2], 1)[0]
        return all(is_whole(cells[1]) and source.counts(cells[1:2], 1)[0] <= units for cells in rows[at:] if cells[1:2])

    def hint(self, source: unseen.Source) -> str | None:
        """Bare numbers of which each sample's first is its largest."""
        if not is_small(source):
            return None
        rows = [cells for _, cells in source.rows]
        if not any(map(is_whole, rows[0])):
            rows = rows[1:]
        lists = rows if len(rows) == 1 else zip(*rows, strict=False)
        if not rows or not all(map(_starts_with_largest, lists)):
            return None
        return "The first count is the largest. If it is the number of sampling units, as in iNEXT, use --reader inext."

    def read(self, source: unseen.Source, options: Options) -> Found:
        rows = trimmed(source)
        # iNEXT Online takes a line for each assemblage: its name, then as many numbers as it has.
        named = all(not is_whole(cells[0]) and len(cells) > 1 and all(map(is_whole, cells[1:])) for _, cells in rows)
        if named and not self.recognises(source) and max(len(cells) for _, cells in rows) > len(rows):
            source.note("Each line is a sample: its name, then its numbers.")
            tables = [unseen.CountTable([source.counts(cells[1:], line, 2)], samples=cells[:1]) for line, cells in rows]
        else:
            one_line = len(rows) == 1
            found = source.read_table(layout="counts" if one_line else "table", missing="zero")
            tables = [table for table in found if isinstance(table, unseen.CountTable)]
        if options.data == "abundance":
            return tables
        source.note("The first number of each sample is its number of sampling units; if not, use --reader text.")
        return [
            replace(
                table,
                counts=[list(row[1:]) for row in table.counts],
                classes=table.classes and table.classes[1:],
                occasions=[int(row[0]) for row in table.counts],
            )
            for table in tables
        ]


def _starts_with_largest(cells: Sequence[str]) -> bool:
    if not cells[0].isdecimal():
        return False
    counts = [float(cell) for cell in cells if cell.isdecimal()]
    return len(counts) > 5 and counts[0] == max(counts) > 1


class SpadeR(unseen.Reader):
    """SpadeR's frequency counts in one run: 1 f1 2 f2 ..., or T 1 Q1 2 Q2 ... for incidence data."""

    name = "spader"
    words = "species"
    citation = "The SpadeR manual, SpadeR-package"

    def recognises(self, source: unseen.Source) -> bool:
        rows = source.preview
        rows = rows[1:] if rows and not any(map(is_whole, rows[0])) else rows
        if not rows or not all(is_whole(cell) for cells in rows for cell in cells[:40]):
            return False
        # Pairs on lines of their own are a plain frequency table, unless T stands above them.
        if len(rows) > 1 and set(map(len, rows)) != {1} and not self._under_units(rows):
            return False
        start = [cell for cells in rows for cell in cells[:40]]
        if ["1", "2", "3"] not in (start[0:5:2], start[1:6:2]) or not is_small(source):
            return False
        units, pairs = _split(_numbers(source))
        times = pairs[::2]
        # A sorted list of counts, such as 1 1 2 2 3 3, rises everywhere.
        rising = all(a < b for a, b in pairwise(times)) and pairs != sorted(pairs)
        enough = len(times) > 3 or self._under_units(rows)
        return times[:3] == [1, 2, 3] and rising and enough and (units is None or times[-1] <= units)

    @staticmethod
    def _under_units(rows: list[list[str]]) -> bool:
        return len(rows[0]) == 1 and set(map(len, rows[1:])) == {2}

    def read(self, source: unseen.Source, options: Any) -> Found:
        units, pairs = _split(_numbers(source))
        table = dict(zip(pairs[::2], pairs[1::2], strict=True))
        if 2 * len(table) < len(pairs):
            raise source.error("a frequency is listed twice, so these are not pairs of a frequency and its classes.")
        source.note(
            ("The numbers are" if units is None else f"There are {units} sampling units. The other numbers are")
            + " pairs of a frequency and its classes; if each is one class's count, use --layout counts."
        )
        return [unseen.Sample.from_frequencies(table, occasions=units)]


def _numbers(source: unseen.Source) -> list[int]:
    rows = trimmed(source)
    rows = rows if any(map(is_whole, rows[0][1])) else rows[1:]
    return [number for line, cells in rows for number in source.counts(cells, line)]


def _split(numbers: list[int]) -> tuple[int | None, list[int]]:
    return (numbers[0], numbers[1:]) if len(numbers) % 2 else (None, numbers)
