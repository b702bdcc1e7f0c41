"""What is asked of each sample, and the curve that answers it."""

from dataclasses import dataclass

import numpy as np

import unseen
from unseen.toolkit import unequal_occasions

from . import _caveats, _points
from ._accumulation import Accumulation
from ._bands import Bands
from ._forecast import Forecast
from ._methods import Extended, Method
from ._results import Curve, Point
from ._table import Floats, Table


@dataclass(frozen=True, kw_only=True)
class Request:
    """With no `sizes`, `times` or `coverages`, a grid of `points` sizes that ends at `to`."""

    sizes: tuple[float, ...] = ()
    times: tuple[float, ...] = ()
    coverages: tuple[float, ...] = ()
    points: int
    to: float | None
    method: Method
    level: float
    replicates: int

    def __call__(self, sample: unseen.Sample) -> Curve:
        missed = chance_new = None
        if reason := _caveats.refusal(sample, self.method.at_least):
            blank = [np.nan] * max(len(self.coverages), len(self.times), 1)
            points, warnings = self._blanks(np.array(self.sizes or blank)), [reason]
        else:
            table = Table.of(sample)
            points, warnings = self._answer(table)
            own = self.method.unextended(table)(np.array([table.n]))[1]
            missed, chance_new = float(own[0]), float(_points.chance_new(table, own)[0])
        incidence = sample.kind == "incidence"
        return Curve(
            sample=sample.name,
            observed=sample.observed,
            size=sample.occasions or sample.individuals,
            unit="occasions" if incidence else "individuals",
            method=("chao2" if incidence else "chao1") if self.method.is_chao else self.method.name,
            level=self.level,
            points=tuple(points),
            warnings=(*sample.warnings, *warnings),
            at_least=self.method.at_least,
            missed=missed,
            chance_new=chance_new,
            predictive=self.method.forecasts,
            group=sample.group,
        )

    def accumulation(self, table: Table, extended: Extended) -> Accumulation:
        return Accumulation(table, extended.beyond or self.method.unextended(table), self.method.at_least)

    def _answer(self, table: Table) -> tuple[list[Point], list[unseen.Caveat]]:
        m = None if self.coverages else self._sizes(self.accumulation(table, Extended(None)))
        extended = self.method.extend(table) if m is None or (m > table.n).any() else Extended(None)
        curve = self.accumulation(table, extended)
        if m is None:
            m = np.array([curve.size_for(coverage) for coverage in self.coverages], float)
        warnings = list(_caveats.of_the_sample(curve, m, whole=not (self.sizes or self.times or self.coverages)))
        if not (m <= table.n).all():
            warnings += extended.warnings
            if extended.beyond and not self.method.forecasts:
                warnings += unequal_occasions(table.sample, table.sample.f(1), ["auto"])
        if np.isnan(m).any() and extended.beyond:
            warnings.append(_caveats.UNREACHED)

        known = (m >= curve.smallest_size()) & ((m <= table.n) | bool(extended.beyond))
        foreseen = known & (m > table.n) & isinstance(curve.beyond, Forecast)
        points = dict(enumerate(self._blanks(m)))
        for chosen, columns in ((known & ~foreseen, self._with_sampling_error), (foreseen, self._forecast)):
            if chosen.any():
                found = _points.points(curve, m[chosen], columns(curve, m[chosen], warnings))
                points.update(zip(np.flatnonzero(chosen).tolist(), found, strict=True))
        warnings += _caveats.of_the_reach(curve, points.values(), extended.total)
        return list(points.values()), list(dict.fromkeys(warnings))

    def _with_sampling_error(self, curve: Accumulation, m: Floats, warnings: list[unseen.Caveat]) -> _points.Columns:
        bands = Bands(curve, m, self.level)
        refitted = not self.method.is_chao and (m > curve.table.n).any()
        if refitted and (failed := bands.bootstrap(self._refit, self.replicates, self.method.seed)):
            warnings.append(_caveats.failed_refits(failed, self.replicates))
        return (_points.at_coverages if self.coverages else _points.at_sizes)(curve, m, bands)

    def _forecast(self, curve: Accumulation, m: Floats, warnings: list[unseen.Caveat]) -> _points.Columns:
        assert isinstance(curve.beyond, Forecast)
        columns = _points.forecast_at_coverages if self.coverages else _points.forecast_at_sizes
        return columns(curve, m, curve.beyond, self.level)

    def _refit(self, sample: unseen.Sample) -> Accumulation | None:
        if _caveats.refusal(sample, self.method.at_least):
            return None
        table = Table.of(sample)
        extended = self.method.extend(table)
        return self.accumulation(table, extended) if extended.beyond else None

    def _sizes(self, curve: Accumulation) -> Floats:
        multiples = np.maximum(np.round(curve.table.n * np.array(self.times)), 1).tolist()
        return np.array(self.sizes or multiples or self._grid(curve), float)

    def _grid(self, curve: Accumulation) -> list[float]:
        """Whole sizes that include the sample's own. In a large sample they crowd where the curve bends most."""
        n, first = curve.table.n, curve.smallest_size()
        last = self.to or _caveats.SUPPORTED * n
        if last <= n:
            sizes = np.linspace(min(first, last), last, self.points)
        else:
            inside = int(np.clip(round(self.points * n / last), max(self.points // 4, 2), self.points - 1))
            steps = np.linspace(0, 1, inside) ** (2 if n - first > inside**2 else 1)
            sizes = np.append(first + (n - first) * steps[:-1], np.linspace(n, last, self.points - inside + 1))
        return sorted(set(np.round(sizes).tolist()))

    def _blanks(self, m: Floats) -> list[Point]:
        if self.coverages:
            return [Point(size=None, coverage=coverage) for coverage in self.coverages]
        return [Point(size=None if np.isnan(size) else _points.plain(size)) for size in m]
