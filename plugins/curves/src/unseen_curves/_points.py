"""The points of a curve with their bands, at given sizes or at given coverages."""

import math
from collections.abc import Iterator

import numpy as np

from ._accumulation import FURTHEST, Accumulation
from ._bands import Bands
from ._results import Point
from ._table import Floats


def at_sizes(curve: Accumulation, m: Floats, bands: Bands) -> Iterator[Point]:
    richness, deficit = curve.at(m)
    below, above = bands.margins(1, 0)
    less, more = bands.margins(0, 1)
    return _points(
        curve,
        m,
        estimate=richness,
        lower=richness - below,
        upper=richness + above,
        coverage=1 - deficit,
        coverage_lower=np.maximum(1 - deficit - more, 0),
        coverage_upper=np.minimum(1 - deficit + less, 1),
    )


def at_coverages(curve: Accumulation, m: Floats, bands: Bands) -> Iterator[Point]:
    """The size that gives a coverage is itself an estimate, whose error widens the band of richness."""
    richness, deficit = curve.at(m)
    gain, fall = curve.slopes(m)
    units = np.divide(-1, fall, out=np.zeros_like(m), where=(fall < -1e-100) & (m > 1))  # for each unit of coverage
    below, above = bands.margins(1, gain * units)
    fewer, more = np.minimum(bands.margins(0, units / m), math.log(FURTHEST))  # in ln m
    return _points(
        curve,
        m,
        estimate=richness,
        lower=richness - below,
        upper=richness + above,
        coverage=np.round(1 - deficit, 12),
        size_lower=np.maximum(m * np.exp(-fewer), 1),
        size_upper=m * np.exp(more),
        more=np.ceil(np.maximum(m - curve.table.n, 0)),
    )


def _points(curve: Accumulation, m: Floats, **columns: Floats) -> Iterator[Point]:
    table = curve.table
    # Individuals hold at least one class, and at most one each.
    least, most = (0, np.inf) if table.incidence else (1, m)
    for name in ("estimate", "lower", "upper"):
        columns[name] = np.clip(columns[name], least, most)
    for i, size in enumerate(m.tolist()):
        values = {name: float(column[i]) for name, column in columns.items() if np.isfinite(column[i])}
        more = values.pop("more", None)
        yield Point(
            size=plain(size),
            part="rarefied" if size < table.n else "observed" if size == table.n else "extrapolated",
            more=None if more is None else int(more),
            **values,
        )


def plain(size: float) -> float:
    """A whole size as an int, so that it prints as one."""
    return int(size) if float(size).is_integer() else float(size)
