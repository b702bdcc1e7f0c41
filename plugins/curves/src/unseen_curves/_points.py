"""The points of a curve with their bands, at given sizes or at given coverages.

Each way of finding them gives columns, which hold the share `missed` in place of a coverage, as that keeps its digits.
"""

import math
from collections.abc import Iterator

import numpy as np

from ._accumulation import FURTHEST, Accumulation
from ._bands import Bands
from ._forecast import Forecast
from ._results import Point
from ._table import Floats, Table

Columns = dict[str, Floats]

# The multiples of the sample's size between which a band's crossing of a target is interpolated.
_MULTIPLES = FURTHEST ** (np.linspace(0, 1, 100) ** 2)
_FLAT = 2  # A margin of ln(size). Within it the tangent serves; ordinary samples have under 1.


def at_sizes(curve: Accumulation, m: Floats, bands: Bands) -> Columns:
    richness, missed = curve.at(m)
    below, above = bands.margins(1, 0)
    less, more = bands.margins(0, 1)
    few_rare = (m >= curve.table.n) & (more < 1e-3 / curve.table.total) & (curve.table.sample.f(1) < 2)
    return {
        "estimate": richness,
        "lower": richness - below,
        "upper": richness + above,
        "missed": missed,
        "least_missed": np.where(few_rare, 0, missed - less),
        "most_missed": np.where(few_rare, bands.most_missed(), missed + more),
    }


def at_coverages(curve: Accumulation, m: Floats, bands: Bands) -> Columns:
    """The size that gives a coverage is itself an estimate, whose error widens the band of richness."""
    richness, missed = curve.at(m)
    gain, fall = curve.slopes(m)
    units = np.divide(-1, fall, out=np.zeros_like(m), where=(fall < -1e-100) & (m > 1))  # for each unit of coverage
    below, above = bands.margins(1, gain * units)
    fewer, more = np.minimum(bands.margins(0, units / m), math.log(FURTHEST))  # in ln m
    columns = {
        "estimate": richness,
        "lower": richness - below,
        "upper": richness + above,
        "missed": missed,
        "size_lower": np.maximum(m * np.exp(-fewer), 1),
        "size_upper": m * np.exp(more),
    }
    if flat := np.flatnonzero((fewer > _FLAT) & (m <= curve.table.n)).tolist():
        _bound_by_the_curve(curve, columns, flat, bands)
    columns["size_upper"][more == math.log(FURTHEST)] = np.inf
    return columns


def _bound_by_the_curve(curve: Accumulation, columns: Columns, flat: list[int], bands: Bands) -> None:
    """Where coverage has stopped rising, its tangent leaves the curve, and gives limits that no sample could show."""
    below, above = bands.margins(1, 0)
    least_covered = 1 - columns["missed"] - 2 * bands.margins(0, 1)[1]
    for i in flat:
        columns["size_lower"][i] = np.fmax(columns["size_lower"][i], curve.size_for(least_covered[i]))
        low, high = curve.at(np.array([columns["size_lower"][i], columns["size_upper"][i]]))[0]
        columns["lower"][i] = max(columns["lower"][i], low - below[i])
        columns["upper"][i] = min(columns["upper"][i], high + above[i])


def forecast_at_sizes(curve: Accumulation, m: Floats, forecast: Forecast, level: float) -> Columns:
    richness, missed = curve.at(m)
    lower, upper = np.add(forecast.gain_limits(m, level), curve.table.at_least(curve.at_least))
    least, most = forecast.deficit_limits(m, level)
    return {
        "estimate": richness,
        "lower": np.minimum(lower, richness),
        "upper": np.maximum(upper, richness),
        "missed": missed,
        "least_missed": np.minimum(least, missed),
        "most_missed": np.maximum(most, missed),
    }


def forecast_at_coverages(curve: Accumulation, m: Floats, forecast: Forecast, level: float) -> Columns:
    """The size's limits are where the band of coverage crosses the target, and those of richness are taken there."""
    richness, missed = curve.at(m)
    n = curve.table.n
    limits = np.minimum.accumulate(forecast.deficit_limits(n * _MULTIPLES, level), axis=1)
    fewest, most = (
        n * np.exp(np.interp(-np.log(missed + 1e-300), -np.log(limit + 1e-300), np.log(_MULTIPLES))) for limit in limits
    )
    fewest, most = np.minimum(fewest, m), np.maximum(most, m)
    lower, upper = forecast.gain_limits(fewest, level)[0], forecast.gain_limits(most, level)[1]
    # The sample may have the coverage already. The band's edge is then continued parallel to the rarefied curve.
    own = curve.deficit(np.array([n]))[0]
    for i in np.flatnonzero(missed > limits[0, 0]):
        fewest[i] = curve.size_for(1 - missed[i] * own / max(limits[0, 0], own / 4))
    seen = curve.table.at_least(curve.at_least)
    return {
        "estimate": richness,
        "lower": np.minimum(seen + lower, richness),
        "upper": np.maximum(seen + upper, richness),
        "missed": missed,
        "size_lower": np.fmin(fewest, m),
        "size_upper": most,
    }


def points(curve: Accumulation, m: Floats, columns: Columns) -> Iterator[Point]:
    table, columns = curve.table, dict(columns)
    beyond, seen = m > table.n, table.at_least(curve.at_least)
    # Individuals hold at least one class, and at most one each. A larger sample keeps the classes that it has.
    least = np.where(beyond, seen, 0 if table.incidence or curve.at_least > 1 else 1)
    for name in ("estimate", "lower", "upper"):
        size = columns.get("size_upper", m) if name == "upper" else m  # The size for a coverage is itself in doubt.
        most = np.inf if table.incidence else np.where(beyond, seen + (size - table.n), size / curve.at_least)
        columns[name] = np.clip(columns[name], least, most)
    missed = columns.pop("missed")
    columns |= {"coverage": 1 - missed, "chance_new": chance_new(table, missed)}
    if "size_lower" in columns:
        columns |= {"coverage": np.round(1 - missed, 12), "more": np.ceil(np.maximum(m - table.n, 0))}
    else:
        low, high = (np.clip(columns.pop(name), 0, 1) for name in ("least_missed", "most_missed"))
        columns |= {"coverage_lower": 1 - high, "coverage_upper": 1 - low}
    for size, *numbers in np.column_stack([m, *columns.values()]).tolist():
        values = {name: number for name, number in zip(columns, numbers, strict=True) if math.isfinite(number)}
        more = values.pop("more", None)
        yield Point(
            size=plain(size),
            part="rarefied" if size < table.n else "observed" if size == table.n else "extrapolated",
            more=None if more is None else int(more),
            **values,
        )


def chance_new(table: Table, missed: Floats) -> Floats:
    """That the next individual is of a new class, or that the next occasion finds one or more."""
    return -np.expm1(-missed * table.total / table.n) if table.incidence else missed


def plain(size: float) -> float:
    """A whole size as an int, so that it prints as one."""
    return int(size) if float(size).is_integer() else float(size)
