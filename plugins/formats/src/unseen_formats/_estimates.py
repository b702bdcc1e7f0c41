"""EstimateS input: a title record, the numbers of species and samples, and the data in one of four forms."""

import re
from collections import Counter
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from pydantic import Field

import unseen

from ._common import Found, Row, ending, is_small, is_whole, lowered, opening, trimmed

_SET, _BATCH = "*sampleset*", "*multiplesamplesets*"
_END = ["-1", "-1", "-1"]
_FORMS = {
    1: "species in rows and samples in columns",
    2: "samples in rows and species in columns",
    3: "triplets of species, sample and count",
    4: "triplets of sample, species and count",
}


@dataclass
class _Set:
    """`form`, and the rows and columns to skip, are None where the title record does not give them."""

    source: unseen.Source
    line: int
    species: int
    samples: int
    rows: list[Row]
    form: int | None
    skip: tuple[int, int] | None

    def unclear(self, *forms: int) -> unseen.DataError:
        one, other = forms
        return self.source.error(
            f"it could have {_FORMS[one]}, or {_FORMS[other]}. "
            f"Choose with --reader estimates:format={one} or format={other} (reader= in Python)."
        )


class EstimateS(unseen.Reader):
    """An input file of EstimateS, with one set of samples or a batch."""

    name = "estimates"
    words = "species"
    citation = "Files written for Colwell's EstimateS; not checked against its User's Guide"

    class Options(unseen.Options):
        format: Literal[1, 2, 3, 4] | None = Field(None, description="The number of the data format in EstimateS.")

    def recognises(self, source: unseen.Source) -> bool:
        rows = source.preview
        if any(cell in (_SET, _BATCH) for cells in rows[:2] for cell in lowered(cells[:20])):
            return True
        if len(rows) < 4 or all(map(is_whole, rows[0])) or len(rows[1]) < 2 or not all(map(is_whole, rows[1])):
            return False
        sizes = source.counts(rows[1][:2], 2)
        width = len(rows[3])
        if len(rows[1]) > 2:
            # Further parameters are optional, and then only the sizes tell this from a table with a header.
            return len(rows[0]) != width != len(rows[1]) and width in sizes and _may_have_rows(source, sizes)
        if width <= 2 or not (width == 3 or width in sizes or width - 1 in sizes):
            return False
        if len(rows[0]) != width:
            return True
        # A title can have as many words as a header, but then the line below it is not padded to their width.
        bare = re.search(r"\A\s*.*\n\s*[0-9]+[\t ,;]+[0-9]+ *\n", opening(source))
        triplets = re.search(r"(-1[\s,;]+){2}-1[\s,;]*\Z", ending(source))
        return bool(bare) and (bool(triplets) or _may_have_rows(source, sizes))

    def read(self, source: unseen.Source, options: Options) -> Found:
        rows = trimmed(source)
        batch = rows.pop(0) if rows[0][1][0].lower() == _BATCH else None
        starts = [i for i, (_, cells) in enumerate(rows) if _SET in lowered(cells[:20])] or [0]
        if batch and len(batch[1]) > 1 and source.counts(batch[1][1:2], batch[0], 2) != [len(starts)]:
            raise source.error(f"it announces {batch[1][1]} sets, and has {len(starts)}: is it truncated?", batch[0])
        for start, end in zip(starts, [*starts[1:], len(rows)], strict=True):
            title, found = _parameters(source, rows[start:end], options.format)
            triplets = found.form in (3, 4) if found.form else found.rows[-1][1] == _END
            form, table = _triplets(found) if triplets else _matrix(found)
            if start == starts[0]:
                source.note(f"{title!r} has {_FORMS[form]}: {found.species} species and {found.samples} samples.")
            if len(starts) > 1:
                names = table.samples or range(1, found.samples + 1)
                samples = [f"{title}:{name}" for name in names] if found.samples > 1 else [title]
                table = replace(table, samples=samples, assemblage=title)
            yield table
        if len(starts) > 1:
            source.note(f"It has {len(starts)} sets. --pool or --incidence makes one sample of each.")
        elif found.samples > 1:
            source.note("EstimateS estimates for all the samples together: for that, use --pool or --incidence.")


def _may_have_rows(source: unseen.Source, sizes: list[int]) -> bool:
    """Whether the data have one of these numbers of rows. A large file need only state a large table."""
    return len(source.rows) - 2 in sizes if is_small(source) else sizes[0] * sizes[1] > 10**4


def _parameters(source: unseen.Source, rows: list[Row], form: int | None) -> tuple[str, _Set]:
    if len(rows) < 3:
        raise source.error("a title, the numbers of species and samples, and the data are needed: is it truncated?")
    (first, title), (line, sizes), *data = rows
    at = lowered(title).index(_SET) if _SET in lowered(title) else len(title)
    codes = source.counts(title[at + 1 : at + 4], first, at + 2)
    if codes and codes[0] not in _FORMS and form is None:
        raise source.error(f"format {codes[0]} is not supported; formats 1 to 4 are.", first, at + 2)
    species, samples = [*source.counts(sizes[:2], line), 1][:2]
    if not species or not samples:
        raise source.error("it states no species, or no samples.", line)
    skip = (codes[1], codes[2]) if len(codes) == 3 else None
    return " ".join(title[:at]), _Set(source, line, species, samples, data, form or next(iter(codes), None), skip)


def _matrix(found: _Set) -> tuple[int, unseen.CountTable]:
    """The stated sizes show which way the matrix runs, and how many rows and columns of labels it has."""
    source, rows = found.source, found.rows
    shapes = {1: (found.species, found.samples), 2: (found.samples, found.species)}
    width = max(len(cells) for _, cells in rows)
    fits = {}
    for form, (height, length) in shapes.items():
        skip = len(rows) - height, width - length
        if found.form in (None, form) and (skip == found.skip if found.skip else 0 <= min(skip) <= max(skip) <= 1):
            fits[form] = skip
    if found.skip is None:
        # Nothing that could be counts is skipped on a guess, unless an empty or named corner marks it as labels.
        corner = not all(map(is_whole, rows[0][1])) or len(rows[0][1]) < width
        named = not all(is_whole(cells[0]) for _, cells in rows)
        fits = {f: (r, c) for f, (r, c) in fits.items() if (corner or not r) and (named or (corner and r) or not c)}
    if not fits:
        raise source.error(
            f"it states {found.species} species and {found.samples} samples, but {len(rows)} rows of {width} fields "
            "follow: is it truncated?",
            found.line,
        )
    if len(fits) > 1 and found.species != found.samples:
        fits = {form: (r, c) for form, (r, c) in fits.items() if all(map(is_whole, rows[r][1][c:]))}
    if not fits or (len(fits) > 1 and found.species > 1):
        raise found.unclear(1, 2)
    form, (above, beside) = next(iter(fits.items()))
    length = shapes[form][1]
    body = [(line, cells + [""] * (width - len(cells))) for line, cells in rows[above:]]
    if len(source.rows[-1][1]) < width and rows[-1][0] == source.rows[-1][0]:
        raise source.error("this line ends early: is the file truncated?", rows[-1][0])
    counts = np.array([source.counts([c or "0" for c in cells[beside:]], line, beside + 1) for line, cells in body])
    across = rows[above - 1][1][-length:] if above and len(rows[above - 1][1]) >= length else None
    down = [cells[0] for _, cells in body] if beside else None
    if form == 1:
        return form, unseen.CountTable(counts.T, samples=across, classes=down, samples_in="columns")
    return form, unseen.CountTable(counts, samples=down, classes=across, samples_in="rows")


def _triplets(found: _Set) -> tuple[int, unseen.CountTable]:
    from scipy import sparse

    source = found.source
    above, beside = found.skip or (int(not any(map(is_whole, found.rows[0][1]))), 0)
    *rows, (last, end) = [(line, cells[beside:]) for line, cells in found.rows[above:]]
    if end[-1:] != ["-1"]:
        raise source.error("triplets end with the line -1 -1 -1: is the file truncated?", last)
    cells: Counter[tuple[int, int]] = Counter()
    for line, fields in rows:
        first, second, count = source.counts([*fields, "", ""][:3], line, beside + 1)
        cells[first, second] += count
    ranges = {3: (found.species, found.samples), 4: (found.samples, found.species)}
    fits = [
        form
        for form, (rows_, columns) in ranges.items()
        if found.form in (None, form) and all(1 <= a <= rows_ and 1 <= b <= columns for a, b in cells)
    ]
    if not fits:
        cause = f"its triplets are not numbered within the {found.species} species and {found.samples} samples stated."
        raise source.error(cause, found.line)
    if len(fits) > 1:
        raise found.unclear(3, 4)
    source.check_size(500 * found.samples)  # Each is a sample in memory, even if no triplet names it.
    places = np.array(list(cells), np.int64).reshape(-1, 2) - 1
    species, samples = places.T if fits == [3] else places.T[::-1]
    seen, species = np.unique(species, return_inverse=True)
    counts = sparse.csr_array((list(cells.values()), (samples, species)), shape=(found.samples, len(seen)))
    return fits[0], unseen.CountTable(counts)
