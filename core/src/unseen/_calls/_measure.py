"""`measure`: a call to a measure, with its answers held to the contract."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from numbers import Real
from typing import Any

from .._contract._catalogues import Catalogues
from .._contract._context import Context
from .._contract._fit import ANSWERED, Status
from .._contract._measure import Measure, Measurement
from .._contract._protocols import Options, Spec
from .._data._caveat import Caveat
from .._data._errors import PluginError, UsageError
from .._data._sample import Sample
from .._engine._guard import fault
from .._engine._plan import Request, as_list
from .._loading import _specs
from .._loading._registry import resolve_registry
from ._arguments import Seed, as_sample, seed_of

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

    A wrong call raises UsageError, even with an empty sample. Data that the measure cannot use, and any fault of its
    own, give a status and a warning. The sample's own warnings come with every value.
    """
    registry = Request(resolve_registry(registry), False, (), level).registry
    sample = as_sample(sample, registry=registry)
    chosen, options = chosen_measure(method, registry)
    ask: Callable[[Sample, Sequence[float], Any, Context], Sequence[Measurement]]
    if sizes is not None and coverages is not None:
        raise UsageError("Give only one of a size and a coverage.")
    if coverages is None:
        ask = chosen.at_sizes
        targets = _targets(math.inf if sizes is None else sizes, lambda m: m >= 1, "A size must be 1 or more")
    else:
        ask = chosen.at_coverages
        targets = _targets(coverages, lambda c: 0 < c <= 1, "A coverage must lie between 0 and 1, such as 0.95")
    context = Context(float(level), registry, None, seed_of(rng), "measure")

    def answers() -> Sequence[Measurement]:
        if not sample.observed:
            reason = "empty-sample", "Nothing was observed, so nothing can be estimated."
        elif sample.kind not in chosen.data:
            reason = "wrong-data-kind", f"{chosen.name} does not take {sample.kind} data."
        else:
            return ask(sample, targets, options, context)
        return [Measurement.inapplicable(*reason)] * len(targets)

    found = []
    for target, value in zip(targets, guarded(chosen, options, answers, len(targets)), strict=True):
        asked: dict[str, Any] = {}
        if coverages is None:
            asked["size"] = target if target < math.inf else None
        elif value.coverage is None:
            asked["coverage"] = target
        found.append(replace(value, warnings=tuple(dict.fromkeys([*sample.warnings, *value.warnings])), **asked))
    return found


def chosen_measure(spec: Spec, registry: Catalogues) -> tuple[Measure, Options]:
    name, given = _specs.split(spec)
    if not registry.measures and name not in registry.measures._disputed:
        raise UsageError(f"There is no measure {name!r}. The package unseen-diversity adds Hill numbers.")
    return registry.measures[name], _specs.validated(registry.measures[name], given)


def guarded(method: Any, options: Options, call: Callable[[], Sequence[Measurement]], count: int) -> list[Measurement]:
    """What the call gives, labelled; or as many failures, if it raises or breaks the contract."""
    label = method.name
    try:
        label = str(method.label(options))
        values = list(call())
        if len(values) != count:
            raise PluginError(f"it gave {len(values)} values where {count} were asked for")
        return [replace(value, label=label, **_checked_numbers(value)) for value in map(_explained, values)]
    except (Exception, SystemExit) as error:
        return [Measurement(None, status=Status.FAILED, warnings=(fault(method, error),), label=label)] * count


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
    return numbers


def _targets(given: Any, valid: Callable[[float], bool], rule: str) -> tuple[float, ...]:
    values = as_list(given)
    for value in values:
        if isinstance(value, bool) or not isinstance(value, Real) or not valid(float(value)):
            raise UsageError(f"{rule}. It was {value!r}.")
    return tuple(map(float, values))
