"""What is asked of each sample, and the curve that answers it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

import unseen

from . import _caveats, _points
from ._accumulation import Accumulation
from ._bands import Bands
from ._results import Curve, Point
from ._table import Floats

Spec = str | Mapping[str, Any]


@dataclass(frozen=True, kw_only=True)
class Request:
    """With neither `sizes` nor `coverages`, a grid of `points` sizes that ends at `to`."""

    sizes: tuple[float, ...] = ()
    coverages: tuple[float, ...] = ()
    points: int
    to: float | None
    method: Spec | None
    level: float
    replicates: int
    seed: int
    registry: unseen.Catalogues | None

    def __call__(self, sample: unseen.Sample) -> Curve:
        if reason := _caveats.refusal(sample):
            points, warnings = self._blanks(np.array(self.sizes or [np.nan] * max(len(self.coverages), 1))), [reason]
        else:
            points, warnings = self._answer(sample)
        incidence = sample.kind == "incidence"
        return Curve(
            sample=sample.name,
            observed=sample.observed,
            size=sample.occasions or sample.individuals,
            unit="occasions" if incidence else "individuals",
            method=("chao2" if incidence else "chao1") if self.method is None else name_of(self.method),
            level=self.level,
            points=tuple(points),
            warnings=tuple(warnings),
        )

    def fit(self, sample: unseen.Sample) -> unseen.Fit:
        return unseen.fit(sample, self.method, rng=self.seed, registry=self.registry)

    def _answer(self, sample: unseen.Sample) -> tuple[list[Point], list[unseen.Caveat]]:
        fit = None if self.method is None else self.fit(sample)
        curve = Accumulation.of(sample, fit)
        m = np.array(self.sizes or [curve.size_for(c) for c in self.coverages] or self._grid(curve), float)
        warnings = [*_caveats.caveats(curve, m), *([_caveats.UNREACHED] if np.isnan(m).any() else [])]
        known = m >= curve.smallest_size()
        if not self.sizes and not self.coverages and sample.abundant:
            warnings.append(_caveats.lumped(curve.smallest_size()))
        if fit is not None and not (m <= curve.table.n).all():
            warnings += fit.warnings
            if fit.unseen is None or fit.mixing is None:
                message = "The method gave no mixing distribution for this sample, so there is no extrapolation."
                warnings.append(unseen.Caveat("no-extrapolation", message))
                known &= m <= curve.table.n
        points = self._blanks(m)
        if known.any():
            bands = Bands(curve, m[known], self.level)
            refitted = fit is not None and (m[known] > curve.table.n).any()
            if refitted and (failed := bands.bootstrap(self.fit, self.replicates, self.seed)):
                warnings.append(_caveats.failed_refits(failed, self.replicates))
            found = (_points.at_coverages if self.coverages else _points.at_sizes)(curve, m[known], bands)
            for place, point in zip(np.flatnonzero(known), found, strict=True):
                points[place] = point
        return points, list(dict.fromkeys(warnings))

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


def name_of(method: Spec) -> str:
    return (method.partition(":")[0] if isinstance(method, str) else str(method["name"])).strip()
