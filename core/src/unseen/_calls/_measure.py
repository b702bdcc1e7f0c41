"""`measure`: a call to a measure, with its answers held to the contract."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from numbers import Real
from typing import Any

from .._contract._catalogues import Catalogues, UnknownMethodError
from .._contract._context import Context
from .._contract._fit import ANSWERED, Status
from .._contract._measure import AnyMeasure, Measurement, PairMeasure
from .._contract._protocols import Options, Spec
from .._data._caveat import Caveat
from .._data._errors import PluginError, UsageError
from .._data._sample import Sample
from .._engine._guard import fault
from .._engine._plan import Request, as_list
from .._loading import _specs
from .._loading._registry import resolve_registry
from ._arguments import Seed, as_sample, as_study, seed_of

_NUMBERS = ("estimate", "se", "lower", "upper", "size", "coverage")


def measure(
    sample: Sample | Any,
    method: Spec,
    *,
    sizes: Iterable[float] | float | None = None,
    coverages: Iterable[float] | float | None = None,
    level: float = 0.95,
    rng: Seed = 0,
    registry: Catalogues | None = None,
) -> list[Measurement]:
    """A registered measure of one sample: at each of `sizes`, at each of `coverages`, or else for the population.

    A PairMeasure takes a Study of two samples, and gives one value. A wrong call raises UsageError, even with an empty
    sample. Data that the measure cannot use, and any fault of its own, give a status and a warning. The samples' own
    warnings come with every value.
    """
    registry = Request(resolve_registry(registry), False, (), level).registry
    name, given = _specs.split(method)
    try:
        chosen = registry.measures[name]
    except UnknownMethodError as error:
        raise UsageError(f"{error} The package unseen-diversity adds Hill numbers.") from None
    options = _specs.validated(chosen, given)
    context = Context(float(level), registry, None, seed_of(rng), "measure")
    if isinstance(chosen, PairMeasure):
        pair = as_study(sample, registry=registry)
        if len(pair) != 2 or pair.counts is None or sizes is not None or coverages is not None:
            raise UsageError(f"{name} measures a pair of samples whose classes are matched, at no size or coverage.")
        return _guarded(chosen, options, pair, lambda: [chosen.between(pair, options, context)], 1)

    one = as_sample(sample, registry=registry)
    if coverages is None:
        targets = _targets(math.inf if sizes is None else sizes, lambda m: m >= 1, "A size must be 1 or more")
        found = _guarded(chosen, options, [one], lambda: chosen.at_sizes(one, targets, options, context), len(targets))
        return [replace(value, size=m if m < math.inf else None) for value, m in zip(found, targets, strict=True)]
    if sizes is not None:
        raise UsageError("Give only one of a size and a coverage.")
    targets = _targets(coverages, lambda c: 0 < c <= 1, "A coverage must lie between 0 and 1, such as 0.95")
    found = _guarded(chosen, options, [one], lambda: chosen.at_coverages(one, targets, options, context), len(targets))
    return [replace(value, coverage=value.coverage or c) for value, c in zip(found, targets, strict=True)]


def _guarded(
    method: AnyMeasure,
    options: Options,
    samples: Sequence[Sample],
    call: Callable[[], Sequence[Measurement]],
    count: int,
) -> list[Measurement]:
    """What the call gives; or as many failures, if it raises or breaks the contract."""
    label = method.name
    try:
        label = str(method.label(options))
        values = [refused] * count if (refused := _refusal(method, samples)) else list(call())
        if len(values) != count:
            raise PluginError(f"it gave {len(values)} values where {count} were asked for")
        values = [replace(value, **_checked_numbers(value)) for value in map(_explained, values)]
    except UsageError:  # An option names another method, and wrongly.
        raise
    except (Exception, SystemExit) as error:
        values = [Measurement(None, status=Status.FAILED, warnings=(fault(method, error),))] * count
    guesses = [warning for sample in samples for warning in sample.warnings]
    return [replace(value, label=label, warnings=tuple(dict.fromkeys([*guesses, *value.warnings]))) for value in values]


def _refusal(method: AnyMeasure, samples: Sequence[Sample]) -> Measurement | None:
    kinds = sorted({sample.kind for sample in samples})
    if not all(sample.observed for sample in samples):
        return Measurement.inapplicable("empty-sample", "Nothing was observed, so nothing can be estimated.")
    if len(kinds) > 1 or kinds[0] not in method.data:
        return Measurement.inapplicable("wrong-data-kind", f"{method.name} does not take {' with '.join(kinds)} data.")
    return None


def _explained(value: Measurement) -> Measurement:
    if not isinstance(value, Measurement):
        raise PluginError(f"it returned {type(value).__name__}, not a Measurement")
    if not all(isinstance(warning, Caveat) for warning in value.warnings):
        raise PluginError("a warning is not a Caveat")
    if Status(value.status) != Status.OK and not value.warnings:
        raise PluginError(f"no warning explains its status {value.status}")
    if (value.estimate is not None) != (value.status in ANSWERED):
        raise PluginError(f"it gave the estimate {value.estimate} with the status {value.status}")
    return value


def _checked_numbers(value: Measurement) -> dict[str, Any]:
    numbers = {name: float(number) for name in _NUMBERS if (number := getattr(value, name)) is not None}
    for name, number in numbers.items():
        if not math.isfinite(number) or (name in ("se", "size", "coverage") and number < 0):
            raise PluginError(f"its {name} is {number}")
    if numbers.get("coverage", 0) > 1 or numbers.get("lower", -math.inf) > numbers.get("upper", math.inf):
        raise PluginError("its coverage is above 1, or its lower limit is above its upper")
    return {**numbers, "status": Status(value.status)}


def _targets(given: Any, valid: Callable[[float], bool], rule: str) -> tuple[float, ...]:
    values = as_list(given)
    for value in values:
        if isinstance(value, bool) or not isinstance(value, Real) or not valid(float(value)):
            raise UsageError(f"{rule}. It was {value!r}.")
    return tuple(map(float, values))
