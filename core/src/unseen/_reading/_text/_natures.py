"""What a column's numbers look like, where that is not counts."""

import numpy as np

from ._cells import is_numeric
from ._codes import Codes, tallied
from ._columns import Column, Table

MEASUREMENTS, SERIAL, YEARS, DATES = "fractions or negative numbers", "ranks, ids or row numbers", "years", "dates"
_TELLING_RUN, _SURE_RUN = 5, 8  # rows; fewer can rise, or be 1, 2, 3, by chance


def nature(table: Table, column: Column) -> str | None:
    """What the column holds, if its values alone show that they are not counts."""
    height = len(table.lines)
    if height < 3:
        return None
    if not column.plain and has_fractions(table, column):
        return MEASUREMENTS
    values = values_of(table, column)
    if _leads_words(table, column) and is_rising(values):
        return SERIAL
    if values[:100].min() < 1900 and (np.diff(values[:100]) != 1).any():
        return None
    if values[0] <= 1 and (np.diff(values) == 1).all() and (height >= _SURE_RUN or _leads_words(table, column)):
        return SERIAL
    if values.min() >= 1900 and values.max() <= 2100:
        return YEARS
    month, day = values // 100 % 100, values % 100
    if ((values > 19 * 10**6) & (values < 21 * 10**6) & (month >= 1) & (month <= 12) & (day >= 1) & (day <= 31)).all():
        return DATES
    return None


def values_of(table: Table, column: Column) -> Codes:
    return table.values([column])[:, 0]


def has_fractions(table: Table, column: Column) -> bool:
    """Whether many of its numbers could not be counts. One or two are slips, to be reported."""
    notation = table.notation([column])
    numbers = [cell for cell in column.cells[:: len(column.cells) // 500 + 1] if is_numeric(cell) and cell.strip("0.,")]
    return 3 * sum(notation.count(cell) is None for cell in numbers) > max(len(numbers), 3)


def _leads_words(table: Table, column: Column) -> bool:
    """Counts follow their labels, and a rank comes before them."""
    return any(label.position > column.position and label.words for label in table.labels)


def looks_counted(table: Table, column: Column) -> bool:
    """Whether it has what counts nearly always have: whole numbers, and some that are 0, 1 or 2."""
    if nature(table, column):
        return False
    values = values_of(table, column)[~column.among(["NA"]) if not column.plain else slice(None)]
    return bool(len(values) and np.mean(values <= 2) >= 0.05)


def may_count_records(table: Table, column: Column) -> bool:
    """Whether it could be how many each record found: whole numbers, of which the smallest is the commonest."""
    values = values_of(table, column)
    found = values[values > 0]
    if not len(found) or nature(table, column) or column.present < 0.8 * len(values):
        return False
    notation = table.notation([column])
    if any(
        is_numeric(cell) and notation.count(cell) is None for cell in table.spellings(table.codes([column])).values()
    ):
        return False
    _, times = tallied(found)
    varied = len(times) > 3 or len(values) < 30 or len(found) == len(values)  # Flags are mostly 0, or else 1.
    return bool(varied and 2 * times[0] >= times.max() and np.median(found) <= found.mean())


def is_share_of(table: Table, shares: Column, counts: Column) -> bool:
    """Whether one column is the other's counts as proportions or percentages."""
    notation = table.notation([shares])
    x, y = np.array([float(notation.number(cell) or 0) for cell in shares.cells[:50]]), values_of(table, counts)[:50]
    return bool(
        y.any() and np.ptp(y) and np.allclose(x, y * (x.sum() / y.sum(dtype=float)), rtol=0.02, atol=x.max() / 200)
    )


def is_steady(values: Codes) -> bool:
    """Whether they stay near one level, well above 0, as depths, lengths, efforts and times of day do."""
    return len(values) > 2 and values.min() >= (3 if len(values) >= 8 else 10) and values.std() < 0.35 * values.mean()


def is_rising(values: Codes) -> bool:
    """Whether they only ever go up, as ids do."""
    return len(values) >= _TELLING_RUN and values[0] > 0 and bool((np.diff(values) > 0).all())


def numbers_within(label: Column, values: Codes) -> bool:
    """Whether they count up within each run of a label that recurs, as plots do within sites."""
    same = np.diff(label.cells.codes) == 0
    steps = np.diff(values)[same]
    rising = (steps == 1).all() or (len(steps) >= 10 and (steps > 0).all())
    return bool(len(steps) >= 2 and not same.all() and values.min() > 0 and rising)
