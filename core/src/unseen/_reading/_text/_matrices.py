"""Lists of counts, and tables of classes by samples."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..._contract._file_format import CountTable
from ..._data._errors import DataError
from .._account import layout as as_layout
from .._account import unclear
from .._axis import Sides, find_axis
from .._settings import Axis, Layout
from . import _headings, _natures
from ._codes import Codes
from ._columns import Column, Table, described, joint_names, named
from ._counting import counts_of
from ._long._candidates import class_columns, find_all, varies_within
from ._merged import fill_down


def read_counts(table: Table, layout: Layout) -> CountTable:
    """One list of counts, or a table of classes by samples."""
    height, width, account = len(table.lines), len(table.numbers), table.account
    _say_columns(table)
    counts = counts_of(table, blanks=bool(table.labels) or min(height, width) > 1)
    if layout == "counts" and min(height, width) > 1:
        raise DataError(f"{table.source} has {height} rows of {width} numbers, so it is not one list of counts.")
    headings = None if table.numbers[0].heading is None else [column.name for column in table.numbers]
    along: Axis = "columns" if width == 1 else "rows"
    axis, reason = (along, "") if layout == "counts" else _axis(table, counts.T, headings)
    if axis == "rows" and len(table.labels) > 1:
        fill_down(table, table.labels[0])
    naming = _naming(table, axis)
    if axis == "columns" and (kinds := _classes_to_add_up(table)):
        naming, (counts, labels) = kinds, _added_up(table, kinds, counts)
    else:
        labels = _names(naming)
    samples, classes = (headings, labels) if axis == "columns" else (labels, headings)
    if axis == "rows":
        counts = counts.T
    if axis == "columns" and labels and len(set(labels)) < len(labels):
        label, times = Counter(labels).most_common(1)[0]
        # A lineage or a genus is shared by many classes, and a name by none.
        taxonomy = ";" in label or any(_headings.names_rank(column.name) for column in naming)
        if not taxonomy and table.settings.layout is None and len(set(labels)) <= 0.8 * len(labels):
            account.warn(
                "repeated-classes",
                f"The {len(labels):,} rows have only {len(set(labels)):,} names, and each was counted as a class "
                "of its own. If they are records, name their columns with --columns; to confirm the reading, use "
                f"--layout {layout}.",
            )
        account.note(
            f"{label[:40]!r} labels {times} rows. Each row is counted as a class of its own"
            + ("; --layout long adds them up." if width == 1 else ".")
        )
    account.of_words = axis == "columns" and any(_headings.names_words(column.name) for column in naming)
    if classes and [*map(_headings.frequency_named, classes[:2])] == ["1", "2"]:
        account.note(
            f"{classes[0]!r} and {classes[1]!r} are taken as the names of classes; if they stand for frequencies, use "
            f"--layout frequencies{' --samples-in rows' * (axis == 'rows')}."
        )
    if headings is None and min(height, width) > 1:
        account.note(f"Line {table.lines[0]} holds counts; if it is a header, use --header.")
    whole = f"a table of classes by samples, with {len(counts)} samples in {axis}.{reason}"
    account.notes.insert(0, f"Read as {'one list of counts.' if len(counts) == 1 else whole}")
    one, other = ("a sample", "classes") if axis == "columns" else ("a class", "samples")
    table.say_roles(dict.fromkeys(table.numbers, f"counts of {one}") | dict.fromkeys(naming, f"names of {other}"))
    if axis == "rows":
        metadata = {name: column.cells[:] for name, column in described(table.labels).items() if column.heading}
    else:
        metadata = {name: [row[c.position - 1] for c in table.numbers] for name, row in table.about.items()}
    return CountTable(counts, samples=_sample_names(samples, len(counts)), classes=classes, metadata=metadata)


def _say_columns(table: Table) -> None:
    if labels := [column for column in table.labels if column.position not in table.reasons]:
        table.account.note(f"Labels, not counts: {named(labels)}.")
    others = [c for c in (*table.labels, *table.aside) if table.reasons.get(c.position, "totals") != "totals"]
    for reason in dict.fromkeys(table.reasons[column.position] for column in others):
        alike = [column for column in others if table.reasons[column.position] == reason]
        table.account.note(f"Not counted: {named(alike)}, holding {reason}.")
    first, last = table.numbers[0], table.numbers[-1]
    if len(table.labels) + len(table.aside) > 1:
        counted = (
            named(table.numbers)
            if len(table.numbers) < 4
            else f"{len(table.numbers):,} columns, from {first} to {last}"
        )
        table.account.note(f"Counted: {counted}.")


def _axis(table: Table, counts: object, headings: list[str] | None) -> tuple[Axis, str]:
    if table.settings.samples_in is None and len(table.numbers) == 1:
        return "columns", ""
    telling = (column for column in table.labels if column.words and not column.repeats)
    down = next(telling, table.labels[0] if table.labels else None)
    sides = Sides(down.cells[:] if down else None, headings, [column.name for column in table.labels])
    if table.settings.described and table.labels:
        # The metadata may match any column of labels.
        known = set().union(*table.settings.described)
        best = max(table.labels, key=lambda column: len(known.intersection(column.distinct)) * (not column.repeats))
        sides = replace(sides, down=best.cells[:]) if not best.repeats and known & set(best.distinct) else sides
    return find_axis(counts, sides, table.settings, table.account)


def _naming(table: Table, axis: Axis) -> list[Column]:
    """The labels that the user put first, or else the likeliest that tell the rows apart, or else all together."""
    suits = _headings.names_samples if axis == "rows" else _headings.names_kinds
    facts = (_natures.MEASUREMENTS, _natures.YEARS, _natures.DATES)
    labels = [column for column in table.labels if table.reasons.get(column.position) not in facts]
    if not table.settings.labels:
        # A measurement may tell the rows apart too, but is no name for them.
        labels = [c for c in labels if c.words or not _headings.names_covariate(c.name) or c.repeats] or labels
    for column in labels if table.settings.labels else sorted(labels, key=lambda column: not suits(column.name)):
        if not column.repeats:
            return [column]
    return [column for column in labels if len(column.distinct) > 1] or labels[:1]


def _classes_to_add_up(table: Table) -> list[Column]:
    """The columns that the user says name the classes. A species with rows for several dates is a question."""
    if name := (table.settings.columns or {}).get("class"):
        return find_all(table, name, table.labels)
    has_ids = any(column.words and not column.repeats for column in table.labels)
    if table.settings.layout or has_ids or not (kinds := class_columns(table.labels)):
        return []
    if _headings.names_rank(kinds[-1].name) or not varies_within(kinds, table.labels):
        return []
    raise unclear(
        f"{table.source} has several rows for one class, in {named(kinds)}.",
        as_layout("a class's rows add up", "table", "--columns", f"class={'+'.join(c.argument for c in kinds)}"),
        as_layout("each row is a class of its own", "table"),
    )


def _added_up(table: Table, kinds: list[Column], counts: Codes) -> tuple[Codes, list[str] | None]:
    if counts.sum(dtype=float) > 2**62:
        raise DataError(f"{table.source}: the counts are too large to add up.")
    classes = joint_names(kinds).merged()
    sums = np.zeros((len(classes.levels), len(counts)), np.int64)
    np.add.at(sums, classes.codes, counts.T)
    table.account.note(f"The rows of each class in {named(kinds)} are added up.")
    return sums.T, classes.levels


def _names(columns: list[Column]) -> list[str] | None:
    return [" ".join(cells) for cells in zip(*(column.cells for column in columns), strict=True)] or None


def _sample_names(names: Sequence[str | None] | None, samples: int) -> list[str] | None:
    """Those with no name are numbered. A lone sample headed `count` has no name of its own."""
    if samples == 1:
        name = names[0] if names else None
        generic = _headings.names_times, _headings.names_classes, _headings.is_total
        return [name] if name and not any(test(name) for test in generic) else None
    return [name or str(i) for i, name in enumerate(names or [None] * samples, 1)]
