"""The rules for measures."""

import copy
import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import asdict
from typing import Any

from .._calls._measure import measure
from .._contract._measure import Measurement
from .._contract._plain import spec_text
from .._data._errors import UsageError
from .._data._sample import Sample
from .._data._study import Study
from .._engine._guard import PLUGIN_ERROR
from .._loading import _specs
from ._pairs import DEGENERATE_PAIRS, ORDINARY_PAIRS
from ._samples import DEGENERATE, ORDINARY
from ._subject import SEED, BrokenRuleError, Subject, difference

_COVERAGES = (0.5, 0.95, 1.0)
_ROUNDING = 1e-6


def bounds(subject: Subject) -> None:
    """On real data it answers, and each interval holds its estimate."""
    if all(value.estimate is None for value in _without_fault(subject, ORDINARY)):
        raise BrokenRuleError("It gave no answer on any of the ordinary samples.")


def degenerate(subject: Subject) -> None:
    """On data that it cannot use it gives a status and a reason, and never an exception or a NaN."""
    _without_fault(subject, DEGENERATE)


def repeatable(subject: Subject) -> None:
    """The same input and seed give the same result, and the input is left as it was."""
    for sample in ORDINARY:
        given = copy.deepcopy(sample)
        first, second = (_values(subject, given, {}, sizes=_sizes(sample)) for _ in range(2))
        if given != sample:
            raise _complaint(subject, {}, sample, "it changed its sample.")
        _require_same(subject, sample, first, second, "with the same seed", 0)


def one_at_a_time(subject: Subject) -> None:
    """The estimate at a size does not depend on which other sizes are asked for."""
    for sample in ORDINARY:
        together = _values(subject, sample, {}, sizes=_sizes(sample))
        alone = [_values(subject, sample, {}, sizes=size)[0] for size in _sizes(sample)]
        _require_same(subject, sample, _estimates(together), _estimates(alone), "with one size at a time", _ROUNDING)


def coverage_and_size(subject: Subject) -> None:
    """The estimate at a coverage is that at the size which it says the coverage needs."""
    for sample in ORDINARY:
        found = [v for v in _values(subject, sample, {}, coverages=_COVERAGES) if v.size and v.estimate is not None]
        again = _values(subject, sample, {}, sizes=[value.size for value in found]) if found else []
        _require_same(subject, sample, _estimates(found), _estimates(again), "from a coverage to its size", _ROUNDING)


def bounds_of_pairs(subject: Subject) -> None:
    """On ordinary pairs it answers, and each interval holds its estimate."""
    if all(value.estimate is None for value in _pairs_without_fault(subject, ORDINARY_PAIRS)):
        raise BrokenRuleError("It gave no answer on any of the ordinary pairs.")


def degenerate_pairs(subject: Subject) -> None:
    """On pairs that it cannot use it gives a status and a reason, and never an exception or a NaN."""
    _pairs_without_fault(subject, DEGENERATE_PAIRS)


def repeatable_for_pairs(subject: Subject) -> None:
    """The same input and seed give the same result."""
    for pair in ORDINARY_PAIRS:
        _require_same(subject, pair[0], _values(subject, pair, {}), _values(subject, pair, {}), "with the same seed", 0)


def symmetric(subject: Subject) -> None:
    """The estimate does not depend on which sample comes first."""
    for pair in ORDINARY_PAIRS + DEGENERATE_PAIRS:
        forward, backward = (_estimates(_values(subject, order, {})) for order in (pair, pair[::-1]))
        _require_same(subject, pair[0], forward, backward, "with the samples swapped", _ROUNDING)


def _sizes(sample: Sample) -> list[float]:
    n = sample.occasions or sample.individuals or 100
    return [1, max(n / 2, 1), n, 2 * n, math.inf]


def _values(subject: Subject, sample: Sample | Study, options: dict[str, Any], **targets: Any) -> list[Measurement]:
    spec = {"name": subject.method.name, **subject.method.check_options, **options}
    return measure(sample, spec, rng=SEED, registry=subject.registry, **targets)


def _varied_options(subject: Subject) -> Iterator[dict[str, Any]]:
    """The defaults, and each option changed to each value that can be listed."""
    method = subject.method
    yield {}
    for key, field in method.Options.model_fields.items():
        for value in _specs.choices(method, key):
            with suppress(UsageError):  # This value needs another option to be changed with it.
                _specs.validated(method, {**method.check_options, key: value})
                yield from [{key: value}] * (value != field.default)


def _without_fault(subject: Subject, samples: Sequence[Sample]) -> list[Measurement]:
    found = []
    for options in _varied_options(subject):
        for sample in samples:
            values = _values(subject, copy.deepcopy(sample), options, sizes=_sizes(sample))
            values += _values(subject, copy.deepcopy(sample), options, coverages=_COVERAGES)
            if problem := next(filter(None, map(_problem, values)), None):
                raise _complaint(subject, options, sample, problem)
            found += values
    return found


def _pairs_without_fault(subject: Subject, pairs: Sequence[Study]) -> list[Measurement]:
    found = []
    for options in _varied_options(subject):
        for pair in pairs:
            found += _values(subject, pair, options)
            if problem := _problem(found[-1]):
                raise _complaint(subject, options, pair[0], problem)
    return found


def _problem(value: Measurement) -> str | None:
    for warning in value.warnings:
        if warning.code == PLUGIN_ERROR:
            return warning.message
    numbers = [number for number in (value.lower, value.estimate, value.upper) if number is not None]
    if numbers != sorted(numbers):
        return f"the estimate {value.estimate} lies outside its interval, {value.lower} to {value.upper}."
    return None


def _estimates(values: Sequence[Measurement]) -> list[Measurement]:
    return [Measurement(value.estimate) for value in values]


def _require_same(
    subject: Subject, sample: Sample, ones: list[Measurement], others: list[Measurement], when: str, rtol: float
) -> None:
    for one, other in zip(ones, others, strict=True):
        if found := difference(asdict(one), asdict(other), rtol):
            raise _complaint(subject, {}, sample, f"{when}, {found}.")


def _complaint(subject: Subject, options: dict[str, Any], sample: Sample, complaint: str) -> BrokenRuleError:
    return BrokenRuleError(f"{spec_text(subject.method.name, options)} on {sample.name!r}: {complaint}")


RULES = {
    "bounds": bounds,
    "degenerate data": degenerate,
    "repeatable": repeatable,
    "one size at a time": one_at_a_time,
    "coverage and size": coverage_and_size,
}
PAIR_RULES = {
    "bounds": bounds_of_pairs,
    "degenerate data": degenerate_pairs,
    "repeatable": repeatable_for_pairs,
    "symmetric": symmetric,
}
