"""The steps from a grid of cells to samples."""

from collections.abc import Callable

from ..._contract._file_format import CountTable
from ..._data._sample import Sample
from .._account import Account
from .._settings import Settings
from ._columns import Table
from ._frequencies import read_frequencies
from ._grid import Grid
from ._layouts import choose_layout
from ._long._roles import long_roles
from ._long._tabulating import read_long
from ._matrices import read_counts
from ._observations import are_observations, read_observations
from ._shape import shape
from ._totals import drop_named_rows, drop_other_totals
from ._wide import set_aside_the_sure, settle_the_doubtful


def read_plain(grid: Grid, settings: Settings, account: Account, *, ask: bool = True) -> list[Sample | CountTable]:
    """Without `ask`, the format is known to hold nothing but labels and counts."""
    undecided = settings.layout is None and not settings.columns
    if settings.layout == "observations" or (undecided and are_observations(grid)):
        return [read_observations(grid.text, settings.header, account)]
    table = shape(grid, settings, account)
    totalled = drop_named_rows(table)
    if roles := long_roles(table):
        return [read_long(table, roles)]
    if not table.numbers:
        last = table.labels[-1]
        raise table.error(0, last, f"{last.cells[0][:40]!r} is not a number, and no column holds counts.")
    drop_other_totals(table, rows=not totalled)
    if ask and settings.layout != "frequencies":
        _narrow(table, set_aside_the_sure)
    layout = settings.layout or choose_layout(table)
    if layout == "frequencies":
        return [*read_frequencies(table)]
    if ask and layout == "table":
        _narrow(table, settle_the_doubtful)
    return [read_counts(table, layout)]


def _narrow(table: Table, step: Callable[[Table], None]) -> None:
    """Once some columns are no longer counted, another may turn out to be the sum of the rest."""
    width = len(table.numbers)
    step(table)
    if len(table.numbers) < width:
        drop_other_totals(table, rows=False)
