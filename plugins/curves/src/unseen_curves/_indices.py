"""Curves of any registered measure, at the points of the curve of richness."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

import unseen
from unseen import Measurement, UsageError
from unseen.toolkit import measure

from ._methods import Method, Spec
from ._request import Request
from ._results import Curve

# The measure that an order q stands for.
HILL = "hill-number"
_RICHNESS = "Richness (q = 0)"


@dataclass(frozen=True)
class Index:
    """A measure with its options. Richness, the order 0, needs none."""

    spec: Spec | None
    q: float | None = None

    @classmethod
    def asked(cls, orders: Iterable[float], specs: Iterable[Spec] | Spec | None, request: Request) -> list[Self]:
        """Each is tried on an empty sample, which refuses a wrong name or option."""
        specs = [specs] if isinstance(specs, str | Mapping) else specs or ()
        found = [cls(_hill(q, request.method) if q else None, q) for q in orders] + [cls(spec) for spec in specs]
        for index in found:
            if index.spec is not None:
                if request.method.at_least > 1:
                    raise UsageError("at_least counts classes, so it goes with no other order or index.")
                measure(unseen.Sample.from_counts([]), index.spec, registry=request.method.registry)
        return found

    def along(self, richness: Curve, sample: unseen.Sample, request: Request) -> Curve:
        if self.spec is None:
            return replace(richness, index=_RICHNESS, q=self.q)
        options: dict[str, Any] = {
            "level": request.level,
            "rng": request.method.seed,
            "registry": request.method.registry,
        }
        # Where richness has no estimate, its warnings say why the point is beyond reach.
        reached = [i for i, point in enumerate(richness.points) if point.estimate is not None]
        values: list[Measurement] = []
        if request.coverages and reached:
            values = measure(sample, self.spec, coverages=[request.coverages[i] for i in reached], **options)
        if all(value.estimate is None for value in values):
            values = measure(sample, self.spec, sizes=[richness.points[i].size or 1 for i in reached] or 1, **options)
        points = list(richness.points)
        for i, value in zip(reached, values, strict=False):
            points[i] = replace(points[i], estimate=value.estimate, lower=value.lower, upper=value.upper)
        warnings = {warning.code: warning for value in values for warning in value.warnings if reached}
        warnings |= {warning.code: warning for warning in richness.warnings}
        warnings.pop("forecast-above-total", None)
        return replace(
            richness,
            points=tuple(points),
            warnings=tuple(warnings.values()),
            predictive=False,
            index=values[0].label,
            q=self.q,
        )


def _hill(q: float, method: Method) -> Spec:
    if method.estimator is None and not method.is_chao:
        raise UsageError(f"{method.name} extrapolates only richness. For the order {q:g}, name chao or no method.")
    return {"name": HILL, "q": q, "estimator": method.estimator or "chao"}


def curves_of(sample: unseen.Sample, request: Request, indices: list[Index]) -> list[Curve]:
    richness = request(sample)
    return [index.along(richness, sample, request) for index in indices] or [richness]
