"""`diversity` and `diversities`."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

import unseen
from unseen import Caveat, Measurement, Sample, Status, UsageError
from unseen.toolkit import Results, Tabular, as_sample, as_study, figures, measure

from ._hill._forms import observed
from ._hill._values import SUPPORTED
from ._measures import HillNumber
from ._names import ORDERS, Form, order
from ._work import each

if TYPE_CHECKING:
    from concurrent.futures import Executor

Spec = str | Mapping[str, Any]

_NOTHING = Sample.from_counts([])
_SHOWN = ("sample", "group", "index", "size", "coverage", "observed", "estimate", "lower", "upper", "warning_codes")


@dataclass(frozen=True, kw_only=True, repr=False)
class Diversity(Tabular):
    """One index of one sample. A number that cannot be had is None, and a warning says why.

    Attributes:
        index: Its name, for people.
        observed: The index of the sample's own proportions.
        size, coverage: Those of the sample that the estimate is for. The population has no size, and coverage 1.
        method: `chao`, the estimator of the total that was named, or `default`.
    """

    _shown = _SHOWN

    sample: str | None
    group: str | None
    index: str
    form: Form
    q: float
    size: float | None
    coverage: float | None
    observed: float | None
    estimate: float | None
    se: float | None
    lower: float | None
    upper: float | None
    level: float
    unit: Literal["individuals", "occasions"]
    method: str
    status: Status
    warnings: tuple[Caveat, ...]

    def to_rows(self) -> list[dict[str, Any]]:
        """One flat dict."""
        row = {name: value for name, value in vars(self).items() if name != "warnings"}
        return [row | {"status": str(self.status), "warning_codes": " ".join(w.code for w in self.warnings)}]


class Diversities(Results[Diversity]):
    """A list of diversities that is also a tidy table."""

    _shown = _SHOWN


def diversity(
    sample: Sample | Any,
    q: float = 1,
    size: float | None = None,
    coverage: float | None = None,
    method: Spec | None = None,
    *,
    form: Form = "hill",
    level: float = 0.95,
    registry: unseen.Catalogues | None = None,
) -> Diversity:
    """One index of one sample. The arguments are those of `diversities`."""
    one = [as_sample(sample, registry=registry)]
    found = diversities(one, q, size, coverage, method, form=form, level=level, registry=registry)
    if len(found) != 1:
        raise UsageError("diversity gives one number. For several orders, sizes or coverages, use diversities.")
    return found[0]


def diversities(
    samples: Iterable[Sample] | Any,
    q: Iterable[float] | float = (0, 1, 2),
    size: Iterable[float] | float | None = None,
    coverage: Iterable[float] | float | None = None,
    method: Spec | None = None,
    *,
    equal: Literal["size", "coverage"] | None = None,
    form: Iterable[Form] | Form = "hill",
    level: float = 0.95,
    executor: Executor | None = None,
    registry: unseen.Catalogues | None = None,
) -> Diversities:
    """Estimate the diversity of each sample's population, in the order of the samples, forms and orders.

    Args:
        samples: Abundance or incidence data, as `unseen.estimate_many` takes them.
        q: The orders: 0 is richness, 1 Shannon diversity, and 2 Simpson diversity.
        size: Instead of the population, a sample of this many individuals or occasions.
        coverage: Instead, a sample with this coverage.
        method: `chao` for iNEXT's numbers, or an estimator of the total. The default is that of `unseen.estimate`.
        equal: Instead, the largest size or coverage that every sample supports: the least that any reaches doubled.
        form: `hill`, `shannon` (entropy), `simpson` (1 − Σp²), `evenness` or `pielou`. Only `hill` and `evenness`
            take their order from `q`.
        level: The confidence level.
        executor: Workers to share the samples.
        registry: The methods to choose from.
    """
    asked = {"size": size, "coverage": coverage, "equal": equal}
    if len(given := [name for name, value in asked.items() if value is not None]) > 1:
        raise UsageError(f"Give only one of {' and '.join(given)}.")
    if equal not in (None, "size", "coverage"):
        raise UsageError(f"equal must be 'size' or 'coverage', not {equal!r}.")
    if method not in (None, "chao"):
        unseen.estimate(_NOTHING, method, registry=registry)
    targets = {"sizes": _several(size), "coverages": _several(coverage)}
    request = _Request(_indices(form, q), targets, method, level, registry)
    request(_NOTHING)  # Refuses a wrong call, even of no samples.
    study = as_study(samples, registry=registry)
    if equal is not None:
        request = _Request(request.indices, _equal(request, study, equal, executor), method, level, registry)
    found = Diversities(one for own in each(request, study, "Diversity", executor) for one in own)
    return figures.remember(study, found)


@dataclass(frozen=True)
class _Request:
    """What is asked of each sample."""

    indices: Sequence[tuple[Form, float]]
    targets: Mapping[str, Any]
    method: Spec | None
    level: float
    registry: unseen.Catalogues | None

    def __call__(self, sample: Sample) -> list[Diversity]:
        return [
            Diversity(
                sample=sample.name,
                group=sample.group,
                index=value.label,
                form=form,
                q=float(q),
                size=value.size,
                coverage=value.coverage,
                observed=observed(sample, form, order(form, float(q))),
                estimate=value.estimate,
                se=value.se,
                lower=value.lower,
                upper=value.upper,
                level=self.level,
                unit="occasions" if sample.occasions else "individuals",
                method=str(self.method["name"] if isinstance(self.method, Mapping) else self.method or "default"),
                status=value.status,
                warnings=tuple(value.warnings),
            )
            for form, q in self.indices
            for value in self._measured(sample, form, q, self.targets)
        ]

    def doubled(self, sample: Sample) -> Measurement:
        n = sample.occasions or sample.individuals
        return self._measured(sample, "hill", 0, {"sizes": SUPPORTED * (n or 1)})[0]

    def _measured(self, sample: Sample, form: Form, q: float, targets: Mapping[str, Any]) -> list[Measurement]:
        spec = {"name": HillNumber.name, "q": q, "form": form, "estimator": self.method}
        return measure(sample, spec, level=self.level, registry=self.registry, **targets)


def _several(given: Any) -> list[Any] | None:
    if given is None:
        return None
    found = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    if not found:
        raise UsageError("A list of orders, forms, sizes or coverages must not be empty.")
    return found


def _indices(forms: Any, orders: Any) -> list[tuple[Form, float]]:
    """Evenness has no order 0, so among others that is passed over."""
    orders = _several(orders) or [None]
    found = []
    for form in _several(forms) or [None]:
        own = [q for q in orders if q != 0 or form != "evenness"] or orders
        found += [(form, q) for q in ([ORDERS[form]] if form in tuple(ORDERS) else own)]
    return found


def _equal(request: _Request, samples: Sequence[Sample], equal: str, executor: Executor | None) -> dict[str, float]:
    """A sample that has no estimate at twice its size has no say."""
    doubled = list(each(request.doubled, samples, f"Equal {equal}", executor))
    usable = [(s, value) for s, value in zip(samples, doubled, strict=True) if value.estimate is not None]
    if equal == "coverage":
        return {"coverages": min((value.coverage or 1e-300 for _, value in usable), default=1)}
    if len({sample.kind for sample, _ in usable}) > 1:
        raise UsageError("Individuals and occasions are not the same size. Compare these at equal coverage.")
    return {"sizes": min((value.size or math.inf for _, value in usable), default=math.inf)}
